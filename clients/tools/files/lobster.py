"""A LOBSTER sample for the replay, read whole."""

from dataclasses import dataclass
from pathlib import Path
from typing import Final

from ....protocol.errors import UserError
from ....server.history import lobster
from ....server.history.files import File, files_in
from ....server.history.lobster import Row

_MOST_ROWS: Final = 20_000_000


@dataclass
class Sample:
    symbol: str
    rows: list[Row]
    depth: int  # the levels whose events it has; 0 if that is not known


def read(path: Path, orderbook: Path | None, *, without_orderbook: bool = False) -> Sample:
    """Without `orderbook`, that file is looked for beside the other, or in its zip."""
    found = [each for each in files_in(path) if not each.member or "message" in each.name]
    if len(found) != 1:
        raise UserError(f"{path} has {len(found)} message files; unpack the one to replay")
    messages, rows = found[0], list[Row]()
    beside = None if without_orderbook else File(orderbook) if orderbook else lobster.orderbook_for(messages)
    for row in lobster.Rows(messages, beside).read():
        if not (row.depth or without_orderbook):
            raise lobster.refuse_lone(messages, "Name it with --orderbook, or pass --without-orderbook")
        rows.append(row)
        if len(rows) > _MOST_ROWS:
            raise UserError(f"{path} has over {_MOST_ROWS:,} messages")
    if not rows:
        raise UserError(f"{path} holds no messages")
    return Sample(lobster.symbol_of(messages), rows, lobster.depth_of(messages) or rows[0].depth)
