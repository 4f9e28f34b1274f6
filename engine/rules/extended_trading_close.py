"""The Extended Trading Close (Rule 4755, as filed in SR-NASDAQ-2021-040). E1 to E15 are in our docs."""

from dataclasses import replace

from ..model.attributes import Cross, TimeInForce
from ..model.events import Indicator
from ..model.market import Market
from ..model.orders import Order, Piece, Side
from ..model.pool import rank
from ..model.prices import MARKET, dollars, on_tick, within
from ..model.reasons import Cancel, Liquidity, Refusal, Reject
from ..model.schedule import ETC_INDICATOR_INTERVAL
from ..model.state import OffBook
from ..model.tasks import Job
from ..model.times import time_of_day


def start(market: Market, *, shorts_allowed: bool) -> None:
    """E1: at the end of a Closing Cross that traded."""
    etc = market.etc
    if not market.security.is_nasdaq_listed:
        return
    etc.running = True
    etc.shorts_allowed = shorts_allowed
    market.tasks.add(market.day.schedule.close + ETC_INDICATOR_INTERVAL, Job.ETC_INDICATOR)


def check(market: Market, order: Order) -> Refusal | None:
    """E2, E5 and E13."""
    if not market.security.is_nasdaq_listed:
        return Refusal(Reject.CROSS, "the ETC is for Nasdaq-listed symbols only (Rule 4755(b))")
    if not market.etc.running:
        schedule = market.day.schedule
        window = f"{time_of_day(schedule.close)} to {time_of_day(schedule.etc_end)}"
        return Refusal(
            Reject.CROSS, f"the ETC ({window}) is not running: {market.etc.why_not} (Rule 4755(b))"
        )
    if not _allows_close(market, order):
        close = dollars(market.crosses.official_close)
        return Refusal(
            Reject.PRICE, f"its limit excludes the closing price of {close}, the ETC's only price (Rule 4755)"
        )
    if order.side is Side.SHORT and not market.etc.shorts_allowed:
        return Refusal(
            Reject.SHORT_SALE, "short sales were not allowed at the price of the cross (Rule 4755)"
        )
    return None


def _allows_close(market: Market, order: Order) -> bool:
    return order.limit == MARKET or within(order.sign, market.crosses.official_close, order.limit)


def is_at_close(market: Market, order: Order) -> bool:
    """E5: the closing price is always a valid limit here, even on half a cent."""
    return order.attributes.cross is Cross.ETC and order.limit == market.crosses.official_close


def keeps_price(market: Market, previous: Order, order: Order) -> bool:
    """E7: any valid limit that allows the close leaves an order in the ETC at the price that it has."""
    valid = order.limit in (MARKET, market.crosses.official_close) or on_tick(order.limit)
    return market.is_in(previous, OffBook.ETC) and valid and _allows_close(market, order)


def why_not_rolled(market: Market, order: Order) -> str:
    """E3, E4 and L6, for what is left of a cross-only order; empty if it rolls in."""
    attributes = order.attributes
    if order.limit == MARKET or attributes.imbalance_only:
        return "only a LOC can roll into the ETC"
    if attributes.post_only and not market.day.parameters.current_edition:
        return "a Post-Only order does not roll into the ETC"
    if not attributes.rolls_into_etc:
        return "a LOC rolls into the ETC only from RASH or FIX, and only if the account has not opted out"
    refusal = check(market, order)
    return "" if refusal is None else refusal.why


def convert(order: Order) -> None:
    """E7: what replaces a LOC that has rolled in is an ETC order."""
    order.attributes = replace(
        order.attributes,
        cross=Cross.ETC,
        time_in_force=TimeInForce.EXTENDED,
        post_only=False,
        display_size=0,
        display_range=0,
    )


def join(market: Market, piece: Piece) -> None:
    order = piece.order
    market.park(piece, OffBook.ETC, market.crosses.official_close)
    order.ensure_extras().rank = market.etc_pool.new_rank()
    market.etc_pool.queue(order.sign).append(order)


