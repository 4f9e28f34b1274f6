"""What must hold of a book at rest, whatever came before."""

from afterbell.protocol.money import to_units


def check_display(market, feed_book):
    best = []
    for side, pieces in (
        ("buy", market.book.bids.pieces()),
        ("sell", market.book.asks.pieces()),
    ):
        seen = feed_book.orders("ZVZZT", side)
        shown = {(piece.reference, piece.shares, piece.shown_price) for piece in pieces if piece.shown_price}
        assert {(each.reference, each.quantity, to_units(each.price)) for each in seen} == shown, (
            "the feed's book differs"
        )
        queue = [piece.reference for piece in pieces if piece.shown_price == piece.price]
        ranked = set(queue)
        assert [each.reference for each in seen if each.reference in ranked] == queue, (
            "the feed's queue differs"
        )
        places = [
            (-piece.order.sign * piece.price, piece.shown_price != piece.price, piece.reference)
            for piece in pieces
        ]
        assert places == sorted(places), "a queue is not in the order of price, display and time"
        best += seen[:1]
    if market.is_trading():
        assert len(best) < 2 or best[0].price < best[1].price, "displayed prices lock or cross"


def protected_quote(market, sign):
    """Rule 4756(c)(2): the best price at which the displayed shares add up to a round lot; 0 if none."""
    shown = [(piece.shown_price, piece.shares) for piece in market.side(sign).pieces() if piece.shown_price]
    total = 0
    for price, shares in sorted(shown, reverse=sign > 0):
        total += shares
        if total >= 100:
            return price
    return 0


def check_locks(market):
    """Where nothing but size could stand in the way: no halt or price test. Not for a crossed market."""
    data = market.data
    if not market.is_trading() or data.price_test:
        return
    pieces = market.book.bids.pieces() + market.book.asks.pieces()
    for piece in pieces:
        order, terms = piece.order, piece.order.attributes
        able = [
            other
            for other in pieces
            if other.order.sign != order.sign
            and (piece.price - other.price) * order.sign >= 0
            and data.away_bid <= other.price <= (data.away_ask or other.price)
            and other.order.minimum() <= (piece.shares if order.minimum() == 0 else 0)
            and not is_outbid(market, piece, other)
            and not waits_for_a_better_price(piece, other, pieces)
        ]
        if not (terms.post_only or terms.display_size or terms.minimum):
            older = [other for other in able if other.reference < piece.reference]
            assert all(other.order.attributes.minimum for other in older), "a lock has outlived its cause"
        if terms.discretion and terms.discretion_peg == "none" and not terms.minimum:
            check_range(market, piece, pieces)
        armed = terms.trade_now and piece.shown_price != piece.price
        if (
            not armed
            or (terms.display_size and not piece.is_reserve)
            or (terms.minimum and (terms.individual_minimum or terms.prevention != "off"))
        ):
            continue
        if any(sets_off(piece, other) for other in able):
            assert sum(other.shares for other in able) < max(1, order.minimum()), (
                "a Trade Now order that could trade is left locked"
            )


def check_range(market, piece, pieces):
    """D3, of the displayed orders that no away quote, band or collar keeps from it."""
    order = piece.order
    ends = [order.attributes.discretion, market.away(-order.sign), order.extras.collar]
    ends += [market.bands.upper if order.sign > 0 else market.bands.lower]
    assert not any(
        other.order.sign != order.sign
        and other.shown_price == other.price
        and all((end - other.price) * order.sign >= 0 for end in ends if end)
        for other in pieces
    ), "an order rests in a range"


def is_outbid(market, piece, other):
    """A hidden order that rests across our own quote trades only at that quote (Rules 611, 4703(e))."""
    sign = piece.order.sign
    own = market.side(sign).quote(1 if other.order.attributes.minimum else 100)
    return own and (own - piece.price) * sign > 0


def waits_for_a_better_price(piece, other, pieces):
    """Rule 4702(b)(5)(A): `other` is Midpoint Peg Post-Only, and locks an older displayed order."""
    theirs, sign = other.order.attributes, piece.order.sign
    locked = [each for each in pieces if each.order.sign == sign and each.shown_price == other.price]
    return (
        theirs.post_only
        and theirs.peg == "midpoint"
        and any(each.reference < other.reference for each in locked)
    )


def sets_off(piece, other):
    theirs = other.order.attributes
    shows_a_lock = other.shown_price and (piece.price - other.shown_price) * piece.order.sign >= 0
    midpoint_post_only = theirs.post_only and theirs.peg == "midpoint"
    return shows_a_lock or midpoint_post_only or piece.order.attributes.minimum or theirs.minimum
