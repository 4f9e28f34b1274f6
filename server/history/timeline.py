"""The events of all files in one order, with each cross at the instant at which the venue holds it."""

from collections import deque
from collections.abc import Iterator
from heapq import merge
from itertools import islice
from operator import attrgetter
from typing import Final

from ...engine.model.attributes import Cross
from ...engine.model.schedule import Schedule
from ...engine.model.state import Trading
from ...engine.model.times import SECOND
from .events import Action, Crossed, Event, Executed
from .source import Source

# How far to look ahead, in time and in events. Nasdaq takes a second or two to cross all its symbols.
_AFTER_BELL: Final = (10 * SECOND, 500_000)
_AFTER_RESUMPTION: Final = (SECOND, 2_000)
_TIME: Final = attrgetter("time")


class Timeline:
    def __init__(self, sources: list[Source], schedule: Schedule) -> None:
        streams = [source.events() for source in sources]
        self._events: Iterator[Event] = streams[0] if len(streams) == 1 else merge(*streams, key=_TIME)
        self._ahead: deque[Event] = deque()
        self._bells = [(schedule.open, Cross.OPENING), (schedule.close, Cross.CLOSING)]
        self._latest = 0

    def next(self) -> Event | None:
        if not (self._ahead or self._read()):
            return None
        while self._bells and self._ahead[0].time >= self._bells[0][0]:
            self._ring(*self._bells.pop(0))
        event = self._ahead[0]
        if isinstance(event, Action) and event.trading is Trading.TRADING:
            event = self._cross_behind(event) or self._ahead.popleft()
        else:
            self._ahead.popleft()
        if isinstance(event, Crossed) and event.cross is Cross.HALT:
            self._complete(event)
        return event

    def _read(self) -> bool:
        event = next(self._events, None)
        if event is not None:
            self._latest = event.time = max(event.time, self._latest)
            self._ahead.append(event)
        return event is not None

    def _look_ahead(self, start: int, limits: tuple[int, int]) -> None:
        while self._latest < start + limits[0] and len(self._ahead) < limits[1] and self._read():
            pass

    def _ring(self, bell: int, cross: Cross) -> None:
        """A symbol's cross comes forward to the bell, and with it what the symbol did on the way there."""
        self._look_ahead(bell, _AFTER_BELL)
        waiting: dict[str, Crossed] = {}
        halting: set[str] = set()  # a cross of no stated kind that follows is their Halt Cross
        for event in self._ahead:
            if isinstance(event, Action):
                halting.add(event.symbol)
            elif isinstance(event, Crossed) and event.time < bell + _AFTER_BELL[0]:
                is_unnamed = event.cross is Cross.NONE and event.symbol not in halting
                if event.cross is cross or is_unnamed:
                    waiting.setdefault(event.symbol, event)
        events: list[Event] = []
        for event in self._ahead:
            coming = waiting.get(event.symbol)
            if coming is None:
                events.append(event)
            elif coming is event:
                if coming.cross is Cross.NONE:
                    _claim_executions(coming)
                coming.time, coming.cross = bell, cross
                events.append(waiting.pop(event.symbol))
            else:
                coming.before.append(event)
        self._ahead = deque(sorted(events, key=_TIME))

    def _cross_behind(self, resumption: Action) -> Event | None:
        """A Halt Cross that the file prints just after trading has resumed."""
        for place, event in self._soon_after(resumption):
            if event is not resumption and isinstance(event, Action | Crossed):
                if isinstance(event, Action) or event.cross not in (Cross.HALT, Cross.NONE):
                    break
                del self._ahead[place]
                event.time = resumption.time
                return event
        return None

    def _complete(self, cross: Crossed) -> None:
        """Nasdaq sends some of a Halt Cross's executions, and their adds, after the resumption."""
        following: list[tuple[int, Event]] = []
        needed = 0
        for place, event in self._soon_after(cross):
            if isinstance(event, Crossed) or (
                isinstance(event, Action) and event.trading is not Trading.TRADING
            ):
                break
            if not isinstance(event, Action):
                following.append((place, event))
            if isinstance(event, Executed) and event.in_cross:
                needed = len(following)
        cross.before += [event for _, event in following[:needed]]
        for place, _ in following[:needed][::-1]:
            del self._ahead[place]

    def _soon_after(self, first: Event) -> list[tuple[int, Event]]:
        """Its symbol's events, each with its place."""
        self._look_ahead(first.time, _AFTER_RESUMPTION)
        near, end = islice(self._ahead, _AFTER_RESUMPTION[1]), first.time + _AFTER_RESUMPTION[0]
        return [
            (place, each)
            for place, each in enumerate(near)
            if each.symbol == first.symbol and each.time <= end
        ]


def _claim_executions(cross: Crossed) -> None:
    """LOBSTER does not mark the executions that are part of a cross. They have its timestamp."""
    for event in cross.before:
        if isinstance(event, Executed) and event.time == cross.time and cross.shares:
            event.in_cross, event.trade_price = True, cross.price
