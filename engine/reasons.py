"""Why things happen to an order. Each port has its own codes for these."""

from enum import StrEnum


class Reject(StrEnum):
    DISPLAY = "display"
    FIRM = "firm"
    OTHER = "other"
    PRICE = "price"
    QUANTITY = "quantity"
    ROUTING = "routing"
    RETAIL = "retail"
    SIDE = "side"
    SYMBOL = "symbol"
    PEG = "peg"
    CROSS = "cross"
    RESERVE = "reserve"
    MINIMUM = "minimum"
    SELF_MATCH = "self-match"
    ISO = "iso"


class Cancel(StrEnum):
    USER = "user"
    IOC = "ioc"
    TIMEOUT = "timeout"


class Liquidity(StrEnum):
    """The letters are the same on every protocol."""

    ADDED = "A"
    ADDED_HIDDEN = "J"
    REMOVED = "R"


class Refusal:
    """A request that was turned down: the kind of reject, and the reason in plain words."""

    def __init__(self, kind: Reject, why: str) -> None:
        self.kind = kind
        self.why = why
