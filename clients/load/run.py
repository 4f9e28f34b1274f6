"""Sending requests on schedule and timing their answers, in one loop that never waits for either."""

import os
import select
from collections.abc import Callable
from typing import Final

from ...engine.model.times import MILLISECOND, NEVER, SECOND
from .histogram import Histogram
from .lines import READ_BYTES, Line, Sent, Watcher
from .mixes import Mix

MAX_IN_FLIGHT: Final = 20_000  # requests; past that the rest wait, and are timed as such
_BURST: Final = 256  # requests between two looks at the sockets
_UNTIMED: Final = -1
_yield: Final = os.sched_yield


class Run(Watcher):
    """Request `n` is due `n / rate` seconds after the start. The accounts take turns."""

    def __init__(self, mixes: list[Mix], rate: int, count: int, clock: Callable[[], int]) -> None:
        self.rate = rate
        self.count = count
        self.rejected = 0
        self.unanswered = 0
        self.from_due = Histogram()
        self.from_sent = Histogram()
        self.own_delay = Histogram()  # from when a request could have left until it did
        self.blocked_ns = 0  # while requests were due, and `MAX_IN_FLIGHT` were unanswered
        self.least_wait_ns = NEVER
        self.least_late_wait_ns = NEVER  # these two are of the last tenth of the requests
        self.least_late_delay_ns = NEVER
        self.in_flight = 0
        self._mixes = mixes
        self._clock = clock
        self._sent = 0
        self._unflushed = [mix.line for mix in mixes if len(mix.line.unsent)]
        self._lines = {mix.line.socket.fileno(): mix.line for mix in mixes}
        poller = select.poll()
        for descriptor in self._lines:
            poller.register(descriptor, select.POLLIN)
        self._poll: Callable[[int], list[tuple[int, int]]] = poller.poll
        self.start_ns = self.now_ns = self.heard_ns = self.end_ns = clock()
        self._read_ns = self._blocked_at_ns = self.start_ns
        self._late_from_ns = self._due(count * 9 // 10)

    def _due(self, place: int) -> int:
        return self.start_ns + place // self.rate * SECOND + place % self.rate * SECOND // self.rate

    def is_over(self) -> bool:
        return self.is_all_sent() and self.in_flight == 0

    def is_all_sent(self) -> bool:
        return self._sent >= self.count

    def give_up(self) -> None:
        self.count = self._sent

    def wind_up(self) -> None:
        for mix in self._mixes:
            self._open(mix.line, _UNTIMED)
            self.in_flight += mix.wind_up()

    def beat(self) -> None:
        for line in self._lines.values():
            self._open(line, _UNTIMED)
            line.beat()

    def go_on(self, for_ns: int) -> None:
        until_ns = self.now_ns + for_ns
        while self.now_ns < until_ns and not self.is_over():
            self._send()
            if self._unflushed:
                self._unflushed = [line for line in self._unflushed if len(line.unsent) and not line.flush()]
            self._receive()

    def _open(self, line: Line, due_ns: int) -> None:
        line.due_ns, line.sent_ns = due_ns, self.now_ns
        if len(line.unsent) == 0:
            self._unflushed.append(line)

    def _send(self) -> None:
        before_ns, self.now_ns = self.now_ns, self._clock()
        if self.in_flight == 0:
            self.heard_ns = self.now_ns
        last = min(self.count, self._sent + _BURST)
        while self._sent < last and (due_ns := self._due(self._sent)) <= self.now_ns:
            if self.in_flight >= MAX_IN_FLIGHT:
                self.blocked_ns += self.now_ns - before_ns
                self._blocked_at_ns = self.now_ns
                return
            mix = self._mixes[self._sent % len(self._mixes)]
            self._open(mix.line, due_ns)
            mix.step()
            self._sent += 1
            self.in_flight += 1
            self.own_delay.add(self.now_ns - max(due_ns, self._blocked_at_ns))
            if due_ns >= self._late_from_ns:
                self.least_late_delay_ns = min(self.least_late_delay_ns, self.now_ns - due_ns)

    def _receive(self) -> None:
        """To be woken takes longer than the venue does, so it sleeps only when nothing is near."""
        spare_ns = NEVER if self.is_all_sent() else self._due(self._sent) - self.now_ns
        may_sleep = spare_ns > 3 * MILLISECOND and (
            self.in_flight == 0 or self.now_ns - self.heard_ns > 3 * MILLISECOND
        )
        ready = self._poll(1 if may_sleep else 0)
        if not ready:
            _yield()  # in case the venue is on this core
        for descriptor, _ in ready:
            self._read(self._lines[descriptor])

    def _read(self, line: Line) -> None:
        """All that has come, or else a queue of our own making would pass for the venue's."""
        while data := line.receive():
            self._read_ns = self._clock()
            line.read(data, self)
            if len(data) < READ_BYTES:
                return

    def answered(self, request: Sent, *, rejected: bool) -> None:
        self.in_flight -= 1
        self.heard_ns = self._read_ns
        if request.due_ns == _UNTIMED:
            return
        wait_ns = self._read_ns - request.due_ns
        self.from_due.add(wait_ns)
        self.from_sent.add(self._read_ns - request.sent_ns)
        self.least_wait_ns = min(self.least_wait_ns, wait_ns)
        if request.due_ns >= self._late_from_ns:
            self.least_late_wait_ns = min(self.least_late_wait_ns, wait_ns)
        self.rejected += rejected
        self.end_ns = self._read_ns

    def ignored(self, request: Sent) -> None:
        self.in_flight -= 1
        self.unanswered += request.due_ns != _UNTIMED
