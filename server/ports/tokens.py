"""For the protocols in which a client names its orders: OUCH 4.2, RASH and FIX."""

from functools import lru_cache
from typing import Final, Generic, TypeVar

from ...engine.model.orders import Order
from ...protocol.layout import Message, layout_of
from .account_log import AccountLog

NOT_OPEN: Final = "no order with that token is open"

M = TypeVar("M", bound=Message)


class Tokens:
    """Every token of the day, since a repeat must be ignored however late it comes."""

    def __init__(self, orders: dict[int, Order], log: AccountLog) -> None:
        self.keys: dict[str, int] = {}
        self._orders = orders
        self._log = log

    def is_new(self, token: str, request: str) -> bool:
        if token in self.keys:
            self._log.note(
                f"order {token}: {request} ignored: its id has been used today, so it counts as a resend"
            )
        return token not in self.keys

    def next_key(self) -> int:
        return len(self.keys) + 1

    def use(self, token: str) -> int:
        key = self.keys[token] = self.next_key()
        return key

    def order(self, token: str) -> Order | None:
        return self._orders.get(self.keys.get(token, 0))


class Sources(Generic[M]):
    """Cuts a fixed-width order down to its terms, which start at one field and run to its end."""

    def __init__(self, blank: M, first_term: str) -> None:
        layout = layout_of(type(blank))
        self._start = layout.offset(first_term)
        self._blank = blank.encode()[: self._start]
        self._decode = lru_cache(maxsize=1024)(layout.decode)

    def of(self, message: bytes) -> bytes:
        return self._blank + message[self._start :]

    def read(self, source: bytes) -> M:
        return self._decode(source)
