"""Orders that trade at one common price, in time priority, each pair meeting both minimums alone.

M-ELOs and the Extended Trading Close both match this way.
"""

from typing import Final

from .orders import MAX_QUANTITY, Order

_UNREACHABLE: Final = MAX_QUANTITY + 1


class Queue:
    """One side's orders in time order, under a tree of the least minimum and the greatest size below
    each node. So finding the first that fits does not visit the ones that are passed over.
    """

    def __init__(self, pending: dict[Order, None]) -> None:
        self._pending = pending
        self._seats: list[Order | None] = []
        self._width = 1
        self._least = [_UNREACHABLE] * 2
        self._greatest = [0] * 2

    def orders(self) -> list[Order]:
        return [order for order in self._seats if order is not None]

    def append(self, order: Order) -> None:
        if len(self._seats) == self._width:
            self._rebuild()
        self._seat(order)
        self._pending[order] = None

    def remove(self, order: Order) -> None:
        special = order.more()
        self._seats[special.seat] = None
        self._set(special.seat, _UNREACHABLE, 0)
        self._pending.pop(order, None)
        special.queue = None

    def shrunk(self, order: Order) -> None:
        if order.open == 0:
            self.remove(order)
            return
        self._weigh(order)
        if order.open < order.attributes.minimum:  # so it may now fit an order that it did not
            self._pending[order] = None

    def set_asleep(self, order: Order, asleep: bool) -> None:
        """An order that sleeps keeps its place, and cannot trade."""
        special = order.more()
        if special.asleep != asleep:
            special.asleep = asleep
            self._weigh(order)
            self._pending[order] = None

    def first_for(self, contra: Order) -> Order | None:
        return self._search(1, contra.open, max(1, contra.minimum()))

    def _search(self, node: int, size: int, minimum: int) -> Order | None:
        if self._least[node] > size or self._greatest[node] < minimum:
            return None
        if node >= self._width:
            return self._seats[node - self._width]
        found = self._search(2 * node, size, minimum)
        return self._search(2 * node + 1, size, minimum) if found is None else found

    def _seat(self, order: Order) -> None:
        special = order.more()
        special.queue = self
        special.seat = len(self._seats)
        self._seats.append(order)
        self._weigh(order)

    def _weigh(self, order: Order) -> None:
        special = order.more()
        if special.asleep:
            self._set(special.seat, _UNREACHABLE, 0)
        else:
            self._set(special.seat, order.minimum(), order.open)

    def _set(self, seat: int, minimum: int, size: int) -> None:
        least, greatest = self._least, self._greatest
        node = self._width + seat
        least[node] = minimum
        greatest[node] = size
        while node > 1:
            node >>= 1
            least[node] = min(least[2 * node], least[2 * node + 1])
            greatest[node] = max(greatest[2 * node], greatest[2 * node + 1])

    def _rebuild(self) -> None:
        """Drop the empty seats, and leave room for as many orders again."""
        orders = self.orders()
        self._width = 1 << (2 * len(orders) + 1).bit_length()
        self._least = [_UNREACHABLE] * (2 * self._width)
        self._greatest = [0] * (2 * self._width)
        self._seats = []
        for order in orders:
            self._seat(order)


class Pool:
    def __init__(self) -> None:
        self.pending: dict[Order, None] = {}  # those that may have a match since we last looked
        self.queues: dict[tuple[int, str], Queue] = {}  # by side and kind of order
        self.ranked = 0

    def queue(self, sign: int, kind: str = "") -> Queue:
        queue = self.queues.get((sign, kind))
        if queue is None:
            queue = self.queues[sign, kind] = Queue(self.pending)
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
    return order.more().rank
