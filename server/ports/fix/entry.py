"""What FIX and FLITE do alike for their own orders: remember the finished ones, and answer a refused one."""

from typing import Final

from ....engine.model.events import OrderState
from ....engine.model.orders import MAX_QUANTITY, Order, Side
from ....engine.model.reasons import Cancel, Liquidity, Refusal, Reject
from ....protocol import codes
from ....protocol.digits import is_number
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields
from ..context import Context
from ..listener import Particulars
from . import terms
from .reports import Chain, Reports, status_of

SIDES: Final = {code: Side(word) for word, code in codes.FIX_SIDES.items()}
LONGEST_ID: Final = 64
_CLIENT_ID: Final = f"{tags.CLIENT_ID}=".encode()


def echoed(fields: Fields, wanted: tuple[str, ...]) -> str:
    return codec.join({tag: fields[tag][:LONGEST_ID] for tag in wanted if fields.get(tag)})


def client_id_of(order: Order) -> str:
    return terms.entered(order.attributes.source, tags.CLIENT_ID)


def is_of(order: Order, fields: Fields) -> bool:
    """Whether a request has the order's Symbol and Side."""
    return fields[tags.SYMBOL] == order.security.symbol and SIDES.get(fields[tags.SIDE]) is order.side


def state_of(order: Order, refusal: Refusal) -> str:
    """For the Cancel Reject of an open order."""
    too_late = "\x01102=0" if refusal.kind is Reject.FROZEN else ""
    return f"37={order.chain}\x0139={status_of(order)}{too_late}"


class EntryPort(Reports):
    def __init__(self, protocol: str, name: str, context: Context) -> None:
        super().__init__(protocol, name, context)
        self.finished: dict[int, int] = {}  # by key: 10 * OrderID + OrdStatus, for "too late"
        self.firms: dict[int, str] = {}  # by key: the ClientID of a finished order, if it had one
        self.pending: dict[int, str] = {}  # by key: the ClOrdID of a request that awaits its answer

    def not_open(self, key: int) -> tuple[str, Refusal]:
        """As `state_of`, for a key that no open order has, and why it has none."""
        finished = self.finished.get(key, 0)
        if finished:
            state = f"37={finished // 10}\x0139={finished % 10}\x01102=0"
            return state, Refusal(Reject.OTHER, "the order is finished")
        why = "OrigClOrdID names no order, or not the latest of a chain"
        return "37=Unknown\x0139=8\x01102=1", Refusal(Reject.OTHER, why)

    def send_reject(
        self, fields: Fields, refusal: Refusal, header: str, named: str, route: str = "", extra: str = ""
    ) -> None:
        """Of a new order. `named` and `route` are its own fields, repeated. `extra` follows the code."""
        quantity = fields[tags.ORDER_QTY]
        too_many = is_number(quantity) and int(quantity) > MAX_QUANTITY
        letter = self.reject_code(refusal, too_many_shares=too_many)
        self.send_fix(
            "8",
            f"{header}37=0\x01150=8\x0139=8\x01{named}{self.no_fill()}151=0\x0114=0\x016=0\x01"
            f"76={route or 'INET'}\x0158={letter}\x01{extra}60={self.market_utc()}\x01",
            refusal.why,
        )
        if self.context.drop_copies:
            account, sub_id, price = [
                fields.get(tag, "")[:LONGEST_ID] for tag in (tags.ACCOUNT, tags.SENDER_SUB_ID, tags.PRICE)
            ]
            given = Particulars(fields[tags.CL_ORD_ID], account=account, sub_id=sub_id)
            order = (fields[tags.SYMBOL], SIDES.get(fields[tags.SIDE]), fields[tags.ORDER_QTY], price)
            self.copy_reject(fields.get(tags.CLIENT_ID, ""), given, *order, letter)

    def particulars(self, order: Order) -> Particulars:
        source = order.attributes.source
        return Particulars(
            self.client_id(order),
            capacity=terms.entered(source, tags.RULE_80A) or "A",
            trade_at="y" in terms.entered(source, tags.EXEC_INST),
            account=terms.entered(source, tags.ACCOUNT),
            sub_id=terms.entered(source, tags.SENDER_SUB_ID),
        )

    def names(self, order: Order) -> str:
        request = self.pending.pop(order.key, "")
        own = self.client_id(order)
        return f"11={request}\x0141={own}\x01" if request else f"11={own}\x01"

    def break_of(self, fill: Fields, chain: Chain, reason: str) -> Fields:
        """From now on, the broken shares count as taken off OrderQty."""
        body = super().break_of(fill, chain, reason)
        order = self.blotter.orders.get(self.key_named(body[tags.CL_ORD_ID]))
        if order is not None:
            order.prevented += order.executed - chain.executed()
            order.executed, order.value = chain.executed(), chain.value()
        return body

    def finish(self, order: Order, status: int) -> None:
        self.finished[order.key] = 10 * order.chain + status
        if _CLIENT_ID in order.attributes.source and (client_id := client_id_of(order)):
            self.firms[order.key] = client_id

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        super().report_accepted(order, previous, price, state)
        if state is OrderState.DEAD:
            self.finish(order, 4)

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        super().report_executed(order, shares, price, flag, match)
        if order.open == 0:
            self.finish(order, 2)

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        super().report_canceled(order, shares, kind, why)
        if order.open == 0:
            self.finish(order, 4)
