"""The engine's events as Execution Reports, for an order's own session and for drop copies."""

import itertools
from abc import abstractmethod
from typing import Any, Final

from ....engine.model.events import OrderState
from ....engine.model.orders import Order, Side
from ....engine.model.prices import MARKET, dollars
from ....engine.model.reasons import ROUTED, Cancel, Liquidity
from ....protocol import codes
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields
from ....protocol.soup.framing import PACKET_HEADER
from ..base import BROKEN, remember
from ..context import Context
from ..listener import CORRECTED
from .base import FixSessionPort

_SIDES: Final = {Side(word): code for word, code in codes.FIX_SIDES.items()}
_EXEC_TYPES: Final = {"": "", **{kind: f"150={kind}\x01" for kind in "0124568D"}}
FIRST_EXEC_ID: Final = 1_000_000_000  # clear of the match numbers, which are the fills' ids
_STATE: Final = (
    tags.CL_ORD_ID,
    tags.SIDE,
    tags.ORDER_QTY,
    tags.PRICE,
    tags.STOP_PX,
    tags.LEAVES_QTY,
    tags.USER_REF_NUM,
)


def as_value(text: str) -> str:
    """Another protocol's text can hold any byte, or none."""
    return text.replace(codec.SOH, "?") or "?"


def status_of(order: Order) -> str:
    """Of an open order."""
    if order.extras is not None and order.extras.cancel_pending:
        return "6"
    return "1" if order.executed else "0"


def _limit(price: int) -> str:
    return "" if price == MARKET else f"44={dollars(price)}\x01"


