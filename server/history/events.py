"""What happened in a recorded day, in one vocabulary for ITCH and LOBSTER."""

from typing import Final

from msgspec import Struct

from ...engine.model.attributes import Cross
from ...engine.model.state import Trading
from ...protocol.codes import CROSS_WORDS
from ...protocol.itch import ItchMessage

# By ITCH's letter: those that a file can record. The ETC is always the venue's own.
CROSSES: Final = {letter: Cross(word) for letter, word in CROSS_WORDS.items() if word != "etc"}


class Event(Struct):
    """As it stands, it says only that a file has been read up to that time."""

    time: int
    symbol: str


class Change(Event):
    """To a displayed order. At one price, orders rank by their number."""

    order: int  # below 0 for shares that the file shows, but never adds
    sign: int
    price: int
    shares: int


class Removed(Change):
    left: int


class Added(Change):
    firm: str = ""  # if it is attributed
    mark: int = 0
    replaces: Removed | None = None


class Executed(Change):
    trade_price: int
    in_cross: bool = False


class Printed(Event):
    """A trade with no displayed order."""

    sign: int  # of the resting order; 0 if the file does not say
    price: int
    shares: int
    in_etc: bool = False


class Unplaced(Event):
    """An execution of an order that the file never adds. ITCH gives a price only if it is not the order's."""

    price: int
    shares: int


class Crossed(Event):
    cross: Cross  # NONE if the file does not say
    price: int
    shares: int
    before: list[Event] = []  # of its symbol, between the bell and itself


class Action(Event):
    trading: Trading
    reason: str


class PriceTest(Event):
    action: int


class Relayed(Event):
    """It changes no book, and goes on the feed as it is."""

    message: ItchMessage


class Remark(Event):
    """For the venue's log."""

    text: str
    is_warning: bool = True


class Ended(Event):
    file: str
