"""RASH 1.1. An order's id is its token."""

from typing import Any, Final

from .. import codes, rash
from ..money import optional, to_decimal, to_units
from ..orders import events
from ..orders.dialect import Dialect
from ..orders.events import Event
from ..orders.order import Order

_FOR_CROSS: Final = {"on-open": codes.ON_OPEN_SECONDS, "on-close": codes.ON_CLOSE_SECONDS}


def peg_letter(dialect: Dialect, order: Order) -> str:
    """RASH and FIX spell it alike, and lack the same terms."""
    dialect.refuse(order, "self_match", "self_match_group", "supplemental")
    if order.peg == "midpoint-fixed" or order.cross == "halt":
        raise dialect.lacks("midpoint peg that is priced once" if order.peg else "flag for the Halt Cross")
    return codes.PEG_LETTERS.get(order.peg, "N")


class Rash(Dialect):
    NAME = "RASH"

    def enter(self, name: str, order: Order) -> bytes:
        self.refuse(order, "expire_at")
        if order.group is not None:
            raise self.lacks("group")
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

    def read(self, message: bytes) -> list[Event]:
        reply = rash.OUTBOUND.decode(message)
        match reply:
            case rash.Accepted():
                side, price = codes.SIDE_WORDS[reply.side], optional(reply.price)
                return [
                    events.Accepted(
                        reply.token, side, reply.shares, reply.symbol, price, reply.order_reference_number
                    )
                ]
            case rash.Canceled():
                return [events.Canceled(reply.token, reply.shares, reply.reason)]
            case rash.Executed() if not isinstance(reply, rash.TradeCorrection):
                price = to_decimal(reply.price)
                return [
                    events.Executed(
                        reply.token, reply.shares, price, reply.liquidity_flag, reply.match_number
                    )
                ]
            case rash.Rejected():
                return [events.Rejected(reply.token, reply.reason)]
            case rash.BrokenTrade():
                return [events.Broken(reply.token, reply.match_number, reply.reason)]
        return [events.Notice("", reply.describe())]
