"""Where an order may trade and where it rests: Rule 4702(b)(1) to (3), and the limits on them."""

from ..model.attributes import Display, Peg, Repricing, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import MAX_PRICE, best_of, beyond, capped, dollars, tick_behind, within
from ..model.reasons import Liquidity
from ..model.schedule import Phase
from ..rules import luld, market_maker_peg, pegging, post_only, short_sale


def working_price(market: Market, order: Order) -> int:
    """The limit, after its peg, the price bands and the short sale price test. 0 if a peg has no price."""
    attributes = order.attributes
    price = order.limit if attributes.plain or attributes.peg is Peg.NONE else pegging.price(market, order)
    return restrained(market, order, price) if price else 0


def restrained(market: Market, order: Order, price: int) -> int:
    if market.bands.upper and market.is_trading():  # a cross is not held to the bands
        price = capped(order.sign, price, luld.band(market, order.sign))
    return short_sale.permitted(market, price) if short_sale.is_restricted(order, market) else price


def discretionary_price(market: Market, order: Order) -> int:
    """D7: where its range ends now; 0 if that has nothing to peg to."""
    attributes = order.attributes
    if attributes.discretion_peg is Peg.NONE:
        return attributes.discretion
    if market.phase is not Phase.MARKET_HOURS:
        return 0
    return pegging.pegged_price(
        market, order, attributes.discretion_peg, attributes.discretion_offset, attributes.discretion
    )


def on_entry(market: Market, order: Order, price: int) -> int:
    """How far an order goes as it comes in, where `price` is its working price.

    A market order is repriced at each level that it empties, so it goes as far as its collar. Only an IOC and
    a routable order use their range before they post (D2, D5).
    """
    attributes = order.attributes
    if pegging.is_market_order(order) and market.national(-order.sign):
        price = restrained(market, order, pegging.collar(order.sign, market.national(-order.sign)))
    uses_range = attributes.time_in_force is TimeInForce.IOC or attributes.route != ""
    top = discretionary_price(market, order) if uses_range and attributes.discretion else 0
    return best_of(order.sign, price, restrained(market, order, top)) if top else price


def locked_away(market: Market, order: Order, price: int) -> int:
    """The protected quote that the order would lock or cross at `price`; 0 if there is none."""
    sign = order.sign
    away = market.protected(-sign)
    if away == 0 or market.has_swept(order) or beyond(sign, away, price):
        return 0
    opened = market.data.opened_bid if sign > 0 else market.data.opened_ask
    return 0 if opened and within(sign, price, opened) else away


def reach(market: Market, order: Order, price: int) -> int:
    """The furthest price at which the order may take. No trade-through, ISOs aside (Rule 611)."""
    attributes = order.attributes
    sign = order.sign
    if not attributes.plain:
        price = on_entry(market, order, price)
    if attributes.post_only:
        price = post_only.reach(order, price)
    elif attributes.display is Display.ATTRIBUTED and attributes.is_displayed():  # repriced before it matches
        away = locked_away(market, order, price)
        price = tick_behind(sign, away) if away else price
    return price if market.has_swept(order) else capped(sign, price, market.protected(-sign))


def collared(order: Order, price: int) -> int:
    extras = order.extras
    return price if extras is None else capped(order.sign, price, extras.collar)


def resting_reach(market: Market, piece: Piece) -> int:
    """As `reach`, for a piece that takes from its place on the book."""
    order = piece.order
    furthest = capped(order.sign, collared(order, piece.price), market.protected(-order.sign))
    return capped(order.sign, furthest, restrained(market, order, piece.price))


def placement(market: Market, piece: Piece, price: int) -> tuple[int, int]:
    """(ranked, shown) for a piece that wants to rest at `price`. Shown is 0 if it is hidden."""
    order = piece.order
    if not market.is_trading():  # nothing matches, so the book may cross
        return price, 0 if order.attributes.display is Display.HIDDEN or piece.is_reserve else price
    side = market.side(-order.sign)
    locks = side.best is not None and within(order.sign, side.best.price, price)
    return placement_behind(market, order, price, side.quote(1) if locks else 0, is_reserve=piece.is_reserve)


def placement_behind(
    market: Market, order: Order, price: int, contra: int, *, is_reserve: bool
) -> tuple[int, int]:
    """`contra` is the best displayed price on the other side that the order does not take, or 0."""
    sign = order.sign
    display = order.attributes.display
    away = locked_away(market, order, price)
    if is_reserve:  # R10: it goes no further than to lock a displayed order
        return capped(sign, away or price, contra), 0
    if display is Display.HIDDEN:
        return away or price, 0
    ranked = shown = price
    if away:
        shown = tick_behind(sign, away)
        ranked = away if display is Display.ANONYMOUS else shown
    if contra and within(sign, contra, ranked):  # a Post-Only order, or a reserve order's piece
        ranked = shown = tick_behind(sign, contra)
    return (ranked, shown) if shown else (0, 0)


