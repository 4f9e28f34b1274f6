"""The market clock: real time, scaled and moved by the tester."""

import datetime
import time
from typing import Final
from zoneinfo import ZoneInfo

from ..engine.model.times import HOUR, MINUTE, SECOND

EASTERN: Final = ZoneInfo("America/New_York")
MIDNIGHT: Final = 24 * HOUR


def eastern(epoch_ns: int) -> tuple[datetime.date, int]:
    """The date and the time of day in New York."""
    now = datetime.datetime.fromtimestamp(epoch_ns // SECOND, EASTERN)
    return now.date(), now.hour * HOUR + now.minute * MINUTE + now.second * SECOND + epoch_ns % SECOND


def midnight_ms(date: datetime.date) -> int:
    """Since 1970. It is counted back from noon, as the clocks change before the market's day starts."""
    return (int(datetime.datetime.combine(date, datetime.time(12), EASTERN).timestamp()) - 12 * 3600) * 1000


def next_weekday(date: datetime.date) -> datetime.date:
    return date + datetime.timedelta(days={4: 3, 5: 2}.get(date.weekday(), 1))


class MarketClock:
    """Runs on past midnight; the exchange ends the day."""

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
