"""What each protocol's translation has to supply, and the spellings that several share."""

from abc import ABC, abstractmethod
from typing import ClassVar, Final

from .. import codes
from ..errors import Inexpressible
from .events import Canceled, Event
from .order import Order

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
    """Requests to messages, and messages to events. It knows nothing of sockets or sessions."""

    NAME: ClassVar[str]

    @abstractmethod
    def enter(self, name: str, order: Order) -> bytes: ...

    @abstractmethod
    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        """`request` is an unused id, for a protocol in which a cancel needs its own."""

    def cancels(self, name: str, order: Order, size: int, request: str) -> list[bytes]:
        """All that must be sent for it to take effect."""
        return [self.cancel(name, order, size, request)]

    @abstractmethod
    def read(self, message: bytes) -> list[Event]: ...

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        raise self.lacks("replace")

    def note_replace(self, name: str, new_name: str) -> None:  # noqa: B027
        """For a reader of another client's session, where an answer may not name the replace."""

    def modify(self, name: str, side: str, quantity: int) -> bytes:
        raise self.lacks("modify")

    def cancel_all(self, request: str, symbol: str, firm: str) -> bytes:
        raise self.lacks("mass cancel")

    def lacks(self, what: str) -> Inexpressible:
        return Inexpressible(f"{self.NAME} has no {what}")

    def refuse(self, order: Order, *fields: str) -> None:
        for field in fields:
            if getattr(order, field) not in (None, "", 0):
                raise self.lacks(f"{field.replace('_', '-')} on an order")

    def time_code(self, order: Order, table: dict[str, str]) -> str:
        if order.time_in_force not in table:
            raise self.lacks(f"time in force {order.time_in_force}")
        return table[order.time_in_force]

    def keep(self, previous: Order, order: Order, *changeable: str) -> None:
        for field in Order.__struct_fields__:
            if field not in changeable and getattr(previous, field) != getattr(order, field):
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


def with_death(acknowledged: Event, quantity: int, state: str) -> list[Event]:
    return (
        [acknowledged, Canceled(acknowledged.id, quantity, "I")]
        if state == "D" and quantity
        else [acknowledged]
    )
