"""A line for FIX or FLITE."""

from typing import Final

from ....protocol.errors import ProtocolError
from ....protocol.fix import tags
from ...orders.initiator import Initiator
from .lines import ENDED, MAX_IN_FLIGHT, NEW_TOKEN, OLD_TOKEN, Line, Watcher, number_in, token

_KEPT: Final = 2 * MAX_IN_FLIGHT  # messages, for a resend


class FixLine(Line):
    def __init__(self, address: tuple[str, int], account: str, password: str) -> None:
        super().__init__(address, account, NEW_TOKEN, OLD_TOKEN)
        self._initiator = Initiator(account, password, self.unsent.write, _KEPT)

    def log_in(self, watcher: Watcher) -> None:
        """The session itself mends what a lost connection took."""
        self.connect()
        self._initiator.log_on(0)
        self.flush()
        while not (self._initiator.session.logged_on or self._initiator.is_renumbered):
            self.read(self.receive(), watcher)
        if self._initiator.is_renumbered:
            self.log_in(watcher)

    def write(self, template: bytes, number: int, old: int) -> None:
        text = template.decode("latin-1").replace(NEW_TOKEN, token(number))
        self._initiator.send(text.replace(OLD_TOKEN, token(old)) if old else text)

    def read(self, data: bytes, watcher: Watcher) -> None:
        try:
            received = self._initiator.receive(data)
        except ProtocolError as error:
            raise self.failure(str(error)) from None
        for fields, _ in received:
            if fields[tags.MSG_TYPE] in ("3", "j"):
                raise self.failure(f"a request was refused: {fields.get(tags.TEXT, '')}")
            kind = fields.get(tags.EXEC_TYPE) or fields[tags.MSG_TYPE]
            number = number_in(fields.get(tags.CL_ORD_ID) or fields.get(tags.ORIG_CL_ORD_ID, ""))
            self.heard(number, watcher, of_cancel=kind in ("4", "6", "9"), rejected=kind in ("8", "9"))
        if self._initiator.has_ended:
            raise self.failure(ENDED)

    def beat(self) -> None:
        """Its Logon asked for no heartbeats."""

    def log_out(self) -> None:
        self._initiator.session.send("5")
