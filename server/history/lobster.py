"""LOBSTER's message and orderbook files."""

import re
from collections.abc import Iterator
from typing import Final

from ...engine.model.orders import MAX_QUANTITY
from ...engine.model.prices import MAX_PRICE
from ...engine.model.state import Trading
from ...engine.model.times import SECOND
from ...protocol.errors import UserError
from ..dates import MIDNIGHT
from .files import File, files_in
from .table import Table, exact

ADD: Final = 1
REDUCE: Final = 2
DELETE: Final = 3
EXECUTE: Final = 4
HIDDEN: Final = 5
CROSS: Final = 6
HALT: Final = 7
STATES: Final = {-1: Trading.HALTED, 0: Trading.QUOTING, 1: Trading.TRADING}  # by a halt row's price
NO_PRICE: Final = 9_999_999_999  # of an empty level; a bid's is negative
_COLUMNS: Final = 6  # of a message. A seventh is its MPID
_LARGEST: Final = 1 << 32
_SECONDS: Final = re.compile(r"(\d{1,5})(?:[.,](\d*))?", re.ASCII)
_NAME: Final = re.compile(r"([A-Z][^_a-z\s]{0,7})_\d")

Levels = list[tuple[int, int]]  # the prices of one side, best first, each with its size


class Row:
    def __init__(self, time: int, kind: int, order: int, size: int, price: int, sign: int) -> None:
        self.time = time  # -1 if it cannot be read
        self.kind = kind
        self.order = order
        self.size = size
        self.price = price
        self.sign = sign  # of the resting order
        self.firm = ""
        self.depth = 0  # of the orderbook's row; 0 if there is none
        self.asks: Levels = []  # after this row
        self.bids: Levels = []

    def levels(self, sign: int) -> Levels:
        return self.bids if sign > 0 else self.asks


def symbol_of(file: File) -> str:
    found = _NAME.match(file.name)
    return found[1] if found else ""


def depth_of(file: File) -> int:
    """The number of levels whose events it has; 0 if its name does not say."""
    found = re.search(r"_message_(\d{1,4})", file.name)
    return int(found[1]) if found else 0


def is_orderbook(file: File) -> bool:
    return "orderbook" in file.name.lower() and "message" not in file.name.lower()


def orderbook_for(file: File) -> File | None:
    """The one beside it, or in its zip. It may be packed otherwise, and have a word added to its name."""
    head, found, tail = file.name.rpartition("message")
    name = re.compile(re.escape(head + "orderbook" + tail.partition(".")[0]) + r"([._].*)?")
    try:
        beside = files_in(file.path) if file.member else [File(each) for each in file.path.parent.iterdir()]
    except OSError:
        return None
    return min([each for each in beside if found and name.fullmatch(each.name)], default=None)


def refuse_lone(file: File, way_out: str) -> UserError:
    """For a message file that has no orderbook file."""
    head, found, tail = file.name.rpartition("message")
    wanted = (
        f"{head}orderbook{tail}" if found else "one whose name has 'orderbook' where its own has 'message'"
    )
    return UserError(
        f"{file} needs its orderbook file beside it, {wanted}. LOBSTER leaves out what happens beyond "
        f"a file's levels, so without that the book would be wrong. {way_out}"
    )


class Rows:
    """The orderbook's columns are in a file of their own, or after the message's, as `decode` prints them."""

    def __init__(self, messages: File, orderbook: File | None) -> None:
        self.table = Table(messages)
        self._book = None if orderbook is None else Table(orderbook)

    def read(self) -> Iterator[Row]:
        """Raises `UserError`."""
        book, count = self._book, 0
        book_rows = iter([]) if book is None else book.rows()
        for cells in self.table.rows():
            row, count = self._row(_without_blank_end(cells)), count + 1
            if book is not None:
                levels = next(book_rows, None)
                if levels is None:
                    raise book.mistake(f"it ends after {count - 1:,} rows; it needs one for each message")
                _read_levels(book, row, _without_blank_end(levels))
            yield row
        if book is not None and next(book_rows, None) is not None:
            raise book.mistake(f"it goes on after the last of {count:,} messages")

    def _row(self, cells: list[str]) -> Row:
        table, extra = self.table, len(cells) - _COLUMNS
        if extra < 0 or (extra > 1 and extra % 4):
            raise table.mistake(
                f"it has {len(cells)} columns; a message has time, type, id, size, price, direction"
            )
        kind, order, size = table.whole(cells[1]), table.whole(cells[2]), table.whole(cells[3])
        row = Row(time_of(table, cells[0]), kind, order, size, table.whole(cells[4]), table.whole(cells[5]))
        if not ADD <= kind <= HALT or (kind <= HIDDEN and row.sign not in (1, -1)):
            raise table.mistake("its type must be 1 to 7, and its direction 1 or -1")
        largest = MAX_QUANTITY if kind <= EXECUTE else _LARGEST
        has_terms = 1 <= size <= largest and 1 <= row.price <= MAX_PRICE
        if not has_terms and not (kind == HALT or (kind == CROSS and size == 0)):
            raise table.mistake("its size or its price is out of range")
        if kind <= EXECUTE and order < 0:
            raise table.mistake("its order id is negative")
        if extra == 1 and re.fullmatch(r"[A-Z]{4}", cells[-1].strip()) and cells[-1].strip() != "NULL":
            row.firm = cells[-1].strip()
        elif extra > 1 and self._book is None:
            _read_levels(table, row, cells[_COLUMNS:])
        return row


def time_of(table: Table, cell: str) -> int:
    """-1 if it is none. Some were written through a float, and have more than nine decimals."""
    found = _SECONDS.fullmatch(cell.strip())
    if found is None and cell.startswith(("#", "Err:")):
        raise table.mistake(f"{cell[:30]!r} is a spreadsheet's error, not a time")
    if found is None:
        time = round((exact(cell) or -1) * SECOND)
    else:
        time = int(found[1]) * SECOND + (int((found[2] or "")[:10].ljust(10, "0")) + 5) // 10
    return time if 0 <= time < MIDNIGHT else -1


def _without_blank_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _read_levels(table: Table, row: Row, cells: list[str]) -> None:
    if len(cells) % 4 or not cells:
        raise table.mistake(
            f"it has {len(cells)} columns; each level has ask price, ask size, bid price, bid size"
        )
    row.depth = len(cells) // 4
    for place in range(0, len(cells), 2):
        sign, price, size = 1 if place % 4 else -1, table.whole(cells[place]), table.whole(cells[place + 1])
        if size == 0 or abs(price) == NO_PRICE:
            continue
        levels = row.levels(sign)
        if not (1 <= price <= MAX_PRICE and 0 < size < _LARGEST):
            raise table.mistake("a level's size or price is out of range")
        if levels and sign * (levels[-1][0] - price) <= 0:
            raise table.mistake("its levels are not in order, the best first")
        levels.append((price, size))
