"""A FIX session as a port. Its state is the venue's, so its numbers are journaled with everything else."""

from typing import Final

from ....protocol.digits import is_number
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields, Invalid
from ....protocol.fix.session import REPEATED_TAG, Party, Session
from ....protocol.notes import Kind, Note
from ....protocol.soup.framing import PACKET_HEADER, frame, sequenced
from ...errors import ConflictError
from ..account_log import Detail
from ..base import Port
from ..context import Context

OUR_ID: Final = "INET"
LOST: Final = b"K"  # in place of a packet's type: the message takes a number and is not sent
_TESTS_KEPT: Final = 16
_SAME_CLOCK_MS: Final = 2_000  # a smaller difference is put down to the Logon's way here, and to rounding


class _Acceptor(Party):
    def __init__(self, port: "FixSessionPort") -> None:
        self._port = port

    def sending_time(self) -> str:
        return self._port.wall_utc()

    def transmit(self, message: bytes) -> None:
        self._port.transmit(message)

    def retransmit(self, first: int, last: int) -> None:
        self._port.resends.append((first + self._port.offset, last + self._port.offset))

    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        if kind in ("3", "j"):
            why = f"the client rejected message {fields.get(tags.REF_SEQ_NUM)}: {fields.get(tags.TEXT, '')}"
            self.remark(Note(Kind.CLIENT_REJECT, why))
        elif kind != "PQ" and (len(kind) != 1 or not kind.isalnum()):
            raise Invalid(11, tags.MSG_TYPE, f"MsgType {kind[:8]!r} is not one of FIX's")
        else:
            self._port.receive_request(kind, fields, message)

    def check(self, fields: Fields, message: bytes) -> None:
        if self._port.context.predates(2):  # a missing CompID ended the session then, and a repeat was let by
            for tag in (tags.SENDER_COMP_ID, tags.TARGET_COMP_ID):
                if not fields.get(tag):
                    raise Invalid(9, tag, "CompID problem")
        elif fields is not self._port.session.usual and (tag := codec.repeated(message, fields)):
            raise Invalid(REPEATED_TAG, tag, f"tag {tag} appears more than once")

    def hang_up(self, note: Note) -> None:
        self._port.closing = note

    def remark(self, note: Note) -> None:
        self._port.log.note(note)


