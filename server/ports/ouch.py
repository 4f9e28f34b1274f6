"""What OUCH 4.2 and 5.0 do alike: the outcomes of a cancel and of a replace."""

from abc import abstractmethod

from ...engine.model.orders import Order
from ...engine.model.reasons import Cancel, Refusal, Reject
from ..config import Account
from .base import Port
from .context import Context


class AnyOuchPort(Port):
    def __init__(self, protocol: str, name: str, account: Account, firm: str, context: Context) -> None:
        super().__init__(protocol, name, account, firm, context)
        # 2 * key, plus 1 for Cancel Pending. It holds at most two for each order for a cross.
        self.told_frozen: set[int] = set()

    @abstractmethod
    def report_frozen(self, order: Order, pending: bool, why: str) -> None:
        """Cancel Pending, or Cancel Reject."""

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

    def cancels_original(self, previous: Order, refusal: Refusal) -> bool:
        """An invalid replace cancels the original. One that cannot be cancelled now gets a reject instead."""
        engine = self.directory.engine_of(previous)
        if refusal.kind is Reject.FROZEN or engine.is_frozen(previous) or previous.open == 0:
            return False
        self.blotter.cancel(
            previous, 0, Cancel.USER, "an invalid replace cancels the original: " + refusal.why
        )
        return True