def _average(value: int, executed: int) -> str:
    millionths = (200 * value + executed) // (2 * executed)
    return (
        dollars(millionths // 100)
        if millionths % 100 == 0
        else f"{millionths // 10**6}.{millionths % 10**6:06d}"
    )


class Chain:
    """What a session has been told of an order and its replacements."""

    def __init__(self) -> None:
        self.latest: Fields = {}  # other than a break
        self.fills: dict[str, tuple[int, int]] = {}  # that stand, by ExecID: shares and price
        self._broken: set[str] = set()

    def read_earlier(self, report: Fields) -> None:
        if tags.EXEC_REF_ID in report:
            self._broken.add(report[tags.EXEC_REF_ID])
            return
        self.latest = self.latest or report
        shares = int(report.get(tags.LAST_SHARES, "0"))
        if shares and report[tags.EXEC_ID] not in self._broken:
            self.fills[report[tags.EXEC_ID]] = shares, codec.decimal(report, tags.LAST_PX, 4) or 0

    def executed(self) -> int:
        return sum([shares for shares, _ in self.fills.values()])

    def value(self) -> int:
        return sum([shares * price for shares, price in self.fills.values()])


class Reports(FixSessionPort):
    def __init__(self, protocol: str, name: str, context: Context) -> None:
        super().__init__(protocol, name, context)
        self.transaction = "20=0\x01"  # ExecTransType, on every report but a break
        self.new_price = 0  # of the priority update in hand, the one report whose Price is the order's rank
        self._limits: dict[int, str] = {}  # each price as its field

    @abstractmethod
    def echo(self, order: Order, kind: str) -> tuple[str, str]:
        """What a report of that ExecType carries beside the order's state: in the header, and in the body."""

    def names(self, order: Order) -> str:
        """ClOrdID, and OrigClOrdID if a request is being answered."""
        return f"11={self.client_id(order)}\x01"

    def replacing(self, order: Order, previous: Order) -> tuple[str, str]:
        """The OrdStatus of a replace, and its names. In FIX 4.2, partly filled comes before replaced."""
        return (
            "1" if order.executed else "5",
            f"11={self.client_id(order)}\x0141={self.client_id(previous)}\x01",
        )

    def new_exec_id(self) -> int:
        self.context.exec_ids += 1
        return FIRST_EXEC_ID + self.context.exec_ids

    def no_fill(self) -> str:
        return f"17={self.new_exec_id()}\x01{self.transaction}32=0\x0131=0\x01"

    def liquidity(self, order: Order, flag: Liquidity) -> str:
        venue = order.ensure_extras().venue if flag in ROUTED else "XNAS"
        return f"9882={flag}\x01382=1\x01375={venue}\x01"

    def report(
        self, order: Order, kind: str, status: str, quantity: int, leaves: int, rest: str, detail: Any
    ) -> None:
        """With an empty `kind`, it has no ExecType."""
        header, echoed = self.echo(order, kind)
        price = self.new_price or self.price_as_specified(order)
        limit = self._limits.get(price) or remember(self._limits, price, _limit(price))
        totals = (
            f"14={order.executed}\x016={_average(order.value, order.executed)}\x01"
            if order.executed
            else "14=0\x016=0\x01"
        )
        self.send_fix(
            "8",
            f"{header}37={order.chain}\x01{_EXEC_TYPES[kind]}39={status}\x01{rest}55={order.security.symbol}\x01"
            f"54={_SIDES[order.side]}\x0138={quantity}\x01{limit}151={leaves}\x01{totals}"
            f"76={order.attributes.route or 'INET'}\x01{echoed}"
            f"60={self.market_utc()}\x01",
            detail,
        )

    def report_state(self, order: Order, kind: str, status: str, rest: str, detail: Any) -> None:
        """Of an order that is open, where nothing was filled."""
        self.report(
            order, kind, status, order.open + order.executed, order.open, rest + self.no_fill(), detail
        )

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        own = f"11={self.client_id(order)}\x01"
        status, names = ("0", own) if previous is None else self.replacing(order, previous)
        self.report_state(order, "0" if previous is None else "5", status, names, order.attributes)
        if state is OrderState.DEAD:
            rest = f"{own}{self.no_fill()}58={codes.CANCEL_REASONS[Cancel.IOC]}\x01"
            self.report(order, "4", "4", order.open + order.executed, 0, rest, "")

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        rest = (
            f"11={self.client_id(order)}\x0117={match}\x01{self.transaction}32={shares}\x0131={dollars(price)}\x01"
            f"{self.liquidity(order, flag)}"
        )
        kind, status = ("1", status_of(order)) if order.open else ("2", "2")
        self.report(order, kind, status, order.open + order.executed, order.open, rest, "")

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        if order.open:
            rest = f"11={self.client_id(order)}\x0158={codes.CANCEL_REASONS[kind]}\x01378=5\x01"
            self.report_state(order, "D", "0", rest, why)
        else:
            self.report_cancel(order, shares, kind, why)

    def report_cancel(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        rest = f"{self.names(order)}{self.no_fill()}58={codes.CANCEL_REASONS[kind]}\x01"
        self.report(order, "4", "4", shares + order.open + order.executed, order.open, rest, why)

    def report_corrected(self, order: Order, before: int) -> None:
        self.report_state(order, "D", "0", f"11={self.client_id(order)}\x01378=2\x01", CORRECTED)

    def report_priority(self, order: Order, price: int, kind: str, status: str, why: str) -> None:
        self.new_price = price
        self.report_state(order, kind, status, f"11={self.client_id(order)}\x01378=3\x01", why)
        self.new_price = 0

    def report_resized(self, order: Order, names: str) -> None:
        self.report_state(order, "5", "1" if order.executed else "5", names, order.attributes)

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        executions = [codec.parse(message) for message in fills]
        chains = self._chains({fill[tags.ORDER_ID] for fill in executions})
        for fill in executions:
            chain = chains[fill[tags.ORDER_ID]]
            chain.fills.pop(fill[tags.EXEC_ID], None)
            self.send_fix("8", codec.join(self.break_of(fill, chain, reason)), BROKEN)

    def break_of(self, fill: Fields, chain: Chain, reason: str) -> Fields:
        """The order as it is now, without that fill. Its shares do not open again, so OrderQty falls."""
        latest, executed, value = chain.latest, chain.executed(), chain.value()
        body = {tag: value for tag, value in fill.items() if tag not in codec.ENVELOPE}
        body |= {tag: latest[tag] for tag in _STATE if tag in latest}
        if latest.get(tags.EXEC_TYPE) in ("4", "6"):  # its ClOrdID may be that of the cancel
            body[tags.CL_ORD_ID] = latest.get(tags.ORIG_CL_ORD_ID, latest[tags.CL_ORD_ID])
        status, leaves = latest[tags.ORD_STATUS], int(latest[tags.LEAVES_QTY])
        if leaves:
            status = status if status == "6" else "1" if executed else "0"
            body[tags.ORDER_QTY] = str(leaves + executed)
        return body | {
            tags.LAST_SHARES: "0",
            tags.LAST_PX: "0",
            tags.CUM_QTY: str(executed),
            tags.AVG_PX: _average(value, executed) if executed else "0",
            tags.EXEC_ID: str(self.new_exec_id()),
            tags.EXEC_REF_ID: fill[tags.EXEC_ID],
            tags.EXEC_TRANS_TYPE: "1",
            tags.ORD_STATUS: status,
            tags.TEXT: reason,
            tags.TRANSACT_TIME: self.market_utc(),
        }

    def _chains(self, order_ids: set[str]) -> dict[str, Chain]:
        """Finished orders are not kept, so it is what was said of each. Some may not have left yet."""
        chains: dict[str, Chain] = {}
        unread = set(order_ids)
        for packet in itertools.chain(reversed(self.stream.unsent()), self.stream.backward()):
            fields = codec.parse(packet[PACKET_HEADER:])
            order_id = fields.get(tags.ORDER_ID, "")
            if tags.EXEC_ID in fields and order_id in unread and tags.POSS_RESEND not in fields:
                chains.setdefault(order_id, Chain()).read_earlier(fields)
                if fields.get(tags.EXEC_TYPE) == "0":
                    unread.remove(order_id)
                if not unread:
                    break
        return chains
