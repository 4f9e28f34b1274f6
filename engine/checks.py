"""What an order must satisfy to be accepted."""

from .attributes import Display
from .orders import MAX_QUANTITY, Order
from .prices import MARKET, MAX_PRICE, dollars, on_tick
from .reasons import Refusal, Reject


def check(order: Order) -> Refusal | None:
    if not 1 <= order.quantity <= MAX_QUANTITY:
        return Refusal(Reject.QUANTITY, f"quantity {order.quantity:,} is outside 1 to {MAX_QUANTITY:,}")
    limit = order.limit
    if limit == MARKET:
        return Refusal(Reject.PRICE, "an order for the continuous book needs a limit price (Rule 4703(c))")
    if not 1 <= limit <= MAX_PRICE:
        return Refusal(Reject.PRICE, f"price {dollars(limit)} is outside 0.0001 to {dollars(MAX_PRICE)}")
    if not on_tick(limit):
        return Refusal(
            Reject.PRICE, f"price {dollars(limit)} is not in whole cents, as it must be from $1.00 (Rule 612)"
        )
    attributes = order.attributes
    if attributes.display is Display.ATTRIBUTED and not attributes.market_maker:
        return Refusal(Reject.DISPLAY, "only a market maker may enter Price to Display (Rule 4702(b)(2))")
    return None
