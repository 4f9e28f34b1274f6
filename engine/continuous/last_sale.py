"""The last sale, and the rules that listen to it. Odd lots, ETC prints and broken trades are none (E15)."""

from ..model.market import Market
from ..model.schedule import Phase
from ..model.times import HOUR
from ..rules import luld, short_sale


class Sale:
    """A print. One on another market has 0 shares, and the latest match number that we had given."""

    def __init__(self, match: int, time: int, price: int, shares: int) -> None:
        self.match = match
        self.time = time
        self.price = price
        self.shares = shares


def record_trade(market: Market, price: int, shares: int) -> None:
    if shares >= market.security.round_lot:
        record_sale(market, price, shares)


def record_away_sale(market: Market, price: int) -> None:
    """The latest before the close and the latest after it are kept, to fall back on after a break."""
    data, day = market.data, market.day
    earlier = [row for row in data.away_sales if row[1] < day.schedule.close <= day.now]
    data.away_sales = [*earlier, [day.last_match, day.now, price]]
    record_sale(market, price, 0)


def record_sale(market: Market, price: int, shares: int) -> None:
    """A cross counts whatever its size."""
    data = market.data
    now = market.day.now
    data.last_sale = price
    if market.has_maker_pegs and market.pegs_follow_last_sale():
        market.review_due = True
    if shares:
        data.own_last_sale_time = now
        data.own_last_sale = price
    if market.phase is Phase.POST_MARKET:
        market.etc.last_sale = price
    if market.phase is not Phase.MARKET_HOURS:
        return
    if market.crosses.official_open == 0 and shares:
        market.crosses.official_open = price
    if market.day.schedule.close_late <= now < market.day.schedule.close:
        data.late_value += price * shares
        data.late_shares += shares
    short_sale.note_sale(market, price)
    if market.security.luld_tier:
        luld.note_sale(market, price)


def close_without_cross(market: Market, last_sale: int) -> int:
    """After a failure in the last hour, the average price of the last five minutes; else the last sale."""
    data = market.data
    if market.crosses.contingency_at > market.day.schedule.close - HOUR and data.late_shares:
        return (2 * data.late_value + data.late_shares) // (2 * data.late_shares)
    return last_sale or market.security.prior_close


def strike(market: Market, sale: Sale) -> None:
    """Take a broken sale out of the averages. `fall_back` does the rest."""
    schedule = market.day.schedule
    if schedule.close_late <= sale.time < schedule.close:
        market.data.late_value -= sale.price * sale.shares
        market.data.late_shares -= sale.shares
    luld.strike_sale(market, sale.match, sale.time, sale.price)


def fall_back(market: Market, latest: Sale | None, before_close: Sale | None) -> None:
    """To our sales that stand: the latest of all, and the latest before the close."""
    data, crosses, close = market.data, market.crosses, market.day.schedule.close
    away = [Sale(row[0], row[1], row[2], 0) for row in data.away_sales]
    data.own_last_sale, data.own_last_sale_time = (0, 0) if latest is None else (latest.price, latest.time)
    last = _later(latest, away)
    data.last_sale = 0 if last is None else last.price
    market.review_due = market.review_due or market.has_maker_pegs
    market.etc.last_sale = data.last_sale if last is not None and last.time >= close else 0
    if market.day.now >= close and crosses.closing_match == 0:
        last = _later(before_close, [sale for sale in away if sale.time < close])
        crosses.official_close = close_without_cross(market, 0 if last is None else last.price)


def _later(own: Sale | None, away: list[Sale]) -> Sale | None:
    return away[-1] if away and (own is None or away[-1].match >= own.match) else own
