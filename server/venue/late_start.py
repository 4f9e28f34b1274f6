"""The last sale, the official prices and the price bands of a day that starts in the middle of a recording.

The earlier trades are played on a market of their own that has no book and no feed, so that the engine's
rules work those out as they would have in a day that had lived through them.
"""

from ...engine import history_orders
from ...engine.engine import Engine
from ...engine.model.day import Day
from ...engine.model.events import Feed
from ...engine.model.schedule import Schedule
from ...engine.model.tasks import Job
from ...engine.model.times import NEVER
from ...engine.rules import luld
from ..history import events
from ..history.events import Event
from . import recorded_trades


class _Bells(Schedule):
    """Without the indicators, which nobody would see."""

    def next_after(self, now: int) -> int:
        return next(
            (due for due in (self.start, self.open, self.bands_double, self.close) if due > now), NEVER
        )


class EarlierTrades:
    def __init__(self, engines: dict[str, Engine]) -> None:
        self._engines = engines
        self._earlier: dict[str, Engine] = {}

    def note(self, event: Event) -> None:
        if not event.symbol or isinstance(event, events.Added | events.Removed | events.Relayed):
            return
        engine = self._earlier.get(event.symbol) or self._begin(event.symbol)
        _advance(engine, event.time)
        if isinstance(event, events.Crossed):
            for each in event.before:
                _apply(engine, each)
            if not recorded_trades.hold_cross(engine, event, may_reopen=True):
                _apply(engine, event)
        else:
            engine.settle()
            _apply(engine, event)
        engine.settle()

    def _begin(self, symbol: str) -> Engine:
        market = self._engines[symbol].market
        day = Day(0, market.day.parameters)
        day.schedule = _Bells(day.parameters.early_close)
        engine = self._earlier[symbol] = Engine(market.security, day, Feed())
        engine.start()
        return engine

    def hand_over(self) -> None:
        """To the day's own markets."""
        for symbol, earlier in self._earlier.items():
            engine = self._engines[symbol]
            market, was = engine.market, earlier.market
            _advance(earlier, market.day.now)
            if was.phase is not market.phase:  # the day starts at a bell, which it takes to have rung
                earlier.settle()
            engine.set_price_test(was.data.price_test)
            market.data, market.bands, market.etc.last_sale = was.data, was.bands, was.etc.last_sale
            market.crosses.official_open = was.crosses.official_open
            market.crosses.official_close = was.crosses.official_close
            market.bands.after_match = 0
            luld.set_bands(market, market.bands.reference)
            for due, task in was.tasks.waiting():
                if task.job is Job.REVIEW_BANDS:
                    market.tasks.add(due, task.job)
            engine.settle()


def _advance(engine: Engine, time: int) -> None:
    """What is due at that instant itself is left, as a recorded cross goes before it."""
    market = engine.market
    while market.tasks.next_due < time:
        market.day.now = market.tasks.next_due
        engine.settle()
    market.day.now = max(market.day.now, time)


def _apply(engine: Engine, event: Event) -> None:
    market = engine.market
    if isinstance(event, events.Executed) and not event.in_cross and market.is_trading():
        history_orders.print_trade(market, event.shares, event.trade_price)
    elif isinstance(event, events.Printed | events.Unplaced):
        recorded_trades.print_trade(market, event)
    elif isinstance(event, events.Crossed):
        recorded_trades.print_cross(market, event)
    elif isinstance(event, events.Action):
        history_orders.change_trading(market, event.trading, event.reason)
    elif isinstance(event, events.PriceTest):
        engine.set_price_test(event.action)
