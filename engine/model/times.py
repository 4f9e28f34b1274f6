"""Market time, as nanoseconds since midnight Eastern."""

from typing import Final

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
NEVER: Final = 1 << 60


def time_of_day(time_ns: int) -> str:
    """As "09:30:00", with nine decimals if it falls between seconds."""
    seconds = time_ns // SECOND
    text = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    return f"{text}.{time_ns % SECOND:09d}" if time_ns % SECOND else text
