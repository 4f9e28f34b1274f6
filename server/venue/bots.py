"""Seeded makers and takers. They act on market time, so one seed gives the same bytes at any speed."""

import random
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from typing import Final

from ...engine.engine import Engine
from ...engine.model.attributes import Attributes, Cross, Display, Peg, Repricing, TimeInForce
from ...engine.model.orders import Order, Side
from ...engine.model.prices import MARKET, MAX_PRICE, nearest_tick, within
from ...engine.model.routes import VENUES
from ...engine.model.schedule import Phase
from ...engine.model.state import AwaySide
from ...engine.model.times import SECOND
from ..config import Config
from ..config.settings import BOTS_PRICE
from ..ports.house import HousePort
from . import sequencer
from .bot_profiles import Profile, profiles_of

_DEPTH: Final = 60  # resting orders in one symbol, about
_LEVELS: Final = 12
_AWAY_LOTS: Final = 10  # at most
_TAKES: Final = 0.06  # of all actions. With those below, it gives about the mix of the AAPL sample
_CUTS: Final = 0.005
_DRIFTS: Final = 0.03
_REPLACES: Final = 0.14
_MOVERS: Final = 4  # of so many orders that the price has passed, one moves and the rest leave
_SHORTS: Final = 5  # under stress, one sale in so many
_CALM: Final = 600.0  # seconds between two runs under stress, on average
_RUN_PERCENT: Final = 12  # which is past the price test's 10%
_FOR_CROSS: Final = 0.02  # while a cross or the ETC takes orders

_PLAIN: Final = Attributes(time_in_force=TimeInForce.EXTENDED, repricing=Repricing.FOLLOW, firm="BOTS")
_IOC: Final = replace(_PLAIN, time_in_force=TimeInForce.IOC)
_ON_OPEN: Final = replace(_IOC, cross=Cross.OPENING)
_ON_CLOSE: Final = replace(_IOC, cross=Cross.CLOSING, rolls_into_etc=True)
_ETC: Final = replace(_PLAIN, cross=Cross.ETC)
_RARER: Final = (  # one add in a hundred each
    replace(_PLAIN, display_size=100),
    replace(_PLAIN, display_size=100),
    replace(_PLAIN, display_size=100),
    replace(_PLAIN, display_size=300, display_range=200),
    replace(_PLAIN, display=Display.HIDDEN),
    replace(_PLAIN, display=Display.HIDDEN, trade_now=True),
    replace(_PLAIN, display=Display.HIDDEN, peg=Peg.MIDPOINT),
    replace(_PLAIN, peg=Peg.PRIMARY),
    replace(_PLAIN, post_only=True),
    replace(_PLAIN, display=Display.ATTRIBUTED),
)


