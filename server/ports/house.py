"""Orders from inside the venue, which have no wire: the bots', a history's, and the operator's."""

import re
from collections import deque
from typing import Final

from ...engine.engine import Engine
from ...engine.model.attributes import Attributes
from ...engine.model.events import OrderState
from ...engine.model.orders import Order, Side
from ...engine.model.prices import MARKET, dollars
from ...engine.model.reasons import Cancel, Liquidity, Refusal, Reject
from ...protocol.errors import ProtocolError
from ...protocol.meanings import LIQUIDITY, in_words
from ...protocol.notes import Kind, Note
from .base import BROKEN, Port
from .context import Context
from .listener import CORRECTED
from .terms import Refused

BOTS: Final = "_BOTS"  # no account's name can start so
OPERATOR: Final = "_DESK"
HISTORY: Final = "_HISTORY"
_NO_KEY: Final = -1 << 70  # -1 may be a key of the history's
_FILLS_KEPT: Final = 10_000
Fill = tuple[int, str, bool, int, int, int]  # match number, symbol, whether it buys, shares, price and key
_NO_WIRE: Final = "the venue's own accounts take no messages"


class HousePort(Port):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("house", name, context)
        self.last_key = 0
        self._terms = ""
        self._is_logged = name == OPERATOR
        self.fills: deque[Fill] = deque(maxlen=_FILLS_KEPT)  # it is sent nothing to read them from
        self.has_all_fills = name == OPERATOR

    def place(
        self, engine: Engine, side: Side, quantity: int, limit: int, attributes: Attributes, terms: str = ""
    ) -> Refusal | None:
        """`terms` is for the log, which has no request to show them in."""
        self._terms = terms
        self.last_key += 1
        return self.blotter.enter(
            engine,
            Order(
                self.blotter, self.last_key, b"", engine.market.security, side, quantity, limit, attributes
            ),
        )

    def replace(self, previous: Order, quantity: int, limit: int) -> Refusal | None:
        """`quantity` is what the new order will have open."""
        self.last_key += 1
        head = (self.blotter, self.last_key, b"", previous.security, previous.side)
        return self.blotter.replace(
            previous, Order(*head, quantity + previous.executed, limit, previous.attributes)
        )

    def client_id(self, order: Order) -> str:
        return str(order.key)

    def key_named(self, client_id: str) -> int:
        return int(client_id) if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", client_id) else _NO_KEY

    def carry_out(self, message: bytes) -> None:
        raise ProtocolError(_NO_WIRE)

    def destination(self, message: bytes) -> tuple[int, str]:
        raise ProtocolError(_NO_WIRE)

    def translate(self, source: bytes) -> Attributes:
        raise Refused(Reject.OTHER, _NO_WIRE)

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        if self._is_logged:
            at = "market" if price == MARKET else dollars(price)
            terms = f", entered as {self._terms}" if self._terms else ""
            self.note(order, f"accepted {order.side} {order.open} {order.security.symbol} @ {at}{terms}")

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        if self._is_logged:
            self.has_all_fills = self.has_all_fills and len(self.fills) < _FILLS_KEPT
            self.fills.append((match, order.security.symbol, order.sign > 0, shares, price, order.key))
            self.note(
                order, f"executed {shares} @ {dollars(price)} match={match}, {in_words(flag, LIQUIDITY)}"
            )

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        if self._is_logged:
            self.note(order, f"canceled {shares}: {why}")

    def report_corrected(self, order: Order, before: int) -> None:
        self.note(order, CORRECTED)

    def note(self, order: Order, why: str) -> None:
        if self._is_logged:
            super().note(order, why)

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        """It has no stream, and so no reports of fills."""

    def note_broken(self, matches: set[int], reason: str) -> None:
        for match, _, _, shares, price, key in self.fills:
            if match in matches:
                what = f"broken {shares} @ {dollars(price)} match={match}, {reason}: {BROKEN}"
                self.log.note(Note(Kind.ORDER, what, str(key or "")))
