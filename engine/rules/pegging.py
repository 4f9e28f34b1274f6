"""Pegging (Rule 4703(d))."""

from dataclasses import replace
from typing import Final

from ..model.attributes import Peg
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import CENT, MARKET, MAX_PRICE, beyond, capped, dollars, passive_tick, shifted
from ..model.reasons import Cancel, Liquidity, Refusal, Reject
from ..model.schedule import Phase
from ..model.times import SECOND
from . import market_maker_peg, post_only

UNPRICED_WAIT: Final = SECOND


def is_market_order(order: Order) -> bool:
    attributes = order.attributes
    return attributes.peg is Peg.MARKET and order.limit == MARKET and attributes.peg_offset == 0


def is_fixed(order: Order) -> bool:
    """A midpoint peg that is priced once, on entry."""
    return order.attributes.peg is Peg.MIDPOINT and not order.attributes.follows_peg()


def check(market: Market, order: Order) -> Refusal | None:
    midpoint = order.attributes.peg is Peg.MIDPOINT
    if market.phase is not Phase.MARKET_HOURS:
        return Refusal(
            Reject.PEG_HOURS, "pegged and market orders are taken in Market Hours only (Rule 4703(d))"
        )
    if not market.is_trading():
        return (
            Refusal(Reject.HALTED, "a midpoint peg is refused during a halt (Rule 4703(d))")
            if midpoint
            else None
        )
    pegged = price(market, order)
    if pegged:
        return post_only.check_midpoint(pegged) if midpoint and order.attributes.post_only else None
    if not (is_fixed(order) or order.attributes.route or (midpoint and order.attributes.post_only)):
        return None
    if not midpoint:  # G14
        return Refusal(Reject.NO_QUOTE, "it is routable, and there is no quote to peg to (Rule 4703(d))")
    if market.is_crossed():
        return Refusal(Reject.CROSSED_MARKET, "the NBBO is crossed, so it has no midpoint (Rule 4703(d))")
    return Refusal(Reject.NO_QUOTE, "the NBBO lacks a side, so it has no midpoint (Rule 4703(d))")


def price(market: Market, order: Order) -> int:
    """Where the peg puts the order now, within its limit; 0 if there is nothing to peg to."""
    attributes = order.attributes
    peg = attributes.peg
    if peg is Peg.MARKET_MAKER:
        return market_maker_peg.price(market, order)
    pegged = pegged_price(market, order, peg, attributes.peg_offset, order.limit)
    if pegged or not attributes.route or (order.extras is not None and order.extras.has_pegged):
        return pegged
    takes_limit = peg is Peg.MARKET or (peg is Peg.PRIMARY and not attributes.is_displayed())  # G14
    return order.limit % MARKET if takes_limit else 0


def pegged_price(market: Market, order: Order, peg: Peg, offset: int, limit: int) -> int:
    """For an order's price, or for the end of its range."""
    sign = order.sign
    if peg is Peg.MIDPOINT:
        midpoint = market.midpoint(sign)
        return capped(sign, midpoint, limit % MARKET) if midpoint else 0
    quote = _quote(market, order, peg)
    if quote == 0:
        return 0
    pegged = capped(sign, quote + offset, limit % MARKET)
    return passive_tick(sign, pegged) if 1 <= pegged <= MAX_PRICE else 0


def _quote(market: Market, order: Order, peg: Peg) -> int:
    if peg is Peg.MARKET:
        return market.national(-order.sign)
    is_in_our_quote = order.attributes.peg is Peg.PRIMARY and order.attributes.is_displayed()
    return market.away(order.sign) if is_in_our_quote else market.national(order.sign)


def collar(sign: int, contra: int) -> int:
    return max(1, min(MAX_PRICE, passive_tick(sign, shifted(sign, contra, max(25 * CENT, contra // 20)))))


def meet_quote(market: Market, order: Order) -> None:
    """A Pegged Order never trades more than $0.25 or 5% beyond the first NBBO that it meets."""
    attributes = order.attributes
    if not attributes.has_pegging():
        return
    extras, contra = order.ensure_extras(), market.national(-order.sign)
    if contra and extras.collar == 0:
        extras.collar = collar(order.sign, contra)
    if attributes.route and pegged_price(market, order, attributes.peg, attributes.peg_offset, order.limit):
        extras.has_pegged = True


def is_beyond_collar(order: Order, price: int) -> bool:
    extras = order.extras
    return extras is not None and extras.collar != 0 and beyond(order.sign, price, extras.collar)


def cancel_at_collar(market: Market, order: Order) -> None:
    furthest = dollars(order.ensure_extras().collar)
    market.cancel(order, Cancel.COLLAR, f"it would trade beyond its collar of {furthest} (Rule 4703(d))")


def why_stale(market: Market, piece: Piece) -> str:
    """Why a fixed midpoint peg must be cancelled now; empty if it may stay."""
    order = piece.order
    if market.national(1) == 0 or market.national(-1) == 0:
        return "a side of the NBBO has gone, and this midpoint peg is priced only once (Rule 4703(d))"
    midpoint = market.midpoint(order.sign, if_crossed=True)
    if midpoint == piece.price:
        return ""
    if piece.price == order.limit and beyond(order.sign, midpoint, piece.price):
        return ""
    return f"the midpoint moved to {dollars(midpoint)}, and this peg is priced only once (Rule 4703(d))"


def deactivate(market: Market, order: Order) -> None:
    """After the close, a fixed midpoint peg that lives on is a Non-Displayed Order at the price it has."""
    piece = order.piece
    assert piece is not None
    order.attributes = replace(order.attributes, peg=Peg.NONE)
    piece.pegged, piece.liquidity = False, Liquidity.ADDED_HIDDEN
    if order.limit == MARKET:
        order.reprice(piece.price)
    extras = order.ensure_extras()
    extras.rank = extras.collar = 0
    if extras.queue is not None:
        extras.queue.remove(order)
    market.melo_orders.pop(order, None)
    order.owner.noted(order, "Market Hours have ended, so it is no longer pegged (Rule 4703(d))")
