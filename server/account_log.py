"""What an account sent and was sent, and why. The wire stays as silent as Nasdaq's; this does not."""

from typing import Final

from ..engine.day import Day

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"


class AccountLog:
    """A ring of the latest entries. Messages are kept as bytes and decoded only when someone asks."""

    def __init__(self, day: Day, length: int) -> None:
        self.count = 0  # entries ever made; the first is number 1
        self._day = day
        self._length = length
        self._times: list[int] = []
        self._directions: list[str] = []
        self._messages: list[bytes] = []
        self._reasons: list[str] = []

    def add(self, direction: str, message: bytes, reason: str) -> None:
        if self.count < self._length:
            self._times.append(self._day.now)
            self._directions.append(direction)
            self._messages.append(message)
            self._reasons.append(reason)
        else:
            slot = self.count % self._length
            self._times[slot] = self._day.now
            self._directions[slot] = direction
            self._messages[slot] = message
            self._reasons[slot] = reason
        self.count += 1

    def note(self, reason: str) -> None:
        self.add(NOTE, b"", reason)

    def after(self, number: int) -> list[tuple[int, int, str, bytes, str]]:
        """(number, time, direction, message, reason) for each later entry that is still kept."""
        entries: list[tuple[int, int, str, bytes, str]] = []
        for index in range(max(number, self.count - self._length, 0), self.count):
            slot = index % self._length
            entries.append(
                (
                    index + 1,
                    self._times[slot],
                    self._directions[slot],
                    self._messages[slot],
                    self._reasons[slot],
                )
            )
        return entries
