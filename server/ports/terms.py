"""Order terms that several protocols spell alike, and the terms that come from the account."""

from dataclasses import replace
from typing import Final, TypeVar

from ...engine.model.attributes import (
    Attributes,
    Cross,
    Display,
    Melo,
    Peg,
    Prevention,
    PreventionLevel,
    Repricing,
    TimeInForce,
)
from ...engine.model.orders import Order, Side
from ...engine.model.prices import MARKET, MAX_PRICE, dollars
from ...engine.model.reasons import Refusal, Reject
from ...engine.model.times import SECOND
from ...protocol import codes
from ...protocol.orders.limits import text_limit
from ..config import Account

T = TypeVar("T")

SIDES: Final = {letter: Side(word) for word, letter in codes.SIDES.items()}
_SIDE_FIELDS: Final = {side: letter.encode() for letter, side in SIDES.items()}
DISPLAYS: Final = {"Y": Display.ANONYMOUS, "A": Display.ATTRIBUTED, "N": Display.HIDDEN}
PEGS: Final = {"M": Peg.MIDPOINT, "P": Peg.MARKET, "R": Peg.PRIMARY, "Q": Peg.MARKET_MAKER}
_CROSSES: Final = {letter: Cross(word) for letter, word in codes.CROSS_WORDS.items()}

HALT_CROSS_IS_AT_MARKET: Final = "an order for the Halt Cross must be a market order"


class Refused(Exception):
    """The terms are not ones that we take."""

    def __init__(self, kind: Reject, why: str) -> None:
        super().__init__(why)
        self.refusal = Refusal(kind, why)


def unsupported(what: str, kind: Reject = Reject.UNSUPPORTED) -> Refused:
    return Refused(kind, f"afterbell does not implement {what}")


def not_on_nasdaq(what: str, kind: Reject = Reject.UNSUPPORTED) -> Refused:
    return Refused(kind, f"Nasdaq does not offer {what}")


def no_retail_orders() -> Refused:
    return not_on_nasdaq("Retail or Retail Price Improvement orders", Reject.RETAIL)


def look_up(table: dict[str, T], code: str, field: str, kind: Reject) -> T:
    if code not in table:
        raise Refused(kind, f"{field} {code!r} is not one of {' '.join(table)}")
    return table[code]


def one_of(allowed: str, code: str, field: str, kind: Reject) -> str:
    return look_up({letter: letter for letter in allowed}, code, field, kind)


def side_field(order: Order) -> bytes:
    """As OUCH and RASH send it."""
    return b"B" if order.sign > 0 else _SIDE_FIELDS[order.side]


def price_text(limit: int) -> str:
    return "" if limit == MARKET else dollars(limit)


def draft(account: Account, own_firm: str, firm: str, *, managed: bool, cross: str) -> Attributes:
    """An order's terms before its own fields are read. `managed` is for RASH and FIX."""
    if firm and firm != own_firm and firm not in account.other_firms:
        raise Refused(Reject.FIRM, f"the account may not act for firm {firm!r}; see its other_firms setting")
    return Attributes(
        trade_now=account.trade_now and cross != "S",  # a Supplemental Order that had it would be rejected
        prevention=Prevention(account.self_match),
        prevention_level=PreventionLevel(account.self_match_level),
        managed=managed,
        repricing=Repricing.FOLLOW if managed else Repricing(account.repricing),
        individual_minimum=account.minimum == "individual",
        cancel_post_only=account.post_only == "cancel",
        reject_late=account.late_orders == "reject",
        rolls_into_etc=managed and account.etc_roll,
        firm=firm or own_firm,
        organization=account.organization,
        affiliate=account.affiliate,
        market_maker=account.market_maker,
    )


def set_display(attributes: Attributes, letter: str, allowed: str) -> None:
    """The Display field of OUCH 4.2, RASH and FIX, which also names order types."""
    if letter in ("O", "T", "Q"):
        raise no_retail_orders()
    if letter in ("C", "c"):
        raise not_on_nasdaq("Contra Midpoint Only orders", Reject.DISPLAY)
    if letter == "d":
        raise unsupported("direct listing orders", Reject.DISPLAY)
    one_of(allowed, letter, "display", Reject.DISPLAY)
    attributes.display = DISPLAYS["A" if letter in "AL" else "Y" if letter in "YPI" else "N"]
    attributes.post_only = letter in "PLW"
    attributes.imbalance_only = letter == "I"
    attributes.trade_now = attributes.trade_now or letter in "mn"
    if letter in "MWm":
        attributes.peg = Peg.MIDPOINT
    if letter == "B":
        attributes.melo = Melo.WITH_BOOK


def display_letter(attributes: Attributes, entered: str) -> str:
    """As accepted: the rules hide some orders that were entered as displayed."""
    return "N" if attributes.display is Display.HIDDEN and entered in ("Y", "A") else entered


def _peg(letter: str, field: str) -> Peg:
    if letter == "I":
        raise not_on_nasdaq("INAV pegs", Reject.PEG)
    return Peg.NONE if letter == "N" else look_up(PEGS, letter, field, Reject.PEG)


def set_peg(attributes: Attributes, letter: str, offset: int) -> None:
    """RASH's and FIX's peg type, after the display."""
    peg = _peg(letter, "peg type")
    if peg is not Peg.NONE:
        if attributes.peg not in (Peg.NONE, peg):
            raise Refused(Reject.PEG, "its display code and its peg type name different pegs")
        attributes.peg = peg
    attributes.peg_offset = max(-MAX_PRICE, min(MAX_PRICE, offset))


