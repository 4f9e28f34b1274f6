"""Allocating and printing a cross (Rule 4754(b)(3), as amended by SR-NASDAQ-2023-024)."""

from typing import Final

from mypy_extensions import mypyc_attr

from ..continuous import matching, posting, pricing, reserve, routing
from ..continuous.last_sale import record_sale
from ..model.attributes import Cross, Display, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import MARKET, any_price, beyond, shifted
from ..model.reasons import Liquidity
from ..model.state import OffBook
from ..reactions import repricing, routed_shares
from ..rules import cross_orders, short_sale
from .interest import Interest, Role
from .price import Clearing

_FLAGS: Final = {
    Cross.OPENING: (Liquidity.OPENING, Liquidity.OPENING_IMBALANCE_ONLY),
    Cross.CLOSING: (Liquidity.CLOSING, Liquidity.CLOSING_IMBALANCE_ONLY),
    Cross.HALT: (Liquidity.HALT, Liquidity.HALT),
}


@mypyc_attr(acyclic=True)  # a large cross makes many, and the collector need not visit them
class Claim:
    """`size` shares of a piece, which rank as one."""

    def __init__(self, piece: Piece, size: int, role: Role, price: int, rank: int) -> None:
        self.piece = piece
        self.size = size
        self.role = role
        self.price = price
        self.shares = 0  # allocated
        self.priority = rank << 64 | piece.reference


def _rank(interest: Interest, piece: Piece, price: int, hidden: bool) -> int:
    """The lower goes first. An order that a Post-Only locks is ahead of all at its deemed price."""
    sign = piece.order.sign
    if price == any_price(sign):
        return 0
    worse = 2 * (MARKET - price if sign > 0 else price) - (piece in interest.locked)
    if not interest.market.is_trading():  # as on the continuous book: price, display, time
        return (1 << 34) + 2 * worse + hidden
    return ((2 if hidden else 1) << 34) + worse  # the displayed by price and time; then the hidden likewise


def _parts(market: Market, piece: Piece, role: Role) -> list[tuple[int, bool]]:
    """Sizes, and whether each is hidden. An order that waits off the book counts as it would rest."""
    order = piece.order
    if market.is_booked(piece):
        is_ioc = order.attributes.time_in_force is TimeInForce.IOC  # Rule 4753(b)(3)
        return [(piece.shares, piece.shown_price != piece.price and not is_ioc)]
    if role is Role.IMBALANCE_ONLY or cross_orders.is_for_cross_alone(order):
        return [(piece.shares, False)]
    shown = order.attributes.display_size
    if 0 < shown < piece.shares:
        return [(shown, False), (piece.shares - shown, True)]
    return [(piece.shares, order.attributes.display is Display.HIDDEN)]


def _priority(claim: Claim) -> int:
    return claim.priority


def execute(market: Market, cross: Cross, interest: Interest, clearing: Clearing) -> int:
    """Trade `clearing.shares`, which may be 0, and print the cross. Returns its price, or 0."""
    first = market.day.last_match + 1
    price = 0
    if clearing.shares:
        buys, sells = _allocate(interest, clearing)
        price = _adjusted(interest, clearing.price, buys, sells)
        _pair(market, cross, buys, sells, price)
    bulk = market.day.new_match()
    market.feed.crossed(market.security, cross, clearing.shares, price, bulk)
    if price:
        market.crosses.first_matches.append(first)
        market.crosses.bulk_matches.append(bulk)
        record_sale(market, price, clearing.shares)
    return price


def _allocate(interest: Interest, clearing: Clearing) -> tuple[list[Claim], list[Claim]]:
    sides: list[list[Claim]] = []
    for sign in (1, -1):
        claims: list[Claim] = []
        for piece, role, own in interest.eligible(sign, clearing.price):
            at_cross = role is Role.IMBALANCE_ONLY and not interest.market.is_trading()  # 4754(b)(6)(G)
            for size, hidden in _parts(interest.market, piece, role):
                rank = _rank(interest, piece, clearing.price if at_cross else own, hidden)
                claims.append(Claim(piece, size, role, own, rank))
        sides.append(sorted(claims, key=_priority))
    buys, sells = sides
    # Imbalance-only orders trade with on-cross orders alone, so those must be filled at least that far.
    needed = _share_out(buys, clearing.shares, _on_cross(sells), 0)
    needed = _share_out(sells, clearing.shares, _on_cross(buys), needed)
    if needed:
        _share_out(buys, clearing.shares, _on_cross(sells), needed)
    return [claim for claim in buys if claim.shares], [claim for claim in sells if claim.shares]


def _on_cross(claims: list[Claim]) -> int:
    return sum([claim.size for claim in claims if claim.role is Role.ON_CROSS])


def _share_out(claims: list[Claim], shares: int, imbalance_only_cap: int, on_cross_floor: int) -> int:
    """Fill in priority. Returns the shares that went to imbalance-only orders."""
    shares -= on_cross_floor
    cap = imbalance_only_cap
    for claim in claims:
        claim.shares = min(claim.size, on_cross_floor) if claim.role is Role.ON_CROSS else 0
        on_cross_floor -= claim.shares
        more = min(claim.size - claim.shares, shares)
        if claim.role is Role.IMBALANCE_ONLY:
            more = min(more, cap)
            cap -= more
        claim.shares += more
        shares -= more
    assert shares == 0
    return imbalance_only_cap - cap


