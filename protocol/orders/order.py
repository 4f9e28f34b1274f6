"""An order in the rulebook's words, whatever protocol will carry it."""

import datetime
from typing import Final, Literal, get_args

from msgspec import Struct, structs

from .. import codes
from ..money import Price, to_units

Side = Literal["buy", "sell", "short", "short-exempt"]
TimeInForce = Literal["day", "extended", "ioc", "on-open", "on-close", "etc", "gtmc"]
Display = Literal["anonymous", "attributed", "hidden"]
Peg = Literal["", "midpoint", "midpoint-fixed", "primary", "market", "market-maker"]
RangePeg = Literal["", "midpoint", "primary", "market"]
Cross = Literal["", "opening", "closing", "halt"]
Melo = Literal["", "melo", "melo-cb"]
EPOCH: Final = datetime.datetime.fromtimestamp(0, datetime.UTC)
FOR_CROSS: Final = {"on-open": "opening", "on-close": "closing", "etc": "etc"}  # for that cross alone
CHOICES: Final[dict[str, tuple[str, ...]]] = {
    "side": get_args(Side),
    "time_in_force": get_args(TimeInForce),
    "display": get_args(Display),
    "peg": get_args(Peg),
    "discretion_peg": get_args(RangePeg),
    "cross": get_args(Cross),
    "melo": get_args(Melo),
    "self_match": (
        "",
        "off",
        "decrement",
        "decrement-no-details",
        "cancel-oldest",
        "cancel-newest",
        "use-remover",
    ),
    "self_match_level": tuple(codes.STRATEGY_LETTERS),
}


class Order(Struct, frozen=True, omit_defaults=True, repr_omit_defaults=True):
    """Raises `ValueError` for a word that it does not know. The venue judges the rest."""

    side: Side
    quantity: int
    symbol: str
    price: Price | None = None  # None is a market order, or a peg with no limit
    time_in_force: TimeInForce = "day"
    display: Display = "anonymous"
    reserve: int = 0  # the display size
    reserve_range: int = 0
    minimum: int = 0
    trade_now: bool = False
    post_only: bool = False
    iso: bool = False
    peg: Peg = ""  # "midpoint" follows the quote; "midpoint-fixed" is priced once
    offset: Price = "0"
    melo: Melo = ""
    cross: Cross = ""  # flags an order of any time in force for a cross
    imbalance_only: bool = False
    expire: int = 0  # seconds to live
    expire_at: datetime.datetime | None = None  # FIX has this in place of `expire`
    firm: str = ""
    group: int | None = None  # for mass cancels
    self_match: str = ""
    self_match_level: str = "firm"
    self_match_group: str = ""
    route: str = ""  # a strategy, such as "SCAN", or a destination
    discretion: Price | None = None  # the end of its range, or the cap of one that is pegged
    discretion_peg: RangePeg = ""
    discretion_offset: Price = "0"
    supplemental: bool = False

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise ValueError(
                    f"{name} {getattr(self, name)!r} is not one of {', '.join(filter(None, allowed))}"
                )
        if (self.expire or self.expire_at) and self.time_in_force != "day":
            raise ValueError(f"an order that expires cannot also be {self.time_in_force}")
        if self.cross and self.time_in_force in ("on-open", "on-close"):
            raise ValueError(f"{self.time_in_force} already names a cross")
        if self.melo and (self.cross or self.time_in_force in ("on-open", "on-close", "etc")):
            raise ValueError("an M-ELO joins no cross")
        if self.supplemental and self.melo:
            raise ValueError("an order cannot be both supplemental and an M-ELO")
        if self.self_match_level != "firm" and not self.self_match:
            raise ValueError("a self-match level needs a self-match strategy")

    def limit(self, market: int) -> int:
        """In $0.0001; `market` is the protocol's price for none."""
        return market if self.price is None else to_units(self.price)

    def cross_type(self) -> str:
        """The letter is the same in all protocols."""
        if self.melo or self.supplemental:
            return "E" if self.melo else "S"
        return codes.CROSS_LETTERS.get(self.cross or FOR_CROSS.get(self.time_in_force, ""), "N")

    def shown_as(self) -> Display:
        """A Supplemental Order and a Market Maker Peg have one display, so it need not be given."""
        if self.display != "anonymous":
            return self.display
        return "hidden" if self.supplemental else "attributed" if self.peg == "market-maker" else "anonymous"

    def is_plain(self) -> bool:
        """A limit order with no term but its time in force, which a dialect can write by a short way."""
        return self.price is not None and structs.astuple(self)[_FIRST_TERM:] == _NO_TERMS

    def has_range(self) -> bool:
        return self.discretion is not None or bool(self.discretion_peg or to_units(self.discretion_offset))

    def is_market_order(self) -> bool:
        """For the continuous book."""
        return self.price is None and not self.peg and self.cross_type() == "N"


PLAIN: Final = Order("buy", 0, "")  # with every term at its default
_FIRST_TERM: Final = Order.__struct_fields__.index("display")
_NO_TERMS: Final = structs.astuple(PLAIN)[_FIRST_TERM:]
