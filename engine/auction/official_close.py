"""The Nasdaq Official Closing Price of a symbol that its Closing Cross does not price (Rule 4754(b))."""

from typing import Final

from ..continuous.last_sale import Sale
from ..model.market import Market
from ..model.times import SECOND

_LAST_MIDPOINT: Final = 5 * SECOND  # before the close


def is_set_by_cross(market: Market, shares: int) -> bool:
    """(4)(A): an ETP's takes a round lot."""
    return shares >= (market.security.round_lot if _has_average_midpoint(market) else 1)


def _has_average_midpoint(market: Market) -> bool:
    return market.security.is_etp and market.security.is_nasdaq_listed


def observe_quote(market: Market) -> None:
    """(4)(A)(i), (ii): each second from 15:58:00 to 15:59:55, unless the NBBO is crossed or over 10% wide."""
    schedule = market.day.schedule
    if not _has_average_midpoint(market) or not market.is_trading():
        return
    bid, ask = market.national(1), market.national(-1)
    is_due = schedule.close_last_entry <= market.day.now <= schedule.close - _LAST_MIDPOINT
    if is_due and 0 < bid <= ask and 20 * (ask - bid) <= bid + ask:
        market.data.midpoints += bid + ask
        market.data.midpoint_count += 1


def at_the_close(market: Market) -> int:
    """Before the cross, whose own print may not count."""
    data = market.data
    latest = max([data.own_last_sale_time, *[time for _, time, _ in data.away_sales]])
    return without_cross(
        market, Sale(0, data.own_last_sale_time, data.own_last_sale, 0), Sale(0, latest, data.last_sale, 0)
    )


def without_cross(market: Market, own: Sale | None, consolidated: Sale | None) -> int:
    """From the last sales before the close: ours, and that of all markets."""
    data, crosses, schedule = market.data, market.crosses, market.day.schedule
    if crosses.contingency_at:  # (8). There is no alternate exchange here to take a price from
        if data.late_shares:
            return _rounded(data.late_value, data.late_shares)
    elif data.midpoint_count:
        return _rounded(data.midpoints, 2 * data.midpoint_count)
    is_ours_alone = crosses.ended_halt and not crosses.contingency_at  # (6)(B)(ii), (7)(B)(ii)
    last = own if is_ours_alone else consolidated
    if last is not None and last.price and last.time >= schedule.open:
        return last.price
    return market.security.prior_close


def _rounded(total: int, count: int) -> int:
    return (2 * total + count) // (2 * count)
