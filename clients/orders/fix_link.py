"""The initiator's side of a FIX session."""

import re
import time
from collections import deque

from ...protocol.errors import ProtocolError
from ...protocol.fix import codec, tags
from ...protocol.fix.codec import Fields
from ...protocol.fix.framing import Framer
from ...protocol.fix.session import Party, Session, resent
from ..link import MAX_UNCONFIRMED, Link

MAX_MESSAGE = 1 << 16
_HEARTBEAT_INTERVAL = 5


def number_expected(logout: Fields) -> int:
    """The MsgSeqNum that the venue wants, if that is why it has refused a Logon; else 0."""
    found = re.search(r"too low, expecting (\d+)", logout.get(tags.TEXT, ""))
    return int(found[1]) if found else 0


class _Initiator(Party):
    def __init__(self, link: "FixLink") -> None:
        self.received: list[bytes] = []
        self.farewell = ""
        self._link = link
        self._sent: deque[bytes] = deque(maxlen=MAX_UNCONFIRMED)
        self._times = codec.TimeWriter()

    def sending_time(self) -> str:
        return self._times.write(time.time_ns() // 1_000_000)

    def transmit(self, message: bytes) -> None:
        self._sent.append(message)
        if self._link.session.logged_on or b"\x0135=A\x01" in message:
            self._link.write(message)

    def retransmit(self, first: int, last: int) -> None:
        oldest = self._link.session.next_out - len(self._sent)
        if first < oldest:
            raise ProtocolError(f"the venue asks for message {first}, which this client does not have")
        self._link.write(resent(list(self._sent)[first - oldest : last + 1 - oldest], self.sending_time()))

    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        self.received.append(message)

    def hang_up(self, why: str) -> None:
        self.farewell = why

    def remark(self, why: str) -> None:
        """The session mends gaps by itself, and the venue's log tells of them."""


class FixLink(Link):
    """A new link joins the day's session where it stands: the venue's Logout says which number is due."""

    def __init__(self, host: str, port: int, patience: float, account: str, password: str) -> None:
        super().__init__(host, port, patience)
        self._party = _Initiator(self)
        self.session = Session(self._party, account, "INET")
        self._password = password
        self._framer = Framer(MAX_MESSAGE)
        self._renumbered = False

    @property
    def position(self) -> int:
        return self.session.next_in

    @property
    def submitted(self) -> int:
        return self.session.next_out - 1

    def send(self, message: bytes, name: str) -> None:
        kind, _, body = message.decode("latin-1").partition(codec.SOH)
        self.session.send(kind.removeprefix("35="), body)

    def _may_retry(self) -> bool:
        renumbered, self._renumbered = self._renumbered, False
        return renumbered or super()._may_retry()

    def _greet(self) -> None:
        self._framer = Framer(MAX_MESSAGE)
        self._party.farewell = ""
        self.session.disconnected()
        self.session.send("A", f"98=0\x01108={_HEARTBEAT_INTERVAL}\x01554={self._password}\x01")

    def _receive(self, data: bytes) -> list[bytes]:
        self._framer.receive(data)
        for message in self._framer.messages(len(data) + 1):
            if self.session.logged_on:
                self.session.receive(message)
            elif not self._party.farewell:
                self._answered(codec.parse(message))
        if self._party.farewell and not self._party.farewell.startswith("Logout"):
            raise ProtocolError(self._party.farewell)
        self.over = self.over or bool(self._party.farewell)
        received, self._party.received = self._party.received, []
        return received

    def _answered(self, fields: Fields) -> None:
        expected = number_expected(fields)
        if fields[tags.MSG_TYPE] == "A":
            number = int(fields[tags.MSG_SEQ_NUM])
            if self.logins == 0:
                self.session.next_in = number
            self.session.log_on(number)
            self._logged_in()
        elif expected and self.logins == 0:
            self.session.next_out, self._renumbered = expected, True
        else:
            raise ProtocolError(f"logon refused: {fields.get(tags.TEXT, '')}")

    def _beat(self) -> None:
        if self._loop.time() - self._wrote_at >= _HEARTBEAT_INTERVAL - 0.5:
            self.session.send("0")

    def log_out(self) -> None:
        self.session.logging_out = True
        self.session.send("5")
