"""Commands that read and write files: journal, export and record."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option, Typer

from ....protocol.errors import UserError
from ...terminal import columns_of, fold_lines
from .common import (
    NO_MATCH,
    AccountsFile,
    ConfigFile,
    HistoryFiles,
    Raw,
    Settings,
    SymbolsFile,
    history,
    notice,
    pairs,
    tell,
)
from .help import commands_of
from .trading import Symbols

app = Typer()
command = commands_of(app, "Files")
Format = Literal["itch", "pcap"]
_FORMAT_NAMES = {"itch": "an ITCH BinaryFILE", "pcap": "a pcap of MoldUDP64"}
# A name that promises another format. Nasdaq has given its own BinaryFILEs names that end in .txt.
_NOT_WRITTEN = {
    *(".csv", ".tsv", ".json", ".jsonl", ".xml", ".html", ".xls", ".xlsx", ".parquet"),
    *(".zip", ".bz2", ".xz", ".zst", ".journal", ".snapshot", ".scenario", ".toml"),
}


@command("afterbell journal days --account USER1", name="journal")
def print_journal(
    path: Annotated[Path, Argument(help="A data directory for its latest day, or one .journal file.")],
    account: Annotated[str, Option(help="Only this account's messages.")] = "",
    symbol: Annotated[str, Option(help="Only this symbol's messages.")] = "",
    order: Annotated[
        str, Option(metavar="ID", help="Only the order with this UserRefNum, token or ClOrdID.")
    ] = "",
    verify: Annotated[
        bool, Option("--verify", help="Check every record of every day, and print none.")
    ] = False,
    raw: Raw = False,
) -> None:
    """Print a stored day, or verify it."""
    from ..files import journal

    if verify and (account or symbol or order or raw):
        raise UserError("--verify checks everything, so it takes no filter, and no --raw")
    if verify:
        for line in journal.verify(path):
            tell(line, sys.stdout)
        return
    line = ""
    for line in journal.JournalPrinter(account, symbol, order, columns_of(sys.stdout), raw=raw).lines(path):
        print(line)
    if not line:
        print(NO_MATCH, file=sys.stderr)


@command("afterbell export day.itch --at 09:30 --until 10:00", name="export")
def write_export(
    file: Annotated[Path, Argument(help="What to write; gzip if it ends in .gz.")],
    kind: Annotated[
        Format | None,
        Option("--format", help="itch for a BinaryFILE, or pcap; by default, as the name says."),
    ] = None,
    data_dir: Annotated[Path | None, Option(metavar="DIR", help="Export this stored day.")] = None,
    scenario: Annotated[Path | None, Option(metavar="FILE", help="Export what this scenario causes.")] = None,
    at: Annotated[
        str | None, Option(metavar="TIME", help="When a generated day starts; 04:00 by default.")
    ] = None,
    until: Annotated[
        str | None, Option(metavar="TIME", help="When it stops; by default at the end of the day.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="The seed of the bots.")] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The trading day.")] = None,
    config: ConfigFile = None,
    symbols: SymbolsFile = None,
    accounts: AccountsFile = None,
    settings: Settings = None,
    recorded: HistoryFiles = None,
    force: Annotated[bool, Option("--force", help="Overwrite FILE.")] = False,
) -> None:
    """Write an ITCH feed to a file.

    The feed is that of a stored day, a scenario or a recorded day, or by default of a day of bots.
    """
    from ....server.config import ConfigFiles, load_config
    from ....server.logs import configure_plain_logging
    from ...launch import Exchange
    from ..files import export, output

    files = ConfigFiles(config, symbols, accounts)
    flags = {"day.at": at, "day.seed": seed, "day.date": date}
    given = (
        {key: value for key, value in flags.items() if value is not None}
        | history(recorded)
        | pairs(settings)
    )
    if (data_dir and (scenario or given or any(files) or until)) or (scenario and until):
        raise UserError(
            "--data-dir takes no other source and no settings, and --until is for a generated day"
        )
    kind = _format_of(file, kind)
    _require_room(file, force=force)
    if data_dir:
        day = export.stored_day(data_dir)
    elif scenario:
        day = export.scenario_day(
            scenario, load_config(files, given, notice), partial(Exchange, given, *files)
        )
    else:
        given = {"day.at": "04:00"} | given
        has_history = load_config(files, given).history.files
        loaded = load_config(files, ({} if has_history else {"bots.enabled": True}) | given, notice)
        configure_plain_logging(partial(fold_lines, width=columns_of(sys.stderr)))
        day = export.generated_day(loaded, until)
    said_on = sys.stderr if output.standard_stream(file) == 1 else sys.stdout
    count = export.write(file, day, kind == "pcap")
    tell(f"wrote {count:,} messages to {file}, as {_FORMAT_NAMES[kind]}", said_on)


def _format_of(file: Path, given: Format | None) -> Format:
    suffixes = [suffix.lower() for suffix in file.suffixes]
    last = ([""] + [suffix for suffix in suffixes if suffix != ".gz"])[-1]
    if ".pcapng" in suffixes:
        raise UserError("pcapng is not written; name the file .pcap")
    if last in _NOT_WRITTEN and given is None:
        raise UserError(
            f"export writes an ITCH BinaryFILE or a pcap, not {last}; name the file .itch or .pcap, or pass "
            "--format. `afterbell decode` prints either as text, JSON or CSV"
        )
    return given or ("pcap" if ".pcap" in suffixes else "itch")


@command("afterbell record bug.scenario --data-dir days --symbol ZVZZT", name="record")
def write_scenario(
    file: Annotated[Path, Argument(help="The scenario to write.")],
    data_dir: Annotated[
        Path, Option(metavar="DIR", help="A data directory for its latest day, or one .journal file.")
    ],
    symbols: Symbols = None,
    start: Annotated[
        str, Option("--from", metavar="TIME", help="Of earlier orders, keep only those that matter.")
    ] = "00:00",
    until: Annotated[str | None, Option(metavar="TIME", help="Stop at this market time.")] = None,
    moved: Annotated[
        list[Path] | None, Option("--history", metavar="FILE", help="Where the day's history has moved to.")
    ] = None,
    check: Annotated[bool, Option(help="Play it, to be sure that it passes.")] = True,
    force: Annotated[bool, Option("--force", help="Overwrite FILE.")] = False,
) -> None:
    """Write a stored day as a scenario, with what was sent as its expectations.

    It exits 1 if the scenario does not pass.
    """
    from ....engine.model.times import NEVER
    from ....protocol.notation import parse_time, parsed
    from ..files import output, recording

    end = NEVER if until is None else parsed("--until", until, parse_time)
    part = recording.Part([each.upper() for each in symbols or []], parsed("--from", start, parse_time), end)
    if part.end < part.start:
        raise UserError("--until is before --from")
    _require_room(file, force=force)
    draft, failure = recording.record(data_dir, part, str(file), history(moved), check=check)
    said_on = sys.stderr if output.standard_stream(file) == 1 else sys.stdout
    with output.writing(file) as out:
        out.write(draft.text.encode())
    lines = draft.text.splitlines()
    expectations = sum(line.startswith("expect") for line in lines)
    for remark in draft.remarks:
        notice(remark)
    if left_out := sum(line.startswith("# Left out") for line in lines):
        notice(f"requests that are left out, each with a comment: {left_out:,}")
    verdict = "it does not pass:" if failure else "it passes" if check else "it was not played"
    wrote = f"wrote {len(lines):,} lines with {expectations:,} expectations to {file}; {verdict}"
    tell("\n  ".join([wrote, *failure]), said_on)
    raise Exit(int(bool(failure)))


def _require_room(file: Path, *, force: bool) -> None:
    from ..files import output

    output.refuse_folder(file)
    if output.holds_data(file) and not force:
        raise UserError(f"{file} exists; pass --force to overwrite it")
