"""One side of a book, in the priority of Rule 4757: price, display, time."""

from collections.abc import Iterator
from typing import Final

from sortedcontainers import SortedList

from .level import Level
from .orders import Piece
from .prices import beyond, tick_behind
from .side_index import SHOWN, SideIndex

_NEAR: Final = 24  # levels to walk from the best before asking the sorted index
_SPARE_LEVELS: Final = 512
_RUN: Final = 16  # hidden pieces, or levels of them, to walk past before asking for a shorter way
_INDEX_COST: Final = 8  # of one piece, in such steps


class BookSide:
    """Levels that hold pieces are linked from best to worst.

    An emptied level is unlinked but stays in the sorted index, since its price tends to come back
    and the index is the dearest part of an add. The spare ones are bounded by the live ones.

    Few books ever have a long run of hidden pieces to walk past. So a `SideIndex` is made only once such
    walks have cost as much as making it, and is dropped once it has gone unused for as long.
    """

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.best: Level | None = None
        self._live = 0
        self._levels: dict[int, Level] = {}
        self._prices: SortedList[int] | None = None  # made when the book first grows deep
        self.quiet_to = 0  # no piece has come, gone or shrunk at this price or better since this was set
        self._count = 0  # pieces
        self._walked = 0  # steps that an index would have saved
        self._index: SideIndex | None = None

    def add(self, piece: Piece, by_age: bool = False) -> None:
        level = self._levels.get(piece.price)
        if level is None:
            level = self._new_level(piece.price)
        if level.first is None:
            better = self._better_than(level.price)
            self._link(level, self.best if better is None else better.worse)
            self._link(better, level)
            self._live += 1
        level.enqueue(piece, by_age)
        self._count += 1
        self._changed_at(level)
        index = self._index
        went_ahead = by_age and piece is not level.last and piece is not level.last_displayed
        if index is not None and (went_ahead or index.changes > self._count):
            self._index = None
        elif index is not None:
            index.add(piece)

    def move_ahead_of(self, piece: Piece, other: Piece) -> None:
        """Both are displayed at one price."""
        assert piece.level is not None
        piece.level.move_ahead_of(piece, other)
        self._index = None

    def remove(self, piece: Piece, level: Level) -> None:
        level.dequeue(piece)
        self._count -= 1
        self._changed_at(level)
        if self._index is not None:
            self._index.remove(piece)
        if level.first is None:
            self._link(level.better, level.worse)
            level.better = None
            level.worse = None
            self._live -= 1

    def shrunk(self, piece: Piece, level: Level, shares: int) -> None:
        """It has lost that many, and has some left."""
        level.tally(piece, -shares)
        self._changed_at(level)
        if self._index is not None:
            self._index.shrunk(piece)

    def _changed_at(self, level: Level) -> None:
        if self.quiet_to and not beyond(self.sign, self.quiet_to, level.price):
            self.quiet_to = 0

    def first(self) -> Piece | None:
        return None if self.best is None else self.best.first

    def after(self, piece: Piece) -> Piece | None:
        """The next piece in priority."""
        if piece.behind is not None:
            return piece.behind
        assert piece.level is not None
        worse = piece.level.worse
        return None if worse is None else worse.first

    def next_for(self, piece: Piece, size: int) -> Piece | None:
        """As `after`, but past the hidden pieces whose minimum `size` shares do not meet (Rule 4703(e))."""
        following = self.after(piece)
        steps = 0
        while following is not None and following.shown_price == 0 and following.order.minimum() > size:
            steps += 1
            index = self._shorter_way(steps, size)
            if index is not None:
                return index.after(following, size)
            following = self.after(following)
        return following

    def pieces(self, down_to: int = -1) -> list[Piece]:
        """In priority: all, or those ranked at `down_to` or better."""
        found: list[Piece] = []
        piece = self.first()
        while piece is not None and (down_to < 0 or not beyond(self.sign, down_to, piece.price)):
            found.append(piece)
            piece = self.after(piece)
        return found

    def levels(self) -> list[Level]:
        found: list[Level] = []
        level = self.best
        while level is not None:
            found.append(level)
            level = level.worse
        return found

    def quote(self, size: int) -> int:
        """The best price at which displayed shares add up to `size`; 0 if they never do."""
        level = self.best
        while level is not None:
            size -= level.shown
            if size <= 0:
                return level.price
            size -= level.slid
            if size <= 0:
                return tick_behind(self.sign, level.price)
            level = level.worse if level.shown or level.slid else self._next_shown(level)
        return 0

    def _next_shown(self, passed: Level) -> Level | None:
        level = passed.worse
        steps = 0
        while level is not None and level.shown == 0 and level.slid == 0:
            steps += 1
            index = self._shorter_way(steps, SHOWN)
            if index is not None and level.last is not None:
                piece = index.after(level.last, SHOWN)
                return None if piece is None else piece.level
            level = level.worse
        return level

    def _shorter_way(self, steps: int, size: int) -> SideIndex | None:
        """The index, if a walk that has taken so many steps would now do better to ask it."""
        if steps % _RUN:
            return None
        if self._index is None:
            self._walked += _RUN
            if self._walked < _INDEX_COST * self._count:
                return None
            self._index, self._walked = SideIndex(self.sign, self.pieces()), 0
        return self._index if self._index.lists_for(size) <= steps else None

    def _new_level(self, price: int) -> Level:
        if len(self._levels) > 2 * self._live + _SPARE_LEVELS:
            self._levels = {level.price: level for level in self.levels()}
            self._prices = None
        level = self._levels[price] = Level(self, price)
        if self._prices is not None:
            self._prices.add(price)
        return level

    def _better_than(self, price: int) -> Level | None:
        """The worst live level that is better than `price`."""
        better: Level | None = None
        level = self.best
        for _ in range(_NEAR):
            if level is None or not beyond(self.sign, level.price, price):
                return better
            better = level
            level = level.worse
        if self._prices is None:
            self._prices = SortedList(self._levels)
        nearest = (
            self._prices.irange(price) if self.sign > 0 else self._prices.irange(None, price, reverse=True)
        )
        for other in nearest:
            better = self._levels[other]
            if better.first is not None:
                break
        return better

    def _link(self, better: Level | None, worse: Level | None) -> None:
        if better is None:
            self.best = worse
        else:
            better.worse = worse
        if worse is not None:
            worse.better = better


