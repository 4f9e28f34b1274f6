"""The last sale, and the rules that listen to it."""

from .model.market import Market
from .model.schedule import Phase
from .rules import luld, short_sale


def record_sale(market: Market, price: int, shares: int) -> None:
    """A trade here or, with 0 shares, on another market. ETC prints are not recorded."""
    tape = market.tape
    now = market.day.now
    tape.last_sale = price
    if shares:
        tape.own_last_sale_time = now
        tape.own_last_sale = price
    if market.phase is Phase.POST_MARKET:
        market.etc.last_sale = price
    if market.phase is not Phase.MARKET_HOURS:
        return
    if market.crosses.official_open == 0 and shares:
        market.crosses.official_open = price
    if now >= market.day.schedule.close_late:
        tape.late_value += price * shares
        tape.late_shares += shares
    short_sale.note_sale(market, price)
    if market.security.luld_tier:
        luld.note_sale(market, price)
