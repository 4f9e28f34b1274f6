"""What an account sent and was sent, and why. The wire stays as silent as Nasdaq's; this does not."""

from collections import deque
from typing import Final

from librt.strings import BytesWriter, read_i32_le, read_i64_le, write_i32_le, write_i64_le

from ...engine.model.attributes import Attributes
from ...engine.model.day import Day
from ...protocol.notes import Note

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"

Detail = str | Attributes | Note  # the reason for a message, an accepted order's terms, or a note
Entry = tuple[int, int, str, bytes, Detail]  # number, time, direction, message and detail

_DIRECTIONS: Final = [IN, OUT, NOTE]
_PAGE: Final = 128  # entries
_NEW_TIME: Final = 3  # in place of a direction


class _Page:
    """Entries in a row, each as a word for its size and direction, and then its message. Details are apart.

    A time stands before the first entry that has it.
    """

    def __init__(self, data: bytes, details: list[Detail]) -> None:
        self.data = data
        self.details = details

    def entries(self, first: int) -> list[Entry]:
        """Numbered from `first`."""
        data, end, time = self.data, 0, 0
        entries: list[Entry] = []
        while end < len(data):
            word, start = int(read_i32_le(data, end)), end + 4
            end = start + (word >> 2)
            if word & 3 == _NEW_TIME:
                time = int(read_i64_le(data, start))
            else:
                place = len(entries)
                entries.append(
                    (first + place, time, _DIRECTIONS[word & 3], data[start:end], self.details[place])
                )
        return entries


class AccountLog:
    """The latest entries. They are copied onto pages, as an object for each would crowd the cache."""

    def __init__(self, day: Day, length: int) -> None:
        self.count = 0  # entries ever made; the first is number 1
        self._day = day
        self._length = length
        self._full: deque[_Page] = deque(maxlen=length // _PAGE + 1)
        self._data = BytesWriter()  # of the page in hand
        self._details: list[Detail] = []
        self._time = -1  # of its latest entry
        self._latest = b""

    def add(self, direction: str, message: bytes, detail: Detail) -> None:
        data = self._data
        if self.count % _PAGE == 0 and self._details:
            self._full.append(_Page(data.getvalue(), self._details))
            data.truncate(0)
            self._details, self._time = [], -1
        if self._time != self._day.now:
            self._time = self._day.now
            write_i32_le(data, 8 << 2 | _NEW_TIME)
            write_i64_le(data, self._time)
        write_i32_le(data, len(message) << 2 | (0 if direction == IN else 1 if direction == OUT else 2))
        data.write(message)
        self._details.append(detail)
        self._latest = message
        self.count += 1

    def explain(self, direction: str, message: bytes, reason: str) -> None:
        """Give a message its reason: in its own entry if that is the latest, or else in a new one."""
        if self.count and self._latest is message:
            self._details[-1] = reason
        else:
            self.add(direction, message, reason)

    def clear(self) -> None:
        self.count, self._details, self._time = 0, [], -1
        self._full.clear()
        self._data.truncate(0)

    def note(self, note: Note) -> None:
        self.add(NOTE, b"", note)

    def after(self, number: int, limit: int) -> list[Entry]:
        """Up to `limit` later entries still kept."""
        start = max(number, self.count - self._length, 0)
        end = min(self.count, start + limit)
        in_hand = (self.count - len(self._details)) // _PAGE
        entries: list[Entry] = []
        for page in range(start // _PAGE, (end - 1) // _PAGE + 1 if start < end else 0):
            kept = (
                self._full[page - in_hand] if page < in_hand else _Page(self._data.getvalue(), self._details)
            )
            entries += kept.entries(page * _PAGE + 1)
        return entries[start % _PAGE :][: end - start]
