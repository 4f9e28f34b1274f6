"""One symbol on a `Rig`, which tells what happens to it as short lines of text.

Orders go straight to the engine, so a test can give them the terms of any protocol. They belong to one
OUCH 5.0 account, and what happens is read from that account's log and from the feed.

A test is written for a buy. On the sell side, sides are swapped and prices are mirrored about $10.00, both on
the way in and on the way out, so the same test reads the same lines.
"""

import re
from enum import Enum

import pytest

from afterbell.clients import feed_events
from afterbell.engine.model.attributes import Attributes
from afterbell.engine.model.orders import Order, Side
from afterbell.engine.model.prices import MARKET, dollars
from afterbell.engine.model.state import AwaySide
from afterbell.engine.model.times import time_of_day
from afterbell.protocol import codes, ouch50
from afterbell.protocol.money import to_units
from afterbell.protocol.notation import parse_price, parse_time
from afterbell.protocol.soup.framing import PACKET_HEADER
from afterbell.server.venue import commands

from .rig import Rig

SYMBOL = "ZVZZT"
PIVOT = 100_000
CANCELS = {letter: kind for kind, letter in codes.CANCEL_REASONS.items()}
CITATION = re.compile(r" \(Rules? \d[^A-Z]*(, Rule \d+)?\)$")
both_sides = pytest.mark.parametrize("side", ["buy", "sell"])


def attributes(**terms):
    """An enum may be given by its value, as in `display="hidden"`."""
    kinds = {name: type(getattr(Attributes(), name)) for name in terms}
    enums = {name: kind(terms[name]) for name, kind in kinds.items() if issubclass(kind, Enum)}
    return Attributes(**terms | enums)


