"""Midpoint Extended Life Orders (Rule 4702(b)(14), (15)), and the Trade Now pegs that meet them (T7, T8)."""

from typing import Final

from ..continuous import self_match
from ..continuous.last_sale import record_trade
from ..model.attributes import Melo, Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.pool import rank
from ..model.prices import MARKET, beyond, within
from ..model.reasons import Cancel, Liquidity, Refusal, Reject
from ..model.schedule import Phase
from ..model.tasks import Job
from ..model.times import MILLISECOND, SECOND
from ..rules import luld, pegging, short_sale

_AFTER_A_HALT: Final = 12 * MILLISECOND
_CHANGE_EVENTS: Final = 30 * SECOND
# Whom each kind may trade with. A Trade Now midpoint peg is the kind that is no M-ELO.
_PARTNERS: Final = {
    Melo.ONLY: (Melo.ONLY, Melo.WITH_BOOK),
    Melo.WITH_BOOK: (Melo.ONLY, Melo.WITH_BOOK, Melo.NONE),
    Melo.NONE: (Melo.WITH_BOOK,),
}


def check(market: Market) -> Refusal | None:
    if market.phase is Phase.POST_MARKET:
        return Refusal(Reject.PEG_HOURS, "an M-ELO is taken only until the close (Rule 4702(b)(14))")
    return None


def takes_part(order: Order) -> bool:
    attributes = order.attributes
    return attributes.melo is not Melo.NONE or (attributes.trade_now and attributes.peg is Peg.MIDPOINT)


def _midpoint(market: Market) -> int:
    return market.midpoint(1) if market.phase is Phase.MARKET_HOURS and market.is_trading() else 0


def is_marketable(market: Market, order: Order) -> bool:
    midpoint = _midpoint(market)
    if order.away() is not None:
        return False
    if short_sale.is_restricted(order, market) and midpoint <= market.national(1):
        return False
    return midpoint != 0 and (order.limit == MARKET or within(order.sign, midpoint, order.limit))


def _seen(market: Market, midpoint: int) -> int:
    """All that `is_marketable` reads of the market, as one number."""
    bars_short_sales = market.data.price_test != 0 and midpoint <= market.national(1)
    return midpoint + MARKET if bars_short_sales else midpoint


def join(market: Market, order: Order) -> None:
    if _seen(market, _midpoint(market)) != market.melo_midpoint:  # the quote may go back before `match` looks
        market.melo_midpoint = -1
    market.melo_orders[order] = None
    _review(market, order)


def _review(market: Market, order: Order) -> None:
    """The holding period starts when the midpoint is first within the limit."""
    extras = order.ensure_extras()
    marketable = is_marketable(market, order)
    if extras.rank == 0 and marketable:
        extras.rank = market.melo_pool.new_rank()
        market.tasks.add(_holding_ends(market), Job.END_HOLDING, order, extras.rank)
    elif extras.queue is None and not market.is_trading():  # its holding period starts again after the halt
        extras.rank = 0
    elif not marketable and order.attributes.melo is Melo.NONE:  # T7: a peg must rest all over again
        extras.rank = 0
        if extras.queue is not None:
            extras.queue.remove(order)
    elif extras.queue is not None:
        extras.queue.set_ineligible(order, not marketable)


def _holding_ends(market: Market) -> int:
    """Today's rule has a longer period after a halt, until the next Change Event ends it."""
    day, reopened = market.day, market.halt.reopened_at
    usual = day.now + day.parameters.melo_holding_period
    if not day.parameters.current_edition or reopened < day.schedule.open:
        return usual
    change_event = reopened - reopened % _CHANGE_EVENTS + _CHANGE_EVENTS
    return max(usual, min(day.now + _AFTER_A_HALT, change_event))


def end_holding(market: Market, order: Order, token: int) -> None:
    extras = order.ensure_extras()
    if extras.rank != token:
        return
    extras.ineligible = not is_marketable(market, order)
    market.melo_pool.queue(order.sign, order.attributes.melo).append(order)
    if order.attributes.time_in_force is TimeInForce.IOC:  # one try, after all that end at this instant
        market.tasks.add(market.day.now, Job.EXPIRE, order)


def match(market: Market) -> bool:
    """False if nothing traded."""
    midpoint = _midpoint(market)
    seen = _seen(market, midpoint)
    if seen != market.melo_midpoint:
        market.melo_midpoint = seen
        for order in market.melo_orders:
            _review(market, order)
    if not market.melo_pool.pending or midpoint == 0 or _is_blocked(market, midpoint):
        return False
    traded, with_pegs = False, better_than(market, midpoint, displayed_too=True) is None
    pending = market.melo_pool.take_pending()
    for order in pending:
        while order.open and not order.ensure_extras().ineligible:
            contra = _first_partner(market, order, with_pegs)
            if contra is None:
                break
            # An earlier order on this side may have been waiting for the same partner.
            _trade(market, _first_partner(market, contra, with_pegs) or order, contra, midpoint)
            traded = True
    for order in [] if with_pegs else pending:
        if order.open and order.attributes.melo is not Melo.ONLY:
            market.melo_pool.pending[order] = None
    return traded


def _is_blocked(market: Market, midpoint: int) -> bool:
    """No trade while the continuous book hides a better price, nor outside the price bands."""
    if better_than(market, midpoint, displayed_too=False) is not None:
        return True
    return luld.band(market, 1) != 0 and not luld.band(market, -1) <= midpoint <= luld.band(market, 1)


def better_than(market: Market, midpoint: int, *, displayed_too: bool) -> Piece | None:
    """A displayed odd lot can be, and it keeps only a peg from an M-ELO+CB (Rule 4702(b)(15))."""
    for sign in (1, -1):
        side = market.side(sign)
        piece = side.first()
        while piece is not None and beyond(sign, piece.price, midpoint):
            if displayed_too or piece.shown_price != piece.price:
                return piece
            piece = side.after(piece)
    return None


def partners(market: Market, order: Order) -> list[Order]:
    """The other side's orders of the kinds that it may meet, ready or not."""
    kinds = _PARTNERS[order.attributes.melo]
    return [each for each in market.melo_orders if each.sign != order.sign and each.attributes.melo in kinds]


def _first_partner(market: Market, order: Order, with_pegs: bool) -> Order | None:
    own = order.attributes.melo
    kinds = [kind for kind in _PARTNERS[own] if with_pegs or Melo.NONE not in (kind, own)]
    firsts = [market.melo_pool.queue(-order.sign, kind).first_for(order) for kind in kinds]
    found = [contra for contra in firsts if contra is not None]
    return min(found, key=rank) if found else None


def _trade(market: Market, one: Order, other: Order, price: int) -> None:
    older, newer = (one, other) if rank(one) < rank(other) else (other, one)
    for order in (older, newer):
        if pegging.is_beyond_collar(order, price):
            pegging.cancel_at_collar(market, order)
            return
    if self_match.applies(newer, older):
        assert newer.piece is not None
        assert older.piece is not None
        self_match.prevent(market, newer.piece, older.piece, price, Liquidity.MELO, Liquidity.MELO)
        return
    shares = min(one.open, other.open)
    number = market.day.new_match()
    for order in (older, newer):
        assert order.piece is not None
        market.execute(order.piece, shares, price, Liquidity.MELO, number)
    market.feed.traded(market.security, shares, price, number, in_etc=False)
    record_trade(market, price, shares)


def expire_ioc(market: Market, order: Order) -> None:
    while match(market):
        pass
    market.cancel(
        order, Cancel.IOC, "an IOC M-ELO gets one try, when its holding period ends (Rule 4702(b)(14))"
    )
