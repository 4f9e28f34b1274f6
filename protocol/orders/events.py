"""What the venue says of an order, in one vocabulary. Codes are the protocol's own."""

from decimal import Decimal
from typing import Final

from msgspec import Struct


class Event(Struct, frozen=True):
    id: str  # as `enter` or `replace` returned it; empty if the event is about no order


class Accepted(Event, frozen=True):
    side: str
    quantity: int  # open
    symbol: str
    price: Decimal | None
    reference: int


class Replaced(Event, frozen=True):
    previous: str
    quantity: int  # open
    price: Decimal | None


class Executed(Event, frozen=True):
    quantity: int
    price: Decimal
    liquidity: str
    match: int


class Canceled(Event, frozen=True):
    """Also made for an order that is accepted dead, of which OUCH says no more."""

    quantity: int  # taken off
    reason: str


class Rejected(Event, frozen=True):
    code: str


class Modified(Event, frozen=True):
    side: str
    quantity: int  # open


class Replenished(Event, frozen=True):
    """OUCH 5.0 only."""

    quantity: int
    price: Decimal | None  # None at the order's limit


class Repriced(Event, frozen=True):
    """OUCH 5.0 only."""

    price: Decimal


class Reprioritized(Event, frozen=True):
    """OUCH and FLITE only."""

    price: Decimal


class CancelPending(Event, frozen=True):
    pass


class CancelRejected(Event, frozen=True):
    pass


class Broken(Event, frozen=True):
    match: int
    reason: str


class Notice(Event, frozen=True):
    """Any other message, such as the start of the day."""

    message: dict[str, object]


ANSWERS: Final = (Accepted, Replaced, Rejected)  # of a request that takes an id
