"""A seeded day on all protocols, stored as a venue stores it. Its clients do not all write as ours does."""

import random
import shutil
from contextlib import suppress
from decimal import Decimal

from msgspec import structs

from afterbell.clients import Inexpressible, events
from afterbell.protocol import ouch42, ouch50, rash
from afterbell.protocol.errors import UserError
from afterbell.protocol.fix import codec
from afterbell.protocol.notation import parse_time
from afterbell.protocol.protocols import FIX_PROTOCOLS, PROTOCOLS
from afterbell.server.config import load_config
from afterbell.server.running_venue import RunningVenue
from afterbell.server.store.store import Store
from afterbell.server.venue import commands

from .flow import MOMENTS, WITH_ROUTING, cents, random_away, random_order
from .rig import fix_message

SYMBOLS = ["ZVZZT", "ZXZZT"]
ACCOUNTS = {f"USER{number}": protocol for number, protocol in enumerate([*PROTOCOLS, "ouch", "fix"], start=1)}
KINDS = [
    *WITH_ROUTING,
    {"time_in_force": "gtmc"},
    {"time_in_force": "gtmc"},
    {"time_in_force": "ioc", "cross": "opening"},
    {"time_in_force": "ioc", "cross": "closing"},
    {"time_in_force": "day", "cross": "opening"},
    {"time_in_force": "on-open", "price": None},
    {"cross": "halt", "price": None},
    {"group": 7},
]
CHANGES = [
    *[{}] * 6,
    {"display": "hidden"},
    {"display": "anonymous"},
    {"iso": False},
    {"reserve": 0},
    {"reserve": 200},
    {"minimum": 0},
    {"trade_now": True},
    {"post_only": False},
    {"side": "short"},
]
INBOUND = {"ouch": ouch50.INBOUND, "ouch42": ouch42.INBOUND, "rash": rash.INBOUND}
# What another firm's client might put in a field, soundly or not. None leaves a tag out.
ODD_FIELDS = {
    "side": "BSTEX",
    "price": [0, 100_050, 2_000_000_000],
    "display": "YANPIMLWnZ",
    "capacity": "PRZ",
    "iso": "YyN?",
    "cross_type": "NOCHSEAR",
    "customer_type": "RN",
    "firm": ["FRM1", "ELSE", "frm1"],
    "peg_type": "NMPR",
    "route": ["", "scan", "SCAN", "NONE"],
    "max_floor": [1, 50, 100],
    "trade_now": "BN",
}
ODD_TIMES = {str: "0356E9", int: [0, 30, 99_990, 99_991, 99_992, 99_994, 99_996, 99_998, 99_999]}
ODD_OPTIONS = [
    {"trade_now": "N"},
    {"price_type": "L"},
    {"price_type": "P"},
    {"max_floor": 0},
    {"min_qty": 150},
    {"expire_time": 20},
    {"customer_type": "R"},
    {"handle_inst": "I"},
    {"aiq_strategy": "*"},
    {"side": "E"},
    {"shares_located": "Y"},
]
ODD_TAGS = {
    "1": ["BOOK1", "BOOK 2"],
    "18": [None, "b", "B", "f", "y", "M", "N"],
    "21": [None, "2"],
    "38": ["100.0", "0", "150.5"],
    "40": [None, "1", "2", "P"],
    "44": [None, "10", "10.00001", "0"],
    "47": ["P", "Z"],
    "54": ["1", "2", "5", "6", "9"],
    "55": ["zvzzt", "ZXZZT"],
    "59": [None, "0", "1", "2", "3", "4", "7", "30"],
    "76": ["INET", "scan"],
    "110": ["0", "100"],
    "111": ["0", "100"],
    "114": [None, "Y"],
    "9140": [None, "N", "I", "n", "W"],
    "9355": ["N", "O", "C"],
    "20006": ["R"],
}


