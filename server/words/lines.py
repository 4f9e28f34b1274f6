"""The one line that describes a message, an open order, a place in the queue or a position."""

from collections.abc import Mapping
from typing import Any, Final

from ...engine.model.prices import MARKET, dollars
from ...protocol.codes import FIX_PROTOCOLS
from ...protocol.fix import tags
from ...protocol.notation import show_duration
from ..ports.account_log import LOGGED_IN
from . import fix_messages, soup_messages
from .phrases import NO_WORDS, Message, Phrase, as_it_stands

View = Mapping[str, Any]  # as the control API gives it

_TAGS: Final = {name: tag for tag, name in tags.NAMES.items()}
_OF_A_LOGIN: Final = ("Logon", "AccountQuery", "AccountQueryResponse")
_ROUTINE: Final = ("SystemEvent", "TradingSessionStatus", "Heartbeat")
_TERM_WORDS: Final = {
    "display_size": "reserve",
    "display_range": "reserve-range",
    "prevention": "self-match",
    "kinship": "self-match-level",
    "prevention_group": "self-match-group",
}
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
    "group",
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


def message_line(protocol: str, message: Message, *, outbound: bool, reason: str = "") -> str:
    """As in "order 7: canceled 100: REASON; immediate or cancel (I)". Any bytes of a client's give a line."""
    if message["type"] == "Unreadable":
        return Phrase("unreadable").text(reason or message["error"])
    try:
        if protocol in FIX_PROTOCOLS:
            said = fix_messages.phrase(protocol, message)
        else:
            said = (soup_messages.reply if outbound else soup_messages.request)(protocol, message)
    except NO_WORDS:
        said = as_it_stands(message)
    order = (fix_messages if protocol in FIX_PROTOCOLS else soup_messages).order_of(message)
    if reason and reason == message.get("text"):
        said = Phrase(said.what, tuple(remark for remark in said.remarks if reason not in remark))
    return f"order {order}: " * bool(order) + said.text(reason)


def entry_line(protocol: str, entry: View) -> str:
    """Of an entry in an account's log."""
    reason = entry["reason"] or ""
    if entry["message"] is None:
        return reason
    return message_line(protocol, entry["message"], outbound=entry["direction"] == "out", reason=reason)


def is_routine(entry: View) -> bool:
    """A heartbeat that nobody asked for, or the start or the end of the day."""
    message = entry["message"] or {}
    return message.get("type") in _ROUTINE and "test_req_id" not in message and not entry["reason"]


def is_of_a_login(entry: View) -> bool:
    """What every login that succeeds leaves in the log."""
    if entry["message"] is None:
        return bool(entry["reason"].startswith(LOGGED_IN))
    return is_routine(entry) or (entry["message"]["type"] in _OF_A_LOGIN and not entry["reason"])


def match_of(entry: View) -> int:
    """The trade that a fill reports; 0 for any other entry."""
    message = entry["message"] if entry["direction"] == "out" else {}
    is_fill = "liquidity_flag" in message and "exec_ref_id" not in message
    return int(message.get("match_number", message.get("exec_id", 0))) if is_fill else 0


def raw_pairs(message: Message) -> list[str]:
    """Every field with its value as it was sent, and on FIX with its tag."""
    is_fix = "begin_string" in message
    pairs: list[str] = []
    for name, value in message.items():
        if isinstance(value, dict):
            pairs += raw_pairs(value)
        elif value is not None:
            tag = f"({_TAGS[name]})" if is_fix and name in _TAGS else ""
            pairs.append(f"{name}{tag}={value}")
    return pairs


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
        _TERM_WORDS.get(name, name.replace("_", "-")) + ("" if value is True else f"={value}")
        for name, value in given.items()
        if name in _NAMED_TERMS and value is not None
    ]
    terms += [
        f"{word}={dollars(given[name])}"
        for name, word in _PRICED_TERMS.items()
        if given.get(name, MARKET) != MARKET
    ]
    price = f"@ {order['price'] or 'market'}"
    filled = [f"({order['executed']:,} filled)"] if order["executed"] else []
    return " ".join([f"{order['side']} {order['open']:,} {order['symbol']} {price}", *terms, *filled])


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
