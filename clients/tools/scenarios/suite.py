"""Reading many scenario files. One that cannot be read is a result, and stops no other."""

import secrets
from collections.abc import Callable
from pathlib import Path

from ....protocol.errors import UserError
from ....server.config import Config
from ....server.config.settings import DEFAULT_ACCOUNTS, DEFAULT_SYMBOLS
from ...control import Control, Json
from . import reader
from .runner import Result
from .script import Script


def read_all(
    paths: list[Path], base: Config | None, report: Callable[[Result], None], *, mirror: bool
) -> list[Script]:
    scripts: list[Script] = []

    def refuse(path: Path, problem: UserError) -> None:
        report(Result(reader.shown(path), "", "", "unreadable", str(problem).split("\n")))

    for given in paths:
        try:
            files = reader.find([given])
        except UserError as problem:
            refuse(given, problem)
            continue
        for path in files:
            if path != given and reader.is_prose(path):
                report(Result(str(path), "", "", "skipped", ["it does not look like a scenario"]))
                continue
            try:
                scripts += _read(path, base, mirror=mirror)
            except UserError as problem:
                refuse(path, problem)
    return scripts


def _read(path: Path, base: Config | None, settings: Json | None = None, *, mirror: bool) -> list[Script]:
    script = reader.read(path, base, settings=settings)
    if script.preamble.examined:
        raise UserError(f"{path} examines a client; play it with `afterbell certify --script`")
    config = script.preamble.config
    is_recorded = config and config.history.files  # such a day has no mirror image
    if mirror and script.pivot and not is_recorded:
        return [script, reader.read(path, base, mirrored=True, settings=settings)]
    return [script]


def read_rulebook(venue: Control, base: Config | None, password: str, *, mirror: bool) -> list[Script]:
    """It uses the default accounts and symbols, so each file adds those that a firm's own venue lacks."""
    listed = {
        "accounts": [each["name"] for each in venue.accounts()],
        "symbols": venue.call("GET", "/v1/symbols")["symbols"],
    }
    is_open = base is not None and not base.network.host.startswith("127.")
    own = {"password": secrets.token_hex(5) if is_open else password}
    lacking = {
        f"{section}.{name}.{key}": value
        for section, defaults, more in (
            ("accounts", DEFAULT_ACCOUNTS, own),
            ("symbols", DEFAULT_SYMBOLS, {"round_lot": 100}),
        )
        for name, values in defaults.items()
        if name not in listed[section]
        for key, value in {**values, **more}.items()
    }
    paths = reader.find([reader.BUILTIN])
    return [script for path in paths for script in _read(path, base, lacking, mirror=mirror)]
