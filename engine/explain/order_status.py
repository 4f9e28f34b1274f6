"""How an open order stands: where it ranks, and what keeps it from trading. Worked out only when asked."""

from typing import Final, NamedTuple

from ..continuous import matching, no_trade_reasons, pricing, routing
from ..continuous.no_trade_reasons import Cause, Obstacle, named, quote_name
from ..model.attributes import Attributes, Cross
from ..model.market import Market
from ..model.orders import Order, Piece, Stay
from ..model.pool import rank
from ..model.prices import beyond, dollars
from ..model.routes import STRATEGIES
from ..model.schedule import Phase
from ..model.state import OffBook, Trading
from ..model.times import time_of_day
from ..reactions import melo
from ..rules import away_market, cross_orders, extended_trading_close, luld, short_sale

BOOK: Final = "book"


class Place(NamedTuple):
    piece: Piece
    where: str  # `BOOK`, or an `OffBook`
    orders_ahead: int
    shares_ahead: int


def off_book_of(market: Market, piece: Piece) -> OffBook | None:
    side = None if piece.level is None else piece.level.side
    return next(
        (kind for kind, book in market.off_books.items() if book.side(piece.order.sign) is side), None
    )


def places(market: Market, order: Order) -> list[Place]:
    """Of each piece, the first in line first."""
    found: list[Place] = []
    for piece in order.pieces():
        kind = off_book_of(market, piece)
        ahead = _ahead_of(market, piece, kind)
        shares = sum([each.shares for each in ahead])
        found.append(
            Place(piece, BOOK if kind is None else kind.value, len({each.order for each in ahead}), shares)
        )
    return sorted(found, key=lambda place: place.shares_ahead)


def _ahead_of(market: Market, piece: Piece, kind: OffBook | None) -> list[Piece]:
    order = piece.order
    if kind is OffBook.AWAY or kind is OffBook.ASLEEP:  # they hold no place here
        return []
    line = [] if piece.level is None else piece.level.side.pieces()
    if kind is OffBook.MELO:  # one price for all, in the order in which their holding periods began
        started = [each for each in line if rank(each.order) and melo.is_marketable(market, each.order)]
        return [each for each in started if rank(each.order) < rank(order) or rank(order) == 0]
    if kind is OffBook.SUPPLEMENTAL:  # S4
        return [each for each in line if each.reference < piece.reference]
    return line[: line.index(piece)] if line else []


def in_the_way(market: Market, order: Order) -> list[Obstacle]:
    """Never empty: an order that could trade would have done so."""
    away = order.away()
    here = [each for each in order.pieces() if each is not away]
    found = [] if away is None else [_routed(market, order, away)]
    if here:
        found += _here(market, max(here, key=lambda each: (order.sign * each.price, each.shares)))
    return found


def _routed(market: Market, order: Order, away: Piece) -> Obstacle:
    extras = order.ensure_extras()
    why = f"{order.attributes.route} has routed {extras.routed:,} shares"
    if extras.returns_at:
        why += f", and the other market's answer is due at {time_of_day(extras.returns_at)}"
    elif extras.stay is Stay.UNTIL_FILLED:
        why += f" to its listing market, where they stay until that quotes {dollars(away.price)} or better"
        barred = _why_barred(market, order) if market.away(-order.sign) else ""
        why += f"; and {barred}" if barred else ""
    else:
        why += f" to its listing market's {extras.stay.value}"
    pending = "; its cancel waits for that too" if extras.owed_cancel else ""
    return Obstacle(Cause.ROUTED, f"{why}{pending} (Rule 4758)")


def _here(market: Market, piece: Piece) -> list[Obstacle]:
    order, kind = piece.order, off_book_of(market, piece)
    if kind is OffBook.ASLEEP:
        route = order.attributes.route
        live_from = time_of_day(STRATEGIES[route].live_from)
        return [Obstacle(Cause.ASLEEP, f"an {route} order goes live at {live_from} (Rule 4758)")]
    if kind in (OffBook.ON_CLOSE, OffBook.CLOSE_IMBALANCE):
        return [_waits_for(order, "Closing", market.day.schedule.close)]
    if kind in (OffBook.ON_OPEN, OffBook.OPEN_IMBALANCE) or (
        kind is OffBook.HELD and cross_orders.is_for_open(market, order)
    ):
        return [_waits_for(order, "Opening", market.day.schedule.open)]
    if not market.is_trading():
        return [_halt(market)]
    if kind is OffBook.ETC:
        return [_in_etc(market, order)]
    if kind is OffBook.MELO:
        return [_as_melo(market, order)]
    if kind is OffBook.SUPPLEMENTAL:
        return [_as_supplemental(market, order)]
    if kind is OffBook.UNPRICED:
        return [
            Obstacle(Cause.PEG, f"there is nothing to peg to: the NBBO is {_nbbo(market)} (Rule 4703(d))")
        ]
    return _not_routed(market, order) + _on_book(market, piece)


