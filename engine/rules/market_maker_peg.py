"""Market Maker Peg Orders (Rule 4702(b)(7)). M1 to M8 are the clauses in our docs."""

from typing import Final

from ..model.attributes import Attributes, Cross, Display, Melo, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import DOLLAR, MARKET, MAX_PRICE, beyond, dollars, passive_tick
from ..model.reasons import Cancel, Refusal, Reject
from ..model.tasks import Job
from ..model.times import MINUTE

# M4, in thousandths of the reference: the Designated Percentage, and the Defined Limit.
_TIER_1: Final = (80, 95)
_TIER_1_EARLY_AND_LATE: Final = (200, 215)
_TIER_2: Final = (280, 295)
_UNDER_A_DOLLAR: Final = (300, 315)
_CLOSEST: Final = 40  # M5
_EARLY: Final = 15 * MINUTE
_RULE: Final = "(Rule 4702(b)(7))"


def conform(market: Market, order: Order) -> Refusal | None:
    """M1 to M3, M7, M8, L4 and L6."""
    attributes = order.attributes
    if attributes.cross in (Cross.CLOSING, Cross.ETC) or attributes.imbalance_only:
        return _refusal(Reject.CROSS, "cannot be flagged for the close or the ETC")
    if attributes.route:
        return _refusal(Reject.ROUTING_TERMS, "is never routed")
    if not attributes.market_maker:
        return _refusal(Reject.PEG, "is for registered market makers")
    if attributes.peg_offset:
        return _refusal(Reject.PEG, "takes no offset")
    if _has_another_attribute(attributes):
        return _refusal(
            Reject.PEG, "cannot be IOC, Post-Only or an ISO, nor have a reserve, a range or a minimum"
        )
    if attributes.display is not Display.ATTRIBUTED:
        return _refusal(Reject.DISPLAY, "is always displayed and attributed")
    if order.limit == MARKET:
        return _refusal(Reject.PRICE, "needs a limit price")
    if price(market, order):
        return None
    return Refusal(
        Reject.PRICE if _reference(market, order.sign) else Reject.NO_QUOTE, _why_unfit(market, order)
    )


def _refusal(kind: Reject, what: str) -> Refusal:
    return Refusal(kind, f"a Market Maker Peg {what} {_RULE}")


def _has_another_attribute(attributes: Attributes) -> bool:
    if attributes.time_in_force is TimeInForce.IOC or attributes.melo is not Melo.NONE:
        return True
    if attributes.post_only or attributes.iso or attributes.discretion:
        return True
    return bool(attributes.minimum or attributes.display_size or attributes.display_range)


def enlist(market: Market, order: Order) -> None:
    """M4: the percentages narrow at 09:45. That they widen at 15:35 can move no order."""
    market.has_maker_pegs = True
    narrows = market.day.schedule.open + _EARLY
    if market.day.now < narrows:
        market.tasks.add(narrows, Job.REVIEW_PEG, order)


def _reference(market: Market, sign: int) -> int:
    """M2."""
    return market.national(sign) or market.data.last_sale or market.security.prior_close


def _sets_the_quote(market: Market, piece: Piece) -> bool:
    """M7: it would otherwise back away from itself. An odd lot can be part of our quote too."""
    sign = piece.order.sign
    best = market.national(sign)
    if best == 0 or piece.shown_price == 0 or beyond(sign, best, piece.shown_price):
        return False
    return piece.shares >= market.security.round_lot or best != market.away(sign)


def _percentages(market: Market, reference: int) -> tuple[int, int]:
    schedule = market.day.schedule
    if market.security.luld_tier != 1:
        return _TIER_2 if reference >= DOLLAR else _UNDER_A_DOLLAR
    return (
        _TIER_1
        if schedule.open + _EARLY <= market.day.now < schedule.bands_double
        else _TIER_1_EARLY_AND_LATE
    )


def _behind(sign: int, reference: int, thousandths: int) -> int:
    """Rounded to a tick, toward the reference."""
    exact = reference * (1000 - sign * thousandths)
    units = -(-exact // 1000) if sign > 0 else exact // 1000
    return min(MAX_PRICE, passive_tick(-sign, units))


def _wanted(market: Market, order: Order) -> int:
    """M3 and M5. It stays where it shows until it is too far from the reference, or too near."""
    sign, reference = order.sign, _reference(market, order.sign)
    if reference == 0:
        return 0
    designated, defined_limit = _percentages(market, reference)
    shown = 0 if order.piece is None else order.piece.shown_price
    if order.piece is not None and _sets_the_quote(market, order.piece):
        return shown
    too_far = 1000 * sign * (reference - shown) > defined_limit * reference
    if shown == 0 or too_far or beyond(sign, shown, _behind(sign, reference, _CLOSEST)):
        return _behind(sign, reference, designated)
    return shown


def price(market: Market, order: Order) -> int:
    """0 if it has no reference, or would be beyond its limit."""
    wanted = _wanted(market, order)
    return 0 if beyond(order.sign, wanted, order.limit) else wanted


def _why_unfit(market: Market, order: Order) -> str:
    wanted = _wanted(market, order)
    if wanted == 0:
        return f"there is no quote, last sale or prior close to peg to {_RULE}"
    return f"its peg would price it at {dollars(wanted)}, beyond its limit of {dollars(order.limit)} {_RULE}"


def cancel_unfit(market: Market, order: Order) -> None:
    market.cancel(order, Cancel.SYSTEM, _why_unfit(market, order))


def explain(market: Market, order: Order) -> str:
    reference = _reference(market, order.sign)
    behind = f"{_percentages(market, reference)[0] // 10}% behind a reference of {dollars(reference)}"
    return f"by its Market Maker Peg, which is set {behind} {_RULE}"
