"""One symbol's engine with no port around it, which tells what happens as short lines of text.

A test is written for a buy. On the sell side, sides are swapped and prices are mirrored about $10.00, both on
the way in and on the way out, so the same test reads the same lines.
"""

import re
from decimal import Decimal
from enum import Enum

import pytest

from afterbell.engine.auction import halts
from afterbell.engine.engine import Engine
from afterbell.engine.model.attributes import Attributes
from afterbell.engine.model.day import Day, Parameters
from afterbell.engine.model.events import Feed, Owner
from afterbell.engine.model.orders import Order, Side
from afterbell.engine.model.prices import MARKET, dollars
from afterbell.engine.model.security import Security
from afterbell.engine.model.state import Trading
from afterbell.engine.model.times import SECOND, time_of_day
from afterbell.engine.rules import short_sale

PIVOT = 100_000
both_sides = pytest.mark.parametrize("side", ["buy", "sell"])


def nanoseconds(time):
    """From "15:50", or "15:49:59.999999999"."""
    hours, minutes, seconds = [*time.split(":"), "0"][:3]
    return int((int(hours) * 3600 + int(minutes) * 60 + Decimal(seconds)) * SECOND)


def attributes(**terms):
    """An enum may be given by its value, as in `display="hidden"`."""
    kinds = {name: type(getattr(Attributes, name)) for name in terms}
    enums = {name: kind(terms[name]) for name, kind in kinds.items() if issubclass(kind, Enum)}
    return Attributes(**terms | enums)


class Stock:
    def __init__(self, side="buy", at="10:00", rules=None, **security):
        self.sign = 1 if side == "buy" else -1
        self.day = Day(nanoseconds(at), Parameters(**rules or {}))
        self.security = Security("ZVZZT", 1, **{"prior_close": PIVOT} | security)
        self.owner, self.tape = Reports(self), Tape(self)
        self.engine = Engine(self.security, self.day, self.tape)
        self.market = self.engine.market
        self.orders = {}  # by name
        self.engine.start()

    def units(self, price):
        return MARKET if price is None else self._mirrored(int(Decimal(price) * 10_000))

    def text(self, units):
        return "market" if units == MARKET else dollars(self._mirrored(units))

    def _mirrored(self, units):
        return PIVOT + self.sign * (units - PIVOT)

    def side(self, side):
        return Side(side) if self.sign > 0 else {"buy": Side.SELL, "sell": Side.BUY}[side]

    def order(self, name, side, shares, price, **terms):
        side, limit = self.side(side), self.units(price)
        return Order(self.owner, 0, name.encode(), self.security, side, shares, limit, attributes(**terms))

    def enter(self, name, side, shares, price, **terms):
        """A `price` of None is the market."""
        order = self.orders[name] = self.order(name, side, shares, price, **terms)
        self._answer(order, self.engine.enter(order))
        return order

    def buy(self, name, shares, price, **terms):
        return self.enter(name, "buy", shares, price, **terms)

    def sell(self, name, shares, price, **terms):
        return self.enter(name, "sell", shares, price, **terms)

    def replace(self, previous, name, side, shares, price, **terms):
        order = self.orders[name] = self.order(name, side, shares, price, **terms)
        self._answer(order, self.engine.replace(self.orders[previous], order))

    def cancel(self, name, size=0, **how):
        self._answer(self.orders[name], self.engine.cancel(self.orders[name], size, **how))

    def correct(self, name, side, shares, price):
        order = self.orders[name]
        self._answer(order, self.engine.correct(order, self.side(side), shares, self.units(price)))

    def _answer(self, order, refusal):
        if refusal is not None:
            self.owner.tell(order, f"refused {refusal.kind}", refusal.why)

    def away(self, bid=None, ask=None, last=None):
        bid, ask, last = [self.units(price) if price else 0 for price in (bid, ask, last)]
        self.engine.set_away(*(bid, ask)[:: self.sign], last)

    def halt(self):
        halts.stop(self.market, Trading.HALTED, "T1")
        self.engine.settle()

    def resume(self):
        halts.reopen(self.market)
        self.engine.settle()

    def start_price_test(self):
        short_sale.set_price_test(self.market, 1)
        self.engine.settle()

    def wait(self, duration_ns):
        end = self.day.now + duration_ns
        while self.market.tasks.next_due <= end:
            self.day.now = self.market.tasks.next_due
            self.engine.settle()
        self.day.now = end

    def at(self, time):
        self.wait(nanoseconds(time) - self.day.now)

    def skip_to(self, time):
        """Without the indicators on the way, which are most of what a cross costs. It must pass no cross."""
        self.day.now = nanoseconds(time)
        self.engine.settle()

    def events(self):
        """What the owners have heard since the last call, acknowledgements aside."""
        lines, self.owner.lines = self.owner.lines, []
        return lines

    def feed(self):
        """The adds and the hidden trades since the last call."""
        lines, self.tape.lines = self.tape.lines, []
        return lines

    def forget(self):
        """Drop the events of setting the scene."""
        assert not [line for line in self.events() if "refused" in line]
        self.feed()

    @property
    def why(self):
        """The latest reason, in full."""
        return self.owner.why

    def book(self):
        """Bids and then asks, each in priority."""
        lines = []
        for word, sign in (("bid", self.sign), ("ask", -self.sign)):
            for piece in self.market.side(sign).pieces():
                line = f"{word} {piece.order.label.decode()} {piece.shares} @ {self.text(piece.price)}"
                if piece.shown_price != piece.price:
                    line += f" shown at {self.text(piece.shown_price)}" if piece.shown_price else " hidden"
                lines.append(line)
        return lines


