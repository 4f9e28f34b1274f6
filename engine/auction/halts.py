"""Halts and trading pauses (Rule 4120), and the Halt Cross that ends them (Rule 4753)."""

from typing import Final

from ..continuous import routing
from ..model.attributes import Cross, Melo, Peg, TimeInForce
from ..model.events import Indicator
from ..model.market import Market
from ..model.orders import Order, Piece, Stay
from ..model.prices import CENT, DOLLAR, MARKET, MAX_PRICE, any_price, nearest_tick
from ..model.reasons import Cancel
from ..model.schedule import Phase
from ..model.state import OffBook, Trading
from ..model.tasks import Job
from ..model.times import MINUTE, SECOND
from ..reactions import routed_shares
from ..rules import cross_orders, luld
from . import execution
from .interest import Interest, Role, cross_interest
from .leftover import Outcome
from .price import NO_CROSS, Clearing, clear

PERIOD: Final = 5 * MINUTE
_QUOTING_REASONS: Final = {"MWC": "MWCQ", "IPO": "IPOQ"}  # ITCH's, by the start of the halt's own


def announce(market: Market, trading: Trading, reason: str) -> None:
    halt = market.halt
    halt.trading = trading
    halt.reason = reason
    halt.number += 1
    market.feed.trading_changed(market.security, halt)
    if trading is Trading.TRADING:
        halt.reopened_at = market.day.now
        routed_shares.end_auction(market, Stay.FOR_REOPENING)


def stop(market: Market, trading: Trading, reason: str) -> None:
    if market.is_trading():
        market.halt.bid, market.halt.since = market.national(1), market.day.now
    announce(market, trading, reason)
    market.bands.limit_state_since = 0
    market.halt.reference = _reference(market)
    market.halt.extensions = market.halt.extended = market.halt.pressure = 0
    market.melo_midpoint = -1
    for order in market.orders():
        if order.attributes.peg is Peg.MIDPOINT and order.attributes.melo is Melo.NONE:
            market.cancel(order, Cancel.SYSTEM, "a halt cancels midpoint pegs (Rule 4703(d))")
        elif order.attributes.route:
            routing.leave_for_reopening(market, order)


def _reference(market: Market) -> int:
    """The Auction Reference Price of a halt, Rule 4120(b)(4)(A)(i)a.1."""
    return market.data.last_execution or market.security.prior_close


def _target(market: Market) -> int:
    """What settles a Halt Cross's last tie, Rule 4753(b)(2)(D). With no prior close, the reference does."""
    data, schedule = market.data, market.day.schedule
    in_market_hours = schedule.open <= data.last_execution_time < schedule.close
    has_traded = in_market_hours or market.crosses.official_open != 0
    return (data.last_execution if has_traded else market.security.prior_close) or market.halt.reference


def pause(market: Market, pressure: int) -> None:
    """A LULD pause. The reference is the band that was hit, and that side's collar is one step beyond it."""
    halt, bands = market.halt, market.bands
    stop(market, Trading.PAUSED, "LUDP")
    halt.pressure = pressure
    halt.reference = (luld.band(market, pressure) if pressure else 0) or halt.reference
    step = _pause_step(halt.reference)
    halt.lower_collar, halt.upper_collar = bands.lower or halt.reference, bands.upper or halt.reference
    if market.day.now < market.day.schedule.close_freeze:
        _widen(market, step if pressure <= 0 else 0, step if pressure >= 0 else 0)
    _start_period(market, PERIOD)


def quote(market: Market, period: int) -> None:
    """The display-only period before a halt ends."""
    announce(market, Trading.QUOTING, _QUOTING_REASONS.get(market.halt.reason[:3], "T3"))
    _first_collars(market)
    _start_period(market, period)


def _first_collars(market: Market) -> None:
    halt = market.halt
    halt.lower_collar = halt.upper_collar = halt.reference
    _widen(market, _news_step(halt.reference), _news_step(halt.reference))


