"""The two ways in which the feed arrives. Each hands over one session's messages in order.

Their `next` gives the next messages; or how many are lost; or None at the end of the session.
"""

import asyncio
import ipaddress
import socket
from contextlib import suppress
from typing import Final

from ...protocol import datagrams, mold
from ...protocol.errors import ProtocolError
from ...protocol.soup.client import ClientSession
from ..errors import SessionError
from ..link import SoupLink

MAX_HELD: Final = 200_000  # messages that wait to be handed over; later ones are asked for again
_SLICE: Final = 512  # messages between two looks at the socket, whose buffer may hold only a few thousand
_RETRY_AFTER: Final = 0.1  # seconds
_BATCHES: Final = 64  # that may wait unread, of at most 64 KiB each
Address = tuple[str, int]


def is_later(session: str, other: str) -> bool:
    """A session's name ends in a count of the venue's days, which wraps."""
    counts = session[-4:], other[-4:]
    return all(map(str.isdecimal, counts)) and 0 < (int(counts[0]) - int(counts[1])) % 10_000 < 5_000


class SoupSource:
    def __init__(self, address: Address, account: str, password: str, patience: float) -> None:
        self._patience = patience
        self._address = address
        self._login = (account, password)
        self._batches: asyncio.Queue[list[bytes] | SessionError | None] = asyncio.Queue(_BATCHES)
        self._task: asyncio.Task[None] | None = None

    def start(self, session: str, sequence: int) -> None:
        state = ClientSession(*self._login, sequence)
        state.session = session
        self._task = asyncio.create_task(self._run(SoupLink(*self._address, self._patience, state)))

    async def _run(self, link: SoupLink) -> None:
        try:
            await link.run(self._batches.put)
        except SessionError as error:
            await self._batches.put(error)
        else:
            await self._batches.put(None)

    async def next(self) -> list[bytes] | None:
        batch = await self._batches.get()
        if isinstance(batch, SessionError):
            raise batch
        return batch

    async def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.gather(self._task, return_exceptions=True)


class MoldSource:
    def __init__(self, listen: Address, rerequest: Address, interface: str, patience: float) -> None:
        self._patience = patience
        self._rerequest = rerequest
        self._session = ""
        self._next = 1  # the first that is missing
        self._end = 1  # one past the latest message that is known to exist
        self._ended = False
        self._ready: list[bytes] = []  # those just before it
        self._held: dict[int, bytes] = {}  # those after it
        self._has_been_busy = False  # the socket may have had no look since the last slice
        self._arrived = asyncio.Event()
        self._sockets = [_listener(listen, interface)]
        self._sockets.append(_listener((interface, 0), interface))  # a group's socket gets no unicast answers
        self.port: int = self._sockets[0].getsockname()[1]
        for sock in self._sockets:
            asyncio.get_running_loop().add_reader(sock, self._read, sock)

    def start(self, session: str, sequence: int) -> None:
        self._session, self._next, self._end, self._ended = session, sequence, sequence, False
        self._ready.clear()
        self._held.clear()

    def expect(self, session: str, count: int) -> None:
        """Word from elsewhere that this many have been sent, or that another day has begun."""
        if session == self._session:
            self._end = max(self._end, count + 1)
        elif is_later(session, self._session):
            self._ended = True
        self._arrived.set()

    def _read(self, sock: socket.socket) -> None:
        with suppress(OSError, ProtocolError):  # a packet that cannot be read is as good as lost
            for _ in range(256):
                header, messages = datagrams.unpack(sock.recv(1 << 16))
                self.expect(header.session, header.sequence_number + len(messages) - 1)
                if header.session != self._session:
                    continue
                self._ended = self._ended or header.message_count == mold.END_OF_SESSION
                self._keep(header.sequence_number, messages)

    def _keep(self, first: int, messages: list[bytes]) -> None:
        room = MAX_HELD - len(self._ready)
        if first == self._next and not self._held and len(messages) <= room:
            self._ready += messages
            self._next += len(messages)
            return
        for number, message in enumerate(messages, first):
            if self._next <= number < self._next + room:
                self._held[number] = message
        self._release()

    def _release(self) -> None:
        while self._next in self._held:
            self._ready.append(self._held.pop(self._next))
            self._next += 1

    async def next(self) -> list[bytes] | int | None:
        if self._has_been_busy:
            self._has_been_busy = False
            await asyncio.sleep(0)
        tries = 0
        while not self._ready:
            if self._next >= self._end:
                if self._ended:
                    return None
                await self._hear_something()
            elif tries * _RETRY_AFTER < self._patience:
                tries += 1
                await self._ask()
            else:
                lost = min(self._held, default=self._end) - self._next
                self._next += lost
                self._release()
                return lost
        messages = self._ready[:_SLICE]
        del self._ready[:_SLICE]
        self._has_been_busy = bool(self._ready)
        return messages

    async def _hear_something(self) -> None:
        self._arrived.clear()
        try:
            async with asyncio.timeout(self._patience):
                await self._arrived.wait()
        except TimeoutError:
            raise SessionError(f"the feed has been silent for {self._patience:g} s, heartbeats too") from None

    async def _ask(self) -> None:
        request = mold.Header(self._session, self._next, min(self._end - self._next, 1000))
        with suppress(OSError):
            self._sockets[1].sendto(request.encode(), self._rerequest)
        with suppress(TimeoutError):
            async with asyncio.timeout(_RETRY_AFTER):
                while not self._ready:
                    self._arrived.clear()
                    await self._arrived.wait()

    async def close(self) -> None:
        for sock in self._sockets:
            asyncio.get_running_loop().remove_reader(sock)
            sock.close()


def _listener(address: Address, interface: str) -> socket.socket:
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sock.setblocking(False)  # noqa: FBT003 - it takes no keyword
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        if ipaddress.ip_address(address[0]).is_multicast:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            membership = socket.inet_aton(address[0]) + socket.inet_aton(interface)
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        sock.bind(address)
    except (OSError, ValueError, OverflowError) as error:
        sock.close()
        raise SessionError(f"cannot listen on {address[0]}:{address[1]}: {error}") from None
    return sock
