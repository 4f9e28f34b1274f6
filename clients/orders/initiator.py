"""The initiator's side of a FIX session, with no socket."""

import re
import time
from collections import deque
from collections.abc import Callable
from typing import Final

from ...protocol.errors import ProtocolError
from ...protocol.fix import codec, tags
from ...protocol.fix.codec import Fields
from ...protocol.fix.framing import Framer
from ...protocol.fix.session import Party, Session, resent
from ...protocol.notes import Kind, Note

_MAX_MESSAGE: Final = 1 << 16


class Initiator(Party):
    """A new one joins the day's session where it stands: the venue's Logout says which number is due."""

    def __init__(self, account: str, password: str, write: Callable[[bytes], object], kept: int) -> None:
        """It can resend its latest `kept` messages."""
        self.session = Session(self, account, "INET")
        self.logons = 0
        self.is_renumbered = False  # the latest Logon was refused for its number, and the next will do
        self.has_ended = False  # by the venue's Logout
        self._password = password
        self._write = write
        self._sent: deque[bytes] = deque(maxlen=kept)
        self._received: list[tuple[Fields, bytes]] = []
        self._farewell: Note | None = None
        self._framer = Framer(_MAX_MESSAGE)
        self._times = codec.TimeWriter()

    def log_on(self, interval: int) -> None:
        """On a new connection."""
        self._framer, self._farewell, self.is_renumbered = Framer(_MAX_MESSAGE), None, False
        self.session.disconnected()
        self.session.send("A", f"98=0\x01108={interval}\x01554={self._password}\x01")

    def send(self, request: str) -> None:
        """A request is its MsgType and then its body."""
        end = request.find(codec.SOH)
        self.session.send(request[len("35=") : end], request[end + 1 :])

    def receive(self, data: bytes) -> list[tuple[Fields, bytes]]:
        """The application messages and Rejects that `data` completes. Raises `ProtocolError`."""
        self._framer.receive(data)
        for message in self._framer.messages(len(data) + 1):
            if self.session.logged_on:
                self.session.receive(message)
            elif not self._farewell:
                self._answered(codec.parse(message))
        if self._farewell and self._farewell.kind is not Kind.LOGGED_OUT:
            raise ProtocolError(self._farewell.why)
        self.has_ended = self.has_ended or self._farewell is not None
        received, self._received = self._received, []
        return received

    def _answered(self, fields: Fields) -> None:
        text = fields.get(tags.TEXT, "")
        expected = re.search(r"too low, expecting (\d+)", text)
        if fields[tags.MSG_TYPE] == "A":
            number = int(fields[tags.MSG_SEQ_NUM])
            if self.logons == 0:
                self.session.next_in = number
            self.session.log_on(number)
            self.logons += 1
        elif expected and self.logons == 0:
            self.session.next_out, self.is_renumbered = int(expected[1]), True
        else:
            raise ProtocolError(f"logon refused: {text}")

    # The session's calls.

    def sending_time(self) -> str:
        return self._times.write(time.time_ns() // 1_000_000)

    def transmit(self, message: bytes) -> None:
        self._sent.append(message)
        if self.session.logged_on or b"\x0135=A\x01" in message:
            self._write(message)

    def retransmit(self, first: int, last: int) -> None:
        oldest = self.session.next_out - len(self._sent)
        if first < oldest:
            raise ProtocolError(f"the venue asks for message {first}, which this client does not have")
        self._write(resent(list(self._sent)[first - oldest : last + 1 - oldest], self.sending_time()))

    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        self._received.append((fields, message))

    def hang_up(self, note: Note) -> None:
        self._farewell = note

    def remark(self, note: Note) -> None:
        """The session mends gaps by itself, and the venue's log tells of them."""
