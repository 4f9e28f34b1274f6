"""An order, and the pieces of it that rest on a book."""

from enum import StrEnum
from typing import TYPE_CHECKING, Final

from .attributes import Attributes, Peg
from .reasons import Liquidity
from .security import Security

if TYPE_CHECKING:
    from .events import Owner
    from .level import Level
    from .pool import PoolSide

MAX_QUANTITY: Final = 999_999


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short-exempt"


class Stay(StrEnum):
    """Why shares remain on another market, when they are not just on their way there and back."""

    NONE = "none"
    UNTIL_FILLED = "book"
    FOR_OPEN = "opening auction"
    FOR_CLOSE = "closing auction"
    FOR_REOPENING = "reopening auction"
    TOO_LATE = "auction, which is past"


class Order:
    """One link of a replace chain. `executed` and `prevented` cover the whole chain."""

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
        self.limit = limit
        self.attributes = attributes
        self.reference = 0
        self.open = quantity
        self.executed = 0
        self.prevented = 0  # shares lost to self-match prevention
        self.chain = 0  # the owner's too: the first link's reference, and the chain's executed value
        self.value = 0
        self.piece: Piece | None = None  # the whole order, or its reserve
        self.extras: Extras | None = None

    def minimum(self) -> int:
        """Rule 4703(e): a minimum falls to the remainder."""
        return min(self.attributes.minimum, self.open)

    def pieces(self) -> list["Piece"]:
        """In the order in which a size reduction takes from them: the reserve, the newest, what is away."""
        pieces = [] if self.piece is None else [self.piece]
        extras = self.extras
        if extras is None:
            return pieces
        pieces += extras.shown[::-1]
        return pieces if extras.away is None else [*pieces, extras.away]

    def away(self) -> "Piece | None":
        """Its shares that have left the book for another market."""
        return None if self.extras is None else self.extras.away

    def routed(self) -> int:
        """Those of them that no cancel can reach."""
        return 0 if self.extras is None else self.extras.routed

    def excess(self, intended: int) -> int:
        """The open shares that must go, if it is to execute at most `intended` in all."""
        return self.open - max(0, intended - self.executed)

    def limit_as_entered(self) -> int:
        return self.limit if self.extras is None else self.extras.entered_limit or self.limit

    def reprice(self, limit: int) -> None:
        """A rule gives it another limit on entry."""
        self.ensure_extras().entered_limit = self.limit
        self.limit = limit

    def respecify(self, limit: int) -> None:
        """A change in place names another limit, at which it works as it did."""
        if limit != self.limit_as_entered():
            self.ensure_extras().entered_limit = limit

    def only_adds(self) -> bool:
        """Whether it is a reserve order that has posted (R10)."""
        extras = self.extras
        return extras is not None and (extras.has_posted or extras.pieces_posted != 0)

    def came_in_halt(self) -> bool:
        return self.extras is not None and self.extras.in_halt

    def ensure_extras(self) -> "Extras":
        if self.extras is None:
            self.extras = Extras()
        return self.extras


class Extras:
    """State that most orders never need, and so do not pay for."""

    def __init__(self) -> None:
        self.shown: list[Piece] = []  # a reserve order's displayed pieces, oldest first
        self.pieces_posted = 0
        self.has_posted = False  # a reserve order, which from then on never takes
        self.piece_pending = False
        self.updates = 0  # reprices and refreshes
        self.collar = 0
        self.has_pegged = False  # it has had a quote to peg to
        self.band = 0  # the price band at which it rests, if it is repriced more than once
        self.quote = 0  # the other side's best price at that time
        self.entered_limit = 0  # if a rule has given it another
        self.expires = 0
        self.in_halt = False  # it rests as it came, and has yet to meet the market
        self.cancel_pending = False
        self.change_pending = False  # a request for it waits until after the Opening Cross
        self.queue: PoolSide | None = None  # its place among M-ELO or ETC orders
        self.slot = 0
        self.rank = 0
        self.ineligible = False
        self.has_routed = False  # its strategy has had its turn
        self.clears_to = 0  # our own quote, if a MOPB order must take it on its return
        self.away: Piece | None = None
        self.routed = 0  # of that piece; the rest of it waits here for them
        self.returns_at = 0  # 0 if no answer is on its way
        self.stay = Stay.NONE
        self.venue = ""  # of its latest fill there
        self.owed_cancel = ""  # the kind of a cancel that waits for them; then its reason and size to leave
        self.owed_why = ""
        self.owed_size = 0


class Piece:
    """Shares of an order with one price and one place in time."""

    def __init__(self, order: Order, shares: int, reference: int) -> None:
        attributes = order.attributes
        self.order = order
        self.shares = shares
        self.reference = reference  # its timestamp, and the number under which the feed shows it
        self.price = 0  # where it is ranked
        self.shown_price = 0  # where it is displayed; 0 if it is not
        self.liquidity = Liquidity.ADDED  # the flag that it earns as the maker
        self.level: Level | None = None
        self.ahead: Piece | None = None
        self.behind: Piece | None = None
        self.pegged = not attributes.plain and attributes.peg is not Peg.NONE
        self.is_reserve = False
        self.follows = False
        # Whether it counts in crosses and their indicators.
        self.counted = attributes.minimum == 0 and not attributes.is_midpoint_post_only()


def entered(order: Order) -> int:
    """Sorts orders oldest first."""
    return order.reference
