"""Supplemental Orders (Rules 4702(b)(6) and 4757(a)(1)(D)). S1 to S5 are the clauses in our docs."""

from ..model.attributes import Attributes, Cross, Display, Melo, Peg, TimeInForce
from ..model.book import age
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import MARKET, within
from ..model.reasons import Cancel, Liquidity, Refusal, Reject
from ..model.schedule import Phase
from ..model.state import OffBook
from . import matching, self_match


def check(market: Market, order: Order) -> Refusal | None:
    """S1, S2, L4 and L6."""
    attributes, lot = order.attributes, order.security.round_lot
    if attributes.cross is not Cross.NONE:
        return _refusal(Reject.CROSS, "joins no cross, nor the ETC")
    if attributes.time_in_force is TimeInForce.IOC:
        return _refusal(Reject.CROSS, "cannot be IOC, or for a cross alone")
    if _has_another_attribute(attributes):
        return _refusal(Reject.CROSS, "can have no other attribute")
    if attributes.display is not Display.HIDDEN:
        return _refusal(Reject.DISPLAY, "must be non-displayed")
    if order.limit == MARKET:
        return _refusal(Reject.PRICE, "needs a limit price")
    if order.open < lot:
        return _refusal(Reject.QUANTITY, f"needs at least one round lot ({lot})")
    return (
        _refusal(Reject.CLOSED, "is taken only until the close")
        if market.phase is Phase.POST_MARKET
        else None
    )


def _refusal(kind: Reject, what: str) -> Refusal:
    return Refusal(kind, f"a Supplemental Order {what} (Rule 4702(b)(6))")


def _has_another_attribute(attributes: Attributes) -> bool:
    if attributes.peg is not Peg.NONE or attributes.melo is not Melo.NONE:
        return True
    if attributes.post_only or attributes.iso or attributes.trade_now or attributes.discretion:
        return True
    if attributes.route:
        return True
    return bool(
        attributes.minimum or attributes.display_size or attributes.display_range or attributes.peg_offset
    )


def meet(market: Market, taker: Piece, quote: int) -> None:
    """S3 to S5, for what is left of an order that is about to be routed to `quote`."""
    order, book = taker.order, market.off_books.get(OffBook.SUPPLEMENTAL)
    if book is None or market.phase is not Phase.MARKET_HOURS or quote != market.national(-order.sign):
        return
    other_side = market.national(order.sign)
    if other_side and within(order.sign, quote, other_side):  # the NBBO is locked or crossed
        return
    willing = book.side(-order.sign).pieces(quote)
    makers = sorted([piece for piece in willing if not self_match.applies(order, piece.order)], key=age)
    if sum([piece.shares for piece in makers]) < taker.shares:
        return
    for maker in makers:
        if taker.shares == 0:
            return
        maker.liquidity = Liquidity.SUPPLEMENTAL
        matching.fill(market, taker, maker, quote)
        cancel_odd_lot(market, maker.order)


def cancel_odd_lot(market: Market, order: Order) -> None:
    """S5, for any order whose size has fallen."""
    if order.attributes.supplemental and 0 < order.open < market.security.round_lot:
        why = "less than a round lot of a Supplemental Order is left (Rule 4702(b)(6))"
        market.cancel(order, Cancel.SYSTEM, why)
