"""A Soup connection: order entry by OUCH or RASH, or the feed."""

from typing import Final

from ...protocol.notes import Kind
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup import packets
from ...protocol.soup.framing import PACKET_HEADER, frame, split_packets
from ...protocol.soup.server import Credentials, ServerSession
from ..errors import ConflictError
from ..running_venue import RunningVenue
from .connection import BATCH, Connection, Roster
from .sender import CoarseClock

_HEARTBEAT_AFTER: Final = 0.85 * packets.HEARTBEAT_SECONDS  # the gateway looks ten times a second
_SLACK: Final = 1.0  # some clients ask for a timeout as short as their own heartbeat interval


class SoupConnection(Connection):
    def __init__(self, protocol: str, venue: RunningVenue, roster: Roster, clock: CoarseClock) -> None:
        super().__init__(protocol, venue, roster, clock)
        has_lines = protocol in PROTOCOLS and PROTOCOLS[protocol].has_lines
        self.session = ServerSession(self.limits.message_bytes, lines_allowed=has_lines)
        self._lines = False

    def feed(self, data: bytes) -> None:
        self.session.receive(data)

    def work(self) -> bool:
        session = self.session
        if not self.account:
            credentials = session.login()
            if credentials is not None:
                self._log_in(credentials)
            if not self.account or self.closed:
                return False
        resumed = bool(self.held)
        messages = self.held or session.messages(BATCH)
        self.heartbeats = session.heartbeats
        if messages and self.port is None:
            self.refuse(
                f"the {self.protocol} port takes no messages; orders go to the ouch, ouch42 or rash port"
            )
        elif self.port is not None and (batch := self.fitting(self.port, messages)):
            self.received += len(batch)
            self.venue.submit(self.port, batch)
        if self.held:
            return True
        if session.logged_out:
            self.finish("Logout Request", b"", Kind.LOGGED_OUT)
        return resumed or len(messages) == BATCH or session.has_fault()

    def on_wire(self, packets: bytes) -> bytes:
        return (
            b"".join([packet[PACKET_HEADER - 1 :] + b"\n" for packet in split_packets(packets)])
            if self._lines
            else packets
        )

    def provoke(self, message: str) -> None:
        if message != "debug":
            raise ConflictError(f"{self.account} is not logged on by FIX")
        self.write(frame(b"+afterbell: a client ignores this", self._lines))

    def keep_alive(self, now: float) -> None:
        if now - self.heard_at > self.timeout:
            self.refuse(
                f"it was silent for {self.timeout:g} s, without even a heartbeat (limits.idle_timeout)"
            )
        elif now - self.wrote_at >= _HEARTBEAT_AFTER and self.may_beat():
            self.write(self.session.heartbeat())

    def end_session(self) -> None:
        self.finish("the session has ended", self.session.end_of_session() if self.account else b"")

    def _log_in(self, login: Credentials) -> None:
        self.venue.catch_up()
        day, session = self.venue.day, self.session
        self._lines, self.asked_for = session.lines, min(login.sequence, 1 << 60)
        if login.timeout_ms:
            self.timeout = login.timeout_ms / 1000 + _SLACK
        wrong = day.authenticate(login.username, login.password, packets.PASSWORD_WIDTH)
        if wrong:
            known = f" for {login.username}" if login.username in day.config.accounts else ""
            self.refuse(f"login refused{known}: {wrong}", session.reject(packets.NOT_AUTHORIZED))
            return
        try:
            if login.session not in ("", day.session):
                raise ConflictError(f"session {login.session!r} is not today's, {day.session}")
            self.admit(login.username)
        except ConflictError as conflict:
            self.venue.day.note(login.username, Kind.LOGIN_REFUSED, f"login refused: {conflict}")
            self.refuse(f"login refused: {conflict}", session.reject(packets.SESSION_NOT_AVAILABLE))

    def admit(self, account: str) -> None:
        """Raises `ConflictError`, before it has sent anything."""
        day = self.venue.day
        stream = day.feed.stream if self.protocol == "itch" else self.attach(account).stream
        self.account = account
        first = stream.count + 1
        if self.asked_for > first:  # it would trade, and hear of nothing until the stream got that far
            why = f"it asks for message {self.asked_for}, and is told that the next is {first}"
            day.note(account, Kind.LOGIN_BEYOND, why)
            self.venue.warnings.warn("login beyond the stream", account=account, reason=why)
        first = min(first, self.asked_for or first)
        self.write(self.session.accept(day.session, first))
        self.follow(stream, first)
