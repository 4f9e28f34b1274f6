"""What keeps an order from taking one that its limit reaches. It changes nothing, and only explains."""

from enum import StrEnum
from typing import NamedTuple

from ..model.attributes import Display, Peg
from ..model.market import Market
from ..model.orders import MAX_QUANTITY, Order, Piece
from ..model.prices import MARKET, any_price, beyond, dollars, tick_behind, within
from ..rules import luld, pegging, post_only, short_sale
from . import matching, pricing, self_match


class Cause(StrEnum):
    """These words are in the control API's answers."""

    PRICE = "price"  # no order on the other side is within its limit
    HALT = "halt"
    CROSS = "cross"  # it waits for one
    AWAY_QUOTE = "away-quote"
    PRICE_BAND = "price-band"
    SHORT_SALE = "short-sale"
    PEG = "peg"
    COLLAR = "collar"
    POST_ONLY = "post-only"
    MINIMUM = "minimum"
    CONTRA_MINIMUM = "contra-minimum"
    CROSSED_MARKET = "crossed-market"
    TRADE_THROUGH = "trade-through"  # of the best quote on its own side
    REPRICED = "repriced"
    RESTING = "resting"
    HOLDING_PERIOD = "holding-period"
    MIDPOINT = "midpoint"
    BETTER_PRICE = "better-price"
    SUSPENDED = "suspended"
    SUPPLEMENTAL = "supplemental"  # it waits for an order that is about to be routed
    ROUTED = "routed"  # its shares are on another market
    NOT_ROUTED = "not-routed"  # though the away quote is within its limit
    ASLEEP = "asleep"


class Obstacle(NamedTuple):
    cause: Cause
    why: str


def quote_name(sign: int) -> str:
    return "bid" if sign > 0 else "offer"


def named(piece: Piece) -> str:
    return f"the {quote_name(piece.order.sign)} at {dollars(piece.price)}"


def limit_of(order: Order) -> int:
    return any_price(order.sign) if order.limit == MARKET else order.limit


def first_reached(market: Market, order: Order) -> Piece | None:
    """The first in line on the other side, if it is within the order's limit."""
    first = market.side(-order.sign).first()
    return first if first is not None and within(order.sign, first.price, limit_of(order)) else None


def told(market: Market, taker: Piece, otherwise: str) -> str:
    """For an account's log."""
    first = first_reached(market, taker.order)
    found = [] if first is None else between(market, taker, first)
    return "; ".join([each.why for each in found]) or otherwise


def between(market: Market, taker: Piece, maker: Piece) -> list[Obstacle]:
    """All that would have to go before `taker` could take `maker`, which is within its limit."""
    order = taker.order
    found: list[Obstacle] = []
    needed = maker.order.minimum()
    if needed > taker.shares and maker.shown_price != maker.price:
        why = f"{named(maker)} has a minimum of {needed:,}, and this order has {order.open:,} shares"
        if needed > order.open:
            found.append(Obstacle(Cause.CONTRA_MINIMUM, why + " (Rule 4703(e))"))
        else:
            found.append(Obstacle(Cause.RESTING, why + ", but they rest in smaller pieces (Rule 4703(e))"))
    price = matching.trade_price(market, order, MAX_QUANTITY, maker, any_price(order.sign))
    if matching.waits_behind_display(market, order, maker):
        why = f"{named(maker)} is Midpoint Peg Post-Only and locks a displayed order"
        found.append(Obstacle(Cause.POST_ONLY, why + ", so only a better price takes it (Rule 4702(b)(5))"))
        price = maker.price
    elif price == 0 or beyond(order.sign, price, limit_of(order)):
        found.append(_restraint_on(market, maker, price))
        price = maker.price
    found += _limits_on(market, taker, maker, price)
    return found + _own_minimum(market, taker)


def _restraint_on(market: Market, maker: Piece, price: int) -> Obstacle:
    """For a hidden piece that may trade only at `price`, short of its rank, or not at all."""
    if price == 0:
        nbbo = f"{dollars(market.national(1))} x {dollars(market.national(-1))}"
        why = f"{named(maker)} is a midpoint peg, and the NBBO of {nbbo} is crossed (Rule 4703(d))"
        return Obstacle(Cause.CROSSED_MARKET, why)
    if short_sale.is_restricted(maker.order, market) and maker.price <= market.national(1):
        bid = dollars(market.national(1))
        why = f"{named(maker)} is a short sale, which trades only above the national best bid of {bid}"
        return Obstacle(Cause.SHORT_SALE, why + " (Rule 4763)")
    best = f"the best {quote_name(-maker.order.sign)} of {dollars(price)}"
    return Obstacle(
        Cause.TRADE_THROUGH, f"{named(maker)} is hidden, and may not trade through {best} (Rule 611)"
    )


