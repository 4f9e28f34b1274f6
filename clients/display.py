"""Messages, events and books as lines for a person. A client's bytes never act on the terminal."""

import re
from collections.abc import Mapping
from typing import Any, Final

from msgspec import Struct, structs

from ..engine.model.prices import MARKET, dollars
from ..engine.model.times import time_of_day
from .feed import events as feed_events

_FRAMING: Final = {
    "type",
    "timestamp",
    "begin_string",
    "body_length",
    "check_sum",
    "msg_type",
    "sending_time",
    "sender_comp_id",
    "target_comp_id",
    "stock_locate",
}
_TERM_WORDS: Final = {"display_size": "reserve", "display_range": "reserve-range", "prevention": "self-match"}
_NAMED_TERMS: Final = (
    "cross",
    "imbalance_only",
    "post_only",
    "iso",
    "trade_now",
    "peg",
    "minimum",
    "route",
    "supplemental",
    "discretion_peg",
    *_TERM_WORDS,
)
_PRICED_TERMS: Final = {
    "peg_offset": "offset",
    "discretion": "discretion",
    "discretion_offset": "discretion-offset",
}
_FOR_CROSS: Final = {
    ("opening", "ioc"): "on-open",
    ("closing", "ioc"): "on-close",
    ("etc", "extended"): "etc",
}


def harmless(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", text)


def pairs_of(fields: Mapping[str, Any]) -> list[str]:
    pairs: list[str] = []
    for name, value in fields.items():
        if isinstance(value, dict):
            pairs += pairs_of(value)
        elif isinstance(value, int) and name.endswith(("price", "_collar")):
            pairs.append(f"{name}={'market' if value == MARKET else dollars(value)}")
        elif name not in _FRAMING and value not in (None, ""):
            pairs.append(f"{name}={value}")
    return pairs


def message_line(message: Mapping[str, Any]) -> str:
    """Of a decoded message in any protocol."""
    return harmless(" ".join([message["type"], *pairs_of(message)]).replace("\n", "\\n"))


def log_line(entry: Mapping[str, Any]) -> str:
    arrow = {"in": "->", "out": "<-", "note": "  "}[entry["direction"]]
    parts = [message_line(entry["message"])] if entry["message"] else []
    if entry["reason"]:
        parts.append(harmless(f"({entry['reason']})" if parts else entry["reason"]).replace("\n", "\\n"))
    return f"{entry['time']} {arrow} {' '.join(parts)}"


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


def event_line(event: Struct) -> str:
    """Of an order's event or the feed's, as in "executed 100 @ 10.00 liquidity=A match=7"."""
    if type(event) is feed_events.Message:
        return message_line(event.message.describe())
    fields = event_fields(event)
    lead = [fields.pop(name, None) for name in ("side", "quantity", "symbol")]
    price = fields.pop("price", None)
    words = [str(word) for word in lead if word not in (None, "")] + ([f"@ {price}"] if price else [])
    return harmless(" ".join([event_name(event), *words, *pairs_of(fields)]))


def feed_line(event: feed_events.FeedEvent) -> str:
    when = time_of_day(event.message.timestamp) if isinstance(event, feed_events.Message) else ""
    return f"{event.sequence:>8} {when:<18} {event_line(event)}"


def piece_line(side: str, piece: Mapping[str, Any]) -> str:
    """As a scenario file writes it."""
    shown = piece["display_price"]
    note = " hidden" if shown is None else f" shown={shown}" if shown != piece["price"] else ""
    return f"{side} {piece['shares']} @ {piece['price']}{note}"


def book_lines(book: Mapping[str, Any]) -> list[str]:
    return [piece_line(side, piece) for side in ("bid", "ask") for piece in book[side + "s"]]


def order_line(order: Mapping[str, Any]) -> str:
    """Of an open order, as the control API gives it, in the words of a scenario."""
    given = dict(order["terms"])
    if alone := _FOR_CROSS.get((given.get("cross", ""), given.get("time_in_force", ""))):
        given |= {"cross": None, "time_in_force": alone}
    terms = [given[name] for name in ("time_in_force", "display", "melo") if name in given]
    terms += [
        _TERM_WORDS.get(name, name.replace("_", "-")) + ("" if value is True else f"={value}")
        for name, value in given.items()
        if name in _NAMED_TERMS and value
    ]
    terms += [
        f"{word}={dollars(given[name])}"
        for name, word in _PRICED_TERMS.items()
        if given.get(name, MARKET) != MARKET
    ]
    price = f"@ {order['price'] or 'market'}"
    filled = [f"({order['executed']:,} filled)"] if order["executed"] else []
    return " ".join([f"{order['side']} {order['open']:,} {order['symbol']} {price}", *terms, *filled])


def place_line(place: Mapping[str, Any]) -> str:
    price, shown = place["price"], place["display_price"]
    if place["where"] != "book":
        rank = f"wait off the book ({place['where']})"
    else:
        rank = f"rank at {price}, " + (
            "hidden" if shown is None else "displayed" if shown == price else f"shown at {shown}"
        )
    count = place["orders_ahead"]
    ahead = (
        f"behind {place['shares_ahead']:,} shares in {counted(count, 'order')}" if count else "first in line"
    )
    return f"{place['shares']:,} shares {rank}, {ahead}"


def position_line(symbol: str, held: Mapping[str, Any]) -> str:
    shares = held["shares"]
    state = f"{'long' if shares > 0 else 'short'} {abs(shares):,}" if shares else "flat"
    return f"{symbol}: {state} (bought {held['bought']:,}, sold {held['sold']:,}, net cost {held['cost']})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)