def _not_routed(market: Market, order: Order) -> list[Obstacle]:
    route, quote = order.attributes.route, market.away(-order.sign)
    if not route or quote == 0 or order.away() is not None:
        return []
    price = pricing.working_price(market, order)
    if price == 0 or beyond(order.sign, quote, price):
        return []
    why = _why_barred(market, order) or (
        "it goes again only when that quote changes"
        if routing.routes_again(market, order)
        else "once it has posted, it never is"
    )
    away = f"the away {quote_name(-order.sign)} of {dollars(quote)}"
    return [Obstacle(Cause.NOT_ROUTED, f"{route} is not routed to {away}: {why} (Rule 4758)")]


def _why_barred(market: Market, order: Order) -> str:
    through = (
        "a fill there would trade through our own quote" if away_market.is_behind_ours(market, order) else ""
    )
    return away_market.why_barred(market, order) or through


def _nbbo(market: Market) -> str:
    return _quote(market.national(1), market.national(-1))


def _quote(bid: int, ask: int) -> str:
    return " x ".join([dollars(price) if price else "none" for price in (bid, ask)])


def _waits_for(order: Order, cross: str, time: int) -> Obstacle:
    flagged = order.attributes.cross in (Cross.OPENING, Cross.CLOSING)
    rule = cross_orders.rule_for(order) if flagged else "4703(a)"
    pending = (
        "; its cancel waits for that too" if order.extras is not None and order.extras.cancel_pending else ""
    )
    return Obstacle(
        Cause.CROSS, f"it waits for the {cross} Cross at {time_of_day(time)}{pending} (Rule {rule})"
    )


def _halt(market: Market) -> Obstacle:
    halt = market.halt
    state = {Trading.PAUSED: "paused", Trading.QUOTING: "quoting only"}.get(halt.trading, "halted")
    until = (
        "" if halt.trading is Trading.HALTED else f", until {time_of_day(halt.reopens_at)} at the earliest"
    )
    return Obstacle(
        Cause.HALT, f"{market.security.symbol} is {state}, with reason {halt.reason}{until} (Rule 4120)"
    )


def _on_book(market: Market, piece: Piece) -> list[Obstacle]:
    order = piece.order
    first = no_trade_reasons.first_reached(market, order)
    if first is None:
        best = market.side(-order.sign).first()
        why = f"there is no {quote_name(-order.sign)} on the book"
        if best is not None and order.attributes.discretion:
            return _in_range(market, order, best)
        if best is not None:
            why = f"its limit of {dollars(order.limit)} does not reach {named(best)}, the best here"
        return [Obstacle(Cause.PRICE, why + " (Rule 4757)")]
    found = no_trade_reasons.between(market, piece, first)
    return found or [_stays(market, piece, first)]


def _in_range(market: Market, order: Order, best: Piece) -> list[Obstacle]:
    """For an order with Discretion whose own limit does not reach `best`."""
    top = pricing.discretionary_price(market, order)
    if top == 0:
        return [
            Obstacle(
                Cause.PRICE, f"its range has nothing to peg to, so it misses {named(best)} (Rule 4703(g))"
            )
        ]
    if beyond(order.sign, best.price, top):
        why = f"its range ends at {dollars(top)}, short of {named(best)}, the best here (Rule 4703(g))"
        return [Obstacle(Cause.PRICE, why)]
    size = max([piece.shares for piece in order.pieces() if piece is not order.away()])
    ioc = Order(
        order.owner,
        0,
        b"",
        order.security,
        order.side,
        order.open,
        top,
        Attributes(minimum=order.attributes.minimum, individual_minimum=order.attributes.individual_minimum),
    )
    ioc.ensure_extras().collar = order.ensure_extras().collar
    return no_trade_reasons.between(market, Piece(ioc, size, 0), best)


def _as_supplemental(market: Market, order: Order) -> Obstacle:
    sign, rule = order.sign, " (Rule 4702(b)(6))"
    best = f"national best {quote_name(sign)}"
    if market.phase is not Phase.MARKET_HOURS:
        return Obstacle(
            Cause.CROSS, f"a Supplemental Order trades from {time_of_day(market.day.schedule.open)}{rule}"
        )
    if market.national(sign) and beyond(sign, market.national(sign), order.limit):
        why = f"it trades only at the {best}, and {dollars(market.national(sign))} is beyond its limit"
        return Obstacle(Cause.PRICE, why + rule)
    why = f"it meets only an order that is about to be routed to the {best}, and only to fill it whole"
    return Obstacle(Cause.SUPPLEMENTAL, why + rule)


