"""The last sale, and the rules that listen to it."""

from .model.market import Market
from .model.schedule import Phase
from .rules import luld, short_sale


def record_sale(market: Market, price: int, shares: int) -> None:
    """A trade here or, with 0 shares, on another market. ETC prints are not recorded."""
    data = market.data
    now = market.day.now
    data.last_sale = price
    if shares:
        data.own_last_sale_time = now
        data.own_last_sale = price
    if market.phase is Phase.POST_MARKET:
        market.etc.last_sale = price
    if market.phase is not Phase.MARKET_HOURS:
        return
    if market.crosses.official_open == 0 and shares:
        market.crosses.official_open = price
    if now >= market.day.schedule.close_late:
        data.late_value += price * shares
        data.late_shares += shares
    short_sale.note_sale(market, price)
    if market.security.luld_tier:
        luld.note_sale(market, price)
