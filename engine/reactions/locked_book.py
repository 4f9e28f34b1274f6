"""A lock does not outlive its cause (Rule 4757).

An incoming order can be kept from a resting one by an away quote, a crossed NBBO, a price band or the short
sale price test. When that ends, it takes what it would have taken. Post-Only orders, reserve orders and a
minimum lock the book by their own terms, and only Trade Now ends those locks.
"""

from ..continuous import matching, pricing
from ..model.book import age
from ..model.market import Market
from ..model.orders import Piece


def take(market: Market) -> bool:
    """Let one order take, if any can. What is left keeps its place."""
    causes = market.limits_on_trading()  # while they stay as they are, a long lock costs nothing
    if causes == market.locked_at:
        return False
    largest = {1: 0, -1: 0}  # of each side's older pieces, which spares most pieces a look at each of them
    for piece in sorted([*market.book.locked(1), *market.book.locked(-1)], key=age):
        order = piece.order
        largest[order.sign] = max(largest[order.sign], piece.shares)
        if order.attributes.post_only or order.attributes.display_size:
            continue
        if largest[-order.sign] < max(1, order.attributes.minimum):
            continue
        if order.attributes.recorded:
            if _takes_clients(market, piece):
                market.locked_at = []
                return True
            continue
        reach = pricing.resting_reach(market, piece)
        was_kept = any(_would_have_taken(piece, other) for other in matching.reachable(market, piece, reach))
        if was_kept and matching.can_take(market, piece, reach):
            order.owner.noted(order, "it takes an order that it could not reach when it came (Rule 4757)")
            matching.take(market, piece, reach)
            market.locked_at = []
            return True
    market.locked_at = causes
    return False


def _takes_clients(market: Market, piece: Piece) -> bool:
    """A recorded order that came in a halt, and that no cross has dealt with."""
    others, had = matching.reachable(market, piece, piece.price), piece.shares
    if any(not other.order.attributes.recorded and _would_have_taken(piece, other) for other in others):
        matching.take_from_clients(market, piece, piece.price, None)
    return piece.shares < had


def _would_have_taken(piece: Piece, other: Piece) -> bool:
    """Sizes only fall, so two that meet each other's whole minimum now did so when the later one came."""
    if other.reference > piece.reference:
        return False
    return piece.shares >= other.order.attributes.minimum and other.shares >= piece.order.attributes.minimum
