"""The displayed book, as the feed tells it."""

from collections import defaultdict
from typing import Any, Final

from ...protocol import itch
from ...protocol.codes import CROSS_WORDS
from ...protocol.itch.book import Book, Shown
from ...protocol.itch.reader import decode
from ...protocol.money import optional, to_decimal
from . import events
from .events import Added, Deleted
from .resting import Resting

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
        self._books: defaultdict[str, Book] = defaultdict(Book)  # by symbol

    def orders(self, symbol: str, side: str) -> list[Resting]:
        """Best price first, then by reference: an order that waited for a cross keeps its turn."""
        shown = [pair for pair in self._books[symbol].orders.items() if _side(pair[1]) == side]
        shown.sort(key=lambda pair: (-pair[1].sign * pair[1].price, pair[0]))
        return [Resting(reference, side, order.shares, to_decimal(order.price)) for reference, order in shown]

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
                cross = CROSS_WORDS.get(message.cross_type, "")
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
                return events.Imbalance(*head, CROSS_WORDS.get(message.cross_type, ""), *shares, *prices)
            case itch.StockTradingAction():
                return events.TradingAction(*head, _STATES.get(message.trading_state, ""), message.reason)
            case itch.BrokenTrade():
                return events.BrokenTrade(*head, message.match_number)
        return events.Message(*head)

    def _add(self, sequence: int, symbol: str, message: Any, mark: int) -> events.Message:
        reference, shares = message.reference, message.shares
        side, price = _SIDES.get(message.side) or "", to_decimal(message.price)
        self._books[symbol].orders[reference] = Shown(
            symbol, 1 if side == "buy" else -1, message.price, shares
        )
        if mark in (_REPLENISHED, _REPRICED):
            return events.Replenishment(
                sequence, symbol, message, reference, side, shares, price, mark == _REPRICED
            )
        return Added(sequence, symbol, message, reference, side, shares, price)

    def _change(self, sequence: int, symbol: str, message: Any, change: str) -> events.Message:
        book, reference = self._books[symbol], message.reference
        if change == "deleted":
            order = book.delete(reference)
        elif change == "replaced":
            order = book.replace(message.original_reference, reference, message.shares, message.price)
        else:
            order = book.reduce(reference, message.shares)
        if order is None:
            return _unresolved(sequence, symbol, message, change)
        side, price, kind = _side(order), to_decimal(order.price), "displayed"
        if change == "deleted":
            return Deleted(sequence, symbol, message, reference, side, book.taken, price)
        shares = message.shares
        if change == "replaced":
            return events.Replaced(
                sequence, symbol, message, reference, side, shares, to_decimal(message.price)
            )
        if change == "reduced":
            return events.Reduced(sequence, symbol, message, reference, side, shares, price)
        if type(message) is itch.OrderExecutedWithPrice:
            price, kind = to_decimal(message.price), "displayed" if message.printable == "Y" else "in-cross"
        return events.Execution(sequence, symbol, message, shares, price, message.match_number, kind)


def _side(order: Shown) -> str:
    return "buy" if order.sign > 0 else "sell"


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
