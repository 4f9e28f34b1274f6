"""What one message says, in either direction, whatever its protocol. A reader keeps no state."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from msgspec import Struct

from ..money import optional, to_decimal
from . import events
from .events import Event

Message = dict[str, Any]  # its fields under the specification's names, and its "type"
# "other" takes an id and concerns no order. "session" asks nothing of the market.
Kind = Literal["enter", "replace", "cancel", "modify", "cancel-all", "other", "session"]


@dataclass(frozen=True)
class Request:
    """A client's message. Two are equal if one can be a resend of the other."""

    kind: Kind
    id: str = ""  # the new one that it takes, if it takes one
    target: str = ""  # the order that it changes, if it changes one
    quantity: int = 0  # of a cancel: the size to leave
    symbol: str = ""
    price: object = None  # as it was written
    side: str = field(default="", compare=False)  # empty if it names none that is valid
    number: int = field(default=0, compare=False)  # FIX's MsgSeqNum
    message: Message = field(default_factory=dict, compare=False)
    label: str = field(default="", compare=False)  # OUCH 5.0's ClOrdID

    def ids(self) -> list[str]:
        """The older first."""
        return [name for name in (self.target, self.id) if name]


class Status(Struct, gc=False):
    """How an order stands after a reply. FIX says so, where OUCH and RASH leave it to be counted."""

    open: int
    executed: int
    limit: int


class Reply(Struct, gc=False):
    """A venue's message. Prices are in $0.0001, and what it does not say is 0 or empty."""

    kind: type[Event]
    id: str = ""  # of its order. FLITE's refusal of a replace has only `previous`
    previous: str = ""  # of the order that it replaces, or was to
    request: str = ""  # the id of the request that it answers, if that is no order
    label: str = ""  # OUCH 5.0's ClOrdID
    side: str = ""
    symbol: str = ""
    quantity: int = 0  # as in its event. FIX does not say how many shares a partial cancel took
    price: int = 0
    reference: int = 0
    match: int = 0
    liquidity: str = ""
    code: str = ""  # the reason for a reject, a cancel or a break
    is_dead: bool = False  # accepted, and finished at once
    status: Status | None = None
    report: str = ""  # FIX's ExecID
    is_resent: bool = False  # under a new number, so that only `report` tells whether it is news
    notice: Message | None = None

    def ids(self) -> list[str]:
        """The older first."""
        return [name for name in (self.previous, self.id, self.request) if name]

    def event(self) -> Event:
        kind, name = self.kind, self.id
        match kind:
            case events.Accepted:
                return events.Accepted(
                    name, self.side, self.quantity, self.symbol, optional(self.price), self.reference
                )
            case events.Canceled:
                return events.Canceled(name, self.quantity, self.code)
            case events.Executed:
                return events.Executed(
                    name, self.quantity, to_decimal(self.price), self.liquidity, self.match
                )
            case events.Replaced:
                return events.Replaced(name, self.previous, self.quantity, optional(self.price))
            case events.Rejected:
                return events.Rejected(name, self.code)
            case events.Modified:
                return events.Modified(name, self.side, self.quantity)
            case events.Replenished:
                return events.Replenished(name, self.quantity, optional(self.price))
            case events.Repriced:
                return events.Repriced(name, to_decimal(self.price))
            case events.Reprioritized:
                return events.Reprioritized(name, to_decimal(self.price))
            case events.Broken:
                return events.Broken(name, self.match, self.code)
            case events.Notice:
                return events.Notice("", self.notice or {})
        return kind(name)


class Reader(ABC):
    NAMES_REFUSED_REPLACE: ClassVar[bool] = True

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
