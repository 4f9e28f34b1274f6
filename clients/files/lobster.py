"""LOBSTER's message and orderbook files, as people save them."""

import gzip
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Final, NamedTuple

from ...engine.model.orders import MAX_QUANTITY
from ...engine.model.prices import MAX_PRICE
from ...server.config.text import decode_text
from ...server.errors import UserError

ADD, DELETE, EXECUTE = 1, 3, 4  # 2 is a partial cancel
_KINDS: Final = range(1, 8)  # the rest leave the displayed book alone
_LARGEST: Final = 1 << 30


class Row(NamedTuple):
    kind: int
    order: int
    size: int
    price: int
    sign: int  # of the resting order


@dataclass
class Sample:
    symbol: str
    rows: list[Row]
    tops: list[list[int]]  # after each row: ask price, ask size, bid price, bid size
    top_only: bool  # a level-1 sample


def _cells(path: Path) -> Iterator[tuple[int, list[str]]]:
    """With each line's number. A first line without numbers is a header."""
    try:
        with path.open("rb") as file:
            data = (gzip.open(file) if file.peek(2)[:2] == b"\x1f\x8b" else file).read(_LARGEST + 1)  # noqa: SIM115
        if len(data) > _LARGEST:
            raise ValueError("it is over 1 GiB")
        lines = decode_text(data).split("\n")
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise UserError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    separator = ""
    for number, line in enumerate(lines, start=1):
        if not line.strip(' \t,;"') or line.startswith(("#", "sep=")):
            continue
        first, separator = not separator, separator or next((mark for mark in ";\t" if mark in line), ",")
        cells = [cell.strip(' \t"') for cell in line.split(separator)]
        if not first or any(cell[:1].isdigit() for cell in cells):
            yield number, cells


def _numbers(path: Path, line: int, cells: list[str]) -> list[int]:
    for cell in cells:
        if not re.fullmatch(r"-?\d{1,18}", cell, re.ASCII):
            raise UserError(f"{path}:{line}: {cell[:30]!r} is not a whole number")
    return [int(cell) for cell in cells]


def _row(path: Path, line: int, cells: list[str]) -> Row:
    if len(cells) not in (6, 7):  # some have the MPID as a seventh
        raise UserError(
            f"{path}:{line}: it has {len(cells)} columns; a message has time, type, id, size, "
            "price, direction"
        )
    row = Row(*_numbers(path, line, cells[1:6]))
    if row.kind not in _KINDS or row.sign not in (1, -1):
        raise UserError(f"{path}:{line}: its type must be 1 to 7, and its direction 1 or -1")
    if row.kind <= EXECUTE and not (1 <= row.size <= MAX_QUANTITY and 1 <= row.price <= MAX_PRICE):
        raise UserError(f"{path}:{line}: its size or its price is out of range")
    return row


def read(messages: Path, orderbook: Path | None) -> Sample:
    rows = [_row(messages, line, cells) for line, cells in _cells(messages)]
    if not rows:
        raise UserError(f"{messages} holds no messages")
    symbol, levels = (
        re.match(r"([A-Z][^_a-z\s]{0,7})_\d", messages.name),
        re.search(r"_message_(\d+)", messages.name),
    )
    top_only = levels[1] == "1" if levels else orderbook is not None
    if top_only and orderbook is None:
        raise UserError(
            f"{messages} is a level-1 sample, which leaves deletes out; give its companion with --orderbook"
        )
    tops = [_numbers(orderbook, line, cells[:4]) for line, cells in _cells(orderbook)] if orderbook else []
    if orderbook and (len(tops) != len(rows) or any(len(top) < 4 for top in tops)):
        raise UserError(
            f"{orderbook} has {len(tops):,} rows; it needs one of 4 or more columns for each of "
            f"{len(rows):,} messages"
        )
    return Sample(symbol[1] if symbol else "", rows, tops, top_only)
