"""Seeded orders of every type, close to one price so that they meet."""

from decimal import Decimal

from afterbell.clients import Order

KINDS = [
    {}, {}, {}, {},
    {"time_in_force": "ioc"},
    {"display": "attributed"},
    {"display": "hidden"},
    {"display": "hidden", "trade_now": True},
    {"display": "hidden", "trade_now": True, "minimum": 200},
    {"display": "hidden", "minimum": 200},
    {"trade_now": True},
    {"reserve": 100},
    {"reserve": 100, "trade_now": True},
    {"reserve": 200, "reserve_range": 100},
    {"reserve": 100, "display": "attributed"},
    {"post_only": True},
    {"post_only": True},
    {"post_only": True, "peg": "midpoint"},
    {"peg": "midpoint"},
    {"peg": "midpoint", "trade_now": True},
    {"peg": "midpoint-fixed"},
    {"peg": "primary"},
    {"peg": "primary", "reserve": 100},
    {"peg": "primary", "offset": "0.01"},
    {"peg": "market", "offset": "-0.01"},
    {"melo": "melo"},
    {"melo": "melo-cb", "minimum": 200},
    {"iso": True},
    {"price": None, "time_in_force": "day"},
    {"self_match": "decrement"},
    {"self_match": "cancel-oldest"},
    {"time_in_force": "day", "expire": 30},
    {"time_in_force": "on-open"},
    {"time_in_force": "on-close"},
    {"time_in_force": "on-close", "price": None},
    {"time_in_force": "on-close", "imbalance_only": True},
    {"time_in_force": "extended", "cross": "closing", "reserve": 100},
    {"time_in_force": "etc", "price": None},
    {"time_in_force": "etc", "price": None, "minimum": 200},
]  # fmt: skip
# A day is walked through these, with a share of the steps after each.
MOMENTS = [
    "04:00",
    "09:24:50",
    "09:27:55",
    "09:30",
    "11:00",
    "13:00",
    "15:49:50",
    "15:54:55",
    "15:57:55",
    "16:00",
    "16:04:50",
    "19:59:50",
]


def cents(random, spread=4):
    return Decimal(1000 + random.randint(-spread, spread)) / 100


def random_order(random, symbol="ZVZZT"):
    terms = {"price": cents(random), "time_in_force": random.choice(["day", "extended"])} | random.choice(
        KINDS
    )
    side = random.choice(["buy", "buy", "buy", "buy", "sell", "sell", "sell", "short"])
    return Order(side, random.choice([50, 100, 100, 200, 250, 300, 600, 1000]), symbol, **terms)
