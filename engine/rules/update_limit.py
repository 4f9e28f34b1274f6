"""The cap on how often the system reprices or refreshes one order (Equity Trader Alert 2016-110)."""

from ..model.attributes import Peg
from ..model.market import Market
from ..model.orders import Order
from ..model.reasons import Cancel


def allow_update(market: Market, order: Order) -> bool:
    """Count one more. If the order has had its share, cancel it instead."""
    extras = order.ensure_extras()
    cap = 1_000 if order.attributes.peg in (Peg.PRIMARY, Peg.MARKET_MAKER) else 10_000
    if extras.updates >= cap:
        market.cancel(order, Cancel.SYSTEM, f"it has been repriced or refreshed {cap:,} times (Rule 4703)")
        return False
    extras.updates += 1
    return True
