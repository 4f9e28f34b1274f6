"""The way of an accepted order: acknowledge it, then send it to the book or to wait for its turn."""

from typing import Final

from .checks import is_after_close
from .continuous import matching, no_trade_reasons, posting, pricing, reserve, routing, supplemental
from .continuous.acknowledgement import acknowledge, after_sweep
from .model import ranges
from .model.attributes import Cross, Melo, Peg, TimeInForce
from .model.events import OrderState
from .model.market import Market
from .model.orders import Order, Piece
from .model.reasons import Cancel
from .model.schedule import Phase
from .model.state import OffBook
from .model.tasks import Job
from .reactions import melo
from .rules import cross_orders, extended_trading_close, market_maker_peg, pegging, short_sale

_FOR_OPEN: Final = (OffBook.ON_OPEN, OffBook.OPEN_IMBALANCE)


def admit(market: Market, order: Order, previous: Order | None) -> None:
    """`previous` is the open order that this one replaces."""
    attributes = order.attributes
    order.reference = market.day.new_reference()
    piece = order.piece = Piece(order, order.open, order.reference)
    vacated = None if previous is None else _withdraw(market, previous)
    off_book = off_book_for(market, order)
    if attributes.iso and off_book is None:
        short_sale.conform_iso(market, order)
    book_is_open = market.is_trading() and not is_after_close(market, order)
    if off_book is None and order.open and book_is_open:
        _enter_book(market, piece, previous, vacated)
    else:
        _enter_off_book(market, piece, previous, off_book, vacated)
    if attributes.time_in_force is TimeInForce.TIMED:
        order.ensure_extras().expires = market.day.now + attributes.lifetime_ns
    elif attributes.plain:
        return
    enlist(market, order)


def enlist(market: Market, order: Order) -> None:
    """With the rules that act on an order later: its expiry, the holding period, Trade Now and the like."""
    attributes = order.attributes
    if order.open and attributes.time_in_force is TimeInForce.TIMED:
        market.tasks.add(max(market.day.now, order.ensure_extras().expires), Job.EXPIRE, order)
    if order.open and melo.takes_part(order):
        melo.join(market, order)
    if attributes.trade_now:
        market.has_trade_now = True
    if attributes.is_midpoint_post_only():
        market.has_midpoint_post_only = True
    if order.open and attributes.route:
        routing.enlist(market, order)
    if order.open and attributes.discretion:
        ranges.watch(market.ranges, order)
    if order.open and attributes.peg is Peg.MARKET_MAKER:
        market_maker_peg.enlist(market, order)
    supplemental.cancel_odd_lot(market, order)  # a replacement's earlier fills count against it


def _withdraw(market: Market, previous: Order) -> Piece | None:
    """Finish a replaced order. If it was one displayed piece, the feed is not told yet: that is returned."""
    piece = previous.piece
    if piece is None or piece.shown_price == 0 or piece.shares != previous.open:
        market.reduce(previous, previous.open)
        return None
    market.consume(piece, piece.shares)
    return piece


def off_book_for(market: Market, order: Order) -> OffBook | None:
    attributes = order.attributes
    if attributes.plain and market.phase is not Phase.PRE_MARKET:
        return None
    cross = attributes.cross
    if attributes.route and routing.leaves_at_once(market, order):
        return OffBook.AWAY
    if cross is Cross.NONE:
        if attributes.melo is not Melo.NONE:
            return OffBook.MELO
        if attributes.supplemental:
            return OffBook.SUPPLEMENTAL
        if market.phase is Phase.PRE_MARKET and attributes.waits_for_open():
            return cross_orders.opening_book(market, order)
        return OffBook.ASLEEP if attributes.route and routing.is_asleep(market, order) else None
    if cross is Cross.CLOSING:
        return cross_orders.closing_book(order)
    if cross is Cross.OPENING:
        return cross_orders.opening_book(market, order)
    return OffBook.ETC if cross is Cross.ETC else OffBook.HELD


def _accept_dead(market: Market, order: Order, previous: Order | None, why: str) -> None:
    assert order.piece is not None
    order.owner.accepted(order, previous, order.limit, OrderState.DEAD)
    market.consume(order.piece, order.open)
    order.owner.noted(order, "accepted dead: " + why)


