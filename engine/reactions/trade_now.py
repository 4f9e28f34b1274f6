"""Trade Now (Rule 4703(m), as amended by SR-NASDAQ-2024-014). T1 to T6 are the clauses in our docs.

T1, T2 and T3 are the only triggers. They are a standing condition (T4), tested after each change to the book.
"""

from dataclasses import replace

from ..continuous import matching, pricing
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import within
from ..model.schedule import Phase


def conform(order: Order, notes: list[str]) -> None:
    """T6."""
    if order.attributes.post_only:
        order.attributes = replace(order.attributes, trade_now=False)
        notes.append("Trade Now is off: Post-Only and Midpoint Peg Post-Only cannot carry it (Rule 4703(m))")


def fire(market: Market) -> bool:
    """Let one order take, if any can. It stays on the book, so what is left keeps its place (T5)."""
    limits = [*market.limits_on_trading(), market.phase is Phase.MARKET_HOURS]  # when the bands apply
    if limits == market.trade_now_idle_at and not market.book.has_lock_changed():  # so none can, still
        return False
    buyer, seller = _first_able(market, 1), _first_able(market, -1)
    taker = buyer if seller is None or (buyer is not None and buyer.reference < seller.reference) else seller
    if taker is None:
        market.trade_now_idle_at = limits
        market.book.watch_lock()
        return False
    taker.order.owner.noted(taker.order, "Trade Now: it takes what locks or crosses it (Rule 4703(m))")
    matching.take(market, taker, pricing.resting_reach(market, taker))
    return True


def _first_able(market: Market, sign: int) -> Piece | None:
    for piece in market.book.locked(sign):
        if _is_armed(piece):
            reach = pricing.resting_reach(market, piece)
            triggered = any(_triggers(piece, contra) for contra in matching.reachable(market, piece, reach))
            if triggered and matching.can_take(market, piece, reach):
                return piece
    return None


def _is_armed(piece: Piece) -> bool:
    """It acts at a hidden price only, and of a reserve order only the reserve does."""
    attributes = piece.order.attributes
    if not attributes.trade_now or piece.shown_price == piece.price:
        return False
    return piece.is_reserve or attributes.display_size == 0


def _triggers(piece: Piece, contra: Piece) -> bool:
    theirs = contra.order.attributes
    if piece.order.attributes.minimum or theirs.minimum:  # T2, T3
        return True
    if contra.shown_price:  # T1
        return within(piece.order.sign, contra.shown_price, piece.price)
    return theirs.is_midpoint_post_only()
