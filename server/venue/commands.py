"""The inputs that are not a client's messages. The journal stores these, and most are request bodies too."""

from typing import Annotated, Literal

import msgspec
from msgspec import UNSET, Meta, Struct, UnsetType

from ...engine.model.orders import MAX_QUANTITY
from ...protocol.notes import Kind

PriceText = str | float | None | UnsetType
Size = Annotated[int, Meta(ge=0, le=MAX_QUANTITY)] | None | UnsetType


class Command(Struct, forbid_unknown_fields=True):
    pass


class SessionEvent(Command):
    """What the gateway has seen of a connection, or wants said on it."""

    account: str
    event: Literal["connected", "disconnected", "heartbeat", "test-request", "resend-request", "logout"]
    detail: str = ""  # the protocol, or the reason
    ending: Kind = Kind.DISCONNECTED  # of a connection


class SetSpeed(Command):
    speed: float


class Reconcile(Command):
    """At a restart, the books were made to agree with what had been sent. From here on these rules apply."""

    rules: int


class SetAway(Command):
    """A side that is given a price is a new quote, of unlimited size and at any venue unless it says."""

    symbol: str
    bid: PriceText = UNSET
    ask: PriceText = UNSET
    last: PriceText = UNSET
    bid_size: Size = UNSET
    ask_size: Size = UNSET
    bid_venue: str | UnsetType | None = UNSET
    ask_venue: str | UnsetType | None = UNSET
    down: bool | UnsetType = UNSET


class Halt(Command):
    symbol: str
    reason: Annotated[str, Meta(pattern=r"^[A-Z0-9]{1,4}\Z")] = "T1"


class Resume(Command):
    symbol: str
    after: str = "0"  # the display-only period


class Pause(Command):
    symbol: str
    band: Literal["upper", "lower"] | None = None


class Contingency(Command):
    symbol: str


class ShortSaleTest(Command):
    symbol: str
    on: bool = True


class BreakTrade(Command):
    symbol: str
    match: Annotated[int, Meta(ge=0, le=1 << 60)]
    reason: Literal["erroneous", "consent", "supervisory", "external"] = "erroneous"


class CancelOrder(Command):
    """A supervisor's cancel, which also corrects an error in an order that is frozen for its cross."""

    account: str
    order: str
    size: Annotated[int, Meta(ge=0, le=1 << 30)] = 0


class CorrectOrder(Command):
    """A supervisor mends an error in an order for the close. What is left out stays as it is."""

    account: str
    order: str
    side: Literal["buy", "sell", "short", "short-exempt"] | None = None
    price: str | float | None = None
    size: Annotated[int, Meta(ge=1, le=1 << 30)] | None = None


class RejectNext(Command):
    account: str
    code: str


class SkipSequence(Command):
    account: str
    count: Annotated[int, Meta(ge=1, le=1_000)] = 1


class SendFix(Command):
    """A message that a FIX client must cope with, and that the venue has no cause to send now."""

    account: str
    message: Literal["test-request", "resend-request", "poss-resend"]


class SetLatency(Command):
    account: str
    latency: str


class Announce(Command):
    """An ITCH message of a type that the market here never causes."""

    message: str
    symbol: str = ""
    fields: dict[str, str | int] = msgspec.field(default_factory=dict)


class PlaceOrder(Command):
    """An order from the operator's own account."""

    symbol: str
    side: Literal["buy", "sell", "short", "short-exempt"]
    quantity: Annotated[int, Meta(ge=0, le=1 << 30)]
    price: str | None = None  # None is a market order
    time_in_force: Literal["day", "extended", "ioc", "on-open", "on-close", "etc"] = "day"
    hidden: bool = False
    reserve: Annotated[int, Meta(ge=0, le=1 << 30)] = 0
    minimum: Annotated[int, Meta(ge=0, le=1 << 30)] = 0
    trade_now: bool = False
    post_only: bool = False
    terms: Annotated[str, Meta(max_length=1_000)] = ""  # any others, in the words of a scenario


OperatorCommand = (
    SetAway
    | Halt
    | Resume
    | Pause
    | Contingency
    | ShortSaleTest
    | BreakTrade
    | CancelOrder
    | CorrectOrder
    | RejectNext
    | SkipSequence
    | SendFix
    | SetLatency
    | Announce
    | PlaceOrder
)
Input = SessionEvent | SetSpeed | Reconcile | OperatorCommand
