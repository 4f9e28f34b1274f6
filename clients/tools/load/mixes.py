"""Which requests an account sends."""

import random
from abc import abstractmethod
from collections.abc import Iterator
from itertools import cycle
from typing import Final

from ....engine.model.prices import CENT, DOLLAR, dollars
from ....protocol.errors import Inexpressible
from ....protocol.orders.dialect import Dialect
from ....protocol.orders.order import Order, Side, TimeInForce
from .lines import Line

USUAL_PRICE: Final = 10 * DOLLAR
_DEPTH: Final = 5  # prices on each side, behind the one that trades
_MOST_OPEN: Final = 1_000  # orders of one account


def _order(sign: int, shares: int, symbol: str, price: int, time_in_force: TimeInForce = "extended") -> Order:
    side: Side = "buy" if sign > 0 else "sell"
    return Order(side, shares, symbol, dollars(price), time_in_force)


class Mix:
    def __init__(self, line: Line) -> None:
        self.line = line

    @abstractmethod
    def step(self) -> None:
        """Make one request."""

    def wind_up(self) -> int:
        """Take its orders off the book. Returns how many requests that took; the last has an answer."""
        return 0


class Pairs(Mix):
    """A buy and then a sell at one price, so that they trade and the book stays small."""

    def __init__(self, line: Line, orders: Iterator[bytes]) -> None:
        super().__init__(line)
        self._orders = orders  # shared by all the accounts

    def step(self) -> None:
        self.line.request(next(self._orders))


def pairs(lines: list[Line], dialect: Dialect, symbols: list[str]) -> list[Mix]:
    orders = [_order(sign, 100, symbol, USUAL_PRICE) for symbol in symbols for sign in (1, -1)]
    in_turn = cycle([dialect.enter(lines[0].new_id, order) for order in orders])
    return [Pairs(line, in_turn) for line in lines]


class _Quote:
    """The requests for an order at one price. A replace makes it the order `moved`."""

    def __init__(self, dialect: Dialect, line: Line, order: Order, moved: Order) -> None:
        self.enter = dialect.enter(line.new_id, order)
        self.cancel = dialect.cancel(line.old_id, order, 0, line.new_id)
        try:
            self.replace = dialect.replace(line.old_id, order, line.new_id, moved)
        except Inexpressible:
            self.replace = b""
        self.moved = self


class _Side:
    """Of one symbol. Only orders at its best price trade, so that no cancel or replace comes too late."""

    def __init__(self, dialect: Dialect, line: Line, symbol: str, sign: int, best: int) -> None:
        self.rest = dialect.enter(line.new_id, _order(sign, 100, symbol, best))
        self.take = dialect.enter(line.new_id, _order(-sign, 100, symbol, best, "ioc"))
        orders = [
            _order(sign, 100 * step, symbol, best - sign * step * CENT) for step in range(1, _DEPTH + 1)
        ]
        self.quotes = [_Quote(dialect, line, orders[place], orders[place - 1]) for place in range(_DEPTH)]
        for place, quote in enumerate(self.quotes):
            quote.moved = self.quotes[place - 1]


class Realistic(Mix):
    """45% adds, 40% cancels, 10% replaces and 5% IOCs that trade. Without replaces, the rest share those."""

    def __init__(self, line: Line, sides: list[_Side], seed: int) -> None:
        super().__init__(line)
        self._sides = sides
        self._draw = random.Random(seed).getrandbits
        self._kinds = 100 if sides[0].quotes[0].replace else 90
        self._open: list[tuple[int, _Quote]] = []
        self._to_take: _Side | None = None

    def step(self) -> None:
        draw: int = self._draw(60)
        kind, draw = draw % self._kinds, draw // self._kinds
        side, draw = self._sides[draw % len(self._sides)], draw // len(self._sides)
        if kind < 10:
            self._trade(side)
        elif not self._open or (kind < 50 and len(self._open) < _MOST_OPEN):
            quote = side.quotes[draw % _DEPTH]
            self._open.append((self.line.request(quote.enter), quote))
        elif kind < 90:
            self._cancel(draw % len(self._open))
        else:
            number, quote = self._open[draw % len(self._open)]
            self._open[draw % len(self._open)] = (self.line.request(quote.replace, number), quote.moved)

    def _trade(self, side: _Side) -> None:
        if self._to_take is None:
            self.line.request(side.rest)
            self._to_take = side
        else:
            self.line.request(self._to_take.take)
            self._to_take = None

    def _cancel(self, place: int) -> None:
        number, quote = self._open[place]
        self._open[place] = self._open[-1]
        self._open.pop()
        self.line.request(quote.cancel, number, is_cancel=True)

    def wind_up(self) -> int:
        count = len(self._open) + (2 if self._to_take is None else 1)
        while self._open:
            self._cancel(0)
        if self._to_take is None:
            self._trade(self._sides[0])
        self._trade(self._sides[0])
        return count


def realistic(lines: list[Line], dialect: Dialect, quotes: dict[str, tuple[int, int]]) -> list[Mix]:
    """`quotes` has each symbol's bid and offer. They are widened to whole cents, with room below."""
    sides: list[_Side] = []
    for symbol, quote in quotes.items():
        bid = max(quote[0] // CENT, _DEPTH + 1) * CENT
        offer = max(-(-quote[1] // CENT) * CENT, bid + CENT)
        sides += [_Side(dialect, lines[0], symbol, 1, bid), _Side(dialect, lines[0], symbol, -1, offer)]
    return [Realistic(line, sides, seed) for seed, line in enumerate(lines)]
