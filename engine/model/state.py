"""What one symbol remembers besides its orders. Plain values only, so that it can be stored."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple


class Trading(StrEnum):
    """The letters are ITCH's."""

    TRADING = "T"
    HALTED = "H"
    QUOTING = "Q"
    PAUSED = "P"


class OffBook(StrEnum):
    """Where an order waits while it is not on the continuous book."""

    ON_OPEN = "on-open"
    OPEN_IMBALANCE = "open-imbalance-only"
    ON_CLOSE = "on-close"
    CLOSE_IMBALANCE = "close-imbalance-only"
    HELD = "held"  # until the symbol opens or reopens: those that cannot rest on a halted book
    UNPRICED = "unpriced"  # pegs with nothing to peg to
    MELO = "melo"
    ETC = "etc"
    SUPPLEMENTAL = "supplemental"
    AWAY = "away"  # routed to another market
    ASLEEP = "asleep"  # until its strategy goes live


class AwaySide(NamedTuple):
    """One side of the away quote, as `MarketData` holds it."""

    price: int
    size: int = 0
    venue: str = ""


@dataclass
class MarketData:
    """Prices from here and from other markets. 0 is no price."""

    away_bid: int = 0
    away_ask: int = 0
    away_bid_size: int = 0  # 0 is unlimited
    away_ask_size: int = 0
    away_bid_venue: str = ""  # empty stands for any market
    away_ask_venue: str = ""
    away_down: bool = False  # other markets take no orders
    away_since: int = 0  # the latest order reference when they last changed
    opened_bid: int = 0  # a displayed ISO has cleared the away quote up to here
    opened_ask: int = 0
    last_sale: int = 0
    own_last_sale: int = 0
    own_last_sale_time: int = 0
    last_execution: int = 0  # here, and of any size, whereas an odd lot is no last sale
    last_execution_time: int = 0
    away_sales: list[list[int]] = field(default_factory=list)  # at most two: match, time and price
    late_value: int = 0  # of the sales on all markets in the five minutes before the close
    late_shares: int = 0
    midpoints: int = 0  # the sum of those that count toward an ETP's close, each doubled
    midpoint_count: int = 0
    price_test: int = 0  # as ITCH has it: 0 off, 1 set off today, 2 carried over
    price_test_due: bool = False


@dataclass
class Bands:
    reference: int = 0
    lower: int = 0
    upper: int = 0
    limit_state_since: int = 0
    review_due: bool = False
    review_planned: bool = False
    after_match: int = 0  # our sales up to this one came before the mean started again
    # One entry for each second with trades in the last five minutes.
    seconds: list[int] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)


@dataclass
class Halt:
    trading: Trading = Trading.TRADING
    reason: str = ""
    number: int = 0  # of this stop in the day, so that the tasks of an earlier one lapse
    since: int = 0
    reopens_at: int = 0
    reopened_at: int = 0
    reference: int = 0
    lower_collar: int = 0
    upper_collar: int = 0
    pressure: int = 0  # +1 if the upper band caused the pause, -1 if the lower
    extensions: int = 0
    extended: int = 0  # +1 if the latest extension moved the upper collar, -1 if the lower
    bid: int = 0  # the national best bid when trading stopped
    faulted: bool = False  # our own code failed here, so the symbol takes no more orders today


@dataclass
class Crosses:
    references: list[int] = field(default_factory=list)  # that a late LOO or LOC is held to
    has_first_reference: bool = False  # for the close
    reference_imbalance: int = 0  # of the indicator that gave the latest
    official_open: int = 0
    official_close: int = 0
    contingency_at: int = 0
    ended_halt: bool = False  # the close was a LULD or a Hybrid Closing Cross
    first_matches: list[int] = field(default_factory=list)  # of each cross that traded
    bulk_matches: list[int] = field(default_factory=list)  # and of its bulk print, which is its last
    closing_match: int = 0  # the bulk print of a Closing Cross that stands, and set the official close


@dataclass
class EtcState:
    running: bool = False
    suspension: str = ""  # why matching is suspended, if it is
    why_not: str = "it starts after the Closing Cross"
    shorts_allowed: bool = True
    last_sale: int = 0  # since the cross, ETC prints aside
    executed: int = 0
    matches: list[int] = field(default_factory=list)
