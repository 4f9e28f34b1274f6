"""Making a venue's first day, or its next one, without touching the day that is running."""

import tempfile
import time
from pathlib import Path
from typing import Final

from ..protocol.errors import UserError
from .config import Account, Config
from .config.kinds import NOW
from .dates import eastern
from .errors import ConflictError, shortage
from .store.store import OpenJournal, Store
from .streams import Output
from .venue.day import TradingDay
from .venue.day_start import DayStart

FOLLOWS: Final = -1.0  # stored in place of a speed, for a clock that follows Eastern time


def day_start(config: Config, number: int) -> DayStart:
    """Of a day that follows no other. "today" and "now" are those of New York."""
    today, now = eastern(time.time_ns())
    return DayStart(config.day.date or today, number, now if config.day.at == NOW else config.day.at)


def speed_of(config: Config) -> float:
    return FOLLOWS if config.day.at == NOW else config.day.speed


def make_day(
    config: Config, start: DayStart, speed: float, store: Store | None, started_with: Config
) -> tuple[TradingDay, OpenJournal | None]:
    """All of a new day that can fail. Raises `ConflictError`, and then has changed nothing."""
    day: TradingDay | None = None
    opening: list[Output] = []
    try:
        day = TradingDay(config, start)
        day.context.began_ms = day.context.wall_ms = time.time_ns() // 1_000_000
        day.begin()
        opening = day.outbox.collect()
        day.outbox.publish(opening)  # it has no readers yet
        return day, None if store is None else store.create(day, started_with, speed, opening)
    except UserError as problem:  # a history's file has gone, or changed
        raise ConflictError(f"a new day cannot be started: {problem}") from None
    except OSError as error:
        if day is not None:
            day.close()
        why = room_needed(error, config, 2 * size_of(opening))  # in the journal, and in the history
        raise ConflictError(f"a new day cannot be started: {why}") from None


def size_of(outputs: list[Output]) -> int:
    return sum(len(data) for _, _, data in outputs)


def room_needed(error: OSError, config: Config, size: int) -> str:
    """A day with no data directory still keeps what it has sent in a temporary file."""
    return shortage(error, Path(config.storage.data_dir or tempfile.gettempdir()), size)


def require_same_access(started: Config, config: Config) -> None:
    for name, account in config.accounts.items():
        was = started.accounts.get(name, Account())
        if (account.password, account.fix_addresses) != (was.password, was.fix_addresses):
            raise UserError(
                "a password or fix_addresses is not stored, so a restart would undo it; set "
                f"{name}'s at the start"
            )
