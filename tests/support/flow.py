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
WITH_ROUTING = [
    *KINDS,
    *[{"route": route} for route in ("SCAN", "STGY", "STGY", "TFTY", "MOPP")],
    *[{"route": route} for route in ("MOPB", "DOTM", "DOTI", "LIST", "ESCN")],
    *[{"route": route} for route in ("QDRK", "QCST", "RFTY")],
    {"route": "SCAN", "time_in_force": "ioc"},
    {"route": "SCAN", "reserve": 100},
    {"route": "STGY", "reserve": 100},
    {"route": "STGY", "display": "hidden", "trade_now": True},
    {"route": "SKNY", "peg": "market", "offset": "-0.01"},
    {"route": "SCAN", "price": None, "time_in_force": "day"},
    {"route": "SCAN", "expire": 30, "time_in_force": "day"},
    {"route": "ISNY", "time_in_force": "ioc"},
    {"route": "DOTA", "time_in_force": "on-close"},
    {"route": "LIST", "time_in_force": "extended", "cross": "closing"},
    {"discretion": 2},
    {"discretion": 3, "display": "hidden"},
    {"discretion": 2, "reserve": 100},
    {"discretion": 2, "time_in_force": "ioc"},
    {"discretion": 2, "self_match": "decrement"},
    {"discretion": 3, "route": "SCAN"},
    {"discretion": 3, "route": "STGY", "reserve": 100},
    {"discretion": 3, "route": "SCAN", "peg": "midpoint", "trade_now": True},
    {"discretion": 4, "peg": "primary", "discretion_peg": "midpoint"},
    {"supplemental": True},
    {"supplemental": True},
    {"peg": "market-maker"},
    *[{"route": route} for route in ("SAVE", "SOLV", "CART", "LSTY")],
    {"route": "MIDP", "peg": "midpoint", "time_in_force": "day"},
    {"route": "MIDP", "peg": "midpoint", "time_in_force": "day", "minimum": 200},
    {"route": "SCAN", "peg": "primary", "offset": "0.02"},
    {"route": "LIST", "time_in_force": "on-open"},
    {"route": "ISBX", "time_in_force": "ioc", "iso": True},
    {"discretion": 2, "display": "hidden", "minimum": 200},
    {"display": "attributed", "time_in_force": "ioc"},
    {"time_in_force": "extended", "cross": "opening"},
    {"time_in_force": "day", "cross": "opening", "peg": "market"},
    {"time_in_force": "on-close", "display": "hidden"},
]  # fmt: skip
# A day is walked through these, with a share of the steps after each.
MOMENTS = [
    "04:00",
    "09:24:50",
    "09:27:55",
    "09:29:25",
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


def random_order(random, symbol="ZVZZT", kinds=KINDS):
    terms = {"price": cents(random), "time_in_force": random.choice(["day", "extended"])} | random.choice(
        kinds
    )
    side = random.choice(["buy", "buy", "buy", "buy", "sell", "sell", "sell", "short"])
    if "discretion" in terms:  # in cents beyond its price
        terms["discretion"] = terms["price"] + Decimal(terms["discretion"]) / (100 if side == "buy" else -100)
    return Order(side, random.choice([50, 100, 100, 200, 250, 300, 600, 1000]), symbol, **terms)


def random_away(random, bid, ask):
    """The fields of a `SetAway`. Most quotes have a size, and some a venue."""
    given = {"bid": bid, "ask": ask}
    for side in [side for side, price in given.items() if price]:
        given[f"{side}_size"] = random.choice([None, 50, 100, 300, 300, 1000])
        given[f"{side}_venue"] = random.choice([None, None, "XNYS", "XBOS", "EDGX"])
    return given | {"down": random.random() < 0.05}
