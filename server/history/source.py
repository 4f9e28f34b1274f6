"""What the readers of ITCH and of LOBSTER have in common."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Final

from ...engine.model.times import MINUTE, time_of_day
from ...protocol.errors import UserError
from .events import Ended, Event, Remark

_LEAP: Final = MINUTE
_MOST_HELD: Final = 1_000


class Source:
    def __init__(self, name: str) -> None:
        self.name = name
        self.time = 0  # of the latest message
        self.count = 0  # of messages, whether or not their symbols are played
        self.unknown = 0  # those of an order that the file never adds
        self.late = 0  # events that are far earlier than one before them
        self.problem = ""

    @abstractmethod
    def read(self) -> Iterator[Event]:
        """Raises `UserError` at damage."""

    def close(self) -> None:
        """Lets go of its file and its orders."""

    def summary(self) -> list[str]:
        """What is worth saying of all that has been read."""
        counts = {
            "messages were for orders that the file never adds": self.unknown,
            "events were out of time order, and were played late": self.late,
        }
        return [f"{count:,} {what}" for what, count in counts.items() if count]

    def events(self) -> Iterator[Event]:
        """To the end of the file, or to its damage."""
        try:
            yield from self._without_spikes(self.read())
        except UserError as problem:
            self.problem = str(problem)
        after = f"{self.count:,} messages, at {time_of_day(self.time)}; its open orders stay"
        ending = (
            f"{self.problem}. It stops after {after}" if self.problem else f"{self.name} ends after {after}"
        )
        summary = self.summary()
        yield Remark(self.time, "", "; ".join([ending, *summary]), is_warning=bool(self.problem or summary))
        yield Ended(self.time, "", self.name)

    def _without_spikes(self, events: Iterator[Event]) -> Iterator[Event]:
        """One timestamp that is far too late would hold back all that follows it, so a leap is checked."""
        settled = 0
        held: list[Event] = []  # of the instant that it has leapt to
        try:
            for event in events:
                if held and (event.time != held[0].time or len(held) == _MOST_HELD):
                    if settled <= event.time < held[0].time - _LEAP:
                        yield self._retime(held, settled or event.time)
                    settled = held[0].time
                    yield from held
                    held = []
                if held or event.time > settled + _LEAP:
                    held.append(event)
                    continue
                self.late += event.time < settled - _LEAP and event.symbol != ""
                settled = max(settled, event.time)
                yield event
        except UserError:
            yield from held
            raise
        yield from held

    def _retime(self, events: list[Event], time: int) -> Remark:
        was = time_of_day(events[0].time)
        for event in events:
            event.time = time
        text = f"{self.name}: a message at {was} is out of place, and is played at {time_of_day(time)}"
        return Remark(time, "", text)