def _enter_book(market: Market, piece: Piece, previous: Order | None, vacated: Piece | None) -> None:
    order = piece.order
    attributes = order.attributes
    if not attributes.plain:
        pegging.meet_quote(market, order)
    price = pricing.working_price(market, order)
    unpriced = price == 0
    if not attributes.plain and attributes.route and not unpriced and _may_leave(market, order, price):
        posting.vacate(market, vacated)
        order.owner.accepted(order, previous, order.limit, OrderState.LIVE)
        posting.go_live(market, piece, order.limit)
        return
    marketable = not unpriced and matching.can_take(market, piece, pricing.reach(market, order, price))
    if attributes.time_in_force is TimeInForce.IOC and not marketable:
        posting.vacate(market, vacated)
        _accept_dead(
            market, order, previous, no_trade_reasons.told(market, piece, "nothing to trade with (IOC)")
        )
        if not unpriced:
            posting.cancel_fixed_midpoints(market, piece, price)
    elif marketable or unpriced:
        posting.vacate(market, vacated)
        ranked, shown = (order.limit, 0) if unpriced else after_sweep(market, piece, price)
        ranked, shown = acknowledge(order, previous, ranked, shown)
        posting.go_live(market, piece, ranked, shown)
    elif not _rest_at_limit(market, piece, previous, vacated, price):
        _rest_as_told(market, piece, previous, vacated, price)


def _may_leave(market: Market, order: Order, price: int) -> bool:
    return routing.has_turn(market, order, price) or routing.is_due_for_close(market, order)


def _rest_at_limit(
    market: Market, piece: Piece, previous: Order | None, vacated: Piece | None, price: int
) -> bool:
    """Most orders go straight onto the book. False, with nothing done, if a rule may have a say."""
    order = piece.order
    if not order.attributes.plain or market.followers:
        return False
    ranked, shown = pricing.placement(market, piece, price)
    if ranked != order.limit or shown not in (0, ranked):
        return False
    order.owner.accepted(order, previous, ranked, OrderState.LIVE)
    pricing.prepare(market, piece, ranked, shown)
    posting.post(market, piece, vacated=vacated)
    return True


def _rest_as_told(
    market: Market, piece: Piece, previous: Order | None, vacated: Piece | None, price: int
) -> None:
    """An order that cannot trade is acknowledged with the price at which it will rest."""
    order = piece.order
    piece.is_reserve = reserve.needs_reserve(piece)
    ranked, shown = posting.resting_place(market, piece, price)
    ranked, shown = acknowledge(order, previous, ranked, shown)
    posting.sweep(market, piece, price)
    if order.open:
        posting.rest(market, piece, price, ranked, shown, vacated=vacated)
    else:
        posting.vacate(market, vacated)


def _enter_off_book(
    market: Market, piece: Piece, previous: Order | None, off_book: OffBook | None, vacated: Piece | None
) -> None:
    order = piece.order
    time_in_force = order.attributes.time_in_force
    if order.open and off_book is None and not is_after_close(market, order):
        price = pricing.working_price(market, order) if posting.rests_in_halt(market, piece) else order.limit
        order.owner.accepted(order, previous, price, OrderState.LIVE)
        order.owner.noted(order, "it cannot trade until the halt ends (Rule 4753)")
        posting.rest_in_halt(market, piece, price, vacated)
        return
    posting.vacate(market, vacated)
    if order.open == 0:
        _accept_dead(market, order, previous, "the chain has already executed its new quantity")
    elif (
        time_in_force is TimeInForce.IOC
        and off_book is OffBook.MELO
        and not melo.is_marketable(market, order)
    ):
        _accept_dead(
            market, order, previous, "an IOC M-ELO needs a midpoint within its limit (Rule 4702(b)(14))"
        )
    elif off_book is OffBook.ETC:
        order.reprice(market.crosses.official_close)
        order.owner.accepted(order, previous, order.limit, OrderState.LIVE)
        extended_trading_close.join(market, piece)
        if market.etc.suspension:
            order.owner.noted(order, f"ETC matching is suspended: {market.etc.suspension} (Rule 4755(b))")
    else:
        order.owner.accepted(order, previous, order.limit, OrderState.LIVE)
        if off_book is None or is_after_close(market, order):  # an earlier release accepted it
            market.cancel(
                order, Cancel.CLOSED, "a Market Hours order came after the Closing Cross (Rule 4703(a))"
            )
        else:
            posting.park(market, piece, off_book)
            unflagged = off_book in _FOR_OPEN and order.attributes.cross is Cross.NONE
            if off_book is OffBook.HELD or unflagged:
                order.owner.noted(order, "it waits off the book until the symbol opens (Rules 4752, 4753)")
