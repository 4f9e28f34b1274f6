"""Why a cross left shares of an order that was for it alone."""

from ..model.market import Market
from ..model.orders import Order
from ..model.prices import beyond, dollars
from ..obstacles import limit_of
from ..rules import short_sale


def short_floor(market: Market) -> int:
    """The lowest price of a short sale in the cross that is about to run; 0 if there is none."""
    return short_sale.permitted_in_cross(market) if market.data.price_test else 0


def missed(order: Order, price: int) -> bool:
    """Whether there was no cross within its limit. A `price` of 0 is no cross."""
    return price == 0 or beyond(order.sign, price, limit_of(order))


def why_left(market: Market, order: Order, price: int, floor: int) -> str:
    """`floor` is `short_floor`, from before the cross."""
    if price == 0:
        return "no shares could be paired" if market.is_trading() else "the symbol was halted"
    at = dollars(price)
    if missed(order, price):
        return f"its limit of {dollars(order.limit)} missed the cross price of {at}"
    if short_sale.is_restricted(order, market) and price < floor:
        return f"the price test kept a short sale at {dollars(floor)} or above, and the cross was at {at}"
    if order.attributes.imbalance_only:
        return f"at {at} it could trade only at Nasdaq's quote or better, and only to offset an imbalance"
    if order.attributes.minimum:
        return "an order with a minimum takes no part in a cross"
    return f"the other side ran out at {at}"
