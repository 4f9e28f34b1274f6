"""What each request and each command costs the venue, in CPU time, at ten times the size.

At size N there are N resting orders, and a tenth as many prices, symbols, groups, accounts and past trades.
"""

import inspect
import itertools
import json
import multiprocessing
import re
import socket
import statistics
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from urllib.request import Request, urlopen

from msgspec import structs

from afterbell.clients import Inexpressible, Order
from afterbell.protocol import mold, ouch50
from afterbell.protocol.money import to_decimal
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.protocol.soup.client import ClientSession
from afterbell.server.control import routes

from . import traffic
from .measuring import cpu_seconds, interleaved, row
from .scale import accounts, far_from_the_touch
from .traffic import Script

SIZES = (1_000, 10_000)
GOAL = 15
CALLS = 5


def price(number):
    return to_decimal(1_000_000 + 100 * (number // 10))


def resting(number):
    return Order("buy", 500, "AAPL", price(number))


def with_minimum(number):
    return Order("buy", 500, "AAPL", price(number), display="hidden", minimum=500)


def in_own_symbol(number):
    return Order("buy", 500, f"S{number // 10}", "10.00")


def taking(shares, **terms):
    return lambda to, _, __, new: to.enter(
        new, Order("sell", shares, "AAPL", "100.00", "ioc", iso=True, **terms)
    )


# The orders that rest first, and a request about each: from a dialect, the id, the order and a new id.
REQUESTS = {
    "enter": (resting, lambda to, _, order, new: to.enter(new, order)),
    "trade": (resting, taking(500)),
    "trade with a minimum": (resting, taking(500, minimum=500)),
    "small IOC past minimums": (with_minimum, taking(100)),
    "cancel": (resting, lambda to, name, order, new: to.cancel(name, order, 0, new)),
    "replace": (
        resting,
        lambda to, name, order, new: to.replace(name, order, new, structs.replace(order, quantity=600)),
    ),
    "modify": (resting, lambda to, name, _, __: to.modify(name, "buy", 100)),
    "mass cancel by symbol": (
        in_own_symbol,
        lambda to, _, order, new: to.cancel_all(new, order.symbol, "FRM1"),
    ),
}
OF_ONE_PROTOCOL = {
    "ouch": {
        "mass cancel by group": (
            lambda number: structs.replace(resting(number), group=number // 10 + 1),
            lambda _, __, order, new: ouch50.MassCancel(
                int(new), "FRM1", "", ouch50.Options(group_id=order.group)
            ).encode(),
        ),
        "disable": (resting, lambda _, __, ___, new: ouch50.DisableOrderEntry(int(new), "FRM1").encode()),
        "enable": (resting, lambda _, __, ___, new: ouch50.EnableOrderEntry(int(new), "FRM1").encode()),
        "account query": (resting, lambda *_: ouch50.AccountQuery().encode()),
    },
    "fix": {
        "test request": (resting, lambda _, name, __, ___: f"35=1\x01112={name}\x01".encode()),
        "resend request": (resting, lambda _, name, __, ___: f"35=2\x017={name}\x0116={name}\x01".encode()),
    },
}


@contextmanager
def venue(size):
    symbols = {f"symbols.S{number}.round_lot": 100 for number in range(size // 10)}
    with traffic.venue({"day.speed": 0, "storage.keep_days": 1} | symbols | accounts(size // 10)) as exchange:
        yield exchange


def cost(exchange, action):
    before = cpu_seconds(exchange.process.pid)
    action()
    time.sleep(0.002)  # the system counts a process's time when it goes to sleep
    return cpu_seconds(exchange.process.pid) - before


def requests_cost(exchange, size, protocol, order_of, request):
    """Of `size` requests, so that a request which visits every order shows as 100x."""
    script, orders = Script(protocol), {str(number + 1): order_of(number) for number in range(size)}
    filling = b"".join(script.framed(script.dialect.enter(*each)) for each in orders.items()) + script.end(
        size + 1
    )
    asked = [
        request(script.dialect, name, order, str(2 * size + int(name))) for name, order in orders.items()
    ]
    data = b"".join(map(script.framed, asked)) + script.end(4 * size)
    exchange.reset()
    with traffic.connect(exchange.ports[protocol], script.login) as sock:
        traffic.pump({sock: filling})
        return cost(exchange, partial(traffic.pump, {sock: data}))


def compare_requests(venues):
    for protocol in PROTOCOLS:
        for name, kind in (REQUESTS | OF_ONE_PROTOCOL.get(protocol, {})).items():
            try:
                costs = interleaved(
                    {size: partial(requests_cost, venues[size], size, protocol, *kind) for size in SIZES}, 3
                )
            except Inexpressible:
                continue
            row(f"{protocol}: {name}", costs[SIZES[1]] / costs[SIZES[0]], "x", at_most=GOAL)


def commands(size, port):
    """By route: the body of each call, from its number. They run in this order, on one day."""
    return {
        **dict.fromkeys(("GET /health", "GET /metrics", "GET /v1/status", "GET /v1/symbols")),
        **dict.fromkeys(f"GET /v1/symbols/{{symbol}}{part}" for part in ("", "/book", "/tape")),
        **dict.fromkeys(("GET /v1/accounts", "GET /v1/faults", "GET /v1/order-terms")),
        **dict.fromkeys(f"GET /v1/accounts/{{name}}/{part}" for part in ("log", "orders", "orders/{id}")),
        "PUT /v1/symbols/{symbol}/away": lambda n: {"bid": f"9{n % 10}.00"},
        "POST /v1/symbols/{symbol}/short-sale-test": lambda n: {"on": n % 2 == 0},
        "POST /v1/symbols/{symbol}/orders": lambda _: {"side": "buy", "quantity": 100, "price": "100.00"},
        "POST /v1/symbols/{symbol}/breaks": lambda n: {"match": n + 1},
        "POST /v1/accounts/{account}/cancel": lambda n: {"order": str(size // 2 - n)},
        "POST /v1/accounts/{account}/correct": lambda n: {"order": str(2 * size), "size": 200 + n},
        "PUT /v1/accounts/{account}/latency": lambda _: {"latency": "0"},
        "POST /v1/accounts/{account}/reject-next": lambda _: {"code": "halted"},
        "POST /v1/accounts/{account}/skip-sequence": None,
        "POST /v1/accounts/{account}/send": lambda _: {"message": "test-request"},
        "POST /v1/accounts/{account}/cut": lambda _: {"after": 1_000_000},
        "PUT /v1/accounts/{account}/faults": lambda _: {"withhold_heartbeats": False},
        "DELETE /v1/accounts/{account}/faults": None,
        "PUT /v1/feed/faults": None,
        "POST /v1/feed/messages": lambda _: {"message": "N", "symbol": "AAPL"},
        "POST /v1/feed/subscribers": lambda _: {"port": port},
        "DELETE /v1/feed/subscribers/{port}": None,
    }


def call_costs(exchange, size):
    """Of a few calls of each route. Those that change a symbol's state, or the day, are called once."""
    script, costs = Script("fix"), {}
    orders = {str(n + 1): resting(n) for n in range(size)} | {
        str(2 * size): Order("buy", 100, "AAPL", "1.00", "on-close")
    }
    orders |= {f"t{n}": Order("sell", 100, "AAPL", "100.00", "ioc", iso=True) for n in range(size // 10)}
    exchange.reset()
    with (
        traffic.connect(exchange.ports["fix"], script.login) as sock,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):
        udp.bind(("127.0.0.1", 0))
        port = udp.getsockname()[1]
        traffic.pump(
            {
                sock: b"".join(script.framed(script.dialect.enter(*each)) for each in orders.items())
                + script.end()
            }
        )

        def measure(route, bodies):
            method, path = route.format(
                symbol="AAPL", name="USER1", account="USER1", port=port, id=size
            ).split()
            requests = [
                Request(exchange.url + path, json.dumps(body or {}).encode(), method=method)
                for body in bodies
            ]
            costs[route] = cost(exchange, lambda: [urlopen(each).read() for each in requests])

        for route, body in commands(size, port).items():
            measure(route, [body and body(n) for n in range(CALLS)])
        for verb in ("halt", "resume", "pause", "resume", "contingency"):
            measure(f"POST /v1/symbols/{{symbol}}/{verb}", [None])
        session = exchange.status()["session"]
        costs["a Soup login that replays the feed"] = cost(exchange, partial(replay_feed, exchange))
        costs["MoldUDP64 re-requests"] = cost(exchange, partial(ask_again, exchange, session, size))
    measure("POST /v1/clock", [{"to": "16:01"}])
    measure("POST /v1/reset", [None])
    return costs


def replay_feed(exchange):
    exchange.announce("K", "AAPL", ipo_price=int.from_bytes(b"LAST"))
    with socket.create_connection(("127.0.0.1", exchange.ports["itch"])) as sock:
        sock.sendall(ClientSession("USER1", "secret", 1).login())
        tail = b""
        while b"LAST" not in tail:
            tail = tail[-4:] + sock.recv(1 << 20)


def ask_again(exchange, session, size):
    with socket.socket(type=socket.SOCK_DGRAM) as asker:
        for first in range(1, size, 10):
            asker.sendto(mold.Header(session, first, 10).encode(), ("127.0.0.1", exchange.ports["rerequest"]))
            asker.recv(2000)


def compare_commands(venues):
    turns = [{size: call_costs(venues[size], size) for size in SIZES} for _ in range(3)]
    declared = re.findall(r'"((?:GET|PUT|POST|DELETE) /[^"]+)"', inspect.getsource(routes))
    assert set(declared) <= set(turns[0][SIZES[0]]), "a route is not measured"
    for name in turns[0][SIZES[0]]:
        small, large = (statistics.median(turn[size][name] for turn in turns) for size in SIZES)
        row(name, large / small, "x", at_most=GOAL)


def read_glimpse(port, orders):
    with socket.create_connection(("127.0.0.1", port)) as sock:
        sock.sendall(ClientSession("USER3", "secret", 1).login())
        size = sum(map(len, iter(partial(sock.recv, 1 << 20), b"")))
    assert size > 39 * orders  # an Add Order, as a packet


def longest_reply_beside_glimpse(orders, turns=5):
    """In ms, to a client that sends a request each millisecond: while a snapshot is read, and otherwise."""
    filler, script, numbers = Script("ouch", "USER2"), Script("ouch"), itertools.count(1, 1000)

    def longest(meanwhile):
        packets, times = (
            itertools.chain.from_iterable(
                script.packets(traffic.add_and_cancel(20, first)) for first in numbers
            ),
            [],
        )
        other = multiprocessing.get_context("fork").Process(target=meanwhile)
        other.start()
        while other.is_alive():
            times.append(traffic.round_trip(sock, [next(packets)]) / 1000)
            time.sleep(0.001)
        assert other.exitcode == 0
        return max(times)

    with traffic.venue() as exchange:
        with traffic.connect(exchange.ports["ouch"], filler.login) as sock:
            traffic.pump({sock: b"".join(filler.packets(far_from_the_touch(orders))) + filler.end()})
        time.sleep(2)  # for the stored snapshot that those orders set off
        with traffic.connect(exchange.ports["ouch"], script.login) as sock:
            others = {
                "glimpse": partial(read_glimpse, exchange.ports["glimpse"], orders),
                "idle": partial(time.sleep, 0.3),
            }
            return interleaved({name: partial(longest, other) for name, other in others.items()}, turns)


def run():
    with ExitStack() as stack:
        venues = {size: stack.enter_context(venue(size)) for size in SIZES}
        compare_requests(venues)
        compare_commands(venues)
    longest = longest_reply_beside_glimpse(200_000)
    row("the longest reply during a GLIMPSE of 200,000 orders", longest["glimpse"], "ms", at_most=20)
    row("the longest reply with no GLIMPSE", longest["idle"], "ms")
