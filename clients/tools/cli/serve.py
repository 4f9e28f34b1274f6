"""Starting a venue."""

import json
import os
import select
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ....protocol.defaults import DEFAULT_PASSWORD
from ....protocol.errors import UserError
from ....protocol.protocols import PROTOCOLS
from ...terminal import fold
from .common import (
    AccountsFile,
    ConfigFile,
    HistoryFiles,
    Settings,
    SymbolsFile,
    console,
    history,
    pairs,
    tell,
    write_file,
)
from .help import commands_of

if TYPE_CHECKING:
    from ....server.config import Config

app = Typer()
command = commands_of(app, "Start")
PLAIN_NOTICE = (
    "running as plain Python, which is slower; `pip install .` with a C compiler builds the fast one"
)
_SPEAKS = {
    **{name: each.speaks for name, each in PROTOCOLS.items()},
    "itch": "ITCH 5.0 over SoupBinTCP",
    "glimpse": "GLIMPSE 5.0",
    "rerequest": "MoldUDP64 re-requests (UDP)",
    "http": "control API and console",
}
_LISTED = 12  # accounts or symbols
_PARENT_CHECK = 0.5  # seconds


@command("afterbell serve --bots", "afterbell serve --at 15:49 --speed 0 --data-dir days")
def serve(
    config: ConfigFile = None,
    symbols: SymbolsFile = None,
    accounts: AccountsFile = None,
    settings: Settings = None,
    at: Annotated[
        str | None, Option(metavar="TIME", help="Start at this market time, or now; 09:30:00 by default.")
    ] = None,
    speed: Annotated[
        str | None, Option(metavar="N", help="Market seconds per real second; 0 stands still.")
    ] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The trading day.")] = None,
    early_close: Annotated[bool, Option("--early-close", help="Close at 13:00.")] = False,
    seed: Annotated[
        str | None, Option(metavar="N", help="The seed of random reserves, bots and faults.")
    ] = None,
    free_ports: Annotated[bool, Option("--free-ports", help="Let the system pick every port.")] = False,
    feed: Annotated[
        list[str] | None, Option(metavar="HOST:PORT", help="A MoldUDP64 destination; repeatable.")
    ] = None,
    data_dir: Annotated[
        str | None, Option(metavar="DIR", help="Keep the day on disk, and resume it.")
    ] = None,
    bots: Annotated[bool, Option("--bots", help="Add seeded background trading.")] = False,
    recorded: HistoryFiles = None,
    host: Annotated[str | None, Option(metavar="ADDRESS", help="Listen beyond loopback.")] = None,
    insecure: Annotated[
        bool, Option("--insecure", help="Allow --host with default passwords or no token.")
    ] = False,
    exit_with_stdin: Annotated[bool, Option("--exit-with-stdin", hidden=True)] = False,
    launched: Annotated[bool, Option("--launched", hidden=True)] = False,
) -> None:
    """Run the exchange until Ctrl-C."""
    from ....server import server
    from ....server.config import ConfigFiles, load_config

    flags = {
        **{f"ports.{name}": 0 for name in _SPEAKS if free_ports},
        "day.at": at,
        "day.speed": speed,
        "day.date": date,
        "day.early_close": early_close or None,
        "day.seed": seed,
        "feed.destinations": feed or None,
        "storage.data_dir": data_dir,
        "bots.enabled": bots or None,
        **history(recorded),
        "network.host": host,
        "network.insecure": insecure or None,
    }
    given = {key: value for key, value in flags.items() if value is not None} | pairs(settings)
    parent = os.getppid() if launched else None
    if launched:  # by `Exchange`, which keeps passwords off the command line
        given |= json.loads(sys.stdin.readline() or "{}")
    notices: list[str] = []
    loaded = load_config(ConfigFiles(config, symbols, accounts), given, notices.append)
    if exit_with_stdin:
        threading.Thread(target=_stop_when_left, args=(parent,), daemon=True).start()
    server.serve(loaded, lambda ports: _announce(loaded, ports, notices))


def _stop_when_left(parent: int | None) -> None:
    """A process that our parent has forked holds our input open, so its end is not the only sign."""
    while parent is None or os.getppid() == parent:
        if select.select([0], [], [], _PARENT_CHECK)[0] and not os.read(0, 4096):
            break
    os.kill(os.getpid(), signal.SIGTERM)


def _some(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (
        f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    )


def _announce(config: "Config", ports: dict[str, int], notices: list[str]) -> None:
    from ....server.control.views import is_compiled
    from ....server.logs import log, write_all

    for notice in notices if is_compiled() else [*notices, PLAIN_NOTICE]:
        log.warning(notice)
    if not sys.stdout.isatty():
        with suppress(OSError):  # a venue serves whether or not anyone hears that it does
            write_all(sys.stdout.fileno(), json.dumps({"ready": True, "ports": ports}).encode() + b"\n")
        return
    from rich.table import Table

    table = Table("port", "address", "speaks", title="afterbell is open", title_justify="left")
    for name, port in ports.items():
        table.add_row(name, f"{config.network.host}:{port}", _SPEAKS[name])
    default = all(account.password == DEFAULT_PASSWORD for account in config.accounts.values())
    out, password = console(), DEFAULT_PASSWORD if default else "as configured"
    out.print(table)
    out.print(fold(f"{_some(list(config.accounts))}; password {password}", "Logins:  "))
    out.print(fold(_some(list(config.symbols)), "Symbols: "))
    out.print(f"Rules:   the {config.rules.edition} edition (rules.edition)")
    out.print(f"Console: http://{config.network.host}:{ports['http']}/")


@command("afterbell config > venue.toml", name="config")
def print_config() -> None:
    """Print the default settings, with comments."""
    from ....server.config import default_config_text

    print(default_config_text(), end="")


@command("afterbell examples", name="examples")
def copy_examples(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put them; by default ./examples.")] = Path(
        "examples"
    ),
    force: Annotated[bool, Option("--force", help="Overwrite those that differ.")] = False,
) -> None:
    """Copy the example clients and the QuickFIX dictionaries into a folder."""
    shipped = Path(__file__).parents[3] / "examples"  # in a checkout, and in an installed package
    texts = {folder / each.name: each.read_text() for each in sorted(shipped.glob("*.*"))}
    changed = [path for path, text in texts.items() if path.exists() and path.read_bytes() != text.encode()]
    if changed and not force:
        raise UserError(f"{changed[0]} exists and differs; name another folder, or pass --force")
    for path, text in texts.items():
        write_file(path, text)
    tell(f"wrote {len(texts)} files to {folder}", sys.stdout)
