"""Routing (Rules 4703(f) and 4758): which orders may be routed, and when shares leave for another market.

G1 to G21 are the clauses in our docs. `routes.py` has the strategies, and `routed_shares.py` the way back.
"""

from ..model.attributes import Attributes, Cross, Display, Melo, Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece, Stay
from ..model.prices import MARKET, beyond, capped, dollars, shifted, within
from ..model.reasons import Cancel, Refusal, Reject
from ..model.routes import DOT_MARKETS, NOT_MODELLED, STRATEGIES, Strategy
from ..model.schedule import Phase
from ..model.state import OffBook
from ..model.tasks import Job
from ..model.times import time_of_day
from ..rules import away_market, cross_orders, pegging
from . import matching, pricing, supplemental


def check(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    attributes = order.attributes
    name = attributes.route
    if name in NOT_MODELLED:
        why = (
            f"afterbell does not model {name}: Nasdaq's specifications give no code for a fill on that market"
        )
        return Refusal(Reject.DESTINATION, why)
    strategy = STRATEGIES.get(name)
    if strategy is None:
        return Refusal(Reject.DESTINATION, f"{name!r} is no routing strategy or destination (Rule 4758)")
    barred = _never_routed(attributes, strategy)
    if barred:
        return Refusal(
            Reject.ROUTING_TERMS, f"{barred} is never routed, so it cannot be {name} (Rule 4703(f))"
        )
    if strategy.dot and not strategy.stays and attributes.display is Display.ATTRIBUTED:  # G7
        return Refusal(Reject.ROUTING_TERMS, f"a {name} order cannot be attributed (Rule 4758)")
    if strategy.needs_limit and order.limit == MARKET:  # G5
        return Refusal(Reject.PRICE, f"a {name} order needs a limit price (Rule 4758)")
    is_for_the_day = attributes.time_in_force in (TimeInForce.DAY, TimeInForce.IOC)
    if strategy.seeks_midpoint and not (attributes.peg is Peg.MIDPOINT and is_for_the_day):  # G20
        return Refusal(Reject.ROUTING_TERMS, f"a {name} order is a midpoint peg, and Day or IOC (Rule 4758)")
    if attributes.cross is Cross.ETC:
        notes.append(f"{name} has no effect on it, as an ETC order trades only in the ETC (Rule 4755)")
    return _check_destination(market, order)


def _never_routed(attributes: Attributes, strategy: Strategy) -> str:
    """G13."""
    if attributes.iso and not strategy.directed:
        return "an ISO"
    if attributes.post_only:
        return "a Post-Only order"
    if attributes.melo is not Melo.NONE:
        return "an M-ELO"
    return "a Minimum Quantity order" if attributes.minimum and not strategy.seeks_midpoint else ""


def _check_destination(market: Market, order: Order) -> Refusal | None:
    """G8, G10 and G17, for an order that must end at one market."""
    attributes = order.attributes
    name, strategy = attributes.route, STRATEGIES[attributes.route]
    if strategy.stays and market.security.listing not in DOT_MARKETS:
        return Refusal(Reject.DESTINATION, f"{name} is for stocks of NYSE and NYSE American (Rule 4758)")
    moves = attributes.discretion != 0 or not (attributes.peg is Peg.NONE or pegging.is_market_order(order))
    if strategy.stays and moves:
        why = f"{name} rests on another market, which takes no peg or range of ours (Rule 4758)"
        return Refusal(Reject.ROUTING_TERMS, why)
    is_ioc = attributes.time_in_force is TimeInForce.IOC and attributes.cross is Cross.NONE
    if strategy.directed and not is_ioc:
        return Refusal(Reject.DIRECTED, f"a directed order, as {name} is, must be IOC (Rule 4758)")
    if market.data.away_down and (strategy.directed or strategy.stays):
        return Refusal(Reject.DESTINATION_DOWN, f"the market that {name} goes to is down (Rule 4758)")
    cutoff = market.day.schedule.last_entry_for_nyse
    goes_to_nyse = (strategy.dot or strategy.lists) and market.security.listing in DOT_MARKETS
    for_close_alone = attributes.cross is Cross.CLOSING and cross_orders.is_for_cross_alone(order)
    if goes_to_nyse and for_close_alone and market.day.now >= cutoff:
        why = f"a {name} order for that market's close alone is taken until {time_of_day(cutoff)} (Rule 4758)"
        return Refusal(Reject.CROSS, why)
    return None


def is_for_listing_market(order: Order) -> bool:
    """G7, G9, G11 and G15. Never in a stock that Nasdaq lists."""
    if not order.attributes.route or order.attributes.cross is Cross.ETC:
        return False
    strategy, security = STRATEGIES[order.attributes.route], order.security
    if strategy.lists or strategy.sends_auction_orders:
        return not security.is_nasdaq_listed
    return strategy.dot and security.listing in DOT_MARKETS


def is_directed(order: Order) -> bool:
    return order.attributes.route != "" and STRATEGIES[order.attributes.route].directed


def auction_for(market: Market, order: Order) -> Stay:
    """The listing market's auction to which the order goes, without a look at our book."""
    attributes, cross = order.attributes, order.attributes.cross
    if not is_for_listing_market(order) or cross is Cross.HALT:
        return Stay.NONE
    strategy, lasts = STRATEGIES[attributes.route], attributes.time_in_force is not TimeInForce.IOC
    if cross is not Cross.NONE and not cross_orders.is_past(market, cross):
        return Stay.FOR_CLOSE if cross is Cross.CLOSING else Stay.FOR_OPEN
    if cross is not Cross.NONE and cross_orders.is_for_cross_alone(order):
        return Stay.NONE if strategy.sends_auction_orders else Stay.TOO_LATE
    if market.phase is Phase.PRE_MARKET:
        trades_early = strategy.sends_auction_orders or strategy.stays  # G8, G11
        return Stay.FOR_OPEN if (attributes.waits_for_open() if trades_early else lasts) else Stay.NONE
    return Stay.FOR_REOPENING if lasts and strategy.lists and not market.is_trading() else Stay.NONE


def leaves_at_once(market: Market, order: Order) -> bool:
    """For an auction elsewhere or, in a halt, for the market to which it is directed (G15)."""
    return auction_for(market, order) is not Stay.NONE or (is_directed(order) and not market.is_trading())


def leave(market: Market, order: Order) -> None:
    if is_directed(order):
        send(market, order, order.limit % MARKET)
    else:
        _send_to_auction(market, order, auction_for(market, order))


def _send_to_auction(market: Market, order: Order, stay: Stay) -> None:
    market.send_away(order, order.open, order.limit % MARKET)
    order.ensure_extras().stay = stay
    order.owner.noted(
        order, f"{order.attributes.route} sends it to its listing market's {stay.value} (Rule 4758)"
    )
    if stay is Stay.TOO_LATE:
        market.plan_return(order)


def is_asleep(market: Market, order: Order) -> bool:
    """G11: ESCN."""
    return market.day.now < STRATEGIES[order.attributes.route].live_from


def enlist(market: Market, order: Order) -> None:
    """For the strategies that act at a time of day."""
    strategy, leaves = STRATEGIES[order.attributes.route], market.day.schedule.close_last_entry
    if market.is_in(order, OffBook.ASLEEP):
        market.tasks.add(strategy.live_from, Job.WAKE, order)
    elif strategy.lists and is_for_listing_market(order) and market.day.now < leaves:
        market.tasks.add(leaves, Job.LEAVE_FOR_CLOSE, order)


def is_due_for_close(market: Market, order: Order) -> bool:
    """G9: whether it goes to the listing market's close instead of resting here."""
    is_late = market.phase is Phase.MARKET_HOURS and market.day.now >= market.day.schedule.close_last_entry
    lasts = order.attributes.time_in_force is not TimeInForce.IOC
    return is_late and lasts and is_for_listing_market(order) and STRATEGIES[order.attributes.route].lists


def leave_for_close(market: Market, order: Order) -> None:
    """Shares that are on a trip go when they are back."""
    if order.away() is None and is_due_for_close(market, order):
        _send_to_auction(market, order, Stay.FOR_CLOSE)


def leave_for_reopening(market: Market, order: Order) -> None:
    """G9, as a halt begins."""
    if order.away() is None and auction_for(market, order) is Stay.FOR_REOPENING:
        _send_to_auction(market, order, Stay.FOR_REOPENING)


def routes_again(market: Market, order: Order) -> bool:
    """G4: whether it leaves the book for an away quote that comes to it. LSTY has hours for that (G9)."""
    if not order.attributes.route:
        return False
    strategy, schedule = STRATEGIES[order.attributes.route], market.day.schedule
    return strategy.routes_again and (
        not strategy.lists or schedule.open <= market.day.now < schedule.close_last_entry
    )


def has_turn(market: Market, order: Order, price: int) -> bool:
    """Whether an order that comes onto the book at `price` must `work` first. If not, its turn is past."""
    extras, strategy = order.ensure_extras(), STRATEGIES[order.attributes.route]
    if extras.has_routed:
        return False
    if strategy.directed or strategy.stays or strategy.must_clear:
        return True
    if strategy.seeks_midpoint:  # G20
        extras.has_routed = price != market.midpoint(order.sign) or market.data.away_down
    else:
        extras.has_routed = away_market.quote_for(market, order, _reach(market, order, price)) == 0
    return not extras.has_routed


def renew_turn(market: Market, piece: Piece) -> None:
    """Rule 4702(a): a repriced order is routed as a new one, unless the away quote came to it (G4)."""
    order = piece.order
    away = market.away(-order.sign)
    was_locked = away != 0 and within(order.sign, away, piece.price)
    if _may_leave(order) and (piece.pegged or not was_locked or routes_again(market, order)):
        order.ensure_extras().has_routed = False


def is_due_again(market: Market, piece: Piece, price: int) -> bool:
    """Whether it must leave for the away quote, now that its working price is `price`."""
    order = piece.order
    if not _may_leave(order) or not (piece.pegged or routes_again(market, order)):
        return False
    return away_market.fill_price(market, order, pricing.collared(order, price)) != 0


def _may_leave(order: Order) -> bool:
    """G12 spares a reserve."""
    return not order.attributes.display_size and order.away() is None


def _reach(market: Market, order: Order, price: int) -> int:
    return pricing.collared(order, pricing.on_entry(market, order, price))  # G14


def work(market: Market, piece: Piece, price: int) -> None:
    """G2: our book and then the other market. Shares that stay in `piece` go on."""
    order = piece.order
    strategy, reach = STRATEGIES[order.attributes.route], _reach(market, order, price)
    order.ensure_extras().has_routed = True
    if strategy.must_clear and _cancel_unless_it_clears(market, order, reach):
        return
    if not (strategy.directed or order.only_adds()):  # R10
        _check_book(market, piece, reach)
    if piece.shares == 0:
        return
    quote = away_market.fill_price(market, order, reach)
    if strategy.directed or strategy.stays:  # what restrains it now may pass, and the bands do not bind it
        send(market, order, reach if order.attributes.peg is not Peg.NONE else order.limit)
    elif strategy.seeks_midpoint and order.open < order.attributes.minimum:
        market.cancel(order, Cancel.MINIMUM, "less than its minimum is left to route (Rule 4758)")
    elif strategy.seeks_midpoint:
        send(market, order, capped(order.sign, market.national(-order.sign) or price, order.limit % MARKET))
    elif quote:
        send(market, order, quote, displayed_only=strategy.displayed_only)
    elif strategy.must_clear:
        finish_clearing(market, piece)


def _check_book(market: Market, piece: Piece, reach: int) -> None:
    """As far as the away quote. A strategy that skips our book still may not trade through it (Rule 611)."""
    order = piece.order
    sign, strategy = order.sign, STRATEGIES[order.attributes.route]
    quote = away_market.quote_for(market, order, reach)
    here = capped(sign, quote or pricing.reach(market, order, reach), market.away(-sign))
    goes_away_first = quote != 0 and away_market.venue_for(market, order) in strategy.before_book
    if strategy.must_clear:  # G6: what is behind the away quote waits for its answer
        ours = market.own_quote(-sign)
        order.ensure_extras().clears_to = ours if ours and within(sign, ours, reach) else 0
        _clear_ours(market, piece, here, away_market.size(market, -sign) if quote else 0)
    elif strategy.displayed_only:
        _take(market, piece, here, max(0, piece.shares - _protected_shares(market, -sign, here)))
    elif not goes_away_first:
        _take(market, piece, here)
    if quote and away_market.is_behind_ours(market, order):
        _take(market, piece, shifted(sign, quote, -1))
    if piece.shares and quote and not goes_away_first:
        supplemental.meet(market, piece, quote)


def _take(market: Market, piece: Piece, reach: int, keep: int = 0) -> None:
    if piece.shares > keep and matching.can_take(market, piece, reach):
        matching.take(market, piece, reach, keep)


def _clear_ours(market: Market, piece: Piece, reach: int, keep: int = 0) -> None:
    ours = piece.order.ensure_extras().clears_to
    if ours:
        _take(market, piece, capped(piece.order.sign, reach, ours), keep)


def _protected_shares(market: Market, sign: int, reach: int) -> int:
    """Rule 4756(c)(2): the size of our own quote on that side, if it is within `reach`."""
    ours, lot = market.own_quote(sign), market.security.round_lot
    if ours == 0 or beyond(sign, reach, ours):
        return 0
    shown = [each for each in market.side(sign).pieces(ours) if each.shown_price]
    return sum([each.shares for each in shown if not beyond(sign, ours, each.shown_price)]) // lot * lot


def _cancel_unless_it_clears(market: Market, order: Order, reach: int) -> bool:
    """G6. Our own quote counts too."""
    away = market.away(-order.sign)
    needed = away_market.size(market, -order.sign) if away and within(order.sign, away, reach) else 0
    needed += _protected_shares(market, -order.sign, reach)
    if order.open >= needed:
        return False
    shares = (
        f"{needed:,} protected shares" if needed < away_market.UNLIMITED else "an away quote of no set size"
    )
    market.cancel(order, Cancel.MINIMUM, f"a MOPB order is too small to clear {shares} (Rule 4758)")
    return True


def finish_clearing(market: Market, piece: Piece) -> None:
    order = piece.order
    price = pricing.working_price(market, order) if market.is_trading() else 0
    if price:
        _clear_ours(market, piece, pricing.collared(order, pricing.reach(market, order, price)))
    if order.open:
        market.cancel(order, Cancel.IOC, "a MOPB order never posts (Rule 4758)")


def send(market: Market, order: Order, price: int, *, displayed_only: bool = False) -> None:
    """It leaves the book for a trip, as an order at `price`."""
    extras, shares = order.ensure_extras(), order.open
    market.send_away(order, shares, price)
    if displayed_only:  # the rest waits here for the answer
        extras.routed = min(shares, away_market.size(market, -order.sign))
    market.plan_return(order)
    where = away_market.venue_for(market, order) or "another market"
    until = f", until {time_of_day(extras.returns_at)}" if extras.returns_at > market.day.now else ""
    what = f"{extras.routed:,} to {where}{f' at {dollars(price)}' if price else ''}{until}"
    order.owner.noted(order, f"{order.attributes.route} routes {what} (Rule 4758)")
