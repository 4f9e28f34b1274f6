"""The feed consumer."""

import asyncio
from collections import deque
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, Final, Self

from ...protocol import itch
from ...protocol.defaults import DEFAULT_PASSWORD, LOOPBACK
from ...protocol.layout import layout_of
from ..control import Control, Json, first_trader
from ..errors import ControlError, SessionError
from .book import FeedBook
from .events import FeedEvent, Gap
from .sources import Address, MoldSource, SoupSource, is_later

_RENEW: Final = 2.0  # seconds; well within the lease, and soon enough after a venue's restart


class FeedConsumer:
    """Every message of the day in order, from its start or from a snapshot. Use it with `async with`.

    It reads MoldUDP64: by a subscription, or at `listen`, which is one of the venue's `--feed`
    destinations. With `tcp` it reads SoupBinTCP instead. At a new day it starts over, with a new book.
    """

    def __init__(
        self,
        control: Control,
        *,
        snapshot: bool = False,
        tcp: bool = False,
        listen: Address | None = None,
        interface: str = LOOPBACK,
        account: str | None = None,
        password: str = DEFAULT_PASSWORD,
        patience: float = 30,
    ) -> None:
        if tcp and listen:
            raise ValueError("give tcp or listen, not both")
        self.book = FeedBook()  # as of the latest event that was handed over
        self.session = ""
        self.sequence = 0  # of that event
        self._control = control
        self._snapshot = snapshot
        self._tcp = tcp
        self._patience = patience  # seconds of trying to fill a gap, or to reconnect
        self._listen = listen
        self._interface = interface
        self._login = (account or "", password)
        self._unread: deque[bytes] = deque()  # one batch, or a snapshot
        self._is_live = False  # or else those are the snapshot, which has no numbers
        self._source: SoupSource | MoldSource
        self._renewing: asyncio.Task[None] | None = None

    async def __aenter__(self) -> Self:
        status = await asyncio.to_thread(self._control.status)
        self._is_live = False
        host, ports = self._control.host, status["ports"]
        if (self._tcp or self._snapshot) and not self._login[0]:
            self._login = (await asyncio.to_thread(first_trader, self._control), self._login[1])
        if self._tcp:
            self._source = SoupSource((host, ports["itch"]), *self._login, self._patience)
        else:
            listen = self._listen or (LOOPBACK, 0)
            self._source = MoldSource(listen, (host, ports["rerequest"]), self._interface, self._patience)
        try:
            self._begin(status, await self._read_snapshot(status) if self._snapshot else 1)
            if isinstance(self._source, MoldSource) and not self._listen:
                await self._subscribe(self._source)
                self._renewing = asyncio.create_task(self._renew(self._source))
        except BaseException:
            await self._source.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._renewing is not None and isinstance(self._source, MoldSource):
            self._renewing.cancel()
            with suppress(ControlError):
                await asyncio.to_thread(
                    self._control.call, "DELETE", f"/v1/feed/subscribers/{self._source.port}"
                )
        await self._source.close()

    def _begin(self, status: Json, first: int) -> None:
        self.session, self.sequence = status["session"], first - 1
        self._source.start(self.session, first)
        self._heard(status)

    def _heard(self, status: Json) -> None:
        if isinstance(self._source, MoldSource):
            self._source.expect(status["session"], status["feed"]["sent"])

    async def _read_snapshot(self, status: Json) -> int:
        """It never resumes, as another login would get another snapshot."""
        glimpse = SoupSource((self._control.host, status["ports"]["glimpse"]), *self._login, 0)
        glimpse.start(status["session"], 1)
        try:
            while (batch := await glimpse.next()) is not None:
                self._unread.extend(batch)
        finally:
            await glimpse.close()
        return layout_of(itch.EndOfSnapshot).decode(self._unread.pop()).sequence_number

    async def _subscribe(self, source: MoldSource) -> None:
        lease = await asyncio.to_thread(
            self._control.call, "POST", "/v1/feed/subscribers", {"port": source.port}
        )
        source.expect(lease["session"], lease["next"] - 1)

    async def _renew(self, source: MoldSource) -> None:
        while True:
            await asyncio.sleep(_RENEW)
            with suppress(ControlError):  # the venue may be restarting
                await self._subscribe(source)

    @property
    def backlog(self) -> int:
        """Events that are ready without waiting."""
        return len(self._unread)

    async def next(self) -> FeedEvent:
        """Raises `SessionError` once the venue has ended the day and has no other."""
        while not self._unread:
            batch = await self._source.next()
            if batch is None:
                await self._next_day()
            elif isinstance(batch, int):
                self.sequence += batch
                return Gap(self.sequence + 1 - batch, "", batch)
            else:
                self._unread.extend(batch)
                self._is_live = True
        if not self._is_live:
            return self.book.read(0, self._unread.popleft())
        self.sequence += 1
        return self.book.read(self.sequence, self._unread.popleft())

    async def _next_day(self) -> None:
        try:
            status = await asyncio.to_thread(self._control.status)
        except ControlError:
            status = {"session": self.session}
        if status["session"] == self.session:
            raise SessionError("the venue has stopped")
        self.book = FeedBook()
        self._begin(status, 1)

    def is_behind(self, status: Json) -> bool:
        if self._unread or is_later(status["session"], self.session):
            return True
        return bool(status["session"] == self.session and self.sequence < status["feed"]["sent"])

    async def catch_up(self, status: Json | None = None) -> list[FeedEvent]:
        """Every event up to now, or up to a status that is already at hand."""
        status = status or await asyncio.to_thread(self._control.status)
        self._heard(status)
        found: list[FeedEvent] = []
        while self.is_behind(status):
            found.append(await self.next())
        return found

    def __aiter__(self) -> Self:
        return self

    def __anext__(self) -> Coroutine[Any, Any, FeedEvent]:
        return self.next()
