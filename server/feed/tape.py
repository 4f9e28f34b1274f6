"""A symbol's latest prints, replenishments and indicators, for clients that cannot read the feed."""

from collections import deque
from typing import Final

from ...engine.model.events import Indicator

KEPT: Final = 400  # prints, and as many indicators: enough for a whole close


class Tape:
    def __init__(self) -> None:
        self.count = 0
        # Each starts with its number and its time. Then: kind, shares, price and match number.
        self.prints: deque[tuple[int, int, str, int, int, int]] = deque(maxlen=KEPT)
        self.indicators: deque[tuple[int, int, Indicator]] = deque(maxlen=KEPT)

    def add(self, now: int, kind: str, shares: int, price: int, match: int) -> None:
        self.count += 1
        self.prints.append((self.count, now, kind, shares, price, match))

    def indicate(self, now: int, indicator: Indicator) -> None:
        self.count += 1
        self.indicators.append((self.count, now, indicator))
