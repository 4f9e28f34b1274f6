"""What a venue's message says, whatever its protocol, and what each protocol's reader supplies."""

from abc import abstractmethod

from ..money import optional, to_decimal
from . import events
from .events import Event
from .request import Message, Request


class Status:
    """How an order stands after a reply. FIX says so, where OUCH and RASH leave it to be counted."""

    def __init__(self, leaves: int, executed: int, limit: int) -> None:
        self.open, self.executed, self.limit = leaves, executed, limit


class Reply:
    """A venue's message. Prices are in $0.0001, and what it does not say is 0 or empty."""

    label = ""  # OUCH 5.0's ClOrdID
    side = ""
    symbol = ""
    quantity = 0  # as in its event. FIX does not say how many shares a partial cancel took
    price = 0
    reference = 0
    match = 0
    liquidity = ""
    is_dead = False  # accepted, and finished at once
    status: Status | None = None
    report = ""  # FIX's ExecID
    is_resent = False  # under a new number, so that only `report` tells whether it is news
    notice: Message | None = None

    def __init__(
        self, kind: type[Event], name: str = "", previous: str = "", request: str = "", code: str = ""
    ) -> None:
        self.kind = kind
        self.id = name  # of its order. FLITE's refusal of a replace has only `previous`
        self.previous = previous  # of the order that it replaces, or was to
        self.request = request  # the id of the request that it answers, if that is no order
        self.code = code  # the reason for a reject, a cancel or a break

    def ids(self) -> list[str]:
        """The older first."""
        return [name for name in (self.previous, self.id, self.request) if name]


class Reader:
    """It keeps no state."""

    def names_refused_replace(self) -> bool:
        return True

    @abstractmethod
    def describe(self, data: bytes, *, outbound: bool) -> Message:
        """Of any bytes. Those that are no message have the type "Unreadable", and an "error"."""

    @abstractmethod
    def request(self, data: bytes) -> Request:
        """Of any bytes."""

    @abstractmethod
    def reply(self, data: bytes) -> Reply:
        """Raises `ProtocolError`."""

    @abstractmethod
    def match_of(self, data: bytes) -> int:
        """The trade that a reply is the first report of; else 0. It is quick enough to search a day with."""

    def trace_of(self, name: str) -> bytes | None:
        """Bytes that any message with that id holds; None if no message can have it."""
        return name.encode("latin-1", "replace")


def event_of(reply: Reply) -> Event:
    kind, name = reply.kind, reply.id
    if kind is events.Accepted:
        return events.Accepted(
            name, reply.side, reply.quantity, reply.symbol, optional(reply.price), reply.reference
        )
    if kind is events.Canceled:
        return events.Canceled(name, reply.quantity, reply.code)
    if kind is events.Executed:
        return events.Executed(name, reply.quantity, to_decimal(reply.price), reply.liquidity, reply.match)
    if kind is events.Replaced:
        return events.Replaced(name, reply.previous, reply.quantity, optional(reply.price))
    if kind is events.Rejected:
        return events.Rejected(name, reply.code)
    if kind is events.Modified:
        return events.Modified(name, reply.side, reply.quantity)
    if kind is events.Replenished:
        return events.Replenished(name, reply.quantity, optional(reply.price))
    if kind is events.Repriced:
        return events.Repriced(name, to_decimal(reply.price))
    if kind is events.Reprioritized:
        return events.Reprioritized(name, to_decimal(reply.price))
    if kind is events.Broken:
        return events.Broken(name, reply.match, reply.code)
    if kind is events.Notice:
        return events.Notice("", reply.notice or {})
    return kind(name)
