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

from ..errors import SessionError

LOGIN_SECONDS: Final = 10
READ_BYTES: Final = 1 << 16
_TOKEN_DIGITS: Final = 13
_LOGOUT_SECONDS: Final = 1


def token(number: int) -> str:
    """It fills the 14 characters of OUCH 4.2, RASH and FLITE."""
    return f"L{number}"


def number_in(name: str) -> int:
    """0 for the id of some other program's order."""
    digits = name[1:]
    return int(digits) if name.startswith("L") and len(digits) == _TOKEN_DIGITS and digits.isdecimal() else 0


NEW_TOKEN: Final = "L" + "N" * _TOKEN_DIGITS
OLD_TOKEN: Final = "L" + "O" * _TOKEN_DIGITS


def first_token_number() -> int:
    """It counts ten million a second for ten days, so it is past the ids of an earlier run."""
    least: int = 10 ** (_TOKEN_DIGITS - 1)
    return least + time.time_ns() // 100 % (8 * least)


class Sent:
    def __init__(self, due_ns: int, sent_ns: int, cancels: int) -> None:
        self.due_ns = due_ns
        self.sent_ns = sent_ns
        self.cancels = cancels  # the order's number, or 0


class Watcher:
    @abstractmethod
    def answered(self, request: Sent, *, rejected: bool) -> None: ...

    @abstractmethod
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
    def log_in(self) -> None: ...

    @abstractmethod
    def write(self, template: bytes, number: int, old: int) -> None: ...

    @abstractmethod
    def read(self, data: bytes, watcher: Watcher) -> None:
        """Calls `heard` for each reply that could be the answer to a request."""

    @abstractmethod
    def beat(self) -> None: ...

    @abstractmethod
    def log_out(self) -> None: ...

    def number_from(self, number: int) -> None:
        self._first = self._next = number

    def request(self, template: bytes, old: int = 0, *, is_cancel: bool = False) -> int:
        """Returns its number. `old` is that of the order which it changes."""
        number = self._next
        self._next += 1
        self.write(template, number, old)
        self._waiting.append(Sent(self.due_ns, self.sent_ns, old if is_cancel else 0))
        if is_cancel:
            self._cancels[old] = number
        return number

    def heard(self, number: int, watcher: Watcher, *, of_cancel: bool, rejected: bool) -> None:
        """The venue answers in order."""
        if of_cancel:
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
        try:
            self.socket = socket.create_connection(self._address, LOGIN_SECONDS)
        except OSError as error:
            raise self.failure(str(error)) from None
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def flush(self) -> bool:
        """False if the socket has no room for all of it."""
        data = self.unsent.getvalue()
        try:
            taken: int = self.socket.send(data)
        except BlockingIOError:
            return False
        except OSError as error:
            raise self.failure(str(error)) from None
        self.unsent.truncate(0)
        if taken < len(data):
            self.unsent.write(data[taken:])
        return taken == len(data)

    def receive(self) -> bytes:
        try:
            data: bytes = self.socket.recv(READ_BYTES)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self.failure(str(error)) from None
        if not data:
            raise self.failure("the venue closed the connection; its log gives the reason")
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
