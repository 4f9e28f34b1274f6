"""The `exchange` fixture. Nothing of afterbell's is imported until a test asks for it.

pytest loads this in every run, so it uses nothing that pytest 6 and pluggy 0.13 lack.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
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
_FILES = {"config", "symbols", "accounts"}
_KEPT = 4  # venues, one for each of the sets of files that were used last
_REPORTED = 50  # of each account's latest log entries
_IN_USE: WeakKeyDictionary[pytest.Item, Exchange] = WeakKeyDictionary()
Venues = dict[object, "Exchange"]


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "afterbell(settings, config=, symbols=, accounts=): a dict and files for the `exchange` fixture",
    )


@pytest.fixture(scope="session")
def _afterbell_venues() -> Iterator[Venues]:
    venues: Venues = {}
    yield venues
    for venue in venues.values():
        venue.__exit__()


@pytest.fixture
def exchange(request: pytest.FixtureRequest, _afterbell_venues: Venues) -> Iterator[Exchange]:
    """A fresh afterbell venue on free ports, with a still clock at 09:30."""
    from .launch import NOTHING_STORED, Exchange

    settings, files = _marked(request)
    if any(key.startswith(_FIXED_AT_START) for key in settings):
        with Exchange(NOTHING_STORED | settings, **files) as own:
            _IN_USE[request.node] = own
            yield own
        return
    key = tuple((name, path, path.stat().st_mtime_ns) for name, path in sorted(files.items()))
    shared = _afterbell_venues.pop(key, None)
    if shared is None or shared.process.poll() is not None:
        shared = Exchange(NOTHING_STORED, **files)
    _afterbell_venues[key] = _IN_USE[request.node] = shared
    if len(_afterbell_venues) > _KEPT:
        _afterbell_venues.pop(next(iter(_afterbell_venues))).__exit__()
    shared.reset(settings)
    yield shared


def _marked(request: pytest.FixtureRequest) -> tuple[dict[str, object], dict[str, Path]]:
    """The test's settings and files. The marker that is nearest to it wins."""
    settings: dict[str, object] = {}
    files: dict[str, Path] = {}
    for marker in reversed(list(request.node.iter_markers("afterbell"))):
        given = marker.args[0] if len(marker.args) == 1 else None if marker.args or not marker.kwargs else {}
        if not isinstance(given, dict) or not marker.kwargs.keys() <= _FILES:
            pytest.fail('write @pytest.mark.afterbell({"section.key": value}, config="FILE")', pytrace=False)
        settings |= given
        if recorded := given.get("history.files"):
            paths = [recorded] if isinstance(recorded, str | Path) else recorded
            settings["history.files"] = [str(_found(request, path)) for path in paths]
        files |= {name: _found(request, path) for name, path in marker.kwargs.items()}
    return settings, files


def _found(request: pytest.FixtureRequest, path: str | Path) -> Path:
    folders = dict.fromkeys([Path(request.module.__file__).parent, request.config.rootpath, Path.cwd()])
    found = next((folder / path for folder in folders if (folder / path).exists()), None)
    if found is None:
        pytest.fail(f"{path} is not in {' or '.join(map(str, folders))}", pytrace=False)
    return found


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    venue = _IN_USE.get(item)
    if venue is None or report.skipped or report.when != "call" or venue.process.poll() is not None:
        return
    from .control import history_damage
    from .errors import ControlError
    from .log_lines import logged

    with suppress(ControlError):  # the test's own outcome is what must be reported
        status = venue.status()
        if report.passed and (damage := history_damage(status)):
            report.outcome = "failed"
            report.longrepr = f"afterbell: the history stopped too soon: {damage[0]}"
        for name, account in status["accounts"].items() if report.failed else []:
            entries = venue.log(name, max(0, account["logged"] - _REPORTED))
            lines = [logged(entry).show() for entry in entries]
            report.sections.append((f"afterbell: {name}", "\n".join(lines)))
