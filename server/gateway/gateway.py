"""The listening sockets, and one timer for all their connections."""

import asyncio
import socket
from functools import partial
from typing import Any, Final

from ...protocol.protocols import FIX_PROTOCOLS, SOUP_PROTOCOLS
from ..running_venue import RunningVenue
from .connection import Roster
from .faults import Faults
from .fix import FixConnection
from .glimpse import GlimpseConnection, SnapshotQueue
from .sender import CoarseClock
from .sockets import BACKLOG, undelivered
from .soup import SoupConnection

_TICK: Final = 0.1
_MISSED_TICKS: Final = 1.0  # seconds between ticks, past which it is we who were not listening
_LONGEST_DRAIN: Final = 5.0


class Gateway:
    def __init__(self, venue: RunningVenue) -> None:
        self.venue = venue
        self.roster = Roster(self._start_ticking)
        self.clock = CoarseClock()
        self._loop = self.clock.loop
        self._ticked_at = self.clock.time
        self._servers: list[asyncio.Server] = []
        self._timer: asyncio.TimerHandle | None = None
        venue.day_ending.append(self._end_sessions)
        venue.failing.append(lambda: self.drop_all(venue.failure))

    async def listen(self, sockets: dict[str, socket.socket]) -> None:
        kinds: dict[str, Any] = {
            **dict.fromkeys((*SOUP_PROTOCOLS, "itch"), SoupConnection),
            "glimpse": partial(GlimpseConnection, SnapshotQueue()),
            **dict.fromkeys(FIX_PROTOCOLS, FixConnection),
        }
        for name, kind in kinds.items():
            server = await self._loop.create_server(
                partial(kind, name, self.venue, self.roster, self.clock), sock=sockets[name], backlog=BACKLOG
            )
            self._servers.append(server)

    async def stop(self, hurry: asyncio.Event) -> None:
        for server in self._servers:
            server.close()
        await self.drained()
        self.drop_all("the venue is stopping")
        await asyncio.sleep(0)
        await self._delivered(hurry)
        for connection in list(self.roster.connections):
            connection.transport.abort()
        if self._timer is not None:
            self._timer.cancel()

    async def _delivered(self, hurry: asyncio.Event) -> None:
        """For as long as a client is still taking its last messages, as its day may have ended."""
        before: list[tuple[int, int]] = []
        give_up = 0.0
        while not hurry.is_set():
            places = [(undelivered(each.transport), each.cursor) for each in self.roster.connections]
            behind = [place for place in places if place[0]]
            if behind != before:
                before, give_up = behind, self.clock.time + _LONGEST_DRAIN
            if not behind or self.clock.time >= give_up:
                return
            await asyncio.sleep(0.005)

    def faults_of(self, account: str) -> Faults:
        if account not in self.roster.faults:
            self.roster.faults[account] = Faults(self.venue.day.config.day.seed)
        if account in self.roster.trading:
            self.roster.trading[account].faults = self.roster.faults[account]
        return self.roster.faults[account]

    async def drained(self) -> None:
        """Wait until all that was published has been written, except to clients that do not read."""
        give_up = self._loop.time() + _LONGEST_DRAIN
        turns = 0
        while (
            any(connection.is_sending() for connection in self.roster.connections)
            and self._loop.time() < give_up
        ):
            turns += 1
            await asyncio.sleep(0 if turns % 100 else 0.001)

    def tick(self, now: float) -> None:
        self.clock.time = now
        for connection in list(self.roster.connections):
            connection.tick(now)

    def drop_all(self, why: str) -> None:
        for connection in list(self.roster.connections):
            connection.finish(why)

    def _end_sessions(self) -> None:
        self.roster.faults.clear()
        for connection in list(self.roster.connections):
            if connection.account:
                connection.end_session()

    def _start_ticking(self) -> None:
        if self._timer is None:
            self._timer = self._loop.call_later(_TICK, self._on_timer)

    def _on_timer(self) -> None:
        self._timer = self._loop.call_later(_TICK, self._on_timer) if self.roster.connections else None
        now = self._loop.time()
        if now - self._ticked_at > _MISSED_TICKS:
            for connection in self.roster.connections:
                connection.heard_at = now
        self._ticked_at = now
        self.tick(now)
