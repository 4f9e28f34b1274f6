"""Keeping the operator's away quotes as routed fills left them, when a record is run again otherwise."""

from ....engine.model.market import Market
from ....engine.model.state import AwaySide
from ....engine.reactions import repricing
from ....engine.rules import away_market
from ...venue import commands
from ...venue.day import TradingDay
from ...venue.operator import away_sides

RoutedFill = tuple[str, int, int]  # the symbol, the sign of the away quote's side, and the shares


class AwayQuotes:
    """Only one that has a size can be used up. The bots' are their own."""

    def __init__(self, day: TradingDay) -> None:
        self._day = day
        markets = [engine.market for engine in day.directory.engines]
        self._before = {each: _sides(each) for each in markets if day.bots is None}

    def note(self, command: object) -> None:
        """Before a record runs."""
        sized = [market for market, sides in self._before.items() if sides[0].size or sides[1].size]
        self._before = {market: _sides(market) for market in sized}
        if isinstance(command, commands.SetAway) and self._day.bots is None:
            market = self._day.directory.find(command.symbol).market
            self._before[market] = away_sides(market, command)

    def settle(self, fills: list[RoutedFill]) -> None:
        """`fills` are those that clients were told of in that record."""
        for market, (bid, ask) in self._before.items():
            market.set_away_side(1, bid)
            market.set_away_side(-1, ask)
            for symbol, sign, shares in fills:
                if symbol == market.security.symbol:
                    away_market.deplete(market, sign, shares)
            repricing.away_moved(market)


def _sides(market: Market) -> tuple[AwaySide, AwaySide]:
    return market.away_side(1), market.away_side(-1)
