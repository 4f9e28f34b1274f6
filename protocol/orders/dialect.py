"""What each protocol's spelling of an order has to supply, and the spellings that several share."""

from abc import ABC, abstractmethod
from typing import ClassVar, Final

from .. import codes
from ..errors import Inexpressible
from .order import PLAIN, Order
from .reader import Reader
from .request import Message
from .spellings import Terms, with_cross
from .tracker import OpenOrder, Tracker

# Every dialect writes these, or says itself why it cannot.
_COMMON: Final = """
    side quantity symbol price time_in_force display minimum trade_now post_only iso peg offset melo cross
    imbalance_only expire firm self_match_level discretion discretion_peg discretion_offset
"""
# What a replace can change on OUCH and FLITE.
CHANGEABLE: Final = "quantity price time_in_force expire display iso minimum post_only trade_now"
_UNCOMMON: Final = [each for each in Order.__struct_fields__ if each not in _COMMON.split()]
_SECONDS: Final = {
    "day": codes.MARKET_HOURS_SECONDS,
    "gtmc": codes.MARKET_HOURS_SECONDS,
    "extended": codes.SYSTEM_HOURS_SECONDS,
    "ioc": codes.IOC_SECONDS,
    "on-open": codes.IOC_SECONDS,
    "on-close": codes.IOC_SECONDS,
    "etc": codes.ETC_SECONDS,
}


class Dialect(ABC):
    """Writes a client's requests, and reads the order in one back. It knows nothing of sockets."""

    TERMS: ClassVar[tuple[str, ...]]  # the fields of `Order` that it can carry, beside `_COMMON`

    def __init__(self, name: str, title: str, reader: Reader) -> None:
        self.name, self.title = name, title
        self.tracker = Tracker(reader, OpenOrder)  # whoever reads the replies gives them to this
        self._lacking = [(each, getattr(PLAIN, each)) for each in _UNCOMMON if each not in self.TERMS]

    @abstractmethod
    def enter(self, name: str, order: Order) -> bytes: ...

    @abstractmethod
    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        """`request` is an unused id, for a protocol in which a cancel needs its own."""

    def cancels(self, name: str, order: Order, size: int, request: str) -> list[bytes]:
        """All that must be sent for it to take effect."""
        return [self.cancel(name, order, size, request)]

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        raise self.lacks("replace")

    def modify(self, name: str, side: str, quantity: int) -> bytes:
        raise self.lacks("modify")

    def cancel_all(self, request: str, symbol: str, firm: str) -> bytes:
        raise self.lacks("mass cancel")

    def lacks(self, what: str) -> Inexpressible:
        return Inexpressible(f"{self.title} has no {what}")

    def require_terms(self, order: Order) -> None:
        """So a term that is added to `Order` is refused until a dialect lists it."""
        for field, default in self._lacking:
            if getattr(order, field) != default:
                raise self.lacks(f"{field.replace('_', '-')} on an order")

    def time_code(self, order: Order, table: dict[str, str]) -> str:
        if order.time_in_force not in table:
            raise self.lacks(f"time in force {order.time_in_force}")
        return table[order.time_in_force]

    def keep(self, previous: Order, order: Order, changeable: str) -> None:
        free = changeable.split()
        for field in Order.__struct_fields__:
            if field not in free and getattr(previous, field) != getattr(order, field):
                raise self.lacks(f"replace that changes {field.replace('_', '-')}")

    def display_letter(self, order: Order) -> str:
        """The one field in which OUCH 4.2, RASH and FIX name display, Post-Only and more."""
        midpoint = order.peg.startswith("midpoint")
        if order.post_only and (
            order.imbalance_only or order.melo or (order.display == "hidden" and not midpoint)
        ):
            raise self.lacks("Post-Only order of that kind")
        if order.imbalance_only and order.display != "anonymous":
            raise self.lacks("imbalance-only order with that display")
        if order.post_only:
            return "W" if midpoint else "L" if order.display == "attributed" else "P"
        if order.melo:
            return "B" if order.melo == "melo-cb" else "N"
        if order.imbalance_only:
            return "I"
        return "N" if midpoint else {"anonymous": "Y", "attributed": "A", "hidden": "N"}[order.shown_as()]

    def cross_type(self, order: Order) -> str:
        if order.supplemental and order.cross:
            raise self.lacks("Supplemental Order that is flagged for a cross: one field names both")
        return order.cross_type()

    def cross_letter(self, order: Order) -> str:
        """For OUCH 4.2 and RASH, where a day order waits for the open only with the opening flag."""
        cross = self.cross_type(order)
        is_limit_order = order.price is not None and not (order.peg or order.imbalance_only)
        is_day_order = order.time_in_force == "day" and not order.expire
        return "O" if cross == "N" and is_day_order and is_limit_order else cross

    def seconds(self, order: Order) -> int:
        if order.expire >= codes.ON_OPEN_SECONDS - 100:
            raise self.lacks("life of that many seconds")
        return order.expire or _SECONDS[order.time_in_force]

    @abstractmethod
    def terms(self, message: Message) -> tuple[Terms, str]:
        """Of a message that enters an order, and the letter of its cross."""

    def order(self, message: Message) -> Order:
        """Raises `Inexpressible`. What does not bear on how it trades, such as its capacity, is left out."""
        try:
            return Order(**with_cross(*self.terms(message)))
        except (KeyError, ValueError) as problem:
            raise Inexpressible(f"no word of ours stands for {problem}") from None

    def as_replaced(self, entered: Message, replace: Message) -> Message:
        """The message that would enter the replacement, which keeps what it leaves out."""
        return entered | replace

    def declines_trade_now(self, message: Message) -> bool:
        """As against saying nothing, which leaves it to the account."""
        return message.get("trade_now") == "N"
