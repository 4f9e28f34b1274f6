"""Puts every input in one order and stamps it. The same inputs give the same bytes out."""

from ..engine.day import Day
from ..engine.engine import Engine
from .ports.base import Port


class Sequencer:
    """An input runs to its end, on its symbol's queue, before the next is stamped.

    So a port's replies follow the order of its requests across symbols, as OUCH demands.
    """

    def __init__(self, day: Day, engines: list[Engine]) -> None:
        self.inputs = 0  # the number of the latest
        self._day = day
        self._engines = engines

    def advance(self, time_ns: int) -> None:
        """Let time pass. Each task runs at its own due time, however late we come to it."""
        day = self._day
        while day.next_alarm <= time_ns:
            self.inputs += 1
            self._engines[day.ring() - 1].run_due()
        day.now = max(day.now, time_ns)

    def submit(self, port: Port, messages: list[bytes]) -> None:
        """Raises `ProtocolError` at a message that cannot be read; those before it stand."""
        for message in messages:
            self.inputs += 1
            port.receive(message)
