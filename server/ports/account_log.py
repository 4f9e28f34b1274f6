"""What an account sent and was sent, and why. The wire stays as silent as Nasdaq's; this does not."""

from typing import Final

from ...engine.model.attributes import Attributes
from ...engine.model.day import Day

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"
# An examiner looks for these.
CUT_BEFORE: Final = "the line is cut before message"
LOST_REQUEST: Final = "lost on its way, as an operator asked"
Entry = tuple[int, int, str, bytes, str | Attributes]  # number, time, direction, message and detail


class _Place:
    """One place in the ring. It is used again, so that an entry costs no new object."""

    def __init__(self) -> None:
        self.time = 0
        self.direction = NOTE
        self.message = b""
        self.detail: str | Attributes = ""


class AccountLog:
    """A ring of the latest entries. Messages are kept as bytes and decoded only when someone asks."""

    def __init__(self, day: Day, length: int) -> None:
        self.count = 0  # entries ever made; the first is number 1
        self._day = day
        self._length = length
        self._places: list[_Place] = []
        self._latest = -1  # its index

    def add(self, direction: str, message: bytes, detail: str | Attributes) -> None:
        """`detail` is the reason, or an accepted order's terms."""
        if self.count < self._length:
            self._places.append(_Place())
        self.count += 1
        self._latest = self._latest + 1 if self._latest + 1 < self._length else 0
        place = self._places[self._latest]
        place.time = self._day.now
        place.direction = direction
        place.message = message
        place.detail = detail

    def explain(self, direction: str, message: bytes, reason: str) -> None:
        """Give a message its reason: in its own entry if that is the latest, or else in a new one."""
        if self.count and self._places[self._latest].message is message:
            self._places[self._latest].detail = reason
        else:
            self.add(direction, message, reason)

    def note(self, reason: str) -> None:
        self.add(NOTE, b"", reason)

    def after(self, number: int, limit: int) -> list[Entry]:
        """Up to `limit` later entries still kept."""
        entries: list[Entry] = []
        start = max(number, self.count - self._length, 0)
        for index in range(start, min(self.count, start + limit)):
            place = self._places[index % self._length]
            entries.append((index + 1, place.time, place.direction, place.message, place.detail))
        return entries
