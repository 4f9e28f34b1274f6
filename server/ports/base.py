"""What every port does, whatever its protocol."""

from abc import abstractmethod
from typing import Final, TypeVar

from ...engine.engine import Engine
from ...engine.model.attributes import Attributes
from ...engine.model.orders import Order, Side
from ...engine.model.reasons import Cancel, Refusal, Reject
from ...engine.model.times import time_of_day
from ...protocol.layout import Message
from ...protocol.notes import Kind, Note
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup.framing import sequenced
from ..config import Account
from . import terms
from .account_log import IN, OUT, AccountLog, Detail
from .blotter import Blotter
from .context import Context
from .in_flight import InFlight, Request
from .limits import EntryLimits
from .listener import OwnListener, Particulars, Rejection
from .selection import Filter
from .suspended import Suspended
from .tokens import Tokens

_MAX_PROFILES: Final = 4096
BROKEN: Final = "an operator broke the trade (Rule 11890)"

K = TypeVar("K")
V = TypeVar("V")


def remember(known: dict[K, V], terms: K, value: V) -> V:
    """A client uses few kinds of order, so what follows from one's terms is worked out once."""
    if len(known) >= _MAX_PROFILES:
        known.clear()
    known[terms] = value
    return value


class Port(OwnListener):
    """Translates an account's messages into calls of its blotter, and what it hears into replies."""

    def __init__(self, protocol: str, name: str, context: Context) -> None:
        config, limits = context.config, context.config.limits
        self.protocol = protocol
        self.name = name
        self.account = config.accounts.get(name, Account())  # the venue's own are in no config
        self.firm = config.firm_of(name) if name in config.accounts else name.removeprefix("_")
        self.context = context
        self.day = context.day
        self.directory = context.directory
        self.stream = context.outbox.stream(name)
        self.log = AccountLog(context.day, limits.account_log)
        self.limits = EntryLimits(limits)
        self.in_flight = InFlight(name, context)
        self.suspended = Suspended(name, context)
        self.connected = False
        self.events_sent = ""
        self._profiles: dict[bytes, Attributes] = {}
        self.blotter = Blotter(name, self, self.limits, context)
        self.tokens = Tokens(self.blotter.orders, self.log)  # stays empty where orders go by number

    # What a protocol supplies, beside its reports as a listener.

    @abstractmethod
    def carry_out(self, message: bytes) -> None:
        """A request has its turn. Raises `ProtocolError` if it cannot be read at all."""

    @abstractmethod
    def destination(self, message: bytes) -> tuple[int, str]:
        """The locate of the symbol that a request is for, and the new id that it takes, if any.

        Raises `ProtocolError` whenever `carry_out` would, so that no such message is ever in flight.
        """

    @abstractmethod
    def translate(self, source: bytes) -> Attributes:
        """The terms that an order's bytes ask for. Raises `terms.Refused`."""

    @abstractmethod
    def report_broken(self, fills: list[bytes], reason: str) -> None: ...

    def plain_source(self) -> bytes:
        """The source of an order with no special terms."""
        return b""

    def price_as_specified(self, order: Order) -> int:
        """FIX's Price (44), on its own session and on a drop copy."""
        return order.limit_as_entered()

    def send_event(self, code: str) -> None:
        """For the protocols that mark the start (S) and the end (E) of the day."""

    def realign(self) -> None:
        """After a replay, for a protocol whose own numbers must agree with what was really sent."""

    # Requests.

    def take(self, messages: list[bytes]) -> None:
        second = self.context.wall_ms // 1000
        for message in messages:
            self.limits.count(second)
            self.log.add(IN, message, "")
            self.receive(message)

    def receive(self, message: bytes) -> None:
        if not self.in_flight.is_direct():
            self.delay(message)
        elif not self.suspends(message):
            self.carry_out(message)

    def suspends(self, message: bytes) -> bool:
        """Whether a request that has its turn is put off until after the Opening Cross."""
        now, suspended = self.day.now, self.suspended
        if now >= suspended.until or now < suspended.since or not self.may_change_order(message):
            return False
        self.destination(message)  # one that cannot be read ends its connection now
        asked = PROTOCOLS[self.protocol].reader.request(message)
        order = self.blotter.orders.get(self.key_named(asked.target))
        if not suspended.applies(asked, order):
            return False
        if asked.id and not self.reserve_id(asked.id):
            return False
        suspended.add(message, asked, order).over_rate = self.limits.over_rate
        why = f"the {asked.kind} waits until after the Opening Cross (Rule 4752(a)(10))"
        self.log.note(Note(Kind.ORDER, why, asked.target))
        return True

    def may_change_order(self, message: bytes) -> bool:
        """By its type alone, so that no other request pays for a full reading."""
        return message[:1] in (b"U", b"X", b"M")

    def reserve_id(self, new_id: str) -> bool:
        """A resend of a suspended request is ignored like any other. False if this is one."""
        return self.tokens.reserve(new_id)

    def release_id(self, new_id: str) -> None:
        self.tokens.reserved.discard(new_id)

    def delay(self, message: bytes) -> None:
        locate, new_id = self.destination(message)
        request = self.in_flight.add(message, locate, new_id)
        request.over_rate = self.limits.over_rate
        self.log_in_flight(request)

    def log_in_flight(self, request: Request) -> None:
        self.log.explain(IN, request.message, f"in flight until {time_of_day(request.due)}")

    def give_turn(self, request: Request) -> None:
        was_suspended = self.suspended.remove(request)
        if was_suspended:
            self.release_id(request.new_id)
        else:
            self.in_flight.remove(request)
        self.limits.over_rate = request.over_rate
        last_reference = self.day.last_reference
        if not self.suspends(request.message):
            self.carry_out(request.message)
        if was_suspended:
            self.suspended.release(self.blotter.orders.values())
        if request.cancel_on_disconnect:
            self._cancel_on_disconnect(self.blotter.entered_after(last_reference))

    def attributes_for(self, source: bytes) -> Attributes:
        """Raises `terms.Refused`."""
        attributes = self._profiles.get(source)
        if attributes is None:
            attributes = self.translate(source)
            attributes.source = source
            if self.context.predates(2):  # 99998 waited for the open then, with or without the flag
                attributes.live_on_entry = False
            attributes.seal()
            remember(self._profiles, source, attributes)
        return attributes

    def has_translated(self, source: bytes) -> bool:
        return source in self._profiles

    def forget_translations(self) -> None:
        self._profiles.clear()

    def draft(self, firm: str, *, managed: bool = False, cross: str = "N") -> Attributes:
        return terms.draft(self.account, self.firm, firm, managed=managed, cross=cross)

    def engine_for(self, symbol: str) -> Engine:
        engine = self.directory.by_symbol.get(symbol)
        if engine is None:
            raise terms.Refused(Reject.SYMBOL, self.directory.unknown(symbol))
        return engine

    def order_named(self, client_id: str) -> Order | None:
        """The open order that an operator means, who cannot be asked to type a token's padding."""
        padded = (
            order for order in self.blotter.orders.values() if self.client_id(order).strip() == client_id
        )
        return self.blotter.orders.get(self.key_named(client_id)) or next(padded, None)

    def key_named(self, client_id: str) -> int:
        """The key that an order with this id would have; -1 if there is none."""
        return self.tokens.keys.get(client_id, -1)

    def locate_of_token(self, token: str) -> int:
        return self.in_flight.locate_of(self.tokens.order(token), token)

    def disconnected(self) -> None:
        self.connected = False
        if self.account.cancel_on_disconnect:
            self._cancel_on_disconnect(self.blotter.selected(Filter()))
            for request in self.in_flight.requests:
                request.cancel_on_disconnect = True

    def _cancel_on_disconnect(self, orders: list[Order]) -> None:
        self.blotter.cancel_each(orders, Cancel.DISCONNECT, "cancel on disconnect")

    # Replies.

    def report_events(self, past: list[str]) -> None:
        """Those of the day's system events that it has yet to hear."""
        for code in "SE":
            if code in past and code not in self.events_sent:
                self.events_sent += code
                self.send_event(code)

    def send(self, packet: bytes, detail: Detail = "") -> None:
        self.stream.append(packet)
        self.log.add(OUT, packet, detail)

    def send_reply(self, reply: Message, why: str = "") -> None:
        self.send(sequenced(reply.encode()), why)

    def reject_code(self, refusal: Refusal, *, too_many_shares: bool = False) -> str:
        """Also puts the reason in the venue's log."""
        code = self.limits.next_reject or PROTOCOLS[self.protocol].reject_code(refusal.kind)
        if too_many_shares and refusal.kind is Reject.QUANTITY:
            code = "Z"
        self.limits.next_reject = ""
        self.context.warnings.warn("rejected", account=self.name, code=code, reason=refusal.why)
        return code

    def copy_reject(
        self,
        firm: str,
        given: Particulars,
        symbol: str,
        side: Side | None,
        quantity: str,
        price: str,
        code: str,
    ) -> None:
        """To the drop copies of the firm that the order named, if the account may act for that one."""
        firm = firm if firm in self.account.other_firms else self.firm
        for copy in self.context.drop_copies.get(firm, []):
            copy.report_rejection(
                Rejection(self.name, self.protocol, firm, given, symbol, side, quantity, price, code)
            )

    def ignore(self, request: str, why: str, client_id: str = "", kind: Kind = Kind.IGNORED) -> None:
        self.log.note(Note(kind, f"{request} ignored: {why}", client_id))

    def ignore_change(self, request: str, why: str, client_id: str) -> None:
        self.ignore(request, why, client_id, Kind.CHANGE_IGNORED)

    def note(self, order: Order, why: str) -> None:
        self.log.note(Note(Kind.ORDER, why, self.client_id(order)))
