"""Many clients on all protocols over a whole day, with latencies, cuts and crashes, audited from outside.

A crash is a real one: the venue's files are limited to a random size, which tears a journal record at that
offset, and then it is killed. `make simulate ARGS="FIRST_SEED LAST_SEED STEPS CRASHES"` runs long ones.
"""

import asyncio
import random
import resource
import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import AsyncExitStack, ExitStack, suppress
from pathlib import Path

from afterbell.clients import ControlError, Exchange, Inexpressible, Order, events, feed_events
from afterbell.protocol.money import to_decimal
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.protocol.soup.framing import split_packets
from afterbell.server.store.journal import Journal, journals
from afterbell.server.streams import FEED

from .flow import MOMENTS, WITH_ROUTING, cents, random_away, random_order
from .reserved_ports import reserved_ports

ACCOUNTS = {
    f"USER{number}": protocol for number, protocol in enumerate([*PROTOCOLS, "ouch", "rash", "fix"], start=1)
}
LATENCIES = ["0", "0", "1us", "100ms", "300ms", "1s", "10s"]


class Restartable:
    """A venue that comes back on the same ports."""

    def __init__(self, folder, settings=None):
        self.folder = Path(folder)
        self.settings = {"storage.data_dir": str(folder), **(settings or {})}
        with ExitStack() as stack:
            ports = stack.enter_context(reserved_ports())
            self.settings |= {f"ports.{name}": port for name, port in ports.items()}
            self.start()
            self._reservation = stack.pop_all()

    def kill(self):
        self.exchange.process.kill()
        self.exchange.__exit__()

    def start(self):
        self.exchange = Exchange(self.settings)

    def limit_files(self, more):
        size = journals(self.folder)[-1].stat().st_size + more
        resource.prlimit(self.exchange.process.pid, resource.RLIMIT_FSIZE, (size, size))

    def streams(self):
        found = defaultdict(list)
        for record in Journal(self.folder).records():
            for name, _, data in record.outputs:
                found[name] += [packet[3:] for packet in split_packets(data)]
        return found

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._reservation:
            self.exchange.__exit__()


def in_flight(status):
    return sum(account["in_flight"] for account in status["accounts"].values())


