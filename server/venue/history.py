"""Playing a recorded day as one more participant, on market time."""

from collections.abc import Iterator
from typing import Final

from ...engine import history_orders
from ...engine.engine import Engine
from ...engine.model.attributes import Attributes, Cross, Display, TimeInForce
from ...engine.model.events import Origin
from ...engine.model.market import Market
from ...engine.model.orders import Order, Side
from ...engine.model.reasons import Cancel
from ...engine.model.state import Trading
from ...engine.model.times import time_of_day
from ...protocol import itch
from ..config import Config
from ..feed.itch import ItchFeed
from ..history import catalog, events
from ..history.backlog import Backlog
from ..history.events import Event
from ..history.timeline import Timeline
from ..logs import log
from ..ports.base import remember
from ..ports.house import HousePort
from . import history_notices, recorded_trades, sequencer
from .late_start import EarlierTrades

_ORDER_NUMBERS: Final = 1 << 52  # a key is one of these and its file's place, and must fit a snapshot
_COST_OF_CHUNK: Final = 200  # in events: about as long as it takes to read one
_ORIGINS: Final = {
    itch.MARK_REPLENISHED: Origin.REPLENISHED,
    itch.MARK_REPLENISHED_REPRICED: Origin.REPLENISHED_REPRICED,
}


