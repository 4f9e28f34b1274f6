"""The short sale price test (Regulation SHO Rule 201; Rule 4763)."""

from ..model.attributes import Display
from ..model.market import Market
from ..model.orders import Order, Side
from ..model.prices import CENT, DOLLAR, tick_behind


def note_sale(market: Market, price: int) -> None:
    """A fall of 10% from the prior close sets it off, once the order that caused it has finished."""
    if market.data.price_test != 1 and 10 * price <= 9 * market.security.prior_close:
        market.data.price_test_due = True


def set_price_test(market: Market, action: int) -> None:
    data = market.data
    data.price_test_due = False
    if data.price_test == action:
        return
    data.price_test = action
    market.feed.price_test_changed(market.security, action)
    market.review_due = True
    market.melo_midpoint = -1
    for piece in market.book.asks.pieces():
        if must_stay_above_bid(piece.order, market):
            market.start_following(piece)


def is_restricted(order: Order, market: Market) -> bool:
    return market.data.price_test != 0 and order.side is Side.SHORT


def must_stay_above_bid(order: Order, market: Market) -> bool:
    """One first shown above the bid may stay when the bid rises to it. Hidden shares may not."""
    attributes = order.attributes
    return is_restricted(order, market) and (
        attributes.display is Display.HIDDEN or attributes.display_size != 0
    )


def _bid(market: Market) -> int:
    """A halted book is no quote, and may be crossed."""
    return market.halt.bid if market.halt.bid and not market.is_trading() else market.national(1)


def permitted(market: Market, price: int) -> int:
    """The Permitted Price of a restricted order that asks for `price`."""
    bid = _bid(market)
    return price if price > bid else tick_behind(-1, bid)


def permitted_in_cross(market: Market) -> int:
    """The lowest price of a restricted order in a cross; 0 if there is no bid."""
    bid = _bid(market)
    if bid == 0:
        return 0
    return bid + CENT // 2 if market.national(-1) - bid == CENT and bid >= DOLLAR else tick_behind(-1, bid)
