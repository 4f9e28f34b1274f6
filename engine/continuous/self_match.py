"""Self-match prevention, or anti-internalization (Rule 4757(a)(4))."""

from ..model.attributes import Attributes, Prevention, PreventionLevel
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.reasons import Cancel, Liquidity
from . import reserve


def applies(taker: Order, maker: Order) -> bool:
    """Both must ask for it, at one level and in one group. The taker's strategy governs."""
    one, other = taker.attributes, maker.attributes
    if one.prevention is Prevention.NONE or one.prevention is Prevention.USE_REMOVER:
        return False
    if other.prevention is Prevention.NONE or one.prevention_group != other.prevention_group:
        return False
    if one.prevention_level is PreventionLevel.ANY:
        return _are_one_party(one, other, other.prevention_level)
    return other.prevention_level in (one.prevention_level, PreventionLevel.ANY) and _are_one_party(
        one, other, one.prevention_level
    )


def _are_one_party(one: Attributes, other: Attributes, level: PreventionLevel) -> bool:
    if one.firm == other.firm:
        return True
    organization = one.organization != "" and one.organization == other.organization
    affiliate = one.affiliate != "" and one.affiliate == other.affiliate
    if level is PreventionLevel.ANY:
        return organization or affiliate
    return (
        organization
        if level is PreventionLevel.ORGANIZATION
        else level is PreventionLevel.AFFILIATE and affiliate
    )


def _is_older(taker: Piece, maker: Piece) -> bool:
    """An order that takes from its place on the book, as with Trade Now, can be the older of the two."""
    return taker.level is not None and taker.reference < maker.reference


def spares_taker(taker: Piece, maker: Piece) -> bool:
    spared = Prevention.CANCEL_NEWEST if _is_older(taker, maker) else Prevention.CANCEL_OLDEST
    return taker.order.attributes.prevention is spared


def prevent(
    market: Market, taker: Piece, maker: Piece, price: int, removed: Liquidity, added: Liquidity
) -> None:
    """A decrement is of the piece that was met."""
    strategy = taker.order.attributes.prevention
    overlap = min(taker.shares, maker.shares)
    taker_is_older = _is_older(taker, maker)
    for piece, flag, older in ((maker, added, not taker_is_older), (taker, removed, taker_is_older)):
        order = piece.order
        if strategy is Prevention.DECREMENT or strategy is Prevention.DECREMENT_QUIETLY:
            shares = overlap
            market.trim(piece, shares)
            reserve.after_fill(market, order)
        elif older == (strategy is Prevention.CANCEL_OLDEST):
            shares = order.open - order.routed()
            market.reduce(order, shares)
        else:
            continue
        order.prevented += shares
        order.owner.prevented(order, shares, overlap, price, flag, strategy)
        if order.routed() and strategy in (Prevention.CANCEL_OLDEST, Prevention.CANCEL_NEWEST):
            market.cancel(order, Cancel.SELF_MATCH, "the rest of it met its own party (Rule 4757(a)(4))")