class Simulation:
    def __init__(self, seed, venue):
        self.random, self.venue = random.Random(seed), venue
        self.clients, self.entered = {}, {}
        self.heard = defaultdict(list)
        self.crashes = self.crashes_in_etc = self.in_flight_at_crashes = 0
        self.away_at_crashes = self.routed_fills = 0

    async def run(self, steps, crashes):
        doomed = set(self.random.sample(range(steps), crashes))
        async with AsyncExitStack() as stack:
            for account, protocol in ACCOUNTS.items():
                self.clients[account] = await stack.enter_async_context(
                    self.venue.exchange.client(protocol, account)
                )
            feed = await stack.enter_async_context(self.venue.exchange.feed())
            for step in range(steps):
                moment = MOMENTS[step * len(MOMENTS) // steps]
                await self.operate(self.act(moment if step % 10 == 0 else None))
                if step in doomed or (moment == "16:00" and not self.crashes_in_etc):
                    await self.crash(tear=self.random.random() < 0.7, moment=moment)
            await self.drain()
            news = await feed.catch_up()
            self.audit(news, feed.book)

    def act(self, moment):
        """Returns a control call to make, if any."""
        exchange, draw = self.venue.exchange, self.random.random()
        client = self.random.choice(list(self.clients.values()))
        self.heard[client.account] += client.take()
        if moment:
            return lambda: (
                exchange.clock(moment) if exchange.status()["time"] < moment else exchange.clock(by="300ms")
            )
        if draw < 0.7:
            with suppress(Inexpressible):
                order = random_order(self.random, self.random.choice(["ZVZZT", "ZXZZT"]), WITH_ROUTING)
                self.entered[client.account, client.enter(order)] = order
        elif draw < 0.93 and client.open:
            client.cancel(self.random.choice(list(client.open)))
        elif 0.93 <= draw < 0.96:
            bid = cents(self.random)
            quote = random_away(self.random, bid, bid + to_decimal(300))
            return lambda: exchange.away("ZVZZT", **quote)
        elif 0.96 <= draw < 0.97:
            client.reconnect()
        elif 0.97 <= draw < 0.985:
            latency = self.random.choice(LATENCIES)
            return lambda: exchange.latency(client.account, latency)
        elif draw >= 0.985:
            after, mid_packet = self.random.randrange(3), self.random.random() < 0.5
            return lambda: exchange.cut(client.account, after, mid_packet)
        return None

    async def operate(self, call):
        await asyncio.sleep(0)
        if call:
            with suppress(ControlError):  # the account may not be connected just then
                await asyncio.to_thread(call)

    async def crash(self, tear, moment):
        """With requests in flight and shares away, and more on the wire."""
        await self.route()
        if tear:
            self.venue.limit_files(self.random.randrange(3000))
        for _ in range(30):
            await self.operate(self.act(None))
        self.venue.kill()
        await asyncio.to_thread(self.venue.start)
        self.crashes += 1
        self.in_flight_at_crashes += in_flight(self.venue.exchange.status())
        self.crashes_in_etc += moment == "16:00"
        waiting = self.venue.exchange.book("ZVZZT")["waiting"]
        self.away_at_crashes += sum(each["shares"] for each in waiting if each["for"] == "away")

    async def route(self):
        await asyncio.to_thread(self.venue.exchange.away, "ZVZZT", "9.99", "10.01", ask_size=300, down=False)
        for client in self.clients.values():
            with suppress(Inexpressible):
                order = Order("buy", 200, "ZVZZT", "10.01", "extended", route="SCAN")
                self.entered[client.account, client.enter(order)] = order
        await self.settle()

    async def drain(self):
        """With its latency, the backlog of an account that is backed up could outlast the day."""
        exchange = self.venue.exchange
        for account in ACCOUNTS:
            await asyncio.to_thread(exchange.latency, account, "0")
        while await self.settle():
            await asyncio.to_thread(exchange.clock, by="1s")
        assert len(journals(self.venue.folder)) == 1, "the day ended before its audit"

    async def settle(self):
        """Returns how many requests are left in flight."""
        async with asyncio.timeout(60):
            while True:
                status = await asyncio.to_thread(self.venue.exchange.status)
                if all(client.is_level_with(status) for client in self.clients.values()):
                    break
        for account, client in self.clients.items():
            self.heard[account] += client.take()
        return in_flight(status)

    def audit_open_shares(self):
        for account, client in self.clients.items():
            held = sorted(order["open"] for order in self.venue.exchange.orders(account)["orders"])
            assert held == sorted(client.open.values()), f"{account} has other shares open than it was told"

    def audit(self, news, book):
        streams, fills, routed = self.venue.streams(), defaultdict(list), []
        answers = Counter(
            (account, event.id)
            for account in ACCOUNTS
            for event in self.heard[account]
            if isinstance(event, events.Accepted | events.Rejected)
        )
        assert answers == Counter(list(self.entered)), "an order was lost or doubled"
        for account, protocol in ACCOUNTS.items():
            dialect = PROTOCOLS[protocol].dialect()
            journaled = [
                event for message in streams[account] for event in dialect.tracker.read(message) if event.id
            ]
            assert [event for event in self.heard[account] if event.id] == journaled, (
                f"{account} heard otherwise"
            )
            for event in journaled:
                if isinstance(event, events.Executed) and event.liquidity in "XBPD":
                    routed.append(event.match)
                elif isinstance(event, events.Executed):
                    fills[event.match].append(
                        event.quantity * (1 if self.entered[account, event.id].side == "buy" else -1)
                    )
        self.routed_fills = len(routed)
        assert len(set(routed) - fills.keys()) == len(routed), "a routed fill was doubled"
        self.audit_open_shares()
        assert fills
        assert all(len(pair) == 2 and sum(pair) == 0 for pair in fills.values()), (
            "a fill lacks its other side"
        )
        assert not any(isinstance(event, feed_events.Gap) for event in news)
        assert [event.message.encode() for event in news] == streams[FEED], (
            "the feed differs from the journal"
        )
        for symbol in ("ZVZZT", "ZXZZT"):
            resting = self.venue.exchange.book(symbol)
            shown = {
                (each["reference"], each["shares"])
                for each in resting["bids"] + resting["asks"]
                if each["displayed"]
            }
            assert shown == {
                (each.reference, each.quantity)
                for side in ("buy", "sell")
                for each in book.orders(symbol, side)
            }


async def simulate(seed, steps, crashes):
    draws = random.Random(seed)
    settings = {
        **{f"accounts.{name}.latency": draws.choice(LATENCIES) for name in ACCOUNTS},
        "limits.in_flight": 8 if seed % 2 else 10_000,
        "day.at": "04:00",
        "day.seed": seed,
        "storage.snapshot_every": 150,
        "rules.replenish_delay": "100ms",
        "rules.route_delay": "1s",
    }
    with tempfile.TemporaryDirectory() as folder, Restartable(folder, settings) as venue:
        simulation = Simulation(seed, venue)
        await simulation.run(steps, crashes)
    return simulation


if __name__ == "__main__":
    first, last, length, count = map(int, sys.argv[1:] or [1, 10, 5000, 20])
    for each in range(first, last + 1):
        done = asyncio.run(simulate(each, length, count))
        crashes = f"{done.crashes} crashes with {done.in_flight_at_crashes:,} requests in flight"
        crashes += f" and {done.away_at_crashes:,} shares away"
        print(f"seed {each}: {len(done.entered):,} orders, {crashes}, audit passed", flush=True)
