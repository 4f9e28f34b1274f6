"""Orders that trade at one common price, in time priority, each pair meeting both minimums alone.

M-ELOs and the Extended Trading Close both match this way.
"""

from typing import Final

from .orders import MAX_QUANTITY, Order

_UNREACHABLE: Final = MAX_QUANTITY + 1


class PoolSide:
    """One side's orders in time order, under a tree of the least minimum and the greatest size below
    each node. So finding the first that fits does not visit the ones that are passed over.
    """

    def __init__(self, pending: dict[Order, None]) -> None:
        self._pending = pending
        self._slots: list[Order | None] = []
        self._width = 1
        self._least = [_UNREACHABLE] * 2
        self._greatest = [0] * 2

    def orders(self) -> list[Order]:
        return [order for order in self._slots if order is not None]

    def append(self, order: Order) -> None:
        if len(self._slots) == self._width:
            self._rebuild()
        self._place(order)
        self._pending[order] = None

    def remove(self, order: Order) -> None:
        extras = order.ensure_extras()
        self._slots[extras.slot] = None
        self._set(extras.slot, _UNREACHABLE, 0)
        self._pending.pop(order, None)
        extras.queue = None

    def shrunk(self, order: Order) -> None:
        if order.open == 0:
            self.remove(order)
            return
        self._reindex(order)
        if order.open < order.attributes.minimum:  # so it may now fit an order that it did not
            self._pending[order] = None

    def set_ineligible(self, order: Order, ineligible: bool) -> None:
        """An ineligible order keeps its place, and cannot trade."""
        extras = order.ensure_extras()
        if extras.ineligible != ineligible:
            extras.ineligible = ineligible
            self._reindex(order)
            self._pending[order] = None

    def first_for(self, contra: Order) -> Order | None:
        return self._search(1, contra.open, max(1, contra.minimum()))

    def _search(self, node: int, size: int, minimum: int) -> Order | None:
        if self._least[node] > size or self._greatest[node] < minimum:
            return None
        if node >= self._width:
            return self._slots[node - self._width]
        found = self._search(2 * node, size, minimum)
        return self._search(2 * node + 1, size, minimum) if found is None else found

    def _place(self, order: Order) -> None:
        extras = order.ensure_extras()
        extras.queue = self
        extras.slot = len(self._slots)
        self._slots.append(order)
        self._reindex(order)

    def _reindex(self, order: Order) -> None:
        extras = order.ensure_extras()
        if extras.ineligible:
            self._set(extras.slot, _UNREACHABLE, 0)
        else:
            self._set(extras.slot, order.minimum(), order.open)

    def _set(self, slot: int, minimum: int, size: int) -> None:
        least, greatest = self._least, self._greatest
        node = self._width + slot
        least[node] = minimum
        greatest[node] = size
        while node > 1:
            node >>= 1
            least[node] = min(least[2 * node], least[2 * node + 1])
            greatest[node] = max(greatest[2 * node], greatest[2 * node + 1])

    def _rebuild(self) -> None:
        """Drop the empty slots, and leave room for as many orders again."""
        orders = self.orders()
        self._width = 1 << (2 * len(orders) + 1).bit_length()
        self._least = [_UNREACHABLE] * (2 * self._width)
        self._greatest = [0] * (2 * self._width)
        self._slots = []
        for order in orders:
            self._place(order)


class Pool:
    def __init__(self) -> None:
        self.pending: dict[Order, None] = {}  # those that may have a match since we last looked
        self.queues: dict[tuple[int, str], PoolSide] = {}  # by side and kind of order
        self.ranked = 0

    def queue(self, sign: int, kind: str = "") -> PoolSide:
        queue = self.queues.get((sign, kind))
        if queue is None:
            queue = self.queues[sign, kind] = PoolSide(self.pending)
        return queue

    def new_rank(self) -> int:
        self.ranked += 1
        return self.ranked

    def take_pending(self) -> list[Order]:
        """In time priority."""
        orders = sorted(self.pending, key=rank)
        self.pending.clear()
        return orders


def rank(order: Order) -> int:
    return order.ensure_extras().rank
