"""One symbol's state, and the few ways in which the rules may change it."""

from .book import BookSide
from .day import Day
from .events import Feed
from .orders import Order, Piece
from .reasons import Cancel
from .security import Security
from .tasks import TaskQueue


class Market:
    def __init__(self, security: Security, day: Day, feed: Feed) -> None:
        self.security = security
        self.day = day
        self.feed = feed
        self.bids = BookSide(1)
        self.asks = BookSide(-1)
        self.tasks = TaskQueue(day, security.locate)

    def side(self, sign: int) -> BookSide:
        return self.bids if sign > 0 else self.asks

    def consume(self, piece: Piece, shares: int) -> None:
        """Take shares off a piece, on the book or not, and tell no one."""
        order = piece.order
        piece.shares -= shares
        order.open -= shares
        if piece.shares == 0:
            if piece.level is not None:
                self.side(order.sign).remove(piece)
            order.piece = None

    def reduce(self, order: Order, shares: int) -> None:
        """Take shares off an order, and tell the feed. What is left keeps its place (Rule 4756)."""
        piece = order.piece
        assert piece is not None
        shown = piece.level is not None and piece.shown_price != 0
        self.consume(piece, shares)
        if shown and piece.shares:
            self.feed.reduced(piece, shares)
        elif shown:
            self.feed.deleted(piece)

    def cancel(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        self.reduce(order, shares)
        order.owner.canceled(order, shares, kind, why)
