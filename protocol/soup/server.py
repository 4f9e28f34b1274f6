"""The server's side of one Soup connection. Bytes in, a login and then messages out."""

from ..errors import ProtocolError, printable
from ..layout import layout_of
from . import packets
from .framing import Splitter, frame
from .packets import CLIENT_HEARTBEAT, DEBUG, LOGIN_REQUEST, LOGOUT, UNSEQUENCED


class Credentials:
    """A Login Request of any version."""

    def __init__(self, request: packets.LoginRequest | packets.LineLoginRequest) -> None:
        self.username = request.username.upper()
        self.password = request.password
        self.session = request.requested_session
        self.sequence = request.requested_sequence
        self.timeout_ms = 0
        if isinstance(request, packets.LoginRequestWithTimeout):
            self.timeout_ms = request.heartbeat_timeout_ms


class ServerSession:
    def __init__(self, max_packet: int, lines_allowed: bool) -> None:
        self.logged_out = False
        self.heartbeats = 0
        self._splitter = Splitter(lines=False, max_packet=max_packet)
        self._lines_allowed = lines_allowed
        self._started = False
        self._fault: ProtocolError | None = None

    @property
    def lines(self) -> bool:
        return self._splitter.lines

    def receive(self, data: bytes) -> None:
        if not self._started and data:
            self._started = True
            self._choose_framing(data[0])
        self._splitter.receive(data)

    def login(self) -> Credentials | None:
        """The Login Request, once it is whole. Raises `ProtocolError` if anything else comes first."""
        splitter = self._splitter
        kind = splitter.advance()
        while kind == DEBUG:
            kind = splitter.advance()
        if kind < 0:
            return None
        packet = splitter.packet()
        if kind != LOGIN_REQUEST:
            raise ProtocolError(f"a packet of type {printable(packet[:1])} came before the Login Request")
        try:
            if self.lines:
                return Credentials(layout_of(packets.LineLoginRequest).decode(packet))
            timed = layout_of(packets.LoginRequestWithTimeout)
            if len(packet) == timed.size:
                return Credentials(timed.decode(packet))
            return Credentials(layout_of(packets.LoginRequest).decode(packet))
        except ProtocolError:
            # The cause is not quoted, since a client with its fields astray may have its password there.
            raise ProtocolError(
                f"a Login Request of {len(packet)} bytes is malformed; it takes "
                f"{'37' if self.lines else '47 or 52'}, with digits for the sequence number"
            ) from None

    def messages(self, limit: int) -> list[bytes]:
        """Up to `limit` application messages. A fault is raised once those before it are handed over."""
        if self._fault is not None:
            raise self._fault
        found: list[bytes] = []
        splitter = self._splitter
        try:
            while len(found) < limit and not self.logged_out:
                kind = splitter.advance()
                if kind == UNSEQUENCED:
                    found.append(splitter.payload())
                    if splitter.end == len(splitter.buffer):
                        break
                    splitter.take_run(kind, found, limit)
                elif kind < 0:
                    break
                else:
                    self._administer(kind)
        except ProtocolError as fault:
            if not found:
                raise
            self._fault = fault
        return found

    def has_fault(self) -> bool:
        """Whether the next call of `messages` will raise."""
        return self._fault is not None

    def accept(self, session: str, sequence: int) -> bytes:
        if self.lines:
            return frame(packets.LineLoginAccepted(session, sequence).encode(), lines=True)
        return frame(packets.LoginAccepted(session, sequence).encode())

    def reject(self, reason: str) -> bytes:
        return frame(packets.LoginRejected(reason).encode(), self.lines)

    def heartbeat(self) -> bytes:
        return frame(b"H", self.lines)

    def end_of_session(self) -> bytes:
        return frame(b"S" if self.lines else b"Z", self.lines)

    def _administer(self, kind: int) -> None:
        if kind == CLIENT_HEARTBEAT:
            self.heartbeats += 1
        elif kind == LOGOUT:
            self.logged_out = True
        elif kind == LOGIN_REQUEST:
            raise ProtocolError("a second Login Request")
        elif kind != DEBUG:
            raise ProtocolError(f"{printable(bytes([kind]))} is not a Soup packet type that a client sends")

    def _choose_framing(self, first: int) -> None:
        """A binary packet starts with the high byte of its length, which for a login is 0."""
        if first in (LOGIN_REQUEST, DEBUG) and self._lines_allowed:
            self._splitter.lines = True
        elif first == LOGIN_REQUEST:
            raise ProtocolError("the client speaks line-based SoupTCP, which only the rash port takes")
        elif first == ord("8"):
            raise ProtocolError("the client seems to speak FIX; use the fix port")
        elif first in b"GP":
            raise ProtocolError("the client seems to speak HTTP; use the http port")
