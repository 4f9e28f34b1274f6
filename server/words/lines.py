"""The one line that describes an open order, a place in the queue or a position."""

from collections.abc import Mapping
from typing import Any, Final

from ...engine.model.prices import MARKET, dollars
from ...protocol.line_parser import Words
from ...protocol.notation import show_duration
from ...protocol.orders.terms import ATTRIBUTES, TERMS

View = Mapping[str, Any]  # as the control API gives it
_WORDS: Final = {
    name: field.replace("_", "-") for field, name in ATTRIBUTES.items() if field not in ("firm", "melo")
}
_FOR_CROSS: Final = {
    ("opening", "ioc"): "on-open",
    ("closing", "ioc"): "on-close",
    ("etc", "extended"): "etc",
}


def _term(word: str, value: Any) -> str:
    if TERMS[word].read in (Words.price, Words.offset):
        return "" if value == MARKET else f"{word}={dollars(value)}"
    return word if value is True else f"{word}={value}"


def order_line(order: View) -> str:
    """Of an open order, in the words of a scenario."""
    given = dict(order["terms"])
    if alone := _FOR_CROSS.get((given.get("cross", ""), given.get("time_in_force", ""))):
        given |= {"cross": None, "time_in_force": alone}
    if given.get("peg") == "midpoint" and given.get("repricing") != "follow":
        given["peg"] = "midpoint-fixed"
    if given.get("live_on_entry") and order["price"] and not given.keys() & {"peg", "melo", "cross"}:
        given.setdefault("time_in_force", "gtmc")
    if "lifetime_ns" in given:
        given["time_in_force"] = f"expire={show_duration(given['lifetime_ns'])}"
    terms = [given[name] for name in ("time_in_force", "display", "melo") if name in given]
    terms += [
        _term(_WORDS[name], value) for name, value in given.items() if name in _WORDS and value is not None
    ]
    price = f"@ {order['price'] or 'market'}"
    filled = [f"({order['executed']:,} filled)"] if order["executed"] else []
    return " ".join(
        [f"{order['side']} {order['open']:,} {order['symbol']} {price}", *filter(None, terms), *filled]
    )


def place_line(place: View) -> str:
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


def position_line(symbol: str, held: View) -> str:
    shares = held["shares"]
    state = f"{'long' if shares > 0 else 'short'} {abs(shares):,}" if shares else "flat"
    return f"{symbol}: {state} (bought {held['bought']:,}, sold {held['sold']:,}, net cost {held['cost']})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)