class Trader:
    def __init__(self, account, protocol):
        self.account, self.protocol, self.dialect = account, protocol, PROTOCOLS[protocol].dialect()
        self.ids = self.sent = self.read = 0
        self.orders, self.open = {}, {}

    def new_id(self):
        self.ids += 1
        return str(self.ids)

    def hear(self, stream):
        while self.read < stream.count:
            for packet in stream.read(self.read + 1):
                self.read += 1
                for event in self.dialect.tracker.read(packet[3:]):
                    self.follow(event)

    def follow(self, event):
        if isinstance(event, events.Replaced):
            self.open.pop(event.previous, None)
        if isinstance(event, events.Modified) and event.id in self.orders:
            self.orders[event.id] = structs.replace(self.orders[event.id], side=event.side)
        if isinstance(event, events.Accepted | events.Replaced | events.Modified):
            self.open[event.id] = event.quantity
        elif isinstance(event, events.Executed | events.Canceled):
            self.open[event.id] = self.open.get(event.id, 0) - event.quantity
        if self.open.get(event.id, 1) <= 0:
            del self.open[event.id]


class RandomDay:
    """Use it inside an event loop. `odd` is the share of requests in which a field is changed at random."""

    def __init__(self, seed, folder, odd=0.0, latencies=("0",), settings=None):
        self.random, self.folder, self.odd, self.latencies = random.Random(seed), folder, odd, latencies
        self.settings = {"symbols": SYMBOLS, "day.seed": seed, "storage.fsync": False, **(settings or {})}
        start = {"storage.data_dir": str(folder), "day.at": "04:00", "day.speed": 0, "day.date": "2026-03-16"}
        config = load_config(None, self.settings | start)
        self.store = Store(config)
        self.venue = RunningVenue(config, self.store)
        self.venue.day.context.warnings.muted = True
        self.traders = [Trader(*each) for each in ACCOUNTS.items()]
        for trader in self.traders:
            self.venue.keep_session(commands.SessionEvent(trader.account, "connected", trader.protocol))
            if trader.protocol in FIX_PROTOCOLS:
                self.send(trader, b"35=A|98=0|108=30|")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.venue.close()
        self.store.close()

    def as_if_killed(self, copy):
        return shutil.copytree(self.folder, copy)

    def open_orders(self):
        return open_orders(self.venue.day)

    async def play(self, steps, moments=MOMENTS):
        """So many steps after each moment."""
        for moment in moments:
            await self.venue.move_clock(parse_time(moment))
            for _ in range(steps):
                if self.random.random() < 0.04:
                    await self.venue.move_clock(by=self.random.choice([10**6, 10**8, 10**9]))
                with suppress(Inexpressible, UserError, ValueError):
                    self.step(self.random.choice(self.traders))

    def step(self, trader):
        draw, dialect = self.random, trader.dialect
        trader.hear(self.venue.day.ports[trader.account].stream)
        kind = draw.choices(
            ["enter", "replace", "cancel", "modify", "all", "operate"], [50, 20, 10, 8, 2, 10]
        )[0]
        name = draw.choice([*(trader.open if draw.random() < 0.95 else trader.orders)] or [None])
        if kind == "operate":
            self.venue.apply(self.command(trader, name))
        elif kind == "enter" or name is None:
            name = trader.new_id()
            order = trader.orders[name] = random_order(draw, draw.choice(SYMBOLS), KINDS)
            self.request(trader, dialect.enter(name, order))
        elif kind == "replace":
            was, new = trader.orders[name], trader.new_id()
            price = was.price and draw.choice([was.price, cents(draw)])
            order = structs.replace(was, quantity=self.size(), price=price, **draw.choice(CHANGES))
            trader.orders[new] = order
            self.request(trader, dialect.replace(name, was, new, order))
        elif kind == "cancel":
            size = 0 if trader.protocol in FIX_PROTOCOLS else draw.choice([0, 0, 100])
            self.request(trader, dialect.cancel(name, trader.orders[name], size, trader.new_id()))
        elif kind == "modify":
            side = (
                "buy" if trader.orders[name].side == "buy" else draw.choice(["sell", "short", "short-exempt"])
            )
            self.request(trader, dialect.modify(name, side, self.size()))
        else:
            self.send(trader, self.for_the_firm(trader))

    def size(self):
        return self.random.choice([100, 200, 300, 600])

    def for_the_firm(self, trader):
        draw, name, firm = self.random, trader.new_id(), "FRM" + trader.account[-1]
        if trader.protocol == "ouch" and draw.random() < 0.6:
            narrowed = ouch50.Options(**draw.choice([{"side": "B"}, {"group_id": 7}]))
            kinds = [ouch50.DisableOrderEntry(int(name)), *[ouch50.EnableOrderEntry(int(name))] * 3]
            return draw.choice([ouch50.MassCancel(int(name), options=narrowed), draw.choice(kinds)]).encode()
        message = trader.dialect.cancel_all(name, draw.choice(SYMBOLS), firm)
        return message + b"54=1\x01" * (trader.protocol == "fix" and draw.random() < 0.5)

    def command(self, trader, name):
        draw, symbol, day = self.random, self.random.choice(SYMBOLS), self.venue.day
        bid = cents(draw)
        away = random_away(draw, str(bid), str(bid + Decimal("0.03")))
        return draw.choice(
            [
                *[commands.SetAway(symbol, **away)] * 4,
                commands.Halt(symbol),
                *[commands.Resume(symbol)] * 3,
                commands.ShortSaleTest(symbol, draw.random() < 0.5),
                commands.BreakTrade(symbol, draw.randint(1, day.last_match + 1)),
                commands.CancelOrder(trader.account, name or "1", draw.choice([0, 100])),
                commands.CorrectOrder(trader.account, name or "1", price=str(bid)),
                commands.PlaceOrder(symbol, draw.choice(["buy", "sell"]), self.size(), str(bid), "extended"),
                commands.RejectNext(trader.account, draw.choice(["halted", "", ""])),
                commands.SetLatency(trader.account, draw.choice(self.latencies)),
            ]
        )

    def request(self, trader, message):
        is_odd = self.random.random() < self.odd
        self.send(trader, self.with_an_odd_field(trader.protocol, message) if is_odd else message)

    def with_an_odd_field(self, protocol, message):
        draw = self.random
        if protocol in FIX_PROTOCOLS:
            tag = draw.choice(list(ODD_TAGS))
            fields = codec.parse(message) | {tag: draw.choice(ODD_TAGS[tag])}
            return codec.join({tag: value for tag, value in fields.items() if value}).encode()
        request = INBOUND[protocol].decode(message)
        odd = {name: draw.choice(values) for name, values in ODD_FIELDS.items() if hasattr(request, name)}
        if hasattr(request, "time_in_force"):
            odd["time_in_force"] = draw.choice(ODD_TIMES[type(request.time_in_force)])
        if getattr(request, "options", None) is not None and draw.random() < 0.4:
            odd = {"options": structs.replace(request.options, **draw.choice(ODD_OPTIONS))}
        return structs.replace(request, **dict(draw.sample(list(odd.items()), min(1, len(odd))))).encode()

    def send(self, trader, message):
        if trader.protocol in FIX_PROTOCOLS:
            trader.sent += 1
            message = fix_message(trader.account, trader.sent, message.decode())
        self.venue.submit(self.venue.day.ports[trader.account], [message])


def open_orders(day):
    """All that is to be known of each, by account and id."""
    return {
        (name, port.client_id(order)): (
            *(order.security.symbol, str(order.side), order.open, order.executed),
            *(order.limit, order.attributes.time_in_force.value, order.attributes.live_on_entry),
            [(piece.shares, piece.price, piece.shown_price) for piece in order.pieces()],
        )
        for name, port in day.ports.items()
        for order in port.blotter.orders.values()
    }
