"""The early and the full order imbalance indicator, before the open and the close (Rules 4752, 4754)."""

from ..model.attributes import Cross
from ..model.events import Indicator
from ..model.market import Market
from ..model.prices import nearest_tick, passive_tick
from ..model.state import OffBook
from .interest import Interest, Role
from .price import Clearing, clear, clear_within_threshold, inside


def cross_orders(market: Market, cross: Cross) -> Interest:
    opening = cross is Cross.OPENING
    interest = Interest(market).add_off_book(OffBook.ON_OPEN if opening else OffBook.ON_CLOSE, Role.ON_CROSS)
    return interest.add_off_book(
        OffBook.OPEN_IMBALANCE if opening else OffBook.CLOSE_IMBALANCE, Role.IMBALANCE_ONLY
    )


def indicator(market: Market, cross: Cross, full: bool) -> Indicator:
    interest = cross_orders(market, cross)
    if not interest.groups:
        return Indicator(cross, 0, 0, 0)
    bid, ask = inside(market)
    paired = clear(interest, (bid + ask) // 2, bid, ask) if bid else clear(interest, 0)
    marketable = paired.shares != 0 or paired.imbalance != 0
    result = Indicator(cross, paired.shares, paired.imbalance, paired.price if marketable else 0)
    if full:
        result.far = _clearing_price(clear_within_threshold(interest))
        if cross is Cross.CLOSING:  # orders that came during a pause
            interest.add_off_book(OffBook.HELD, Role.BOOK)
        result.near = _clearing_price(clear_within_threshold(interest.add_book(Role.BOOK)))
    return result


def _clearing_price(clearing: Clearing) -> int:
    return clearing.price if clearing.shares and not clearing.market_left else 0


def indicate(market: Market, cross: Cross, *, full: bool, sets_reference: bool) -> None:
    result = indicator(market, cross, full)
    market.feed.indicated(market.security, result)
    if sets_reference and result.paired:
        # L3: an off-tick reference rounds toward the imbalance.
        if result.imbalance:
            reference = passive_tick(-1 if result.imbalance > 0 else 1, result.reference)
        else:
            reference = nearest_tick(result.reference)
        market.crosses.references.append(reference)
