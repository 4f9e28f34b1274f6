"""Pegging (Rule 4703(d))."""

from typing import Final

from ..model.attributes import Display, Peg
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import CENT, MARKET, MAX_PRICE, beyond, capped, dollars, passive_tick, shifted
from ..model.reasons import Cancel, Refusal, Reject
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
    if pegged:
        return _collar(order.sign, market.national(-order.sign)) if is_market_order(order) else pegged
    falls_back = peg is Peg.MARKET or (peg is Peg.PRIMARY and attributes.display is Display.HIDDEN)  # G14
    return order.limit % MARKET if attributes.route and falls_back else 0


def pegged_price(market: Market, order: Order, peg: Peg, offset: int, limit: int) -> int:
    """For an order's price, or for the end of its range."""
    sign = order.sign
    if peg is Peg.MIDPOINT:
        midpoint = market.midpoint(sign)
        return capped(sign, midpoint, limit % MARKET) if midpoint else 0
    quote = _quote(market, order, peg)
    if quote == 0:
        return 0
    return capped(sign, passive_tick(sign, max(1, min(MAX_PRICE, quote + offset))), limit % MARKET)


def _quote(market: Market, order: Order, peg: Peg) -> int:
    side = order.sign if peg is Peg.PRIMARY else -order.sign
    if order.attributes.display is Display.HIDDEN or order.attributes.peg is Peg.NONE:
        return market.national(side)
    # A displayed peg is part of our quote. It must not follow itself, nor chase another peg.
    if peg is Peg.PRIMARY and market.away(side):
        return market.away(side)
    return market.unpegged_national(side)


def _collar(sign: int, contra: int) -> int:
    return max(1, min(MAX_PRICE, passive_tick(sign, shifted(sign, contra, max(25 * CENT, contra // 20)))))


def set_collar(market: Market, order: Order) -> None:
    """A primary or market peg never trades more than $0.25 or 5% beyond the first NBBO that it meets."""
    contra = market.national(-order.sign)
    if contra and order.attributes.peg in (Peg.PRIMARY, Peg.MARKET) and order.ensure_extras().collar == 0:
        order.ensure_extras().collar = _collar(order.sign, contra)


def is_beyond_collar(order: Order, price: int) -> bool:
    extras = order.extras
    return extras is not None and extras.collar != 0 and beyond(order.sign, price, extras.collar)


def cancel_at_collar(market: Market, order: Order) -> None:
    collar = dollars(order.ensure_extras().collar)
    market.cancel(order, Cancel.COLLAR, f"it would trade beyond its collar of {collar} (Rule 4703(d))")


def why_stale(market: Market, piece: Piece) -> str:
    """Why a fixed midpoint peg must be cancelled now; empty if it may stay."""
    order = piece.order
    if market.national(1) == 0 or market.national(-1) == 0:
        return "a side of the NBBO has gone, and this midpoint peg is priced only once (Rule 4703(d))"
    midpoint = market.midpoint(order.sign)
    if midpoint == 0 or midpoint == piece.price:
        return ""
    if piece.price == order.limit and beyond(order.sign, midpoint, piece.price):
        return ""
    return f"the midpoint moved to {dollars(midpoint)}, and this peg is priced only once (Rule 4703(d))"
