"""An order in OUCH 4.2: written for a client, and read back."""

from typing import Final

from ...engine.model.prices import MARKET
from .. import codes, ouch42
from ..money import to_units
from ..orders.dialect import CHANGEABLE, Dialect
from ..orders.order import Order
from ..orders.request import Message
from ..orders.spellings import DISPLAYS, Terms, in_seconds, require


def fixed_display(dialect: Dialect, order: Order) -> str:
    """OUCH 4.2 and FLITE spell it alike, and lack the same terms."""
    if order.is_plain():
        return "Y"
    dialect.require_terms(order)
    if order.peg not in ("", "midpoint-fixed") or order.is_market_order() or to_units(order.offset):
        raise dialect.lacks("market order, nor a peg that follows the quote")
    if order.has_range():
        raise dialect.lacks("discretion")
    letter = dialect.display_letter(order)
    if order.trade_now and letter != "N":
        raise dialect.lacks("Trade Now on an order that is not hidden")
    if order.peg and letter == "N":
        return "m" if order.trade_now else "M"
    return "n" if order.trade_now else letter


class Ouch42(Dialect):
    TERMS = ("supplemental",)

    def enter(self, name: str, order: Order) -> bytes:
        head = (name, codes.SIDES[order.side], order.quantity, order.symbol, order.limit(MARKET))
        terms = (self.seconds(order), order.firm, fixed_display(self, order), "A", "Y" if order.iso else "N")
        return ouch42.EnterOrder(*head, *terms, order.minimum, self.cross_letter(order)).encode()

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        self.keep(previous, order, CHANGEABLE)
        terms = (self.seconds(order), fixed_display(self, order), "Y" if order.iso else "N", order.minimum)
        return ouch42.ReplaceOrder(name, new_name, order.quantity, order.limit(MARKET), *terms).encode()

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        return ouch42.CancelOrder(name, size).encode()

    def modify(self, name: str, side: str, quantity: int) -> bytes:
        return ouch42.ModifyOrder(name, codes.SIDES[side], quantity).encode()

    def terms(self, message: Message) -> tuple[Terms, str]:
        require(message["price"], "its price of 0 would be read as none")
        terms = {"symbol": message["stock"], "minimum": message["minimum_quantity"]}
        terms |= DISPLAYS[message["display"]]
        return in_seconds(message, terms | ({"peg": "midpoint-fixed"} if "peg" in terms else {}))

    def as_replaced(self, entered: Message, replace: Message) -> Message:
        """The opening flag is part of the Market Hours time in force, and goes with it."""
        waited = (entered["cross_type"], entered["time_in_force"]) == ("O", codes.MARKET_HOURS_SECONDS)
        is_unflagged = waited and replace["time_in_force"] != entered["time_in_force"]
        return entered | replace | ({"cross_type": "N"} if is_unflagged else {})


DIALECT: Final = Ouch42
