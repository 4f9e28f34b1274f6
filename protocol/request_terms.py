"""A client's order, read back from its message into the rulebook's words."""

import datetime
from typing import Any, Final

from ..engine.model.times import MILLISECOND
from . import codes
from .codes import FIX_SIDE_WORDS, SIDE_WORDS
from .errors import Inexpressible
from .fix import codec, tags
from .money import optional, to_decimal, to_units
from .orders.limits import binary_limit, text_limit
from .orders.order import EPOCH, Order

Message = dict[str, Any]  # decoded
Terms = dict[str, Any]  # the fields of an `Order`

_OUCH_TIMES: Final = {"0": "day", "5": "extended", "3": "ioc", "6": "day", "E": "etc"}
_FIX_TIMES: Final = _OUCH_TIMES | {"1": "extended", "A": "extended", "2": "on-open", "7": "on-close"}
_FLITE_TIMES: Final = {"0": "day", "1": "extended", "6": "extended", "3": "ioc", "4": "ioc", "E": "etc"}
_SECONDS: Final = {
    codes.IOC_SECONDS: "ioc",
    codes.ON_OPEN_SECONDS: "on-open",
    codes.ON_CLOSE_SECONDS: "on-close",
    codes.ETC_SECONDS: "etc",
    codes.MARKET_HOURS_SECONDS: "day",
    codes.SYSTEM_HOURS_SECONDS: "extended",
}
_PEGS: Final = {
    "": "",
    "N": "",
    "L": "",
    "M": "midpoint",
    "m": "midpoint-fixed",
    "R": "primary",
    "P": "market",
    "Q": "market-maker",
}
_DISPLAY_TAGS: Final = ("display_price", "display_exec_inst", "display_peg_difference")
_CROSSES: Final = {"O": "opening", "C": "closing", "H": "halt"}
_DISPLAYS: Final[dict[str, Terms]] = {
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
_STRATEGIES: Final[dict[str, Terms]] = {"": {}, "*": {}, "N": {"self_match": "off"}} | {
    letter: {"self_match": strategy, "self_match_level": level}
    for level, letters in codes.STRATEGY_LETTERS.items()
    for letter, strategy in zip(letters, codes.STRATEGIES, strict=True)
}


def read_order(protocol: str, message: Message) -> Order:
    """Raises `Inexpressible`. What does not bear on how it trades, such as its capacity, is left out."""
    try:
        terms, cross = _READERS[protocol](message)
        # RASH and FIX ignore the opening flag once the open is past, and have a time in force for On Open.
        if protocol in ("rash", "fix") and (cross, terms["time_in_force"]) == ("O", "ioc"):
            return Order(**_with_cross(terms | {"cross": "opening"}, "N"))
        return Order(**_with_cross(terms, cross))
    except codec.Invalid:
        raise Inexpressible("a number or a time in it cannot be read") from None
    except (KeyError, ValueError) as problem:
        raise Inexpressible(f"no word of ours stands for {problem}") from None


def as_replaced(protocol: str, entered: Message, replace: Message) -> Message:
    """The message that would enter the replacement, which keeps what it leaves out."""
    if protocol == "flite":
        if replace.get("ord_type") != "2":
            replace = {"price": "0"} | replace
        asks_trade_now = "B" in entered.get("exec_inst", "") + replace.get("exec_inst", "")
        iso = replace.get("exec_inst", "").replace("B", "")
        if not iso and _may_keep_place(entered, replace):
            iso = entered.get("exec_inst", "").replace("B", "").strip()
        return entered | replace | {"exec_inst": iso + " B" * asks_trade_now}
    if protocol != "fix":
        options = entered.get("options", {}) | replace.get("options", {})
        waited = (entered["cross_type"], entered["time_in_force"]) == ("O", codes.MARKET_HOURS_SECONDS)
        # On OUCH 4.2 the opening flag is part of that time in force, and goes with it.
        unflagged = (
            {"cross_type": "N"} if waited and replace["time_in_force"] != entered["time_in_force"] else {}
        )
        return (
            entered | replace | unflagged | {"options": options, "side": options.get("side", entered["side"])}
        )
    old, new = entered.get("exec_inst", "").split(), replace.get("exec_inst", "").split()
    new += [code for group in ("NMPRQ", "Bb") if not set(new) & set(group) for code in old if code in group]
    changes = {name: replace[name] for name in ("order_qty", "max_floor", *_DISPLAY_TAGS) if name in replace}
    return entered | changes | {"price": replace.get("price", "0"), "exec_inst": " ".join(new)}


def declines_trade_now(message: Message) -> bool:
    """As against saying nothing, which leaves it to the account."""
    said = (message.get("options") or message).get("trade_now")
    return said == "N" or "b" in message.get("exec_inst", "").split()


def _may_keep_place(entered: Message, replace: Message) -> bool:
    """On FLITE. Such a change leaves an ISO one."""
    before, after = (read_order("flite", each) for each in (entered, entered | replace))
    same_display = replace.get("display_inst", entered["display_inst"]) == entered["display_inst"]
    return same_display and after.price == before.price and after.quantity <= before.quantity


def _with_cross(terms: Terms, letter: str) -> Terms:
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
    return terms | {"cross": _CROSSES[letter]}


def _implied_display(given: str, implied: str) -> str:
    if given == "anonymous":
        raise Inexpressible(f"an order of its type would be sent as {implied}")
    return "anonymous" if given == implied else given


def _range(price: int, peg: str, offset: int) -> Terms:
    terms = {"discretion": optional(binary_limit(price)), "discretion_peg": _PEGS[peg]}
    return terms | ({"discretion_offset": to_decimal(offset)} if offset else {})


def _offset(units: int) -> Terms:
    return {"offset": to_decimal(units)} if units else {}


def _route(given: str) -> Terms:
    if given != given.upper() or not (given or "A").isalnum():
        raise Inexpressible("its route would be read as another")
    return {} if given in ("", "INET") else {"route": given}


def _require(condition: object, otherwise: str) -> None:
    """For what the venue rejects, and our words would show as sound."""
    if not condition:
        raise Inexpressible(otherwise)


def _ouch50(message: Message) -> tuple[Terms, str]:
    options = message.get("options", {})
    _require(message["price"], "its price of 0 would be read as none")
    _require(message["time_in_force"] != "6" or options.get("expire_time"), "it has no ExpireTime")
    _require(message["display"] in ("Y", "A", "N"), "its Display is not one of OUCH 5.0's")
    _require(options.get("handle_inst") in (None, "", "I", "B"), "no word stands for its HandleInst")
    terms = {
        "side": SIDE_WORDS[message["side"]],
        "quantity": message["quantity"],
        "symbol": message["symbol"],
        "price": optional(binary_limit(message["price"])),
        "time_in_force": _OUCH_TIMES[message["time_in_force"]],
        "expire": options.get("expire_time", 0) if message["time_in_force"] == "6" else 0,
        "iso": message["iso"] == "Y",
        "reserve": options.get("max_floor", 0),
        "reserve_range": options.get("random_reserves", 0),
        "minimum": options.get("min_qty", 0),
        "trade_now": options.get("trade_now") == "Y",
        "post_only": options.get("post_only") == "P",
        "peg": _PEGS[options.get("price_type", "")],
        "firm": options.get("firm", ""),
        "group": options.get("group_id"),
        "self_match_group": options.get("aiq_group_id", ""),
    }
    terms |= _route(options.get("route", ""))
    terms |= _range(
        options.get("discretion_price", 0),
        options.get("discretion_price_type", ""),
        options.get("discretion_peg_offset", 0),
    )
    letters = (message["display"], options.get("handle_inst") or "Y")
    terms |= _DISPLAYS[letters[0]] | _DISPLAYS[letters[1]] | _STRATEGIES[options.get("aiq_strategy", "")]
    return terms | _offset(options.get("peg_offset", 0)), message["cross_type"]


def _in_seconds(message: Message, terms: Terms) -> tuple[Terms, str]:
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


def _ouch42(message: Message) -> tuple[Terms, str]:
    _require(message["price"], "its price of 0 would be read as none")
    terms = {"symbol": message["stock"], "minimum": message["minimum_quantity"]} | _DISPLAYS[
        message["display"]
    ]
    return _in_seconds(message, terms | ({"peg": "midpoint-fixed"} if "peg" in terms else {}))


def _signed(message: Message, peg: str) -> int:
    return int(message[f"{peg}_difference"]) * (-1 if message[f"{peg}_sign"] == "-" else 1)


def _rash(message: Message) -> tuple[Terms, str]:
    terms = {
        "symbol": message["symbol"],
        "minimum": message["min_qty"],
        "reserve": message["max_floor"],
        "reserve_range": message["random_reserve"],
        "trade_now": message["trade_now"] == "B",
        "peg": _PEGS[message["peg_type"]],
    }
    offset = _offset(_signed(message, "peg"))
    terms |= _range(
        message["discretion_price"], message["discretion_peg_type"], _signed(message, "discretion_peg")
    )
    return _in_seconds(message, terms | offset | _route(message["route"]) | _DISPLAYS[message["display"]])


def _number(message: Message, name: str, places: int = 0) -> int:
    """As the venue reads it, times 10**places."""
    number = codec.decimal({tags.PRICE: message.get(name, "0")}, tags.PRICE, places)
    if number is None or number < 0:
        raise Inexpressible(f"its {name} is negative, or too fine")
    return number


def _any_fix(message: Message) -> Terms:
    instructions = message.get("exec_inst", "").split()
    _require(set(instructions) <= set("NMPRQfyBb"), "no word stands for its ExecInst")
    _require(message["ord_type"] in ("1", "2", "P"), "no word stands for its OrdType")
    return {
        "side": FIX_SIDE_WORDS[message["side"]],
        "quantity": _number(message, "order_qty"),
        "symbol": message["symbol"],
        "price": optional(text_limit(_number(message, "price", 4))),
        "minimum": _number(message, "min_qty"),
        "iso": "f" in instructions or "y" in instructions,
        "trade_now": "B" in instructions,
        "firm": message.get("client_id", "").strip(),
    }


def _flite(message: Message) -> tuple[Terms, str]:
    lasting = message.get("time_in_force", "0")
    _require(message["ord_type"] != "P", "FLITE has no such OrdType")
    seconds = int(lasting) if codec.is_number(lasting) and int(lasting) in codes.FLITE_SECONDS else 0
    terms = _any_fix(message) | {
        "time_in_force": "day" if seconds else _FLITE_TIMES[lasting],
        "expire": seconds,
    }
    if lasting == "4" and terms["minimum"] != terms["quantity"]:
        raise Inexpressible("a Fill or Kill order without its minimum would be read as an IOC")
    terms |= _DISPLAYS[message["display_inst"]]
    return terms | ({"peg": "midpoint-fixed"} if "peg" in terms else {}), message.get("cross_trade_flag", "N")


def _fix(message: Message) -> tuple[Terms, str]:
    instructions, lasting = message.get("exec_inst", "").split(), message.get("time_in_force", "0")
    terms = _any_fix(message) | {
        "time_in_force": _FIX_TIMES[lasting],
        "reserve": _number(message, "max_floor"),
        "reserve_range": _number(message, "display_range"),
        "peg": _PEGS[next((code for code in instructions if code in "MPRQI"), "")],
        "group": int(message["group_id"]) if "group_id" in message else None,
    }
    terms |= _route(message.get("exec_broker", ""))
    if lasting == "6":
        since_1970 = codec.read_time({tags.EXPIRE_TIME: message["expire_time"]}, tags.EXPIRE_TIME)
        terms["expire_at"] = EPOCH + datetime.timedelta(milliseconds=since_1970 // MILLISECOND)
    offset = to_units(message.get("peg_difference", "0"))
    if message.keys() & _DISPLAY_TAGS:  # they give the resting price, and the order's own tags its range
        terms |= _range(to_units(terms["price"] or 0), "N", offset) | {"discretion_peg": terms["peg"]}
        terms["price"] = optional(to_units(message.get("display_price", "0")))
        terms["peg"] = _PEGS[message.get("display_exec_inst", "")]
        offset = to_units(message.get("display_peg_difference", "0"))
    terms |= _offset(offset) | _DISPLAYS[message.get("display_inst", "Y")]
    _require(message["ord_type"] != "P" or terms["peg"] or terms.get("discretion_peg"), "it names no peg")
    return terms, message.get("cross_trade_flag", "N")


_READERS: Final = {"ouch": _ouch50, "ouch42": _ouch42, "rash": _rash, "fix": _fix, "flite": _flite}
