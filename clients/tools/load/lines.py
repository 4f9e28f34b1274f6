"""One account's connection, which does the least that it can for each request.

A request is a dialect's message with stand-ins for its ids. Each takes the next number for its id.
A reply is read only as far as the id that it names.
"""

import socket
import time
from abc import abstractmethod
from collections import deque
from contextlib import suppress
from typing import Any, Final

from librt.strings import BytesWriter

from ....protocol.digits import is_number
from ...errors import LineLost, SessionError

MAX_IN_FLIGHT: Final = 20_000  # requests of all lines; past that the rest wait, and are timed as such
ENDED: Final = "the venue has ended the session: it was stopped or reset, or its day is over"
READ_BYTES: Final = 1 << 16
_TOKEN_DIGITS: Final = 13
_LOGIN_SECONDS: Final = 10
_LOGOUT_SECONDS: Final = 1
_PATIENCE: Final = 30  # seconds of trying to reconnect


def token(number: int) -> str:
    """It fills the 14 characters of OUCH 4.2, RASH and FLITE."""
    return f"L{number}"


def number_in(name: str) -> int:
    """0 for the id of some other program's order."""
    digits = name[1:]
    return int(digits) if name.startswith("L") and len(digits) == _TOKEN_DIGITS and is_number(digits) else 0


NEW_TOKEN: Final = "L" + "N" * _TOKEN_DIGITS
OLD_TOKEN: Final = "L" + "O" * _TOKEN_DIGITS


def first_token_number() -> int:
    """It counts ten million a second for ten days, so it is past the ids of an earlier run."""
    least: int = 10 ** (_TOKEN_DIGITS - 1)
    return least + time.time_ns() // 100 % (8 * least)


class Sent:
    def __init__(self, template: bytes, old: int, cancels: int, due_ns: int, sent_ns: int) -> None:
        self.template = template
        self.old = old
        self.due_ns = due_ns
        self.sent_ns = sent_ns
        self.cancels = cancels  # the order's number, or 0


class Watcher:
    """This one is for a line that has made no request."""

    def answered(self, request: Sent, *, rejected: bool) -> None:
        pass

    def ignored(self, request: Sent) -> None:
        """A later request has had its answer. OUCH says nothing to the cancel of a finished order."""


class Line:
    """Its methods raise `SessionError`. What it holds is bounded by the run's requests in flight."""

    def __init__(self, address: tuple[str, int], account: str, new_id: str, old_id: str) -> None:
        self.account = account
        self.new_id = new_id  # the stand-ins
        self.old_id = old_id
        self.due_ns = 0  # the stamps of the next request
        self.sent_ns = 0
        self.unsent = BytesWriter()
        self.socket: Any = None
        self._address = address
        self._waiting: deque[Sent] = deque()
        self._first = self._next = first_token_number()  # the numbers of those
        self._cancels: dict[int, int] = {}  # by an order's number, that of the request to cancel it

    @abstractmethod
    def log_in(self, watcher: Watcher) -> None:
        """On a new connection, where the last one left off."""

    @abstractmethod
    def write(self, template: bytes, number: int, old: int) -> None: ...

    @abstractmethod
    def read(self, data: bytes, watcher: Watcher) -> None:
        """Calls `heard` for each reply that could be the answer to a request."""

    @abstractmethod
    def beat(self) -> None: ...

    @abstractmethod
    def log_out(self) -> None: ...

    def open(self, watcher: Watcher) -> None:
        self.log_in(watcher)
        self.socket.setblocking(False)  # noqa: FBT003 - it takes no keyword

    def reopen(self, watcher: Watcher) -> None:
        give_up = time.monotonic() + _PATIENCE
        while True:
            try:
                return self.open(watcher)
            except LineLost:
                if time.monotonic() > give_up:
                    raise
                time.sleep(0.02)

    def write_again(self) -> None:
        """The venue ignores what it already has."""
        for number, request in enumerate(self._waiting, self._first):
            self.write(request.template, number, request.old)

    def number_from(self, number: int) -> None:
        self._first = self._next = number

    def request(self, template: bytes, old: int = 0, *, is_cancel: bool = False) -> int:
        """Returns its number. `old` is that of the order which it changes."""
        number = self._next
        self._next += 1
        self.write(template, number, old)
        self._waiting.append(Sent(template, old, old if is_cancel else 0, self.due_ns, self.sent_ns))
        if is_cancel:
            self._cancels[old] = number
        return number

    def heard(self, number: int, watcher: Watcher, *, of_cancel: bool, rejected: bool) -> None:
        """The venue answers in order."""
        if of_cancel and number < self._first:
            number = self._cancels.get(number, number)
        while self._first <= number < self._next:
            request = self._waiting.popleft()
            if request.cancels:
                del self._cancels[request.cancels]
            if self._first == number:
                watcher.answered(request, rejected=rejected)
            else:
                watcher.ignored(request)
            self._first += 1

    def connect(self) -> None:
        """The socket blocks until the line has logged in."""
        if self.socket is not None:
            self.socket.close()
        self.unsent.truncate(0)
        try:
            self.socket = socket.create_connection(self._address, _LOGIN_SECONDS)
        except OSError as error:
            raise self.loss(str(error)) from None
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def flush(self) -> None:
        """What the socket has no room for stays in `unsent`."""
        data = self.unsent.getvalue()
        try:
            taken: int = self.socket.send(data)
        except BlockingIOError:
            return
        except OSError as error:
            raise self.loss(str(error)) from None
        self.unsent.truncate(0)
        if taken < len(data):
            self.unsent.write(data[taken:])

    def receive(self) -> bytes:
        try:
            data: bytes = self.socket.recv(READ_BYTES)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self.loss(str(error)) from None
        if not data:
            raise self.loss("the venue closed the connection; its log gives the reason")
        return data

    def close(self) -> None:
        """Waits for the venue to hang up, so that the account is free."""
        if self.socket is None:
            return
        with self.socket, suppress(OSError):
            self.socket.settimeout(_LOGOUT_SECONDS)
            self.log_out()
            self.socket.sendall(self.unsent.getvalue())
            while self.socket.recv(READ_BYTES):
                pass

    def failure(self, why: str) -> SessionError:
        return SessionError(f"{self.account} at {self._address[0]}:{self._address[1]}: {why}")

    def loss(self, why: str) -> LineLost:
        return LineLost(str(self.failure(why)))
