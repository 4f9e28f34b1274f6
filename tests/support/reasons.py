"""The seeded audit, with each reason put to the test: take away what it names, and the order must trade."""

import sys
from collections import Counter
from dataclasses import replace

from msgspec import msgpack

from afterbell.engine import entry
from afterbell.engine.explain import order_status
from afterbell.engine.model.attributes import Cross, Peg, Prevention, TimeInForce
from afterbell.engine.model.orders import Order
from afterbell.engine.model.prices import MARKET
from afterbell.engine.model.state import Trading
from afterbell.engine.rules import short_sale
from afterbell.server.store import snapshot
from afterbell.server.store.state import decode_snapshot
from afterbell.server.venue.day import TradingDay

from .invariants import Audit

BY_ENTERING_AGAIN = {"resting", "repriced"}


def reaches(order, piece):
    return order.limit == MARKET or (order.limit - piece.price) * order.sign >= 0


def causes(market, order):
    found = order_status.in_the_way(market, order)
    assert found, "an open order has no reason"
    assert all("(Rule " in each.why for each in found), "a reason cites no rule"
    return {each.cause.value for each in found} - {"not-routed"}  # that one is not about our book


class Trial:
    """A copy of the day, in which one order comes in again."""

    def __init__(self, rig, order):
        self.day = TradingDay(rig.config, rig.day.start)
        snapshot.restore(self.day, decode_snapshot(msgpack.encode(snapshot.capture(rig.day, 0, 0))))
        self.market = self.day.directory.by_symbol["ZVZZT"].market
        self.order = self.day.ports[order.owner.account].blotter.orders[order.key]
        self.contra = self.market.side(-order.sign).first()
        self.limit = order.limit
        # An ISO's sweep is over, as is a strategy's turn, and an order for a cross has had its cross.
        self.terms = replace(order.attributes, iso=False, cross=Cross.NONE, route="")
        self.terms.time_in_force = TimeInForce.EXTENDED

    def remove(self, cause):
        """Without `settle`, so that nothing else trades first."""
        market, sign = self.market, self.order.sign
        match cause:
            case "halt":
                market.halt.trading = Trading.TRADING
            case "away-quote":
                setattr(market.data, "away_ask" if sign > 0 else "away_bid", 0)
            case "short-sale":
                market.data.price_test = 0
            case "price-band":
                market.bands.upper = market.bands.lower = 0
            case "minimum":
                self.terms = replace(self.terms, minimum=0)
            case "post-only":
                self.terms = replace(self.terms, post_only=False)
            case "peg" | "collar":
                self.terms = replace(self.terms, peg=Peg.NONE, peg_offset=0)
                self.limit = self.limit if self.limit != MARKET else 100_000 + 5_000 * sign
            case "contra-minimum":
                self.contra.order.attributes = replace(self.contra.order.attributes, minimum=0)
            case "crossed-market":
                market.data.away_bid = market.data.away_ask = 0
            case "trade-through":
                setattr(market.data, "away_bid" if sign > 0 else "away_ask", 0)
                for piece in market.side(sign).pieces(self.contra.price):
                    if piece.shown_price and piece.order is not self.order:
                        market.reduce(piece.order, piece.order.open)
            case _:
                assert cause in BY_ENTERING_AGAIN

    def meets(self):
        """Whether it trades as it comes in, or would but for self-match prevention."""
        was = self.order
        new = Order(was.owner, was.key, was.label, was.security, was.side, was.open, self.limit, self.terms)
        before = self.contra.order.open
        new.executed, new.prevented = was.executed, was.prevented
        entry.admit(self.market, new, was)  # and no standing rule, by which the other order might take it
        self.order = new
        return (
            new.executed > was.executed
            or new.prevented > was.prevented
            or (self.terms.prevention is not Prevention.NONE and self.contra.order.open < before)
        )


class ReasonAudit(Audit):
    def __init__(self, seed):
        super().__init__(seed)
        self.tried = Counter()  # by cause
        self.seen = set()
        self.notes_read = Counter()

    def checked(self, action):
        tops = {sign: self.market.side(sign).first() for sign in (1, -1)}
        tops = {sign: piece.price for sign, piece in tops.items() if piece}
        super().checked(action)
        self.check_notes(tops)
        for order in self.market.orders():
            self.check_reason(order)

    def check_notes(self, tops):
        """An IOC is over before anyone can ask, so its reason is in the log."""
        for name, port in self.rig.day.ports.items():
            entries, self.notes_read[name] = port.log.after(self.notes_read[name], 10**6), port.log.count
            if any("nothing to trade with" in str(detail) for *_, detail in entries):
                order = self.orders[self.entering]
                sign = 1 if order.side == "buy" else -1
                missed = -sign not in tops or (order.price * 10_000 - tops[-sign]) * sign < 0
                assert missed, "an IOC that reached an order is told that there was none"

    def check_reason(self, order):
        named, contra = causes(self.market, order), self.market.side(-order.sign).first()
        on_book = any(place.where == "book" for place in order_status.places(self.market, order))
        if not on_book:
            return
        named -= {"routed"}
        # A reserve order takes nothing once it has posted, and the price test holds a short sale to a tick.
        is_free = not order.only_adds() and not short_sale.is_restricted(order, self.market)
        if is_free and order.attributes.repricing == "follow":
            assert "repriced" not in named, "an order that follows the quote has been left behind"
        if order.attributes.discretion and contra is not None and not reaches(order, contra):
            assert named, "nothing is said of the shares that are posted"
        elif contra is None or not reaches(order, contra):
            assert named <= {"price", "halt"}, "a reason is given for an order that reaches none"
        elif not order.away() and (order.reference, contra.reference, *sorted(named)) not in self.seen:
            self.seen.add((order.reference, contra.reference, *sorted(named)))
            assert "price" not in named, "an order that reaches another is told that it does not"
            self.put_to_the_test(order, named)

    def put_to_the_test(self, order, named):
        if not named & BY_ENTERING_AGAIN:
            self.check_that_it_is_a_cause(order, named)
        trial, removed = Trial(self.rig, order), set()
        while not named <= removed:  # one cause can hide another, as a halt does
            for cause in named - removed:
                trial.remove(cause)
            removed |= named
            trial.order.attributes, trial.order.limit = trial.terms, trial.limit
            named = causes(trial.market, trial.order)
        assert trial.meets(), f"it does not trade without what was named: {removed}"
        self.tried.update(removed)
        trial.day.close()

    def check_that_it_is_a_cause(self, order, named):
        trial = Trial(self.rig, order)
        if "short-sale" in named and order.sign > 0:  # the bid that is named may be its own, which now leaves
            trial.market.data.away_bid = self.market.national(1)
        trial.meets()
        match = trial.contra.order.executed > self.market.side(-order.sign).first().order.executed
        assert not (match and trial.order.executed > order.executed), f"it trades in spite of {named}"
        trial.day.close()


if __name__ == "__main__":
    total = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            total += ReasonAudit(seed).run(1200).tried
        except AssertionError as error:
            sys.exit(f"seed {seed}: {error}")
    print(dict(total))
