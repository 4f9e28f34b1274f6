"""What resting orders do when the quote moves (Rules 4702(b), 4703(d), 4763 and the price bands)."""

from ..continuous import acknowledgement, matching, posting, pricing, routing
from ..model.attributes import Display, Repricing
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import DOLLAR, beyond, capped, shifted
from ..model.reasons import Cancel
from ..model.state import OffBook
from ..rules import luld, pegging, post_only, short_sale
from ..rules.update_limit import allow_update


def away_moved(market: Market) -> None:
    """Non-Displayed orders may lock a protected quote but not cross it. A reserve is left alone (R9)."""
    market.review_due = True
    for sign in (1, -1):
        away = market.protected(-sign)
        for piece in market.side(sign).pieces(shifted(sign, away, 1)) if away else []:
            if piece.order.attributes.display is Display.HIDDEN:
                market.start_following(piece)


def remarked(market: Market, order: Order) -> None:
    """Under the price test."""
    market.melo_midpoint = -1
    market.review_due = True  # the bid may no longer hold it back
    if short_sale.bars_remarking(market, order):
        why = "it was re-marked short, and is not above the national best bid (Rule 4763(e)(3))"
        market.cancel(order, Cancel.REGULATORY, why)
    for piece in order.pieces() if short_sale.is_restricted(order, market) else []:
        if piece.shown_price == 0 and market.is_booked(piece):
            market.start_following(piece)


def restrict_in_halt(market: Market) -> None:
    """The price test has begun in a halt. It binds the displayed orders that came in that halt.

    A cross counts a hidden one at its permitted price anyway.
    """
    for piece in market.book.asks.pieces():
        order, price = piece.order, short_sale.permitted(market, piece.price)
        came = piece.shown_price != 0 and order.came_in_halt()
        if came and price != piece.price and short_sale.is_restricted(order, market):
            market.lift(piece)
            piece.reference = market.day.new_reference()
            posting.rest(market, piece, price, 0, 0)


def follow(market: Market) -> bool:
    """Move or cancel the pieces that the quote has left behind. False if there was nothing to do."""
    quotes = (market.national(1), market.national(-1), market.book.bids.quote(1), market.book.asks.quote(1))
    if quotes == market.followed and not market.review_due:
        return False
    market.followed = quotes
    market.review_due = False
    before = len(market.followers)  # it falls when one is cancelled
    movers = [piece for piece in list(market.followers) if piece.shares and _must_move(market, piece)]
    # All leave before any returns, so that none trades with another's stale price. The displayed
    # return first, since they are part of the quote that prices the hidden.
    for piece in movers:
        market.lift(piece)
    for piece in sorted(movers, key=_displayed_first):
        if piece.shares and allow_update(market, piece.order):
            move(market, piece)
    return len(movers) > 0 or len(market.followers) != before


def lift_beyond_bands(market: Market) -> list[Piece]:
    """For the bands that a cross has set, before anything trades. Returns those that must `move`."""
    lifted: list[Piece] = []
    for piece in list(market.followers):
        is_passed = (
            market.is_booked(piece) and _is_beyond_band(market, piece) and not piece.order.came_in_halt()
        )
        if is_passed and _follows_band(market, piece.order):
            market.lift(piece)
            lifted.append(piece)
    return lifted


def _displayed_first(piece: Piece) -> tuple[bool, int]:
    return piece.order.attributes.display is Display.HIDDEN, piece.reference


def move(market: Market, piece: Piece) -> None:
    """For a piece that has been lifted."""
    order = piece.order
    piece.reference = market.day.new_reference()  # each reprice is a new timestamp
    if post_only.never_slides(order):  # it comes in again, and is cancelled where it would have to
        order.reference = piece.reference
    if order.attributes.route:
        routing.renew_turn(market, piece)
    price = pricing.working_price(market, order)
    if _shows_when_free(piece) and price == order.limit and not pricing.locked_away(market, order, price):
        ranked = shown = price
        why = "the away quote no longer locks it, so it shows at its limit (Rule 4702(b)(1))"
    elif not piece.pegged and posting.would_take(market, piece, price):
        ranked, shown = acknowledgement.after_sweep(
            market, piece, price
        )  # its owner must know before the fills
        why = "it comes in again at a new price, where it can trade (Rule 4702(b))"
    else:
        posting.go_live(market, piece, 0)
        return
    order.owner.reprioritized(piece, ranked, why, slid=shown not in (0, ranked))
    posting.go_live(market, piece, ranked, shown)


def _shows_when_free(piece: Piece) -> bool:
    order = piece.order
    locked = piece.price == order.limit and piece.shown_price not in (0, piece.price)
    return (
        order.attributes.repricing is Repricing.SHOW and locked and not piece.pegged and order.piece is piece
    )


