"""Sending requests on schedule and timing their answers, in one loop that never waits for either."""

import os
import select
from collections.abc import Callable
from typing import Final

from ....engine.model.times import MILLISECOND, NEVER, SECOND
from ...errors import LineLost
from .histogram import Histogram
from .lines import MAX_IN_FLIGHT, READ_BYTES, Sent, Watcher
from .mixes import Mix

_BURST: Final = 256  # requests between two looks at the sockets
_UNTIMED: Final = -1
_yield: Final = os.sched_yield


class Account(Watcher):
    """One account's part in a run. The **late** requests are the last tenth of the run's."""

    def __init__(self, run: "Run", mix: Mix) -> None:
        self.mix = mix
        self.line = mix.line
        self.descriptor = -1
        self.is_unflushed = False
        self.least_wait_ns = NEVER
        self.least_late_wait_ns = NEVER
        self._run = run

    def answered(self, request: Sent, *, rejected: bool) -> None:
        run = self._run
        run.in_flight -= 1
        if request.due_ns == _UNTIMED:
            return
        wait_ns = run.read_ns - request.due_ns
        self.least_wait_ns = min(self.least_wait_ns, wait_ns)
        if request.due_ns >= run.late_from_ns:
            self.least_late_wait_ns = min(self.least_late_wait_ns, wait_ns)
        run.from_due.add(wait_ns)
        run.from_sent.add(run.read_ns - request.sent_ns)
        run.rejected += rejected
        run.end_ns = run.read_ns

    def ignored(self, request: Sent) -> None:
        self._run.in_flight -= 1
        self._run.unanswered += request.due_ns != _UNTIMED


class Run:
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
        self.least_late_delay_ns = NEVER
        self.in_flight = 0
        self.is_cut_short = False
        self.accounts = [Account(self, mix) for mix in mixes]
        self._clock = clock
        self._sent = 0
        self._unflushed: list[Account] = []
        self._by_descriptor: dict[int, Account] = {}
        self._poller = select.poll()
        self._poll: Callable[[int], list[tuple[int, int]]] = self._poller.poll
        self.start_ns = self.now_ns = self.read_ns = self.heard_ns = self.end_ns = clock()
        self._blocked_at_ns = self.start_ns
        self.late_from_ns = self._due(max(0, min(count * 9 // 10, count - len(mixes))))
        for account in self.accounts:
            self._watch(account)

    def _watch(self, account: Account) -> None:
        account.descriptor = account.line.socket.fileno()
        self._by_descriptor[account.descriptor] = account
        self._poller.register(account.descriptor, select.POLLIN)
        self._flush_soon(account)

    def _reconnect(self, account: Account) -> None:
        """Nothing else happens meanwhile, and the requests that fall due count the wait."""
        self._poller.unregister(account.descriptor)
        self.read_ns = self._clock()
        account.line.reopen(account)
        self._watch(account)
        self.heard_ns = self._blocked_at_ns = self._clock()
        self.blocked_ns += self.heard_ns - self.read_ns

    def _due(self, place: int) -> int:
        return self.start_ns + place // self.rate * SECOND + place % self.rate * SECOND // self.rate

    def is_over(self) -> bool:
        return self.is_all_sent() and self.in_flight == 0

    def is_all_sent(self) -> bool:
        return self._sent >= self.count

    def give_up(self) -> None:
        self.is_cut_short = self.is_cut_short or not self.is_all_sent()
        self.count = self._sent

    def wind_up(self) -> None:
        for account in self.accounts:
            account.line.due_ns = _UNTIMED
            self.in_flight += account.mix.wind_up()
            self._flush_soon(account)

    def beat(self) -> None:
        for account in self.accounts:
            account.line.beat()
            self._flush_soon(account)

    def go_on(self, for_ns: int) -> None:
        until_ns = self.now_ns + for_ns
        while self.now_ns < until_ns and not self.is_over():
            self._send()
            if self._unflushed:
                self._flush()
            self._receive()

    def _flush_soon(self, account: Account) -> None:
        if not account.is_unflushed and len(account.line.unsent):
            account.is_unflushed = True
            self._unflushed.append(account)

    def _flush(self) -> None:
        accounts, self._unflushed = self._unflushed, []
        for account in accounts:
            account.is_unflushed = False
            try:
                account.line.flush()
            except LineLost:  # what the venue said before it hung up is still to be read
                continue
            self._flush_soon(account)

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
            account = self.accounts[self._sent % len(self.accounts)]
            account.line.due_ns, account.line.sent_ns = due_ns, self.now_ns
            account.mix.step()
            self._flush_soon(account)
            self._sent += 1
            self.in_flight += 1
            self.own_delay.add(self.now_ns - max(due_ns, self._blocked_at_ns))
            if due_ns >= self.late_from_ns:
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
            account, in_flight = self._by_descriptor[descriptor], self.in_flight
            try:
                self._read(account)
            except LineLost:
                self._reconnect(account)
            if self.in_flight < in_flight:
                self.heard_ns = max(self.heard_ns, self.read_ns)
            self._flush_soon(account)  # a FIX session answers some messages by itself

    def _read(self, account: Account) -> None:
        """All that has come, or else a queue of our own making would pass for the venue's."""
        while data := account.line.receive():
            self.read_ns = self._clock()
            account.line.read(data, account)
            if len(data) < READ_BYTES:
                return
