"""A piece's way onto the continuous book: take what it may, then rest or be cancelled."""

from ..model.attributes import Cross, Peg, TimeInForce
from ..model.events import Origin
from ..model.market import Market
from ..model.orders import Piece
from ..model.prices import MARKET, any_price, capped, tick_behind
from ..model.reasons import Cancel
from ..model.state import OffBook
from ..model.tasks import Job
from ..rules import away_market, cross_orders, market_maker_peg, pegging, post_only
from . import matching, no_trade_reasons, pricing, reserve, routing


def would_take(market: Market, piece: Piece, price: int) -> bool:
    order = piece.order
    return not order.only_adds() and matching.can_take(market, piece, pricing.reach(market, order, price))


def sweep(market: Market, piece: Piece, price: int) -> None:
    """Take, then cancel whatever may not rest. `price` is the order's working price."""
    order = piece.order
    executed = order.executed
    reach = pricing.reach(market, order, price)
    cancel_fixed_midpoints(market, piece, price)
    within_collar = pricing.collared(order, reach)
    if matching.can_take(market, piece, within_collar):
        matching.take(market, piece, within_collar)
    if order.open and not order.attributes.plain:
        _cancel_blocked(market, piece, reach, order.executed > executed)
    if order.open and order.attributes.time_in_force is TimeInForce.IOC:
        _cancel_rest(market, piece, "the rest of an IOC order (Rule 4703(a)(1))")


def _cancel_rest(market: Market, piece: Piece, why: str, otherwise: str = "") -> None:
    obstacle = no_trade_reasons.told(market, piece, otherwise)
    market.cancel(piece.order, Cancel.IOC, f"{why}: {obstacle}" if obstacle else why)


def cancel_fixed_midpoints(market: Market, taker: Piece, price: int) -> None:
    if not market.followers or not market.is_crossed():
        return
    for piece in market.side(-taker.order.sign).pieces(price):
        if pegging.is_fixed(piece.order):
            market.cancel(
                piece.order, Cancel.SYSTEM, "an order reached it while the NBBO was crossed (Rule 4703(d))"
            )


def _cancel_blocked(market: Market, piece: Piece, reach: int, traded: bool) -> None:
    order = piece.order
    if pegging.is_market_order(order):
        furthest = pricing.restrained(market, order, any_price(order.sign))
        reach = capped(order.sign, furthest, market.protected(-order.sign))
    if _is_stopped_by_collar(market, piece, reach):
        pegging.cancel_at_collar(market, order)
    elif pegging.is_market_order(order) and market.national(-order.sign) == 0:
        lacking = f"there is no {no_trade_reasons.quote_name(-order.sign)} left"
        _cancel_rest(market, piece, "a market order has nothing more to peg to (Rule 4703(d))", lacking)
    elif order.attributes.minimum and order.attributes.individual_minimum:
        makers = matching.reachable(market, piece, reach)
        if any(traded or maker.shares >= order.minimum() for maker in makers):
            market.cancel(
                order, Cancel.MINIMUM, "the next order in line is smaller than its minimum (Rule 4703(e))"
            )


def _is_stopped_by_collar(market: Market, piece: Piece, reach: int) -> bool:
    """Rule 4703(d): whether it could trade beyond it, here or when routed."""
    order = piece.order
    if not pegging.is_beyond_collar(order, reach):
        return False
    away = away_market.quote_for(market, order, reach) if order.attributes.route else 0
    return (away != 0 and pegging.is_beyond_collar(order, away)) or matching.can_take(market, piece, reach)


def resting_place(market: Market, piece: Piece, price: int) -> tuple[int, int]:
    """As `pricing.placement`, and one tick behind orders that are too small for an individual minimum."""
    order = piece.order
    ranked, shown = pricing.placement(market, piece, price)
    if order.attributes.minimum and order.attributes.individual_minimum:
        first = next(matching.reachable(market, piece, ranked), None)
        if first is not None and first.shares < order.minimum():
            return tick_behind(order.sign, first.price), 0
    return ranked, shown


def settle_price(market: Market, piece: Piece, price: int) -> bool:
    """Make a piece ready to post. False if its order had to be cancelled instead."""
    order = piece.order
    entering = order.attributes.post_only and piece.reference == order.reference and market.is_trading()
    if entering and post_only.cancel_rather_than_slide(
        market, order, price, pricing.locked_away(market, order, price)
    ):
        return False
    piece.is_reserve = reserve.needs_reserve(piece)
    ranked, shown = resting_place(market, piece, price)
    if not pricing.is_valid(shown or ranked):
        market.cancel(order, Cancel.REGULATORY, "there is no price left at which it may rest (Rule 610)")
        return False
    pricing.prepare(market, piece, ranked, shown)
    if order.attributes.display_size:
        reserve.note_posting(market, piece, price)
    return True


def post(market: Market, piece: Piece, by_age: bool = False, vacated: Piece | None = None) -> None:
    """The feed tells of a replace of `vacated` in one message, unless display or attribution changes."""
    order = piece.order
    if (
        vacated is not None
        and piece.shown_price
        and order.attributes.display is vacated.order.attributes.display
    ):
        market.side(order.sign).add(piece, by_age)
        market.feed.replaced(vacated, piece)
        return
    vacate(market, vacated)
    market.post(piece, Origin.ENTERED, by_age)
    if piece.is_reserve:
        reserve.after_fill(market, order)


