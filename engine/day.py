"""What the engines of all symbols share for one trading day."""

from heapq import heappop, heappush

from .times import NEVER


class Day:
    """The sequencer's current stamp, and the numbers that are unique across symbols."""

    def __init__(self, now: int) -> None:
        self.now = now
        self.last_reference = 0
        self.last_match = 0
        self.next_alarm = NEVER
        self._alarms: list[tuple[int, int]] = []

    def new_reference(self) -> int:
        self.last_reference += 1
        return self.last_reference

    def new_match(self) -> int:
        self.last_match += 1
        return self.last_match

    def set_alarm(self, due: int, locate: int) -> None:
        heappush(self._alarms, (due, locate))
        self.next_alarm = self._alarms[0][0]

    def ring(self) -> int:
        """Move to the next alarm and return whose it is. At one instant, lower locates go first."""
        due, locate = heappop(self._alarms)
        self.now = due
        self.next_alarm = self._alarms[0][0] if self._alarms else NEVER
        return locate
