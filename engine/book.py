"""One side of the Nasdaq Book, in the priority of Rule 4757: price, display, time."""

from sortedcontainers import SortedDict

from .orders import Piece


class Level:
    """The pieces ranked at one price: a linked queue, the displayed ones in front."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.first: Piece | None = None
        self.last: Piece | None = None
        self.last_displayed: Piece | None = None
        self.better: Level | None = None
        self.worse: Level | None = None

    def enqueue(self, piece: Piece) -> None:
        if piece.shown_price == self.price:
            ahead = self.last_displayed
            self.last_displayed = piece
        else:
            ahead = self.last
        behind = self.first if ahead is None else ahead.behind
        piece.level = self
        piece.ahead = ahead
        piece.behind = behind
        if ahead is None:
            self.first = piece
        else:
            ahead.behind = piece
        if behind is None:
            self.last = piece
        else:
            behind.ahead = piece

    def dequeue(self, piece: Piece) -> None:
        ahead = piece.ahead
        behind = piece.behind
        if self.last_displayed is piece:
            self.last_displayed = ahead
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        piece.level = None
        piece.ahead = None
        piece.behind = None


class BookSide:
    """Levels are linked from best to worst, so that only a new price touches the sorted index."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.best: Level | None = None
        self._levels: dict[int, Level] = {}
        self._ranked: SortedDict[int, Level] = SortedDict()  # by sign * price

    def add(self, piece: Piece) -> None:
        self._level(piece.price).enqueue(piece)

    def remove(self, piece: Piece) -> None:
        level = piece.level
        assert level is not None
        level.dequeue(piece)
        if level.first is None:
            self._drop(level)

    def first(self) -> Piece | None:
        return None if self.best is None else self.best.first

    def after(self, piece: Piece) -> Piece | None:
        """The next piece in priority."""
        if piece.behind is not None:
            return piece.behind
        assert piece.level is not None
        worse = piece.level.worse
        return None if worse is None else worse.first

    def pieces(self) -> list[Piece]:
        """Every piece, in priority."""
        found: list[Piece] = []
        piece = self.first()
        while piece is not None:
            found.append(piece)
            piece = self.after(piece)
        return found

    def _level(self, price: int) -> Level:
        level = self._levels.get(price)
        if level is not None:
            return level
        level = Level(price)
        rank = self.sign * price
        better: Level | None = None
        if self.best is not None and self.sign * self.best.price > rank:
            better = self._ranked[next(self._ranked.irange(rank))]
        worse = self.best if better is None else better.worse
        self._link(better, level)
        self._link(level, worse)
        self._levels[price] = level
        self._ranked[rank] = level
        return level

    def _drop(self, level: Level) -> None:
        self._link(level.better, level.worse)
        del self._levels[level.price]
        del self._ranked[self.sign * level.price]

    def _link(self, better: Level | None, worse: Level | None) -> None:
        if better is None:
            self.best = worse
        else:
            better.worse = worse
        if worse is not None:
            worse.better = better
