"""Taking liquidity from the continuous book (Rule 4757), with Minimum Quantity (Rule 4703(e))."""

from collections.abc import Iterator

from ..model.attributes import Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import MARKET, best_of, beyond, capped, dollars, within
from ..model.reasons import Liquidity
from ..model.schedule import Phase
from ..rules import pegging, short_sale
from . import reserve, self_match
from .last_sale import record_trade


def trade_price(market: Market, taker: Order, size: int, maker: Piece, reach: int) -> int:
    """The price at which `size` shares of `taker` may trade with `maker`; 0 if it is passed over."""
    price = maker.price
    if maker.shown_price == price:
        return price
    order = maker.order
    if order.minimum() > size or (order.attributes.peg is Peg.MIDPOINT and market.is_crossed()):
        return 0
    own = market.side(taker.sign)
    if order.attributes.post_only and waits_behind_display(market, taker, maker):
        return 0
    if own.best is not None and beyond(order.sign, price, own.best.price):
        # It rests across our own quote, and may not trade through that (Rule 611). For an order with a
        # minimum, odd lots count too (Rule 4703(e)).
        price = capped(
            order.sign, price, own.quote(1 if order.attributes.minimum else market.security.round_lot)
        )
    away = market.protected(taker.sign)
    if away and beyond(order.sign, price, away) and not market.has_swept(taker):
        # The away market has moved through a hidden price that is not repriced, such as a reserve's.
        # It trades at that quote, or at our own if the markets are crossed (Rule 611(b)(4)).
        price = capped(order.sign, price, best_of(order.sign, away, market.side(order.sign).quote(1)))
    if short_sale.is_restricted(order, market) and price <= market.national(1):
        price = maker.shown_price or short_sale.permitted(market, price)
    return price if within(taker.sign, price, reach) else 0


def waits_behind_display(market: Market, taker: Order, maker: Piece) -> bool:
    """Rule 4702(b)(5)(A): a Midpoint Peg Post-Only order that locked a displayed order when it posted trades
    only with one that is priced better than that.
    """
    first = market.side(taker.sign).first()
    if first is None or first.order is taker or not maker.order.attributes.is_midpoint_post_only():
        return False
    if first.shown_price != maker.price or first.reference > maker.reference:
        return False
    asked = taker.limit if taker.attributes.peg is Peg.NONE else pegging.price(market, taker)
    if pegging.is_market_order(taker) or asked == MARKET:
        return False
    return not beyond(
        taker.sign, best_of(taker.sign, asked, taker.attributes.discretion % MARKET), maker.price
    )


def can_take(market: Market, taker: Piece, reach: int) -> bool:
    """Whether `take` would do anything. An aggregate minimum must be met by all that it reaches."""
    order = taker.order
    contra = market.side(-order.sign)
    maker = contra.first()
    needed = order.minimum()
    size = taker.shares
    while maker is not None and within(order.sign, maker.price, reach):
        price = trade_price(market, order, size, maker, reach)
        if price and needed == 0:
            return True
        if price and not pegging.is_beyond_collar(maker.order, price):
            if order.attributes.individual_minimum:
                return maker.shares >= needed
            if not self_match.applies(order, maker.order):
                size -= min(size, maker.shares)
                if taker.shares - size >= needed:
                    return True
            elif not self_match.spares_taker(taker, maker):
                return False
        maker = contra.next_for(maker, size)
    return False


def take(market: Market, taker: Piece, reach: int, keep: int = 0) -> None:
    """Sweep in priority, once `can_take` has said yes, until it has only `keep` shares.

    An individual minimum stops at a smaller order.
    """
    order = taker.order
    contra = market.side(-order.sign)
    maker = contra.first()
    # Its own fills move the quote. A minimum was judged at the prices before them, so those must hold.
    agreed = _agreed_prices(market, taker, reach) if order.attributes.minimum else None
    while maker is not None and taker.shares > keep and within(order.sign, maker.price, reach):
        following = contra.after(maker)
        if agreed is None:
            price = trade_price(market, order, taker.shares, maker, reach)
        else:
            price = (
                agreed.get(maker, 0)
                if maker.shown_price == maker.price or maker.order.minimum() <= taker.shares
                else 0
            )
        if price and order.attributes.individual_minimum and maker.shares < order.minimum():
            return
        if price and self_match.applies(order, maker.order):
            self_match.prevent(market, taker, maker, price, _removed(market, maker), _added(market, maker))
            following = contra.first()
        elif price and pegging.is_beyond_collar(maker.order, price):
            pegging.cancel_at_collar(market, maker.order)
            following = contra.first()
        elif price:
            fill(market, taker, maker, price, keep)
        else:
            following = contra.next_for(maker, taker.shares)
        maker = following


