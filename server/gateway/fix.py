"""A FIX connection: who may log on, heartbeats and resends. The session's state is in its port."""

import ipaddress
from collections import deque
from typing import Final

from librt.strings import BytesWriter

from ...protocol.digits import is_number
from ...protocol.errors import ProtocolError
from ...protocol.fix import codec, tags
from ...protocol.fix.codec import Fields
from ...protocol.fix.framing import Framer, kind_of
from ...protocol.fix.session import ADMINISTRATIVE, resent
from ...protocol.notation import quoted
from ...protocol.notes import Kind, Note
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup.framing import PACKET_HEADER, packet_end
from ..errors import ConflictError
from ..ports.fix.base import LOST, OUR_ID, FixSessionPort
from ..running_venue import RunningVenue
from ..venue import commands
from .connection import BATCH, Connection, Roster
from .sender import CoarseClock

_VERSIONS: Final = ("FIX.4.0", "FIX.4.1", "FIX.4.2")
_SECRETS: Final = (tags.PASSWORD, tags.NEW_PASSWORD, tags.RAW_DATA, tags.RAW_DATA_LENGTH)
_PASSWORD: Final = b"\x01554="
_LOGON: Final = b"\x0135=A\x01"
_TEST_REQUESTS: Final = 3
_RESENDS: Final = 64  # ranges that wait to be resent; any further one widens the last


def _may_hold_secrets(data: bytes) -> bool:
    """A client with a bug may put a Logon's fields anywhere."""
    return _PASSWORD in data or _LOGON in data


