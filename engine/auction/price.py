"""Finding the price of a cross (Rule 4754(b)(2), and its twins in Rules 4752 and 4753)."""

from typing import Final

from ..model.market import Market
from ..model.prices import CENT, MARKET, MAX_PRICE, capped, passive_tick, tick_behind
from .interest import Interest, Role

_ROLES: Final = (Role.ON_CROSS, Role.BOOK, Role.IMBALANCE_ONLY)


class Clearing:
    """What would happen at one price. `imbalance` is the on-cross shares left over, positive for buys."""

    def __init__(self, price: int, shares: int, imbalance: int, *, market_left: bool) -> None:
        self.price = price
        self.shares = shares
        self.imbalance = imbalance
        self.market_left = market_left  # market orders would go unfilled


NO_CROSS: Final = Clearing(0, 0, 0, market_left=False)


def inside(market: Market) -> tuple[int, int]:
    """Nasdaq's bid and offer. Without both, the last sale or the prior close, kept inside any one side."""
    bid, ask = market.own_quote(1), market.own_quote(-1)
    if 0 < bid <= ask:
        return bid, ask
    last = market.data.last_sale or market.security.prior_close
    if last and not (bid and ask):
        last = capped(1, max(last, bid), ask)
    return last, last


def threshold(market: Market) -> tuple[int, int]:
    """Step E: no further from Nasdaq's quote than 10% of its midpoint, or $0.50 if that is more."""
    bid, ask = inside(market)
    width = max(50 * CENT, (bid + ask) // 20)
    return (bid - width, ask + width) if bid else (1, MAX_PRICE)


def clear_within_threshold(interest: Interest) -> Clearing:
    bid, ask = inside(interest.market)
    low, high = threshold(interest.market)
    return clear(interest, (bid + ask) // 2, low, high)


def clear(
    interest: Interest, target: int, low: int = 1, high: int = MAX_PRICE, *, leans: bool = False
) -> Clearing:
    """Steps A to D over the prices from `low` to `high`: most shares, least imbalance, an entered price
    at which shares are left, nearest `target`. A last tie goes to the higher price.

    If it `leans`, an imbalance that no entered price settles takes it to its bound (Rule 4754(b)(6)(D)).
    """
    recorded = interest.market.recorded_price
    if recorded:  # it met the limits of its own day
        target, low, high = recorded, min(low, recorded), max(high, recorded)
    buys = [interest.shares(1, role) for role in _ROLES]
    sells = [interest.shares(-1, role) for role in _ROLES]
    bid_prices = {price for shares in buys for price in shares}
    ask_prices = {price for shares in sells for price in shares}
    best = Clearing(0, 0, 0, market_left=MARKET in bid_prices or 0 in ask_prices)
    if not bid_prices and not ask_prices:
        return best
    prices = _candidates(bid_prices | ask_prices, target, max(1, low), min(MAX_PRICE, high))
    bought = [_running(shares, prices[::-1], 1)[::-1] for shares in buys]
    sold = [_running(shares, prices, -1) for shares in sells]
    at_market = max(
        sum([shares.get(MARKET, 0) for shares in buys]), sum([shares.get(0, 0) for shares in sells])
    )
    best_score = (-1, 0, False, 0)
    for index, price in enumerate(prices):
        buy_on, buy_book, buy_only = bought[0][index], bought[1][index], bought[2][index]
        sell_on, sell_book, sell_only = sold[0][index], sold[1][index], sold[2][index]
        buying, selling = buy_on + buy_book + buy_only, sell_on + sell_book + sell_only
        shares = min(buy_on + buy_book + min(buy_only, sell_on), sell_on + sell_book + min(sell_only, buy_on))
        imbalance = max(0, buy_on - selling) - max(0, sell_on - buying)
        left = (buying > shares and price in bid_prices) or (selling > shares and price in ask_prices)
        nearness = -abs(price - target) if target else 0
        if leans and shares and imbalance and not left:
            nearness = price if imbalance > 0 else -price
        score = (shares, -abs(imbalance), left, nearness)
        if score >= best_score:
            best_score = score
            best = Clearing(price, shares, imbalance, market_left=at_market > shares)
    return best


def _candidates(entered: set[int], target: int, low: int, high: int) -> list[int]:
    """Every tick, every order's price and the target. Nothing changes between two entered prices, so only
    the ends of each stretch need a look. With no target, nothing speaks for a price that no one entered.
    """
    limits = [price for price in entered if 0 < price < MARKET]
    prices = set(limits)
    if target:
        for price in [*limits, target]:
            prices.add(tick_behind(1, price))
            prices.add(tick_behind(-1, price))
        prices.update((target, passive_tick(-1, low), passive_tick(1, high)))
    return sorted([price for price in prices if low <= price <= high])


def _running(shares: dict[int, int], prices: list[int], sign: int) -> list[int]:
    """The shares that would trade at each of `prices`, which run from the side's best to its worst."""
    own = sorted(shares, reverse=sign > 0)
    totals: list[int] = []
    total = taken = 0
    for price in prices:
        while taken < len(own) and (own[taken] >= price if sign > 0 else own[taken] <= price):
            total += shares[own[taken]]
            taken += 1
        totals.append(total)
    return totals