def follow_last_sale(market: Market) -> None:
    """After a break: a halt's reference is the last execution that stands, unless it is a price band."""
    halt, reference = market.halt, _reference(market)
    if market.is_trading() or halt.pressure or halt.reference == reference:
        return
    halt.reference = reference
    if halt.trading is Trading.QUOTING:
        _first_collars(market)
        _publish_collars(market)


def _start_period(market: Market, period: int) -> None:
    halt = market.halt
    halt.reopens_at = market.day.now + period
    _publish_collars(market)
    if not _waits_for_close(market):
        _indicate(market)  # Rule 4753(b)(1): from its beginning
        _plan_tick(market)


def _plan_tick(market: Market) -> None:
    halt = market.halt
    market.tasks.add(min(halt.reopens_at, market.day.now + SECOND), Job.HALT_INDICATOR, None, halt.number)


def _waits_for_close(market: Market) -> bool:
    return market.phase is Phase.MARKET_HOURS and market.day.now >= market.day.schedule.close_freeze


def _publish_collars(market: Market) -> None:
    """From 15:50, the benchmarks of the close take their place."""
    halt = market.halt
    if halt.reference and market.security.is_nasdaq_listed:
        collars = halt.lower_collar, halt.upper_collar
        lower, upper = closing_benchmarks(market) if _waits_for_close(market) else collars
        market.feed.collars_changed(market.security, halt, lower, upper)


def _pause_step(reference: int) -> int:
    return 15 * CENT if reference <= 3 * DOLLAR else (reference + 10 * CENT) // (20 * CENT) * CENT