def vacate(market: Market, vacated: Piece | None) -> None:
    """For the displayed piece of an order that has been replaced, which the feed still shows."""
    if vacated is not None:
        market.feed.deleted(vacated)


def rest(
    market: Market,
    piece: Piece,
    price: int,
    told: int,
    told_shown: int,
    *,
    by_age: bool = False,
    vacated: Piece | None = None,
) -> None:
    """Post a piece that wants `price`. Its owner knows of `told`, and of `told_shown` if that differs."""
    order = piece.order
    if not settle_price(market, piece, price):
        vacate(market, vacated)
        return
    shown = piece.shown_price or piece.price
    is_news = piece.price != told or shown != (told_shown or told)
    if is_news and told and not order.attributes.follows_peg():  # Rule 4702(a): a new price, a new timestamp
        piece.reference = market.day.new_reference()
    post(market, piece, by_age, vacated)
    if is_news:
        order.owner.repriced(piece, pricing.explain(market, piece))
    elif shown != order.limit:
        order.owner.noted(order, pricing.explain(market, piece))
    elif order.attributes.minimum and (why := no_trade_reasons.told(market, piece, "")):
        order.owner.noted(order, "it rests without trading: " + why)


def rests_in_halt(market: Market, piece: Piece) -> bool:
    """A limit order goes on the book and the feed at once (Equity Trader Alert 2016-1). Others are held."""
    order = piece.order
    attributes = order.attributes
    if not market.security.is_nasdaq_listed or attributes.cross is Cross.HALT:
        return False
    return not (piece.pegged or attributes.minimum or order.limit == MARKET)


def rest_in_halt(market: Market, piece: Piece, told: int, vacated: Piece | None = None) -> None:
    order = piece.order
    if rests_in_halt(market, piece):
        order.ensure_extras().in_halt = True
        rest(market, piece, pricing.working_price(market, order), told, 0, by_age=True, vacated=vacated)
        return
    vacate(market, vacated)
    park(market, piece, OffBook.AWAY if routing.leaves_at_once(market, order) else OffBook.HELD)


def park(market: Market, piece: Piece, kind: OffBook) -> None:
    """At its limit. Of the pegs, only a market peg and a Market Maker Peg have a price there for a cross."""
    order = piece.order
    attributes = order.attributes
    if kind is OffBook.AWAY:
        routing.leave(market, order)
        return
    price = any_price(order.sign) if order.limit == MARKET else order.limit
    is_priced = not piece.pegged or pegging.is_market_order(order) or attributes.cross is Cross.OPENING
    if attributes.peg is Peg.MARKET_MAKER:  # M7: it is set on entry
        pegged = market_maker_peg.price(market, order)
        price, is_priced = pegged or price, pegged != 0
    sits_out = kind is OffBook.HELD and cross_orders.is_for_open(market, order)
    piece.counted = piece.counted and is_priced and not sits_out
    market.park(piece, kind, price)


def hold_unpriced(market: Market, piece: Piece) -> None:
    order = piece.order
    market.park(piece, OffBook.UNPRICED, 1)
    market.start_following(piece)
    market.tasks.add(market.day.now + pegging.UNPRICED_WAIT, Job.CANCEL_UNPRICED, order, piece.reference)
    order.owner.noted(
        order, "held off the book for up to a second: there is nothing to peg to (Rule 4703(d))"
    )


def go_live(market: Market, piece: Piece, told: int, told_shown: int = 0, *, by_age: bool = False) -> None:
    """For a piece that is on no book. With a `told` of 0, its owner hears of any price at which it rests."""
    order = piece.order
    attributes = order.attributes
    price = pricing.working_price(market, order)
    if price == 0:
        _go_without_price(market, piece)
        return
    if not attributes.plain:
        pegging.meet_quote(market, order)
    if attributes.route and routing.has_turn(market, order, price):
        routing.work(market, piece, price)
    if piece.shares and not order.only_adds():
        sweep(market, piece, price)
    if piece.shares == 0:
        return
    if attributes.route:
        routing.leave_for_close(market, order)
    if attributes.peg is Peg.NONE or pegging.is_market_order(order):  # its sweep may have moved the quote
        price = pricing.working_price(market, order) or price
    if piece.shares:
        rest(market, piece, price, told, told_shown, by_age=by_age)
        market.review_due = market.review_due or piece.pegged


def _go_without_price(market: Market, piece: Piece) -> None:
    order = piece.order
    attributes = order.attributes
    if attributes.time_in_force is TimeInForce.IOC:
        market.cancel(order, Cancel.IOC, "there is nothing to peg to (Rule 4703(d))")
    elif attributes.peg is Peg.MARKET_MAKER:
        market_maker_peg.cancel_unfit(market, order)
    elif attributes.route and not (attributes.peg is Peg.MIDPOINT and market.is_crossed()):  # G14
        market.cancel(order, Cancel.SYSTEM, "it is routable, and has nothing to peg to (Rule 4703(d))")
    else:
        hold_unpriced(market, piece)
