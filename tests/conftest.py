"""What every test shares: the outside data, repeatable runs and names, and CI's ban on skips."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

# CI can install all that the tests need, except the right to make one of these.
EXCUSED_SKIP = "network namespace"


@pytest.fixture(scope="session")
def test_data():
    """The folder of real captures and order flow, which is not ours to ship."""
    setting = os.environ.get("AFTERBELL_TEST_DATA")
    if not setting:
        pytest.skip("set AFTERBELL_TEST_DATA to the folder of real captures and order flow")
    named = Path(setting).resolve()
    for folder in (named, named / "data"):
        if (folder / "flow").is_dir():
            return folder
    pytest.fail(f"AFTERBELL_TEST_DATA is {named}, which holds neither flow/ nor data/flow/", pytrace=False)


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips",
        action="store_true",
        help=f"fail a test that skips, unless its reason is the lack of a {EXCUSED_SKIP}",
    )


def pytest_make_parametrize_id(val, argname):
    """Workers must agree on each test's name, and bytes can hold the time, as gzip's header does."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return refuse_skip(item.config, (yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return refuse_skip(collector.config, (yield))


def refuse_skip(config, report):
    if report.skipped and config.getoption("--no-skips") and not hasattr(report, "wasxfail"):
        _path, _line, reason = report.longrepr
        if EXCUSED_SKIP not in reason:
            report.outcome = "failed"
            report.longrepr = f"{reason} (--no-skips makes this a failure)"
    return report