def take_from_clients(
    market: Market,
    taker: Piece,
    reach: int,
    end: Piece | None,
    *,
    up_to_recorded: bool = False,
    ahead_of_hidden: bool = False,
) -> None:
    """For a recorded day's order: in priority, as far as `end`, and past other recorded orders."""
    order = taker.order
    contra = market.side(-order.sign)
    maker = contra.first()
    while maker is not None and maker is not end and taker.shares and within(order.sign, maker.price, reach):
        following = contra.after(maker)
        is_recorded = maker.order.attributes.recorded
        if is_recorded and up_to_recorded:
            return
        if ahead_of_hidden and maker.price == reach and maker.shown_price != reach:
            return
        price = 0 if is_recorded else trade_price(market, order, taker.shares, maker, reach)
        if price and pegging.is_beyond_collar(maker.order, price):
            pegging.cancel_at_collar(market, maker.order)
            following = contra.first()
        elif price:
            fill(market, taker, maker, price)
            maker.order.owner.noted(maker.order, _why_filled(order, reach, hidden=ahead_of_hidden))
        maker = following


def _why_filled(recorded: Order, price: int, *, hidden: bool) -> str:
    if recorded.attributes.time_in_force is not TimeInForce.IOC:
        return f"the recording adds a {recorded.side} order at {dollars(price)}, which reached this one"
    what = "a hidden trade" if hidden else "a trade"
    return f"the recording has {what} at {dollars(price)}, and this order was first in line for it"


def _prices(market: Market, taker: Piece, reach: int) -> Iterator[tuple[Piece, int]]:
    order = taker.order
    contra = market.side(-order.sign)
    maker = contra.first()
    while maker is not None and within(order.sign, maker.price, reach):
        price = trade_price(market, order, taker.shares, maker, reach)
        if price:
            yield maker, price
        maker = contra.next_for(maker, taker.shares)


def _agreed_prices(market: Market, taker: Piece, reach: int) -> dict[Piece, int]:
    """As far as the sweep can go: it ends where the pieces that are sure to trade have filled `taker`."""
    agreed: dict[Piece, int] = {}
    sure = 0
    for maker, price in _prices(market, taker, reach):
        agreed[maker] = price
        theirs = maker.order
        if not (self_match.applies(taker.order, theirs) or maker.pegged or theirs.attributes.minimum):
            sure += maker.shares
        if sure >= taker.shares:
            break
    return agreed


def reachable(market: Market, taker: Piece, reach: int) -> Iterator[Piece]:
    """The pieces that would trade with `taker`, were it not for its own minimum."""
    for maker, _ in _prices(market, taker, reach):
        yield maker


def left_after(market: Market, taker: Piece, reach: int) -> int:
    """The shares that `take` would leave it, self-match prevention aside."""
    order = taker.order
    contra = market.side(-order.sign)
    maker = contra.first()
    left = taker.shares
    while maker is not None and left and within(order.sign, maker.price, reach):
        if trade_price(market, order, left, maker, reach) and not self_match.applies(order, maker.order):
            left -= min(left, maker.shares)
            maker = contra.after(maker)
        else:
            maker = contra.next_for(maker, left)
    return left


def fill(market: Market, taker: Piece, maker: Piece, price: int, keep: int = 0) -> None:
    shares = min(taker.shares - keep, maker.shares)
    match = market.day.new_match()
    market.execute(maker, shares, price, _added(market, maker), match)
    if maker.shown_price:
        market.feed.executed(maker, shares, price, match, in_cross=False)
    else:
        market.feed.traded(market.security, shares, price, match, in_etc=False)
    order = taker.order
    market.trim(taker, shares)  # a Trade Now order may be on the feed, which reports only the maker's fill
    order.executed += shares
    order.owner.executed(order, shares, price, _removed(market, maker), match)
    reserve.after_fill(market, maker.order)
    record_trade(market, price, shares)


def _added(market: Market, maker: Piece) -> Liquidity:
    if market.phase is not Phase.PRE_MARKET or maker.liquidity is Liquidity.ADDED_RETAIL:
        return maker.liquidity
    if maker.shown_price != maker.price:
        return Liquidity.EARLY_ADDED_HIDDEN
    improving = maker.liquidity is Liquidity.ADDED_IMPROVING
    return Liquidity.EARLY_ADDED_IMPROVING if improving else Liquidity.EARLY_ADDED


def _removed(market: Market, maker: Piece) -> Liquidity:
    if market.phase is Phase.PRE_MARKET:
        return Liquidity.EARLY_REMOVED
    return Liquidity.REMOVED_MIDPOINT if maker.liquidity is Liquidity.ADDED_MIDPOINT else Liquidity.REMOVED
