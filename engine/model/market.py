"""One symbol's state, and the few ways in which the rules may change it."""

from typing import Final

from . import ranges
from .book import Book, BookSide
from .day import Day
from .events import Feed, Origin
from .orders import Order, Piece, entered
from .pool import Pool
from .prices import best_of
from .reasons import Cancel, Liquidity
from .schedule import Phase
from .security import Security
from .state import AwaySide, Bands, Crosses, EtcState, Halt, MarketData, OffBook, Trading
from .tasks import Job, TaskQueue

# Python 3.11 is slow to find an enum's member, and each order asks for these several times.
_TRADING: Final = Trading.TRADING
_MARKET_HOURS: Final = Phase.MARKET_HOURS


class Market:
    def __init__(self, security: Security, day: Day, feed: Feed) -> None:
        self.security = security
        self.day = day
        self.feed = feed
        self.phase = day.schedule.phase(day.now)
        self.tasks = TaskQueue(day, security.locate)
        self.book = Book()  # the continuous one
        self.off_books: dict[OffBook, Book] = {}
        self.data = MarketData()
        self.bands = Bands()
        self.halt = Halt()
        self.crosses = Crosses()
        self.etc = EtcState()
        self.etc_pool = Pool()
        self.melo_pool = Pool()
        self.melo_orders: dict[Order, None] = {}  # with the pegs that may meet them
        self.melo_midpoint = 0  # when they were last reviewed
        self.followers: dict[Piece, None] = {}  # pieces whose price hangs on the quote
        self.followed = (0, 0, 0, 0)  # the quotes when they were last reviewed
        self.review_due = False  # something else that prices them has changed
        self.has_trade_now = False
        self.has_maker_pegs = False
        self.has_midpoint_post_only = False
        self.bars_stay = False  # our own quote keeps an order that stays on another market from a fill there
        self.ranges: dict[ranges.Range, ranges.Group] = {}  # orders with Discretion
        self.locked_at: list[int] = []  # what limited trading when a lock was last found to stand
        self.trade_now_idle_at: list[int] = []  # likewise, when no Trade Now order could end the lock
        self.plays_history = False
        self.recorded_price = 0  # of a recorded cross, while the venue holds it
        self.relays_indicators = False  # a recorded day's take the place of its own

    def off_book(self, kind: OffBook) -> Book:
        book = self.off_books.get(kind)
        if book is None:
            book = self.off_books[kind] = Book()
        return book

    def waiting_in(self, kind: OffBook) -> list[Piece]:
        """Oldest first."""
        return self.off_books[kind].by_age() if kind in self.off_books else []

    def is_booked(self, piece: Piece) -> bool:
        """Whether it rests on the continuous book."""
        return piece.level is not None and piece.level.side is self.side(piece.order.sign)

    def is_in(self, order: Order, kind: OffBook) -> bool:
        piece = order.piece
        if piece is None or piece.level is None or kind not in self.off_books:
            return False
        return piece.level.side is self.off_books[kind].side(order.sign)

    def orders(self) -> list[Order]:
        """Every open order, oldest first."""
        pieces = [piece for book in [self.book, *self.off_books.values()] for piece in book.by_age()]
        return sorted(dict.fromkeys(piece.order for piece in pieces), key=entered)

    def side(self, sign: int) -> BookSide:
        return self.book.bids if sign > 0 else self.book.asks

    def is_trading(self) -> bool:
        return self.halt.trading is _TRADING

    def away(self, sign: int) -> int:
        return self.data.away_bid if sign > 0 else self.data.away_ask

    def away_side(self, sign: int) -> AwaySide:
        data = self.data
        if sign > 0:
            return AwaySide(data.away_bid, data.away_bid_size, data.away_bid_venue)
        return AwaySide(data.away_ask, data.away_ask_size, data.away_ask_venue)

    def set_away_side(self, sign: int, side: AwaySide) -> None:
        data = self.data
        if side.price != self.away(sign):
            data.away_since = self.day.last_reference
            if sign > 0:
                data.opened_ask = 0
            else:
                data.opened_bid = 0
        if sign > 0:
            data.away_bid, data.away_bid_size, data.away_bid_venue = side
        else:
            data.away_ask, data.away_ask_size, data.away_ask_venue = side

    def protected(self, sign: int) -> int:
        """The away quote that binds us (Regulation NMS Rules 610 and 611), which is in Market Hours only."""
        return self.away(sign) if self.phase is _MARKET_HOURS else 0

    def has_swept(self, order: Order) -> bool:
        """An ISO is free of the away quotes that it met on entry, not of later ones (Rule 4703(j))."""
        return order.attributes.iso and order.reference > self.data.away_since

    def own_quote(self, sign: int) -> int:
        """Nasdaq's best bid or offer. Odd lots set it only once they add up to a round lot."""
        return self.side(sign).quote(self.security.round_lot)

    def national(self, sign: int) -> int:
        """The national best bid or offer."""
        return best_of(sign, self.own_quote(sign), self.away(sign))

    def pegs_follow_last_sale(self) -> bool:
        """M2: a Market Maker Peg does, where its side has no quote."""
        return not (self.national(1) and self.national(-1))

    def is_crossed(self) -> bool:
        return self.national(1) > self.national(-1) > 0

    def midpoint(self, sign: int, *, if_crossed: bool = False) -> int:
        """0 if the NBBO is one-sided or crossed. Half of $0.0001 rounds against the order."""
        bid, ask = self.national(1), self.national(-1)
        if bid == 0 or ask == 0 or (bid > ask and not if_crossed):
            return 0
        return (bid + ask + (0 if sign > 0 else 1)) // 2

    def limits_on_trading(self) -> list[int]:
        """All that can keep two resting orders apart, beside their own terms."""
        limits = [self.data.price_test, self.halt.number, self.bands.lower, self.bands.upper]
        for sign in (1, -1):
            limits += [
                self.protected(sign),
                self.national(sign),
                self.own_quote(sign),
                self.side(sign).quote(1),
            ]
            first = self.side(sign).first()
            if first is not None and self.has_midpoint_post_only:  # Rule 4702(b)(5)(A)
                limits.append(first.reference)
        return limits

    def post(self, piece: Piece, origin: Origin = Origin.ENTERED, by_age: bool = False) -> None:
        self.side(piece.order.sign).add(piece, by_age)
        if piece.shown_price:
            self.feed.added(piece, origin)

    def park(self, piece: Piece, kind: OffBook, price: int) -> None:
        piece.price = price
        piece.shown_price = 0
        self.off_book(kind).side(piece.order.sign).add(piece)

    def lift(self, piece: Piece) -> None:
        """Take a piece off whichever book it is on, keeping its shares."""
        level = piece.level
        if level is not None:
            level.side.remove(piece, level)
            if piece.shown_price:
                self.feed.deleted(piece)

    def start_following(self, piece: Piece) -> None:
        if not piece.follows:
            if not self.followers:  # no one has kept `followed` up to date
                self.review_due = True
            self.followers[piece] = None
            piece.follows = True

    def stop_following(self, piece: Piece) -> None:
        if piece.follows:
            del self.followers[piece]
            piece.follows = False

    def shrink(self, piece: Piece, shares: int) -> None:
        """Take shares off a piece, on a book or not, and tell no one."""
        level = piece.level
        if shares < piece.shares:
            piece.shares -= shares
            if level is not None:
                level.side.shrunk(piece, level, shares)
            return
        if level is not None:
            level.side.remove(piece, level)
        piece.shares = 0
        self.stop_following(piece)
        order = piece.order
        if order.piece is piece:
            order.piece = None
        elif order.away() is piece:
            order.ensure_extras().away = None
        else:
            order.ensure_extras().shown.remove(piece)

    def consume(self, piece: Piece, shares: int) -> None:
        """As `shrink`, and off its order too."""
        self.shrink(piece, shares)
        order = piece.order
        order.open -= shares
        extras = order.extras
        if extras is not None:
            if extras.queue is not None:
                extras.queue.shrunk(order)
            if order.open == 0:
                self.melo_orders.pop(order, None)
                if order.attributes.discretion:
                    ranges.forget(self.ranges, order)

    def trim(self, piece: Piece, shares: int) -> None:
        """As `consume`, and tell the feed."""
        shown = piece.level is not None and piece.shown_price != 0
        self.consume(piece, shares)
        if shown and piece.shares:
            self.feed.reduced(piece, shares)
        elif shown:
            self.feed.deleted(piece)

    def reduce(self, order: Order, shares: int) -> None:
        """Take shares off an order. What is left keeps its place (Rule 4756)."""
        if order.extras is None:
            assert order.piece is not None
            self.trim(order.piece, shares)
            return
        for piece in order.pieces():
            taken = min(shares, piece.shares)
            if taken:
                self.trim(piece, taken)
            shares -= taken

    def cancel(self, order: Order, kind: Cancel, why: str, shares: int = 0) -> None:
        """All that is open, or `shares` of it."""
        shares = shares or order.open
        extras = order.extras
        if extras is not None and extras.routed and shares > order.open - extras.routed:
            shares = self._owe_cancel(order, kind, why, shares)
        if shares:
            self.reduce(order, shares)
            order.owner.canceled(order, shares, kind, why)

    def _owe_cancel(self, order: Order, kind: Cancel, why: str, shares: int) -> int:
        """G18: a cancel cannot overtake shares that are away. Returns how many can go now."""
        extras, away = order.ensure_extras(), order.away()
        assert away is not None
        size = 0 if shares == order.open else order.executed + order.open - shares
        if not extras.owed_cancel or size < extras.owed_size:
            extras.owed_cancel, extras.owed_why, extras.owed_size = kind.value, why, size
        self.plan_return(order)
        if size or not order.attributes.cancels_whole:
            return order.open - extras.routed
        here = order.open - away.shares
        self._take_off(order, here)
        away.shares += here
        assert away.level is not None
        away.level.side.shrunk(away, away.level, -here)
        return 0

    def _take_off(self, order: Order, shares: int) -> None:
        """They leave its pieces and stay open, for the caller to put in another."""
        order.open += shares
        self.reduce(order, shares)

    def gather(self, order: Order) -> Piece:
        """All its shares, as one piece that is on no book and has a new timestamp."""
        self._take_off(order, order.open)
        order.ensure_extras().pieces_posted = 0
        piece = order.piece = Piece(order, order.open, self.day.new_reference())
        return piece

    def send_away(self, order: Order, shares: int, price: int) -> None:
        """G3: they hold no place here."""
        extras = order.ensure_extras()
        self._take_off(order, shares)
        extras.away, extras.routed, extras.in_halt = (
            Piece(order, shares, self.day.new_reference()),
            shares,
            False,
        )
        self.park(extras.away, OffBook.AWAY, price)
        self.melo_midpoint = -1

    def plan_return(self, order: Order) -> None:
        """The other market answers a trip from now, unless an answer is on its way already."""
        extras, day = order.ensure_extras(), self.day
        if extras.away is not None and extras.returns_at == 0:
            extras.returns_at = min(day.now + day.parameters.route_delay, max(day.now, day.schedule.end))
            self.tasks.add(extras.returns_at, Job.END_TRIP, order, extras.away.reference)

    def execute(self, piece: Piece, shares: int, price: int, liquidity: Liquidity, match: int) -> None:
        """One side of a trade. The caller tells the feed."""
        order = piece.order
        self.consume(piece, shares)
        order.executed += shares
        order.owner.executed(order, shares, price, liquidity, match)
