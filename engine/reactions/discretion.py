"""Discretion (Rule 4703(g)). D1 to D9 are the clauses in our docs. `pricing.py` has the range's end, and D5.

An order posts first (D2). Its range is a standing condition, tested after each change to the book.
"""

from ..continuous import matching, pricing, routing
from ..model.attributes import Cross, Melo, Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import MARKET, MAX_PRICE, beyond, capped, dollars, on_tick, within
from ..model.ranges import Group, timestamp
from ..model.reasons import Refusal, Reject
from ..model.routes import is_reactive
from ..model.schedule import Phase
from ..rules import away_market
from . import repricing


def check(market: Market, order: Order) -> Refusal | None:
    """D1 and D7."""
    attributes = order.attributes
    top, peg = attributes.discretion, attributes.discretion_peg
    barred = _never_has_it(order)
    if barred:
        return Refusal(Reject.DISCRETION, f"{barred} cannot have Discretion (Rule 4703(g))")
    if attributes.discretion_offset and peg is not Peg.PRIMARY and peg is not Peg.MARKET:
        return Refusal(Reject.PEG, "a range's offset goes with a primary or a market peg only (Rule 4703(g))")
    if peg is Peg.MARKET_MAKER:
        return Refusal(Reject.PEG, "a range cannot be a Market Maker Peg (Rule 4703(g))")
    if peg is not Peg.NONE and market.phase is not Phase.MARKET_HOURS:
        return Refusal(Reject.PEG_HOURS, "a pegged range is taken in Market Hours only (Rule 4703(d))")
    if top == MARKET and peg is not Peg.NONE:
        return None
    if not (1 <= top <= MAX_PRICE and on_tick(top)):
        why = "is missing" if top == MARKET else f"of {dollars(top)} is not a valid price"
        return Refusal(Reject.PRICE, f"its discretionary price {why} (Rule 4703(g))")
    if order.limit != MARKET and beyond(order.sign, order.limit, top):
        why = f"its discretionary price of {dollars(top)} falls short of its price (Rule 4703(g))"
        return Refusal(Reject.DISCRETION, why)
    return None


def _never_has_it(order: Order) -> str:
    attributes = order.attributes
    if attributes.post_only:
        return "a Post-Only order"
    if attributes.melo is not Melo.NONE:
        return "an M-ELO"
    if order.limit == MARKET and attributes.peg is Peg.NONE:
        return "a market order"
    for_cross_alone = attributes.cross is not Cross.NONE and attributes.time_in_force is TimeInForce.IOC
    if for_cross_alone or attributes.cross is Cross.ETC or attributes.imbalance_only:
        return "an order for a cross or the ETC alone"
    return ""


def use(market: Market) -> bool:
    """Let one order use its range, if any can. Of a buy and a sell that both can, the older does."""
    able = [order for order in (_first_able(market, 1), _first_able(market, -1)) if order is not None]
    if not able:
        return False
    order = min(able, key=timestamp)
    reach = _reach(market, order)
    piece = _taker(market, order, reach)
    if piece is not None:
        _take(market, piece, _reach_here(market, order, reach))
    else:  # D7
        routing.send(market, order, _away_quote(market, order, reach), displayed_only=True)
    return True


def _first_able(market: Market, sign: int) -> Order | None:
    """D6: by discretionary price, then time."""
    reaching: dict[int, list[Group]] = {}
    for group in market.ranges.values():
        sample = group.any_order()
        top = pricing.discretionary_price(market, sample) if sample.sign == sign else 0
        if top and _reaches(market, sample, top):
            reaching.setdefault(top, []).append(group)
    for top in sorted(reaching, reverse=sign > 0):
        firsts = [_oldest_able(market, group) for group in reaching[top]]
        able = [order for order in firsts if order is not None]
        if able:
            return min(able, key=timestamp)
    return None


def _reaches(market: Market, order: Order, top: int) -> bool:
    """By price alone, which holds for all of its group."""
    sign = order.sign
    best, away = market.side(-sign).best, market.away(-sign)
    if away and is_reactive(order.attributes.route) and within(sign, away, top):
        return True
    return best is not None and within(sign, best.price, capped(sign, top, market.protected(-sign)))


def _oldest_able(market: Market, group: Group) -> Order | None:
    for order in group.oldest_first():
        reach = _reach(market, order)
        if _taker(market, order, reach) is not None or _away_quote(market, order, reach):
            return order
    return None


def _reach(market: Market, order: Order) -> int:
    top = pricing.restrained(market, order, pricing.discretionary_price(market, order))
    return pricing.collared(order, top)


def _reach_here(market: Market, order: Order, reach: int) -> int:
    """D3: never through the away quote. One that can be routed there goes first at any hour."""
    return capped(order.sign, reach, _away_quote(market, order, reach) or market.protected(-order.sign))


def _posted(market: Market, order: Order) -> list[Piece]:
    """D8: the reserve first."""
    return [piece for piece in order.pieces() if market.is_booked(piece)]


def _taker(market: Market, order: Order, reach: int) -> Piece | None:
    here = _reach_here(market, order, reach)
    return next((piece for piece in _posted(market, order) if matching.can_take(market, piece, here)), None)


def _away_quote(market: Market, order: Order, reach: int) -> int:
    may_route = (
        routing.routes_again(market, order) and order.away() is None and len(_posted(market, order)) != 0
    )
    return away_market.fill_price(market, order, reach) if may_route else 0


def _take(market: Market, piece: Piece, reach: int) -> None:
    """D3: it takes from its place on the book, so what is left keeps that place."""
    order = piece.order
    size = 0
    for maker in matching.reachable(market, piece, reach):
        size = min(piece.shares, size + maker.shares)
        if size == piece.shares:
            break
    executed = order.executed
    order.owner.noted(order, f"Discretion: an IOC for {size:,} goes up to {dollars(reach)} (Rule 4703(g))")
    matching.take(market, piece, reach)
    if order.executed - executed < size and order.open and order.away() is None:  # D4
        order.owner.noted(order, "that IOC was not filled in full, so it gets a new timestamp (Rule 4703(g))")
        repricing.move(market, market.gather(order))
