"""A FIX connection: who may log on, heartbeats and resends. The session's state is in its port."""

import ipaddress
from typing import Final

from ...protocol.errors import ProtocolError
from ...protocol.fix import codec, tags
from ...protocol.fix.codec import Fields, Framer
from ...protocol.fix.session import ADMINISTRATIVE, resent
from ..errors import ConflictError
from ..ports.fix.base import LOST, OUR_ID, FixSessionPort
from ..running import RunningVenue
from ..streams import PACKET_HEADER, split_packets
from ..venue import commands
from .connection import BATCH, Connection, Roster
from .sender import CoarseClock

_VERSIONS: Final = ("FIX.4.0", "FIX.4.1", "FIX.4.2")
_SECRETS: Final = (tags.PASSWORD, tags.NEW_PASSWORD, tags.RAW_DATA, tags.RAW_DATA_LENGTH)
_TEST_REQUESTS: Final = 3


def _without_secrets(message: bytes) -> bytes:
    """Before it reaches the journal or a log."""
    if b"\x01554=" not in message and b"\x0135=A\x01" not in message:
        return message
    return codec.rewritten({tag: value for tag, value in codec.parse(message).items() if tag not in _SECRETS})


class FixConnection(Connection):
    def __init__(self, protocol: str, venue: RunningVenue, roster: Roster, clock: CoarseClock) -> None:
        super().__init__(protocol, venue, roster, clock)
        self._framer = Framer(self.limits.message_bytes)
        self._fix: FixSessionPort | None = None
        self._first = b""
        self._interval = 0
        self._tested_at = 0.0
        self._tests = 0
        self._resend = (1, 0)

    def feed(self, data: bytes) -> None:
        self._first = self._first or data[:1]
        self._framer.receive(data)

    def work(self) -> bool:
        if self._fix is None and self._first != b"8":
            other = (
                "HTTP; use the http port"
                if self._first in b"GP"
                else "Soup; use the ouch, ouch42 or rash port"
            )
            raise ProtocolError(f"the client does not start with 8=FIX, and seems to speak {other}")
        resumed = bool(self.held)
        limit = 1 if self._fix is None else BATCH
        messages = self.held or self._read(limit)
        if not messages:
            return False
        port = self._fix or self._log_on(codec.parse(messages[0]))
        if batch := self.fitting(port, messages):
            self._submit(port, batch)
        return resumed or bool(self.held) or len(messages) == limit or self._framer.is_stuck()

    def is_request(self, message: bytes) -> bool:
        return codec.parse(message).get(tags.MSG_TYPE) not in ADMINISTRATIVE

    def _read(self, limit: int) -> list[bytes]:
        messages = self._framer.messages(limit)
        for why in self._framer.garbled:
            if self._fix is None:
                raise ProtocolError(f"the first message is garbled: {why}")
            self._fix.log.note(f"a garbled message was discarded: {why}")
            self.venue.warnings.warn("garbled message discarded", account=self.account, reason=why)
        self._framer.garbled.clear()
        return messages

    def _submit(self, port: FixSessionPort, messages: list[bytes]) -> None:
        self._tests = 0
        self.heartbeats += sum([b"\x0135=0\x01" in each and b"\x01112=" not in each for each in messages])
        if any(b"\x0135=2\x01" in message for message in messages):
            self.pump_soon()  # so that the resend leaves ahead of what this batch causes
        self.venue.submit(port, [_without_secrets(message) for message in messages])
        self.received = port.session.next_in - 1
        for first, last in port.resends:  # several become one range, which bounds them
            if self._resend[0] <= self._resend[1]:
                self._resend = (min(first, self._resend[0]), max(last, self._resend[1]))
            else:
                self._resend = (first, last)
        port.resends.clear()
        if port.closing.startswith("Logout"):
            self.finish(port.closing)
        elif port.closing:
            self.refuse(port.closing)

    def _log_on(self, logon: Fields) -> FixSessionPort:
        self.venue.catch_up()
        name = logon.get(tags.SENDER_COMP_ID, "")
        try:
            self._check(name, logon)
            self.asked_for = int(logon[tags.MSG_SEQ_NUM])
            port = self.attach(name)
        except ConflictError as conflict:
            self.venue.day.note(name, f"logon refused: {conflict}")
            raise ProtocolError(f"logon refused: {conflict}") from None
        assert isinstance(port, FixSessionPort)
        self._fix, self._interval = port, int(logon[tags.HEART_BT_INT])
        self.follow(port.stream, port.stream.count + 1)  # what it missed comes when it asks
        return port

    def _check(self, name: str, logon: Fields) -> None:
        day = self.venue.day
        account = day.config.accounts.get(name)
        if logon[tags.MSG_TYPE] != "A" or logon[tags.BEGIN_STRING] not in _VERSIONS:
            raise ConflictError("the first message must be a Logon, in FIX 4.0 to 4.2")
        if not all(codec.is_number(logon.get(tag, "")) for tag in (tags.MSG_SEQ_NUM, tags.HEART_BT_INT)):
            raise ConflictError("a Logon needs numbers in MsgSeqNum (34) and HeartBtInt (108)")
        if account is None or logon.get(tags.TARGET_COMP_ID) != OUR_ID:
            raise ConflictError(f"SenderCompID must be an account's name, and TargetCompID {OUR_ID}")
        address = ipaddress.ip_address(self.host)
        if account.fix_addresses and not any(
            address in ipaddress.ip_network(net) for net in account.fix_addresses
        ):
            raise ConflictError(f"{self.host} is not among accounts.{name}.fix_addresses")
        if tags.PASSWORD in logon and day.authenticate(name, logon[tags.PASSWORD]):
            raise ConflictError("wrong password in tag 554")
        vouched_for = bool(account.fix_addresses) or tags.PASSWORD in logon
        if not (vouched_for or address.is_loopback or day.config.network.insecure):
            raise ConflictError(f"beyond loopback, FIX needs tag 554 or accounts.{name}.fix_addresses")

    def on_wire(self, packets: bytes) -> bytes:
        return b"".join([packet[PACKET_HEADER:] for packet in split_packets(packets) if packet[2] != LOST[0]])

    def backlog(self) -> bytes:
        first, last = self._resend[0], min(self._resend[1], self.cursor - 1)  # the rest has yet to go
        if self._fix is None or first > last:
            self._resend = (1, 0)
            return b""
        packets = self._fix.stream.read(first)[: last + 1 - first]
        self._resend = (first + len(packets), last)
        return resent([packet[PACKET_HEADER:] for packet in packets], self._fix.context.wall_utc())

    def keep_alive(self, now: float) -> None:
        if self._interval == 0:
            return
        if now - max(self.heard_at, self._tested_at) >= self._interval + 1:
            self._tested_at, self._tests = now, self._tests + 1
            if self._tests > _TEST_REQUESTS:
                self.refuse(f"it left {_TEST_REQUESTS} Test Requests unanswered")
            else:
                self.venue.keep_session(commands.SessionEvent(self.account, "test-request"))
        elif now - self.wrote_at >= self._interval - 0.15 and self.may_beat():
            self.venue.keep_session(commands.SessionEvent(self.account, "heartbeat"))

    def end_session(self) -> None:
        if self._fix is not None and not self.closed:
            self.venue.keep_session(commands.SessionEvent(self.account, "logout", "the session has ended"))
        self.finish("the session has ended")
