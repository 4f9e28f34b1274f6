"""A read-only FIX session that hears of a firm's orders, from every protocol."""

from ....engine.attributes import Attributes
from ....engine.orders import Order
from ....engine.reasons import Reject
from ....protocol.fix.codec import Fields
from ..base import Port
from ..terms import Refused
from .reports import Reports


class DropCopy(Reports):
    def handle(self, kind: str, fields: Fields) -> bool:
        return False

    def translate(self, source: bytes) -> Attributes:
        raise Refused(Reject.OTHER, "a drop copy takes no orders")

    def echo(self, order: Order) -> tuple[str, str]:
        owner = order.owner
        assert isinstance(owner, Port)
        return f"128={owner.name}\x01", f"109={order.attributes.firm}\x01"
