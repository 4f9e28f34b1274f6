"""Trade Now (Rule 4703(m), as amended by SR-NASDAQ-2024-014). T1 to T6 are the clauses in our docs.

T1, T2 and T3 are three ways to one state: a resting Trade Now order that could trade with what
locks or crosses it. So it is a standing condition (T4), tested after every change to the book.
"""

from dataclasses import replace

from .. import matching, pricing
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import within


def conform(order: Order, notes: list[str]) -> None:
    """T6."""
    if order.attributes.post_only:
        order.attributes = replace(order.attributes, trade_now=False)
        notes.append("Trade Now is off: Post-Only and Midpoint Peg Post-Only cannot carry it (Rule 4703(m))")


def fire(market: Market) -> bool:
    """Let one order take, if any can. It stays on the book, so what is left keeps its place (T5)."""
    bid, ask = market.book.bids.best, market.book.asks.best
    if bid is None or ask is None or bid.price < ask.price:
        return False
    buyer, seller = _first_able(market, 1, ask.price), _first_able(market, -1, bid.price)
    taker = buyer if seller is None or (buyer is not None and buyer.reference < seller.reference) else seller
    if taker is None:
        return False
    taker.order.owner.noted(taker.order, "Trade Now: it takes what locks or crosses it (Rule 4703(m))")
    matching.take(market, taker, pricing.resting_reach(market, taker))
    return True


def _first_able(market: Market, sign: int, contra: int) -> Piece | None:
    side = market.side(sign)
    piece = side.first()
    while piece is not None and within(sign, contra, piece.price):
        # It acts at a hidden price only, and a reserve order's displayed piece never takes.
        armed = (
            piece.order.attributes.trade_now
            and piece.shown_price != piece.price
            and piece.order.piece is piece
        )
        if armed and matching.can_take(market, piece, pricing.resting_reach(market, piece)):
            return piece
        piece = side.after(piece)
    return None
