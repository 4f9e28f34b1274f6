"""What the special orders and the crosses cost."""

import random
from functools import partial

from afterbell.engine.model.attributes import Attributes, Cross, Display, Peg, Repricing, TimeInForce
from afterbell.engine.model.prices import MARKET
from afterbell.server.collector import hold_off_full_collections

from . import flows, traffic
from .measuring import interleaved, row, timed
from .offline import OfflineDay

ON_CLOSE = Attributes(time_in_force=TimeInForce.IOC, cross=Cross.CLOSING)
ETC = Attributes(time_in_force=TimeInForce.EXTENDED, cross=Cross.ETC)
SPECIAL = (
    Attributes(display=Display.HIDDEN, peg=Peg.MIDPOINT, repricing=Repricing.FOLLOW),
    Attributes(display=Display.HIDDEN, peg=Peg.PRIMARY, repricing=Repricing.FOLLOW),
    Attributes(display=Display.HIDDEN, trade_now=True),
    Attributes(display=Display.HIDDEN, minimum=200),
)


def plain_orders_among(specials):
    offline, flow = OfflineDay(), flows.Flow()
    offline.place(1, 100, 999_900)
    offline.place(-1, 100, 1_000_100)
    for count in range(specials):
        offline.place(1, 300, 900_000 - 100 * (count % 100), SPECIAL[count % len(SPECIAL)])
    flow.commands = traffic.add_and_cancel(100_000)
    return offline.rate(flow)


def closing_book(orders):
    offline, draws = OfflineDay("15:54:58"), random.Random(1)
    for _ in range(orders):
        offline.place(
            draws.choice((1, -1)),
            100 * draws.randint(1, 9),
            1_000_000 + 100 * draws.randint(-50, 50),
            ON_CLOSE,
        )
    return offline


def cross(orders):
    offline = closing_book(orders)
    offline.at("15:59:59")
    return timed(partial(offline.at, "16:00"))


def indicators(orders):
    return timed(partial(closing_book(orders).at, "15:59:59"))


def etc_trades_past(minimums):
    offline = closing_book(100)
    offline.at("16:00")
    picky = Attributes(time_in_force=TimeInForce.EXTENDED, cross=Cross.ETC, minimum=500)
    for _ in range(minimums):
        offline.place(1, 500, MARKET, picky)
    return timed(lambda: [offline.place(sign, 100, MARKET, ETC) for sign in (1, -1) * 20_000])


def jump():
    with traffic.venue({"day.at": "15:49", "day.speed": 0}) as exchange:
        for side in ("buy", "sell"):
            exchange.place(side, 100, "ZVZZT", "10.00", time_in_force="on-close")
        return timed(partial(exchange.clock, "16:06"))


def run():
    hold_off_full_collections()
    rates = interleaved({count: partial(plain_orders_among, count) for count in (0, 10_000)})
    row(
        "a plain order among 10,000 pegs, Trade Now and minimums costs",
        rates[0] / rates[10_000],
        "x",
        at_most=2,
    )
    times = interleaved({count: partial(cross, count) for count in (10_000, 100_000)}, turns=7)
    row("a cross of 100,000 orders", times[100_000], "s", at_most=1)
    row("against one of 10,000", times[100_000] / times[10_000], "x", at_most=15)
    times = interleaved({count: partial(indicators, count) for count in (1_000, 100_000)}, turns=3)
    row("indicators over 100,000 orders, against 1,000", times[100_000] / times[1_000], "x", at_most=2)
    times = interleaved({count: partial(etc_trades_past, count) for count in (0, 10_000)})
    row("ETC matching past 10,000 minimums, against none", times[10_000] / times[0], "x", at_most=2)
    row("a jump from 15:49 to 16:06", interleaved({"jump": jump}, turns=3)["jump"], "s", at_most=0.2)
