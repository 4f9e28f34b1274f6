"""Commands that read and write files: journal, export and decode."""

import gzip
import sys
import zlib
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import IO, Annotated, cast

from typer import Argument, Option, Typer

from ...server.errors import UserError
from .common import AsJson, ConfigFile, Settings, pairs
from .trading import Kinds, Symbols

app = Typer()
command = partial(app.command, rich_help_panel="Files")
_NO_MATCH = "no message matches"


class Format(StrEnum):
    ITCH = "itch"
    PCAP = "pcap"


@command()
def journal(
    path: Annotated[Path, Argument(help="A data directory for its latest day, or one .journal file.")],
    account: Annotated[str, Option(help="Only this account's messages.")] = "",
    symbol: Annotated[str, Option(help="Only this symbol's.")] = "",
    order: Annotated[str, Option(help="Only this order's: its UserRefNum, token or ClOrdID.")] = "",
    verify: Annotated[
        bool, Option("--verify", help="Check every record of every day, and print none.")
    ] = False,
) -> None:
    """Print a stored day, or verify it."""
    from .. import stored

    if verify and (account or symbol or order):
        raise UserError("--verify checks everything, so it takes no filter")
    line = ""
    for line in stored.verify(path) if verify else stored.Listing(account, symbol, order).lines(path):
        print(line)
    if not line:
        print(_NO_MATCH, file=sys.stderr)


@command()
def export(
    file: Annotated[Path, Argument(help="What to write; gzip if it ends in .gz.")],
    kind: Annotated[
        Format | None,
        Option("--format", help="By default pcap if the name says so, else an ITCH BinaryFILE."),
    ] = None,
    data_dir: Annotated[Path | None, Option(metavar="DIR", help="Export this stored day.")] = None,
    scenario: Annotated[Path | None, Option(metavar="FILE", help="Export what this scenario causes.")] = None,
    at: Annotated[str | None, Option(help="When a generated day starts; 04:00 by default.")] = None,
    until: Annotated[str | None, Option(help="When it stops; by default at the end of the day.")] = None,
    seed: int | None = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD")] = None,
    config: ConfigFile = None,
    settings: Settings = None,
    force: Annotated[bool, Option("--force", help="Overwrite FILE.")] = False,
) -> None:
    """Write a feed to a file: of a stored day, a scenario, or by default a day of bots."""
    from .. import exporting

    flags = {"day.at": at, "day.seed": seed, "day.date": date}
    given = {key: value for key, value in flags.items() if value is not None} | pairs(settings)
    if (data_dir and (scenario or given or config or until)) or (scenario and until):
        raise UserError(
            "--data-dir takes no other source and no settings, and --until is for a generated day"
        )
    if ".pcapng" in file.suffixes:
        raise UserError("pcapng is not written; name the file .pcap")
    if file.exists() and not force:
        raise UserError(f"{file} exists; pass --force to overwrite it")
    if data_dir:
        day = exporting.stored_day(data_dir)
    else:
        day = (
            exporting.scenario_day(scenario, config, given)
            if scenario
            else exporting.generated_day(config, given, until)
        )
    count = exporting.write(file, day, kind is Format.PCAP if kind else ".pcap" in file.suffixes)
    print(f"wrote {count:,} messages to {file}")


@command()
def decode(
    file: Annotated[Path, Argument(help="An ITCH BinaryFILE, or a pcap of MoldUDP64; plain or gzip.")],
    symbols: Symbols = None,
    kinds: Kinds = None,
    as_json: AsJson = False,
) -> None:
    """Print the ITCH messages in a file."""
    from ...protocol import captures, itch
    from ...protocol.errors import ProtocolError
    from ..feed.book import FeedBook
    from ..feed.printer import Printer

    printer, book = Printer(symbols or [], kinds or [], as_json), FeedBook()
    try:
        with file.open("rb") as raw:
            opened = cast("IO[bytes]", gzip.GzipFile(fileobj=raw)) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            for number, message in enumerate(captures.read_messages(opened), start=1):
                printer.show(book.apply(number, itch.decode(message)))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"{file}: {error.strerror or error}") from None
    except (ProtocolError, EOFError, zlib.error) as error:
        raise UserError(f"{file}: {error}; decode reads ITCH BinaryFILEs and pcaps of MoldUDP64") from None
    if not printer.shown:
        print(_NO_MATCH, file=sys.stderr)
