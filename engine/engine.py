"""The commands that one symbol takes. Each runs to its end, with all that it sets off."""

from .checks import check
from .day import Day
from .entry import admit
from .events import Feed
from .market import Market
from .orders import Order, Side
from .reasons import Cancel, Refusal, Reject
from .security import Security
from .tasks import Job, Task


class Engine:
    def __init__(self, security: Security, day: Day, feed: Feed) -> None:
        self.market = Market(security, day, feed)

    def enter(self, order: Order) -> Refusal | None:
        """A refused order changes nothing and causes no event."""
        refusal = check(order)
        if refusal is None:
            admit(self.market, order, None)
            self.run_due()
        return refusal

    def replace(self, previous: Order, order: Order) -> Refusal | None:
        """Put `order` at the back of the queue in place of the open order `previous`.

        Its quantity covers the chain, so earlier fills count against it. If it is refused, `previous`
        is untouched: the protocols differ on what happens next.
        """
        refusal = check(order) or _check_side(previous, order.side)
        if refusal is None:
            order.executed = previous.executed
            order.open = max(0, order.quantity - order.executed)
            admit(self.market, order, previous)
            self.run_due()
        return refusal

    def cancel(
        self, order: Order, intended: int = 0, kind: Cancel = Cancel.USER, why: str = "as requested"
    ) -> None:
        """Cut an open order so that it executes at most `intended` shares in all."""
        excess = _excess(order, intended)
        if excess <= 0:
            order.owner.noted(order, f"cancel ignored: a size of {intended:,} would take nothing off")
            return
        order.quantity -= excess
        self.market.cancel(order, excess, kind, why)
        self.run_due()

    def modify(self, order: Order, side: Side, intended: int) -> None:
        """Re-mark a sale or cut its size, keeping its place (Rule 4756(a)(3))."""
        excess = _excess(order, intended)
        refusal = _check_side(order, side)
        if refusal is not None:
            order.owner.noted(order, "modify ignored: " + refusal.why)
        elif excess < 0:
            order.owner.noted(order, f"modify ignored: a size of {intended:,} is an increase")
        else:
            order.side = side
            order.quantity -= excess
            if excess:
                self.market.reduce(order, excess)
            order.owner.modified(order)
            self.run_due()

    def run_due(self) -> None:
        """Run the tasks that are due at the current stamp."""
        tasks = self.market.tasks
        while tasks.next_due <= self.market.day.now:
            self._run(tasks.pop())
        tasks.set_alarm()

    def _run(self, task: Task) -> None:
        order = task.order
        if order.open and task.job is Job.EXPIRE:
            self.market.cancel(order, order.open, Cancel.TIMEOUT, "its time in force ran out (Rule 4703(a))")


def _excess(order: Order, intended: int) -> int:
    return order.open - max(0, intended - order.executed)


def _check_side(order: Order, side: Side) -> Refusal | None:
    if (side is Side.BUY) == (order.side is Side.BUY):
        return None
    return Refusal(Reject.SIDE, "the side can change only among sell, short and short exempt")
