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


class Profile:
    def __init__(self, config: Config, symbol: str) -> None:
        self.seconds = 0.0  # between two drifts
        self.step = 0.0  # of one drift, as a part of the price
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


def profiles_of(config: Config, drifts_a_second: float) -> list[Profile]:
    """By locate. The bots leave a recorded day's symbols alone."""
    played, found = set(config.history.symbols), [Profile(config, symbol) for symbol in config.symbols]
    for symbol, profile in zip(config.symbols, found, strict=True):
        profile.activity *= symbol not in played
    total = math.fsum([profile.activity for profile in found])
    for profile in found:
        if profile.activity:
            profile.drift_every(total / profile.activity / drifts_a_second)
    return found