def band(market: Market) -> int:
    """E8. Prices are whole units, so rounding down changes no answer to "more than"."""
    parameters = market.day.parameters
    share = market.crosses.official_close * parameters.etc_band_millionths // 1_000_000
    return max(share, parameters.etc_band_minimum)


def _is_amended(market: Market) -> bool:
    """Whether Rule 4755(b)(3) is today's, which tests our own book apart from the other markets."""
    return market.day.parameters.etc_book_guard or market.day.parameters.current_edition


def tested_prices(market: Market) -> tuple[int, int, int]:
    """The bid, the offer and the last sale that must be inside the band."""
    if not _is_amended(market):
        return market.national(1), market.national(-1), market.etc.last_sale
    since = [price for _, time, price in market.data.away_sales if time >= market.day.schedule.close]
    return market.away(1), market.away(-1), since[-1] if since else 0


def _why_suspended(market: Market) -> str:
    close = market.crosses.official_close
    width = band(market)
    bid, ask, last = tested_prices(market)
    if not market.is_trading():
        return "the symbol is halted"
    if last and abs(last - close) > width:
        return "the last sale is outside the band"
    if bid > close + width:
        return "the best bid is above the band"
    if 0 < ask < close - width:
        return "the best offer is below the band"
    buy, sell = market.book.bids.best, market.book.asks.best
    through = (buy is not None and buy.price > close) or (sell is not None and sell.price < close)
    if through and _is_amended(market):
        return "an order on the continuous book is priced through the closing price"
    return ""


def match(market: Market) -> None:
    """E5, E6 and E9: unless suspended, any two orders that can trade do, in time priority."""
    etc, pool = market.etc, market.etc_pool
    etc.suspension = _why_suspended(market)
    while pool.pending and not etc.suspension:
        for order in pool.take_pending():
            while order.open:
                contra = pool.queue(-order.sign).first_for(order)
                if contra is None:
                    break
                # An earlier order on this side may have been waiting for the same contra order.
                _trade(market, contra, pool.queue(order.sign).first_for(contra) or order)


def _trade(market: Market, one: Order, other: Order) -> None:
    """E12."""
    shares = min(one.open, other.open)
    price = market.crosses.official_close
    number = market.day.new_match()
    for order in (one, other) if rank(one) < rank(other) else (other, one):
        assert order.piece is not None
        market.execute(order.piece, shares, price, Liquidity.ETC, number)
    print_trade(market, shares, number)


def print_trade(market: Market, shares: int, number: int) -> None:
    market.feed.traded(market.security, shares, market.crosses.official_close, number, in_etc=True)
    market.etc.executed += shares
    market.etc.matches.append(number)


def indicator(market: Market) -> Indicator:
    """E11: orders with a minimum are left out of the imbalance."""
    book = market.off_book(OffBook.ETC)
    buying = sum([level.counted for level in book.bids.levels()])
    selling = sum([level.counted for level in book.asks.levels()])
    return Indicator(Cross.ETC, market.etc.executed, buying - selling, market.crosses.official_close)


def indicate(market: Market) -> None:
    if not market.etc.running:
        return
    market.feed.indicated(market.security, indicator(market))
    if market.day.now < market.day.schedule.etc_end:
        market.tasks.add(market.day.now + ETC_INDICATOR_INTERVAL, Job.ETC_INDICATOR)
    else:  # E10
        end(market, Cancel.TIMEOUT, f"it ended at {time_of_day(market.day.now)}")


def end(market: Market, kind: Cancel, why: str) -> None:
    market.etc.running = False
    market.etc.suspension = ""
    market.etc.why_not = why
    for piece in market.waiting_in(OffBook.ETC):
        market.cancel(piece.order, kind, f"the ETC is over: {why} (Rule 4755)")
