"""What OUCH 4.2 and 5.0 do alike: the outcomes of a cancel and of a replace, and Priority Updates."""

from abc import abstractmethod
from typing import Final

from ...engine.model.orders import Order, Piece
from ...engine.model.reasons import Cancel, Refusal, Reject
from .base import Port
from .context import Context
from .listener import CORRECTED

_SPARE_THE_ORIGINAL: Final = (Reject.FROZEN, Reject.FIRM, Reject.RATE)


class AnyOuchPort(Port):
    def __init__(self, protocol: str, name: str, context: Context) -> None:
        super().__init__(protocol, name, context)
        # 2 * key, plus 1 for Cancel Pending. It holds at most two for each order for a cross.
        self.told_frozen: set[int] = set()

    @abstractmethod
    def report_frozen(self, order: Order, pending: bool, why: str) -> None:
        """Cancel Pending, or Cancel Reject."""

    @abstractmethod
    def display_of(self, order: Order) -> str:
        """The letter with which it was accepted, or would have been had it not been slid."""

    @abstractmethod
    def send_priority_update(
        self, order: Order, price: int, display: str, reference: int, why: str
    ) -> None: ...

    def tell_priority(
        self, order: Order, price: int, reference: int, why: str, *, slid: bool = False
    ) -> None:
        """With the price and the display that the order now has, as in an acknowledgement."""
        self.send_priority_update(order, price, "Z" if slid else self.display_of(order), reference, why)

    def report_reprioritized(self, piece: Piece, price: int, why: str, *, slid: bool) -> None:
        self.tell_priority(piece.order, price, piece.reference, why, slid=slid)
        for copy in self.blotter.copies(piece.order):
            copy.report_new_priority(piece.order, price)

    def report_repriced(self, piece: Piece, why: str) -> None:
        self.report_reprioritized(piece, piece.price, why, slid=piece.shown_price not in (0, piece.price))

    def report_corrected(self, order: Order, before: int) -> None:
        self.report_modified(order)
        self.tell_priority(order, order.limit, order.reference, CORRECTED)

    def request_cancel(self, order: Order, intended: int, why: str = "as requested") -> None:
        refusal = self.blotter.cancel(order, intended, Cancel.USER, why)
        if refusal is None:
            return
        pending = refusal.kind is Reject.CANCEL_PENDING
        mark = 2 * order.key + pending
        if mark in self.told_frozen:
            self.note(order, "cancel ignored, as its answer goes out only once: " + refusal.why)
        else:
            self.told_frozen.add(mark)
            self.report_frozen(order, pending, refusal.why)

    def refuse_replace(self, previous: Order, refusal: Refusal) -> Refusal | None:
        """An invalid replace cancels the original. Returns the reject, if it gets one instead."""
        if refusal.kind in _SPARE_THE_ORIGINAL:
            return refusal
        if self.directory.engine_of(previous).is_frozen(previous) or previous.open == 0:
            return Refusal(Reject.FROZEN, refusal.why)
        self.blotter.cancel(
            previous, 0, Cancel.USER, "an invalid replace cancels the original: " + refusal.why
        )
        return None
