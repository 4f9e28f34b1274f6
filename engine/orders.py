"""An order, and the pieces of it that rest on the book."""

from enum import StrEnum
from typing import TYPE_CHECKING, Final

from .attributes import Attributes
from .security import Security

if TYPE_CHECKING:
    from .book import Level
    from .events import Owner

MAX_QUANTITY: Final = 999_999


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short-exempt"


class Order:
    """One link of a replace chain. `quantity` and `executed` cover the whole chain."""

    def __init__(
        self,
        owner: "Owner",
        key: int,
        label: bytes,
        security: Security,
        side: Side,
        quantity: int,
        limit: int,
        attributes: Attributes,
    ) -> None:
        self.owner = owner
        self.key = key  # `key` and `label` are the owner's; the engine never reads them
        self.label = label
        self.security = security
        self.side = side
        self.sign = 1 if side is Side.BUY else -1
        self.quantity = quantity
        self.limit = limit
        self.attributes = attributes
        self.reference = 0
        self.open = quantity
        self.executed = 0
        self.piece: Piece | None = None


class Piece:
    """Shares of an order with one price and one place in time."""

    def __init__(self, order: Order, shares: int, reference: int) -> None:
        self.order = order
        self.shares = shares
        self.reference = reference  # the number under which the feed shows it
        self.price = 0  # where it is ranked
        self.shown_price = 0  # where it is displayed; 0 if it is not
        self.level: Level | None = None
        self.ahead: Piece | None = None
        self.behind: Piece | None = None
