"""One client's socket, whatever it speaks: reading in fair turns, logging in and ending."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

from ...engine.model.times import SECOND
from ...protocol.errors import ProtocolError
from ...protocol.notes import Kind, Note
from ..logs import log
from ..ports.account_log import IN
from ..ports.base import Port
from ..running_venue import RunningVenue
from ..venue import commands
from .faults import Faults
from .sender import CoarseClock, Sender
from .sockets import has_hung_up, undelivered

BATCH: Final = 512  # messages from one client before the others get a turn
_HANG_UP_AFTER: Final = 0.25  # seconds without room, after which a client that has left is not waited for


class Roster:
    """Who is connected. The connections keep it up to date."""

    def __init__(self, on_connect: Callable[[], None]) -> None:
        self.connections: dict[Connection, None] = {}
        self.trading: dict[str, Connection] = {}  # by account
        self.faults: dict[str, Faults] = {}  # likewise
        self.on_connect = on_connect


class Connection(Sender):
    """An asyncio protocol."""

    def __init__(self, protocol: str, venue: RunningVenue, roster: Roster, clock: CoarseClock) -> None:
        super().__init__(clock)
        self.protocol = protocol
        self.peer = ""
        self.host = ""
        self.account = ""
        self.port: Port | None = None
        self.received = 0  # messages on this connection
        self.heartbeats = 0
        self.asked_for = 0  # the sequence number in its login
        self.closed = False
        self.venue = venue
        self.limits = venue.day.config.limits
        self.heard_at = self.opened_at = clock.time
        self.held: list[bytes] = []  # the part of one batch for which the account has had no room in flight
        self._roster = roster
        self.timeout = self.limits.idle_timeout / SECOND  # of silence
        self._undelivered = 0  # bytes, when we last looked
        self._is_refused = False
        self._reading = True
        self._at_eof = False
        self._backed_up_at = 0.0

    @abstractmethod
    def feed(self, data: bytes) -> None: ...

    @abstractmethod
    def work(self) -> bool:
        """Handle one batch of what was fed; True if there may be more. Raises `ProtocolError`."""

    @abstractmethod
    def keep_alive(self, now: float) -> None: ...

    @abstractmethod
    def end_session(self) -> None: ...

    def is_request(self, message: bytes) -> bool:
        """As against a session message, which needs no room in flight."""
        return True

    def without_secrets(self, message: bytes) -> bytes:
        """Before it reaches the journal or a log."""
        return message

    def next_number(self) -> int:
        """The sequence number, as its client counts, of the next message that it would be sent."""
        return self.cursor

    @abstractmethod
    def provoke(self, message: str) -> None:
        """Send what takes no number of the session, as an operator asked. Raises `ConflictError`."""

    # asyncio's calls.

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        address = transport.get_extra_info("peername") or ("", 0)
        self.host, self.peer = address[0], f"{address[0]}:{address[1]}"
        self._roster.connections[self] = None
        self._roster.on_connect()
        limit = self.venue.day.config.limits.connections
        if len(self._roster.connections) > limit:
            self.refuse(f"there are already {limit} connections (limits.connections)")
        elif self.venue.failure:
            self.refuse(self.venue.failure)

    def data_received(self, data: bytes) -> None:
        if not self.closed:
            self.heard_at = self.clock.time
            self._work(data)
        elif not self._is_refused:
            self.heard_at = self.clock.time

    def eof_received(self) -> bool:
        self._at_eof = True
        self.finish("the client closed the connection")
        return not self.all_written

    def connection_lost(self, error: Exception | None) -> None:
        self._detach(
            "the client closed the connection" if error is None else f"the connection broke: {error}"
        )
        self.drop_stream()
        self.release_history()
        self._roster.connections.pop(self, None)

    # Reading.

    def _work(self, data: bytes = b"") -> None:
        try:
            if data:
                self.feed(data)
            more = not self.closed and self.work()
        except ProtocolError as error:
            self.refuse(str(error))
            return
        except Exception:  # noqa: BLE001 - a fault of ours ends one connection, not the venue
            log.exception(
                "an error in afterbell has closed a connection; please report it", account=self.account
            )
            self.finish("the venue failed on its message")
            return
        if self.closed:
            return
        if self.port is not None and self.is_backed_up():
            self.port.in_flight.on_room = self._on_room
            self._backed_up_at = self.clock.time
        elif more:
            self._work_soon()
        self._set_reading(wanted=not more)

    def _on_room(self) -> None:
        self.venue.after_jump(self._work_soon)

    def _work_soon(self) -> None:
        self.heard_at = self.clock.time
        self.clock.loop.call_soon(self._work)

    def fitting(self, port: Port, messages: list[bytes]) -> list[bytes]:
        """The first of them, as far as the account has room in flight. The rest become `held`."""
        if self.faults is not None and self.faults.lose_request and any(map(self.is_request, messages)):
            return self._up_to_lost(port, self.faults, messages)
        count = port.in_flight.room()
        if count == 0:
            while count < len(messages) and not self.is_request(messages[count]):
                count += 1
        if count >= len(messages) and not self.held:
            return messages
        self.held = messages[count:]
        return messages[:count]

    def _up_to_lost(self, port: Port, faults: Faults, messages: list[bytes]) -> list[bytes]:
        """The session messages before the first request. Once that is the first, the line is cut."""
        count = [self.is_request(message) for message in messages].index(True)
        self.held = messages[count:] if count else []
        if count == 0:
            faults.lose_request = False
            lost = Note(Kind.LOST, "lost on its way, as an operator asked")
            port.log.add(IN, self.without_secrets(messages[0]), lost)
            self.cut()
        return messages[:count]

    def is_backed_up(self) -> bool:
        """Whether its socket is left unread until a request has its turn. TCP then slows the client."""
        if not self.held or self.port is None:
            return False
        return self.port.in_flight.room() == 0 and self.is_request(self.held[0])

    def _set_reading(self, *, wanted: bool) -> None:
        if wanted and not self._reading:
            self.transport.resume_reading()
        elif self._reading and not wanted:
            self.transport.pause_reading()
        self._reading = wanted

    def attach(self, account: str) -> Port:
        """Raises `ConflictError` if the account is in use, or keeps another protocol today."""
        if account in self._roster.trading:
            self._roster.trading[account]._look_for_hang_up()
        self.venue.keep_session(commands.SessionEvent(account, "connected", self.protocol))
        if self.venue.failure:
            raise ProtocolError(self.venue.failure)
        self.account = account
        self.faults = self._roster.faults.get(account)
        self._roster.trading[account] = self
        port = self.port = self.venue.day.ports[account]
        why = f"logged in from {self.peer}, at sequence number {self.asked_for}"
        port.log.note(Note(Kind.LOGGED_IN, why, "", self.asked_for))
        log.info("logged in", account=account, protocol=self.protocol, peer=self.peer)
        return port

    # Ending.

    def tick(self, now: float) -> None:
        if self.closed:
            self._linger(now)
        elif not self.account and now - self.opened_at >= self.limits.login_timeout / SECOND:
            self.refuse("it did not log in in time (limits.login_timeout)")
        elif self.has_stalled() and self.lag > self.limits.unsent_bytes:
            self.refuse(f"it has stopped reading, and is {self.lag:,} bytes behind (limits.unsent_bytes)")
            self.transport.abort()
        elif self.account:
            if self.held:  # it is we who are not listening
                self.heard_at = now
            self.keep_alive(now)
            if now - self._backed_up_at >= _HANG_UP_AFTER:
                self._look_for_hang_up()

    def _look_for_hang_up(self) -> None:
        """A socket that is left unread does not report its end."""
        if not self.closed and self.is_backed_up() and has_hung_up(self.transport.get_extra_info("socket")):
            self.finish("the client closed the connection")

    def _linger(self, now: float) -> None:
        """For as long as the client reads or speaks. After the day's end it could not log in for the rest.

        What it has yet to read may all be in its own buffer, and a heartbeat to a closed socket loses that.
        """
        waiting = undelivered(self.transport)
        if waiting != self._undelivered:
            self._undelivered, self.wrote_at = waiting, now
        if now - max(self.wrote_at, self.heard_at) >= max(self.timeout, self.limits.idle_timeout / SECOND):
            self.transport.abort()

    def refuse(self, why: str, last: bytes = b"", kind: Kind = Kind.DISCONNECTED) -> None:
        details = {"protocol": self.protocol, "peer": self.peer, "account": self.account, "reason": why}
        self.venue.warnings.warn("connection closed", **details)
        self._is_refused = True
        self.finish(why, last, kind)

    def cut(self, last: bytes = b"") -> None:
        if self.port is not None and not self.closed:
            number = self.next_number()
            self.port.log.note(Note(Kind.CUT_BEFORE, f"the line is cut before message {number}", "", number))
        self.drop_stream()
        self.finish("an operator cut the connection", last, Kind.CUT)

    def finish(self, why: str, last: bytes = b"", kind: Kind = Kind.DISCONNECTED) -> None:
        """Close, after what the client is owed so far, and then `last`."""
        if not self.closed:
            self.wrote_at = self.clock.refresh()
            self._detach(why, kind)
            if not (self._at_eof or self.transport.is_closing()):
                self._set_reading(wanted=True)
            self.close_after(last)

    def close_socket(self) -> None:
        """A close with input unread would reset the connection, and lose the replies on their way."""
        if not self.account or self._at_eof or self.transport.is_closing():
            self.transport.close()
            return
        with suppress(OSError):  # the client has reset it, which the next read reports
            self.transport.write_eof()

    def _detach(self, why: str, kind: Kind = Kind.DISCONNECTED) -> None:
        if self.closed:
            return
        self.closed = True
        self.leave_stream()
        if self.port is not None:
            if self.held:
                why += ", and what it had no room for in flight was never read (limits.in_flight)"
            del self._roster.trading[self.account]
            log.info("disconnected", account=self.account, reason=why)
            self.venue.keep_session(commands.SessionEvent(self.account, "disconnected", why, kind))