class FixSessionPort(Port):
    def __init__(self, protocol: str, name: str, context: Context) -> None:
        super().__init__(protocol, name, context)
        self.session = Session(_Acceptor(self), OUR_ID, name)
        self.session.why_no_reset = (
            "" if self.account.fix_reset else f"Nasdaq does not honour it; accounts.{name}.fix_reset does"
        )
        self.offset = 0  # a message's place in the stream, less its MsgSeqNum; it grows at a reset
        self.closing: Note | None = None  # for the connection: why to close, and which places to resend
        self.resends: list[tuple[int, int]] = []
        self.interval = 0  # HeartBtInt
        self.skew_ms = 0  # how far the client's clock is behind ours
        self._tests: list[str] = []  # the TestReqIDs that have had no answer
        self._detail: Detail = ""
        self._losing = False  # the next message

    def admits(self, kind: str, fields: Fields) -> bool:
        """The session's checks of a request, as it arrives. May raise `Invalid`."""
        return True

    def answer(self, kind: str, fields: Fields) -> None:
        """A request has its turn. May raise `Invalid`."""
        why = f"MsgType {kind[:8]!r} is not supported on this session"
        if not self.session.is_fix42():
            raise Invalid(11, tags.MSG_TYPE, why)
        self.send_fix("j", f"45={fields[tags.MSG_SEQ_NUM]}\x01372={kind}\x01380=3\x0158={why}\x01", why)

    def wall_utc(self) -> str:
        return self.session.as_time(self.context.wall_utc())

    def market_utc(self) -> str:
        return self.session.as_time(self.context.market_utc())

    def realign(self) -> None:
        latest = next(self.stream.backward(), b"")
        number = int(codec.parse(latest[PACKET_HEADER:])[tags.MSG_SEQ_NUM]) if latest else 0
        self.session.next_out, self.offset = number + 1, self.stream.count - number

    def receive(self, message: bytes) -> None:
        """The session reads it at once, whatever the latency, and hands a request to `receive_request`."""
        if self.session.logged_on and not self._is_reset(message):
            self.session.receive(message)
        elif self.closing is None:
            self.log_on(codec.parse(message))

    def honours_reset(self) -> bool:
        return self.account.fix_reset

    def _is_reset(self, message: bytes) -> bool:
        """A Logon that starts the numbers of a live session again."""
        if not self.honours_reset() or b"\x0135=A\x01" not in message or self.context.predates(2):
            return False
        logon, session = codec.parse(message), self.session
        named = (
            tags.MSG_TYPE,
            tags.RESET_SEQ_NUM_FLAG,
            tags.BEGIN_STRING,
            tags.SENDER_COMP_ID,
            tags.TARGET_COMP_ID,
        )
        if [logon.get(tag) for tag in named] != ["A", "Y", session.version, session.target, session.sender]:
            return False
        return all(is_number(logon.get(tag, "")) for tag in (tags.MSG_SEQ_NUM, tags.HEART_BT_INT))

    def receive_request(self, kind: str, fields: Fields, message: bytes) -> None:
        if not self.admits(kind, fields):
            return
        if not self.in_flight.is_direct():
            self.delay(message)
        elif not self.suspends(message):
            self.answer(kind, fields)

    def may_change_order(self, message: bytes) -> bool:
        return b"\x0135=F\x01" in message or b"\x0135=G\x01" in message

    def destination(self, message: bytes) -> tuple[int, str]:
        """Each request names its symbol, so none needs another's id to be found."""
        return self.directory.locate_of(codec.parse(message).get(tags.SYMBOL, "")), ""

    def carry_out(self, message: bytes) -> None:
        fields = codec.parse(message)
        try:
            self.answer(fields[tags.MSG_TYPE], fields)
        except Invalid as fault:
            self.session.reject(int(fields[tags.MSG_SEQ_NUM]), fields[tags.MSG_TYPE], fault)

    def log_on(self, logon: Fields) -> None:
        """The connection has checked it."""
        session = self.session
        session.version = logon[tags.BEGIN_STRING]
        self.interval, self.skew_ms = int(logon[tags.HEART_BT_INT]), self._skew(logon)
        answer, asks_reset = (
            f"98=0\x01108={logon[tags.HEART_BT_INT]}\x01",
            logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y",
        )
        if asks_reset and self.honours_reset():
            self.offset += session.next_out - 1
            session.disconnected()
            session.next_in = session.next_out = 1
            answer += "141=Y\x01"
        elif asks_reset:
            self.ignore("ResetSeqNumFlag", session.why_no_reset)
        session.log_on(int(logon[tags.MSG_SEQ_NUM]), answer, asks_reset=asks_reset)

    def _skew(self, logon: Fields) -> int:
        try:
            skew = self.context.wall_ms - codec.read_time(logon, tags.SENDING_TIME) // 1_000_000
        except Invalid:  # Nasdaq does not check it
            return 0
        return skew if abs(skew) > _SAME_CLOCK_MS else 0

    def disconnected(self) -> None:
        self.session.disconnected()
        self.closing, self.resends = None, []
        super().disconnected()

    def send_fix(self, kind: str, body: str, detail: Detail = "") -> None:
        self._detail = detail
        self.session.send(kind, body)

    def send_test_request(self, test_id: str, detail: str = "") -> None:
        self._tests = [*self._tests[-_TESTS_KEPT:], test_id]
        self.send_fix("1", f"112={test_id}\x01", detail)

    def answers_test(self, test_id: str) -> bool:
        """As against a heartbeat of the client's own, in which some engines put a TestReqID too."""
        is_awaited = test_id in self._tests
        if is_awaited:
            self._tests.remove(test_id)
        return is_awaited

    def skip_number(self) -> None:
        self._losing = True
        self.send_fix("0", "", Note(Kind.SKIPPED, "this message is not sent, as an operator asked for a gap"))

    def latest_report(self) -> tuple[int, Fields]:
        """The latest Execution Report, and its place in the stream. Raises `ConflictError`."""
        for place, packet in zip(
            range(self.stream.count, self.offset, -1), self.stream.backward(), strict=False
        ):
            if b"\x0135=8\x01" in packet:
                return place, codec.parse(packet[PACKET_HEADER:])
        raise ConflictError(f"{self.name} has had no Execution Report to repeat")

    def send_again(self, report: Fields, why: str) -> None:
        """Under a new number, with PossResend. Only its ExecID tells a client that it is no news."""
        body = {tag: value for tag, value in report.items() if tag not in codec.ENVELOPE}
        self.send_fix("8", codec.join({tags.POSS_RESEND: "Y"} | body), why)

    def transmit(self, message: bytes) -> None:
        self.send(frame(LOST + message) if self._losing else sequenced(message), self._detail)
        self._detail, self._losing = "", False
