"""Why things happen to an order. Each port has its own codes for these."""

from enum import StrEnum
from typing import Final


class Reject(StrEnum):
    CANCEL_PENDING = "cancel-pending"  # not refused for good: it is carried out after the cross
    CLOSED = "closed"
    CROSS = "cross"
    CROSSED_MARKET = "crossed-market"
    DESTINATION = "destination"
    DESTINATION_DOWN = "destination-down"
    DIRECTED = "directed"
    DISCRETION = "discretion"
    DISPLAY = "display"
    FAT_FINGER = "fat-finger"
    FIRM = "firm"
    FROZEN = "frozen"
    HALTED = "halted"
    ISO = "iso"
    LATE_PRICE = "late-price"
    LOCATE = "locate"
    MIDPOINT_PRICE = "midpoint-price"
    MINIMUM = "minimum"
    NO_QUOTE = "no-quote"
    NO_REFERENCE = "no-reference"
    OPEN_ORDERS = "open-orders"
    ORDER_TYPE = "order-type"
    OTHER = "other"
    PEG = "peg"
    PEG_HOURS = "peg-hours"
    PRICE = "price"
    PROCESSING = "processing"
    QUANTITY = "quantity"
    RATE = "rate"
    RESENT = "resent"
    RESERVE = "reserve"
    RETAIL = "retail"
    ROUTING = "routing"
    ROUTING_TERMS = "routing-terms"
    SELF_MATCH = "self-match"
    SHORT_SALE = "short-sale"
    SIDE = "side"
    SYMBOL = "symbol"
    UNSUPPORTED = "unsupported"


class Cancel(StrEnum):
    USER = "user"
    IOC = "ioc"
    TIMEOUT = "timeout"
    SUPERVISORY = "supervisory"
    REGULATORY = "regulatory"
    SELF_MATCH = "self-match"
    SYSTEM = "system"
    COLLAR = "collar"
    HALTED = "halted"
    OPEN_PROTECTION = "open-protection"
    CLOSED = "closed"
    POST_ONLY_AWAY = "post-only-away"
    POST_ONLY_BOOK = "post-only-book"
    CROSS = "cross"
    MINIMUM = "minimum"
    DISCONNECT = "disconnect"
    AWAY_REFUSED = "away-refused"


class Liquidity(StrEnum):
    """The letters are the same on every protocol."""

    ADDED = "A"
    ADDED_IMPROVING = "7"
    ADDED_JOINING = "8"
    ADDED_RETAIL = "e"
    ADDED_HIDDEN = "J"
    ADDED_RESERVE = "u"
    ADDED_MIDPOINT = "k"
    REMOVED = "R"
    REMOVED_MIDPOINT = "m"
    MELO = "n"
    EARLY_ADDED = "2"
    EARLY_REMOVED = "3"
    EARLY_ADDED_IMPROVING = "5"
    EARLY_ADDED_HIDDEN = "9"
    OPENING = "O"
    OPENING_IMBALANCE_ONLY = "M"
    CLOSING = "C"
    CLOSING_IMBALANCE_ONLY = "L"
    HALT = "K"
    ETC = "i"
    SUPPLEMENTAL = "0"
    ROUTED = "X"
    ROUTED_TO_BX = "B"
    ROUTED_TO_PSX = "P"
    DOT = "D"


ROUTED: Final = frozenset({Liquidity.ROUTED, Liquidity.ROUTED_TO_BX, Liquidity.ROUTED_TO_PSX, Liquidity.DOT})


class Refusal:
    """A request that was turned down: the kind of reject, and the reason in plain words."""

    def __init__(self, kind: Reject, why: str) -> None:
        self.kind = kind
        self.why = why
