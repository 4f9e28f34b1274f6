"""The running venue: the current day, driven by the market clock on the event loop."""

import asyncio
from collections.abc import Callable, Mapping

from ..engine.times import NEVER, time_of_day
from .clock import LAST_INSTANT, MarketClock, eastern_now
from .config import Config, amend_config
from .config.kinds import NOW
from .errors import ConflictError, UserError
from .logs import Complaints, log
from .ports.base import Port
from .venue import Venue


class Exchange:
    def __init__(self, config: Config) -> None:
        self.complaints = Complaints()
        self.day_ending: list[Callable[[], None]] = []  # called while the old day can still be read
        self.day_starting: list[Callable[[], None]] = []
        self._config = config
        self._days = 0
        self._timer: asyncio.TimerHandle | None = None
        self._timer_for = NEVER
        self._start_day(config)

    def submit(self, port: Port, messages: list[bytes]) -> None:
        """One batch from one client, and one flush."""
        sequencer = self.venue.sequencer
        sequencer.advance(self.clock.now())
        try:
            sequencer.submit(port, messages)
        finally:
            self.flush()

    def catch_up(self) -> None:
        """Run whatever has fallen due."""
        self.venue.sequencer.advance(self.clock.now())
        self.flush()

    def flush(self) -> None:
        self.venue.outbox.flush()
        if self.venue.day.next_alarm != self._timer_for:
            self._set_timer()

    def move_clock(self, to: int | None = None, by: int = 0, speed: float | None = None) -> None:
        self.catch_up()
        now = self.venue.day.now
        target = now + by if to is None else to
        if target < now:
            raise ConflictError(
                f"the clock moves only forward: it is {time_of_day(now)}, and you asked for {time_of_day(target)}"
            )
        if target > LAST_INSTANT:
            raise UserError("the clock cannot move past midnight")
        self.venue.sequencer.advance(target)
        self.clock.set(target, self.clock.speed if speed is None else speed)
        self.flush()
        self._set_timer()

    def reset(self, settings: Mapping[str, object]) -> None:
        """A fresh day, with the settings that the venue started with and then `settings`."""
        config = amend_config(self._config, settings) if settings else self._config
        self.end_day()
        self.close()
        self._start_day(config)
        for callback in self.day_starting:
            callback()
        log.info("fresh day", session=self.venue.session)

    def end_day(self) -> None:
        for callback in self.day_ending:
            callback()

    def close(self) -> None:
        self._cancel_timer()
        self.venue.close()

    def _start_day(self, config: Config) -> None:
        today, now = eastern_now()
        self._days += 1
        self.date = config.day.date or today
        at = now if config.day.at == NOW else config.day.at
        self.venue = Venue(config, f"{self.date:%y%m%d}{self._days % 10_000:04d}", at)
        self.clock = MarketClock(at, config.day.speed)

    def _set_timer(self) -> None:
        self._cancel_timer()
        self._timer_for = self.venue.day.next_alarm
        delay = self.clock.seconds_until(self._timer_for)
        if delay is not None:
            # uvloop counts in milliseconds; a shorter wait would spin.
            self._timer = asyncio.get_running_loop().call_later(max(delay, 0.001), self._on_timer)

    def _cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer, self._timer_for = None, NEVER

    def _on_timer(self) -> None:
        self._cancel_timer()
        self.catch_up()
