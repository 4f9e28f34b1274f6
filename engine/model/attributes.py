"""Order Types (Rule 4702) and Order Attributes (Rule 4703), in one vocabulary for all protocols."""

from dataclasses import dataclass
from enum import StrEnum


class Display(StrEnum):
    ANONYMOUS = "anonymous"  # Price to Comply, 4702(b)(1)
    ATTRIBUTED = "attributed"  # Price to Display, 4702(b)(2)
    HIDDEN = "hidden"  # Non-Displayed, 4702(b)(3)


class TimeInForce(StrEnum):
    IOC = "ioc"  # with a cross: for that cross alone
    DAY = "day"  # Market Hours
    EXTENDED = "extended"  # System Hours
    TIMED = "timed"  # until `Attributes.lifetime_ns` has passed


class Cross(StrEnum):
    """Where an order goes live."""

    NONE = "none"
    OPENING = "opening"
    MARKET_HOURS = "market-hours"  # in the Opening Cross, or at once if that is past
    CLOSING = "closing"
    HALT = "halt"
    ETC = "etc"


class Peg(StrEnum):
    NONE = "none"
    MIDPOINT = "midpoint"
    PRIMARY = "primary"
    MARKET = "market"
    MARKET_MAKER = "market-maker"  # 4702(b)(7)


class Melo(StrEnum):
    NONE = "none"
    ONLY = "melo"  # 4702(b)(14)
    WITH_BOOK = "melo-cb"  # 4702(b)(15)


class Repricing(StrEnum):
    """What a resting order does when the quote that priced it moves."""

    FOLLOW = "follow"
    STAY = "stay"
    CANCEL = "cancel"
    SHOW = "show"  # at its limit, if it had locked the quote rather than crossed it


class Prevention(StrEnum):
    """Self-match strategies, Rule 4757(a)(4)."""

    NONE = "off"
    DECREMENT = "decrement"
    DECREMENT_QUIETLY = "decrement-no-details"
    CANCEL_OLDEST = "cancel-oldest"
    CANCEL_NEWEST = "cancel-newest"
    USE_REMOVER = "use-remover"


class PreventionLevel(StrEnum):
    """The level at which two orders count as one party's."""

    FIRM = "firm"
    ORGANIZATION = "organization"
    AFFILIATE = "affiliate"
    ANY = "any"


@dataclass(eq=False)
class Attributes:
    """All of an order but its side, size and price. Never changed once made, so orders can share one."""

    display: Display = Display.ANONYMOUS
    time_in_force: TimeInForce = TimeInForce.DAY
    lifetime_ns: int = 0
    cross: Cross = Cross.NONE
    imbalance_only: bool = False
    post_only: bool = False
    iso: bool = False
    trade_now: bool = False
    retail: bool = False  # a broker marks its retail flow so. It is no Retail Order
    peg: Peg = Peg.NONE
    peg_offset: int = 0  # added to the pegged price, on either side
    melo: Melo = Melo.NONE
    minimum: int = 0
    display_size: int = 0  # Reserve Size; 0 shows the whole order
    display_range: int = 0
    prevention: Prevention = Prevention.NONE
    prevention_level: PreventionLevel = PreventionLevel.FIRM
    prevention_group: str = ""
    supplemental: bool = False  # 4702(b)(6)
    discretion: int = 0  # the discretionary price; `MARKET` for a pegged range that has no cap
    discretion_peg: Peg = Peg.NONE
    discretion_offset: int = 0
    route: str = ""  # a strategy or a destination; empty if it stays on Nasdaq

    # Where the rules depend on the protocol or the account, the port says so here.
    managed: bool = False  # it came by RASH or FIX
    repricing: Repricing = Repricing.STAY
    live_on_entry: bool = False  # a day order that does not wait for the open: Good till Market Close
    individual_minimum: bool = False
    cancel_post_only: bool = False  # rather than slide it
    reject_late: bool = False  # a late LOC or LOO that is too aggressive, rather than reprice it
    rolls_into_etc: bool = False
    cancels_whole: bool = False  # while shares are away, as against the part that is here at once (G18)
    firm: str = ""  # MPID
    organization: str = ""
    affiliate: str = ""
    market_maker: bool = True
    recorded: bool = False  # it is from a recorded day, and does only what the file says

    # The port's own. The engine never reads these.
    group: int = -1  # for mass cancels; -1 if none
    source: bytes = b""

    plain: bool = True  # derived: an ordinary limit order, which skips the rules of all the others

    def __post_init__(self) -> None:
        self.seal()

    def waits_for_open(self) -> bool:
        return self.time_in_force is TimeInForce.DAY and not self.live_on_entry

    def is_displayed(self) -> bool:
        """Rule 4702(b)(1)(C), (2)(C): an IOC is processed as a Non-Displayed Order."""
        return self.display is not Display.HIDDEN and self.time_in_force is not TimeInForce.IOC

    def has_pegging(self) -> bool:
        """Rule 4703(d), of its price or its range. A Market Maker Peg is an Order Type, and has none."""
        return self.peg not in (Peg.NONE, Peg.MARKET_MAKER) or self.discretion_peg is not Peg.NONE

    def is_midpoint_post_only(self) -> bool:
        return self.post_only and self.peg is Peg.MIDPOINT

    def follows_peg(self) -> bool:
        """As against no peg, or a midpoint that is priced once."""
        return self.peg is not Peg.NONE and self.repricing is Repricing.FOLLOW

    def seal(self) -> None:
        """For a port that fills in the fields one by one, before any order has them."""
        self.plain = not (
            self.cross is not Cross.NONE
            or self.peg is not Peg.NONE
            or self.melo is not Melo.NONE
            or self.imbalance_only
            or self.post_only
            or self.trade_now
            or self.peg_offset != 0
            or self.minimum != 0
            or self.display_size != 0
            or self.display_range != 0
            or self.supplemental
            or self.discretion != 0
            or self.route != ""
        )
