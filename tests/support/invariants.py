"""A seeded day of every order type over every protocol, audited after each command."""

import random
import sys
from collections import Counter, defaultdict
from contextlib import suppress
from decimal import Decimal
from unittest.mock import patch

from msgspec import structs

from afterbell.clients import Inexpressible, events, feed_events
from afterbell.engine.model.market import Market
from afterbell.engine.model.prices import MARKET
from afterbell.engine.reactions import trade_now
from afterbell.protocol.errors import UserError
from afterbell.protocol.money import to_units
from afterbell.protocol.notation import parse_time
from afterbell.protocol.protocols import FIX_PROTOCOLS
from afterbell.server.venue import commands

from .book_checks import check_display, check_locks, protected_quote, sets_off
from .flow import KINDS, MOMENTS, WITH_ROUTING, cents, random_away, random_order
from .rig import Rig

PROTOCOLS = {
    "USER1": "ouch",
    "USER2": "ouch",
    "USER3": "fix",
    "USER4": "rash",
    "USER5": "ouch42",
    "USER6": "fix",
}
TAKER, MAKER, POOLED, ROUTED = "Rm3", "A78eJuk2590", "ni", "XBPD"
ROUTING = 1000


class Audit:
    """Seeds from `ROUTING` up mix in FLITE, routing and the orders that go with it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.routes = seed >= ROUTING
        settings = {
            "day.at": "04:00",
            "day.seed": seed,
            "rules.edition": "current" if seed % 3 == 2 else "filed",
            "rules.replenish_delay": self.random.choice(["0", "5ms", "1s"]),
            "symbols.ZVZZT.luld_tier": self.random.choice([0, 0, 1]),
            "accounts.USER2.minimum": "individual",
            "accounts.USER2.repricing": self.random.choice(["show", "cancel"]),
            "accounts.USER6.post_only": "cancel",
        }
        if self.routes:
            settings |= {
                "rules.route_delay": self.random.choice(["0", "5ms", "1s"]),
                "accounts.USER7.repricing": self.random.choice(["stay", "show"]),
                "symbols.ZVZZT.listing": "nyse" if seed % 4 == 3 else "nasdaq",
                "accounts.USER3.self_match": self.random.choice(["off", "off", "cancel-oldest", "decrement"]),
            }
        self.rig = Rig(settings, only="ZVZZT")
        protocols = PROTOCOLS | ({"USER7": "flite"} if self.routes else {})
        self.lines = [self.rig.login(*each) for each in protocols.items()]
        self.orders = {}  # by account and id, as are the open shares
        self.open = {}
        self.told = {}  # the price in its acknowledgement or latest Priority Update
        self.restated = {}  # and in a later Restated
        self.posted = set()  # reserve orders that have been on the book
        self.count = self.feed_read = self.fills = 0
        self.entering = None
        self.unprovoked = self.through_ours = False
        self.away = {
            1: [0, None],
            -1: [0, None],
        }  # price and size by side, as it was set and as fills use it up
        self.may_route = False  # whether the step in hand can send a posted order away
        self.flags = Counter()

    @property
    def market(self):
        return self.rig.market()

    def run(self, steps, after_step=lambda: None):
        for moment in [*MOMENTS, "20:00"]:
            self.checked(lambda moment=moment: self.move_to(max(parse_time(moment), self.rig.day.now)))
            for _ in range(steps // len(MOMENTS)):
                self.checked(self.act)
                after_step()
        assert not self.open, "orders outlived the day"
        return self

    def move_to(self, time):
        self.may_route = True
        self.rig.at(time)

    def act(self):
        draw, line = self.random.random(), self.random.choice(self.lines)
        own = [key for key in self.open if key[0] == line.account]
        self.count += 1
        name = str(self.count)
        with suppress(Inexpressible, UserError):
            if draw < 0.55:
                order = self.orders[line.account, name] = random_order(
                    self.random, kinds=WITH_ROUTING if self.routes else KINDS
                )
                self.entering = (line.account, name)
                line.submit(line.dialect.enter(name, order))
            elif draw < 0.73 and own:
                key = self.random.choice(own)
                line.submit(
                    line.dialect.cancel(key[1], self.orders[key], self.random.choice([0, 0, 100]), name)
                )
            elif draw < 0.80 and own:
                key = self.random.choice(own)
                order = structs.replace(
                    self.orders[key],
                    quantity=self.random.choice([200, 500]),
                    price=self.orders[key].price and cents(self.random),
                )
                self.orders[line.account, name], self.entering = order, (line.account, name)
                line.submit(line.dialect.replace(key[1], self.orders[key], name, order))
            elif draw < 0.88:
                bid = cents(self.random, 5)
                quote = [str(bid), str(bid + self.random.choice([1, 2, 2, 5, 9]) * Decimal("0.01"))]
                self.set_away(*[self.random.choice([price, price, price, None]) for price in quote])
            elif draw < 0.985:
                self.rig.at(self.market.day.now + self.random.choice([1, 5, 10, 1500]) * 10**6)
            else:
                self.operate()

    def set_away(self, bid, ask):
        given = random_away(self.random, bid, ask) if self.routes else {"bid": bid, "ask": ask}
        for sign, side in ((1, "bid"), (-1, "ask")):
            self.away[sign] = [to_units(given[side] or 0), given.get(f"{side}_size")]
        self.may_route = True
        self.rig.apply(commands.SetAway("ZVZZT", **given))

    def operate(self):
        if not self.market.is_trading():
            self.may_route = True
            self.rig.apply(commands.Resume("ZVZZT"))
        else:
            rare = [
                commands.Halt("ZVZZT"),
                commands.Pause("ZVZZT"),
                commands.ShortSaleTest("ZVZZT"),
                *[commands.ShortSaleTest("ZVZZT", on=False)] * 4,
            ]
            self.rig.apply(self.random.choice(rare))

    def checked(self, action):
        self.entering, self.may_route = None, False
        phase, crossed, shown = self.market.phase, self.is_crossed(), self.shown()
        at_rest = self.posted & {self.key_of(order) for order in self.market.orders() if not order.away()}
        halt = self.market.halt.number
        with (
            patch.object(trade_now, "fire", self.watch(trade_now.fire)),
            patch.object(Market, "execute", self.watch_fills(Market.execute)),
        ):
            action()
        assert not self.through_ours, "a fill through our own protected quote"
        assert not self.unprovoked, "Trade Now fired with no trigger"
        assert not self.market.halt.faulted, "the engine threw"
        fills = self.follow_replies()
        # An ISO may cross for a moment, and so may an order at a price that one has opened (Rule 4703(j)).
        opened = self.market.data.opened_bid or self.market.data.opened_ask
        crossed = crossed or opened or (self.entering and self.orders[self.entering].iso)
        news, self.feed_read = self.rig.feed[self.feed_read :], len(self.rig.feed)
        is_bound = phase == self.market.phase == "market-hours" and not (
            crossed or self.is_crossed(shown, self.away) or self.is_crossed()
        )
        self.check_away_quote(fills, is_bound)
        self.check_pairs(fills, news)
        if not self.may_route and halt == self.market.halt.number and phase == self.market.phase:
            self.check_pieces_stay(at_rest, fills)
        self.check_shares()
        check_display(self.market, self.rig.book)
        if not self.is_crossed():
            check_locks(self.market)

    def shown(self):
        return self.market.book.bids.quote(1), self.market.book.asks.quote(1)

    def is_crossed(self, shown=None, away=None):
        """Whether a displayed price is through the away quote, which Rule 611(b)(4) excuses."""
        data, (bid, ask) = self.market.data, shown or self.shown()
        away_bid, away_ask = (away[1][0], away[-1][0]) if away else (data.away_bid, data.away_ask)
        return max(bid, away_bid) > away_ask > 0 or away_bid > ask > 0

    def follow_replies(self):
        fills, taken, least = defaultdict(list), defaultdict(int), {}
        for line in self.lines:
            for event in [
                event for message in line.take_raw() for event in line.dialect.tracker.read(message)
            ]:
                key = (line.account, event.id)
                if isinstance(event, events.Executed):
                    self.check_fill(key, event)
                    fills[event.match].append((self.orders[key], event))
                    if event.liquidity in TAKER:
                        least.setdefault(key, min(self.orders[key].minimum, self.open[key]))
                        taken[key] += event.quantity
                self.follow(key, event)
        assert all(taken[key] >= least[key] for key in least), (
            "a taker's fills add up to less than its minimum"
        )
        return fills

    def follow(self, key, event):
        if isinstance(event, events.Replaced):
            del self.open[key[0], event.previous]
        if isinstance(event, events.Accepted | events.Replaced):
            self.open[key] = event.quantity
        if isinstance(event, events.Accepted | events.Replaced | events.Reprioritized):
            self.told[key] = event.price
            self.restated.pop(key, None)
        elif isinstance(event, events.Repriced):
            self.restated[key] = event.price
        elif isinstance(event, events.Executed | events.Canceled):
            self.open[key] -= event.quantity
            assert self.open[key] >= 0, "more shares left an order than it had"
        if self.open.get(key) == 0:
            del self.open[key]

    def check_fill(self, key, fill):
        order = self.orders[key]
        self.fills += 1
        sign = 1 if order.side == "buy" else -1
        self.flags[fill.liquidity] += 1
        uses_range = order.discretion is not None and fill.liquidity in TAKER + ROUTED
        limit = sign * max(sign * order.price, sign * order.discretion) if uses_range else order.price
        assert limit is None or (limit - fill.price) * sign >= 0, "a fill beyond its limit"
        told = [price for price in (self.told[key], self.restated.get(key)) if price]
        if self.told[key] and not (order.reserve or uses_range):  # a later piece tries the limit again
            assert any((price - fill.price) * sign >= 0 for price in told), (
                "a fill beyond the price it was told"
            )
        if fill.liquidity in MAKER + POOLED:
            assert fill.quantity >= min(order.minimum, self.open[key]), "a fill under its minimum"
        if key in self.posted and fill.liquidity in TAKER:
            assert order.trade_now or uses_range, "a reserve order took liquidity after it had posted"

    def check_pairs(self, fills, news):
        routed = {match for match, pair in fills.items() if pair[0][1].liquidity in ROUTED}
        assert not routed & {getattr(each, "match", 0) for each in news}, "an away fill is on our feed"
        fills = {match: pair for match, pair in fills.items() if match not in routed}
        for (one, first), (other, second) in fills.values():
            assert (one.side == "buy") != (other.side == "buy"), "shares are not conserved"
            assert (first.quantity, first.price) == (second.quantity, second.price), (
                "shares are not conserved"
            )
        traded = sum(pair[0][1].quantity for pair in fills.values())
        prints = [
            each
            for each in news
            if isinstance(each, feed_events.Cross)
            or (isinstance(each, feed_events.Execution) and each.kind != "in-cross")
        ]
        assert traded == sum(each.quantity for each in prints), "the feed's volume differs from the fills"

    def check_away_quote(self, fills, is_bound):
        """In the order of their match numbers, since a routed fill can use that quote up."""
        for _, pair in sorted(fills.items()):
            (order, fill), price = pair[0], to_units(pair[0][1].price)
            if fill.liquidity in ROUTED:
                quote = self.away[-1 if order.side == "buy" else 1]
                assert order.route and price == quote[0], "a routed fill is not at the away quote"  # noqa: PT018
                if quote[1] is not None:
                    assert fill.quantity <= quote[1], "a routed fill is over the away quote's size"
                    quote[:] = [price, quote[1] - fill.quantity] if fill.quantity < quote[1] else [0, None]
            elif is_bound and fill.liquidity in TAKER + MAKER + "n" and not any(each.iso for each, _ in pair):
                assert self.away[1][0] <= price <= (self.away[-1][0] or price), (
                    "a fill through a protected quote"
                )
        assert [self.away[sign][0] for sign in (1, -1)] == [self.market.away(sign) for sign in (1, -1)]

    def check_pieces_stay(self, at_rest, fills):
        """R5 and G12, for reserve orders. A range may route at any time, and LIST leaves at 15:58."""
        left = [self.orders[self.key_of(order)] for order in self.market.orders() if order.away()]
        left += [pair[0][0] for pair in fills.values() if pair[0][1].liquidity in ROUTED]
        for order in [self.orders[key] for key in at_rest]:
            has_left = any(each is order for each in left)
            assert not has_left or order.discretion or order.route in ("LIST", "LSTY"), (
                "a new piece was routed"
            )

    def key_of(self, order):
        """A FIX order whose size was cut has a ClOrdID that our client hides."""
        line, name = self.rig.lines[order.owner.account], order.owner.port.client_id(order)
        return line.account, line.dialect.tracker.cuts.get(
            name, name
        ) if line.protocol in FIX_PROTOCOLS else name

    def check_shares(self):
        resting = {self.key_of(order): order for order in self.market.orders()}
        for order in resting.values():
            assert order.open == sum(piece.shares for piece in order.pieces()), "shares are not conserved"
            if away := order.away():
                assert 0 < order.routed() <= away.shares, "shares are not conserved while away"
                assert order.extras.returns_at or order.extras.stay != "none", "shares will never come back"
        assert {key: order.open for key, order in resting.items()} == self.open, "shares are not conserved"
        book = self.market.book
        on_book = {piece.order for piece in book.bids.pieces() + book.asks.pieces()}
        for key, order in resting.items():
            self.check_price(key, order, on_book=order in on_book)
            if order in on_book and order.attributes.display_size:
                self.posted.add(key)
            elif not order.attributes.display_size:  # a FIX replace entered it anew, too small for a reserve
                self.posted.discard(key)

    def check_price(self, key, order, on_book):
        """RASH and FIX tell an order's limit. So does OUCH, of a peg that follows or one that waits."""
        told, piece, sent = to_units(self.told[key] or 0), order.piece, self.orders[key]
        restated = to_units(self.restated.get(key, 0))
        protocol = self.rig.lines[key[0]].protocol
        if protocol == "flite":  # its acknowledgement has its limit, and a priority update its rank
            assert told in (to_units(sent.price or 0), piece.price), (
                "a client has another price than the book"
            )
        elif protocol == "fix" and sent.discretion:  # its Price is the end of its range
            assert told == to_units(sent.discretion), "a client has another price than the book"
        elif protocol == "fix":
            assert told == to_units(sent.price or 0), "a client has another price than it specified"
        elif (
            not on_book or protocol == "rash" or sent.peg not in ("", "midpoint-fixed") or sent.price is None
        ):
            assert told == order.limit % MARKET, "a client has another price than the book"
        elif piece is not None:
            wanted = told if piece.is_reserve else restated or told
            assert wanted == piece.price, "a client has another price than the book"
        if (
            on_book
            and key[0] in ("USER1", "USER2")
            and (sent.peg in ("primary", "market", "market-maker") or sent.is_market_order())
            and not sent.reserve
        ):
            assert (restated or told) == (piece.shown_price or piece.price), (
                "a client has another price than the book"
            )

    def watch_fills(self, execute):
        """Rule 611, here and away, against our own quote as it stands at each fill."""

        def watched(market, piece, shares, price, flag, match):
            bid, ask = protected_quote(market, 1), protected_quote(market, -1)
            is_swept = flag in ROUTED and piece.order.attributes.iso
            away = {sign: market.away(sign) for sign in (1, -1)}
            if flag in ROUTED:  # that side may just have been used up
                away[-piece.order.sign] = price
            is_crossed = max(bid, away[1]) > min(ask or MARKET, away[-1] or MARKET)
            if (
                market.phase == "market-hours"
                and flag in MAKER + ROUTED + "n"
                and not (is_swept or is_crossed)
            ):
                self.through_ours |= not bid <= price <= (ask or price)
            execute(market, piece, shares, price, flag, match)

        return watched

    def watch(self, fire):
        """The other half of T4: Trade Now takes nothing unless T1, T2 or T3 says so."""

        def watched(market):
            locked = [*market.book.locked(1), *market.book.locked(-1)]
            armed = [piece for piece in locked if piece.order.attributes.trade_now]
            cause = any(
                sets_off(one, other)
                for one in armed
                for other in locked
                if other.order.sign != one.order.sign
            )
            fired = fire(market)
            self.unprovoked |= fired and not cause
            return fired

        return watched


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            Audit(seed).run(1200)
        except AssertionError as error:
            sys.exit(f"seed {seed}: {error}")
