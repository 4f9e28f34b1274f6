"""The fields that several protocols spell alike, read back into the terms of an `Order`."""

from typing import Any, Final

from .. import codes
from ..codes import SIDE_WORDS
from ..errors import Inexpressible
from ..money import optional, to_decimal
from .limits import binary_limit
from .request import Message

Terms = dict[str, Any]  # the fields of an `Order`

_SECONDS: Final = {
    codes.IOC_SECONDS: "ioc",
    codes.ON_OPEN_SECONDS: "on-open",
    codes.ON_CLOSE_SECONDS: "on-close",
    codes.ETC_SECONDS: "etc",
    codes.MARKET_HOURS_SECONDS: "day",
    codes.SYSTEM_HOURS_SECONDS: "extended",
}
PEGS: Final = {letter: peg for peg, letter in codes.PEG_LETTERS.items()}
PEGS.update({"": "", "N": "", "L": "", "m": "midpoint-fixed"})
DISPLAYS: Final[dict[str, Terms]] = {
    "Y": {},
    "A": {"display": "attributed"},
    "N": {"display": "hidden"},
    "n": {"display": "hidden", "trade_now": True},
    "P": {"post_only": True},
    "L": {"post_only": True, "display": "attributed"},
    "I": {"imbalance_only": True},
    "M": {"peg": "midpoint"},
    "m": {"peg": "midpoint", "trade_now": True},
    "W": {"peg": "midpoint", "post_only": True},
    "B": {"melo": "melo-cb"},
}


def with_cross(terms: Terms, letter: str) -> Terms:
    lasting = terms["time_in_force"]
    if terms.get("peg") == "market" and terms["price"] is None and not terms.get("offset"):
        terms["peg"] = ""  # a market order
    if letter == "E":
        return terms | {"melo": terms.get("melo") or "melo", "peg": "", "display": "anonymous"}
    if terms.get("peg") == "market-maker" or letter == "S":
        terms["display"] = _implied_display(
            terms.get("display", "anonymous"), "hidden" if letter == "S" else "attributed"
        )
    if letter == "S":
        return terms | {"supplemental": True}
    if letter == "A":
        return terms | {"time_in_force": "etc"}
    if letter == "N" or lasting in ("on-open", "on-close"):
        return terms
    if letter in "OC" and lasting in ("ioc", "etc"):
        return terms | {"time_in_force": "on-open" if letter == "O" else "on-close"}
    return terms | {"cross": codes.CROSS_WORDS[letter]}


def _implied_display(given: str, implied: str) -> str:
    if given == "anonymous":
        raise Inexpressible(f"an order of its type would be sent as {implied}")
    return "anonymous" if given == implied else given


def range_terms(price: int, peg: str, offset: int) -> Terms:
    terms = {"discretion": optional(binary_limit(price)), "discretion_peg": PEGS[peg]}
    return terms | ({"discretion_offset": to_decimal(offset)} if offset else {})


def offset_terms(units: int) -> Terms:
    return {"offset": to_decimal(units)} if units else {}


def route_terms(given: str) -> Terms:
    if given != given.upper() or not (given or "A").isalnum():
        raise Inexpressible("its route would be read as another")
    return {} if given in ("", "INET") else {"route": given}


def require(condition: object, otherwise: str) -> None:
    """For what the venue rejects, and our words would show as sound."""
    if not condition:
        raise Inexpressible(otherwise)


def in_seconds(message: Message, terms: Terms) -> tuple[Terms, str]:
    """For OUCH 4.2 and RASH. A limit order with 99998 waits for the open only with the opening flag."""
    seconds, cross = min(message["time_in_force"], codes.SYSTEM_HOURS_SECONDS), message.get("cross_type", "N")
    terms |= {
        "side": SIDE_WORDS[message["side"]],
        "quantity": message["shares"],
        "price": optional(binary_limit(message["price"])),
        "time_in_force": _SECONDS.get(seconds, "day"),
        "expire": 0 if seconds in _SECONDS else seconds,
        "firm": message["firm"],
        "iso": message.get("iso", "N") != "N",
    }
    is_limit_order = terms["price"] is not None and not (terms.get("peg") or terms.get("imbalance_only"))
    if seconds == codes.MARKET_HOURS_SECONDS and is_limit_order and cross in "NO":
        return terms | {"time_in_force": "day" if cross == "O" else "gtmc"}, "N"
    return terms, cross
