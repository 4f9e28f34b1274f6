"""How the bots quote a symbol: its spread, its volatility and its share of their actions."""

import math
from typing import Final, NamedTuple

from ...engine.model.prices import CENT, DOLLAR
from ..config.settings import BOTS_PRICE, Config

_MARKET_SECONDS: Final = 23_400


class _Tier(NamedTuple):
    under: int  # price
    spread: int  # in ten-thousandths of the price
    volatility: float  # percent a day
    activity: float


# Our own round figures. The spread of the dearer tiers is that of LOBSTER's AAPL sample.
_TIERS: Final = (
    _Tier(DOLLAR, 30, 6, 0.5),
    _Tier(5 * DOLLAR, 10, 4, 0.7),
    _Tier(50 * DOLLAR, 5, 2.5, 1),
    _Tier(1000 * DOLLAR, 3, 1.5, 1.5),
    _Tier(1 << 40, 3, 1.5, 0.7),
)


class Habits:
    """Those of the first model, which days that were stored with it go on using."""

    def __init__(self) -> None:
        self.activity = 1.0
        self.seconds = 0.0  # between two drifts
        self.step = 0.0  # of one drift, as a part of the price; 0 is one tick

    def tick(self, price: int) -> int:
        return CENT if price >= DOLLAR // 2 else 1

    def spread(self, price: int) -> int:
        return self.tick(price)


class PricedHabits(Habits):
    def __init__(self, config: Config, symbol: str) -> None:
        super().__init__()
        settings = config.symbols[symbol]
        self._tier = next(tier for tier in _TIERS if (settings.prior_close or BOTS_PRICE) < tier.under)
        self._spread = settings.bot_spread
        self._volatility = (
            self._tier.volatility if settings.bot_volatility is None else settings.bot_volatility
        )
        self.activity = self._tier.activity if settings.bot_activity is None else settings.bot_activity

    def drift_every(self, seconds: float) -> None:
        """A random walk spreads with the root of its steps, which every machine computes alike."""
        self.seconds = seconds
        self.step = self._volatility / 100 * math.sqrt(seconds / _MARKET_SECONDS)

    def tick(self, price: int) -> int:
        return CENT if price >= DOLLAR else 1

    def spread(self, price: int) -> int:
        return max(
            self.tick(price), price * self._tier.spread // 10_000 if self._spread is None else self._spread
        )


def habits_of(config: Config, drifts_a_second: float) -> list[Habits]:
    """By locate. The bots leave a recorded day's symbols alone."""
    played = set(config.history.symbols)
    found = [
        Habits() if config.bots.model == 1 else PricedHabits(config, symbol) for symbol in config.symbols
    ]
    for symbol, habits in zip(config.symbols, found, strict=True):
        habits.activity *= symbol not in played
    total = math.fsum([habits.activity for habits in found])
    for habits in found:
        if isinstance(habits, PricedHabits) and habits.activity:
            habits.drift_every(total / habits.activity / drifts_a_second)
    return found
