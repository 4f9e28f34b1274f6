"""Limit Order Protection (Rule 4757(c))."""

from ..model.attributes import Peg
from ..model.market import Market
from ..model.orders import Order
from ..model.prices import CENT, beyond, dollars, shifted
from ..model.reasons import Refusal, Reject


def check(market: Market, order: Order) -> Refusal | None:
    """For an order that has a limit, and is for no cross."""
    sign = order.sign
    best = market.side(-sign).best
    if market.away(-sign) == 0 and (best is None or not beyond(sign, order.limit, best.price)):
        return None
    contra = market.national(-sign)
    attributes = order.attributes
    is_checked = attributes.peg is Peg.NONE or (attributes.peg is Peg.MIDPOINT and not attributes.discretion)
    if contra == 0 or attributes.iso or not is_checked:
        return None
    if not beyond(sign, order.limit, shifted(sign, contra, max(contra // 10, 50 * CENT))):
        return None
    return Refusal(
        Reject.FAT_FINGER,
        f"{dollars(order.limit)} is more than 10% and $0.50 through the national best "
        f"{'offer' if sign > 0 else 'bid'} of {dollars(contra)} (Limit Order Protection, Rule 4757(c))",
    )