def is_valid(price: int) -> bool:
    """There is no tick behind the lowest price, nor beyond the highest."""
    return 0 < price <= MAX_PRICE


def prepare(market: Market, piece: Piece, ranked: int, shown: int) -> None:
    """Set all that a piece needs before it is posted."""
    order = piece.order
    piece.price = ranked
    piece.shown_price = shown
    piece.liquidity = _maker_flag(market, piece)
    if shown and market.has_swept(order):  # a displayed ISO opens its price to later orders
        data = market.data
        if order.sign > 0 and 0 < data.away_ask <= shown:
            data.opened_bid = best_of(1, data.opened_bid, shown)
        elif order.sign < 0 and shown <= data.away_bid:
            data.opened_ask = best_of(-1, data.opened_ask, shown)
    if not order.attributes.plain and luld.is_repriced_again(order):
        at_band = ranked == luld.band(market, order.sign) != order.limit
        extras = order.ensure_extras()
        extras.band, extras.quote = (ranked, market.national(-order.sign)) if at_band else (0, 0)
    if piece.pegged or _is_held_back(market, piece):
        market.start_following(piece)
    else:
        market.stop_following(piece)


def _is_held_back(market: Market, piece: Piece) -> bool:
    """Whether the piece must be looked at again when the quote moves."""
    order = piece.order
    if piece.shown_price == 0 and short_sale.is_restricted(order, market):
        return True
    if (piece.shown_price or piece.price) == order.limit:
        return False
    if order.extras is not None and order.extras.band:
        return True
    return order.attributes.repricing is not Repricing.STAY or short_sale.is_restricted(order, market)


def _maker_flag(market: Market, piece: Piece) -> Liquidity:
    order = piece.order
    if piece.is_reserve:
        return Liquidity.ADDED_RESERVE
    if not order.attributes.plain and order.attributes.peg is Peg.MIDPOINT:
        return Liquidity.ADDED_MIDPOINT
    if piece.shown_price != piece.price:
        return Liquidity.ADDED_HIDDEN
    if order.attributes.retail:
        return Liquidity.ADDED_RETAIL
    # These two flags compare with other markets, so they need an away quote on the order's side.
    sign = order.sign
    away = market.away(sign)
    if away == 0 or piece.shares < market.security.round_lot or beyond(sign, away, piece.price):
        return Liquidity.ADDED
    own = market.own_quote(sign)
    if own and within(sign, piece.price, own):
        return Liquidity.ADDED
    return Liquidity.ADDED_JOINING if piece.price == away else Liquidity.ADDED_IMPROVING


def explain(market: Market, piece: Piece) -> str:
    """Why a piece rests where it does, when that is not its limit."""
    order = piece.order
    sign = order.sign
    where = f"ranked at {dollars(piece.price)}"
    if piece.shown_price:
        where += f", shown at {dollars(piece.shown_price)}"
    price = working_price(market, order)
    away = locked_away(market, order, price)
    if away and (piece.price == away or piece.price == tick_behind(sign, away)):
        return f"{where}: it would lock or cross the away quote of {dollars(away)} (Rule 4702(b), Rule 610)"
    if piece.price != price and (piece.shown_price or piece.is_reserve):
        rule = "4703(h)" if order.attributes.display_size else "4702(b)(4)"
        return f"{where}: it would lock or cross a displayed order, and may not take it (Rule {rule})"
    if piece.price != price:
        return f"{where}: no order that it would lock or cross meets its minimum (Rule 4703(e))"
    if market.phase is Phase.MARKET_HOURS and price == luld.band(market, sign):
        return f"{where}: at the price band (Rule 4120(b)(1)(C)(ii))"
    if order.attributes.peg is Peg.MARKET_MAKER:
        return f"{where} {market_maker_peg.explain(market, order)}"
    if piece.pegged:
        return f"{where} by its {order.attributes.peg} peg (Rule 4703(d))"
    if price != order.limit:
        return f"{where}: a short sale stays above the national best bid (Rule 4763)"
    if order.attributes.discretion:
        return f"{where}: at its limit, with a new timestamp (Rule 4703(g))"
    return f"{where}: there is room at its limit again (Rule 4702(b))"
