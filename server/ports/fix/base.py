"""A FIX session as a port. Its state is the venue's, so its numbers are journaled with everything else."""

from typing import Any, Final

from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields, Invalid
from ....protocol.fix.session import Party, Session
from ....protocol.soup.framing import frame, sequenced
from ...config import Account
from ..base import Port
from ..context import Context

OUR_ID: Final = "INET"
LOST: Final = b"K"  # in place of a packet's type: the message takes a number and is not sent


class _Acceptor(Party):
    def __init__(self, port: "FixSessionPort") -> None:
        self._port = port

    def sending_time(self) -> str:
        return self._port.context.wall_utc()

    def transmit(self, message: bytes) -> None:
        self._port.transmit(message)

    def retransmit(self, first: int, last: int) -> None:
        self._port.resends.append((first + self._port.offset, last + self._port.offset))

    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        if kind in ("3", "j"):
            self.remark(
                f"the client rejected message {fields.get(tags.REF_SEQ_NUM)}: {fields.get(tags.TEXT, '')}"
            )
        elif kind != "PQ" and (len(kind) != 1 or not kind.isalnum()):
            raise Invalid(11, tags.MSG_TYPE, f"MsgType {kind[:8]!r} is not one of FIX's")
        else:
            self._port.receive_request(kind, fields, message)

    def hang_up(self, why: str) -> None:
        self._port.closing = why

    def remark(self, why: str) -> None:
        self._port.log.note(why)


class FixSessionPort(Port):
    def __init__(self, name: str, account: Account, firm: str, context: Context) -> None:
        super().__init__("fix", name, account, firm, context)
        self.session = Session(_Acceptor(self), OUR_ID, name)
        self.offset = 0  # a message's place in the stream, less its MsgSeqNum; it grows at a reset
        self.closing = ""  # for the connection: why to close, and which places of the stream to resend
        self.resends: list[tuple[int, int]] = []
        self._detail: Any = ""
        self._losing = False  # the next message

    def admits(self, kind: str, fields: Fields) -> bool:
        """The session's checks of a request, as it arrives. May raise `Invalid`."""
        return True

    def answer(self, kind: str, fields: Fields) -> None:
        """A request has its turn. May raise `Invalid`."""
        why = f"MsgType {kind[:8]!r} is not supported on this session"
        self.send_fix("j", f"45={fields[tags.MSG_SEQ_NUM]}\x01372={kind}\x01380=3\x0158={why}\x01", why)

    def realign(self) -> None:
        self.session.next_out = self.stream.count + 1 - self.offset

    def receive(self, message: bytes) -> None:
        """The session reads it at once, whatever the latency, and hands a request to `receive_request`."""
        if self.session.logged_on:
            self.session.receive(message)
        elif not self.closing:
            self._log_on(codec.parse(message))

    def receive_request(self, kind: str, fields: Fields, message: bytes) -> None:
        if not self.admits(kind, fields):
            return
        if self.in_flight.is_direct():
            self.answer(kind, fields)
        else:
            self.delay(message)

    def destination(self, message: bytes) -> tuple[int, str]:
        """Each request names its symbol, so none needs another's id to be found."""
        return self.directory.locate_of(codec.parse(message).get(tags.SYMBOL, "")), ""

    def carry_out(self, message: bytes) -> None:
        fields = codec.parse(message)
        try:
            self.answer(fields[tags.MSG_TYPE], fields)
        except Invalid as fault:
            self.session.reject(int(fields[tags.MSG_SEQ_NUM]), fields[tags.MSG_TYPE], fault)

    def _log_on(self, logon: Fields) -> None:
        """The connection has checked it."""
        session = self.session
        session.version = logon[tags.BEGIN_STRING]
        answer = f"98=0\x01108={logon[tags.HEART_BT_INT]}\x01"
        if logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y" and self.account.fix_reset:
            self.offset += session.next_out - 1
            session.next_in = session.next_out = 1
            answer += "141=Y\x01"
        elif logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
            self.ignore("ResetSeqNumFlag", f"Nasdaq does not honour it; accounts.{self.name}.fix_reset does")
        session.log_on(int(logon[tags.MSG_SEQ_NUM]), answer)

    def disconnected(self) -> None:
        self.session.disconnected()
        self.closing, self.resends = "", []
        super().disconnected()

    def send_fix(self, kind: str, body: str, detail: Any = "") -> None:
        self._detail = detail
        self.session.send(kind, body)

    def skip_number(self) -> None:
        self._losing = True
        self.send_fix("0", "", "this message is not sent, as an operator asked for a gap")

    def transmit(self, message: bytes) -> None:
        self.send(frame(LOST + message) if self._losing else sequenced(message), self._detail)
        self._detail, self._losing = "", False
