"""What a stored day has told its clients and its feed, followed through the bytes that it sent."""

from dataclasses import dataclass, field

from ....engine.model.market import Market
from ....engine.model.orders import Order, Side
from ....engine.model.reasons import ROUTED
from ....protocol import itch
from ....protocol.itch.book import Book, Shown
from ....protocol.orders import events
from ....protocol.orders.tracker import OpenOrder, Tracker
from ....protocol.protocols import PROTOCOLS
from ...feed.itch import trading_state
from ...ports.base import Port
from ...ports.listener import OwnListener
from ...ports.ouch import AnyOuchPort
from .away_quotes import RoutedFill


class SentOrder(OpenOrder):
    order: Order | None = None  # with its terms, once its request has been run again
    continues: "SentOrder | None" = None  # the same order under this answer, unless its request makes another
    needs_same_price = False  # for that, as a FIX cut does

    def settle_terms(self) -> Order | None:
        """Once its request has been run again."""
        if self.order is None and self.continues is not None:
            order = self.continues.settle_terms()
            if order is not None and (not self.needs_same_price or self._has_price_of(self.continues, order)):
                self.order = order
        self.continues = None
        return self.order

    def _has_price_of(self, was: "SentOrder", order: Order) -> bool:
        return self.limit in (was.limit, order.limit, order.limit_as_entered(), order.attributes.discretion)


def hears_rank(port: OwnListener, order: Order) -> bool:
    """Whether its owner is told the price at which it rests, rather than its limit."""
    piece = order.piece
    if not isinstance(port, AnyOuchPort) or order.attributes.follows_peg():
        return False
    return (
        piece is None
        or piece.level is None
        or piece.level.side is port.directory.engine_of(order).market.side(order.sign)
    )


class SentAccount:
    """One account's open orders, by the ids that it gave them."""

    def __init__(self, port: Port) -> None:
        self._reader = PROTOCOLS[port.protocol].reader
        self._tracker = Tracker(self._reader, SentOrder)
        self.orders = self._tracker.orders
        for each in port.blotter.orders.values():
            limit = each.limit if each.piece is None or not hears_rank(port, each) else each.piece.price
            told = self.orders[port.client_id(each)] = SentOrder(
                each.security.symbol, each.side, limit, each.open, 0
            )
            told.chain, told.executed, told.value, told.order = each.chain, each.executed, each.value, each
        self.accepted: dict[str, SentOrder] = {}  # these four are of the record in hand
        self.replaced: dict[str, SentOrder] = {}  # as they were at the time
        self.rejected: set[str] = set()
        self.routed: list[RoutedFill] = []
        self.last_reference = 0
        self.last_match = 0  # a fill on another market is not on the feed
        self.broken: set[int] = set()  # nor is every fill of a cross, or its break
        self._last_ended: tuple[str, SentOrder | None] = ("", None)

    def read(self, message: bytes) -> None:
        reply = self._reader.reply(message)
        name, was = reply.id, self.orders.get(reply.previous)
        told = None if reply.is_resent else self._tracker.follow(reply)
        if reply.kind is events.Rejected:
            self.rejected.add(name)
        elif reply.kind is events.Broken:
            self.broken.add(reply.match)
        if told is None:
            return
        if reply.kind in (events.Accepted, events.Replaced):
            self.accepted[name] = told
            self.replaced |= {} if was is None else {reply.previous: was}
            if reply.status is not None:
                told.continues, told.needs_same_price = was, True
            elif self._last_ended[0] == name:
                told.continues = self._last_ended[1]  # a RASH correction
        elif reply.kind is events.Modified and reply.status is None:
            self.accepted[name] = told  # in OUCH 4.2 a larger size enters the order anew
        elif reply.kind is events.Executed and reply.liquidity in ROUTED:
            self.routed.append((told.symbol, -1 if told.side == Side.BUY else 1, reply.quantity))
        self.last_match = max(self.last_match, reply.match if reply.kind is events.Executed else 0)
        self.last_reference = max(self.last_reference, told.reference)
        if told.open <= 0:
            self._last_ended = (name, told)


