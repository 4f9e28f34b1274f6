"""Seeded makers and takers. They act on market time, so one seed gives the same bytes at any speed."""

import random
from dataclasses import replace
from typing import Final

from ...engine.engine import Engine
from ...engine.model.attributes import Attributes, Cross, Display, Peg, Repricing, TimeInForce
from ...engine.model.orders import Order, Side
from ...engine.model.prices import CENT, DOLLAR, MARKET, MAX_PRICE
from ...engine.model.schedule import Phase
from ...engine.model.times import SECOND
from ..config import Config
from ..ports.house import HousePort
from . import sequencer

_DEFAULT_PRICE: Final = 100 * DOLLAR  # for a symbol with no prior close
_DEPTH: Final = 60  # resting orders in one symbol, about
_LEVELS: Final = 12
_TAKES: Final = 0.06  # of all actions. With the two below, it gives about the mix of the AAPL sample
_CUTS: Final = 0.005
_DRIFTS: Final = 0.01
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
        self.prices: dict[int, int] = {}  # by locate: the bid that they quote around
        self.resting: dict[int, list[int]] = {}  # by locate: keys, some of them of finished orders
        self.pushed: dict[
            int, int
        ] = {}  # by locate: the last of the open, the close and the ETC that they seeded
        self._port = port
        self._day = port.day
        self._mean_wait = SECOND / config.bots.rate

    def start(self) -> None:
        self.next_due = max(self._day.now, self._day.schedule.start)
        self._day.set_alarm(self.next_due, sequencer.BOTS)

    def act(self) -> None:
        engines = self._port.directory.engines
        engine = engines[self._below(len(engines))]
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
            self._drift(engine, engine.market.security.prior_close or _DEFAULT_PRICE)
            for count in range(_DEPTH):
                self._add(engine, 1 if count % 2 else -1)
        sign = 1 if self._below(2) else -1
        draw = self.random.random()
        if self._join_cross(engine, sign):
            return
        if draw < _TAKES:
            self._place(engine, sign, 100 * (1 + self._below(2)), self._price(engine, sign, -3), _IOC)
        elif draw < _TAKES + _DRIFTS:
            self._drift(engine, self.prices[locate] + sign * _tick(self.prices[locate]))
        elif draw < _TAKES + _DRIFTS + _CUTS:
            self._cancel(locate, 100)
        elif self._below(2 * _DEPTH) >= len(self.resting[locate]):
            self._add(engine, -sign if engine.market.own_quote(-sign) == 0 else sign)
        else:
            self._cancel(locate, 0)

    def _price(self, engine: Engine, sign: int, behind: int) -> int:
        bid = self.prices[engine.market.security.locate]
        tick = _tick(bid)
        return max(1, min(MAX_PRICE, bid - behind * tick if sign > 0 else bid + (1 + behind) * tick))

    def _drift(self, engine: Engine, price: int) -> None:
        """Orders that the price has passed are withdrawn, and the away quote follows two ticks out."""
        locate = engine.market.security.locate
        self.prices[locate] = max(100, price // _tick(price) * _tick(price))
        for key in self.resting.setdefault(locate, []):
            order = self._port.blotter.orders.get(key)
            if order is not None and order.sign * (order.limit - self._price(engine, order.sign, 0)) > 0:
                self._port.blotter.cancel(order)
        engine.set_away(self._price(engine, 1, 2), self._price(engine, -1, 2), 0)

    def _add(self, engine: Engine, sign: int) -> None:
        kind = self._below(100)
        attributes = _RARER[kind] if kind < len(_RARER) else _PLAIN
        behind = int(_LEVELS * self.random.random() * self.random.random())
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
        return (
            self._port.place(engine, Side.BUY if sign > 0 else Side.SELL, shares, limit, attributes) is None
        )


def _tick(price: int) -> int:
    return CENT if price >= DOLLAR // 2 else 1
