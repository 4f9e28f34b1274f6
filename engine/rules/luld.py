"""Limit Up-Limit Down price bands and limit states, for symbols that have a tier."""

from typing import Final

from ..model.attributes import Peg, Repricing
from ..model.market import Market
from ..model.orders import Order
from ..model.prices import CENT, DOLLAR, MAX_PRICE, nearest_tick
from ..model.schedule import Phase
from ..model.tasks import Job
from ..model.times import SECOND

_WINDOW_SECONDS: Final = 300
_REVIEW_INTERVAL: Final = 30 * SECOND
LIMIT_STATE: Final = 15 * SECOND


def band(market: Market, sign: int) -> int:
    """The furthest that an order may go; 0 if there are no bands."""
    return market.bands.upper if sign > 0 else market.bands.lower


def is_repriced_again(order: Order) -> bool:
    """Rule 4120(b)(1)(C)(ii)e.2: whether it moves with the bands. Others are repriced on entry only."""
    attributes = order.attributes
    if attributes.repricing is Repricing.FOLLOW or attributes.peg not in (Peg.NONE, Peg.MIDPOINT):
        return True
    return attributes.display_size != 0 or attributes.discretion != 0


def note_sale(market: Market, price: int) -> None:
    bands = market.bands
    second = market.day.now // SECOND
    if not bands.seconds or bands.seconds[-1] != second:
        bands.seconds.append(second)
        bands.totals.append(0)
        bands.counts.append(0)
    bands.totals[-1] += price
    bands.counts[-1] += 1
    bands.review_due = True


def strike_sale(market: Market, match: int, time: int, price: int) -> None:
    bands = market.bands
    if match <= bands.after_match or time // SECOND not in bands.seconds:
        return
    place = bands.seconds.index(time // SECOND)
    bands.totals[place] -= price
    bands.counts[place] -= 1
    if bands.counts[place] == 0:
        del bands.seconds[place], bands.totals[place], bands.counts[place]
    bands.review_due = True


def fall_back(market: Market) -> None:
    """The latest sale was broken. With none left in the mean, the one before it is the reference again."""
    data = market.data
    if not market.bands.seconds and market.is_trading():
        today = data.own_last_sale_time >= market.day.schedule.open
        set_bands(market, data.own_last_sale if today else market.security.prior_close)


def restart(market: Market, reference: int) -> None:
    """After a cross its price is the reference, and earlier trades no longer count."""
    bands = market.bands
    bands.seconds, bands.totals, bands.counts = [], [], []
    bands.after_match = market.day.last_match
    bands.limit_state_since = 0
    set_bands(market, reference)


def review(market: Market) -> None:
    """The reference is the mean trade price of the last five minutes. It moves only on a 1% change."""
    bands = market.bands
    bands.review_due = False
    while bands.seconds and bands.seconds[0] <= market.day.now // SECOND - _WINDOW_SECONDS:
        del bands.seconds[0], bands.totals[0], bands.counts[0]
    if not bands.seconds:
        return
    if not bands.review_planned:  # the mean also moves as trades grow old
        bands.review_planned = True
        market.tasks.add(market.day.now + _REVIEW_INTERVAL, Job.REVIEW_BANDS)
    mean = sum(bands.totals) // sum(bands.counts)
    frozen = bands.limit_state_since != 0 or not market.is_trading()
    if not frozen and 100 * abs(mean - bands.reference) >= bands.reference:
        set_bands(market, mean)


def set_bands(market: Market, reference: int) -> None:
    if market.security.luld_tier == 0:
        return
    bands = market.bands
    bands.reference = reference
    market.review_due = True
    if reference == 0 or market.phase is not Phase.MARKET_HOURS:
        bands.lower = bands.upper = 0
        return
    width = _width(market, reference)
    bands.lower = max(1, nearest_tick(reference - width))
    bands.upper = min(MAX_PRICE, nearest_tick(reference + width))
    for piece in market.book.bids.pieces(bands.upper + 1) + market.book.asks.pieces(bands.lower - 1):
        if not piece.order.attributes.recorded:
            market.start_following(piece)


def _width(market: Market, reference: int) -> int:
    tier = market.security.luld_tier
    close = market.security.prior_close or reference
    if close > 3 * DOLLAR:
        width = reference * (5 if tier == 1 else 10) // 100
    elif close >= 75 * CENT:
        width = reference * 20 // 100
    else:
        width = min(15 * CENT, reference * 75 // 100)
    doubled = market.day.now >= market.day.schedule.bands_double and (tier == 1 or close <= 3 * DOLLAR)
    return 2 * width if doubled else width


def pressure(market: Market) -> int:
    """+1 if the national best bid is on the upper band, -1 if the offer is on the lower; else 0."""
    bands = market.bands
    if bands.upper == 0 or not market.is_trading():
        return 0
    if market.national(1) >= bands.upper:
        return 1
    return -1 if 0 < market.national(-1) <= bands.lower else 0


def watch_limit_state(market: Market) -> None:
    bands = market.bands
    if pressure(market) == 0:
        bands.limit_state_since = 0
    elif bands.limit_state_since == 0:
        bands.limit_state_since = market.day.now
        market.tasks.add(market.day.now + LIMIT_STATE, Job.END_LIMIT_STATE, None, market.day.now)