Terms = tuple[int, int, int]  # of an order on the feed: its sign, its price and its shares


@dataclass
class SentSymbol:
    book: Book
    first_matches: list[int]
    bulk_matches: list[int]
    closing_match: int
    close: int  # the price of the Closing Cross; 0 without one
    trading: str
    price_test: str
    etc_trades: dict[int, int] = field(default_factory=dict)  # shares by match number, since the snapshot

    @property
    def shown(self) -> dict[int, Terms]:
        return {
            reference: (each.sign, each.price, each.shares) for reference, each in self.book.orders.items()
        }


class SentFeed:
    def __init__(self, markets: list[Market], last_match: int, *, marks: bool) -> None:
        self.symbols = {market.security.locate: _as_it_stands(market) for market in markets}
        self.ever_shown = {reference for symbol in self.symbols.values() for reference in symbol.shown}
        self.broken: set[int] = set()
        self.last_reference = 0
        self.last_match = last_match  # of a trade or a cross, which a cross's own fills come just before
        self._marks = marks
        self._etc_end = markets[0].day.schedule.etc_end if markets else 0

    def forget_orders(self) -> None:
        """For a day that is run from its start, whose first record has the orders that it opened with."""
        self.ever_shown.clear()
        for symbol in self.symbols.values():
            symbol.book = Book()

    def read(self, packet: bytes) -> None:
        message = itch.decode(packet)
        symbol = self.symbols.get(message.stock_locate)
        if symbol is None:
            return
        if isinstance(message, itch.AddOrder | itch.AddOrderWithMpid | itch.OrderReplace):
            self.ever_shown.add(message.reference)
            self.last_reference = max(self.last_reference, message.reference)
        if isinstance(message, itch.AddOrder | itch.AddOrderWithMpid):
            sign = 1 if message.side == "B" else -1
            symbol.book.orders[message.reference] = Shown(message.stock, sign, message.price, message.shares)
        elif isinstance(message, itch.OrderReplace):
            symbol.book.replace(message.original_reference, message.reference, message.shares, message.price)
        elif isinstance(message, itch.OrderDelete):
            symbol.book.delete(message.reference)
        elif isinstance(message, itch.OrderExecuted | itch.OrderExecutedWithPrice | itch.OrderCancel):
            symbol.book.reduce(message.reference, message.shares)
        elif isinstance(message, itch.StockTradingAction):
            symbol.trading = message.trading_state
        elif isinstance(message, itch.RegShoRestriction):
            symbol.price_test = message.action
        self._read_print(symbol, message)

    def _read_print(self, symbol: SentSymbol, message: itch.ItchMessage) -> None:
        if isinstance(message, itch.BrokenTrade):
            self.broken.add(message.match_number)
            return
        if isinstance(message, itch.CrossTrade) and message.shares:
            symbol.first_matches.append(self.last_match + 1)
            symbol.bulk_matches.append(message.match_number)
            if message.cross_type == "C":
                symbol.closing_match, symbol.close = message.match_number, message.price
        elif isinstance(message, itch.Trade) and self._is_etc(symbol, message):
            symbol.etc_trades[message.match_number] = message.shares
        if getattr(message, "printable", "Y") == "Y":
            self.last_match = getattr(message, "match_number", self.last_match)

    def _is_etc(self, symbol: SentSymbol, trade: itch.Trade) -> bool:
        if self._marks:
            return trade.tracking_number == itch.MARK_ETC
        return trade.price == symbol.close and trade.timestamp <= self._etc_end


def _as_it_stands(market: Market) -> SentSymbol:
    crosses, book = market.crosses, Book()
    book.orders = {
        piece.reference: Shown(market.security.symbol, piece.order.sign, piece.shown_price, piece.shares)
        for piece in market.book.by_age()
        if piece.shown_price
    }
    close = crosses.official_close if crosses.closing_match else 0
    return SentSymbol(
        book,
        list(crosses.first_matches),
        list(crosses.bulk_matches),
        crosses.closing_match,
        close,
        trading_state(market.security, market.halt),
        str(market.data.price_test),
    )
