"""What a trading day starts from."""

import datetime

from msgspec import Struct


class DayStart(Struct, frozen=True):
    """How a day begins, beside its settings."""

    date: datetime.date
    number: int  # of the days that this venue has had
    at: int
    closes: dict[str, int] = {}  # yesterday's, in place of the settings' prior closes
    price_tests: list[str] = []  # the symbols whose short sale price test carries over

    @property
    def session(self) -> str:
        return f"{self.date:%y%m%d}{self.number % 10_000:04d}"
