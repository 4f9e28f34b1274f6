"""What the files of a recorded day hold: their kinds, their symbols and their date."""

import datetime
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Final, NamedTuple

from ...protocol import itch
from ...protocol.captures.capture_reader import Reader
from ...protocol.captures.frames import is_capture
from ...protocol.errors import ProtocolError, UserError
from ..dates import eastern
from . import lobster
from .files import File, chunks, files_in, identity
from .itch_source import ItchSource
from .lobster_source import LobsterSource
from .source import Source

_ACCEPTED: Final = "a history is ITCH 5.0, as a BinaryFILE or a capture, or a LOBSTER message file"
# In a file's name. Nasdaq's own are as in 12302019.NASDAQ_ITCH50.gz and S123019-v50.txt.gz.
_DATES: Final = (
    (r"(?<!\d)20\d\d-\d\d-\d\d(?!\d)", "%Y-%m-%d"),
    (r"(?<!\d)20\d{6}(?!\d)", "%Y%m%d"),
    (r"(?<!\d)\d{4}20\d\d(?!\d)", "%m%d%Y"),
    (r"(?<=^S)\d{6}(?=-v\d)", "%m%d%y"),
)


class Recording(NamedTuple):
    file: File
    symbols: dict[str, itch.StockDirectory | None]  # a LOBSTER file's one may be "", if its name has none
    date: datetime.date | None
    first_order: int  # its time; 0 if there is none
    is_itch: bool
    lists_all: bool = True  # as against an ITCH file that has no directory, and was not searched
    orderbook: File | None = None
    lacks_levels: bool = False

    def source(self, symbols: list[str], *, with_gaps: bool, without_orderbook: bool) -> Source:
        """Raises `UserError`."""
        if self.is_itch:
            refusal = "" if with_gaps else " (history.with_gaps would play on)"
            return ItchSource(self.file, set(symbols), gap_refusal=refusal)
        if self.lacks_levels and not without_orderbook:
            raise lobster.refuse_lone(self.file, "To play it even so, set history.without_orderbook")
        return LobsterSource(self.file, self.orderbook, symbols[0])

    def holds(self, symbol: str) -> bool:
        return symbol in self.symbols or "" in self.symbols or not self.lists_all

    def paths(self) -> list[Path]:
        return list(dict.fromkeys(each.path for each in (self.file, self.orderbook) if each is not None))


def recordings(paths: tuple[str, ...], *, search: bool) -> list[Recording]:
    """With `search`, an ITCH file with no directory is read through for its symbols. Raises `UserError`."""
    files = [file for path in dict.fromkeys(paths) for file in _candidates(Path(path))]
    found = [_recording(file, search=search) for file in files if not lobster.is_orderbook(file)]
    for file in files:
        if lobster.is_orderbook(file) and not any(each.orderbook == file for each in found):
            raise UserError(f"{file} is an orderbook file; name its message file, beside which it is found")
    return found


def played(found: list[Recording], symbols: tuple[str, ...]) -> list[tuple[Recording, list[str]]]:
    """Each file with its symbols among those. Raises `UserError`."""
    shares: list[list[str]] = [[] for _ in found]
    for symbol in symbols:
        places = [place for place, each in enumerate(found) if symbol in each.symbols]
        if len(places) > 1:
            raise UserError(
                f"{symbol} is in both {found[places[0]].file} and {found[places[1]].file}; a symbol is "
                "played from one file, so choose one day, or join its parts with `cat` or `mergecap`"
            )
        for place in places or [place for place, each in enumerate(found) if each.holds(symbol)][:1]:
            shares[place].append(symbol)
    for each, share in zip(found, shares, strict=True):
        if "" in each.symbols and len(share) != 1:
            raise UserError(
                f"{each.file}: its name does not start with a symbol, as LOBSTER's do; give that one symbol "
                "as history.symbols"
            )
    return [(each, share) for each, share in zip(found, shares, strict=True) if share]


def _candidates(path: Path) -> list[File]:
    if not path.is_file():
        raise UserError(f"{path}: {'it is not a regular file' if path.exists() else 'there is no such file'}")
    files = [each for each in files_in(path) if not (each.member and re.search(r"(?i)read.?me", each.name))]
    if not files:
        raise UserError(f"{path}: the zip holds no recorded day; {_ACCEPTED}")
    return files


def _recording(file: File, *, search: bool) -> Recording:
    try:
        start = next(chunks(file), b"")
        # No text starts as a message's length does, not even in UTF-16.
        if is_capture(start) or (len(start) > 2 and start[0] == 0 and (start[1] == 0 or start[2] != 0)):
            return _itch(file, identity(file.path), search=search)
    except (ProtocolError, OSError) as error:
        raise UserError(f"{file}: {error}") from None
    orderbook = lobster.orderbook_for(file)
    try:
        first = next(lobster.Rows(file, orderbook).read(), None)
        if first is None:
            raise UserError(f"{file} holds no messages")
    except UserError as problem:
        raise UserError(f"{problem}; {_ACCEPTED}") from None
    return Recording(
        file,
        {lobster.symbol_of(file): None},
        _date_in(file),
        max(0, first.time),
        is_itch=False,
        orderbook=orderbook,
        lacks_levels=first.depth == 0,
    )


@lru_cache(16)
def _itch(file: File, _: object, *, search: bool) -> Recording:
    reader, head = Reader(chunks(file)), _Head()
    try:
        for message in (itch.decode(data) for batch in reader.batches() for data in batch.messages):
            if head.read(message) and message.stock_locate:
                reader.sieve.unwanted[message.stock_locate] = True
            if head.first_order and (head.has_directory or not search):
                break
    except ProtocolError:
        if not reader.sieve.count:  # damage further on is met when the clock comes to it
            raise
    if not reader.sieve.count:
        raise ProtocolError("; ".join(["it holds no ITCH 5.0 messages", *reader.left_out()]))
    lists_all = head.has_directory or search
    return Recording(
        file, head.symbols, date_of(file, reader), head.first_order, is_itch=True, lists_all=lists_all
    )


def date_of(file: File, reader: Reader) -> datetime.date | None:
    """ITCH has no date. A capture does, and else the file's name may."""
    captured = eastern(min(reader.epoch_seconds, 1 << 32) * 10**9)[0]
    return captured if 2000 <= captured.year <= 2099 else _date_in(file)


class _Head:
    """A whole day starts with the Start of Messages event and the directory."""

    def __init__(self) -> None:
        self.symbols: dict[str, itch.StockDirectory | None] = {}
        self.first_order = 0
        self.has_directory = False
        self._has_start = False

    def read(self, message: itch.ItchMessage) -> bool:
        """True if there is nothing more to learn of its symbol."""
        if isinstance(message, itch.StockDirectory) and message.stock:
            self.symbols[message.stock] = message
            self.has_directory = self._has_start
        elif isinstance(message, itch.SystemEvent):
            self._has_start = self._has_start or message.event_code == "O"
        elif stock := getattr(message, "stock", ""):
            self.symbols.setdefault(stock, None)
        if isinstance(message, itch.AddOrder | itch.AddOrderWithMpid):
            self.first_order = self.first_order or message.timestamp
            return True
        return False


def _date_in(file: File) -> datetime.date | None:
    for pattern, form in _DATES:
        found = re.search(pattern, file.name)
        with suppress(ValueError):
            date = datetime.datetime.strptime(found[0] if found else "", form).date()  # noqa: DTZ007
            return date if date.year >= 2000 else None
    return None
