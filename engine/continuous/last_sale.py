"""The last sale, and the rules that listen to it.

A sale is a round lot or more, or a cross, on any market. Some clauses count only ours, and some count every
execution here, odd lots too. ETC prints and broken trades are neither (E15).
"""

from ..model.market import Market
from ..model.schedule import Phase
from ..model.times import NEVER
from ..rules import luld, short_sale


class Sale:
    """A print. One on another market has 0 shares here, and the latest match number that we had given."""

    def __init__(self, match: int, time: int, price: int, shares: int) -> None:
        self.match = match
        self.time = time
        self.price = price
        self.shares = shares


def record_trade(market: Market, price: int, shares: int) -> None:
    if shares >= market.security.round_lot:
        record_sale(market, price, shares)
    else:
        market.data.last_execution, market.data.last_execution_time = price, market.day.now


def record_away_sale(market: Market, price: int, shares: int) -> None:
    """The latest before the close and the latest after it are kept, to fall back on after a break."""
    data, day = market.data, market.day
    earlier = [row for row in data.away_sales if row[1] < day.schedule.close <= day.now]
    data.away_sales = [*earlier, [day.last_match, day.now, price]]
    _consolidate(market, price, shares)


def record_sale(market: Market, price: int, shares: int) -> None:
    """Ours. A cross counts whatever its size."""
    data = market.data
    data.own_last_sale = data.last_execution = price
    data.own_last_sale_time = data.last_execution_time = market.day.now
    if market.phase is Phase.MARKET_HOURS and market.crosses.official_open == 0:
        market.crosses.official_open = price
    _consolidate(market, price, shares)


def _consolidate(market: Market, price: int, shares: int) -> None:
    data = market.data
    data.last_sale = price
    if market.has_maker_pegs and market.pegs_follow_last_sale():
        market.review_due = True
    if market.phase is Phase.POST_MARKET:
        market.etc.last_sale = price
    if market.phase is not Phase.MARKET_HOURS:
        return
    if market.day.schedule.close_late <= market.day.now < market.day.schedule.close:
        data.late_value += price * shares
        data.late_shares += shares
    short_sale.note_sale(market, price)
    if market.security.luld_tier:
        luld.note_sale(market, price)


def strike(market: Market, sale: Sale) -> None:
    """Take a broken sale out of the averages. `fall_back` does the rest."""
    schedule = market.day.schedule
    if schedule.close_late <= sale.time < schedule.close:
        market.data.late_value -= sale.price * sale.shares
        market.data.late_shares -= sale.shares
    luld.strike_sale(market, sale.match, sale.time, sale.price)


def fall_back(market: Market, execution: Sale | None, sale: Sale | None) -> None:
    """To our latest execution and our latest sale that stand."""
    data = market.data
    data.last_execution, data.last_execution_time = (
        (0, 0) if execution is None else (execution.price, execution.time)
    )
    data.own_last_sale, data.own_last_sale_time = (0, 0) if sale is None else (sale.price, sale.time)
    last = consolidated(market, sale, NEVER)
    data.last_sale = 0 if last is None else last.price
    market.review_due = market.review_due or market.has_maker_pegs
    market.etc.last_sale = (
        data.last_sale if last is not None and last.time >= market.day.schedule.close else 0
    )


def consolidated(market: Market, own: Sale | None, before: int) -> Sale | None:
    """The later of our sale and the latest on another market before that time."""
    away = [Sale(match, time, price, 0) for match, time, price in market.data.away_sales if time < before]
    return away[-1] if away and (own is None or away[-1].match >= own.match) else own
