"""FLITE changes an order's time in force, its minimum and Trade Now in place, where that is possible."""

from dataclasses import replace

from ....engine import entry
from ....engine.model.attributes import Attributes, Display, TimeInForce
from ....engine.model.market import Market
from ....engine.model.orders import Order, Piece
from ....engine.model.prices import within
from ....engine.model.schedule import Phase


def can_amend(market: Market, order: Order, was: Attributes, wanted: Attributes) -> bool:
    """`was` and `wanted` are the terms that the client asked for. Else the order must come in again."""
    same_time = (was.time_in_force, was.lifetime_ns, was.cross) == (
        wanted.time_in_force,
        wanted.lifetime_ns,
        wanted.cross,
    )
    if same_time and was.minimum == wanted.minimum:
        return True
    piece = order.piece
    if piece is None or not market.is_booked(piece):
        return False
    if not market.is_trading() or was.cross is not wanted.cross:
        return False
    return (same_time or _can_retime(market, was, wanted)) and (
        was.minimum == wanted.minimum or _can_change_minimum(market, piece)
    )


def _can_retime(market: Market, was: Attributes, wanted: Attributes) -> bool:
    """Not if it would have to leave the book now, nor while an expiry is planned."""
    if wanted.time_in_force is TimeInForce.DAY and market.phase is not Phase.MARKET_HOURS:
        return False
    return wanted.time_in_force is not TimeInForce.IOC and was.time_in_force is not TimeInForce.TIMED


def _can_change_minimum(market: Market, piece: Piece) -> bool:
    """Not if it would be made an IOC by it, or could then trade."""
    order = piece.order
    contra = market.side(-order.sign).best
    is_locked = contra is not None and within(order.sign, contra.price, piece.price)
    return order.attributes.display is Display.HIDDEN and order not in market.melo_orders and not is_locked


def amend(market: Market, order: Order, was: Attributes, wanted: Attributes) -> None:
    """The engine's next command applies whatever rule this sets off."""
    before, piece = order.attributes, order.piece
    order.attributes = replace(before, source=wanted.source, minimum=wanted.minimum)
    if wanted.minimum != was.minimum and piece is not None and piece.level is not None:
        side = piece.level.side
        side.remove(piece, piece.level)
        piece.counted = wanted.minimum == 0 and not before.post_only  # in a cross (Rule 4703(e))
        side.add(piece, by_age=True)
    is_retimed = wanted.time_in_force is not was.time_in_force
    if is_retimed:
        order.attributes = replace(
            order.attributes, time_in_force=wanted.time_in_force, lifetime_ns=wanted.lifetime_ns
        )
        order.ensure_extras().expires = market.day.now + wanted.lifetime_ns if wanted.lifetime_ns else 0
    if wanted.trade_now and not was.trade_now:
        order.attributes = replace(order.attributes, trade_now=True)
        market.trade_now_idle_at = []
    if is_retimed or order.attributes.trade_now != before.trade_now:
        entry.enlist(market, order)
