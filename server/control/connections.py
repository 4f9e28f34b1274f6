"""The control API's connections: how many there may be, and for how long one may do nothing.

aiohttp bounds neither their number nor the time that a request takes to arrive.
"""

import asyncio
import resource
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any, Final

from aiohttp import web
from aiohttp.typedefs import Handler

from ...engine.model.times import SECOND
from ..gateway.sockets import BACKLOG, undelivered
from ..running_venue import RunningVenue
from .bodies import body_bytes

_SHARE_OF_DESCRIPTORS: Final = 4  # one in so many


class ControlConnections:
    def __init__(self, venue: RunningVenue) -> None:
        self._venue = venue
        self._loop = asyncio.get_running_loop()
        self._open: set[Any] = set()  # transports
        self._silent: set[Any] = set()  # those that have yet to make a request
        self._idle: dict[Any, asyncio.TimerHandle] = {}  # those that wait for their clients, longest first

    @asynccontextmanager
    async def serving(self, application: web.Application, sock: socket.socket) -> AsyncIterator[None]:
        application.middlewares.append(self._while_handled)  # last, so that no stranger's request counts
        runner = web.AppRunner(application, access_log=None, shutdown_timeout=1)
        await runner.setup()
        handlers = runner.server
        assert handlers is not None
        server = await self._loop.create_server(
            lambda: _Counted(self, handlers()), sock=sock, backlog=BACKLOG
        )
        try:
            yield
        finally:
            server.close()
            await runner.cleanup()

    def admit(self, transport: Any) -> None:
        """At the limit, the one that has been idle for longest makes room, so that it locks nobody out.

        A flood of silent ones makes room among itself.
        """
        limits = self._venue.day.config.limits
        self._open.add(transport)
        self._silent.add(transport)
        self._await_request(transport, limits.login_timeout)
        descriptors = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        if len(self._open) > min(limits.control_connections, descriptors // _SHARE_OF_DESCRIPTORS):
            self._venue.warnings.warn("control connection closed (limits.control_connections)")
            is_flood = 2 * len(self._silent) > len(self._idle)
            self._end(next(each for each in self._idle if each in self._silent or not is_flood))

    def forget(self, transport: Any) -> None:
        self._open.discard(transport)
        self._stop_waiting(transport)

    @web.middleware
    async def _while_handled(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        transport = request.transport
        await body_bytes(request)  # a body that never ends leaves its connection idle
        self._stop_waiting(transport)
        try:
            return await handler(request)
        finally:
            self._await_request(transport, self._venue.day.config.limits.idle_timeout)

    def _await_request(self, transport: Any, wait_ns: int, unread: int = 0) -> None:
        if transport in self._open:
            self._idle[transport] = self._loop.call_later(
                wait_ns / SECOND, self._on_timeout, transport, wait_ns, unread
            )

    def _stop_waiting(self, transport: Any) -> None:
        self._silent.discard(transport)
        if transport in self._idle:
            self._idle.pop(transport).cancel()

    def _on_timeout(self, transport: Any, wait_ns: int, unread: int) -> None:
        left = undelivered(transport)
        if left not in (0, unread):  # it is still reading a long answer
            self._await_request(transport, wait_ns, left)
        else:
            self._end(transport)

    def _end(self, transport: Any) -> None:
        self.forget(transport)
        transport.abort()


class _Counted(asyncio.Protocol):
    """aiohttp's protocol, with its start and its end made known."""

    def __init__(self, connections: ControlConnections, http: asyncio.Protocol) -> None:
        self._connections = connections
        self._http = http
        self._transport: asyncio.BaseTransport | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        self._http.connection_made(transport)
        self._connections.admit(transport)

    def connection_lost(self, error: Exception | None) -> None:
        self._connections.forget(self._transport)
        self._http.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        self._http.data_received(data)

    def pause_writing(self) -> None:
        self._http.pause_writing()

    def resume_writing(self) -> None:
        self._http.resume_writing()
