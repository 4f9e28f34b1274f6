"""A way past a long run of hidden pieces, without a visit to each."""

from typing import Final

from sortedcontainers import SortedDict, SortedList

from .orders import Piece

SHOWN: Final = -1  # in place of a size: only a piece that shows will do
_ARRIVALS: Final = 1 << 40


class SideIndex:
    """One side's pieces in priority, in a list for each size that an order needs to trade with them."""

    def __init__(self, sign: int, pieces: list[Piece]) -> None:
        """`pieces` are in priority."""
        self.changes = 0  # since it was last asked
        self._sign = sign
        self._added = 0
        self._places: dict[Piece, tuple[int, int]] = {}  # the size that it needs, and its rank
        self._ranked: dict[int, Piece] = {}
        self._ranks: SortedDict[int, SortedList[int]] = SortedDict()  # by the size needed
        for piece in pieces:
            self.add(piece)
        self.changes = 0

    def add(self, piece: Piece) -> None:
        """It has joined the back of its kind, displayed or not, at its price."""
        self._added += 1
        kind = 0 if piece.shown_price == piece.price else 1
        self._put(piece, (kind - 2 * self._sign * piece.price) * _ARRIVALS + self._added)

    def remove(self, piece: Piece) -> None:
        needed, rank = self._places.pop(piece)
        del self._ranked[rank]
        ranks = self._ranks[needed]
        ranks.remove(rank)
        if not ranks:
            del self._ranks[needed]
        self.changes += 1

    def shrunk(self, piece: Piece) -> None:
        needed, rank = self._places[piece]
        if _needed(piece) != needed:
            self.remove(piece)
            self._put(piece, rank)

    def lists_for(self, size: int) -> int:
        """How many lists `after` would look into."""
        return self._ranks.bisect_right(size)

    def after(self, piece: Piece, size: int) -> Piece | None:
        """The next piece that shows, or whose minimum `size` shares meet."""
        self.changes = 0
        rank = self._places[piece][1]
        nearest: list[int] = []
        for needed in self._ranks.irange(None, size):
            ranks = self._ranks[needed]
            place = ranks.bisect_right(rank)
            if place < len(ranks):
                nearest.append(ranks[place])
        return self._ranked[min(nearest)] if nearest else None

    def _put(self, piece: Piece, rank: int) -> None:
        needed = _needed(piece)
        self._places[piece] = (needed, rank)
        self._ranked[rank] = piece
        if needed not in self._ranks:
            self._ranks[needed] = SortedList()
        self._ranks[needed].add(rank)
        self.changes += 1


def _needed(piece: Piece) -> int:
    """Rule 4703(e): a minimum falls to the remainder."""
    return SHOWN if piece.shown_price else min(piece.order.attributes.minimum, piece.shares)
