"""Whether the words for a request would send that request again, as far as the venue can tell."""

from contextlib import suppress
from decimal import Decimal
from typing import Final

from ....protocol import codes
from ....protocol.fix import codec, tags
from ....protocol.orders.limits import binary_limit
from ....protocol.protocols import FIX_PROTOCOLS
from ...orders.verbatim import Verbatim

_LONGEST: Final = 32  # of a value that the venue takes unread
_UNREAD: Final = {
    *("cl_ord_id", "sub_id", "locate_broker"),
    *(tags.ACCOUNT, tags.SENDER_SUB_ID, tags.TARGET_SUB_ID, tags.RULE_80A, tags.TRANSACT_TIME, tags.TEXT),
}
# Values that mean what it means to leave the field out.
_AS_IF_ABSENT: Final = {
    "capacity": ("P", "R", "O"),
    "customer_type": ("", "N"),
    "shares_located": ("Y", "N"),
    "route": ("", "INET"),
    "price_type": ("L",),
    **dict.fromkeys(("peg_type", "peg_sign", "discretion_peg_type", "discretion_peg_sign"), ("",)),
    tags.HANDL_INST: ("1",),
    tags.TIME_IN_FORCE: ("0",),
    tags.DISPLAY_INST: ("Y",),
    tags.EXEC_BROKER: ("INET",),
    **dict.fromkeys((tags.CROSS_TRADE_FLAG, tags.CUSTOMER_TYPE), ("N",)),
    **dict.fromkeys((tags.MIN_QTY, tags.MAX_FLOOR, tags.DISPLAY_RANGE, tags.PEG_DIFFERENCE), ("0",)),
}
_NUMBERS: Final = (
    *(tags.ORDER_QTY, tags.MIN_QTY, tags.MAX_FLOOR, tags.DISPLAY_RANGE),
    *(tags.PRICE, tags.PEG_DIFFERENCE, tags.DISPLAY_PRICE, tags.DISPLAY_PEG_DIFFERENCE),
)
# A time in force that names a cross is the same as that cross's flag with this time in force (L4).
_FOR_CROSS: Final = {
    ("fix", "7"): ("C", "3"),
    ("fix", "2"): ("O", "2"),  # a flagged IOC is not the same: it loses its flag after the open
    ("rash", str(codes.ON_CLOSE_SECONDS)): ("C", "0"),
    ("rash", str(codes.ON_OPEN_SECONDS)): ("O", str(codes.ON_OPEN_SECONDS)),
    **{(each, "E"): ("A", "E") for each in ("ouch", *FIX_PROTOCOLS)},
    **{(each, str(codes.ETC_SECONDS)): ("A", str(codes.ETC_SECONDS)) for each in ("ouch42", "rash")},
}
_EXTENDED: Final = {"fix": ("1", "5", "A"), "flite": ("1", "6")}


def are_alike(protocol: str, one: Verbatim, other: Verbatim, inherited: dict[str, str]) -> bool:
    """In doubt they are not. `inherited` has the options that an OUCH 5.0 replace may leave out."""
    return _gist(protocol, one, inherited) == _gist(protocol, other, inherited)


def _gist(protocol: str, request: Verbatim, inherited: dict[str, str]) -> tuple[str, dict[str, str]]:
    fields = inherited | request.fields
    if protocol in FIX_PROTOCOLS:
        fields = _in_one_spelling(protocol, request.kind, fields)
    elif protocol != "rash" and "price" in fields:
        fields["price"] = str(binary_limit(int(fields["price"])))
    time, flag = (
        (tags.TIME_IN_FORCE, tags.CROSS_TRADE_FLAG)
        if protocol in FIX_PROTOCOLS
        else ("time_in_force", "cross_type")
    )
    cross, same = _FOR_CROSS.get((protocol, fields.get(time, "")), ("", ""))
    if cross and fields.get(flag, cross) == cross:
        fields |= {flag: cross, time: same}
    return request.kind.removesuffix("WithCross"), {
        name: value
        for name, value in fields.items()
        if value not in _AS_IF_ABSENT.get(name, ()) and not (name in _UNREAD and 0 < len(value) <= _LONGEST)
    }


def _in_one_spelling(protocol: str, kind: str, given: dict[str, str]) -> dict[str, str]:
    if kind == "F":
        return {tag: given.get(tag, "") for tag in (tags.SYMBOL, tags.SIDE)}
    fields = {tag: value for tag, value in given.items() if tag in tags.NAMES}
    for tag in fields.keys() & _NUMBERS:
        fields[tag] = (
            f"{Decimal(fields[tag]).normalize():f}" if codec.is_decimal(fields[tag]) else fields[tag]
        )
    if tags.EXEC_INST in fields:
        fields[tags.EXEC_INST] = " ".join(sorted(fields[tags.EXEC_INST].split()))
    if fields.get(tags.TIME_IN_FORCE) in _EXTENDED[protocol]:
        fields[tags.TIME_IN_FORCE] = "1"
    with suppress(codec.Invalid):
        fields[tags.EXPIRE_TIME] = str(codec.read_time(fields, tags.EXPIRE_TIME))
    is_short = codes.FIX_SIDE_WORDS.get(fields.get(tags.SIDE, ""), "").startswith("short")
    if not (is_short and (protocol, kind) == ("fix", "D")):
        fields.pop(tags.LOCATE_REQD, None)
    return fields
