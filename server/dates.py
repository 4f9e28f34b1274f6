"""The calendar in New York."""

import datetime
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
