"""Post-Only (Rule 4702(b)(4)) and Midpoint Peg Post-Only (Rule 4702(b)(5))."""

from typing import Final

from ..model.attributes import Cross, Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import CENT, DOLLAR, MARKET, capped, dollars, shifted, within
from ..model.reasons import Cancel, Refusal, Reject

_TAKE_FEE_THOUSANDTHS: Final = 3  # of the value, under $1.00


def reach(order: Order, price: int) -> int:
    """The furthest price that improves enough on the order's own to be worth taking."""
    sign = order.sign
    if order.attributes.peg is Peg.MIDPOINT:
        return shifted(sign, price, -1)
    limit = order.limit if order.attributes.peg is Peg.NONE else price
    if limit >= DOLLAR:
        worth = shifted(sign, limit, -CENT)
    elif sign > 0:
        worth = limit * 1000 // (1000 + _TAKE_FEE_THOUSANDTHS)
    else:
        worth = -(-limit * 1000 // (1000 - _TAKE_FEE_THOUSANDTHS))
    return capped(sign, price, worth) if worth else 0


def check(order: Order) -> Refusal | None:
    attributes = order.attributes
    rule = "4702(b)(5)" if attributes.peg is Peg.MIDPOINT else "4702(b)(4)"
    if attributes.managed and attributes.time_in_force is TimeInForce.IOC and attributes.cross is Cross.NONE:
        return Refusal(Reject.ORDER_TYPE, f"a Post-Only order cannot be IOC on RASH or FIX (Rule {rule})")
    if attributes.display_size:
        return Refusal(Reject.RESERVE, f"a Post-Only order cannot have Reserve Size (Rule {rule})")
    if attributes.peg is Peg.MIDPOINT and order.limit == MARKET:
        return Refusal(Reject.PRICE, f"a Midpoint Peg Post-Only order needs a limit price (Rule {rule})")
    return None


def check_midpoint(price: int) -> Refusal | None:
    if price > DOLLAR:
        return None
    return Refusal(
        Reject.MIDPOINT_PRICE,
        f"a Midpoint Peg Post-Only order at {dollars(price)} is not above $1.00 (Rule 4702(b)(5))",
    )


def never_slides(order: Order) -> bool:
    attributes = order.attributes
    return attributes.post_only and attributes.cancel_post_only and attributes.peg is Peg.NONE


def cancel_rather_than_slide(market: Market, order: Order, price: int, away: int) -> bool:
    """For accounts that ask for it. `away` is the protected quote that the order would lock, or 0."""
    if not never_slides(order):
        return False
    shown = market.side(-order.sign).quote(1)
    if away:
        kind, what = Cancel.POST_ONLY_AWAY, f"the away quote of {dollars(away)}"
    elif shown and within(order.sign, shown, price):
        kind, what = Cancel.POST_ONLY_BOOK, f"the order displayed at {dollars(shown)}"
    else:
        return False
    market.cancel(
        order, kind, f"Post-Only would lock or cross {what}, and the account does not slide (Rule 4702(b)(4))"
    )
    return True


def locked_by_one(market: Market, sign: int) -> tuple[list[Piece], int]:
    """Rules 4703(l) and 4753(d): that side's hidden pieces that a Post-Only order locks or crosses, and its
    price. Orders that came in a halt have locked nothing.
    """
    own = market.side(sign)
    for other in [] if own.best is None else market.side(-sign).pieces(own.best.price):
        attributes = other.order.attributes
        if attributes.post_only and attributes.peg is Peg.NONE and not other.order.came_in_halt():
            hidden = [each for each in own.pieces(other.price) if each.shown_price != each.price]
            return [each for each in hidden if each.counted and not each.order.came_in_halt()], other.price
    return [], 0
