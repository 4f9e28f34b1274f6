"""The orders with Discretion, grouped by their range, so that one test rules out a whole group."""

from collections.abc import Iterator

from sortedcontainers import SortedDict

from .attributes import Peg
from .orders import Order
from .routes import is_reactive

Range = tuple[int, int, Peg, int, bool, bool]


def _range_of(order: Order) -> Range:
    """All that decides where an order's range ends, and whether that can be on another market."""
    terms = order.attributes
    is_quoted = terms.is_displayed() and terms.peg is Peg.PRIMARY
    return (
        order.sign,
        terms.discretion,
        terms.discretion_peg,
        terms.discretion_offset,
        is_quoted,
        is_reactive(terms.route),
    )


def timestamp(order: Order) -> int:
    """That of its oldest piece."""
    return min([piece.reference for piece in order.pieces()])


class Group:
    """Orders with one range. A timestamp only grows, so an order is filed anew when it is met too early."""

    def __init__(self) -> None:
        self.places: dict[Order, tuple[int, int]] = {}  # its timestamp when last met, and a serial number
        self._line: SortedDict[tuple[int, int], Order] = SortedDict()
        self._serial = 0

    def file(self, order: Order, time: int) -> None:
        self.discard(order)
        self._serial += 1
        place = self.places[order] = (time, self._serial)
        self._line[place] = order

    def discard(self, order: Order) -> None:
        if order in self.places:
            del self._line[self.places.pop(order)]

    def any_order(self) -> Order:
        return self._line.peekitem(0)[1]

    def oldest_first(self) -> Iterator[Order]:
        index = 0
        while index < len(self._line):
            place, order = self._line.peekitem(index)
            time = timestamp(order)
            if time == place[0]:
                index += 1
                yield order
            else:
                self.file(order, time)


def watch(groups: dict[Range, Group], order: Order) -> None:
    """When it enters, and again if it is given an earlier timestamp."""
    order.ensure_extras()
    key = _range_of(order)
    if key not in groups:
        groups[key] = Group()
    groups[key].file(order, 0)


def forget(groups: dict[Range, Group], order: Order) -> None:
    key = _range_of(order)
    if key in groups:
        groups[key].discard(order)
        if not groups[key].places:
            del groups[key]
