"""Changes to Market Hours orders, which from 09:25 wait until after the Opening Cross (Rule 4752(a)(10))."""

from collections.abc import Iterable

from ...engine.model.orders import Order
from ...engine.rules import cross_orders
from ...protocol.orders.request import Request as Asked
from .context import Context
from .directory import NO_SYMBOL
from .in_flight import Request


class Suspended:
    """One account's. They hold up none of its other requests, and `limits.in_flight` bounds them too."""

    def __init__(self, account: str, context: Context) -> None:
        self.requests: dict[int, Request] = {}  # by turn
        self.since = context.day.schedule.open_freeze
        self.until = context.day.schedule.open
        self._account = account
        self._context = context
        self._ids: set[str] = set()  # that they name or take

    def applies(self, asked: Asked, order: Order | None) -> bool:
        """`order` is the open one that it names. A full cancel has a wait of its own, with a reply."""
        context = self._context
        is_full = len(self.requests) >= context.config.limits.in_flight
        if asked.kind not in ("replace", "modify", "cancel") or is_full or context.predates(5):
            return False
        if asked.target in self._ids:  # it must not overtake the earlier one
            return True
        if (
            order is None
            or order.ensure_extras().cancel_pending
            or (asked.kind == "cancel" and not asked.quantity)
        ):
            return False
        return cross_orders.suspends_changes(context.directory.engine_of(order).market, order)

    def add(self, message: bytes, asked: Asked, order: Order | None) -> Request:
        """It belongs to no symbol, so its turn comes once they have all opened."""
        if order is not None:
            order.ensure_extras().change_pending = True
        request = Request(
            self._context.day.new_turn(), self.until, self._account, message, NO_SYMBOL, asked.id
        )
        self.keep(request, asked)
        self._context.directory.queue_of(NO_SYMBOL).add_request(request.due, request)
        return request

    def keep(self, request: Request, asked: Asked) -> None:
        self.requests[request.token] = request
        self._ids.update(asked.ids())

    def remove(self, request: Request) -> bool:
        """False if it is not one of them."""
        if request.token not in self.requests:
            return False
        del self.requests[request.token]
        self._ids.clear()
        return True

    def release(self, orders: Iterable[Order]) -> None:
        """After the last of them, those of the account's `orders` that waited go on the book."""
        for order in [] if self.requests else list(orders):
            if order.open and order.extras is not None and order.extras.change_pending:
                self._context.directory.engine_of(order).release(order)
