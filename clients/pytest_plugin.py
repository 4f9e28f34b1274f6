"""The `exchange` fixture. Nothing of afterbell's is imported until a test asks for it.

pytest loads this in every run, so it uses nothing that pytest 6 and pluggy 0.13 lack.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import pytest

if TYPE_CHECKING:
    from .launch import Exchange

_FIXED_AT_START = (
    "network.",
    "ports.",
    "storage.",
    "feed.destinations",
    "feed.interface",
    "feed.ttl",
    "limits.request_bytes",
)
_REPORTED = 50  # of each account's latest log entries
_IN_USE: WeakKeyDictionary[pytest.Item, Exchange] = WeakKeyDictionary()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "afterbell(settings): settings for the `exchange` fixture, as a dict")


@pytest.fixture(scope="session")
def _afterbell_venues() -> Iterator[list[Exchange]]:
    venues: list[Exchange] = []
    yield venues
    for venue in venues:
        venue.__exit__()


@pytest.fixture
def exchange(request: pytest.FixtureRequest, _afterbell_venues: list[Exchange]) -> Iterator[Exchange]:
    """A fresh afterbell venue on free ports, with a still clock at 09:30."""
    from .launch import Exchange

    settings: dict[str, object] = {}
    for marker in reversed(list(request.node.iter_markers("afterbell"))):
        if marker.kwargs or len(marker.args) != 1 or not isinstance(marker.args[0], dict):
            pytest.fail('write @pytest.mark.afterbell({"section.key": value})', pytrace=False)
        settings |= marker.args[0]
    if any(key.startswith(_FIXED_AT_START) for key in settings):
        with Exchange(settings) as own:
            _IN_USE[request.node] = own
            yield own
        return
    if not _afterbell_venues or _afterbell_venues[-1].process.poll() is not None:
        _afterbell_venues.append(Exchange())
    shared = _IN_USE[request.node] = _afterbell_venues[-1]
    shared.reset(settings)
    yield shared


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    venue = _IN_USE.get(item)
    if venue is not None and report.failed and report.when == "call" and venue.process.poll() is None:
        from .display import log_line
        from .errors import ControlError

        with suppress(ControlError):  # the test's own failure is what must be reported
            for name, account in venue.status()["accounts"].items():
                entries = venue.log(name, max(0, account["logged"] - _REPORTED))
                report.sections.append((f"afterbell: {name}", "\n".join(map(log_line, entries))))
