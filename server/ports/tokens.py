"""For the protocols in which a client names its orders: OUCH 4.2, RASH and FIX."""

from typing import Final

from ...engine.model.orders import Order
from ...protocol.notes import Kind, Note
from .account_log import AccountLog

NOT_OPEN: Final = "no order with that token is open"


class Tokens:
    """Every token of the day, since a repeat must be ignored however late it comes."""

    def __init__(self, orders: dict[int, Order], log: AccountLog) -> None:
        self.keys: dict[str, int] = {}
        self.reserved: set[str] = set()  # by requests that are suspended
        self._orders = orders
        self._log = log

    def is_new(self, token: str, request: str) -> bool:
        if token not in self.keys and not (self.reserved and token in self.reserved):
            return True
        why = f"{request} ignored: its id has been used today, so it counts as a resend"
        self._log.note(Note(Kind.IGNORED, why, token))
        return False

    def reserve(self, token: str) -> bool:
        is_new = token not in self.keys and token not in self.reserved
        if is_new:
            self.reserved.add(token)
        return is_new

    def next_key(self) -> int:
        return len(self.keys) + 1

    def use(self, token: str) -> int:
        key = self.keys[token] = self.next_key()
        return key

    def order(self, token: str) -> Order | None:
        return self._orders.get(self.keys.get(token, 0))
