"""A FIX session as a link."""

from ..link import MAX_UNCONFIRMED, Link
from .initiator import Initiator

_HEARTBEAT_INTERVAL = 5


class FixLink(Link):
    def __init__(self, host: str, port: int, patience: float, account: str, password: str) -> None:
        super().__init__(host, port, patience)
        self._initiator = Initiator(account, password, self.write, MAX_UNCONFIRMED)
        self.session = self._initiator.session

    @property
    def position(self) -> int:
        return self.session.next_in

    @property
    def submitted(self) -> int:
        return self.session.next_out - 1

    def send(self, message: bytes, name: str) -> None:
        self._initiator.send(message.decode("latin-1"))

    def _may_retry(self) -> bool:
        renumbered, self._initiator.is_renumbered = self._initiator.is_renumbered, False
        return renumbered or super()._may_retry()

    def _greet(self) -> None:
        self._initiator.log_on(_HEARTBEAT_INTERVAL)

    def _receive(self, data: bytes) -> list[bytes]:
        received = self._initiator.receive(data)
        if self._initiator.logons > self.logins:
            self._logged_in()
        self.over = self.over or self._initiator.has_ended
        return [message for _, message in received]

    def _beat(self) -> None:
        if self._loop.time() - self._wrote_at >= _HEARTBEAT_INTERVAL - 0.5:
            self.session.send("0")

    def log_out(self) -> None:
        self.session.logging_out = True
        self.session.send("5")
