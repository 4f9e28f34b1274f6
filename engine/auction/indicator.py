"""The early and the full order imbalance indicator, before the open and the close (Rules 4752, 4754)."""

from ..model.attributes import Cross
from ..model.events import Indicator
from ..model.market import Market
from ..model.prices import MAX_PRICE
from ..rules import cross_orders
from . import halts
from .interest import Interest, Role, cross_interest
from .price import Clearing, clear, clear_within_threshold, inside


def _of_paused_close(market: Market, full: bool) -> Indicator:
    """Rule 4754(b)(6): where all interest would cross inside the benchmarks. The far price ignores them."""
    interest, target = halts.closing_interest(market), market.halt.reference
    held = halts.clear_close(interest)
    price = held.price if held.shares or held.imbalance else 0
    result = Indicator(Cross.CLOSING, held.shares, held.imbalance, price)
    if full:
        result.near, result.far = held.price if held.shares else 0, _clearing_price(clear(interest, target))
    return result


def indicator(market: Market, cross: Cross, full: bool) -> Indicator:
    if cross is Cross.CLOSING and halts.ends_in_close(market):
        return _of_paused_close(market, full)
    interest = cross_interest(market, cross)
    if not interest.groups:
        return Indicator(cross, 0, 0, 0)
    paired = _within_quote(interest)
    marketable = paired.shares != 0 or paired.imbalance != 0
    result = Indicator(cross, paired.shares, paired.imbalance, paired.price if marketable else 0)
    if full:
        result.far = _clearing_price(clear_within_threshold(interest))
        result.near = _clearing_price(clear_within_threshold(interest.add_book(Role.BOOK)))
    return result


def _within_quote(interest: Interest) -> Clearing:
    """The Current Reference Price. A side that has no quote sets no bound, if any shares then pair."""
    bid, ask = inside(interest.market)
    low, high = interest.market.own_quote(1), interest.market.own_quote(-1)
    if low == 0 or high == 0:
        unbound = clear(interest, bid, low, high or MAX_PRICE)
        if unbound.shares or bid == 0:
            return unbound
    return clear(interest, (bid + ask) // 2, bid, ask or MAX_PRICE)


def _clearing_price(clearing: Clearing) -> int:
    return clearing.price if clearing.shares and not clearing.market_left else 0


def indicate(market: Market, cross: Cross, *, full: bool, sets_reference: bool) -> None:
    if market.relays_indicators:
        return
    result = indicator(market, cross, full)
    market.feed.indicated(market.security, result)
    if sets_reference:
        set_reference(market, result)


def set_reference(market: Market, result: Indicator) -> None:
    """For late orders (L3)."""
    crosses = market.crosses
    crosses.reference_imbalance = result.imbalance
    if result.paired:
        crosses.references.append(cross_orders.toward_imbalance(result.reference, result.imbalance))
        if market.day.now < market.day.schedule.close_late and result.cross is Cross.CLOSING:
            crosses.has_first_reference = True
