"""The running venue: the current day, driven by the market clock on the event loop."""

import asyncio
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Final

from ..engine.model.times import HOUR, NEVER, SECOND, time_of_day
from ..protocol.errors import UserError
from .clock import MarketClock, WallClock
from .config import Config, amend_config
from .dates import next_weekday
from .errors import ConflictError
from .logs import ThrottledLog, log
from .new_day import FOLLOWS, day_start, make_day, require_same_access, room_needed, size_of, speed_of
from .ports.base import Port
from .store.store import OpenJournal, Store
from .streams import Stream
from .venue import commands, inputs
from .venue.day import TradingDay
from .venue.day_start import DayStart

_ALARMS_PER_FLUSH: Final = 2_000
_TURN: Final = 0.25  # seconds of passing time, after which the sockets get a turn
_LONGEST_JUMP: Final = 31 * 24 * HOUR


class RunningVenue:
    day: TradingDay
    clock: MarketClock
    opening: str  # names this day in this process. A session's name comes again after a restart

    def __init__(self, config: Config, store: Store | None) -> None:
        self.warnings = ThrottledLog()
        self.day_ending: list[Callable[[], None]] = []  # called while the old day can still be read
        self.day_starting: list[Callable[[], None]] = []
        self.failing: list[Callable[[], None]] = []
        self.failure = ""  # why nothing more can be accepted
        self._config = config
        self._store = store
        self._yesterday: TradingDay | None = None  # kept for re-requests
        self._timer: asyncio.TimerHandle | None = None
        self._timer_for = NEVER
        self._retry: asyncio.TimerHandle | None = None  # of a day's end that found no room for the next
        self._is_over = False  # the next day is stored, so nothing more depends on this one's journal
        self._journaled_ms = 0
        self._journaled_now = 0  # market time
        self._speed_after_jump: float | None = None  # while the clock jumps
        self._after_jump: list[Callable[[], None]] = []  # at most one for each connection
        resumed = None if store is None else store.resume(config)
        if resumed is None:
            speed = speed_of(config)
            self._switch_to(*make_day(config, day_start(config, 1), speed, store, config), speed)
            return
        self._switch_to(resumed[0], None, resumed[1])
        for port in [port for port in self.day.ports.values() if port.connected]:
            self.keep_session(commands.SessionEvent(port.name, "disconnected", "the venue stopped"))
        if self.failure:
            self.close()
            raise UserError(self.failure)

    def submit(self, port: Port, messages: list[bytes]) -> None:
        """One batch from one client, and one flush. Raises `ProtocolError`."""
        day = self.day
        now = self.clock.now()
        if now >= day.next_alarm or now >= day.ends_at:
            self._advance(now)
        elif now > day.now:
            day.now = now
        if day is self.day and not self.failure:
            day.context.wall_ms = time.time_ns() // 1_000_000
            try:
                inputs.submit(day, port, messages)
            finally:
                self._flush(port.name, messages, None)

    def apply(self, command: commands.OperatorCommand) -> None:
        self.catch_up()
        self.require_health()
        inputs.apply(self.day, command)
        self._flush("", [], command)
        self.require_health()

    def keep_session(self, command: commands.SessionEvent) -> None:
        """At the time of the latest input, so that the day cannot end under the gateway's feet."""
        if not self.failure:
            self.day.context.wall_ms = time.time_ns() // 1_000_000
            inputs.apply(self.day, command)
            self._flush("", [], command)

    def catch_up(self) -> None:
        """Run whatever has fallen due."""
        self._advance(self.clock.now())

    async def move_clock(self, to: int | None = None, by: int = 0, speed: float | None = None) -> None:
        self.catch_up()
        self.require_health()
        self._require_no_jump()
        now = self.day.now
        if to is not None and to < now:
            raise ConflictError(
                f"the clock moves only forward: it is {time_of_day(now)}, which is after {time_of_day(to)}"
            )
        if by > _LONGEST_JUMP:
            raise UserError("the clock moves at most 31 days at a time")
        speed = self.clock.speed if speed is None else speed
        self.clock, self._speed_after_jump = MarketClock(now, 0), speed
        try:
            if to is not None or by:  # for a restart after a kill on the way
                self._flush("", [], commands.SetSpeed(speed))
            await self._jump(now if to is None else to)
            while by and not self.failure:  # nights are skipped, and do not count
                step = min(by, self.day.ends_at - self.day.now)
                await self._jump(self.day.now + step)
                by -= step
        finally:
            self.clock, self._speed_after_jump = MarketClock(self.day.now, speed), None
            while self._after_jump:
                self._after_jump.pop(0)()
        self._flush("", [], commands.SetSpeed(speed))
        self._set_timer()
        self.require_health()

    def after_jump(self, callback: Callable[[], None]) -> None:
        """Now, or when the jump ends. How far a jump has come when it gives way depends on the machine."""
        if self._speed_after_jump is not None:
            self._after_jump.append(callback)
        else:
            callback()

    async def _jump(self, to: int) -> None:
        while not self._advance(to):  # noqa: ASYNC110 - it gives way, and waits for nothing
            await asyncio.sleep(0.001)

    def reset(self, settings: Mapping[str, object]) -> None:
        """A fresh day, with the settings that the venue started with and then `settings`.

        It needs nothing of the old day, so it also ends a failure.
        """
        self._require_no_jump()
        config = amend_config(self._config, settings) if settings else self._config
        if self._store is not None:
            require_same_access(self._config, config)
        had_failed = bool(self.failure)
        if had_failed:  # the room that these take may be the room that is lacking
            self._forget_yesterday()
        self._next_day(config, day_start(config, self.day.start.number + 1), speed_of(config))
        if had_failed:
            self._forget_yesterday()

    def feed_of(self, session: str) -> Stream | None:
        days = [day for day in (self.day, self._yesterday) if day is not None and day.session == session]
        return days[0].feed.stream if days else None

    def end_day(self) -> None:
        for callback in self.day_ending:
            callback()

    def close(self) -> None:
        self._cancel_timer()
        self._cancel_retry()
        if self._store is not None and not self.failure:
            self._flush("", [], commands.SetSpeed(self._stored_speed()))
            self._store.snapshot(self.day, self._stored_speed(), last=True)
        self.day.close()
        self._forget_yesterday()

    def _forget_yesterday(self) -> None:
        if self._yesterday is not None:
            self._yesterday.close()
        self._yesterday = None

    def _cancel_retry(self) -> None:
        if self._retry is not None:
            self._retry.cancel()

    def require_health(self) -> None:
        """After a failure the day holds inputs that were never stored, so it is not shown either."""
        if self.failure:
            raise ConflictError(self.failure)

    def _require_no_jump(self) -> None:
        if self._speed_after_jump is not None:
            raise ConflictError("the clock is in the middle of a jump; wait for it to end")

    def _stored_speed(self) -> float:
        if self._speed_after_jump is not None:
            return self._speed_after_jump
        return FOLLOWS if isinstance(self.clock, WallClock) else self.clock.speed

    def _advance(self, time_ns: int) -> bool:
        """False if it ran out of real time first. A clock that is too fast for the work then falls behind."""
        day = self.day
        give_up = time.monotonic() + _TURN
        day.context.wall_ms = time.time_ns() // 1_000_000
        done = False
        while not done and not self.failure:
            rang = day.next_alarm <= time_ns
            done = day.sequencer.advance(min(time_ns, day.ends_at), _ALARMS_PER_FLUSH)
            if rang or (self.clock.speed and day.context.wall_ms - self._journaled_ms >= 1000):
                self._flush("", [], None)
            if not done and time.monotonic() > give_up and not isinstance(self.clock, WallClock):
                self.clock = MarketClock(day.now, self.clock.speed)
                return False
        if time_ns >= day.ends_at and not self.failure:
            self._roll()
        return True

    def _roll(self) -> None:
        """The old day is whole on disk, so a shortage here stops the venue only for as long as it lasts."""
        day, follows = self.day, isinstance(self.clock, WallClock)
        date = day.start.date
        date = date.fromordinal(date.toordinal() + 1) if follows else next_weekday(date)
        try:
            self._next_day(
                day.config, day.next_start(date, 0 if follows else day.schedule.start), self._stored_speed()
            )
        except ConflictError as problem:
            if not self.failure:
                self._fail(f"{problem}. The venue tries again each second")
            self._retry = asyncio.get_running_loop().call_later(1, self._roll)
        else:
            if day.history is not None and self.day.history is not None:
                self.day.history.inherit_damage(day.history)

    def _flush(self, account: str, messages: list[bytes], command: commands.Input | None) -> None:
        """Journal first, then replies and feed."""
        day, store = self.day, self._store
        outputs = day.outbox.collect()
        if self.failure:  # a record after a torn one would make damage of it
            return
        if self._is_over:
            if store is not None:
                store.append_if_able(day, command, outputs)
            with suppress(OSError):
                day.outbox.publish(outputs)
            return
        try:
            if store is not None:
                self._journaled_ms = day.context.wall_ms
                store.append(day, account, messages, command, outputs)
            self._journaled_now = day.now
            day.outbox.publish(outputs)
        except OSError as error:
            size = size_of(outputs) + (0 if store is None else store.room_to_resume())
            then = "reset" if store is None else "restart, or reset for a fresh day"
            self._fail(
                f"the day cannot be written: {room_needed(error, self._config, size)}. Make room and {then}"
            )
            return
        if store is not None and day.sequencer.inputs >= store.snapshot_due:
            store.snapshot(day, self._stored_speed())
        if day.next_alarm != self._timer_for:
            self._set_timer()

    def _fail(self, why: str) -> None:
        self.failure = f"order entry has stopped, as {why}"
        self.day.now = self._journaled_now
        log.error(self.failure)
        self._cancel_timer()
        for callback in self.failing:
            callback()

    def _next_day(self, config: Config, start: DayStart, speed: float) -> None:
        """No session is told of its end until a restart would open the next day."""
        day, journal = make_day(config, start, speed, self._store, self._config)
        self._is_over = True
        try:
            self.end_day()
        finally:
            self._is_over = False
        self.failure = ""
        self._cancel_retry()
        self._forget_yesterday()
        self._yesterday = self.day
        self._switch_to(day, journal, speed)
        for callback in self.day_starting:
            callback()
        log.info("new day", session=self.day.session, date=str(start.date))

    def _switch_to(self, day: TradingDay, journal: OpenJournal | None, speed: float) -> None:
        self.day, self._journaled_now = day, day.now
        self.opening = uuid.uuid4().hex
        if self._store is not None and journal is not None:
            self._store.switch_to(journal, day)
        if speed == FOLLOWS:
            self.clock = WallClock(day.start.date)
        else:
            self.clock = MarketClock(day.now, speed if self._speed_after_jump is None else 0)
        self._set_timer()

    def _set_timer(self) -> None:
        self._cancel_timer()
        self._timer_for = self.day.next_alarm
        due = min(self._timer_for, self.day.ends_at)
        delay = self.clock.seconds_until(
            due if self._store is None else min(due, self.clock.now() + int(self.clock.speed * SECOND))
        )
        if delay is not None and not self.failure:
            # uvloop counts in milliseconds; a shorter wait would spin.
            self._timer = asyncio.get_running_loop().call_later(max(delay, 0.001), self._on_timer)

    def _cancel_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer, self._timer_for = None, NEVER

    def _on_timer(self) -> None:
        self.catch_up()
        self._set_timer()
