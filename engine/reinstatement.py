"""Putting back an order that its owner was told is open, when a stored day has been run again otherwise."""

from dataclasses import replace
from typing import Final

from . import entry
from .checks import is_after_close
from .continuous import posting, pricing, reserve
from .model.attributes import Cross, Peg, TimeInForce
from .model.market import Market
from .model.orders import Extras, Order, Piece
from .model.prices import MARKET, beyond, capped
from .model.reasons import Cancel
from .model.routes import STRATEGIES
from .model.schedule import Phase
from .reactions import routed_shares
from .rules import cross_orders, extended_trading_close

LOST: Final = "the venue was restarted under other rules, and could not restore it"


def reinstate(market: Market, order: Order, furthest: int, *, is_shown_there: bool = False) -> None:
    """It takes its place by its reference, and trades with nothing. If it has no place, it is cancelled.

    It rests no further than `furthest`, unless that is 0. If the feed shows it there, or at its limit, an
    away quote that locks it came later, and does not move it.
    """
    was, extras = order.ensure_extras(), Extras()
    extras.expires, extras.collar, extras.cancel_pending = was.expires, was.collar, was.cancel_pending
    extras.entered_limit, extras.has_routed, extras.has_pegged = was.entered_limit, True, was.has_pegged
    extras.owed_cancel, extras.owed_why, extras.owed_size = was.owed_cancel, was.owed_why, was.owed_size
    order.extras = extras
    piece = order.piece = Piece(order, order.open, order.reference)
    if market.phase is not Phase.CLOSED and _place(market, piece, furthest, is_shown_there):
        entry.enlist(market, order)
        routed_shares.pay_cancel(market, order)
    else:
        market.cancel(order, Cancel.SYSTEM, LOST)


def cut_back(market: Market, order: Order, size: int) -> None:
    """To the open size that its owner was told. Another market can then fill no more than that."""
    market.reduce(order, order.open - size)
    if order.routed():
        away = order.away()
        order.ensure_extras().routed = 0 if away is None else min(order.routed(), away.shares)


def _place(market: Market, piece: Piece, furthest: int, is_shown_there: bool) -> bool:
    order = piece.order
    cross = order.attributes.cross
    past = cross_orders.is_past(market, cross)
    if cross is Cross.ETC or (past and cross is Cross.CLOSING and not cross_orders.outlives_close(order)):
        if market.etc.running:
            extended_trading_close.join(market, piece)
        return market.etc.running
    if past:
        order.attributes = replace(order.attributes, cross=Cross.NONE)
    off_book = entry.off_book_for(market, order)
    if is_after_close(market, order):
        return False
    if off_book is None and order.attributes.route and STRATEGIES[order.attributes.route].stays:
        return False  # G8: it never rests here
    if off_book is not None:
        posting.park(market, piece, off_book)
    elif not market.is_trading():
        posting.rest_in_halt(market, piece, furthest or order.limit)
    else:
        price = pricing.working_price(market, order)
        if price == MARKET or order.attributes.time_in_force is TimeInForce.IOC:
            return False
        if price == 0:
            posting.hold_unpriced(market, piece)
        elif is_shown_there and _may_show(market, order, furthest or order.limit):
            pricing.prepare(market, piece, furthest or order.limit, furthest or order.limit)
            posting.post(market, piece, by_age=True)
        elif posting.settle_price(market, piece, capped(order.sign, price, furthest)):
            posting.post(market, piece, by_age=True)
    reserve.replenish_due(market)
    return True


def _may_show(market: Market, order: Order, price: int) -> bool:
    attributes, contra = order.attributes, market.side(-order.sign).quote(1)
    is_whole = attributes.is_displayed() and attributes.display_size == 0 and attributes.peg is Peg.NONE
    return is_whole and (contra == 0 or beyond(order.sign, contra, price))
