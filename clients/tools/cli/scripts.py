"""Commands that play scenario files: run and tour."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from ....protocol.defaults import DEFAULT_PASSWORD
from ....protocol.errors import UserError
from ....protocol.protocols import PROTOCOLS
from .common import (
    AccountsFile,
    ConfigFile,
    HistoryFiles,
    OwnOrConnect,
    Password,
    ProtocolOrAll,
    Raw,
    Settings,
    SymbolsFile,
    history,
    notice,
    pairs,
    run,
    venue,
)
from .help import commands_of, one_of
from .screen import STYLES, Html, Junit, Screen, Verbose

if TYPE_CHECKING:
    from ...control import Control
    from ..scenarios.runner import Result

app = Typer()
command = commands_of(app, "Test")


@command(
    "afterbell run first.scenario --protocol all --junit report.xml", "afterbell run --builtin", name="run"
)
def run_scenarios(
    paths: Annotated[
        list[Path] | None, Argument(metavar="PATH...", help="Scenario files, or folders of them.")
    ] = None,
    builtin: Annotated[
        bool, Option("--builtin", help="Play the rulebook that ships with afterbell.")
    ] = False,
    protocol: Annotated[
        ProtocolOrAll, Option(help=f"The accounts' protocol: {one_of([*PROTOCOLS, 'all'])}.")
    ] = "ouch",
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
    """Play scenario files.

    It exits 0 if all pass, 1 if one fails, and 2 if a file cannot be read.
    """
    from ....server.config import ConfigFiles, load_config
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
            for each in PROTOCOLS if protocol == "all" else [protocol]:
                await runner.run(script, each, reached, options, screen.report, still, fresh=fresh)

    if own or builtin:
        with venue(connect, given, files) as reached:
            run(play(reached))
    raise screen.finish("afterbell scenarios", junit, html)


@command("afterbell tour")
def tour() -> None:
    """Watch Reserve Size, Trade Now and the Extended Trading Close at work."""
    from ....server.config import load_config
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
            await runner.run(script, "ouch", reached, Options(narrate=screen.narrate), report)

    with venue(None, {}) as reached:
        run(play(reached))
    screen.say("\nThose were scenario files, played over real sockets.\nNext: `afterbell serve --bots`.")
    raise Exit(int(bool(screen.results)))