class FixConnection(Connection):
    def __init__(self, protocol: str, venue: RunningVenue, roster: Roster, clock: CoarseClock) -> None:
        super().__init__(protocol, venue, roster, clock)
        self._framer = Framer(self.limits.message_bytes)
        self._fix: FixSessionPort | None = None
        self._first = b""
        self._tested_at = 0.0
        self._tests = 0
        self._resends: deque[tuple[int, int]] = deque()
        self._gap: tuple[int, int, int] | None = None  # as it has stood since `_gap_since`
        self._gap_since = 0.0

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
        messages = self.held or self._framer.messages(limit)
        garbled, before = self._note_garbled(), self._open_gap()
        if messages:
            port = self._fix or self._log_on(messages[0])
            if batch := self.fitting(port, messages):
                self._submit(port, batch)
        after = self._open_gap()
        if garbled and before and after and after[1:] == before[1:]:  # the session has not asked by itself
            self._ask_again("a message of the resend was garbled")
        if not messages:
            return False
        return resumed or bool(self.held) or len(messages) == limit or self._framer.is_stuck()

    def is_request(self, message: bytes) -> bool:
        return codec.parse(message).get(tags.MSG_TYPE) not in ADMINISTRATIVE

    def without_secrets(self, message: bytes) -> bytes:
        if not _may_hold_secrets(message):
            return message
        fields = codec.parse(message)
        kept, twice = (
            {tag: fields[tag] for tag in fields if tag not in _SECRETS},
            codec.repeated(message, fields),
        )
        return codec.rewritten(kept, f"{twice}={kept[twice]}\x01" if twice and twice in kept else "")

    def next_number(self) -> int:
        return self.cursor - (0 if self._fix is None else self._fix.offset)

    def provoke(self, message: str) -> None:
        if self._fix is None or message != "poss-dup":
            raise ConflictError(f"{self.account} trades by FIX, which has no Debug packet")
        if len(self._resends) >= _RESENDS:
            raise ConflictError(f"{self.account} has yet to read {_RESENDS} resends")
        place, _ = self._fix.latest_report()
        self._resends.append((place, place))
        self.pump_soon()

    def _open_gap(self) -> tuple[int, int, int] | None:
        """The number that the session waits for, the one that it last asked for, and how often."""
        if self._fix is None or not self._fix.session.early:
            return None
        session = self._fix.session
        return session.next_in, session.asked_for, session.asks

    def _ask_again(self, why: str) -> None:
        self.venue.keep_session(commands.SessionEvent(self.account, "resend-request", why))
        if self._fix is not None and self._fix.closing:
            self._close(self._fix.closing)

    def _note_garbled(self) -> bool:
        any_garbled = bool(self._framer.garbled)
        for why in self._framer.garbled:
            if self._fix is None:
                raise ProtocolError(f"the first message is garbled: {why}")
            self._fix.log.note(Note(Kind.GARBLED, f"a garbled message was discarded: {why}"))
            self.venue.warnings.warn("garbled message discarded", account=self.account, reason=why)
        self._framer.garbled.clear()
        return any_garbled

    def _submit(self, port: FixSessionPort, messages: list[bytes]) -> None:
        self._tests = 0
        has_secrets = _may_hold_secrets(b"".join(messages))
        for message in messages:
            kind = kind_of(message)
            if kind == b"0":
                self.heartbeats += not port.answers_test(codec.parse(message).get(tags.TEST_REQ_ID, ""))
            elif kind == b"2":
                self.pump_soon()  # so that the resend leaves ahead of what this batch causes
        self.venue.submit(
            port, [self.without_secrets(each) for each in messages] if has_secrets else messages
        )
        self.received = port.session.next_in - 1
        for first, last in port.resends:
            widened = self._resends.pop() if len(self._resends) >= _RESENDS else (first, last)
            self._resends.append((min(first, widened[0]), max(last, widened[1])))
        port.resends.clear()
        if port.closing:
            self._close(port.closing)

    def _close(self, note: Note) -> None:
        if note.kind is Kind.LOGGED_OUT:
            self.finish(note.why, b"", note.kind)
        else:
            self.refuse(note.why, b"", note.kind)

    def _log_on(self, message: bytes) -> FixSessionPort:
        self.venue.catch_up()
        logon = codec.parse(message)
        name = logon.get(tags.SENDER_COMP_ID, "")
        try:
            self._check(name, logon)
            if twice := codec.repeated(message, logon):
                raise ConflictError(f"tag {twice} appears more than once")
            self.asked_for = int(logon[tags.MSG_SEQ_NUM])
            port = self.attach(name)
        except ConflictError as conflict:
            self.venue.day.note(name, Kind.LOGIN_REFUSED, f"logon refused: {conflict}")
            raise ProtocolError(f"logon refused: {conflict}") from None
        assert isinstance(port, FixSessionPort)
        self._fix, self.timeout = port, 2.0 * int(logon[tags.HEART_BT_INT])
        self.follow(port.stream, port.stream.count + 1)  # what it missed comes when it asks
        return port

    def _check(self, name: str, logon: Fields) -> None:
        day = self.venue.day
        account = day.config.accounts.get(name)
        if logon[tags.MSG_TYPE] != "A" or logon[tags.BEGIN_STRING] not in _VERSIONS:
            raise ConflictError("the first message must be a Logon, in FIX 4.0 to 4.2")
        if PROTOCOLS[self.protocol].is_lite and (
            logon[tags.BEGIN_STRING] != codec.VERSION or tags.ENCRYPT_METHOD not in logon
        ):
            raise ConflictError("a FLITE Logon is in FIX 4.2, and has EncryptMethod (98)")
        if not all(is_number(logon.get(tag, "")) for tag in (tags.MSG_SEQ_NUM, tags.HEART_BT_INT)):
            raise ConflictError("a Logon needs numbers in MsgSeqNum (34) and HeartBtInt (108)")
        if account is None:
            raise ConflictError(f"SenderCompID {quoted(name)} is not an account's name")
        if (target := logon.get(tags.TARGET_COMP_ID, "")) != OUR_ID:
            raise ConflictError(f"TargetCompID must be {OUR_ID}, not {quoted(target)}")
        address = ipaddress.ip_address(self.host)
        if account.fix_addresses and not any(
            address in ipaddress.ip_network(net) for net in account.fix_addresses
        ):
            raise ConflictError(f"{self.host} is not among accounts.{name}.fix_addresses")
        if tags.PASSWORD in logon and day.authenticate(name, logon[tags.PASSWORD]):
            raise ConflictError("wrong password in tag 554")
        network = day.config.network
        is_trusted = network.insecure or (address.is_loopback and not network.token)
        if not (is_trusted or account.fix_addresses or tags.PASSWORD in logon):
            where = "on a venue with a token" if address.is_loopback else "beyond loopback"
            raise ConflictError(f"{where}, FIX needs a password in tag 554, or accounts.{name}.fix_addresses")

    def on_wire(self, packets: bytes) -> bytes:
        messages, start = BytesWriter(), 0
        while start < len(packets):
            end = packet_end(packets, start)
            if packets[start + PACKET_HEADER - 1] != ord(LOST):
                messages.write(packets[start + PACKET_HEADER : end])
            start = end
        return messages.getvalue()

    def backlog(self) -> bytes:
        while self._fix is not None and self._resends:
            first, last = self._resends.popleft()
            last = min(last, self.cursor - 1)  # the rest has yet to go
            packets = self._fix.stream.read(first)[: last + 1 - first] if first <= last else []
            if first + len(packets) <= last:
                self._resends.appendleft((first + len(packets), last))
            if packets:
                messages = [packet[PACKET_HEADER:] for packet in packets]
                return resent(messages, self._fix.wall_utc(), self._fix.session.version)
        return b""

    def keep_alive(self, now: float) -> None:
        interval = 0 if self._fix is None else self._fix.interval
        if interval == 0:
            return
        gap = self._open_gap()
        if gap is None or gap != self._gap or self.held:
            self._gap, self._gap_since = gap, now
        if now - self._gap_since >= interval + 1:
            self._ask_again("the resend has stopped short")
        elif now - max(self.heard_at, self._tested_at) >= interval + 1:
            self._tested_at, self._tests = now, self._tests + 1
            if self._tests > _TEST_REQUESTS:
                self.refuse(f"it left {_TEST_REQUESTS} Test Requests unanswered")
            else:
                self.venue.keep_session(commands.SessionEvent(self.account, "test-request"))
        elif now - self.wrote_at >= interval - 0.15 and self.may_beat():
            self.venue.keep_session(commands.SessionEvent(self.account, "heartbeat"))

    def end_session(self) -> None:
        if self._fix is not None and not self.closed:
            self.venue.keep_session(commands.SessionEvent(self.account, "logout", "the session has ended"))
        self.finish("the session has ended")
