"""The hours of the trading day."""

from enum import StrEnum
from typing import Final

from .times import HOUR, MINUTE, NEVER, SECOND

EARLY_INDICATOR_INTERVAL: Final = 10 * SECOND
ETC_INDICATOR_INTERVAL: Final = 5 * SECOND


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_MARKET = "pre-market"
    MARKET_HOURS = "market-hours"
    POST_MARKET = "post-market"


class Schedule:
    """On an early-close day, every time from the afternoon on is three hours earlier."""

    def __init__(self, early_close: bool) -> None:
        self.start = 4 * HOUR
        self.open = 9 * HOUR + 30 * MINUTE
        self.open_freeze = self.open - 5 * MINUTE  # the early indicator starts, and cancels wait
        self.open_late = self.open - 2 * MINUTE  # the full indicator starts
        self.open_last_entry = self.open - 30 * SECOND
        self.close = (13 if early_close else 16) * HOUR
        self.bands_double = self.close - 25 * MINUTE
        self.last_entry_for_nyse = self.close - 15 * MINUTE
        self.close_freeze = self.close - 10 * MINUTE
        self.close_late = self.close - 5 * MINUTE
        self.close_last_entry = self.close - 2 * MINUTE
        self.etc_end = self.close + 5 * MINUTE
        self.end = self.close + 4 * HOUR
        self.end_of_messages = self.end + 5 * MINUTE

    def phase(self, now: int) -> Phase:
        if now < self.start or now >= self.end:
            return Phase.CLOSED
        if now < self.open:
            return Phase.PRE_MARKET
        return Phase.MARKET_HOURS if now < self.close else Phase.POST_MARKET

    def next_after(self, now: int) -> int:
        """The next instant at which every symbol has something to do."""
        for first, last, interval in (
            (self.start, self.start, SECOND),
            (self.open_freeze, self.open_late, EARLY_INDICATOR_INTERVAL),
            (self.open_late, self.open, SECOND),
            (self.bands_double, self.bands_double, SECOND),
            (self.close_freeze, self.close_late, EARLY_INDICATOR_INTERVAL),
            (self.close_late, self.close, SECOND),
            (self.end, self.end, SECOND),
        ):
            if now < last:
                return first if now < first else now - (now - first) % interval + interval
        return NEVER
