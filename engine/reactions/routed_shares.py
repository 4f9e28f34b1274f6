"""What becomes of shares on another market, and what makes a posted order leave again (Rule 4758)."""

from dataclasses import replace

from ..continuous import posting, pricing, routing
from ..continuous.last_sale import record_away_sale
from ..model.attributes import Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece, Stay
from ..model.prices import MARKET, dollars
from ..model.reasons import Cancel
from ..model.routes import STRATEGIES
from ..model.schedule import Phase
from ..model.state import OffBook
from ..rules import away_market, pegging
from ..rules.update_limit import allow_update
from . import repricing


def end(market: Market, order: Order, reference: int) -> None:
    """The other market answers. It fills what its quote allows now, not what it showed when they left."""
    away, extras = order.away(), order.ensure_extras()
    if away is None or away.reference != reference:
        return
    extras.returns_at = 0
    if market.day.now >= market.day.schedule.end:
        extras.routed = 0
        market.cancel(order, Cancel.TIMEOUT, "System Hours have ended (Rule 4703(a))")
        return
    auction = Stay.NONE if extras.stay is Stay.UNTIL_FILLED else extras.stay
    if auction is Stay.NONE:  # G19: there is no auction to fill them
        _fill(market, order, away)
    extras.routed = 0
    pay_cancel(market, order)
    extras.stay = _next_stay(market, order) if away.shares else Stay.NONE
    market.melo_midpoint = -1
    if extras.stay is not Stay.NONE:
        extras.routed = away.shares
    elif away.shares:
        _come_back(market, order, auction)
    elif order.open:
        routing.leave_for_close(market, order)


def _fill(market: Market, order: Order, away: Piece) -> None:
    """G16: its owner hears of it, and our feed does not."""
    extras, price = order.ensure_extras(), away_market.fill_price(market, order, away.price)
    if price == 0:
        is_barred = STRATEGIES[order.attributes.route].stays and away_market.is_behind_ours(market, order)
        market.bars_stay = market.bars_stay or is_barred
        return
    shares = min(extras.routed, away_market.size(market, -order.sign))
    extras.routed -= shares
    extras.venue = away_market.venue_for(market, order)
    away_market.deplete(market, -order.sign, shares)
    market.execute(away, shares, price, away_market.flag(market, order, extras.venue), market.day.new_match())
    if shares >= market.security.round_lot:
        record_away_sale(market, price, shares)
    repricing.away_moved(market)


def pay_cancel(market: Market, order: Order) -> None:
    """G18."""
    extras = order.ensure_extras()
    if extras.owed_cancel:
        kind, extras.owed_cancel = Cancel(extras.owed_cancel), ""
        excess = order.excess(extras.owed_size)
        if excess > 0:
            market.cancel(order, kind, extras.owed_why, excess)


def _next_stay(market: Market, order: Order) -> Stay:
    """Of the shares that are left there: until their auction (G7, G9), or for good (G8)."""
    attributes, stay = order.attributes, order.ensure_extras().stay
    if stay is Stay.FOR_OPEN:
        return stay if market.phase is Phase.PRE_MARKET else Stay.NONE
    if stay is Stay.FOR_CLOSE:
        return Stay.NONE if market.phase is Phase.POST_MARKET else stay
    if stay is Stay.FOR_REOPENING:
        return Stay.NONE if market.is_trading() else stay
    if stay is Stay.TOO_LATE:
        return Stay.NONE
    rests = attributes.time_in_force is not TimeInForce.IOC and order.limit != MARKET
    is_taken = stay is Stay.UNTIL_FILLED or not market.data.away_down
    return Stay.UNTIL_FILLED if STRATEGIES[attributes.route].stays and rests and is_taken else Stay.NONE


