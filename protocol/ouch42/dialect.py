"""OUCH 4.2. An order's id is its token."""

from ...engine.model.prices import MARKET
from .. import codes, ouch42
from ..money import optional, to_decimal, to_units
from ..orders import events
from ..orders.dialect import Dialect, with_death
from ..orders.events import Event
from ..orders.order import Order


def fixed_display(dialect: Dialect, order: Order) -> str:
    """OUCH 4.2 and FLITE spell it alike, and lack the same terms."""
    dialect.refuse(order, "reserve", "reserve_range", "expire_at", "self_match", "self_match_group", "route")
    if order.peg not in ("", "midpoint-fixed") or order.is_market_order() or to_units(order.offset):
        raise dialect.lacks("market order, nor a peg that follows the quote")
    if order.group is not None or order.has_range():
        raise dialect.lacks("discretion" if order.has_range() else "group")
    letter = dialect.display_letter(order)
    if order.trade_now and letter != "N":
        raise dialect.lacks("Trade Now on an order that is not hidden")
    if order.peg and letter == "N":
        return "m" if order.trade_now else "M"
    return "n" if order.trade_now else letter


class Ouch42(Dialect):
    NAME = "OUCH 4.2"

    def enter(self, name: str, order: Order) -> bytes:
        head = (name, codes.SIDES[order.side], order.quantity, order.symbol, order.limit(MARKET))
        terms = (self.seconds(order), order.firm, fixed_display(self, order), "A", "Y" if order.iso else "N")
        return ouch42.EnterOrder(*head, *terms, order.minimum, self.cross_letter(order)).encode()

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        self.keep(
            previous,
            order,
            "quantity",
            "price",
            "time_in_force",
            "expire",
            "display",
            "iso",
            "minimum",
            "post_only",
            "trade_now",
        )
        terms = (self.seconds(order), fixed_display(self, order), "Y" if order.iso else "N", order.minimum)
        return ouch42.ReplaceOrder(name, new_name, order.quantity, order.limit(MARKET), *terms).encode()

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        return ouch42.CancelOrder(name, size).encode()

    def modify(self, name: str, side: str, quantity: int) -> bytes:
        return ouch42.ModifyOrder(name, codes.SIDES[side], quantity).encode()

    def read(self, message: bytes) -> list[Event]:
        reply = ouch42.OUTBOUND.decode(message)
        match reply:
            case ouch42.Accepted():
                side, price = codes.SIDE_WORDS[reply.side], optional(reply.price)
                accepted = events.Accepted(
                    reply.token, side, reply.shares, reply.stock, price, reply.order_reference_number
                )
                return with_death(accepted, reply.shares, reply.order_state)
            case ouch42.Replaced():
                replaced = events.Replaced(
                    reply.token, reply.previous_token, reply.shares, optional(reply.price)
                )
                return with_death(replaced, reply.shares, reply.order_state)
            case ouch42.Canceled() | ouch42.AiqCanceled():
                return [events.Canceled(reply.token, reply.shares, reply.reason)]
            case ouch42.Executed():
                price = to_decimal(reply.price)
                return [
                    events.Executed(
                        reply.token, reply.shares, price, reply.liquidity_flag, reply.match_number
                    )
                ]
            case ouch42.Rejected():
                return [events.Rejected(reply.token, reply.reason)]
            case ouch42.Modified():
                return [events.Modified(reply.token, codes.SIDE_WORDS[reply.side], reply.shares)]
            case ouch42.PriorityUpdate():
                return [events.Reprioritized(reply.token, to_decimal(reply.price))]
            case ouch42.CancelPending():
                return [events.CancelPending(reply.token)]
            case ouch42.CancelReject():
                return [events.CancelRejected(reply.token)]
            case ouch42.BrokenTrade():
                return [events.Broken(reply.token, reply.match_number, reply.reason)]
        return [events.Notice("", reply.describe())]
