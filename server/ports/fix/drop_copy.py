"""A read-only FIX session that hears of a firm's orders.

OUCH and FLITE orders are told as in Nasdaq's core drop, and RASH and FIX orders as in its RASH drop.
"""

from typing import Final

from ....engine.model.attributes import Attributes
from ....engine.model.events import OrderState
from ....engine.model.orders import Order
from ....engine.model.reasons import Cancel, Reject
from ....protocol import codes
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields
from ..base import Port
from ..blotter import blotter_of
from ..context import Context
from ..listener import CORRECTED, Particulars, Rejection
from ..terms import Refused
from . import drop_terms
from .reports import Chain, Reports, as_value

_RASH_DROP: Final = ("rash", "fix")
_NOT_IN_CORE_BREAK: Final = (tags.STOP_PX, tags.LAST_MKT, tags.CUSTOMER_TYPE)
_OF_CORE_BREAK: Final = {tags.EXEC_TYPE: "2", tags.ORD_STATUS: "2", tags.CUM_QTY: "0", tags.AVG_PX: "0"}
_UNDISCLOSED: Final = "7"  # the Side of an order whose own was no side


def _port_of(order: Order) -> Port:
    port = blotter_of(order).port
    assert isinstance(port, Port)
    return port


def _is_core(order: Order) -> bool:
    return _port_of(order).protocol not in _RASH_DROP


def _joined(fields: Fields) -> str:
    return codec.join({tag: as_value(value) for tag, value in fields.items() if value})


class DropCopy(Reports):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("fix", name, context)
        self._former_name = ""  # of the order whose report comes next

    def translate(self, source: bytes) -> Attributes:
        raise Refused(Reject.OTHER, "a drop copy takes no orders")

    def honours_reset(self) -> bool:
        """The RASH drop does, and a client of the core drop does not ask."""
        return self.account.fix_reset or not self.context.predates(2)

    def _header(self, account: str, given: Particulars, *, core: bool) -> str:
        target = given.client_order_id[:4] if core else given.sub_id or account[:4]
        header = f"50=INET\x0157={as_value(target)}\x01128={account}\x01"
        return header if core else f"{header}122={self.wall_utc()}\x01"

    def echo(self, order: Order, kind: str) -> tuple[str, str]:
        port, core = _port_of(order), _is_core(order)
        given = port.particulars(order)
        limit = port.price_as_specified(order)
        fields = (drop_terms.core if core else drop_terms.rash)(order, given, limit, kind)
        return self._header(port.name, given, core=core), _joined(fields)

    def client_id(self, order: Order) -> str:
        return as_value(_port_of(order).particulars(order).client_order_id)

    def names(self, order: Order) -> str:
        former, self._former_name = self._former_name, ""
        return super().names(order) + former

    def replacing(self, order: Order, previous: Order) -> tuple[str, str]:
        status, names = super().replacing(order, previous)
        number = _port_of(previous).particulars(previous).user_ref_num
        return "5" if _is_core(order) else status, names + _joined({tags.ORIG_USER_REF_NUM: number})

    def price_as_specified(self, order: Order) -> int:
        return _port_of(order).price_as_specified(order)

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        if previous is not None and previous.key == order.key:  # OUCH 4.2 has raised its size
            self.report_modified(order)
            self.report_new_priority(order, price)
        else:
            super().report_accepted(order, previous, price, state)

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        if _is_core(order):  # it has no restatement, so a cancel may leave shares open
            self.report_cancel(order, shares, kind, why)
        else:
            super().report_canceled(order, shares, kind, why)

    def report_modified(self, order: Order) -> None:
        if _is_core(order):  # FIX's own is told by `report_renamed`
            self.report_state(order, "", "5", f"{self.names(order)}378=1\x01", order.attributes)

    def report_new_priority(self, order: Order, price: int) -> None:
        self.report_priority(order, price, "", "5", "")

    def report_corrected(self, order: Order, before: int) -> None:
        if _is_core(order):
            self.report_state(order, "", "5", f"{self.names(order)}378=1\x01", CORRECTED)
            self.report_new_priority(order, order.limit)
        else:
            super().report_corrected(order, before)

    def report_renamed(self, order: Order, name: str) -> None:
        if _is_core(order):  # FLITE's is told by the cancel or the modify that follows
            self._former_name = f"41={self.client_id(order)}\x01"
        else:
            self.report_resized(order, f"11={name}\x0141={self.client_id(order)}\x01")

    def report_cancel_pending(self, order: Order) -> None:
        self.report_state(order, "6", "6", self.names(order), "")

    def report_rejection(self, rejection: Rejection) -> None:
        given, core = rejection.particulars, rejection.protocol not in _RASH_DROP
        price = rejection.price if codec.is_decimal(rejection.price) else ""
        body = {
            tags.ORDER_ID: "0",
            tags.EXEC_TYPE: "8",
            tags.ORD_STATUS: "8",
            tags.CL_ORD_ID: as_value(given.client_order_id),
            tags.EXEC_ID: str(self.new_exec_id()),
            tags.EXEC_TRANS_TYPE: "0",
            tags.SYMBOL: as_value(rejection.symbol),
            tags.SIDE: _UNDISCLOSED if rejection.side is None else codes.FIX_SIDES[rejection.side],
            tags.ORDER_QTY: rejection.quantity if codec.is_decimal(rejection.quantity) else "0",
            tags.PRICE: price,
            tags.STOP_PX: price,
            **dict.fromkeys((tags.LEAVES_QTY, tags.CUM_QTY, tags.AVG_PX), "0"),
            tags.EXEC_BROKER: "INET",
            tags.TEXT: rejection.code,
            tags.TRANSACT_TIME: self.market_utc(),
        }
        if not core:
            body |= {tags.LAST_SHARES: "0", tags.LAST_PX: "0", tags.EXEC_INST: "N    "}
            body |= {tags.CLIENT_ID: rejection.firm, tags.ACCOUNT: given.account}
        self.send_fix("8", self._header(rejection.account, given, core=core) + _joined(body))

    def break_of(self, fill: Fields, chain: Chain, reason: str) -> Fields:
        body = super().break_of(fill, chain, reason)
        if tags.ORIG_SENDING_TIME in fill:  # only the RASH drop has it
            return {tags.ORIG_SENDING_TIME: self.wall_utc()} | body
        body |= _OF_CORE_BREAK | {tags.ORDER_QTY: chain.latest[tags.ORDER_QTY], tags.LIQUIDITY_FLAG: reason}
        return {tag: body[tag] for tag in body if tag not in _NOT_IN_CORE_BREAK}
