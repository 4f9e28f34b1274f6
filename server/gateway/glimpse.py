"""GLIMPSE: one snapshot for each login. A large one is made by another process, so that trading goes on."""

import asyncio
import io
import tempfile
from functools import partial
from typing import IO, Final

from ...protocol import itch
from ...protocol.soup.framing import sequenced
from ..errors import cause_of
from ..feed import spins
from ..feed.itch import ItchFeed
from ..forked_work import Forked
from ..running_venue import RunningVenue
from ..streams import Stream
from ..venue.day import TradingDay
from .connection import Roster
from .sender import CoarseClock
from .soup import SoupConnection

_LARGE: Final = 1_000  # orders, from which it costs the market more to make a snapshot than to fork
_SYMBOL_WEIGHT: Final = 10  # in orders
_BLOCK_BYTES: Final = 64 * 1024


def _write_snapshot(day: TradingDay, first: int, file: IO[bytes]) -> None:
    """From message number `first` on."""
    stream = Stream(day.outbox, "")
    feed = ItchFeed(day, stream, marks=False)
    spins.snapshot(feed, day.directory.engines, day.past_events(), list(day.operational_halts.values()))
    stream.append(sequenced(itch.EndOfSnapshot(day.feed.stream.count + 1).encode()))
    packets = stream.unsent()[first - 1 :]
    day.outbox.collect()  # they are for no journal
    file.write(b"".join(packets))
    file.flush()


def _is_large(day: TradingDay) -> bool:
    orders = sum([len(port.blotter.orders) for port in day.ports.values()])
    return orders + _SYMBOL_WEIGHT * len(day.directory.engines) >= _LARGE


class SnapshotQueue:
    """Large snapshots are made one at a time. `limits.connections` bounds how many wait."""

    def __init__(self) -> None:
        self._waiting: dict[GlimpseConnection, None] = {}
        self._making: tuple[GlimpseConnection, Forked] | None = None
        self._loop = asyncio.get_running_loop()

    def join(self, connection: "GlimpseConnection") -> None:
        self._waiting[connection] = None
        self._loop.call_soon(self._start_next)

    def leave(self, connection: "GlimpseConnection") -> None:
        self._waiting.pop(connection, None)
        if self._making is not None and self._making[0] is connection:
            self._release()[1].cancel()

    def _start_next(self) -> None:
        if self._making is not None or not self._waiting:
            return
        connection = next(iter(self._waiting))
        del self._waiting[connection]
        child = connection.start_making()
        if child is None:
            self._loop.call_soon(self._start_next)
        else:
            self._making = (connection, child)
            self._loop.add_reader(child.descriptor, self._on_end)

    def _on_end(self) -> None:
        connection, child = self._release()
        connection.made(child.wait())

    def _release(self) -> tuple["GlimpseConnection", Forked]:
        making, self._making = self._making, None
        assert making is not None
        self._loop.remove_reader(making[1].descriptor)
        self._loop.call_soon(self._start_next)
        return making


class GlimpseConnection(SoupConnection):
    def __init__(
        self, queue: SnapshotQueue, protocol: str, venue: RunningVenue, roster: Roster, clock: CoarseClock
    ) -> None:
        super().__init__(protocol, venue, roster, clock)
        self._queue = queue
        self._day = venue.day  # that it has logged in to
        self._snapshot: IO[bytes] = io.BytesIO()
        self._is_awaited = False

    def admit(self, account: str) -> None:
        self.account, self._day = account, self.venue.day
        self.write(self.session.accept(self._day.session, self.asked_for or 1))
        if _is_large(self._day):
            self._is_awaited = True
            self._queue.join(self)
        else:
            _write_snapshot(self._day, self.asked_for or 1, self._snapshot)
            self.made("")

    def start_making(self) -> Forked | None:
        """None if that has failed."""
        failure = self.venue.failure
        try:
            if not failure:
                file = self._snapshot = tempfile.TemporaryFile(dir=self._day.config.storage.data_dir or None)  # noqa: SIM115
                return Forked(partial(_write_snapshot, self._day, self.asked_for or 1, file), file.fileno())
        except OSError as error:
            failure = cause_of(error)
        self.made(failure)
        return None

    def made(self, failure: str) -> None:
        self._is_awaited, self.wrote_at = False, self.clock.refresh()
        self._snapshot.seek(0, io.SEEK_END if failure else io.SEEK_SET)
        if self.closed:  # while it waited: the client may have closed only its own half
            self.close_after(b"" if failure else self.session.end_of_session())
        elif failure:
            self.refuse(f"its snapshot could not be made: {failure}")
        else:
            self.end_session()

    def must_wait(self) -> bool:
        return self._is_awaited or super().must_wait()

    def backlog(self) -> bytes:
        return self._snapshot.read(_BLOCK_BYTES)

    def is_sending(self) -> bool:
        return False

    def tick(self, now: float) -> None:
        if self._is_awaited:  # it is we who keep it waiting, so it is neither silent nor slow
            self.heard_at = now
        if not (self._is_awaited and self.closed):
            super().tick(now)

    def connection_lost(self, error: Exception | None) -> None:
        super().connection_lost(error)
        self._queue.leave(self)
        self._snapshot.close()
