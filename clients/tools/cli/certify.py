"""The command that examines a firm's own client."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from ....protocol.defaults import DEFAULT_PASSWORD
from ....protocol.errors import UserError
from .common import (
    AccountsFile,
    ConfigFile,
    OrderProtocol,
    Raw,
    Settings,
    SymbolsFile,
    a_number,
    notice,
    pairs,
    run,
)
from .help import commands_of
from .screen import STYLES, Html, Junit, Screen, Verbose

if TYPE_CHECKING:
    from ....server.config import Config
    from ...launch import Exchange
    from ..scenarios.script import Script

app = Typer()
command = commands_of(app, "Test")


@command('afterbell certify --protocol fix --exec "./client" --html report.html')
def certify(
    protocol: OrderProtocol = "ouch",
    execute: Annotated[
        str | None, Option("--exec", metavar="COMMAND", help="Launch the client, for unattended runs.")
    ] = None,
    account: Annotated[
        str | None, Option(help="The client's account; by default USER1, or else the first.")
    ] = None,
    symbol: Annotated[
        str | None, Option(help="What it trades; by default ZVZZT, or else the first that Nasdaq lists.")
    ] = None,
    steps: Annotated[
        list[str] | None,
        Option("--step", metavar="NAME", help="Only the first step and this one; repeatable."),
    ] = None,
    script: Annotated[
        Path | None, Option(metavar="FILE", help="Your own script, in place of the standard one.")
    ] = None,
    wait: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            min=0.1,
            callback=a_number,
            help="How long to wait for each request: 10 with --exec, else 300.",
        ),
    ] = None,
    port: Annotated[int, Option(help="The order port; by default a free one.")] = 0,
    junit: Junit = None,
    html: Html = None,
    verbose: Verbose = False,
    raw: Raw = False,
    config: ConfigFile = None,
    symbols: SymbolsFile = None,
    accounts: AccountsFile = None,
    settings: Settings = None,
) -> None:
    """Examine your own client, step by step.

    It exits 0 if the client passes, and 1 if it fails.
    """
    from ....server.config import ConfigFiles, load_config
    from ...launch import NOTHING_STORED, Exchange
    from ..certification.examiner import Examiner
    from ..conduct.client_process import LaunchedClient, Subject
    from ..scenarios.play import Options

    files, given = ConfigFiles(config, symbols, accounts), NOTHING_STORED | pairs(settings)
    read = _read(script, load_config(files, given, notice), account, symbol)
    chosen, preamble = _chosen(read, steps or [], protocol), read.preamble
    for key in given.keys() & preamble.settings.keys() - NOTHING_STORED.keys():
        notice(f"the script sets {key} to {preamble.settings[key]}, over --set")
    start = {"day.at": preamble.start} if preamble.start else {}
    given |= preamble.settings | {f"ports.{protocol}": port} | start
    loaded = load_config(files, {"day.speed": 0} | given)
    screen = Screen(tuple(STYLES) if verbose else (), raw=raw, chosen=chosen)
    traded = ", ".join(_in_full(symbol, loaded) for symbol in _symbols_of(read)) or "none"
    with Exchange(given, *files) as reached:
        login = {
            "HOST": reached.host,
            "PORT": str(reached.ports[protocol]),
            "PROTOCOL": protocol,
            "ACCOUNT": preamble.examined,
            "PASSWORD": loaded.accounts[preamble.examined].password,
        }
        password = DEFAULT_PASSWORD if login["PASSWORD"] == DEFAULT_PASSWORD else "as configured"
        screen.say(
            f"Connect by {protocol} to {login['HOST']}:{login['PORT']} as {preamble.examined}, "
            f"password {password}"
        )
        screen.say(f"Symbol: {traded}")
        screen.say(f"Rules: the {loaded.rules.edition} edition")
        by_hand = Subject(lambda text: screen.say(text, "cyan", "  -> "))
        options = Options(
            wait=wait or (10 if execute else 300),
            narrate=screen.narrate,
            subject=LaunchedClient(execute, login) if execute else by_hand,
            venue_said=partial(_last_warning, reached),
        )
        run(Examiner(read, protocol, reached, options).run(chosen, screen.report))
    facts = {
        "Protocol": protocol,
        "Client": execute or "started by hand",
        "Account": preamble.examined,
        "Symbol": traded,
        "Edition": loaded.rules.edition,
        "Script": str(script or "the standard one"),
        "Files": " ".join(str(path) for path in files if path) or "none",
        "Settings": _settings_of(loaded, read),
    }
    raise screen.finish(f"afterbell certification: {protocol}", junit, html, facts)


def _read(path: Path | None, base: "Config", account: str | None, symbol: str | None) -> "Script":
    from ....server.plain_text import read_text
    from ..certification import standard_script
    from ..scenarios import reader

    if path is None:
        fitted = standard_script.cast(base, account, symbol)
        text = fitted.fit(read_text(standard_script.PATH))
        return reader.parse(text, standard_script.PATH.name, base, settings=fitted.settings)
    if account or symbol:
        raise UserError("--account and --symbol are for the standard script; your own names them itself")
    script = reader.read(path, base)
    if not script.preamble.examined:
        raise UserError(f"{path} names no client under test; start it with a line such as `client ACCOUNT`")
    return script


def _chosen(script: "Script", given: list[str], protocol: str) -> list[str]:
    from ....protocol.line_parser import unknown

    names = {step.name.lower(): step for step in script.steps[1:]}
    for name in given:
        if name.lower() not in names:
            raise UserError(str(unknown(name, "a step", [step.name for step in names.values()])))
    reasons = [script.why_skipped(names[name.lower()], protocol) for name in given]
    if given and all(reasons):
        raise UserError(f"no step that is chosen can be examined over {protocol}: {reasons[0]}")
    return [names[name.lower()].name for name in given]


def _symbols_of(script: "Script") -> list[str]:
    return sorted({named.order.symbol for named in script.orders.values()})


def _in_full(symbol: str, config: "Config") -> str:
    """With its round lot, which sets every size, and which a firm's file may have failed to give."""
    listed = config.symbols.get(symbol)
    return symbol if listed is None else f"{symbol} (round lot {listed.round_lot})"


def _settings_of(config: "Config", script: "Script") -> str:
    """Those that bear on the client and are not at their defaults. None is a secret."""
    from ....server.config.schema import changed_settings

    changed = changed_settings(config, [script.preamble.examined], _symbols_of(script))
    return ", ".join(f"{key}={value}" for key, value in changed.items()) or "the defaults"


def _last_warning(exchange: "Exchange") -> str:
    """A connection that never logged in is in no account's log."""
    closed = [line for line in exchange.output().splitlines() if '"event": "connection closed"' in line]
    return str(json.loads(closed[-1])["reason"]) if closed else ""
