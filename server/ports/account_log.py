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


class AccountLog:
    """A ring of the latest entries. Messages are kept as bytes and decoded only when someone asks."""

    def __init__(self, day: Day, length: int) -> None:
        self.count = 0  # entries ever made; the first is number 1
        self._day = day
        self._length = length
        self._times: list[int] = []
        self._directions: list[str] = []
        self._messages: list[bytes] = []
        self._details: list[str | Attributes] = []

    def add(self, direction: str, message: bytes, detail: str | Attributes) -> None:
        """`detail` is the reason, or an accepted order's terms."""
        if self.count < self._length:
            self._times.append(self._day.now)
            self._directions.append(direction)
            self._messages.append(message)
            self._details.append(detail)
        else:
            slot = self.count % self._length
            self._times[slot] = self._day.now
            self._directions[slot] = direction
            self._messages[slot] = message
            self._details[slot] = detail
        self.count += 1

    def explain(self, direction: str, message: bytes, reason: str) -> None:
        """Give a message its reason: in its own entry if that is the latest, or else in a new one."""
        slot = (self.count - 1) % self._length
        if self.count and self._messages[slot] is message:
            self._details[slot] = reason
        else:
            self.add(direction, message, reason)

    def note(self, reason: str) -> None:
        self.add(NOTE, b"", reason)

    def after(self, number: int, limit: int) -> list[Entry]:
        """Up to `limit` later entries still kept."""
        entries: list[Entry] = []
        start = max(number, self.count - self._length, 0)
        for index in range(start, min(self.count, start + limit)):
            slot = index % self._length
            entries.append(
                (
                    index + 1,
                    self._times[slot],
                    self._directions[slot],
                    self._messages[slot],
                    self._details[slot],
                )
            )
        return entries
