"""A FIX client's stored messages, in the order in which the venue's session let them through."""

from typing import Final

from ....protocol.digits import is_number
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields
from ....protocol.fix.session import Party, Session
from ....protocol.notes import Note
from ....server.ports.fix.base import OUR_ID

_ALL_SENT: Final = 1 << 40  # as our next number, so that any ResendRequest is a valid one


class _Listener(Party):
    """It says nothing: what was said is in the journal."""

    def __init__(self) -> None:
        self.requests: list[bytes] = []

    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        self.requests.append(message)

    def sending_time(self) -> str:
        return ""

    def transmit(self, message: bytes) -> None: ...

    def retransmit(self, first: int, last: int) -> None: ...

    def hang_up(self, note: Note) -> None: ...

    def remark(self, note: Note) -> None: ...


class FixSequence:
    """One that comes behind a gap waits for the resend, and one that comes again is dropped."""

    def __init__(self, account: str, *, honours_reset: bool, is_lite: bool) -> None:
        self._listener = _Listener()
        self._session = Session(self._listener, OUR_ID, account)
        self._session.next_out = _ALL_SENT
        self._session.is_lite = is_lite
        self._honours_reset = honours_reset

    def connected(self) -> None:
        self._session.disconnected()

    def let_through(self, messages: list[bytes]) -> list[bytes]:
        session = self._session
        for message in messages:
            fields = codec.parse(message)
            is_logon = fields.get(tags.MSG_TYPE) == "A" and is_number(fields.get(tags.MSG_SEQ_NUM, ""))
            if is_logon and self._honours_reset and fields.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
                session.disconnected()
                session.next_in = 1
            if session.logged_on:
                session.receive(message)
            elif is_logon:
                session.version = fields[tags.BEGIN_STRING]
                session.log_on(int(fields[tags.MSG_SEQ_NUM]))
        requests, self._listener.requests = self._listener.requests, []
        return requests
