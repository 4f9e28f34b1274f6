"""The displayed book, as the feed tells it."""

from typing import Any, Final

from ...protocol import itch
from ...protocol.itch.reader import decode
from ...protocol.money import optional, to_decimal
from . import events
from .events import Added, Deleted
from .resting import Resting

_CROSSES: Final = {"O": "opening", "C": "closing", "H": "halt", "A": "etc"}
_STATES: Final = {"T": "trading", "H": "halted", "Q": "quoting", "P": "paused"}
_SIDES: Final = {"B": "buy", "S": "sell"}
_CHANGES: Final[dict[type, str]] = {
    itch.OrderExecuted: "execution",
    itch.OrderExecutedWithPrice: "execution",
    itch.OrderCancel: "reduced",
    itch.OrderDelete: "deleted",
    itch.OrderReplace: "replaced",
}
_ADD: Final[type] = itch.AddOrder
_ATTRIBUTED: Final[type] = itch.AddOrderWithMpid
_REPLENISHED: Final[int] = itch.MARK_REPLENISHED
_REPRICED: Final[int] = itch.MARK_REPLENISHED_REPRICED


class FeedBook:
    def __init__(self, *, marks: bool = True) -> None:
        self.marks = marks  # whether Tracking Numbers hold ours. Nasdaq's executions carry 1, 2, 4 and so on
        self._symbols: dict[int, str] = {}  # by locate
        self._orders: dict[str, dict[int, Resting]] = {}  # by reference

    def orders(self, symbol: str, side: str) -> list[Resting]:
        """Best price first, then by reference: an order that waited for a cross keeps its turn."""
        orders = [order for order in self._orders.get(symbol, {}).values() if order.side == side]
        return sorted(
            orders, key=lambda order: (-order.price if side == "buy" else order.price, order.reference)
        )

    def read(self, sequence: int, data: bytes) -> events.Message:
        """Raises `ProtocolError`."""
        return self.apply(sequence, decode(data))

    def apply(self, sequence: int, message: itch.ItchMessage) -> events.Message:
        declared, locate = type(message), message.stock_locate
        if change := _CHANGES.get(declared):
            return self._change(sequence, self._symbols.get(locate) or "", message, change)
        symbol: str = getattr(message, "stock", "") or self._symbols.get(locate, "")
        if locate:
            self._symbols[locate] = symbol
        mark = message.tracking_number if self.marks else 0
        if declared is _ADD or declared is _ATTRIBUTED:
            return self._add(sequence, symbol, message, mark)
        head = (sequence, symbol, message)
        match message:
            case itch.Trade():
                kind = "etc" if mark == itch.MARK_ETC else "hidden"
                return events.Execution(
                    *head, message.shares, to_decimal(message.price), message.match_number, kind
                )
            case itch.CrossTrade():
                cross = _CROSSES.get(message.cross_type, "")
                return events.Cross(
                    *head, message.shares, optional(message.price), message.match_number, cross
                )
            case itch.NetOrderImbalance():
                shares = (
                    message.paired_shares,
                    message.imbalance_shares,
                    _SIDES.get(message.imbalance_direction, "none"),
                )
                prices = (
                    optional(message.reference_price),
                    optional(message.near_price),
                    optional(message.far_price),
                )
                return events.Imbalance(*head, _CROSSES.get(message.cross_type, ""), *shares, *prices)
            case itch.StockTradingAction():
                return events.TradingAction(*head, _STATES.get(message.trading_state, ""), message.reason)
            case itch.BrokenTrade():
                return events.BrokenTrade(*head, message.match_number)
        return events.Message(*head)

    def _add(self, sequence: int, symbol: str, message: Any, mark: int) -> events.Message:
        reference, shares = message.reference, message.shares
        side, price = _SIDES.get(message.side) or "", to_decimal(message.price)
        orders = self._orders.get(symbol) or self._orders.setdefault(symbol, {})
        orders[reference] = Resting(reference, side, shares, price)
        if mark in (_REPLENISHED, _REPRICED):
            return events.Replenishment(
                sequence, symbol, message, reference, side, shares, price, mark == _REPRICED
            )
        return Added(sequence, symbol, message, reference, side, shares, price)

    def _change(self, sequence: int, symbol: str, message: Any, change: str) -> events.Message:
        orders = self._orders.get(symbol) or {}
        reference = message.original_reference if change == "replaced" else message.reference
        order = orders.get(reference)
        if order is None:  # its add was in a gap, or came before the file starts
            return _unresolved(sequence, symbol, message, change)
        if change == "deleted":
            del orders[reference]
            return Deleted(sequence, symbol, message, reference, order.side, order.quantity, order.price)
        shares = order.quantity if change == "replaced" else message.shares
        order.quantity -= shares
        if order.quantity <= 0:
            del orders[reference]
        if change == "replaced":
            terms = (message.reference, order.side, message.shares, to_decimal(message.price))
            orders[message.reference] = Resting(*terms)
            return events.Replaced(sequence, symbol, message, *terms)
        if change == "reduced":
            return events.Reduced(sequence, symbol, message, reference, order.side, shares, order.price)
        price, kind = order.price, "displayed"
        if type(message) is itch.OrderExecutedWithPrice:
            price, kind = to_decimal(message.price), "displayed" if message.printable == "Y" else "in-cross"
        return events.Execution(sequence, symbol, message, shares, price, message.match_number, kind)


def _unresolved(sequence: int, symbol: str, message: Any, change: str) -> events.Unresolved:
    return events.Unresolved(
        sequence,
        symbol,
        message,
        change,
        message.reference,
        getattr(message, "shares", None),
        optional(getattr(message, "price", 0)),
        getattr(message, "match_number", None),
    )