def _limits_on(market: Market, taker: Piece, maker: Piece, price: int) -> list[Obstacle]:
    """Each rule that stops the order short of `price`."""
    order = taker.order
    sign, it = order.sign, named(maker)
    own = order.limit if order.attributes.peg is Peg.NONE else pegging.price(market, order)
    if own == 0:
        return [Obstacle(Cause.PEG, "there is nothing to peg to (Rule 4703(d))")]
    found: list[Obstacle] = []
    working = pricing.working_price(market, order)
    collar = pricing.collared(order, price)
    if beyond(sign, price, collar):
        found.append(Obstacle(Cause.COLLAR, f"{it} is beyond its collar of {dollars(collar)} (Rule 4703(d))"))
    if beyond(sign, price, own) and not pegging.is_market_order(order):
        why = f"its {order.attributes.peg} peg prices it at {dollars(own)}, short of {it} (Rule 4703(d))"
        found.append(Obstacle(Cause.PEG, why))
    band = luld.band(market, sign)
    if band and beyond(sign, price, band):
        why = f"{it} is outside the price band of {dollars(band)} (Rule 4120(b)(1)(C)(ii))"
        found.append(Obstacle(Cause.PRICE_BAND, why))
    bid = market.national(1)
    raised = own <= bid and price < pricing.reach(market, order, working) <= working
    if short_sale.is_restricted(order, market) and (price <= bid or raised):
        why = f"the price test keeps a short sale above the national best bid of {dollars(bid)} (Rule 4763)"
        found.append(Obstacle(Cause.SHORT_SALE, why))
    if order.attributes.post_only:
        offered = maker.price if _is_only_quote(market, taker, price) else price
        if any(
            within(sign, offered, each) and beyond(sign, offered, post_only.reach(order, each))
            for each in (own, working)
        ):
            rule = "4702(b)(5)" if order.attributes.peg is Peg.MIDPOINT else "4702(b)(4)"
            why = f"it is Post-Only, and {it} does not improve enough on its own price (Rule {rule})"
            found.append(Obstacle(Cause.POST_ONLY, why))
    return found + _away_quote(market, taker, maker, price)


def _is_only_quote(market: Market, piece: Piece, price: int) -> bool:
    """Then it alone keeps a hidden order that crosses it from trading at a better price."""
    order = piece.order
    away = market.protected(order.sign)
    if piece.level is None or piece.shown_price != price or (away and not beyond(order.sign, price, away)):
        return False
    others = [each for each in market.side(order.sign).pieces(price) if each.order is not order]
    return not any(each.shown_price == price for each in others)


def _away_quote(market: Market, taker: Piece, maker: Piece, price: int) -> list[Obstacle]:
    order = taker.order
    sign = order.sign
    away = market.protected(-sign)
    if away == 0 or (taker.level is None and market.has_swept(order)):
        return []
    quote = f"the away {quote_name(-sign)} of {dollars(away)}"
    if beyond(sign, price, away):
        return [Obstacle(Cause.AWAY_QUOTE, f"to take {named(maker)} would trade through {quote} (Rule 611)")]
    terms = order.attributes
    attributed = terms.display is Display.ATTRIBUTED and terms.is_displayed() and not terms.post_only
    repriced = attributed and pricing.locked_away(market, order, pricing.working_price(market, order))
    if repriced and beyond(sign, price, tick_behind(sign, away)):
        why = f"Price to Display is repriced a tick behind {quote} before it can trade (Rule 4702(b)(2))"
        return [Obstacle(Cause.AWAY_QUOTE, why)]
    return []


def _own_minimum(market: Market, taker: Piece) -> list[Obstacle]:
    order = taker.order
    needed = order.minimum()
    working = pricing.working_price(market, order) if needed else 0
    if working == 0:
        return []
    reach = pricing.collared(order, pricing.reach(market, order, working))
    first = next(matching.reachable(market, taker, reach), None)
    if first is None or matching.can_take(market, taker, reach):
        return []
    if order.attributes.individual_minimum:
        why = (
            f"each order must meet its minimum of {needed:,}, and {named(first)} has {first.shares:,} shares"
        )
    elif self_match.applies(order, first.order):
        why = f"{named(first)} is the same party's, and does not count toward its minimum of {needed:,}"
    else:
        shares = taker.shares - matching.left_after(market, taker, reach)
        why = f"it has a minimum of {needed:,}, and can reach {shares:,} shares, from {named(first)} on"
    return [Obstacle(Cause.MINIMUM, why + " (Rule 4703(e))")]
