"""An account's positions, from its fills."""

from collections.abc import Container
from dataclasses import dataclass


@dataclass
class Position:
    bought: int = 0
    sold: int = 0
    cost: int = 0  # paid, less received


class Positions:
    def __init__(self, broken: Container[int]) -> None:
        """Fills are not kept, so the trades that will be broken must be known before they are counted."""
        self.by_symbol: dict[str, Position] = {}
        self._broken = broken

    def add(self, match: int, symbol: str, buys: bool, shares: int, price: int) -> None:
        if match not in self._broken:
            position = self.by_symbol.setdefault(symbol, Position())
            position.bought += shares if buys else 0
            position.sold += 0 if buys else shares
            position.cost += shares * price if buys else -shares * price