def _stays(market: Market, piece: Piece, contra: Piece) -> Obstacle:
    """For a piece that would take `contra` if it came in now."""
    order = piece.order
    if order.only_adds() and not order.attributes.trade_now:
        why = f"a reserve order that has posted does not take, so it leaves {named(contra)} (Rule 4703(h))"
        return Obstacle(Cause.RESTING, why)
    price = matching.trade_price(market, order, piece.shares, contra, no_trade_reasons.limit_of(order))
    if beyond(order.sign, price, piece.price):
        where = f"it was ranked at {dollars(piece.price)}, short of its limit and of {named(contra)}"
        return Obstacle(Cause.REPRICED, f"{where}, and does not move by itself; replace it (Rule 4702(b))")
    why = f"it rests against {named(contra)}, and a resting order takes only by Trade Now, which it lacks"
    if order.attributes.trade_now:
        why = f"it rests against {named(contra)}, which does not set off its Trade Now"
    if contra.reference > piece.reference and pricing.working_price(market, contra.order):
        theirs = [each.why for each in no_trade_reasons.between(market, contra, piece)]
        return Obstacle(
            Cause.RESTING,
            "; ".join([why + " (Rule 4703(m))", *[f"of that order: {each}" for each in theirs]]),
        )
    return Obstacle(Cause.RESTING, why + " (Rule 4703(m))")


def _in_etc(market: Market, order: Order) -> Obstacle:
    if market.etc.suspension:
        close, width = market.crosses.official_close, extended_trading_close.band(market)
        bid, ask, last = extended_trading_close.tested_prices(market)
        sale = dollars(last) if last else "none"
        prices = (
            f"the band is {dollars(close - width)} to {dollars(close + width)}, the quote {_quote(bid, ask)}"
        )
        why = f"ETC matching is suspended, as {market.etc.suspension}: {prices} and the last sale {sale}"
        return Obstacle(Cause.SUSPENDED, why + " (Rule 4755(b))")
    return _unmatched(order, market.etc_pool.queue(-order.sign).orders(), "ETC order", "4755")


def _unmatched(order: Order, contras: list[Order], what: str, rule: str) -> Obstacle:
    """Where each pair must meet both minimums by itself."""
    if not contras:
        return Obstacle(Cause.PRICE, f"there is no {what} on the other side (Rule {rule})")
    fitting = [each.minimum() for each in contras if each.open >= order.minimum()]
    if fitting:
        why = f"the other side's least minimum is {min(fitting):,}, and this order has {order.open:,} shares"
        return Obstacle(Cause.CONTRA_MINIMUM, f"{why} (Rule {rule})")
    largest = max([each.open for each in contras])
    why = f"it has a minimum of {order.minimum():,}, and the largest {what} on the other side has {largest:,}"
    return Obstacle(Cause.MINIMUM, f"{why} (Rule {rule})")


def _as_melo(market: Market, order: Order) -> Obstacle:
    rule = " (Rule 4702(b)(14))"
    midpoint = market.midpoint(1)
    if market.phase is not Phase.MARKET_HOURS:
        return Obstacle(Cause.CROSS, f"an M-ELO trades from {time_of_day(market.day.schedule.open)}{rule}")
    if midpoint == 0:
        return Obstacle(Cause.MIDPOINT, f"the NBBO of {_nbbo(market)} has no midpoint{rule}")
    at = f"the midpoint of {dollars(midpoint)}"
    if short_sale.is_restricted(order, market) and midpoint <= market.national(1):
        return Obstacle(Cause.SHORT_SALE, f"{at} is not above the national best bid (Rule 4763)")
    if not melo.is_marketable(market, order):
        return Obstacle(Cause.MIDPOINT, f"{at} is beyond its limit of {dollars(order.limit)}{rule}")
    if order.ensure_extras().queue is None:
        return Obstacle(Cause.HOLDING_PERIOD, f"it is in its holding period{rule}")
    willing = [each for each in melo.partners(market, order) if melo.is_marketable(market, each)]
    ready = [each for each in willing if each.ensure_extras().queue is not None]
    if willing and not ready:
        return Obstacle(Cause.HOLDING_PERIOD, f"the other side's order is in its holding period{rule}")
    if not any(each.open >= order.minimum() and order.open >= each.minimum() for each in ready):
        return _unmatched(order, ready, f"order that may meet an M-ELO at {at}", "4702(b)(14)")
    better = melo.better_than(market, midpoint, displayed_too=False) or melo.better_than(
        market, midpoint, displayed_too=True
    )
    if better is not None:
        return Obstacle(Cause.BETTER_PRICE, f"{named(better)} on the book is better than {at}{rule}")
    bands = f"{dollars(luld.band(market, -1))} to {dollars(luld.band(market, 1))}"
    return Obstacle(Cause.PRICE_BAND, f"{at} is outside the price bands of {bands} (Rule 4120(b)(1)(C)(ii))")
