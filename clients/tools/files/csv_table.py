"""A feed's messages as CSV: a row for each, with the same columns for all."""

import csv
import re
import sys
from typing import Final

from ....engine.model.times import time_of_day
from ....server.words.phrases import pairs_of
from ...feed import events
from ...terminal import one_line
from ..event_lines import event_fields, event_name

COLUMNS: Final = (
    *("sequence", "time", "timestamp", "type", "event", "symbol"),
    *("reference", "side", "quantity", "price", "match", "detail"),
)
_OWN_COLUMNS: Final = COLUMNS[5:-1]
# A spreadsheet would run the first kind, and turn the others into a number, a truth value or a date.
_NOT_TEXT: Final = re.compile(
    r"\s*[-=+@].*|[\d.]+(E\d+)?|TRUE|FALSE|(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEPT?|OCT|NOV|DEC)-?\d+",
    re.IGNORECASE | re.DOTALL,
)


def as_text(cell: str) -> str:
    return one_line("'" + cell if _NOT_TEXT.fullmatch(cell) else cell)


class CsvTable:
    def __init__(self) -> None:
        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._has_header = False

    def begin(self) -> None:
        if not self._has_header:
            self._writer.writerow(COLUMNS)
        self._has_header = True

    def write(self, event: events.Message) -> None:
        self.begin()
        message = event.message
        described = message.describe()
        is_bare = type(event) is events.Message
        fields = described | {"symbol": event.symbol, "stock": None} if is_bare else event_fields(event)
        fields.setdefault("reference", described.get("reference") or None)
        fields |= {name: described.get(name) for name in ("original_reference", "attribution")}
        cells = [fields.pop(name, None) for name in _OWN_COLUMNS]
        cells.append(" ".join(pairs_of(fields)))
        name = described["type"] if is_bare else event_name(event)
        head = [
            event.sequence,
            time_of_day(message.timestamp),
            message.timestamp,
            message.TYPE.decode(),
            name,
        ]
        self._writer.writerow(head + [as_text(cell) if isinstance(cell, str) else cell for cell in cells])
