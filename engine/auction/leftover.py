"""Why a cross left shares of an order that was for it alone."""

from ..continuous.no_trade_reasons import limit_of, quote_name
from ..model.market import Market
from ..model.orders import Order
from ..model.prices import MAX_PRICE, beyond, dollars
from ..rules import short_sale
from .interest import Interest
from .price import Clearing, clear


class Outcome:
    """What held a cross back. It is made before the cross, whose trades change all of that."""

    def __init__(self, interest: Interest, clearing: Clearing, low: int = 1, high: int = MAX_PRICE) -> None:
        """The cross had to be priced from `low` to `high`."""
        market = interest.market
        self.price = 0  # once it has run, and if it traded
        self.short_floor = short_sale.permitted_in_cross(market) if market.data.price_test else 0
        self._quotes = interest.caps
        self._in_halt = not market.is_trading()
        is_bound = (low, high) != (1, MAX_PRICE) and clear(interest, 0).shares > clearing.shares
        self._threshold = f"its threshold of {dollars(max(low, 1))} to {dollars(high)}" if is_bound else ""

    def missed(self, order: Order) -> bool:
        """Whether there was no cross within its limit."""
        return self.price == 0 or beyond(order.sign, self.price, limit_of(order))

    def why_left(self, market: Market, order: Order) -> str:
        if self.price == 0 and not market.is_trading():
            return "the symbol was halted"
        why = self._own_cause(market, order)
        if self.price == 0:
            inside = f" inside {self._threshold}" if self._threshold else ""
            return f"the cross could pair no shares{inside}" + (f", and {why}" if why else "")
        at = dollars(self.price)
        if self.missed(order):
            why = f"its limit of {dollars(order.limit)} missed the cross price of {at}"
        elif why:
            why += f", and the cross was at {at}"
        else:
            contra = "other side's orders for the cross" if order.attributes.imbalance_only else "other side"
            why = f"the {contra} ran out at {at}"
        return why + (
            f"; the cross would have paired more outside {self._threshold}" if self._threshold else ""
        )

    def _own_cause(self, market: Market, order: Order) -> str:
        """What kept the order short of its limit, and of the cross's price if it has one."""
        sign, limit = order.sign, limit_of(order)
        wanted = self.price or limit
        if short_sale.is_restricted(order, market) and max(wanted, limit) < self.short_floor:
            return f"the short sale price test kept this order at {dollars(self.short_floor)} or above"
        quote = self._quotes[sign]
        if order.attributes.imbalance_only and quote and beyond(sign, wanted, quote):
            if self._in_halt:
                return f"an imbalance-only order worked at {dollars(quote)}, a tick from the halt's reference"
            return f"an imbalance-only order worked at Nasdaq's best {quote_name(sign)} of {dollars(quote)}"
        return "an order with a minimum takes no part" if order.attributes.minimum else ""