def _come_back(market: Market, order: Order, auction: Stay) -> None:
    """G3: the whole order tries our book again, and posts with a new timestamp."""
    attributes, extras = order.attributes, order.ensure_extras()
    strategy = STRATEGIES[attributes.route]
    is_ioc = attributes.time_in_force is TimeInForce.IOC
    if auction is Stay.TOO_LATE:
        market.cancel(
            order, Cancel.AWAY_REFUSED, "its listing market refused it, as that auction is past (Rule 4758)"
        )
    elif auction is not Stay.NONE and _ends_with(order, auction):
        why = f"its listing market's {auction.value} left it unfilled, as afterbell holds none (Rule 4758)"
        market.cancel(order, Cancel.CROSS, why)
    elif auction is Stay.NONE and market.data.away_down and (strategy.directed or strategy.stays):  # G17
        market.cancel(order, Cancel.AWAY_REFUSED, "the market that it went to refused it (Rule 4758)")
    elif strategy.directed:  # G10
        market.cancel(order, Cancel.IOC, "the market that it was directed to left it unfilled (Rule 4758)")
    elif strategy.must_clear:  # G6
        routing.finish_clearing(market, market.gather(order))
    elif is_ioc and not market.is_trading():
        market.cancel(order, Cancel.IOC, "the rest of an IOC order came back in a halt (Rule 4703(a)(1))")
    else:
        if order.limit == MARKET and attributes.peg is Peg.NONE:  # it goes on as a market order
            order.attributes = replace(attributes, peg=Peg.MARKET)
        only_posts = auction is Stay.NONE or (strategy.lists and auction is not Stay.FOR_OPEN)  # G9
        again = (routing.routes_again(market, order) and not is_ioc) or not only_posts  # G14
        extras.has_routed = not again
        order.owner.noted(order, f"{order.open:,} shares are back from another market (Rule 4758)")
        _enter_again(market, order)


def _ends_with(order: Order, auction: Stay) -> bool:
    attributes = order.attributes
    if attributes.time_in_force is TimeInForce.IOC or attributes.imbalance_only:
        return True
    return auction is Stay.FOR_CLOSE and order.limit == MARKET


def _enter_again(market: Market, order: Order) -> None:
    piece = market.gather(order)
    if not market.is_trading():
        posting.rest_in_halt(market, piece, order.limit)
    elif pegging.is_market_order(order) and pricing.working_price(market, order) == 0:
        market.cancel(order, Cancel.IOC, "a market order has nothing more to peg to (Rule 4703(d))")
    else:
        posting.go_live(market, piece, order.limit)


def wake(market: Market, order: Order) -> None:
    """G11."""
    if market.is_in(order, OffBook.ASLEEP):
        _enter_again(market, order)


def end_auction(market: Market, auction: Stay) -> None:
    for piece in market.waiting_in(OffBook.AWAY):
        if piece.order.ensure_extras().stay is auction:
            market.plan_return(piece.order)


def review_staying(market: Market, sign: int) -> None:
    """G8: the listing market's quote may now fill what rests there."""
    quote, away = market.away(-sign), market.off_books.get(OffBook.AWAY)
    for piece in [] if away is None or quote == 0 else away.side(sign).pieces(quote):
        if piece.order.ensure_extras().stay is Stay.UNTIL_FILLED:
            market.plan_return(piece.order)


def review_barred(market: Market) -> bool:
    """G8: our own quote may no longer stand in the way of what rests there. False if it still does."""
    staying = [each.order for each in market.waiting_in(OffBook.AWAY)]
    staying = [order for order in staying if order.ensure_extras().stay is Stay.UNTIL_FILLED]
    barred = {order.sign for order in staying if away_market.is_behind_ours(market, order)}
    market.bars_stay = len(barred) != 0
    freed = [order for order in staying if order.sign not in barred and order.ensure_extras().returns_at == 0]
    freed = [order for order in freed if away_market.quote_for(market, order, order.limit)]
    for order in freed:
        market.plan_return(order)
    return len(freed) != 0


def away_moved(market: Market, sign: int) -> None:
    """G4, G8 and G12, for that side's orders: the away quote that faces them has changed."""
    quote = market.away(-sign)
    if quote == 0:
        return
    review_staying(market, sign)
    held_back = [piece for piece in market.followers if piece.order.sign == sign]  # they may rank short of it
    for order in dict.fromkeys([piece.order for piece in [*market.side(sign).pieces(quote), *held_back]]):
        if _routes_again(market, order) and allow_update(market, order):
            why = f"the away quote of {dollars(quote)} locks or crosses it, so it leaves the book (Rule 4758)"
            order.owner.noted(order, why)
            order.ensure_extras().has_routed = False
            _enter_again(market, order)


def _routes_again(market: Market, order: Order) -> bool:
    if not routing.routes_again(market, order) or order.open == 0 or order.away() is not None:
        return False
    price = pricing.working_price(market, order)
    return price != 0 and away_market.fill_price(market, order, pricing.collared(order, price)) != 0
