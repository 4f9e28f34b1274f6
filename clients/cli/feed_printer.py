"""Feed events on standard output, filtered."""

import json
import sys
from typing import Final

from ...engine.model.times import time_of_day
from ...server.config.text import suggest
from ...server.errors import UserError
from ..display import event_fields, event_name, feed_line
from ..feed import events

_KINDS: Final[dict[str, tuple[type[events.FeedEvent], ...]]] = {
    "executions": (events.Execution, events.Cross, events.BrokenTrade),
    "replenishments": (events.Replenishment,),
    "imbalances": (events.Imbalance,),
    "orders": (events.Added, events.Replenishment, events.Reduced, events.Deleted, events.Replaced),
    "other": (events.Message, events.TradingAction),
}


class Printer:
    def __init__(self, symbols: list[str], kinds: list[str], as_json: bool) -> None:
        """Each filter may also be a list with commas. An empty one lets everything through."""
        self._symbols = {symbol.upper() for each in symbols for symbol in each.split(",")}
        self._types: set[type[events.FeedEvent]] = set()
        self._as_json = as_json
        self.shown = 0
        for kind in [kind.lower() for each in kinds for kind in each.split(",")]:
            if kind not in _KINDS:
                raise UserError(
                    f"{kind!r} is not a kind{suggest(kind, _KINDS)}; allowed: {', '.join(_KINDS)}"
                )
            self._types.update(_KINDS[kind])

    def show(self, event: events.FeedEvent) -> None:
        if not isinstance(event, events.Message):
            print(
                f"warning: messages were lost, and the book may be wrong: {feed_line(event).strip()}",
                file=sys.stderr,
            )
        elif (self._symbols and event.symbol not in self._symbols) or (
            self._types and type(event) not in self._types
        ):
            return
        else:
            self.shown += 1
            print(_as_json(event) if self._as_json else feed_line(event))


def _as_json(event: events.Message) -> str:
    head = {
        "sequence": event.sequence,
        "time": time_of_day(event.message.timestamp),
        "event": event_name(event),
    }
    return json.dumps(head | event_fields(event) | {"itch": event.message.describe()}, default=str)
