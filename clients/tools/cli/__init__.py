"""The `afterbell` command. Each command imports what it needs when it runs, so that all start quickly."""

import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Annotated

import typer

from ....protocol.errors import UserError
from ....server.errors import RowSkipped, cause_of
from . import certify, decode, faults, files, load, operator, process, queries, scripts, serve, trading
from .common import complain
from .help import Group

app = typer.Typer(
    help=(
        "A self-hosted test exchange that behaves as Nasdaq's equity market does. Not affiliated with Nasdaq."
    ),
    no_args_is_help=True,
    cls=Group,
    epilog="afterbell tour\nafterbell serve --bots\nafterbell order --help",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in (serve, scripts, certify, trading, load, queries, operator, files, decode):
    app.add_typer(module.app)
app.add_typer(faults.app, name="fault", rich_help_panel="Operate")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"afterbell {version('afterbell')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    process.open_standard_streams()
    process.take_signals()
    warnings.simplefilter("ignore", RowSkipped)  # a command reads a list more than once, and gives one notice
    code = _outcome(partial(app, prog_name="afterbell"))
    unwritten = _outcome(sys.stdout.close)  # or Python would meet its error as it exits
    sys.exit(code or unwritten)


def _outcome(work: Callable[[], object]) -> int | str | None:
    """The exit code."""
    try:
        work()
    except SystemExit as ending:
        return ending.code
    except BrokenPipeError:  # as after `| head`
        return 0
    except UserError as error:
        return _fail(str(error))
    except OSError as error:  # such as a full disk under stdout, or no free descriptor
        return _fail(cause_of(error))
    return 0


def _fail(why: str) -> int:
    with suppress(OSError):
        complain(f"error: {why}")
    return 2