class Book:
    def __init__(self) -> None:
        self.bids = BookSide(1)
        self.asks = BookSide(-1)

    def side(self, sign: int) -> BookSide:
        return self.bids if sign > 0 else self.asks

    def is_locked(self) -> bool:
        """Or crossed, by ranked prices."""
        bid, ask = self.bids.best, self.asks.best
        return bid is not None and ask is not None and bid.price >= ask.price

    def watch_lock(self) -> None:
        """From now on, `has_lock_changed` tells of a change to a piece that locks, or of a new one."""
        bid, ask = self.bids.best, self.asks.best
        if bid is not None and ask is not None and bid.price >= ask.price:
            self.bids.quiet_to, self.asks.quiet_to = ask.price, bid.price

    def has_lock_changed(self) -> bool:
        return self.bids.quiet_to == 0 or self.asks.quiet_to == 0

    def locked(self, sign: int) -> Iterator[Piece]:
        """That side's pieces that lock or cross the other side, in priority."""
        side, contra = self.side(sign), self.side(-sign).best
        piece = side.first()
        while piece is not None and contra is not None and not beyond(sign, contra.price, piece.price):
            yield piece
            piece = side.after(piece)

    def by_age(self) -> list[Piece]:
        return sorted(self.bids.pieces() + self.asks.pieces(), key=age)


def age(piece: Piece) -> int:
    return piece.reference
