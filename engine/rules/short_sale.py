"""The short sale price test (Regulation SHO Rule 201; Rule 4763)."""

from dataclasses import replace
from typing import Final

from ..model.attributes import Display, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Side
from ..model.prices import CENT, DOLLAR, MARKET, tick_behind
from ..model.state import OffBook
from . import post_only

_FOR_A_CROSS: Final = (OffBook.ON_OPEN, OffBook.OPEN_IMBALANCE, OffBook.ON_CLOSE, OffBook.CLOSE_IMBALANCE)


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
    """Rule 4763(e)(2): the lowest price of a restricted order in a cross; 0 if there is no bid."""
    bid = _bid(market)
    if bid == 0:
        return 0
    at_midpoint = market.is_trading() and market.national(-1) - bid == CENT and bid >= DOLLAR
    if at_midpoint and not any(post_only.locked_by_one(market, sign)[0] for sign in (1, -1)):
        return bid + CENT // 2
    return tick_behind(-1, bid)


def conform_iso(market: Market, order: Order) -> None:
    """Rule 4763(e)(1): an ISO is handled as an IOC."""
    if order.attributes.iso and is_restricted(order, market):
        order.attributes = replace(order.attributes, time_in_force=TimeInForce.IOC)


def bars_remarking(market: Market, order: Order) -> bool:
    """Rule 4763(e)(3), for a sale that has been re-marked."""
    bid = _bid(market)
    if bid == 0 or not is_restricted(order, market):
        return False
    if any(market.is_in(order, kind) for kind in _FOR_A_CROSS):
        return order.limit <= bid or order.limit == MARKET
    return any(market.is_booked(piece) and piece.price <= bid for piece in order.pieces())
