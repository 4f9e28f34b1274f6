"""Feed events on standard output, filtered."""

import json
import sys
from typing import Final

from ....engine.model.times import time_of_day
from ....protocol.errors import UserError
from ....protocol.notation import suggest
from ....server.words.messages import raw_pairs
from ...feed import events
from ...log_lines import raw_lines
from ...terminal import columns_of, fold
from ..event_lines import event_fields, event_name, feed_event_line, feed_lead
from ..files.csv_table import CsvTable
from .common import NO_MATCH, complain, refuse_raw_json

_KINDS: Final[dict[str, tuple[type[events.FeedEvent], ...]]] = {
    "executions": (events.Execution, events.Cross, events.BrokenTrade),
    "replenishments": (events.Replenishment,),
    "imbalances": (events.Imbalance,),
    "orders": (events.Added, events.Replenishment, events.Reduced, events.Deleted, events.Replaced),
    "other": (events.Message, events.TradingAction),
}


def chosen_symbols(given: list[str]) -> set[str]:
    return {symbol.upper() for each in given for symbol in each.split(",")}


class Printer:
    def __init__(self, symbols: list[str], kinds: list[str], form: str, *, raw: bool = False) -> None:
        """Each filter may also be a list with commas. An empty one lets everything through."""
        refuse_raw_json(raw=raw, as_json=form != "text")
        self._raw, self._width = raw, columns_of(sys.stdout)
        self._symbols = chosen_symbols(symbols)
        self._types: set[type[events.FeedEvent]] = set()
        self._as_json = form == "json"
        self._table = CsvTable() if form == "csv" else None
        self.shown = 0
        self.nameless = 0  # messages of a symbol that is not known, which the filter has left out
        for kind in [kind.lower() for each in kinds for kind in each.split(",")]:
            if kind not in _KINDS:
                raise UserError(
                    f"{kind!r} is not a kind{suggest(kind, _KINDS)}; allowed: {', '.join(_KINDS)}"
                )
            self._types.update(_KINDS[kind])

    def show(self, event: events.FeedEvent) -> None:
        if not isinstance(event, events.Message):
            lost = f"{event.sequence} {feed_event_line(event)}"
            complain(f"warning: messages were lost, and the book may be wrong: {lost}")
        elif self._types and _type_of(event) not in self._types:
            return
        elif self._symbols and event.symbol not in self._symbols:
            self.nameless += not event.symbol and event.message.stock_locate != 0
        elif self._table is not None:
            self.shown += 1
            self._table.write(event)
        else:
            self.shown += 1
            print(_as_json(event) if self._as_json else self._as_text(event))

    def _as_text(self, event: events.Message) -> str:
        message = event.message
        raw = (
            raw_lines(raw_pairs(message.describe()), message.encode(), width=self._width) if self._raw else []
        )
        return "\n".join([fold(feed_event_line(event), feed_lead(event), self._width), *raw])

    def finish(self) -> None:
        if self._table is not None:
            self._table.begin()
        if not self.shown:
            print(NO_MATCH, file=sys.stderr)


def _type_of(event: events.Message) -> type[events.FeedEvent]:
    if isinstance(event, events.Unresolved):
        return events.Execution if event.change == "execution" else events.Deleted
    return type(event)


def _as_json(event: events.Message) -> str:
    head = {
        "sequence": event.sequence,
        "time": time_of_day(event.message.timestamp),
        "event": event_name(event),
    }
    return json.dumps(head | event_fields(event) | {"itch": event.message.describe()}, default=str)
