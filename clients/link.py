"""A session that outlives its connections: it logs in, keeps alive, and reconnects where it left off."""

import asyncio
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Awaitable, Callable
from typing import Final

from ..protocol.errors import ProtocolError
from ..protocol.soup.client import ClientSession, LoginRejected
from ..protocol.soup.packets import HEARTBEAT_SECONDS, NOT_AUTHORIZED
from .errors import SessionError

MAX_UNCONFIRMED: Final = 200_000  # requests that are kept for resending
_SILENCE: Final = 15.0  # seconds, after which a connection counts as dead
_RETRY: Final = 0.02  # seconds; it doubles up to one

Deliver = Callable[[list[bytes]], Awaitable[None]]


class Link(ABC):
    def __init__(self, host: str, port: int, patience: float) -> None:
        self.logins = 0
        self.live = asyncio.Event()  # while logged in
        self.over = False  # the venue has ended the session
        self._address = (host, port)
        self._patience = patience  # seconds of trying to reconnect
        self._writer: asyncio.StreamWriter | None = None
        self._unsent: list[bytes] = []
        self._loop = asyncio.get_running_loop()
        self._wrote_at = 0.0
        self._dropped = asyncio.Event()

    @property
    @abstractmethod
    def position(self) -> int:
        """The number of the next message to come."""

    @property
    @abstractmethod
    def submitted(self) -> int:
        """What the venue's status gives as `received`, once it has read all that was sent."""

    @abstractmethod
    def send(self, message: bytes, name: str) -> None:
        """It is sent again after a reconnect, if the venue may not have it."""

    def confirm(self, name: str) -> None:  # noqa: B027
        """That request has been answered. A link with no sequence numbers of its own needs to be told."""

    def forget(self, name: str) -> None:  # noqa: B027
        """That request need not be sent again."""

    @abstractmethod
    def _greet(self) -> None: ...

    @abstractmethod
    def _receive(self, data: bytes) -> list[bytes]: ...

    @abstractmethod
    def _beat(self) -> None: ...

    @abstractmethod
    def log_out(self) -> None: ...

    def write(self, data: bytes) -> None:
        """All that is written in one turn of the loop leaves together."""
        if not self._unsent:
            self._loop.call_soon(self.flush)
        self._unsent.append(data)

    def flush(self) -> None:
        if self._unsent and self._writer is not None and not self._writer.is_closing():
            self._writer.write(b"".join(self._unsent))
            self._wrote_at = self._loop.time()
        self._unsent.clear()

    def drop(self) -> None:
        """Close the connection; `run` makes another."""
        self.flush()
        self.live.clear()
        self._dropped.set()
        if self._writer is not None:
            self._writer.close()

    async def closed(self) -> None:
        """After `log_out`: until the venue has hung up."""
        self._patience = 0
        await self._dropped.wait()

    def _logged_in(self) -> None:
        self.logins += 1
        self.live.set()
        self._dropped.clear()

    def _may_retry(self) -> bool:
        return self.logins > 0

    async def run(self, deliver: Deliver) -> None:
        """Until the session ends. Raises `SessionError` if it cannot go on."""
        host, port = self._address
        wait, give_up = _RETRY, self._loop.time() + self._patience
        while True:
            logins, cause = self.logins, "the venue closed the connection; its log gives the reason"
            try:
                await self._converse(deliver)
            except (ProtocolError, LoginRejected) as error:
                cause = str(error)
                if not isinstance(error, LoginRejected) or error.reason == NOT_AUTHORIZED:
                    raise SessionError(f"{host}:{port}: {cause}") from None
            except OSError as error:
                cause = (
                    "nothing is listening; is `afterbell serve` running?"
                    if isinstance(error, ConnectionRefusedError)
                    else str(error) or "it has gone silent"
                )
            if self.over:
                return
            if self.logins > logins:
                wait, give_up = _RETRY, self._loop.time() + self._patience
            if not self._may_retry() or self._loop.time() >= give_up:
                raise SessionError(f"{host}:{port}: {cause}")
            await asyncio.sleep(wait)
            wait = min(2 * wait, 1)

    async def _converse(self, deliver: Deliver) -> None:
        async with asyncio.timeout(_SILENCE):
            reader, self._writer = await asyncio.open_connection(*self._address)
        self._unsent.clear()
        self._greet()
        beating = asyncio.create_task(self._keep_alive())
        try:
            while not self.over:
                async with asyncio.timeout(_SILENCE):
                    data = await reader.read(1 << 16)
                if not data:
                    return
                await deliver(self._receive(data))
        finally:
            beating.cancel()
            self.drop()
            self._writer.transport.abort()  # what the venue has not taken by now is sent again, or not at all

    async def _keep_alive(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS / 4)
            if self.live.is_set() and self._loop.time() - self._wrote_at >= 0.7 * HEARTBEAT_SECONDS:
                self._beat()


class SoupLink(Link):
    def __init__(self, host: str, port: int, patience: float, session: ClientSession) -> None:
        super().__init__(host, port, patience)
        self.session = session
        self._unconfirmed: OrderedDict[str, bytes] = OrderedDict()  # in the order of sending
        self._submitted = 0

    @property
    def position(self) -> int:
        return self.session.next_sequence

    @property
    def submitted(self) -> int:
        return self._submitted

    def send(self, message: bytes, name: str) -> None:
        if len(self._unconfirmed) >= MAX_UNCONFIRMED:
            raise SessionError(f"{MAX_UNCONFIRMED:,} requests are unanswered; read some replies first")
        packet = self._unconfirmed[name] = self.session.wrap(message)
        if self.live.is_set():
            self._submitted += 1
            self.write(packet)

    def confirm(self, name: str) -> None:
        """Replies come in order, so an answer also vouches for every earlier request."""
        if name in self._unconfirmed:
            while self._unconfirmed.popitem(last=False)[0] != name:
                pass

    def forget(self, name: str) -> None:
        self._unconfirmed.pop(name, None)

    def _greet(self) -> None:
        self.write(self.session.login())

    def _receive(self, data: bytes) -> list[bytes]:
        waiting = not self.session.accepted
        messages = self.session.receive(data)
        if waiting and self.session.accepted:  # the venue ignores what it already has
            self._logged_in()
            self._submitted = len(self._unconfirmed)
            self.write(b"".join(self._unconfirmed.values()))
        self.over = self.over or self.session.ended
        return messages

    def _beat(self) -> None:
        self.write(self.session.heartbeat())

    def log_out(self) -> None:
        self.write(self.session.logout())
