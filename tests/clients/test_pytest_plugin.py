import os
import subprocess
import sys

import pytest

TESTS = """
import pathlib, pytest

@pytest.mark.parametrize("turn", range(4))
def test_fresh(exchange, turn):
    pathlib.Path(f"{exchange.process.pid}.pid").touch()
    assert exchange.book("ZVZZT")["bids"] == [] and exchange.status()["time"] == "09:30:00"
    exchange.place("buy", 100, "ZVZZT", "10.00")
    exchange.clock("10:00")

@pytest.mark.afterbell({"day.at": "15:00"})
def test_fails(exchange):
    assert exchange.status()["time"] == "15:00:00"
    exchange.place("buy", 100, "ZVZZT", "10.00", reserve=50)
    assert False
"""


# `make test-lowest` names one that has the oldest pytest under which the plugin works.
USERS_PYTHON = os.environ.get("AFTERBELL_TEST_USERS_PYTHON", sys.executable)


def run_pytest(folder, *arguments, python=USERS_PYTHON):
    return subprocess.run(
        [python, "-m", "pytest", *arguments], cwd=folder, capture_output=True, text=True, check=False
    ).stdout


def test_a_users_pytest_runs_the_fixture_and_shows_the_reasons_for_a_failure(tmp_path):
    (tmp_path / "test_it.py").write_text(TESTS)
    output = run_pytest(tmp_path)
    assert "1 failed, 4 passed" in output
    assert "is an odd lot, so all of it shows" in output


@pytest.mark.long
def test_under_xdist_each_venue_is_fresh_reports_its_reasons_and_is_gone_afterwards(tmp_path):
    (tmp_path / "test_it.py").write_text(TESTS)
    output = run_pytest(tmp_path, "-n", "2", python=sys.executable)
    assert "1 failed, 4 passed" in output
    assert "is an odd lot, so all of it shows" in output
    for path in tmp_path.glob("*.pid"):
        with pytest.raises(ProcessLookupError):
            os.kill(int(path.stem), 0)


def test_a_run_that_does_not_use_it_imports_nothing_else_of_ours(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "import sys\ndef test_it():\n    print(sorted(m for m in sys.modules if 'afterbell.' in m))"
    )
    assert "['afterbell.clients', 'afterbell.clients.pytest_plugin']" in run_pytest(tmp_path, "-s")


@pytest.mark.long
def test_the_marker_takes_a_firms_own_files(tmp_path):
    (tmp_path / "qa").mkdir()
    (tmp_path / "qa" / "firm.toml").write_text('[accounts.ALGO1]\n[storage]\ndata_dir = "real-days"')
    (tmp_path / "symbols.csv").write_text("Symbol,Prior Close\nIBM,$147.13\n")
    (tmp_path / "qa" / "test_it.py").write_text("""
import pytest
pytestmark = pytest.mark.afterbell(config="firm.toml")

@pytest.mark.afterbell({"day.at": "15:00"}, symbols="symbols.csv")
def test_both(exchange):
    assert exchange.client().account == "ALGO1" and exchange.status()["time"] == "15:00:00"
    assert exchange.symbol("IBM")["prior_close"] == "147.13"

def test_config(exchange):
    assert exchange.symbol("ZVZZT") and exchange.accounts()[0]["name"] == "ALGO1"
""")
    assert "2 passed" in run_pytest(tmp_path)
    assert not (tmp_path / "real-days").exists()


def test_the_marker_finds_a_history_beside_the_test(tmp_path):
    (tmp_path / "qa").mkdir()
    (tmp_path / "qa" / "IBM_2012-06-21_message_5.csv").write_text("34201,1,1,100,1471300,1,0,0,1471300,100\n")
    (tmp_path / "qa" / "test_it.py").write_text("""
import pytest

@pytest.mark.afterbell({"history.files": ["IBM_2012-06-21_message_5.csv"], "day.at": "10:00"})
def test_history(exchange):
    assert exchange.client().account == "USER1" and exchange.book("IBM")["bids"][0]["owner"] == "_HISTORY"

def test_none(exchange):
    assert exchange.status()["history"] == [] and exchange.symbol("ZVZZT")
""")
    assert "2 passed" in run_pytest(tmp_path)


def test_a_test_does_not_pass_on_a_history_that_is_cut_short(tmp_path):
    (tmp_path / "IBM_1.csv").write_text("34201,1,1,100,1471300,1,0,0,1471300,100\n34202,1,2")
    (tmp_path / "test_it.py").write_text("""
import pytest

@pytest.mark.afterbell({"history.files": "IBM_1.csv"})
def test_history(exchange):
    exchange.clock("10:00")
""")
    said = run_pytest(tmp_path)
    assert ("1 failed" in said, "the history stopped too soon" in said) == (True, True)
