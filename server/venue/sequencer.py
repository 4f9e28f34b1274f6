"""Puts every input in one order and stamps it. The same inputs give the same bytes out."""

from collections.abc import Callable
from typing import Final

from ...engine.model.day import Day
from ..ports.directory import Directory

# An alarm belongs to a symbol's locate, or to one of these. At one instant the lower goes first.
VENUE: Final = 0
BOTS: Final = 1 << 16


class Sequencer:
    """An input runs to its end, on its symbol's queue, before the next is stamped.

    So a port's replies follow the order of its requests across symbols, as OUCH demands.
    """

    def __init__(self, day: Day, directory: Directory) -> None:
        self.inputs = 0  # the number of the latest
        self.alarms: dict[int, Callable[[], None]] = {}  # of those that are no symbol
        self._day = day
        self._directory = directory

    def advance(self, time_ns: int, budget: int = 1 << 60) -> bool:
        """Let time pass. Each task runs at its own due time, however late we come to it.

        After `budget` alarms it stops at the end of an instant, and returns False.
        """
        day = self._day
        while day.next_alarm <= time_ns:
            if budget <= 0 and day.next_alarm > day.now:
                return False
            budget -= 1
            self.inputs += 1
            locate = day.ring()
            if locate in (VENUE, BOTS):
                self.alarms[locate]()
                continue
            engine = self._directory.engines[locate - 1]
            try:
                engine.settle()
            except Exception:  # noqa: BLE001 - a fault of ours stops one symbol, not the venue
                self._directory.quarantine(engine)
        day.now = max(day.now, time_ns)
        return True
