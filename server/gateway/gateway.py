"""The listening sockets, and one timer for all their connections."""

import asyncio
import socket
from functools import partial
from typing import Any, Final

from ..running import RunningVenue
from .connection import Connection
from .faults import Faults
from .fix import FixConnection
from .sockets import BACKLOG
from .soup import SoupConnection

_TICK: Final = 0.1
_MISSED_TICKS: Final = 1.0  # seconds between ticks, past which it is we who were not listening
_LONGEST_DRAIN: Final = 5.0
_KINDS: Final[dict[str, Any]] = {
    **dict.fromkeys(("ouch", "ouch42", "rash", "itch", "glimpse"), SoupConnection),
    "fix": FixConnection,
}


class Gateway:
    def __init__(self, venue: RunningVenue) -> None:
        self.venue = venue
        self.connections: dict[Connection, None] = {}
        self.trading: dict[str, Connection] = {}  # by account
        self.stopping = False
        self.faults: dict[str, Faults] = {}
        self._loop = asyncio.get_running_loop()
        self.time = self._loop.time()  # as of the last tick, which spares each message a look at the clock
        self._ticked_at = self.time
        self._servers: list[asyncio.Server] = []
        self._timer: asyncio.TimerHandle | None = None
        venue.day_ending.append(self._end_sessions)
        venue.failing.append(lambda: self.drop_all(venue.failure))

    async def listen(self, sockets: dict[str, socket.socket]) -> None:
        for name, kind in _KINDS.items():
            server = await self._loop.create_server(
                partial(kind, self, name), sock=sockets[name], backlog=BACKLOG
            )
            self._servers.append(server)

    async def stop(self) -> None:
        for server in self._servers:
            server.close()
        await self.drained()
        self.drop_all("the venue is stopping")
        await asyncio.sleep(0)
        self.stopping = True
        self.tick(float("inf"))
        if self._timer is not None:
            self._timer.cancel()

    def now(self) -> float:
        self.time = self._loop.time()
        return self.time

    def admit(self, connection: Connection) -> None:
        limit = self.venue.day.config.limits.connections
        self.connections[connection] = None
        if self._timer is None:
            self._timer = self._loop.call_later(_TICK, self._on_timer)
        if len(self.connections) > limit:
            connection.refuse(f"there are already {limit} connections (limits.connections)")
        elif self.venue.failure:
            connection.refuse(self.venue.failure)

    def note(self, account: str, why: str) -> None:
        port = self.venue.day.ports.get(account)
        if port is not None:
            port.log.note(why)

    def faults_of(self, account: str) -> Faults:
        if account not in self.faults:
            self.faults[account] = Faults(self.venue.day.config.day.seed)
        if account in self.trading:
            self.trading[account].faults = self.faults[account]
        return self.faults[account]

    async def drained(self) -> None:
        """Wait until all that was published has been written, except to clients that do not read."""
        give_up = self._loop.time() + _LONGEST_DRAIN
        turns = 0
        while any(connection.is_sending() for connection in self.connections) and self._loop.time() < give_up:
            turns += 1
            await asyncio.sleep(0 if turns % 100 else 0.001)

    def tick(self, now: float) -> None:
        self.time = now
        for connection in list(self.connections):
            connection.tick(now)

    def drop_all(self, why: str) -> None:
        for connection in list(self.connections):
            connection.finish(why)

    def _end_sessions(self) -> None:
        self.faults.clear()
        for connection in list(self.connections):
            if connection.account:
                connection.end_session()

    def _on_timer(self) -> None:
        self._timer = self._loop.call_later(_TICK, self._on_timer) if self.connections else None
        now = self._loop.time()
        if now - self._ticked_at > _MISSED_TICKS:
            for connection in self.connections:
                connection.heard_at = now
        self._ticked_at = now
        self.tick(now)
