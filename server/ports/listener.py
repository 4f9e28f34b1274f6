"""What is told of an account's orders: to its own port, and to each drop copy of the order's firm."""

from abc import abstractmethod
from typing import Final, NamedTuple

from ...engine.model.attributes import Prevention
from ...engine.model.events import OrderState
from ...engine.model.orders import Order, Piece, Side
from ...engine.model.prices import dollars
from ...engine.model.reasons import Cancel, Liquidity

SELF_MATCH: Final = "it would have traded with an order of the same party (Rule 4757(a)(4))"
CORRECTED: Final = "an operator corrected an error in it (Rule 4702(b)(12))"


class Particulars(NamedTuple):
    """What a drop copy tells of an order that the engine has no use for."""

    client_order_id: str
    user_ref_num: str = ""
    capacity: str = ""
    trade_at: bool = False  # the kind of its ISO
    account: str = ""
    sub_id: str = ""


class Rejection(NamedTuple):
    """An order that was turned down. Its quantity and price are as its client wrote them."""

    account: str
    protocol: str
    firm: str
    particulars: Particulars
    symbol: str
    side: Side | None
    quantity: str
    price: str
    code: str


class Listener:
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

    def report_modified(self, order: Order) -> None:
        """For the protocols that can modify an order."""

    # For drop copies.

    def report_renamed(self, order: Order, name: str) -> None:
        """FIX has cut an order's size in place, and it will go by `name`."""

    def report_new_priority(self, order: Order, price: int) -> None:
        """OUCH has sent a Priority Update."""

    def report_cancel_pending(self, order: Order) -> None:
        """FIX has said that a cancel must wait for the cross."""

    def report_rejection(self, rejection: Rejection) -> None:
        """Of an order, or of an OUCH replacement."""


class OwnListener(Listener):
    """The account's own port hears more. What its protocol has no message for goes to the account's log."""

    @abstractmethod
    def note(self, order: Order, why: str) -> None: ...

    def client_id(self, order: Order) -> str:
        return order.label.decode("latin-1")

    def particulars(self, order: Order) -> Particulars:
        return Particulars(self.client_id(order))

    def report_replenished(self, piece: Piece, why: str) -> None:
        self.note(piece.order, f"it shows {piece.shares:,} at {dollars(piece.shown_price)}: {why}")

    def report_repriced(self, piece: Piece, why: str) -> None:
        self.note(piece.order, why)

    def report_reprioritized(self, piece: Piece, price: int, why: str, *, slid: bool) -> None:
        self.note(piece.order, why)
