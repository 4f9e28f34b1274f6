"""Our own Python clients, against a venue that runs as fast as it can."""

import multiprocessing
import time

import uvloop

from afterbell.clients import Order, events
from afterbell.protocol.protocols import PROTOCOLS

from . import flows, traffic
from .measuring import interleaved, row

WINDOW = 500  # orders that are entered before their answers are read


def send(port, login, data):
    with traffic.connect(port, login) as sock:
        return traffic.pump({sock: data})


async def follow(login, data, messages):
    """The consumer's seconds for the flow, its CPU seconds, and the venue's seconds."""
    with traffic.venue({"feed.destinations": ""}) as exchange, multiprocessing.Pool(1) as pool:
        async with exchange.feed() as consumer:
            await consumer.catch_up()
            last = consumer.sequence + messages
            sending = pool.apply_async(send, (exchange.ports["ouch"], login, data))
            await consumer.next()
            start, used = time.perf_counter(), time.process_time()
            async for event in consumer:
                if event.sequence >= last:
                    break
            return time.perf_counter() - start, time.process_time() - used, sending.get()


def consumer():
    script = traffic.Script("ouch")
    login, data = script.login, b"".join(script.packets(flows.seeded(500_000).commands)) + script.end()
    with traffic.venue() as exchange:
        before = exchange.status()["feed"]["sent"]
        send(exchange.ports["ouch"], login, data)
        messages = exchange.status()["feed"]["sent"] - before
    turns = sorted((uvloop.run(follow(login, data, messages)) for _ in range(5)), key=lambda t: t[0] / t[2])
    elapsed, used, venue = turns[2]
    row("the venue's feed, at its full OUCH 5.0 rate", messages / venue, "/s")
    row("FeedConsumer: events for a second of its CPU", messages / used, "/s")
    row("FeedConsumer: its time for them, against the venue's", elapsed / venue, "x", at_most=1.05)


async def trade(protocol, count=40_000):
    orders = [Order(side, 100, "ZVZZT", "10.00", "extended") for side in ("buy", "sell")]
    with traffic.venue() as exchange:
        async with exchange.client(protocol) as client:
            used = time.process_time()
            for _ in range(count // WINDOW):
                names = [client.enter(orders[place % 2]) for place in range(WINDOW)]
                await client.wait_for(events.Executed, names[-1])
            return count / (time.process_time() - used)


def run():
    consumer()
    rates = interleaved({name: lambda name=name: uvloop.run(trade(name)) for name in PROTOCOLS}, turns=3)
    for protocol, rate in rates.items():
        row(f"OrderClient: filled orders for a second of its CPU, {protocol}", rate, "/s")
