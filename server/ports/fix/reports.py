"""The engine's events as Execution Reports, for an order's own session and for drop copies."""

from abc import abstractmethod
from typing import Any, Final

from ....engine.model.events import OrderState
from ....engine.model.orders import Order, Side
from ....engine.model.prices import MARKET, dollars
from ....engine.model.reasons import Cancel, Liquidity
from ....protocol import codes
from ....protocol.fix import codec, tags
from ..base import BROKEN
from ..blotter import blotter_of
from ..listener import CORRECTED
from .base import FixSessionPort

_SIDES: Final = {Side(word): code for word, code in codes.FIX_SIDES.items()}
NO_FILL: Final = "17=0\x0120=0\x0132=0\x0131=0\x01"
_ENVELOPE: Final = frozenset({"8", "9", "35", "34", "49", "52", "56", "10"})


def client_id(order: Order) -> str:
    return blotter_of(order).port.client_id(order).replace(codec.SOH, "?") or "?"


def status_of(order: Order) -> str:
    """Of an open order."""
    if order.extras is not None and order.extras.cancel_pending:
        return "6"
    return "1" if order.executed else "0"


def _average(order: Order) -> str:
    if order.executed == 0:
        return "0"
    millionths = (200 * order.value + order.executed) // (2 * order.executed)
    return (
        dollars(millionths // 100)
        if millionths % 100 == 0
        else f"{millionths // 10**6}.{millionths % 10**6:06d}"
    )


class Reports(FixSessionPort):
    @abstractmethod
    def echo(self, order: Order) -> tuple[str, str]:
        """What each report of an order carries: in the header, and in the body."""

    def names(self, order: Order) -> str:
        """ClOrdID, and OrigClOrdID if a request is being answered."""
        return f"11={client_id(order)}\x01"

    def report(
        self,
        order: Order,
        kind: str,
        status: str,
        quantity: int,
        leaves: int,
        price: int,
        rest: str,
        detail: Any,
    ) -> None:
        header, echoed = self.echo(order)
        limit = "" if price == MARKET else f"44={dollars(price)}\x01"
        self.send_fix(
            "8",
            f"{header}37={order.chain}\x01150={kind}\x0139={status}\x01{rest}55={order.security.symbol}\x01"
            f"54={_SIDES[order.side]}\x0138={quantity}\x01{limit}151={leaves}\x0114={order.executed}\x01"
            f"6={_average(order)}\x0176=INET\x01{echoed}60={self.context.market_utc()}\x01",
            detail,
        )

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        quantity, kind = order.open + order.executed, "0" if previous is None else "5"
        names = f"11={client_id(order)}\x01" + ("" if previous is None else f"41={client_id(previous)}\x01")
        self.report(
            order,
            kind,
            kind,
            quantity,
            order.open,
            order.limit,
            names + NO_FILL,
            order.attributes,
        )
        if state is OrderState.DEAD:
            rest = f"11={client_id(order)}\x01{NO_FILL}58={codes.CANCEL_REASONS[Cancel.IOC]}\x01"
            self.report(order, "4", "4", quantity, 0, order.limit, rest, "")

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        rest = (
            f"11={client_id(order)}\x0117={match}\x0120=0\x0132={shares}\x0131={dollars(price)}\x01"
            f"9882={flag.value}\x01382=1\x01375=XNAS\x01"
        )
        kind, status = ("1", status_of(order)) if order.open else ("2", "2")
        self.report(order, kind, status, order.open + order.executed, order.open, order.limit, rest, "")

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        reason = f"{NO_FILL}58={codes.CANCEL_REASONS[kind]}\x01"
        if order.open:
            rest = f"11={client_id(order)}\x01{reason}378=5\x01"
            self.report(order, "D", "0", order.open + order.executed, order.open, order.limit, rest, why)
        else:
            self.report(
                order, "4", "4", shares + order.executed, 0, order.limit, self.names(order) + reason, why
            )

    def report_corrected(self, order: Order, before: int) -> None:
        rest = f"11={client_id(order)}\x01{NO_FILL}378=2\x01"
        self.report(order, "D", "0", order.open, order.open, order.limit, rest, CORRECTED)

    def report_resized(self, order: Order, names: str) -> None:
        quantity = order.open + order.executed
        self.report(order, "5", "5", quantity, order.open, order.limit, names + NO_FILL, order.attributes)

    def match_of(self, message: bytes) -> int:
        if b"\x0120=0\x01" not in message or b"\x019882=" not in message:
            return 0
        return int(codec.parse(message)[tags.EXEC_ID])

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        for fill in [codec.parse(message) for message in fills]:
            body = {tag: value for tag, value in fill.items() if tag not in _ENVELOPE}
            body[tags.EXEC_REF_ID] = body[tags.EXEC_ID]
            body[tags.EXEC_ID] += "B"
            body[tags.EXEC_TRANS_TYPE] = "1"
            body[tags.EXEC_TYPE] = body[tags.ORD_STATUS] = "2"
            body[tags.TEXT] = reason
            body[tags.TRANSACT_TIME] = self.context.market_utc()
            self.send_fix("8", codec.join(body), BROKEN)
