"""The client's side of a Soup session, which outlives its connections."""

from ..errors import ProtocolError, printable
from ..layout import layout_of
from . import packets
from .framing import Splitter, frame


class LoginRejected(Exception):
    def __init__(self, reason: str, username: str) -> None:
        self.reason = reason
        wrong = reason == packets.NOT_AUTHORIZED
        super().__init__(
            "login rejected: "
            + ("wrong account or password" if wrong else "the session is not available to this account")
            + f" ({username})"
        )


class ClientSession:
    """Counts sequenced messages, so that each login asks for exactly the next one."""

    def __init__(self, username: str, password: str, sequence: int = 1, lines: bool = False) -> None:
        self.session = ""
        self.next_sequence = sequence
        self.accepted = False
        self.ended = False
        self._username = username
        self._password = password[: packets.PASSWORD_WIDTH]
        self._lines = lines
        self._splitter = Splitter(lines)

    def login(self) -> bytes:
        """The first bytes of a new connection."""
        self.accepted = False
        self._splitter = Splitter(self._lines)
        request = packets.LineLoginRequest if self._lines else packets.LoginRequest
        return frame(
            request(self._username, self._password, self.session, self.next_sequence).encode(), self._lines
        )

    def wrap(self, message: bytes) -> bytes:
        return frame(b"U" + message, self._lines)

    def heartbeat(self) -> bytes:
        return frame(b"R", self._lines)

    def logout(self) -> bytes:
        return frame(b"O", self._lines)

    def receive(self, data: bytes) -> list[bytes]:
        """The sequenced messages that `data` completes. Raises `LoginRejected` or `ProtocolError`."""
        splitter = self._splitter
        splitter.receive(data)
        found: list[bytes] = []
        while (kind := splitter.advance()) >= 0:
            if kind == packets.SEQUENCED and self.accepted and splitter.end - splitter.start > 1:
                found.append(splitter.payload())
                splitter.take_run(kind, found, len(splitter.buffer))
            else:
                self._administer(kind, splitter.packet())
        self.next_sequence += len(found)
        return found

    def _administer(self, kind: int, packet: bytes) -> None:
        if kind == packets.LOGIN_ACCEPTED and not self.accepted:
            accepted: packets.LineLoginAccepted | packets.LoginAccepted
            if self._lines:
                accepted = layout_of(packets.LineLoginAccepted).decode(packet)
            else:
                accepted = layout_of(packets.LoginAccepted).decode(packet)
            if accepted.sequence < self.next_sequence:
                raise ProtocolError(
                    f"the venue's next message is {accepted.sequence}, not {self.next_sequence}; "
                    "it has started again without the day that it had"
                )
            self.session, self.next_sequence = accepted.session, accepted.sequence
            self.accepted = True
        elif kind == packets.LOGIN_REJECTED:
            raise LoginRejected(layout_of(packets.LoginRejected).decode(packet).reason, self._username)
        elif packet == (b"S" if self._lines else b"Z"):
            self.ended = True
        elif kind not in (packets.SERVER_HEARTBEAT, packets.DEBUG):
            raise ProtocolError(f"unexpected Soup packet {printable(packet)}")
