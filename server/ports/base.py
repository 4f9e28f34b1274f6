"""What every port does, whatever its protocol."""

from abc import abstractmethod
from typing import Any, Final

from ...engine.engine import Engine
from ...engine.model.attributes import Attributes, Prevention
from ...engine.model.events import OrderState, Owner
from ...engine.model.orders import Order, Piece, Side, entered
from ...engine.model.prices import dollars
from ...engine.model.reasons import Cancel, Liquidity, Refusal, Reject
from ...protocol import codes
from ..config import Account
from ..streams import PACKET_HEADER
from . import terms
from .account_log import IN, OUT, AccountLog
from .context import Context
from .tokens import Tokens

MAX_PROFILES: Final = 4096
BROKEN: Final = "an operator broke the trade (Rule 11890)"
SELF_MATCH: Final = "it would have traded with an order of the same party (Rule 4757(a)(4))"
_FAULT: Final = Refusal(Reject.PROCESSING, "the venue failed on this request and has halted the symbol")


class Port(Owner):
    """Holds an account's orders and its stream of replies. No port can reach another's orders."""

    def __init__(self, protocol: str, name: str, account: Account, firm: str, context: Context) -> None:
        limits = context.config.limits
        self.protocol = protocol
        self.name = name
        self.account = account
        self.firm = firm
        self.context = context
        self.day = context.day
        self.directory = context.directory
        self.stream = context.outbox.stream(name)
        self.log = AccountLog(context.day, limits.account_log)
        self.orders: dict[int, Order] = {}  # the open ones, by key
        self.tokens = Tokens(self.orders, self.log)  # stays empty where orders go by number
        self.connected = False
        self.disabled: set[str] = set()  # firms
        self.next_reject = ""  # a code that an operator has chosen
        self._profiles: dict[bytes, Attributes] = {}
        self._max_orders = limits.open_orders
        self._max_rate = limits.message_rate
        self._second = 0
        self._this_second = 0  # messages

    # What a protocol supplies.

    @abstractmethod
    def receive(self, message: bytes) -> None:
        """Raises `ProtocolError` if it cannot be read at all."""

    @abstractmethod
    def translate(self, source: bytes) -> Attributes:
        """The terms that an order's bytes ask for. Raises `terms.Refused`."""

    @abstractmethod
    def report_accepted(
        self, order: Order, previous: Order | None, price: int, state: OrderState
    ) -> None: ...

    @abstractmethod
    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None: ...

    @abstractmethod
    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None: ...

    @abstractmethod
    def report_broken(self, fills: list[bytes], reason: str) -> None: ...

    @abstractmethod
    def match_of(self, message: bytes) -> int:
        """The match number, if this reply reports a fill; else 0."""

    def report_prevented(
        self, order: Order, shares: int, overlap: int, price: int, flag: Liquidity, strategy: Prevention
    ) -> None:
        self.report_canceled(order, shares, Cancel.SELF_MATCH, SELF_MATCH)

    def report_modified(self, order: Order) -> None:
        """For the protocols that can modify an order."""

    def report_renamed(self, order: Order, name: str) -> None:
        """For drop copies: FIX has cut an order's size in place, and it will go by `name`."""

    def report_event(self, code: str) -> None:
        """For the protocols that mark the start (S) and the end (E) of the day."""

    def client_id(self, order: Order) -> str:
        return order.label.decode("latin-1")

    def weight(self) -> int:
        """About how much a snapshot has to hold for it, in orders."""
        return len(self.orders) + len(self.tokens.keys) // 8

    def realign(self) -> None:
        """After a replay, for a protocol whose own numbers must agree with what was really sent."""

    def save(self) -> dict[str, Any]:
        """All but its orders and its stream, as plain values."""
        rate = [self._second, self._this_second]
        return {
            "disabled": sorted(self.disabled),
            "next_reject": self.next_reject,
            "rate": rate,
            "tokens": self.tokens.save(),
        }

    def load(self, saved: dict[str, Any]) -> None:
        self.disabled = set(saved["disabled"])
        self.tokens.load(saved["tokens"])
        self.next_reject = saved["next_reject"]
        self._second, self._this_second = saved["rate"]

    # Requests.

    def take(self, messages: list[bytes]) -> None:
        second = self.context.wall_ms // 1000
        if second != self._second:
            self._second, self._this_second = second, 0
        for message in messages:
            self._this_second += 1
            self.log.add(IN, message, "")
            self.receive(message)

    def attributes_for(self, source: bytes) -> Attributes:
        """A client uses few kinds of order, so each is translated once. Raises `terms.Refused`."""
        attributes = self._profiles.get(source)
        if attributes is None:
            attributes = self.translate(source)
            attributes.source = source
            attributes.seal()
            if len(self._profiles) >= MAX_PROFILES:
                self._profiles.clear()
            self._profiles[source] = attributes
        return attributes

    def draft(self, firm: str, managed: bool = False) -> Attributes:
        return terms.draft(self.account, self.firm, firm, managed)

    def engine_for(self, symbol: str) -> Engine:
        engine = self.directory.by_symbol.get(symbol)
        if engine is None:
            raise terms.Refused(Reject.SYMBOL, self.directory.unknown(symbol))
        return engine

    def enter(self, engine: Engine, order: Order) -> Refusal | None:
        if self.next_reject:
            return Refusal(Reject.OTHER, "an operator asked for this order to be rejected")
        if self.disabled and order.attributes.firm in self.disabled:
            return Refusal(Reject.FIRM, f"order entry is disabled for {order.attributes.firm}")
        if len(self.orders) >= self._max_orders:
            return Refusal(Reject.OPEN_ORDERS, f"{self._max_orders:,} orders are open (limits.open_orders)")
        if self._this_second > self._max_rate:
            return Refusal(Reject.RATE, f"over {self._max_rate:,} messages this second (limits.message_rate)")
        try:
            return engine.enter(order)
        except Exception:  # noqa: BLE001 - a fault of ours stops one symbol, not the venue
            self.directory.quarantine(engine)
            return None if order.chain else _FAULT

    def replace(self, previous: Order, order: Order) -> Refusal | None:
        engine = self.directory.engine_of(order)
        if self.disabled and order.attributes.firm in self.disabled:
            return Refusal(Reject.FROZEN, f"order entry is disabled for {order.attributes.firm}")
        if self._this_second > self._max_rate:
            return Refusal(
                Reject.FROZEN, f"over {self._max_rate:,} messages this second (limits.message_rate)"
            )
        try:
            return engine.replace(previous, order)
        except Exception:  # noqa: BLE001
            self.directory.quarantine(engine)
            return None if order.chain else _FAULT

    def cancel(
        self, order: Order, intended: int = 0, kind: Cancel = Cancel.USER, why: str = "as requested"
    ) -> Refusal | None:
        engine = self.directory.engine_of(order)
        try:
            return engine.cancel(order, intended, kind, why)
        except Exception:  # noqa: BLE001
            self.directory.quarantine(engine)
            return None

    def modify(self, order: Order, side: Side, intended: int) -> Refusal | None:
        engine = self.directory.engine_of(order)
        try:
            return engine.modify(order, side, intended)
        except Exception:  # noqa: BLE001
            self.directory.quarantine(engine)
            return _FAULT

    def selected(self, firm: str, symbol: str, side: Side | None, group: int) -> list[Order]:
        """For a mass cancel. An empty firm or symbol, no side and a group of -1 each mean any."""
        return [
            order
            for order in sorted(self.orders.values(), key=entered)
            if firm in ("", order.attributes.firm)
            and symbol in ("", order.security.symbol)
            and (side is None or side is order.side)
            and group in (-1, order.attributes.group)
        ]

    def disconnected(self) -> None:
        self.connected = False
        for order in sorted(self.orders.values(), key=entered) if self.account.cancel_on_disconnect else []:
            refusal = self.cancel(order, 0, Cancel.DISCONNECT, "cancel on disconnect") if order.open else None
            if refusal is not None:
                self.noted(order, refusal.why)

    def break_trades(self, matches: set[int], reason: str) -> None:
        """Fills are not kept in memory, so they are found in the stream, where their numbers rise."""
        fills: list[bytes] = []
        earliest = min(matches)
        for packet in self.stream.backward():
            match = self.match_of(packet[PACKET_HEADER:])
            if match in matches:
                fills.append(packet[PACKET_HEADER:])
            elif 0 < match < earliest:
                break
        if fills:
            self.report_broken(fills[::-1], reason)

    # Replies.

    def send(self, packet: bytes, detail: str | Attributes = "") -> None:
        self.stream.append(packet)
        self.log.add(OUT, packet, detail)

    def send_message(self, message: bytes, detail: str | Attributes = "") -> None:
        self.send((len(message) + 1).to_bytes(2, "big") + b"S" + message, detail)

    def reject_code(self, refusal: Refusal) -> str:
        """Also puts the reason in the venue's log."""
        code = self.next_reject or codes.reject_code(refusal.kind, self.protocol)
        self.next_reject = ""
        self.context.complaints.report("rejected", account=self.name, code=code, reason=refusal.why)
        return code

    def ignore(self, request: str, why: str) -> None:
        self.log.note(f"{request} ignored: {why}")

    # The engine's events.

    def accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        order.chain = order.reference
        if previous is not None:
            order.chain, order.value = previous.chain, previous.value
            del self.orders[previous.key]
        if state is not OrderState.DEAD:
            self.orders[order.key] = order
        self.report_accepted(order, previous, price, state)
        if self.context.copies:
            for copy in self.copies(order):
                copy.report_accepted(order, previous, price, state)

    def executed(self, order: Order, shares: int, price: int, liquidity: Liquidity, match: int) -> None:
        order.value += shares * price
        self.report_executed(order, shares, price, liquidity, match)
        if self.context.copies:
            for copy in self.copies(order):
                copy.report_executed(order, shares, price, liquidity, match)
        if order.open == 0:
            del self.orders[order.key]

    def canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        self.report_canceled(order, shares, kind, why)
        if self.context.copies:
            for copy in self.copies(order):
                copy.report_canceled(order, shares, kind, why)
        if order.open == 0:
            del self.orders[order.key]

    def prevented(
        self, order: Order, shares: int, overlap: int, price: int, liquidity: Liquidity, strategy: Prevention
    ) -> None:
        for port in [self, *self.copies(order)]:
            port.report_prevented(order, shares, overlap, price, liquidity, strategy)
        if order.open == 0:
            del self.orders[order.key]

    def modified(self, order: Order) -> None:
        for port in [self, *self.copies(order)]:
            port.report_modified(order)
        if order.open == 0:
            del self.orders[order.key]

    def replenished(self, piece: Piece, why: str) -> None:
        self.noted(piece.order, f"it shows {piece.shares:,} at {dollars(piece.shown_price)}: {why}")

    def repriced(self, piece: Piece, why: str) -> None:
        self.noted(piece.order, why)

    def reprioritized(self, order: Order, why: str) -> None:
        self.noted(order, why)

    def noted(self, order: Order, why: str) -> None:
        self.log.note(f"order {self.client_id(order)}: {why}")

    def copies(self, order: Order) -> list["Port"]:
        return self.context.copies.get(order.attributes.firm, [])
