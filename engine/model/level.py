"""The queue at one price."""

from typing import TYPE_CHECKING

from .orders import Piece

if TYPE_CHECKING:
    from .book import BookSide


class Level:
    """The pieces ranked at one price: a linked queue, the displayed ones in front."""

    def __init__(self, side: "BookSide", price: int) -> None:
        self.side = side
        self.price = price
        self.first: Piece | None = None
        self.last: Piece | None = None
        self.last_displayed: Piece | None = None
        self.better: Level | None = None
        self.worse: Level | None = None
        self.counted = 0  # shares that count in a cross
        self.shown = 0  # shares displayed at this price
        self.slid = 0  # shares ranked here and displayed one tick behind
        self._placed_displayed: Piece | None = None  # the latest of each kind to go ahead by its age
        self._placed_hidden: Piece | None = None

    def tally(self, piece: Piece, shares: int) -> None:
        if piece.counted:
            self.counted += shares
        if piece.shown_price == 0:
            return
        if piece.shown_price == self.price:
            self.shown += shares
        else:
            self.slid += shares

    def enqueue(self, piece: Piece, by_age: bool) -> None:
        """At the back of its kind or, if `by_age`, ahead of those that were entered later."""
        displayed = piece.shown_price == self.price
        ahead = self.last_displayed if displayed else self.last
        if by_age and ahead is not None and ahead.reference > piece.reference:
            ahead = self._place_by_age(piece, ahead)
        if displayed and ahead is self.last_displayed:
            self.last_displayed = piece
        behind = self.first if ahead is None else ahead.behind
        self._join(ahead, piece)
        self._join(piece, behind)
        piece.level = self
        self.tally(piece, piece.shares)

    def _place_by_age(self, piece: Piece, last: Piece) -> Piece | None:
        """The piece that it goes behind. A cross brings many, so each looks on from the one before."""
        displayed = piece.shown_price == self.price
        before = self._placed_displayed if displayed else self._placed_hidden
        if displayed:
            self._placed_displayed = piece
        else:
            self._placed_hidden = piece
        if before is not None and before.level is self and self._is_older_peer(before, piece):
            while before.behind is not None and self._is_older_peer(before.behind, piece):
                before = before.behind
            return before
        ahead: Piece | None = last
        front = None if displayed else self.last_displayed
        while ahead is not None and ahead is not front and ahead.reference > piece.reference:
            ahead = ahead.ahead
        return ahead

    def _is_older_peer(self, other: Piece, piece: Piece) -> bool:
        same_kind = (other.shown_price == self.price) == (piece.shown_price == self.price)
        return same_kind and other.reference <= piece.reference

    def move_ahead_of(self, piece: Piece, other: Piece) -> None:
        self.dequeue(piece)
        self._join(other.ahead, piece)
        self._join(piece, other)
        piece.level = self
        self.tally(piece, piece.shares)

    def dequeue(self, piece: Piece) -> None:
        if self.last_displayed is piece:
            self.last_displayed = piece.ahead
        self._join(piece.ahead, piece.behind)
        self.tally(piece, -piece.shares)
        piece.level = None
        piece.ahead = None
        piece.behind = None

    def _join(self, ahead: Piece | None, behind: Piece | None) -> None:
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
