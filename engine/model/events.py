"""The event vocabulary: what an engine tells an order's owner, and what it tells everyone.

Events are calls, not objects, because that measured several times faster. The engine's state is
already updated when a call is made, and the receiver must not call back into the engine.
As they stand, `Owner` and `Feed` hear nothing, so an engine can run by itself.
"""

from enum import StrEnum

from .attributes import Cross, Prevention
from .orders import Order, Piece
from .reasons import Cancel, Liquidity
from .security import Security
from .state import Halt


class OrderState(StrEnum):
    LIVE = "live"
    SLID = "slid"  # live, and hidden at its ranked price to comply with Regulation NMS
    DEAD = "dead"  # accepted and cancelled in one step; nothing follows


class Origin(StrEnum):
    """Why a piece appears on the feed."""

    ENTERED = "entered"
    REPLENISHED = "replenished"
    REPLENISHED_REPRICED = "replenished-repriced"


class Indicator:
    """An order imbalance indicator. `imbalance` is positive for a surplus of buyers."""

    def __init__(self, cross: Cross, paired: int, imbalance: int, reference: int) -> None:
        self.cross = cross
        self.paired = paired
        self.imbalance = imbalance
        self.reference = reference  # 0 if there is too little interest to compute one
        self.near = 0
        self.far = 0


class Owner:
    """Hears about its own orders. An order is finished once `order.open` is 0."""

    def accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        """The first event of every order. `previous` is the order that it replaces, now finished."""

    def executed(self, order: Order, shares: int, price: int, liquidity: Liquidity, match: int) -> None: ...

    def canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        """`shares` were taken off; the order may live on."""

    def prevented(
        self, order: Order, shares: int, overlap: int, price: int, liquidity: Liquidity, strategy: Prevention
    ) -> None:
        """`shares` were taken off, so that `overlap` shares would not trade with the same party."""

    def modified(self, order: Order) -> None: ...

    def replenished(self, piece: Piece, why: str) -> None:
        """A reserve order shows a new piece, other than its first."""

    def repriced(self, piece: Piece, why: str) -> None:
        """A piece rests at another price than its owner was last told."""

    def reprioritized(self, piece: Piece, price: int, why: str, *, slid: bool) -> None:
        """The order is about to work at that price, under this piece's new reference."""

    def corrected(self, order: Order, before: int) -> None:
        """An operator has changed its side, price or size, from `before` shares. It has a new reference."""

    def noted(self, order: Order, why: str) -> None:
        """Something that Nasdaq would do without a word."""


class Feed:
    """Hears about displayed pieces and trades, never about hidden size."""

    def added(self, piece: Piece, origin: Origin) -> None: ...

    def replaced(self, old: Piece, piece: Piece) -> None: ...

    def reduced(self, piece: Piece, shares: int) -> None: ...

    def deleted(self, piece: Piece) -> None: ...

    def executed(self, piece: Piece, shares: int, price: int, match: int, *, in_cross: bool) -> None:
        """A displayed piece traded."""

    def traded(self, security: Security, shares: int, price: int, match: int, *, in_etc: bool) -> None:
        """Hidden shares traded."""

    def crossed(self, security: Security, cross: Cross, shares: int, price: int, match: int) -> None: ...

    def indicated(self, security: Security, indicator: Indicator) -> None: ...

    def trading_changed(self, security: Security, halt: Halt) -> None: ...

    def collars_changed(self, security: Security, halt: Halt, lower: int, upper: int) -> None: ...

    def price_test_changed(self, security: Security, action: int) -> None: ...