class Stock:
    def __init__(self, side="buy", at="10:00", settings=None, **symbol):
        """`symbol` holds the symbol's own settings."""
        own = {f"symbols.{SYMBOL}.{key}": value for key, value in ({"prior_close": "10.00"} | symbol).items()}
        self.rig = Rig({"day.at": at} | own | (settings or {}), only=SYMBOL)
        self.rig.login("USER1", "ouch")
        self.sign = 1 if side == "buy" else -1
        self.day = self.rig.day
        self.port = self.day.ports["USER1"]
        self.engine = self.day.directory.by_symbol[SYMBOL]
        self.market = self.engine.market
        self.orders = {}  # by name
        self.why = ""  # the latest reason that `events` has read, in full
        self._by_key = {}
        self._fills = {}  # shares and price, by match number
        self._log_read, self._feed_read = self.port.log.count, len(self.rig.feed)

    def units(self, price):
        return MARKET if price is None else self._mirrored(parse_price(price))

    def text(self, units):
        return dollars(self._mirrored(units))

    def _mirrored(self, units):
        return PIVOT + self.sign * (units - PIVOT)

    def side(self, side):
        return Side(side) if self.sign > 0 else {"buy": Side.SELL, "sell": Side.BUY}[side]

    def order(self, name, side, shares, price, **terms):
        key, terms = len(self._by_key) + 1, attributes(source=self.port.plain_source(), **terms)
        side, limit = self.side(side), self.units(price)
        order = Order(self.port.blotter, key, name.encode(), self.market.security, side, shares, limit, terms)
        self._by_key[key] = order
        return order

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
            self.port.note(order, f"refused {refusal.kind}: {refusal.why}")

    def away(self, bid=None, ask=None, last=None):
        bid, ask, last = [self.units(price) if price else 0 for price in (bid, ask, last)]
        self.engine.set_away(*(AwaySide(bid), AwaySide(ask))[:: self.sign], last)

    def halt(self):
        self.rig.apply(commands.Halt(SYMBOL))

    def resume(self):
        self.rig.apply(commands.Resume(SYMBOL, "0"))

    def start_price_test(self):
        self.rig.apply(commands.ShortSaleTest(SYMBOL, on=True))

    def wait(self, duration_ns):
        """Not through the sequencer, which would turn an error into a halt, and cannot follow `skip_to`."""
        end = self.day.now + duration_ns
        while self.market.tasks.next_due <= end:
            self.day.now = self.market.tasks.next_due
            self.engine.settle()
        self.day.now = end

    def at(self, time):
        self.wait(parse_time(time) - self.day.now)

    def skip_to(self, time):
        """Without the indicators on the way, which are most of what a cross costs. It must pass no cross."""
        self.day.now = parse_time(time)
        self.engine.settle()

    def events(self):
        """What the account has heard since the last call, but for acknowledgements of live orders.

        A trade is one line, with each party and its flag. A reason is cut to the rule that it cites.
        """
        assert not self.market.halt.faulted
        lines = []
        for number, _, direction, packet, detail in self.port.log.after(self._log_read, 10_000):
            self._log_read = number
            if direction == "note":
                key, what, why = re.fullmatch(r"order (\d+): (?:(refused \S+): )?(.*)", str(detail)).groups()
                lines.append(self._line(int(key), what or "noted", why))
                continue
            reply = ouch50.OUTBOUND.decode(packet[PACKET_HEADER:])
            if isinstance(reply, ouch50.Executed):
                self._add_fill(lines, reply)
            elif what := self._describe(reply):
                lines.append(self._line(reply.user_ref_num, what, detail if isinstance(detail, str) else ""))
        return lines

    def _name(self, key):
        return self._by_key[key].label.decode()

    def _line(self, key, what, why):
        self.why = why
        cited = CITATION.search(why)
        return f"{self._name(key)} {what}{cited[0] if cited else ''}"

    def _add_fill(self, lines, fill):
        party = f"{self._name(fill.user_ref_num)} {fill.liquidity_flag}"
        if fill.match_number in self._fills:
            assert self._fills[fill.match_number] == (fill.quantity, fill.price)
            lines[-1] += f", {party}"
        else:
            self._fills[fill.match_number] = (fill.quantity, fill.price)
            lines.append(f"{fill.quantity} @ {self.text(fill.price)}: {party}")

    def _describe(self, reply):
        match reply:
            case ouch50.Accepted() | ouch50.Replaced():
                return "dead" if reply.order_state == "D" else ""
            case ouch50.Canceled():
                return f"canceled {reply.quantity} {CANCELS[reply.reason]}"
            case ouch50.AiqCanceled():
                price = self.text(reply.execution_price)
                return f"prevented {reply.decrement_shares} @ {price} {reply.liquidity_flag}"
            case ouch50.Restated(reason="R"):
                price = reply.options.display_price or self._by_key[reply.user_ref_num].limit
                return f"replenished {reply.options.display_quantity} @ {self.text(price)}"
            case ouch50.Restated():
                return f"repriced to {self.text(reply.options.display_price)}"
            case ouch50.Modified():
                return f"modified to {reply.quantity}"
            case ouch50.PriorityUpdate():
                return "reprioritized"
        raise AssertionError(f"unexpected {reply}")

    def feed(self):
        """The adds and the hidden trades since the last call. Read the `events` of a trade first."""
        self.rig.flush()
        new, self._feed_read = self.rig.feed[self._feed_read :], len(self.rig.feed)
        lines = []
        for event in new:
            if isinstance(event, feed_events.Added):
                lines.append(f"entered {self._size_and_price(event)}")
            elif isinstance(event, feed_events.Replenishment):
                lines.append(f"replenished{'-repriced' * event.repriced} {self._size_and_price(event)}")
            elif isinstance(event, feed_events.Execution) and event.kind in ("hidden", "etc"):
                assert self._fills[event.match] == (event.quantity, to_units(event.price))
                lines.append(f"traded {self._size_and_price(event)}{' in the ETC' * (event.kind == 'etc')}")
        return lines

    def _size_and_price(self, event):
        return f"{event.quantity} @ {self.text(to_units(event.price))}"

    def etc_indicators(self):
        """All of the day's. A surplus of buyers is positive."""
        self.rig.flush()
        signs = {"buy": self.sign, "sell": -self.sign, "none": 0}
        return [
            f"{time_of_day(event.message.timestamp)} {event.paired} done, "
            f"{signs[event.side] * event.quantity:+} @ {self.text(to_units(event.price))}"
            for event in self.rig.feed
            if isinstance(event, feed_events.Imbalance) and event.cross == "etc"
        ]

    def forget(self):
        """Drop the events of setting the scene."""
        assert not [line for line in self.events() if "refused" in line]
        self.feed()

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
