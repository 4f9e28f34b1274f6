"""The command that prints a file of ITCH messages."""

import sys
from pathlib import Path
from typing import Annotated, Literal, get_args

from typer import Argument, Option, Typer

from ....protocol.errors import UserError
from .common import AsJson, Raw, complain
from .help import commands_of, one_of
from .trading import Kinds, Symbols

app = Typer()
command = commands_of(app, "Files")
_LEVELS = 10
Form = Literal["text", "json", "csv", "lobster"]


@command(
    "afterbell decode day.itch --symbol AAPL --kind executions",
    "afterbell decode capture.pcap --format csv",
    name="decode",
)
def print_capture(
    file: Annotated[
        Path, Argument(help="An ITCH BinaryFILE, or a pcap or pcapng of MoldUDP64; plain or gzip.")
    ],
    symbols: Symbols = None,
    kinds: Kinds = None,
    as_json: AsJson = False,
    raw: Raw = False,
    form: Annotated[
        Form | None,
        Option(
            "--format", help=f"{one_of(get_args(Form))}, which gives one symbol's book after each message."
        ),
    ] = None,
    levels: Annotated[
        int | None,
        Option(min=1, max=1000, metavar="N", help=f"For lobster: prices on a side; {_LEVELS} by default."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For lobster: write its two files here, and print no table.")
    ] = None,
    force: Annotated[bool, Option("--force", help="With --out: overwrite those files.")] = False,
    with_gaps: Annotated[
        bool, Option("--with-gaps", help="For lobster: go on past a gap, though the book is then wrong.")
    ] = False,
    port: Annotated[
        int | None, Option(min=1, max=65535, metavar="N", help="Of a capture, read only UDP to this port.")
    ] = None,
    marks: Annotated[
        bool | None,
        Option(help="Read afterbell's marks in the Tracking Number; by default in its own files."),
    ] = None,
) -> None:
    """Print the ITCH messages in a file, as lines or as a table."""
    from ..files import decode
    from .feed_printer import Printer, chosen_symbols

    if as_json and form not in (None, "json"):
        raise UserError(f"--json and --format {form} are two formats; give one")
    if (form != "lobster" and (levels or out or with_gaps)) or (force and not out):
        raise UserError("--with-gaps, --levels and --out go with --format lobster, and --force with --out")
    source = decode.only_file(Path("/dev/stdin") if str(file) == "-" else file)
    chosen = chosen_symbols(symbols or [])
    if form == "lobster":
        from ..files.lobster_table import LobsterTable

        if kinds or marks is not None or raw or len(chosen) > 1:
            raise UserError("--format lobster takes one --symbol, and neither --kind nor --marks nor --raw")
        table = LobsterTable(
            source, "".join(chosen), levels or _LEVELS, port or 0, _warn, with_gaps=with_gaps
        )
        for line in map(",".join, table.rows()) if out is None else table.save(out, force=force):
            print(line)
        return
    printer = Printer(symbols or [], kinds or [], "json" if as_json else form or "text", raw=raw)
    try:
        for event in decode.events_in(source, chosen, port or 0, marks, _warn):
            printer.show(event)
    finally:
        if printer.nameless:
            _warn(f"--symbol left out {printer.nameless:,} messages whose symbol the file does not give")
    printer.finish()
    if not printer.shown and marks is None and "replenishments" in ",".join(kinds or []).lower():
        _warn("only our marks show a replenishment; for a capture of ours that starts late, pass --marks")


def _warn(text: str) -> None:
    sys.stdout.flush()
    complain(f"warning: {text}")
