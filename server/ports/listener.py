"""What is told of an account's orders: to its own port, and to each drop copy of the order's firm."""

from abc import ABC, abstractmethod
from typing import Final

from ...engine.model.attributes import Prevention
from ...engine.model.events import OrderState
from ...engine.model.orders import Order, Piece
from ...engine.model.prices import dollars
from ...engine.model.reasons import Cancel, Liquidity

SELF_MATCH: Final = "it would have traded with an order of the same party (Rule 4757(a)(4))"
CORRECTED: Final = "an operator corrected an error in it (Rule 4702(b)(12))"


class Listener(ABC):
    @abstractmethod
    def report_accepted(
        self, order: Order, previous: Order | None, price: int, state: OrderState
    ) -> None: ...

    @abstractmethod
    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None: ...

    @abstractmethod
    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None: ...

    @abstractmethod
    def report_corrected(self, order: Order, before: int) -> None: ...

    def report_prevented(
        self, order: Order, shares: int, overlap: int, price: int, flag: Liquidity, strategy: Prevention
    ) -> None:
        self.report_canceled(order, shares, Cancel.SELF_MATCH, SELF_MATCH)

    def report_modified(self, order: Order) -> None:  # noqa: B027
        """For the protocols that can modify an order."""

    def report_renamed(self, order: Order, name: str) -> None:  # noqa: B027
        """For drop copies: FIX has cut an order's size in place, and it will go by `name`."""


class OwnListener(Listener):
    """The account's own port hears more. What its protocol has no message for goes to the account's log."""

    @abstractmethod
    def note(self, order: Order, why: str) -> None: ...

    def client_id(self, order: Order) -> str:
        return order.label.decode("latin-1")

    def report_replenished(self, piece: Piece, why: str) -> None:
        self.note(piece.order, f"it shows {piece.shares:,} at {dollars(piece.shown_price)}: {why}")

    def report_repriced(self, piece: Piece, why: str) -> None:
        self.note(piece.order, why)

    def report_reprioritized(self, piece: Piece, why: str) -> None:
        self.note(piece.order, why)
