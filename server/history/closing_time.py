"""Whether a recorded day closed at 13:00. Only the middle of its file shows that."""

import calendar
import datetime
from contextlib import suppress
from functools import lru_cache
from typing import Final

from ...engine.model.schedule import Schedule
from ...engine.model.times import MINUTE, SECOND
from ...protocol import itch
from ...protocol.captures.capture_reader import Reader
from ...protocol.captures.sieve import timestamp_at
from ...protocol.errors import ProtocolError, UserError
from . import lobster
from .catalog import Recording
from .files import File, chunks, identity
from .table import Table

_HALF: Final = Schedule(early_close=True)
_FULL: Final = Schedule(early_close=False)
_SETTLED: Final = _HALF.close + MINUTE  # by then every symbol has had its cross
_LARGE: Final = 100 << 20  # bytes, from which the search would be a long wait
_AROUND_HOLIDAYS: Final = {7: range(1, 7), 11: range(22, 31), 12: range(22, 32)}  # Nasdaq's half days


def is_early(recording: Recording) -> bool | None:
    """If the file ends or is damaged before that shows, its date may tell. Otherwise None."""
    file = recording.file
    if file.path.stat().st_size >= _LARGE and not _may_be_half_day(recording.date):
        return False
    found = _search(file, identity(file.path), is_itch=recording.is_itch)
    return True if found is None and recording.date and _is_half_day(recording.date) else found


def _is_half_day(date: datetime.date) -> bool:
    """The eves of Independence Day and Christmas, and the day after Thanksgiving."""
    is_after_thanksgiving = date.month == 11 and 23 <= date.day <= 29 and date.weekday() == calendar.FRIDAY
    return is_after_thanksgiving or (date.month, date.day) in ((7, 3), (12, 24))


def _may_be_half_day(date: datetime.date | None) -> bool:
    return date is None or date.day in _AROUND_HOLIDAYS.get(date.month, ())


@lru_cache(64)
def _search(file: File, _: object, *, is_itch: bool) -> bool | None:
    with suppress(ProtocolError, UserError):  # damage is met, and named, when the clock comes to it
        return _in_itch(file) if is_itch else _in_lobster(file)
    return None


def _in_itch(file: File) -> bool | None:
    """Until the afternoon, only the messages of the whole market are looked at."""
    reader = Reader(chunks(file))
    unwanted, is_near, late_batches = reader.sieve.unwanted, True, 0
    for batch in reader.batches():
        if any(_shows_early_close(message) for message in batch.messages if message[0] in b"SQI"):
            return True
        late_batches = late_batches + 1 if batch.latest >= _SETTLED else 0
        if late_batches == 2:  # one timestamp may be out of place
            break
        if batch.latest and is_near != (batch.latest >= _HALF.bands_double):
            is_near = not is_near
            unwanted[1:] = [not is_near] * (len(unwanted) - 1)
    return False if late_batches else None


def _shows_early_close(data: bytes) -> bool:
    time = timestamp_at(data, 0)
    if not _HALF.close_freeze <= time < _FULL.close_freeze:
        return False
    message = itch.decode(data)
    if isinstance(message, itch.SystemEvent):
        return message.event_code == "M"
    return time < _SETTLED and getattr(message, "cross_type", "") == "C"


def _in_lobster(file: File) -> bool | None:
    """It has no system events and names no cross. One at 13:00 that ends no halt is the close."""
    table, halted_at = Table(file), 0
    for cells in table.rows():
        whole_seconds = cells[0].partition(".")[0].partition(",")[0]
        if len(whole_seconds) == 5 and whole_seconds < str(_HALF.close_freeze // SECOND):
            continue  # most rows, and no need to parse them
        time, kind = lobster.time_of(table, cells[0]), table.whole(cells[1]) if cells[1:] else 0
        if time >= _SETTLED:
            return False
        halted_at = time if kind == lobster.HALT else halted_at
        if kind == lobster.CROSS and time >= _HALF.close and halted_at < _HALF.close_freeze:
            return True
    return None
