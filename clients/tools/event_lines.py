"""An order's events, the feed's events and books, as lines for a person."""

import re
from collections.abc import Mapping
from typing import Any

from msgspec import Struct, structs

from ...engine.model.times import time_of_day
from ...protocol.meanings import in_words
from ...protocol.orders import events
from ...server.words import phrases
from ...server.words.phrases import Phrase, pairs_of
from ..feed import events as feed_events
from ..terminal import one_line
from .itch_lines import REASONS, itch_line


def event_name(event: Struct) -> str:
    if isinstance(event, feed_events.Unresolved):
        return event.change
    return re.sub(r"(?<=.)([A-Z])", r"-\1", type(event).__name__).lower()


def event_fields(event: Struct) -> dict[str, Any]:
    fields = {
        name: value
        for name, value in structs.asdict(event).items()
        if name not in ("id", "sequence", "message", "change")
    }
    return fields | {"order": "unknown"} if isinstance(event, feed_events.Unresolved) else fields


def _phrase(name: str, fields: dict[str, Any], *remarks: str) -> Phrase:
    lead = [fields.pop(name, None) for name in ("side", "quantity", "symbol")]
    price = fields.pop("price", None)
    words = [str(word) for word in lead if word not in (None, "")] + ([f"@ {price}"] if price else [])
    return Phrase(" ".join([name, *words, *pairs_of(fields)]), remarks)


def reply_line(event: events.Event, protocol: str, reason: str = "") -> str:
    """In its message's words, as in "executed 100 @ 10.00 match=7, added liquidity (A)"."""
    said = phrases.of_event(event, protocol) or _phrase(event_name(event), event_fields(event))
    return one_line(said.text(reason))


def feed_event_line(event: feed_events.FeedEvent) -> str:
    if type(event) is feed_events.Message:
        return one_line(itch_line(event.message))
    name, fields, remark = event_name(event), event_fields(event), ""
    if isinstance(event, feed_events.TradingAction):
        name, reason = fields.pop("state") or name, fields.pop("reason")
        remark = in_words(reason, REASONS, "reason") if reason else ""
    elif isinstance(event, feed_events.Execution):
        remark = fields.pop("kind").removeprefix("displayed")
    elif isinstance(event, feed_events.Replenishment):
        remark = "repriced" * fields.pop("repriced")
    elif isinstance(event, feed_events.Imbalance) and event.side == "none":
        fields |= {"quantity": event.quantity or None}
    return one_line(_phrase(name, fields, remark).text())


def feed_lead(event: feed_events.FeedEvent) -> str:
    when = time_of_day(event.message.timestamp) if isinstance(event, feed_events.Message) else ""
    return f"{event.sequence:>8} {when:<18} "


def piece_line(side: str, piece: Mapping[str, Any]) -> str:
    """As a scenario file writes it."""
    shown = piece["display_price"]
    note = " hidden" if shown is None else f" shown={shown}" if shown != piece["price"] else ""
    return f"{side} {piece['shares']} @ {piece['price']}{note}"


def book_lines(book: Mapping[str, Any]) -> list[str]:
    return [piece_line(side, piece) for side in ("bid", "ask") for piece in book[side + "s"]]
