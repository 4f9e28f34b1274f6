"""Commands that play scenario files: run and tour."""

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
    HistoryFiles,
    OwnOrConnect,
    Password,
    Protocol,
    Raw,
    Settings,
    SymbolsFile,
    history,
    notice,
    pairs,
    run,
    venue,
)
from .screen import STYLES, Html, Junit, Screen, Verbose

if TYPE_CHECKING:
    from ..control import Control
    from ..scenarios.runner import Result

app = Typer()
command = partial(app.command, rich_help_panel="Test")


class Protocols(StrEnum):
    OUCH = "ouch"
    OUCH42 = "ouch42"
    RASH = "rash"
    FIX = "fix"
    FLITE = "flite"
    ALL = "all"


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
    raw: Raw = False,
    config: ConfigFile = None,
    symbols: SymbolsFile = None,
    accounts: AccountsFile = None,
    settings: Settings = None,
    recorded: HistoryFiles = None,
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

    files, given = ConfigFiles(config, symbols, accounts), history(recorded) | pairs(settings)
    if not (paths or builtin):
        raise UserError("name a scenario file or folder, or pass --builtin")
    if (any(files) or given) if connect else reset:
        raise UserError(
            "--config, --symbols, --accounts, --history and --set are for a fresh venue, and --reset is for "
            "one named by --connect"
        )
    base = None if connect else load_config(files, given, notice)
    screen = Screen(tuple(STYLES) if verbose else (), raw=raw)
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
        with venue(connect, given, files) as reached:
            run(play(reached))
    raise screen.finish("afterbell scenarios", junit, html)


@command()
def tour() -> None:
    """See the reserve race, Trade Now and the Extended Trading Close on a real venue."""
    from ...server.config import load_config
    from ..scenarios import reader, runner
    from ..scenarios.play import Options

    screen = Screen(tuple(kind for kind in STYLES if kind != "check"))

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
    screen.say("\nThose were scenario files, played over real sockets.\nNext: `afterbell serve --bots`.")
    raise Exit(int(bool(screen.results)))
