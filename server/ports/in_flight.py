"""An account's requests that have arrived, and wait on their symbols' queues for their turn."""

from collections import deque
from collections.abc import Callable
from typing import Final

from ...engine.model.orders import Order
from ...engine.model.tasks import Job, Task
from .context import Context
from .directory import NO_SYMBOL

_NO_BOUND: Final = 1 << 30


class Request(Task):
    """It is kept as its bytes, and read at its turn: the order that it names may change on the way."""

    def __init__(self, turn: int, due: int, account: str, message: bytes, locate: int, new_id: str) -> None:
        super().__init__(Job.REQUEST, None, turn)
        self.due = due
        self.account = account
        self.message = message
        self.locate = locate
        self.new_id = new_id  # that it takes, if any, and by which later requests may name its order
        self.over_rate = False
        self.cancel_on_disconnect = False  # its connection has ended since


class InFlight:
    def __init__(self, account: str, context: Context) -> None:
        self.requests: deque[Request] = deque()  # in turn
        self.delayed = 0  # requests today, with those that have had their turn
        self.on_room: Callable[[], None] | None = None  # called once, when one of them leaves
        self._account = account
        self._context = context
        self._bound = context.config.limits.in_flight
        self._by_new_id: dict[str, Request] = {}

    def latency(self) -> int:
        return self._context.latencies.get(self._account, 0)

    def is_direct(self) -> bool:
        """Whether a request that arrives now has its turn at once."""
        return not self.requests and self._account not in self._context.latencies

    def room(self) -> int:
        """How many more requests may arrive."""
        return _NO_BOUND if self.is_direct() else max(0, self._bound - len(self.requests))

    def locate_of(self, order: Order | None, order_id: str) -> int:
        """The symbol of the order with that id: `order` if it is open, or else one that is in flight."""
        if order is not None:
            return order.security.locate
        request = self._by_new_id.get(order_id)
        return NO_SYMBOL if request is None else request.locate

    def add(self, message: bytes, locate: int, new_id: str) -> Request:
        """Never ahead of an earlier one, though the latency has fallen, nor past the end of the day."""
        day = self._context.day
        due = min(day.now + self.latency(), self._context.ends_at)
        if self.requests:
            due = max(due, self.requests[-1].due)
        request = Request(day.new_turn(), due, self._account, message, locate, new_id)
        self.delayed += 1
        self.keep(request)
        self._context.directory.queue_of(locate).add_request(due, request)
        return request

    def keep(self, request: Request) -> None:
        self.requests.append(request)
        if request.new_id:
            self._by_new_id[request.new_id] = request

    def remove(self, request: Request) -> None:
        first = self.requests.popleft()
        assert first is request
        if self._by_new_id.get(request.new_id) is request:
            del self._by_new_id[request.new_id]
        on_room, self.on_room = self.on_room, None
        if on_room is not None:
            on_room()
