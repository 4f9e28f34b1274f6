"""The other markets, as a routed order finds them (G19): one quote a side, with a size and a venue."""

from typing import Final

from ..model.market import Market
from ..model.orders import MAX_QUANTITY, Order, Stay
from ..model.prices import beyond, within
from ..model.reasons import Liquidity
from ..model.routes import BX, DOT_MARKETS, PSX, STRATEGIES
from ..model.state import AwaySide
from . import luld, short_sale

UNLIMITED: Final = MAX_QUANTITY + 1
_FLAGS: Final = {BX: Liquidity.ROUTED_TO_BX, PSX: Liquidity.ROUTED_TO_PSX}


def size(market: Market, sign: int) -> int:
    """What that side of the away quote can fill."""
    return market.away_side(sign).size or UNLIMITED


def venue_for(market: Market, order: Order) -> str:
    """Where the order would meet the away quote; empty if its strategy does not go there."""
    strategy = STRATEGIES[order.attributes.route]
    venues = strategy.venues
    if strategy.stays:
        has_arrived = order.ensure_extras().stay is Stay.UNTIL_FILLED
        venues = (DOT_MARKETS[market.security.listing], *(() if has_arrived else venues))
    named = market.away_side(-order.sign).venue
    if named:
        return named if named in venues else ""
    return venues[0] if venues else ""


def quote_for(market: Market, order: Order, price: int) -> int:
    """The away quote, if the order could trade with it now at `price` or better; else 0."""
    quote = market.away(-order.sign)
    return quote if quote and within(order.sign, quote, price) and not why_barred(market, order) else 0


def is_behind_ours(market: Market, order: Order) -> bool:
    """Rule 611: whether a fill at the away quote would trade through our own protected quote."""
    side = -order.sign
    ours, theirs = market.own_quote(side), market.protected(side)
    return ours != 0 and theirs != 0 and beyond(side, ours, theirs) and not order.attributes.iso


def fill_price(market: Market, order: Order, price: int) -> int:
    """As `quote_for`, for an order that has taken all that it will from our book."""
    return 0 if is_behind_ours(market, order) else quote_for(market, order, price)


def why_barred(market: Market, order: Order) -> str:
    """What keeps the order from the away quote, other than its price; empty if nothing does."""
    if not venue_for(market, order):
        return "the away quote is that of a market to which it does not go"
    if market.data.away_down:
        return "the other markets are down"
    if not market.is_trading():
        return "trading is halted"
    if short_sale.is_restricted(order, market):  # the away bid is never above the national best (Rule 4763)
        return "the price test keeps a short sale from the bid"
    lower, upper = luld.band(market, -1), luld.band(market, 1)
    is_inside = upper == 0 or lower <= market.away(-order.sign) <= upper  # G14
    return "" if is_inside else "the away quote is outside the price bands"


def flag(market: Market, order: Order, venue: str) -> Liquidity:
    """G16."""
    if STRATEGIES[order.attributes.route].dot and venue == DOT_MARKETS.get(market.security.listing):
        return Liquidity.DOT
    return _FLAGS.get(venue, Liquidity.ROUTED)


def deplete(market: Market, sign: int, shares: int) -> None:
    """That side has traded. At no shares it is gone."""
    side = market.away_side(sign)
    if side.size:
        left = side.size - shares
        market.set_away_side(sign, AwaySide(side.price, left, side.venue) if left else AwaySide(0))