def _adjusted(interest: Interest, price: int, buys: list[Claim], sells: list[Claim]) -> int:
    """Step F: if an order that a Post-Only locks is part filled at its deemed price, the cross moves to its
    ranked price, provided that breaks no one's limit.
    """
    for claims in (buys, sells):
        last = claims[-1]
        piece = last.piece
        if last.price == price and last.shares < piece.shares and piece in interest.locked:
            sign = piece.order.sign
            if not any(beyond(sign, piece.price, claim.price) for claim in claims[:-1]):
                return piece.price
    return price


def _pair(market: Market, cross: Cross, buys: list[Claim], sells: list[Claim], price: int) -> None:
    if any(claim.role is Role.IMBALANCE_ONLY for claim in buys + sells):
        # Line each side's imbalance-only orders up against the other side's on-cross orders.
        roles = (Role.IMBALANCE_ONLY, Role.BOOK, Role.ON_CROSS)
        buys = [claim for role in roles for claim in buys if claim.role is role]
        sells = [claim for role in roles[::-1] for claim in sells if claim.role is role]
    usual, imbalance_only = _FLAGS[cross]
    next_sell = 0
    for buy in buys:
        while buy.shares:
            sell = sells[next_sell]
            shares = min(buy.shares, sell.shares)
            match = market.day.new_match()
            for claim in (buy, sell):
                piece = claim.piece
                claim.shares -= shares
                flag = imbalance_only if piece.order.attributes.imbalance_only else usual
                market.execute(piece, shares, price, flag, match)
                if piece.shown_price:
                    market.feed.executed(piece, shares, price, match, in_cross=True)
            if sell.shares == 0:
                next_sell += 1


def resume_book(market: Market, waiting: list[Piece], *, traded: bool) -> None:
    """After a cross: uncross the book, refresh reserves, and let the orders that live on in, oldest first."""
    if market.data.price_test_due:
        short_sale.set_price_test(market, 1)
    _meet_market(market)
    if traded:
        _uncross(market, 1)
        _uncross(market, -1)
    for piece in market.book.by_age():
        reserve.after_fill(market, piece.order)
    for piece in waiting:
        reserve.replenish_due(market)
        extras = piece.order.extras
        if piece.shares and extras is not None and extras.change_pending:
            market.lift(piece)
            posting.park(market, piece, OffBook.HELD)
        elif piece.shares:
            _let_in(market, piece)
    market.review_due = True
    for sign in (1, -1):  # nothing was routed in a halt
        routed_shares.away_moved(market, sign)


def _let_in(market: Market, piece: Piece) -> None:
    _end_wait(market, piece)
    short_sale.conform_iso(market, piece.order)
    posting.go_live(market, piece, piece.order.limit, by_age=True)


def release(market: Market, order: Order) -> None:
    """Rule 4752(a)(10): it has kept off the book after the open, until its owner's changes were made."""
    order.ensure_extras().change_pending = False
    if order.piece is not None and market.is_trading() and market.is_in(order, OffBook.HELD):
        _let_in(market, order.piece)


def wait_out_halt(market: Market, waiting: list[Piece]) -> None:
    """For orders that would have gone live after the open or the close, had the symbol been trading."""
    for piece in waiting:
        if piece.shares:
            _end_wait(market, piece)
            posting.rest_in_halt(market, piece, piece.order.limit)
            reserve.replenish_due(market)


def _end_wait(market: Market, piece: Piece) -> None:
    """`posting.park` may have kept it out of crosses while it waited."""
    market.lift(piece)
    piece.counted = piece.order.attributes.minimum == 0


def _meet_market(market: Market) -> None:
    """Orders that came in a halt stay as they are, unless they could not have rested so in a live market.

    The newest leave first, so that of two that still cross, the older stays and the newer takes it.
    """
    passed = repricing.lift_beyond_bands(market)
    came = [piece for piece in market.book.by_age() if piece.order.came_in_halt()]
    movers: list[Piece] = []
    for piece in came[::-1]:
        order = piece.order
        order.ensure_extras().in_halt = False
        price = pricing.working_price(market, order)
        routes = order.attributes.route != "" and routing.has_turn(market, order, price)
        takes = posting.would_take(market, piece, price)
        if routes or takes or pricing.placement(market, piece, price) != (piece.price, piece.shown_price):
            market.lift(piece)
            movers.append(piece)
    for piece in passed + movers[::-1]:
        if piece.shares:
            repricing.move(market, piece)


def _uncross(market: Market, sign: int) -> None:
    """Displayed orders at the cross price fill before better-priced hidden ones, which can leave those
    crossing the other side. They trade with it now.
    """
    contra = market.side(-sign).best
    if contra is None:
        return
    for piece in market.side(sign).pieces(shifted(sign, contra.price, 1)):
        hidden = piece.shares != 0 and piece.counted and piece.shown_price != piece.price and not piece.pegged
        reach = pricing.resting_reach(market, piece)
        if hidden and not piece.order.only_adds() and matching.can_take(market, piece, reach):
            matching.take(market, piece, reach)