def set_discretion(attributes: Attributes, price: int, letter: str, offset: int) -> None:
    """D9. A `price` of 0 is none, and so is a peg of N."""
    attributes.discretion_peg = _peg(letter, "discretion peg type")
    attributes.discretion_offset = max(-MAX_PRICE, min(MAX_PRICE, offset))
    if price or offset or letter != "N":
        attributes.discretion = text_limit(price)


def set_route(attributes: Attributes, route: str, account: Account) -> None:
    """G1 and G17, for RASH and FIX."""
    if route in ("", "INET"):
        return
    if not account.routing:
        raise Refused(Reject.ROUTING, "routing is not enabled for the account; see its routing setting")
    attributes.route = route


def set_cross(attributes: Attributes, letter: str, allowed: str) -> None:
    """After the display, the peg and the time in force, which may have named a cross already."""
    if letter == "S" and letter not in allowed:
        raise Refused(
            Reject.CROSS, "a Supplemental Order is taken only over OUCH and FLITE (Rule 4702(b)(6))"
        )
    if letter == "R":
        raise no_retail_orders()
    one_of(allowed, letter, "cross type", Reject.CROSS)
    named = _CROSSES.get(letter, Cross.NONE)
    attributes.supplemental = letter == "S"
    if letter == "E":
        if attributes.melo is Melo.NONE:
            attributes.melo = Melo.ONLY
        if attributes.peg is Peg.MIDPOINT:
            attributes.peg = Peg.NONE
    elif attributes.melo is not Melo.NONE:
        raise Refused(Reject.CROSS, "M-ELO+CB needs the extended life cross type, E")
    if attributes.cross is Cross.ETC and named is Cross.CLOSING:  # a LOC that lives until the ETC ends
        attributes.cross, attributes.time_in_force = named, TimeInForce.IOC
    elif attributes.cross is Cross.NONE:
        attributes.cross = named
    elif named not in (Cross.NONE, attributes.cross):
        raise Refused(Reject.CROSS, "its time in force and its cross type name different crosses")
    if attributes.cross is Cross.ETC:
        if attributes.time_in_force is TimeInForce.TIMED:
            raise Refused(
                Reject.CROSS, "an ETC order lives until the ETC ends, not for a set time (Rule 4755)"
            )
        attributes.time_in_force = TimeInForce.EXTENDED


def set_managed_cross(attributes: Attributes, letter: str, at_market: bool) -> None:
    """RASH and FIX flag ordinary Market Hours orders for the open, and peg a market order."""
    on_open = attributes.cross is Cross.OPENING
    set_cross(attributes, letter, "NOCEA")
    if attributes.cross is Cross.OPENING and not on_open:
        attributes.cross = Cross.MARKET_HOURS
    elif attributes.cross is not Cross.NONE and at_market and attributes.peg is Peg.MARKET:
        attributes.peg = Peg.NONE


def set_for_cross(attributes: Attributes, cross: Cross) -> None:
    """A time in force of On Open, On Close or Extended Trading Close (L4)."""
    attributes.cross, attributes.time_in_force = cross, TimeInForce.IOC


def set_seconds(attributes: Attributes, seconds: int) -> None:
    if seconds == codes.IOC_SECONDS:
        attributes.time_in_force = TimeInForce.IOC
    elif seconds == codes.ETC_SECONDS:
        set_for_cross(attributes, Cross.ETC)
    elif seconds >= codes.SYSTEM_HOURS_SECONDS:
        attributes.time_in_force = TimeInForce.EXTENDED
    elif seconds != codes.MARKET_HOURS_SECONDS:
        attributes.time_in_force, attributes.lifetime_ns = TimeInForce.TIMED, seconds * SECOND


def set_start(attributes: Attributes, seconds: int, cross: str, *, at_market: bool) -> str:
    """99998 says only when an order ends. With the opening flag it is a Market Hours order, which waits.

    After the display and the peg. Returns the cross type that is left to be read.
    """
    if seconds != codes.MARKET_HOURS_SECONDS:
        return cross
    attributes.live_on_entry = cross != "O"
    is_limit_order = not (at_market or attributes.imbalance_only or attributes.peg is not Peg.NONE)
    return "N" if cross == "O" and is_limit_order else cross


def is_made_ioc(attributes: Attributes) -> bool:
    """Whatever time in force it asked for."""
    return attributes.time_in_force is TimeInForce.IOC and attributes.cross is Cross.NONE


def accepted_seconds(attributes: Attributes, entered: int) -> int:
    """Never longer than what was entered."""
    if attributes.cross is Cross.ETC and entered >= codes.SYSTEM_HOURS_SECONDS:
        return codes.ETC_SECONDS
    return codes.IOC_SECONDS if is_made_ioc(attributes) else min(entered, codes.SYSTEM_HOURS_SECONDS)


def for_size(attributes: Attributes, quantity: int, lot: int) -> Attributes:
    """On RASH and FIX a mixed-lot minimum rounds down (Rule 4703(e)), and to show all is no reserve."""
    if attributes.minimum > lot and attributes.minimum % lot:
        attributes = replace(attributes, minimum=attributes.minimum // lot * lot)
    if attributes.display_size >= quantity > 0:
        attributes = replace(attributes, display_size=0, display_range=0)
    return attributes


def strategy_letter(attributes: Attributes, strategy: Prevention) -> str:
    return codes.STRATEGY_LETTERS[attributes.prevention_level][codes.STRATEGIES.index(strategy)]
