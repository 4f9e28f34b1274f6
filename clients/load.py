"""A load generator with a fixed schedule, so that a slow answer cannot hide the orders that wait
behind it.
"""

import asyncio
import time
from array import array
from collections import deque
from typing import Final

from .orders import events
from .orders.client import OrderClient
from .orders.order import Order

_IN_FLIGHT: Final = 20_000  # orders; past that the rest are late, and are timed as such
_PERCENTILES: Final = {"p50_us": 0.5, "p99_us": 0.99, "p99.9_us": 0.999, "max_us": 1}


async def offer(client: OrderClient, symbol: str, rate: int, count: int) -> dict[str, float]:
    """Buys and sells alternate at one price, so half the orders trade and the book stays small."""
    orders = (Order("buy", 100, symbol, "10.00", "extended"), Order("sell", 100, symbol, "10.00", "extended"))
    waiting: deque[float] = deque()  # due times; answers come in order
    waits = array("d")
    sent = rejected = 0
    start = time.perf_counter()
    while len(waits) < count:
        now = time.perf_counter()
        while sent < count and start + sent / rate <= now and len(waiting) < _IN_FLIGHT:
            client.enter(orders[sent % 2])
            waiting.append(start + sent / rate)
            sent += 1
        await asyncio.sleep(0)  # the loop's timers count in milliseconds, which is too coarse
        now = time.perf_counter()
        for event in client.take():
            if isinstance(event, events.Accepted | events.Rejected):
                waits.append(now - waiting.popleft())
                rejected += isinstance(event, events.Rejected)
    elapsed, ordered = time.perf_counter() - start, sorted(waits)
    figures = {
        name: 1e6 * ordered[min(count - 1, int(share * count))] for name, share in _PERCENTILES.items()
    }
    return {
        "orders": count,
        "rejected": rejected,
        "offered_per_second": rate,
        "done_per_second": count / elapsed,
        **figures,
    }
