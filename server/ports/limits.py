"""What can keep an account's order from its engine: the venue's limits, a kill switch, or an operator."""

from ...engine.model.orders import Order
from ...engine.model.reasons import Refusal, Reject
from ..config.settings import Limits


class EntryLimits:
    def __init__(self, limits: Limits) -> None:
        self.disabled: set[str] = set()  # firms
        self.next_reject = ""  # a code that an operator has chosen
        self.second = 0  # of real time, in which the latest message arrived
        self.this_second = 0  # messages
        self.over_rate = False  # whether the request in hand was one too many when it arrived
        self._max_orders = limits.open_orders
        self._max_rate = limits.message_rate

    def count(self, second: int) -> None:
        """One more message has arrived."""
        if second != self.second:
            self.second, self.this_second = second, 0
        self.this_second += 1
        self.over_rate = self.this_second > self._max_rate

    def check_entry(self, order: Order, open_orders: int) -> Refusal | None:
        if self.next_reject:
            return Refusal(Reject.OTHER, "an operator asked for this order to be rejected")
        if self.disabled and order.attributes.firm in self.disabled:
            return Refusal(Reject.FIRM, _disabled(order))
        if open_orders >= self._max_orders:
            return Refusal(
                Reject.OPEN_ORDERS,
                f"its open orders are at the limit of {self._max_orders:,} (limits.open_orders)",
            )
        return Refusal(Reject.RATE, self._too_fast()) if self.over_rate else None

    def check_replace(self, order: Order) -> Refusal | None:
        if self.disabled and order.attributes.firm in self.disabled:
            return Refusal(Reject.FIRM, _disabled(order))
        return Refusal(Reject.RATE, self._too_fast()) if self.over_rate else None

    def _too_fast(self) -> str:
        return f"over {self._max_rate:,} messages this second (limits.message_rate)"


def _disabled(order: Order) -> str:
    return f"order entry is disabled for {order.attributes.firm}"
