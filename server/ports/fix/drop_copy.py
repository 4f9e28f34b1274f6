"""A read-only FIX session that hears of a firm's orders, from every protocol."""

from ....engine.model.attributes import Attributes
from ....engine.model.orders import Order
from ....engine.model.reasons import Reject
from ..blotter import blotter_of
from ..terms import Refused
from .reports import Reports, client_id


class DropCopy(Reports):
    def translate(self, source: bytes) -> Attributes:
        raise Refused(Reject.OTHER, "a drop copy takes no orders")

    def echo(self, order: Order) -> tuple[str, str]:
        return (
            f"50=INET\x0157={client_id(order)[:4]}\x01128={blotter_of(order).account}\x01",
            f"109={order.attributes.firm}\x01",
        )

    def report_modified(self, order: Order) -> None:
        if not isinstance(blotter_of(order).port, Reports):  # FIX's own is told by `report_renamed`
            self.report_resized(order, f"{self.names(order)}378=1\x01")

    def report_renamed(self, order: Order, name: str) -> None:
        self.report_resized(order, f"11={name}\x0141={client_id(order)}\x01")
