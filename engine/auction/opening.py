"""The Opening Cross (Rule 4752)."""

from dataclasses import replace
from typing import Final

from ..model.attributes import Cross, Peg, TimeInForce
from ..model.book import age
from ..model.market import Market
from ..model.orders import Order
from ..model.prices import CENT, MARKET
from ..model.reasons import Cancel
from ..model.schedule import Phase
from ..model.state import OffBook
from ..model.times import MINUTE
from ..reactions import repricing
from ..rules import cross_orders, luld
from . import execution, indicator
from .interest import Role, cross_interest
from .leftover import Outcome
from .price import NO_CROSS, clear_within_threshold, threshold

_RECENT: Final = 15 * MINUTE
_PROTECTED: Final = "the cross price failed every price test"


def open_market(market: Market) -> None:
    indicator.indicate(market, Cross.OPENING, full=True, sets_reference=False)
    market.phase = Phase.MARKET_HOURS
    market.crosses.references = []
    interest = cross_interest(market, Cross.OPENING).add_book(Role.BOOK)
    clearing = clear_within_threshold(interest)
    low, high = threshold(market)
    outcome = Outcome(interest, clearing, low, high)
    protected = (
        clearing.shares != 0 and market.is_trading() and not _passes_price_tests(market, clearing.price)
    )
    if protected or not market.is_trading():
        clearing = NO_CROSS
    price = outcome.price = execution.execute(market, Cross.OPENING, interest, clearing)
    luld.restart(market, price or market.security.prior_close)
    repricing.away_moved(market)  # it binds from now on

    early = market.waiting_in(OffBook.ON_OPEN)
    for piece in early if protected else []:
        market.cancel(piece.order, Cancel.OPEN_PROTECTION, f"{_PROTECTED} (Rule 4752(d)(2))")
    waiting = sorted(
        early + market.waiting_in(OffBook.OPEN_IMBALANCE) + market.waiting_in(OffBook.HELD), key=age
    )
    for piece in waiting:
        _cancel_if_finished(market, piece.order, outcome, protected=protected)
    if market.is_trading():
        execution.resume_book(market, waiting, traded=price != 0)
        return
    execution.wait_out_halt(market, waiting)


def _passes_price_tests(market: Market, price: int) -> bool:
    """Within 10% or $0.50 of the prior close, of our last execution after 09:15, or of our quote."""
    if price == market.recorded_price:
        return True
    close = market.security.prior_close
    data = market.data
    recent = data.last_execution if data.last_execution_time >= market.day.schedule.open - _RECENT else 0
    bases = [base for base in (close, recent, market.own_quote(1 if price > close else -1)) if base]
    return not bases or any(abs(price - base) <= max(50 * CENT, base // 10) for base in bases)


def _cancel_if_finished(market: Market, order: Order, outcome: Outcome, *, protected: bool) -> None:
    attributes = order.attributes
    cross_only = cross_orders.is_for_cross_alone(order)
    if cross_orders.cancel_if_due(market, order) or attributes.cross is not Cross.OPENING:
        return
    if cross_only and not market.is_trading():
        market.cancel(order, Cancel.HALTED, "the symbol was halted at the open (Rule 4752)")
    elif cross_only:
        kind = Cancel.OPEN_PROTECTION if protected else Cancel.CROSS
        rule = cross_orders.rule_for(order)
        why = _PROTECTED if protected else outcome.why_left(market, order)
        market.cancel(order, kind, f"it was for the Opening Cross alone, and {why} (Rule {rule})")
    elif order.limit == MARKET and attributes.peg is Peg.NONE:  # a market order, with no peg to rest by
        order.attributes = replace(attributes, peg=Peg.MARKET, time_in_force=TimeInForce.IOC)
