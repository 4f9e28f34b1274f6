"""The event vocabulary: what an engine tells an order's owner, and what it tells everyone.

Events are calls, not objects, because that measured several times faster. The engine's state is
already updated when a call is made, and the receiver must not call back into the engine.
"""

from abc import ABC, abstractmethod
from enum import StrEnum

from mypy_extensions import mypyc_attr

from .orders import Order, Piece
from .reasons import Cancel, Liquidity
from .security import Security


class Standing(StrEnum):
    LIVE = "live"
    DEAD = "dead"  # accepted and cancelled in one step; nothing follows


@mypyc_attr(allow_interpreted_subclasses=True)
class Owner(ABC):
    """Hears about its own orders. An order is finished once `order.open` is 0."""

    @abstractmethod
    def accepted(self, order: Order, previous: Order | None, price: int, standing: Standing) -> None:
        """The first event of every order. `previous` is the order that it replaces, now finished."""

    @abstractmethod
    def executed(self, order: Order, shares: int, price: int, liquidity: Liquidity, match: int) -> None: ...

    @abstractmethod
    def canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        """`shares` were taken off; the order may live on."""

    @abstractmethod
    def modified(self, order: Order) -> None: ...

    @abstractmethod
    def noted(self, order: Order, why: str) -> None:
        """Something that Nasdaq would do without a word."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Feed(ABC):
    """Hears about displayed pieces and trades, never about hidden size."""

    @abstractmethod
    def added(self, piece: Piece) -> None: ...

    @abstractmethod
    def replaced(self, old: Piece, piece: Piece) -> None: ...

    @abstractmethod
    def reduced(self, piece: Piece, shares: int) -> None: ...

    @abstractmethod
    def deleted(self, piece: Piece) -> None: ...

    @abstractmethod
    def executed(self, piece: Piece, shares: int, price: int, match: int) -> None:
        """A displayed piece traded."""

    @abstractmethod
    def traded(self, security: Security, shares: int, price: int, match: int) -> None:
        """Hidden shares traded."""
