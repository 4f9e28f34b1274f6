"""The `afterbell` command. Each command imports what it needs when it runs, so that all start quickly."""

import os
import sys
from typing import Annotated

import typer

from ...server.errors import UserError
from . import faults, files, operating, scripts, serving, trading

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
    try:
        app(prog_name="afterbell")
    except UserError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
