"""Commands that play scenario files: run, tour and certify."""

import json
from contextlib import ExitStack
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from ...server.defaults import DEFAULT_PASSWORD
from ...server.errors import UserError
from .common import (
    AccountsFile,
    ConfigFile,
    OwnOrConnect,
    Password,
    Protocol,
    Settings,
    SymbolsFile,
    a_file,
    a_number,
    console,
    notice,
    pairs,
    run,
    venue,
    write_file,
)

if TYPE_CHECKING:
    from ..control import Control
    from ..launch import Exchange
    from ..scenarios.runner import Result

app = Typer()
command = partial(app.command, rich_help_panel="Test")
Junit = Annotated[Path | None, Option(metavar="FILE", callback=a_file, help="Write a JUnit report.")]
Html = Annotated[
    Path | None,
    Option(metavar="FILE", callback=a_file, help="Write an HTML report with the decoded messages."),
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Narrate each line, reply and feed event.")]
_STYLES = {
    "comment": ("", "bold"),
    "action": ("  > ", "cyan"),
    "check": ("  ? ", "dim"),
    "reply": ("      ", "yellow"),
    "feed": ("      feed: ", "magenta"),
    "book": ("      book: ", "green"),
}
_MARKS = {"passed": ("PASS", "green"), "failed": ("FAIL", "bold red"), "skipped": ("SKIP", "dim")}


class Protocols(StrEnum):
    OUCH = "ouch"
    OUCH42 = "ouch42"
    RASH = "rash"
    FIX = "fix"
    ALL = "all"


class _Screen:
    def __init__(self, kinds: tuple[str, ...] = ()) -> None:
        self.results: list[Result] = []
        self.out = console()
        self._kinds = kinds

    def narrate(self, kind: str, text: str) -> None:
        from ..display import harmless

        if kind in self._kinds:
            self.out.print(_STYLES[kind][0] + harmless(text), style=_STYLES[kind][1])

    def report(self, result: "Result") -> None:
        from ..display import harmless

        self.results.append(result)
        if result.outcome == "unreadable":
            console(stderr=True).print(harmless("error: " + "\n".join(result.detail)))
            return
        mark, style = _MARKS[result.outcome]
        why = f": {result.detail[0]}" if result.outcome == "skipped" else ""
        self.out.print(harmless(f"{mark} {result.title}{why}"), style=style)
        for line in result.detail if result.outcome == "failed" else []:
            self.out.print("     " + harmless(line))

    def finish(self, name: str, junit: Path | None, html: Path | None) -> Exit:
        from ..scenarios import reports

        self.out.print(reports.summary(self.results))
        for path, render in ((junit, reports.junit), (html, reports.page)):
            if path is not None:
                write_file(path, render(self.results, name))
        outcomes = {result.outcome for result in self.results}
        return Exit(2 if "unreadable" in outcomes else int("failed" in outcomes))


@command("run")
def run_scenarios(
    paths: Annotated[
        list[Path] | None, Argument(metavar="PATH...", help="Scenario files, or folders of them.")
    ] = None,
    builtin: Annotated[
        bool, Option("--builtin", help="Play the rulebook that ships with afterbell.")
    ] = False,
    protocol: Protocols = Protocols.OUCH,
    mirror: Annotated[
        bool, Option("--mirror", help="Also play each with buyers and sellers swapped.")
    ] = False,
    junit: Junit = None,
    html: Html = None,
    verbose: Verbose = False,
    config: ConfigFile = None,
    symbols: SymbolsFile = None,
    accounts: AccountsFile = None,
    settings: Settings = None,
    connect: OwnOrConnect = None,
    reset: Annotated[
        bool, Option("--reset", help="With --connect: end the venue's day even if it is in use.")
    ] = False,
    password: Password = DEFAULT_PASSWORD,
) -> None:
    """Play scenario files. Exits 0 if all pass, 1 if one fails, 2 if a file cannot be read."""
    from ...server.config import ConfigFiles, load_config
    from ..scenarios import runner, suite
    from ..scenarios.play import Options

    files = ConfigFiles(config, symbols, accounts)
    if not (paths or builtin):
        raise UserError("name a scenario file or folder, or pass --builtin")
    if (any(files) or settings) if connect else reset:
        raise UserError(
            "--config, --symbols, --accounts and --set are for a fresh venue, and --reset is for one named "
            "by --connect"
        )
    base = None if connect else load_config(files, pairs(settings), notice)
    screen = _Screen(tuple(_STYLES) if verbose else ())
    own = suite.read_all(paths or [], base, screen.report, mirror=mirror)
    options = Options(password, narrate=screen.narrate)

    async def play(reached: "Control") -> None:
        fresh = not connect or reset or not reached.status()["accounts"]
        still: dict[str, object] = (
            {"day.speed": 0, "day.at": "09:30:00", "bots.enabled": False} if connect else {}
        )
        rulebook = suite.read_rulebook(reached, base, password, mirror=mirror) if builtin else []
        for script in own + rulebook:
            for each in Protocol if protocol is Protocols.ALL else [protocol]:
                start = partial(runner.prepare, script, reached, still, fresh=fresh)
                await runner.run(script, each.value, reached, options, start, screen.report)

    if own or builtin:
        with venue(connect, pairs(settings), files) as reached:
            run(play(reached))
    raise screen.finish("afterbell scenarios", junit, html)


@command()
def tour() -> None:
    """See the reserve race, Trade Now and the Extended Trading Close on a real venue."""
    from ...server.config import load_config
    from ..scenarios import reader, runner
    from ..scenarios.play import Options

    screen = _Screen(tuple(kind for kind in _STYLES if kind != "check"))

    def report(result: "Result") -> None:
        if result.outcome != "passed":
            screen.report(result)

    async def play(reached: "Control") -> None:
        for path in reader.find([reader.BUILTIN.with_name("tour")]):
            script = reader.read(path, load_config())
            screen.out.print()
            start = partial(runner.prepare, script, reached)
            await runner.run(script, "ouch", reached, Options(narrate=screen.narrate), start, report)

    with venue(None, {}) as reached:
        run(play(reached))
    screen.out.print("\nThose were scenario files, played over real sockets. Next: `afterbell serve --bots`.")
    raise Exit(int(bool(screen.results)))


@command()
def certify(
    protocol: Protocol = Protocol.OUCH,
    execute: Annotated[
        str | None, Option("--exec", metavar="COMMAND", help="Launch the client, for unattended runs.")
    ] = None,
    script: Annotated[
        Path | None, Option(metavar="FILE", help="Your own script, in place of the standard one.")
    ] = None,
    wait: Annotated[
        float | None,
        Option(min=0.1, callback=a_number, help="Seconds for each request: 10 with --exec, else 300."),
    ] = None,
    port: Annotated[int, Option(help="The order port; by default a free one.")] = 0,
    junit: Junit = None,
    html: Html = None,
    verbose: Verbose = False,
    config: ConfigFile = None,
    symbols: SymbolsFile = None,
    accounts: AccountsFile = None,
    settings: Settings = None,
) -> None:
    """Examine your own client, step by step. Exits 0 if it passes and 1 if it fails."""
    from ...server.config import load_config
    from ..launch import Exchange
    from ..scenarios import reader, runner
    from ..scenarios.launched import LaunchedClient
    from ..scenarios.play import Options

    base = load_config(config, pairs(settings))
    read = reader.read(script or reader.BUILTIN.with_name("certification.scenario"), base)
    if not read.preamble.examined:
        raise UserError(f"{script} names no client under test; start it with a line such as `client USER1`")
    screen = _Screen(tuple(_STYLES) if verbose else ())
    given = (
        pairs(settings)
        | read.preamble.settings
        | {f"ports.{protocol}": port}
        | ({"day.at": read.preamble.start} if read.preamble.start else {})
    )
    with Exchange(given, config) as reached, ExitStack() as stack:
        login = {
            "HOST": reached.host,
            "PORT": str(reached.ports[protocol]),
            "PROTOCOL": protocol.value,
            "ACCOUNT": read.preamble.examined,
            "PASSWORD": (read.preamble.config or base).accounts[read.preamble.examined].password,
        }
        password = DEFAULT_PASSWORD if login["PASSWORD"] == DEFAULT_PASSWORD else "as configured"
        screen.out.print(
            f"Connect by {protocol} to {login['HOST']}:{login['PORT']} as {read.preamble.examined}, password "
            f"{password}"
        )
        options = Options(wait=wait or (10 if execute else 300), narrate=screen.narrate)
        options.venue_said = partial(_last_warning, reached)
        if execute:
            launched = stack.enter_context(LaunchedClient(execute, login))
            options.instruct, options.gone = launched.instruct, launched.gone
        else:
            options.instruct = lambda text, _: screen.out.print(f"  -> {text}", style="cyan")
        run(runner.run(read, protocol.value, reached, options, lambda: None, screen.report))
    raise screen.finish(f"afterbell certification: {protocol}", junit, html)


def _last_warning(exchange: "Exchange") -> str:
    """A connection that never logged in is in no account's log."""
    closed = [line for line in exchange.output().splitlines() if '"event": "connection closed"' in line]
    return str(json.loads(closed[-1])["reason"]) if closed else ""
