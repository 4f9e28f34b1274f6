"""How the order that a client sent differs from the one that a script asked for, in every term."""

from typing import Any, Final

from msgspec import structs

from ....protocol.orders.dialect import Dialect
from ....protocol.orders.order import Order
from ....protocol.orders.request import Message
from ....protocol.protocols import PROTOCOLS
from ....server.config import Account

_FOR_CROSS: Final = {"opening": "on-open", "closing": "on-close"}
# A client may add these of its own accord.
_OF_THE_PARTY: Final = ("firm", "group", "self_match", "self_match_level", "self_match_group")


def differences(
    asked: Order, message: Message, dialect: Dialect, account: Account, *, firm: str, before_open: bool
) -> list[str]:
    """Both are read from their messages, so that either may be spelt in any way. Raises `Inexpressible`."""
    ours = PROTOCOLS[dialect.name].reader.request(dialect.enter("1", asked)).message
    wanted, sent = [_meant(dialect.order(each)) for each in (ours, message)]
    if not dialect.declines_trade_now(message) and account.trade_now:
        sent["trade_now"] = True
    if not sent["self_match"]:
        sent |= {"self_match": account.self_match, "self_match_level": account.self_match_level}
    sent["firm"] = sent["firm"] or firm
    free = {name for name in _OF_THE_PARTY if wanted[name] in ("", None)}
    free |= {"self_match_level"} if "self_match" in free else set()
    free |= {"trade_now"} if account.trade_now and not wanted["trade_now"] else set()
    free |= {"price"} if wanted["time_in_force"] == "etc" and wanted["price"] is None else set()
    if not before_open and not wanted["cross"]:  # whether it would have waited for the open is moot
        sent["cross"] = sent["cross"].removeprefix("opening")
    if not before_open and (wanted["time_in_force"], sent["time_in_force"]) == ("day", "gtmc"):
        free.add("time_in_force")
    return [
        f"its {name.replace('_', '-')} is {_shown(sent[name])}, not {_shown(value)}"
        for name, value in wanted.items()
        if name not in free and sent[name] != value
    ]


def _meant(order: Order) -> dict[str, Any]:
    """With one spelling for each thing that the venue takes in two."""
    terms = structs.asdict(order)
    is_for_it_alone = order.time_in_force == "ioc" or (order.time_in_force, order.cross) == ("day", "closing")
    if order.cross in _FOR_CROSS and is_for_it_alone and not (order.expire or order.expire_at):
        terms |= {"time_in_force": _FOR_CROSS[order.cross], "cross": ""}
    has_offset = order.peg == "primary" and order.offset != "0" and order.display == "anonymous"
    if order.peg.startswith("midpoint") or order.melo or order.time_in_force == "etc" or has_offset:
        terms["display"] = "hidden"
    if order.reserve >= order.quantity:
        terms |= {"reserve": 0, "reserve_range": 0}
    return terms


def _shown(value: object) -> object:
    return "none" if value in (None, "") else value