class Reports(Owner):
    """A trade is one line, with each party and its flag. A reason is cut to the rule that it cites."""

    def __init__(self, stock):
        self.stock = stock
        self.lines = []
        self.why = ""
        self.match = 0

    def tell(self, order, what, why):
        self.why = why
        cited = re.search(r" \(Rules? \d[^A-Z]*(, Rule \d+)?\)$", why)
        self.lines.append(f"{order.label.decode()} {what}{cited[0] if cited else ''}")

    def _place(self, piece):
        return f"{piece.shares} @ {self.stock.text(piece.shown_price or piece.price)}"

    def accepted(self, order, previous, price, state):
        if state == "dead":
            self.tell(order, "dead", "")

    def executed(self, order, shares, price, liquidity, match):
        trade, party = f"{shares} @ {self.stock.text(price)}:", f"{order.label.decode()} {liquidity.value}"
        if match == self.match:
            assert self.lines[-1].startswith(trade)
            self.lines[-1] += f", {party}"
        else:
            assert match > self.match
            self.lines.append(f"{trade} {party}")
        self.match = match

    def canceled(self, order, shares, kind, why):
        self.tell(order, f"canceled {shares} {kind}", why)

    def prevented(self, order, shares, overlap, price, liquidity, strategy):
        self.tell(order, f"prevented {shares} @ {self.stock.text(price)} {liquidity}", "")

    def replenished(self, piece, why):
        self.tell(piece.order, f"replenished {self._place(piece)}", why)

    def repriced(self, piece, why):
        self.tell(piece.order, f"repriced {self._place(piece)}", why)

    def corrected(self, order, before):
        self.tell(order, f"corrected from {before}", "")

    def noted(self, order, why):
        self.tell(order, "noted", why)


class Tape(Feed):
    def __init__(self, stock):
        self.stock = stock
        self.lines = []
        self.indicators = []  # of the ETC

    def added(self, piece, origin):
        self.lines.append(f"{origin} {piece.shares} @ {self.stock.text(piece.shown_price)}")

    def traded(self, security, shares, price, match, *, in_etc):
        assert (security, match) == (self.stock.security, self.stock.owner.match)
        self.lines.append(f"traded {shares} @ {self.stock.text(price)}{' in the ETC' * in_etc}")

    def indicated(self, security, indicator):
        assert security is self.stock.security
        if indicator.cross == "etc":
            imbalance, price = self.stock.sign * indicator.imbalance, self.stock.text(indicator.reference)
            now = time_of_day(self.stock.day.now)
            self.indicators.append(f"{now} {indicator.paired} done, {imbalance:+} @ {price}")
