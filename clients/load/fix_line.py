"""A line for FIX or FLITE."""

import time
from typing import Final

from ...protocol.fix import codec, tags
from ...protocol.fix.codec import Fields
from ...protocol.fix.framing import Framer
from ...protocol.fix.session import Party, Session
from ..orders.fix_link import MAX_MESSAGE, number_expected
from .lines import NEW_TOKEN, OLD_TOKEN, Line, Watcher, number_in, token

_KIND_AT: Final = len("35=")


class _Initiator(Party):
    def __init__(self, line: Line) -> None:
        self.received: list[Fields] = []
        self._line = line
        self._times = codec.TimeWriter()

    def sending_time(self) -> str:
        return self._times.write(time.time_ns() // 1_000_000)

    def transmit(self, message: bytes) -> None:
        self._line.unsent.write(message)

    def retransmit(self, first: int, last: int) -> None:
        raise self._line.failure(f"the venue asks for message {first} again, and the generator keeps none")

    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        if kind in ("3", "j"):
            raise self._line.failure(f"a request was refused: {fields.get(tags.TEXT, '')}")
        self.received.append(fields)

    def hang_up(self, why: str) -> None:
        raise self._line.failure(f"the session has ended: {why}")

    def remark(self, why: str) -> None:
        """The session mends gaps by itself."""


class FixLine(Line):
    def __init__(self, address: tuple[str, int], account: str, password: str) -> None:
        super().__init__(address, account, NEW_TOKEN, OLD_TOKEN)
        self._password = password
        self._party = _Initiator(self)
        self._session = Session(self._party, account, "INET")
        self._framer = Framer(MAX_MESSAGE)

    def log_in(self) -> None:
        """It joins the day's session where that stands."""
        answer = self._answer_to_logon()
        if expected := number_expected(answer):
            self._session.next_out = expected
            answer = self._answer_to_logon()
        if answer[tags.MSG_TYPE] != "A":
            raise self.failure(f"logon refused: {answer.get(tags.TEXT, '')}")
        self._session.next_in = int(answer[tags.MSG_SEQ_NUM])
        self._session.log_on(self._session.next_in)

    def _answer_to_logon(self) -> Fields:
        self.connect()
        self._framer = Framer(MAX_MESSAGE)
        self._session.send("A", f"98=0\x01108=0\x01554={self._password}\x01")
        self.flush()
        while not (messages := self._framer.messages(1)):
            self._framer.receive(self.receive())
        return codec.parse(messages[0])

    def write(self, template: bytes, number: int, old: int) -> None:
        text = template.decode("latin-1").replace(NEW_TOKEN, token(number))
        body = text[_KIND_AT + 2 :]
        self._session.send(text[_KIND_AT], body.replace(OLD_TOKEN, token(old)) if old else body)

    def read(self, data: bytes, watcher: Watcher) -> None:
        self._framer.receive(data)
        for message in self._framer.messages(len(data) + 1):
            self._session.receive(message)
        for fields in self._party.received:
            kind = fields.get(tags.EXEC_TYPE) or fields[tags.MSG_TYPE]
            number = number_in(fields.get(tags.CL_ORD_ID) or fields.get(tags.ORIG_CL_ORD_ID, ""))
            self.heard(number, watcher, of_cancel=kind in ("4", "6", "9"), rejected=kind in ("8", "9"))
        self._party.received.clear()

    def beat(self) -> None:
        """Its Logon asked for no heartbeats."""

    def log_out(self) -> None:
        self._session.send("5")
