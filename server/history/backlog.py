"""The orders and halts that are left of the part of a recorded day that comes before the venue's start."""

from operator import attrgetter
from typing import Final

from ...engine.model.schedule import Schedule
from ...engine.model.times import SECOND
from ...protocol import itch
from . import events
from .events import Event

_REMARKS_KEPT: Final = 10


class Backlog:
    def __init__(self, schedule: Schedule) -> None:
        self.indicators: list[tuple[str, itch.NetOrderImbalance]] = []  # that may set a reference price
        self._schedule = schedule
        self._orders: dict[tuple[str, int], events.Added] = {}
        self._actions: dict[str, Event] = {}  # the latest of each symbol
        self._remarks: list[Event] = []

    def note(self, event: Event) -> None:
        if isinstance(event, events.Added):
            if event.replaces is not None:
                self.note(event.replaces)
            event.replaces, event.mark = None, 0
            self._orders[event.symbol, event.order] = event
        elif isinstance(event, events.Change):
            order = self._orders[event.symbol, event.order]
            order.shares -= event.shares
            if order.shares == 0:
                del self._orders[event.symbol, event.order]
        elif isinstance(event, events.Action):
            self._actions[event.symbol] = event
        elif isinstance(event, events.Remark):
            self._remarks = [*self._remarks[-_REMARKS_KEPT:], event]
        elif isinstance(event, events.Relayed):
            self._note_indicator(event)
        elif isinstance(event, events.Crossed):
            for earlier in event.before:
                self.note(earlier)

    def _note_indicator(self, event: events.Relayed) -> None:
        schedule, message = self._schedule, event.message
        instants = (schedule.open_late, schedule.close_freeze, schedule.close_late)
        if isinstance(message, itch.NetOrderImbalance) and event.time - event.time % SECOND in instants:
            self.indicators.append((event.symbol, message))

    def remainder(self, now: int) -> list[Event]:
        """Those that bring an empty market to the same state."""
        orders = sorted(self._orders.values(), key=attrgetter("order")) if now < self._schedule.end else []
        return [*self._remarks, *self._actions.values(), *orders]
