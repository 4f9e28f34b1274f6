"""A line for OUCH or RASH."""

from typing import Any, Final

from librt.strings import read_u32_be

from ....protocol.errors import ProtocolError
from ....protocol.layout import layout_of
from ....protocol.orders.soup_reader import SoupReader
from ....protocol.protocols import PROTOCOLS
from ....protocol.soup.client import ClientSession, LoginRejected
from ....protocol.soup.packets import NOT_AUTHORIZED
from .lines import ENDED, NEW_TOKEN, OLD_TOKEN, Line, Watcher, number_in, token

_OF_A_CANCEL: Final = ("Canceled", "CancelPending", "CancelReject")
_ANSWERS: Final = ("Accepted", "AcceptedWithCross", "Replaced", "Rejected", *_OF_A_CANCEL)
_NEW_NUMBER: Final = b"\xf1\xf2\xf3\xf4"  # no other field of ours holds such bytes
_OLD_NUMBER: Final = b"\xf5\xf6\xf7\xf8"


class _Answer:
    def __init__(self, message: Any, id_field: str) -> None:
        span = layout_of(message).span(id_field)
        self.start: int = span.start
        self.end: int = span.stop
        self.of_cancel: bool = message.__name__ in _OF_A_CANCEL
        self.rejected: bool = message.__name__ in ("Rejected", "CancelReject")


class SoupLine(Line):
    def __init__(self, protocol: str, address: tuple[str, int], account: str, password: str) -> None:
        by_number, reader = PROTOCOLS[protocol].is_numbered, PROTOCOLS[protocol].reader
        assert isinstance(reader, SoupReader)
        new, old = (_NEW_NUMBER, _OLD_NUMBER) if by_number else (NEW_TOKEN.encode(), OLD_TOKEN.encode())
        names = [str(int.from_bytes(each)) if by_number else each.decode() for each in (new, old)]
        super().__init__(address, account, names[0], names[1])
        self._by_number, self._new, self._old = by_number, new, old
        self._session = ClientSession(account, password, 0)
        self._type_at: int = reader.outbound.type_offset
        self._answers = {
            ord(kind): _Answer(message, "user_ref_num" if by_number else "token")
            for kind, message in reader.outbound.messages.items()
            if message.__name__ in _ANSWERS
        }

    def log_in(self, watcher: Watcher) -> None:
        self.connect()
        self.unsent.write(self._session.login())
        self.flush()
        while not self._session.accepted:
            self.read(self.receive(), watcher)
        self.write_again()

    def _id(self, number: int) -> bytes:
        return number.to_bytes(4, "big") if self._by_number else token(number).encode()

    def write(self, template: bytes, number: int, old: int) -> None:
        message = template.replace(self._new, self._id(number))
        self.unsent.write(self._session.wrap(message.replace(self._old, self._id(old)) if old else message))

    def _messages(self, data: bytes) -> list[bytes]:
        try:
            return self._session.receive(data)
        except LoginRejected as error:  # the venue may not yet have seen the last connection end
            raise (self.failure if error.reason == NOT_AUTHORIZED else self.loss)(str(error)) from None
        except ProtocolError as error:
            raise self.failure(str(error)) from None

    def read(self, data: bytes, watcher: Watcher) -> None:
        for message in self._messages(data):
            answer = self._answers.get(message[self._type_at])
            if answer is None:
                continue
            if self._by_number:
                number = int(read_u32_be(message, answer.start))
            else:
                number = number_in(message[answer.start : answer.end].decode("latin-1"))
            self.heard(number, watcher, of_cancel=answer.of_cancel, rejected=answer.rejected)
        if self._session.ended:
            raise self.failure(ENDED)

    def beat(self) -> None:
        self.unsent.write(self._session.heartbeat())

    def log_out(self) -> None:
        self.unsent.write(self._session.logout())
