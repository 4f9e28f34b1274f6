"""The market clock: real time, scaled and moved by the tester."""

import datetime
import time

from ..engine.model.times import SECOND
from .dates import midnight_ms


class MarketClock:
    """Runs on past midnight; the venue ends the day."""

    def __init__(self, at: int, speed: float) -> None:
        self.speed = speed
        self._market_ns = at
        self._real_ns = time.monotonic_ns()

    def now(self) -> int:
        if self.speed == 1:
            return self._market_ns + time.monotonic_ns() - self._real_ns
        return self._market_ns + int((time.monotonic_ns() - self._real_ns) * self.speed)

    def seconds_until(self, at: int) -> float | None:
        """Real seconds until a market time; None if it will not come by itself."""
        return max(0, at - self.now()) / self.speed / SECOND if self.speed else None


class WallClock(MarketClock):
    """Eastern time on one date. Before that date it is negative."""

    def __init__(self, date: datetime.date) -> None:
        super().__init__(0, 1)
        self._midnight_ns = midnight_ms(date) * 1_000_000

    def now(self) -> int:
        return time.time_ns() - self._midnight_ns