def _must_move(market: Market, piece: Piece) -> bool:
    """Cancels the order instead, where that is the rule."""
    order = piece.order
    if pegging.is_fixed(order):
        why = pegging.why_stale(market, piece)
        if why:
            market.cancel(order, Cancel.SYSTEM, why)
        return not why and _is_beyond_band(market, piece) and _follows_band(market, order)
    price = pricing.working_price(market, order)
    unpriced = piece.level is not None and piece.level.side is not market.side(order.sign)
    if price == 0 or unpriced:
        return (price == 0) != unpriced
    if order.attributes.is_midpoint_post_only() and price <= DOLLAR:
        market.cancel(order, Cancel.SYSTEM, "its price is no longer above $1.00 (Rule 4702(b)(5))")
        return False
    if _is_beyond_band(market, piece):
        return _follows_band(market, order)
    if piece.pegged and _waits_at_band(market, order):
        return False
    if piece.shown_price and piece.shown_price != price and _is_freed(market, piece, price):
        return piece.pegged or _may_improve(market, piece)
    ranked, shown = posting.resting_place(market, piece, price)
    if ranked == piece.price and shown == piece.shown_price:
        return False
    if piece.pegged:
        return True
    if beyond(order.sign, shown or ranked, piece.shown_price or piece.price):
        return _may_improve(market, piece)
    if piece.shown_price:  # the market that came to it is the one that locks
        return False
    return _is_overtaken(market, piece, price)


def _is_freed(market: Market, piece: Piece, price: int) -> bool:
    """What held it back has gone, and it can trade. Its place to rest may be the same, a tick from there."""
    order = piece.order
    if order.only_adds():
        return False
    if order.attributes.route and routing.is_due_again(market, piece, price):
        return True
    furthest, _ = pricing.placement_behind(market, order, price, 0, is_reserve=False)
    if not beyond(order.sign, furthest, piece.price):
        return False
    makers = matching.reachable(
        market, piece, capped(order.sign, pricing.reach(market, order, price), furthest)
    )
    return any(beyond(order.sign, maker.price, piece.price) for maker in makers)


def _is_beyond_band(market: Market, piece: Piece) -> bool:
    band = luld.band(market, piece.order.sign)
    return band != 0 and beyond(piece.order.sign, piece.price, band)


def _waits_at_band(market: Market, order: Order) -> bool:
    """A market order that has posted at a band has no limit to follow it back to. It moves with its quote."""
    extras = order.ensure_extras()
    return (
        extras.band != 0 and pegging.is_market_order(order) and extras.quote == market.national(-order.sign)
    )


def _follows_band(market: Market, order: Order) -> bool:
    """Cancels the order if it does not."""
    if not luld.is_repriced_again(order):
        why = "a price band has moved through it, and it is repriced on entry only (Rule 4120(b)(1)(C)(ii))"
        market.cancel(order, Cancel.REGULATORY, why)
    return order.open != 0


def _may_improve(market: Market, piece: Piece) -> bool:
    order = piece.order
    repricing = order.attributes.repricing
    if repricing is Repricing.FOLLOW or short_sale.is_restricted(order, market) or _shows_when_free(piece):
        return True
    if order.extras is not None and order.extras.band:
        return order.extras.band != luld.band(market, order.sign)
    if repricing is Repricing.CANCEL:
        market.cancel(order, Cancel.SYSTEM, "the quote that held it back has moved away (Rule 4702(b))")
    else:
        market.stop_following(piece)
    return False


def _is_overtaken(market: Market, piece: Piece, price: int) -> bool:
    """A hidden piece that the away quote, or the bid under the price test, has moved through."""
    order = piece.order
    under_bid = beyond(order.sign, piece.price, price)
    if piece.is_reserve or under_bid:  # Rule 4763(e)
        return under_bid
    if pricing.locked_away(market, order, piece.price) in (0, piece.price):
        return False
    if order.attributes.repricing is Repricing.FOLLOW:
        return True
    market.cancel(order, Cancel.REGULATORY, "the away quote has moved through it (Rule 4702(b)(3))")
    return False


def cancel_if_unpriced(market: Market, order: Order, reference: int) -> None:
    """A piece that found a price meanwhile has a new reference."""
    side = market.off_book(OffBook.UNPRICED).side(order.sign)
    waiting = [piece for piece in order.pieces() if piece.level is not None and piece.level.side is side]
    if any(piece.reference == reference for piece in waiting):
        market.cancel(order, Cancel.SYSTEM, "it has had nothing to peg to for a second (Rule 4703(d))")
