"""The `afterbell` command. Each command imports what it needs when it runs, so that all start quickly."""

import sys
from contextlib import suppress
from typing import Annotated

import typer

from ...server.errors import UserError, cause_of
from . import faults, files, operating, process, scripts, serving, trading

app = typer.Typer(
    help=(
        "A self-hosted test exchange that behaves as Nasdaq's equity market does. Not affiliated with Nasdaq."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for module in (serving, scripts, trading, operating, files):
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
    try:
        try:
            app(prog_name="afterbell")
        finally:
            sys.stdout.flush()
    except UserError as error:
        _fail(str(error))
    except BrokenPipeError:  # as after `| head`
        _discard_output()
    except OSError as error:  # such as a full disk under stdout, or no free descriptor
        _discard_output()
        _fail(cause_of(error))


def _discard_output() -> None:
    """Or Python would try to write it again as it exits."""
    with suppress(OSError):
        sys.stdout.close()


def _fail(why: str) -> None:
    with suppress(OSError):
        print(f"error: {why}", file=sys.stderr)
    sys.exit(2)
