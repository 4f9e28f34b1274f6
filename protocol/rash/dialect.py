"""An order in RASH 1.1: written for a client, and read back."""

from typing import Any, Final

from .. import codes, rash
from ..money import to_units
from ..orders.dialect import Dialect
from ..orders.order import Order
from ..orders.request import Message
from ..orders.spellings import DISPLAYS, PEGS, Terms, in_seconds, offset_terms, range_terms, route_terms

_FOR_CROSS: Final = {"on-open": codes.ON_OPEN_SECONDS, "on-close": codes.ON_CLOSE_SECONDS}


def peg_letter(dialect: Dialect, order: Order) -> str:
    """RASH and FIX spell it alike, and lack the same terms."""
    if order.is_plain():
        return "N"
    dialect.require_terms(order)
    if order.peg == "midpoint-fixed" or order.cross == "halt":
        raise dialect.lacks("midpoint peg that is priced once" if order.peg else "flag for the Halt Cross")
    return codes.PEG_LETTERS.get(order.peg, "N")


def flagged_ioc(terms: Terms, cross: str) -> tuple[Terms, str]:
    """RASH and FIX ignore the opening flag once the open is past, and have a time in force for On Open."""
    return (
        (terms | {"cross": "opening"}, "N")
        if (cross, terms["time_in_force"]) == ("O", "ioc")
        else (terms, cross)
    )


def _signed(message: Message, peg: str) -> int:
    return int(message[f"{peg}_difference"]) * (-1 if message[f"{peg}_sign"] == "-" else 1)


class Rash(Dialect):
    TERMS = ("reserve", "reserve_range", "route")

    def enter(self, name: str, order: Order) -> bytes:
        peg, cross, offset = peg_letter(self, order), self.cross_letter(order), to_units(order.offset)
        fields: dict[str, Any] = {
            "token": name,
            "side": codes.SIDES[order.side],
            "shares": order.quantity,
            "symbol": order.symbol,
            "price": order.limit(0),
            "time_in_force": _FOR_CROSS.get(order.time_in_force) or self.seconds(order),
            "firm": order.firm,
            "display": self.display_letter(order),
            "min_qty": order.minimum,
            "max_floor": order.reserve,
            "peg_type": "P" if order.price is None and peg == "N" and cross not in "EA" else peg,
            "peg_sign": "-" if offset < 0 else "+",
            "peg_difference": abs(offset),
            "discretion_price": to_units(order.discretion or 0),
            "discretion_peg_type": codes.PEG_LETTERS.get(order.discretion_peg, "N"),
            "discretion_peg_sign": "-" if to_units(order.discretion_offset) < 0 else "+",
            "discretion_peg_difference": abs(to_units(order.discretion_offset)),
            "random_reserve": order.reserve_range,
            "route": order.route or "INET",
            "trade_now": "B" if order.trade_now else "",
        }
        if cross == "N" and not order.iso:
            return rash.EnterOrder(**fields).encode()
        return rash.EnterOrderWithCross(**fields, iso="Y" if order.iso else "N", cross_type=cross).encode()

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        return rash.CancelOrder(name, size).encode()

    def terms(self, message: Message) -> tuple[Terms, str]:
        terms = {
            "symbol": message["symbol"],
            "minimum": message["min_qty"],
            "reserve": message["max_floor"],
            "reserve_range": message["random_reserve"],
            "trade_now": message["trade_now"] == "B",
            "peg": PEGS[message["peg_type"]],
        }
        offset = offset_terms(_signed(message, "peg"))
        terms |= range_terms(
            message["discretion_price"], message["discretion_peg_type"], _signed(message, "discretion_peg")
        )
        terms |= offset | route_terms(message["route"]) | DISPLAYS[message["display"]]
        return flagged_ioc(*in_seconds(message, terms))


DIALECT: Final = Rash
