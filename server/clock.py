"""The market clock: real time, scaled and moved by the tester."""

import datetime
import time
from typing import Final
from zoneinfo import ZoneInfo

from ..engine.times import HOUR, MINUTE, SECOND

EASTERN: Final = ZoneInfo("America/New_York")
LAST_INSTANT: Final = 24 * HOUR - 1


def eastern_now() -> tuple[datetime.date, int]:
    """Today's date and the time of day in New York."""
    now = datetime.datetime.now(EASTERN)
    return now.date(), now.hour * HOUR + now.minute * MINUTE + now.second * SECOND + now.microsecond * 1000


class MarketClock:
    def __init__(self, at: int, speed: float) -> None:
        self.speed = speed
        self._market_ns = at
        self._real_ns = time.monotonic_ns()

    def now(self) -> int:
        elapsed = int((time.monotonic_ns() - self._real_ns) * self.speed)
        return min(self._market_ns + elapsed, LAST_INSTANT)

    def set(self, at: int, speed: float) -> None:
        self.speed = speed
        self._market_ns = at
        self._real_ns = time.monotonic_ns()

    def seconds_until(self, at: int) -> float | None:
        """Real seconds until a market time; None if it will not come by itself."""
        if self.speed == 0 or at > LAST_INSTANT:
            return None
        return max(0, at - self.now()) / self.speed / SECOND