class History:
    """It has no state to store. Its orders are on the books, and the time tells its place in the files."""

    def __init__(self, port: HousePort, feed: ItchFeed, config: Config) -> None:
        found = catalog.recordings(config.history.files, search=False)
        self.files = catalog.played(found, config.history.symbols)
        allowed = {
            "with_gaps": config.history.with_gaps,
            "without_orderbook": config.history.without_orderbook,
        }
        self.sources = [each.source(symbols, **allowed) for each, symbols in self.files]
        self.ended: set[str] = set()  # the names of those sources
        self._port = port
        self._feed = feed
        self._day = port.day
        self._orders = port.blotter.orders
        self._engines = port.directory.by_symbol
        self._places = {symbol: place for place, (_, symbols) in enumerate(self.files) for symbol in symbols}
        for symbol in self._places:
            self._engines[symbol].market.plays_history = True
        self._timeline = Timeline(self.sources, port.day.schedule)
        self._next: Event | None = None
        self._attributes: dict[str, Attributes] = {}  # by firm
        self._halts: dict[str, tuple[Trading, str]] = {}  # those that the files are in the middle of

    def start(self) -> None:
        """For a new day. What came before its start leaves its open orders and its state, and no print."""
        backlog, trades = Backlog(self._day.schedule), EarlierTrades(self._engines)
        for event in self._pass(self._day.now):
            backlog.note(event)
            trades.note(event)
        trades.hand_over()
        for symbol, kept in backlog.indicators:
            history_notices.hold_late_orders(self._engines[symbol].market, kept)
        for event in backlog.remainder(self._day.now):
            self._play_alone(event)

    def resume(self) -> None:
        """For a day that is restored, in which all up to the present instant has been played."""
        for event in self._pass(self._day.now + 1):
            for each in event.before if isinstance(event, events.Crossed) else [event]:
                self._note_halt(each)

    def damage(self) -> str:
        """Why a file that has ended did so too soon; empty if none has."""
        return next((each.problem for each in self.sources if each.problem and each.name in self.ended), "")

    def inherit_damage(self, yesterday: "History") -> None:
        """A jump into the next day, which plays the same files, must not hide it."""
        for source, earlier in zip(self.sources, yesterday.sources, strict=True):
            source.problem = source.problem or earlier.problem

    def close(self) -> None:
        """Dropping the readers closes their files."""
        self._timeline, self._next = Timeline([], self._day.schedule), None
        for source in self.sources:
            source.close()

    def _pass(self, until: int) -> Iterator[Event]:
        """The events before that time, which are not played."""
        self._relay_indicators()
        event = self._timeline.next()
        while event is not None and event.time < until:
            if isinstance(event, events.Ended):
                self._end(event)
            else:
                yield event
            event = self._timeline.next()
        self._wait_for(event)

    def _note_halt(self, event: Event) -> None:
        if isinstance(event, events.Action) and event.trading is Trading.TRADING:
            self._halts.pop(event.symbol, None)
        elif isinstance(event, events.Action):
            self._halts[event.symbol] = (event.trading, event.reason)

    def has_halted(self, symbol: str) -> bool:
        """Whether its file has stopped it, and may yet resume it."""
        return symbol in self._halts and self.sources[self._places[symbol]].name not in self.ended

    def _is_overruled(self, market: Market) -> bool:
        """By a halt that is not the file's, which the file then does not end."""
        recorded_halt = self._halts.get(market.security.symbol)
        return not market.is_trading() and recorded_halt != (market.halt.trading, market.halt.reason)

    def _wait_for(self, event: Event | None) -> None:
        self._next = event
        if event is not None:
            self._day.set_alarm(event.time, sequencer.HISTORY)

    def _end(self, event: events.Ended) -> None:
        self.ended.add(event.file)
        self._relay_indicators()

    def _relay_indicators(self) -> None:
        """The venue does not know the interest behind an ITCH file's indicators, so they replace its own."""
        for (each, symbols), source in zip(self.files, self.sources, strict=True):
            relays = each.is_itch and source.name not in self.ended
            for symbol in symbols:
                self._engines[symbol].market.relays_indicators = relays

    def play(self) -> int:
        """All of one instant. Returns its cost, in events."""
        event, cost = self._next, 0
        while event is not None and event.time <= self._day.now:
            cost += 1 if event.symbol else _COST_OF_CHUNK
            self._play_alone(event)
            event = self._timeline.next()
        self._wait_for(event)
        return cost

    def _play_alone(self, event: Event) -> None:
        if not event.symbol:
            if isinstance(event, events.Remark):
                self._say(event)
            elif isinstance(event, events.Ended):
                self._end(event)
            return
        engine = self._engines[event.symbol]
        market = engine.market
        if market.halt.faulted:
            return
        try:
            if isinstance(event, events.Removed) and self._day.now == self._day.schedule.end:
                # In the file's order, before the venue cancels the rest in its own.
                self._apply(market, event)
                return
            if isinstance(event, events.Crossed):
                self._cross(engine, event)
            else:
                if market.tasks.next_due <= self._day.now:
                    engine.settle()
                self._apply(market, event)
            engine.settle()
        except Exception:  # noqa: BLE001 - a fault of ours stops one symbol, not the venue
            self._port.directory.quarantine(engine)

    def _say(self, remark: events.Remark) -> None:
        warnings = self._port.context.warnings
        if remark.is_warning:
            warnings.warn(remark.text)
        elif not warnings.muted:
            log.info(remark.text)

    def _apply(self, market: Market, event: Event) -> None:
        if isinstance(event, events.Added):
            self._add(market, event)
        elif isinstance(event, events.Removed):
            self._cancel(market, self._order(event), event.shares)
        elif isinstance(event, events.Executed):
            self._execute(market, event)
        elif isinstance(event, events.Printed | events.Unplaced):
            recorded_trades.print_trade(market, event)
        elif isinstance(event, events.Action):
            if not self._is_overruled(market):
                history_orders.change_trading(market, event.trading, event.reason)
            self._note_halt(event)
        elif isinstance(event, events.PriceTest):
            self._engines[event.symbol].set_price_test(event.action)
        elif isinstance(event, events.Relayed):
            history_notices.relay(market, self._feed, event.message)
        elif isinstance(event, events.Crossed) and not self._is_overruled(market):
            recorded_trades.print_cross(market, event)

    def _key(self, event: events.Change) -> int:
        order = event.order
        return (order if order < 0 else order % _ORDER_NUMBERS) * len(self.files) + self._places[event.symbol]

    def _order(self, event: events.Change) -> Order | None:
        """None if clients have taken all of it."""
        return self._orders.get(self._key(event))

    def _add(self, market: Market, event: events.Added) -> None:
        previous = None if event.replaces is None else self._order(event.replaces)
        key, side = self._key(event), Side.BUY if event.sign > 0 else Side.SELL
        twin = self._orders.get(key)
        if twin is not None and twin is not previous:
            self._cancel(self._engines[twin.security.symbol].market, twin, twin.open)
        terms = self._attributes_for(event.firm)
        order = Order(self._port.blotter, key, b"", market.security, side, event.shares, event.price, terms)
        history_orders.add(market, order, previous, _ORIGINS.get(event.mark, Origin.ENTERED))

    def _attributes_for(self, firm: str) -> Attributes:
        attributes = self._attributes.get(firm)
        if attributes is None:
            display = Display.ATTRIBUTED if firm else Display.ANONYMOUS
            attributes = Attributes(display, TimeInForce.EXTENDED, firm=firm, recorded=True)
            remember(self._attributes, firm, attributes)
        return attributes

    def _cancel(self, market: Market, order: Order | None, shares: int) -> None:
        if order is not None and min(shares, order.open) > 0:
            market.cancel(order, Cancel.USER, "as recorded", min(shares, order.open))

    def _execute(self, market: Market, event: events.Executed) -> None:
        """The named order loses those shares even if a client gets the fill, so the file stays true."""
        named = self._order(event)
        had = 0 if named is None else named.open
        if not event.in_cross and market.is_trading():
            history_orders.execute(market, named, event.sign, event.shares, event.trade_price)
        elif event.in_cross and named is not None and event.shares and not self._is_called_off(market):
            history_orders.execute_in_cross(market, named, min(had, event.shares), event.trade_price)
        if named is not None:
            self._cancel(market, named, event.shares - (had - named.open))

    def _is_called_off(self, market: Market) -> bool:
        is_close = self._day.now == self._day.schedule.close
        return self._is_overruled(market) or (is_close and market.crosses.contingency_at != 0)

    def _cross(self, engine: Engine, event: events.Crossed) -> None:
        market, schedule, now = engine.market, self._day.schedule, self._day.now
        for earlier in event.before:  # with no settling, which would hold the cross too soon
            self._apply(market, earlier)
        if recorded_trades.hold_cross(engine, event, may_reopen=not self._is_overruled(market)):
            return
        self._apply(market, event)
        if event.cross is Cross.CLOSING and now != schedule.close:
            self._port.context.warnings.warn(
                f"{event.symbol}'s recorded close is at {time_of_day(now)} and the venue's at "
                f"{time_of_day(schedule.close)}, so it is only printed; see day.early_close"
            )