def _news_step(reference: int, percent: int = 10) -> int:
    return 50 * CENT if reference <= DOLLAR else max(DOLLAR, reference * percent // 100)


def _widened(market: Market, down: int, up: int) -> tuple[int, int]:
    halt = market.halt
    lower, upper = nearest_tick(halt.lower_collar - down), nearest_tick(halt.upper_collar + up)
    return max(1, lower), min(MAX_PRICE, upper)


def _widen(market: Market, down: int, up: int) -> None:
    market.halt.lower_collar, market.halt.upper_collar = _widened(market, down, up)


def ends_in_close(market: Market) -> bool:
    """Whether the close would be a LULD or a Hybrid Closing Cross (Rule 4754(b)(6), (7))."""
    return market.halt.trading in (Trading.PAUSED, Trading.QUOTING) and market.security.is_nasdaq_listed


def closing_benchmarks(market: Market) -> tuple[int, int]:
    """That cross is held within the last collars, pushed out on the side under pressure."""
    halt = market.halt
    if halt.reference == 0:
        return 1, MAX_PRICE
    if halt.trading is Trading.PAUSED:
        side = halt.extended or halt.pressure
        down = _news_step(halt.lower_collar) if side <= 0 else 0
        up = _news_step(halt.upper_collar) if side >= 0 else 0
    else:
        down = up = _news_step(halt.reference)
    return _widened(market, down, up)


def closing_interest(market: Market) -> Interest:
    return _interest(cross_interest(market, Cross.CLOSING, market.halt.reference))


def clear_close(interest: Interest) -> Clearing:
    reference = interest.market.halt.reference
    low, high = closing_benchmarks(interest.market)
    return clear(interest, reference, low, high, leans=reference != 0)


def _interest(interest: Interest) -> Interest:
    """When a halt ends, every order that is left over counts in the imbalance.

    The book comes last, as in the other crosses, so that a recorded cross wins its tie with what it left.
    """
    return interest.add_off_book(OffBook.HELD, Role.ON_CROSS).add_book(Role.ON_CROSS)


def tick(market: Market, number: int) -> None:
    """Each second of a pause or display-only period: an indicator, and the cross when it is due."""
    halt = market.halt
    now = market.day.now
    if halt.number != number or market.phase is Phase.CLOSED:
        return
    if _waits_for_close(market):  # it stays shut until then, and the close's indicator takes over
        _publish_collars(market)
        return
    excess = _excess(market, _indicate(market))
    may_end = now >= halt.reopens_at or halt.extensions > 1  # later periods end as soon as they can
    if may_end and excess == 0:
        reopen(market)
        return
    if now >= halt.reopens_at:
        _extend(market, excess)
    _plan_tick(market)


def _indicate(market: Market) -> Clearing:
    """Rule 4753(a)(2): if market orders would be left, they are the imbalance, and there is no price."""
    if not market.security.is_nasdaq_listed:
        return NO_CROSS
    interest = _interest(Interest(market))
    clearing = clear(interest, _target(market))
    price = clearing.price if clearing.shares and not clearing.market_left else 0
    imbalance = clearing.imbalance if price else 0
    for sign in (1, -1):
        left = interest.shares(sign, Role.ON_CROSS).get(any_price(sign), 0) - clearing.shares
        imbalance = sign * left if left > 0 else imbalance
    indicator = Indicator(Cross.HALT, clearing.shares, imbalance, price)
    indicator.near = indicator.far = price
    market.feed.indicated(market.security, indicator)
    return clearing


def _excess(market: Market, clearing: Clearing) -> int:
    """+1 or -1 if the price is beyond that collar or that side's market orders are left; else 0."""
    halt = market.halt
    if clearing.market_left:
        return 1 if clearing.imbalance >= 0 else -1
    if clearing.shares == 0 or halt.reference == 0:
        return 0
    return 1 if clearing.price > halt.upper_collar else -1 if clearing.price < halt.lower_collar else 0


def _extend(market: Market, excess: int) -> None:
    halt = market.halt
    if halt.trading is Trading.PAUSED:
        step = _pause_step(halt.reference)
        _widen(market, step if excess < 0 else 0, step if excess > 0 else 0)
    else:
        step = _news_step(halt.reference, 20 if halt.extensions else 10)
        _widen(market, step, step)
    halt.extensions, halt.extended = halt.extensions + 1, excess
    halt.reopens_at = market.day.now + PERIOD
    _publish_collars(market)


def reopen(market: Market) -> None:
    """Only the listing market has a cross for it."""
    interest = _interest(Interest(market))
    clearing = clear(interest, _target(market)) if market.security.is_nasdaq_listed else NO_CROSS
    outcome = Outcome(interest, clearing)
    if market.security.is_nasdaq_listed:
        outcome.price = execution.execute(market, Cross.HALT, interest, clearing)
    price = outcome.price
    announce(market, Trading.TRADING, "")
    for sign in (1, -1):  # G8: what already rests there goes before anything that is routed now
        routed_shares.review_staying(market, sign)
    luld.restart(market, price or market.halt.reference)
    execution.resume_book(market, outliving(market, outcome), traded=price != 0)


def for_its_cross_alone(market: Market) -> list[Order]:
    """The orders that came in the halt and cannot rest after it."""
    found: list[Order] = []
    for order in market.orders():
        attributes = order.attributes
        has_no_price = order.limit == MARKET and attributes.peg is Peg.NONE
        waited = market.is_in(order, OffBook.HELD) or order.came_in_halt()
        cannot_rest = has_no_price or attributes.time_in_force is TimeInForce.IOC
        if waited and cannot_rest and not cross_orders.is_for_open(market, order):
            found.append(order)
    return found


def outliving(market: Market, outcome: Outcome) -> list[Piece]:
    """Cancel the orders that were for the cross alone, and return the held ones that may trade now."""
    for order in for_its_cross_alone(market):
        why = outcome.why_left(market, order)
        if not market.security.is_nasdaq_listed:
            why = "only its listing market has one"
        market.cancel(order, Cancel.CROSS, f"it was for the Halt Cross alone, and {why} (Rule 4753)")
    return [piece for piece in market.waiting_in(OffBook.HELD) if not _stays_held(market, piece.order)]


def _stays_held(market: Market, order: Order) -> bool:
    """Until the open. That includes what the Halt Cross left of a Market Hours order flagged for it."""
    attributes = order.attributes
    for_open = attributes.waits_for_open() or attributes.cross is Cross.OPENING
    return for_open and market.phase is Phase.PRE_MARKET