class Bots:
    def __init__(self, port: HousePort, config: Config) -> None:
        self.random = random.Random(config.day.seed)
        self.next_due = 0
        # These four are by locate.
        self.prices: dict[int, int] = {}  # the bid that they quote around
        self.resting: dict[int, list[int]] = {}  # keys, some of them of finished orders
        self.pushed: dict[int, int] = {}  # the last of the open, the close and the ETC that they seeded
        self.targets: dict[int, int] = {}  # where a price is running to, under stress
        self.stored_draw: Callable[[int], int] | None = None  # for an away quote, while an older day is rerun
        self._port = port
        self._day = port.day
        self._mean_wait = SECOND / config.bots.rate
        self._stress = config.bots.stress
        self._profiles = profiles_of(config, config.bots.rate * _DRIFTS)
        self._weights = list(accumulate([each.activity for each in self._profiles]))

    def start(self) -> None:
        self.next_due = max(self._day.now, self._day.schedule.start)
        self._day.set_alarm(self.next_due, sequencer.BOTS)

    def act(self) -> None:
        place = bisect_right(self._weights, self.random.random() * self._weights[-1])
        engine = self._port.directory.engines[min(place, len(self._weights) - 1)]
        try:
            if engine.market.phase is not Phase.CLOSED and not engine.market.halt.faulted:
                self._act_in(engine)
        except Exception:  # noqa: BLE001 - a fault of ours stops one symbol, not the venue
            self._port.directory.quarantine(engine)
        self.next_due = self._day.now + 1 + int(2 * self._mean_wait * self.random.random())
        if self.next_due < self._day.schedule.end:
            self._day.set_alarm(self.next_due, sequencer.BOTS)

    def _below(self, count: int) -> int:
        """Only `random()` is sure to give the same numbers in every Python."""
        return int(self.random.random() * count)

    def _act_in(self, engine: Engine) -> None:
        locate = engine.market.security.locate
        if locate not in self.prices:
            self._drift(engine, engine.market.security.prior_close or BOTS_PRICE)
            for count in range(_DEPTH):
                self._add(engine, 1 if count % 2 else -1)
        sign = 1 if self._below(2) else -1
        draw = self.random.random()
        if self._join_cross(engine, sign):
            return
        if draw < _TAKES:
            self._place(engine, sign, 100 * (1 + self._below(2)), self._price(engine, sign, -3), _IOC)
        elif draw < _TAKES + _DRIFTS:
            self._drift(engine, self.prices[locate] + self._step(engine, sign))
        elif draw < _TAKES + _DRIFTS + _CUTS:
            self._cancel(locate, 100)
        elif draw < _TAKES + _DRIFTS + _CUTS + _REPLACES:
            self._requote(engine)
        elif self._below(2 * _DEPTH) >= len(self.resting[locate]):
            self._add(engine, -sign if engine.market.own_quote(-sign) == 0 else sign)
        else:
            self._cancel(locate, 0)

    def _profile_in(self, engine: Engine) -> Profile:
        return self._profiles[engine.market.security.locate - 1]

    def _price(self, engine: Engine, sign: int, behind: int) -> int:
        """`behind` counts levels from their best quote. Those lie a tick or a quarter spread apart."""
        profile, price = self._profile_in(engine), self.prices[engine.market.security.locate]
        tick, spread = profile.tick(price), profile.spread(price)
        bid, apart = price // tick * tick, max(tick, spread // 4)
        if behind < 0:  # it is to reach the other side
            behind -= spread // apart - 1
        wanted = bid - behind * apart if sign > 0 else bid + spread + behind * apart
        return nearest_tick(max(1, min(MAX_PRICE, wanted)))

    def _step(self, engine: Engine, sign: int) -> int:
        locate, profile = engine.market.security.locate, self._profile_in(engine)
        price = self.prices[locate]
        if self._stress and engine.market.phase is Phase.MARKET_HOURS and self._is_running(engine):
            bands = engine.market.bands
            if not engine.market.is_trading():  # further still, and the pause would be extended
                return 0
            pace = 1 + max(price // 100, (bands.upper - bands.lower) // 8)  # faster than the bands follow
            return max(-pace, min(pace, self.targets[locate] - price))
        return sign * int(price * profile.step + self.random.random())

    def _is_running(self, engine: Engine) -> bool:
        """A run goes down past the lower band and the price test. The next goes back to the prior close."""
        market = engine.market
        locate, close = market.security.locate, market.security.prior_close or BOTS_PRICE
        price = self.prices[locate]
        if self.targets.get(locate) == price:
            del self.targets[locate]
        elif locate not in self.targets and self.random.random() * _CALM < self._profile_in(engine).seconds:
            low = min(close * (100 - _RUN_PERCENT) // 100, (market.bands.lower or close) * 95 // 100)
            self.targets[locate] = close if 100 * price < close * (100 - _RUN_PERCENT // 2) else max(1, low)
        return locate in self.targets

    def _drift(self, engine: Engine, price: int) -> None:
        """Orders that the price has passed move or leave, and the away quote follows two levels out."""
        locate = engine.market.security.locate
        self.prices[locate] = max(1, min(MAX_PRICE, price))
        for key in list(self.resting.setdefault(locate, [])):
            order = self._port.blotter.orders.get(key)
            if order is None or within(order.sign, order.limit, self._price(engine, order.sign, 0)):
                continue
            if self._below(_MOVERS) != 0 or not self._move(engine, order, self._behind()):
                self._port.blotter.cancel(order)
        # So that adds make up for them.
        self.resting[locate] = [key for key in self.resting[locate] if key in self._port.blotter.orders]
        engine.set_away(self._away_side(engine, 1), self._away_side(engine, -1))

    def _away_side(self, engine: Engine, sign: int) -> AwaySide:
        draw = self.stored_draw(sign) if self.stored_draw else self._below(_AWAY_LOTS * len(VENUES))
        size = engine.market.security.round_lot * (1 + draw % _AWAY_LOTS)
        return AwaySide(self._price(engine, sign, 2), size, VENUES[draw // _AWAY_LOTS % len(VENUES)])

    def _behind(self) -> int:
        return int(_LEVELS * self.random.random() * self.random.random())

    def _requote(self, engine: Engine) -> None:
        """An order goes to the best quote if its side has none there, and else anywhere."""
        keys = self.resting[engine.market.security.locate]
        order = self._port.blotter.orders.get(keys[self._below(len(keys))]) if keys else None
        if order is not None:
            is_quoted = engine.market.own_quote(order.sign) == self._price(engine, order.sign, 0)
            self._move(engine, order, self._behind() if is_quoted else 0)

    def _move(self, engine: Engine, order: Order, behind: int) -> bool:
        if self._port.replace(order, order.open, self._price(engine, order.sign, behind)) is not None:
            return False
        keys = self.resting[engine.market.security.locate]
        keys[keys.index(order.key)] = self._port.last_key
        return True

    def _add(self, engine: Engine, sign: int) -> None:
        kind = self._below(100)
        attributes = _RARER[kind] if kind < len(_RARER) else _PLAIN
        behind = self._behind()
        lots = 10 + self._below(20) if attributes.display_size else 1 + self._below(4)
        if self._place(engine, sign, 100 * lots, self._price(engine, sign, behind), attributes):
            self.resting[engine.market.security.locate].append(self._port.last_key)

    def _cancel(self, locate: int, leave: int) -> None:
        keys = self.resting[locate]
        order: Order | None = None
        while keys and order is None:
            place = self._below(len(keys))
            order = self._port.blotter.orders.get(keys[place])
            if order is None or not leave:
                del keys[place]
        if order is not None:
            self._port.blotter.cancel(order, leave + order.executed if leave else 0)

    def _join_cross(self, engine: Engine, sign: int) -> bool:
        """A first pair of unequal orders makes sure of a cross with an imbalance, and of an ETC trade."""
        market, schedule, now = engine.market, self._day.schedule, self._day.now
        if market.etc.running:
            stage, attributes = 3, _ETC
        elif schedule.bands_double <= now < schedule.close_late:
            stage, attributes = 2, _ON_CLOSE
        elif schedule.open_freeze - 600 * SECOND <= now < schedule.open_late:
            stage, attributes = 1, _ON_OPEN
        else:
            return False
        locate = market.security.locate
        if self.pushed.get(locate, 0) < stage:
            self.pushed[locate] = stage
            if market.etc.running:  # far from the close, it would be suspended
                self._drift(engine, market.crosses.official_close)
            self._place(engine, sign, 1000, MARKET, attributes)
            self._place(engine, -sign, 2550, MARKET, attributes)
        elif self.random.random() < _FOR_CROSS:
            limit = (
                MARKET if stage == 3 or self._below(4) == 0 else self._price(engine, sign, self._below(9) - 6)
            )
            self._place(engine, sign, 100 * (1 + self._below(10)), limit, attributes)
        else:
            return False
        return True

    def _place(self, engine: Engine, sign: int, shares: int, limit: int, attributes: Attributes) -> bool:
        side = (
            Side.BUY if sign > 0 else Side.SHORT if self._stress and not self._below(_SHORTS) else Side.SELL
        )
        return self._port.place(engine, side, shares, limit, attributes) is None
