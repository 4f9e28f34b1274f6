"""Starting, restarting, the fixture, fsync, the console and the bots."""

import itertools
import statistics
import tempfile
import threading
import time
from functools import partial

from afterbell.clients import Exchange

from . import flows, traffic, wire
from .measuring import interleaved, row, timed
from .traffic import Script

LOG_ROWS = 100  # that the console asks for while a client outruns any reader


def start(settings=None):
    began = time.perf_counter()
    with Exchange(settings) as exchange:
        ready = time.perf_counter() - began
        exchange.process.kill()
    return ready


def restart_after(count):
    script, flow = Script("ouch"), flows.seeded(count)
    with tempfile.TemporaryDirectory() as folder:
        settings = {"storage.data_dir": folder}
        with Exchange(settings) as exchange, traffic.connect(exchange.ports["ouch"], script.login) as sock:
            traffic.pump({sock: b"".join(script.packets(flow.commands)) + script.end()})
            exchange.process.kill()
        return start(settings)


def poll_as_the_console_does(exchange, stop):
    """The calls of server/console/, at its pace. It asks for no orders or positions of so busy an account."""
    after = 0
    for turn in itertools.takewhile(lambda _: not stop.is_set(), itertools.count()):
        logged = exchange.status()["accounts"]["USER1"]["logged"]
        exchange.call("GET", "/v1/symbols/AAPL?depth=100&account=USER1")
        tape = exchange.call("GET", f"/v1/symbols/AAPL/tape?after={after}&broken=1")["entries"]
        after = tape[-1]["number"] if tape else after
        exchange.call("GET", f"/v1/accounts/USER1/log?after={max(0, logged - LOG_ROWS)}&limit={LOG_ROWS}")
        if turn % 5 == 0:
            exchange.call("GET", "/v1/faults")
        stop.wait(0.4)


def console_cost():
    """One venue, watched on every other turn."""
    script, turns = Script("ouch"), itertools.count(1, 300_001)
    with traffic.venue() as exchange, traffic.connect(exchange.ports["ouch"], script.login) as sock:

        def turn(watched):
            data, stop = traffic.ouch_adds_and_cancels(next(turns), 300_000), threading.Event()
            watcher = threading.Thread(target=poll_as_the_console_does, args=(exchange, stop))
            if not watched:
                stop.set()
            watcher.start()
            seconds = traffic.pump({sock: data})
            stop.set()
            watcher.join()
            return seconds

        fill_the_book = script.packets(flows.seeded(20_000).commands)
        traffic.pump({sock: b"".join(fill_the_book) + script.end(20_001)})
        next(turns)
        return statistics.median(100 * (1 - turn(watched=False) / turn(watched=True)) for _ in range(15))


def run():
    row("a venue is ready in", interleaved({"start": start})["start"], "s", at_most=0.7)
    with Exchange() as exchange:
        row(
            "the fixture, for each further test",
            1000 * interleaved({"reset": partial(timed, exchange.reset)}, 50)["reset"],
            "ms",
            at_most=20,
        )
    row("restart after a kill at 1,000,000 messages", restart_after(1_000_000), "s", at_most=5)

    row("an open console costs, of throughput", console_cost(), "%", at_most=5)

    servers = {fsync: partial(wire.ours, "ouch", {"storage.fsync": fsync}) for fsync in (False, True)}
    flow = flows.seeded(150_000)
    rates = interleaved(
        {fsync: wire.throughput(server, "ouch", flow) for fsync, server in servers.items()}, turns=3
    )
    row("with fsync: throughput, of that without", 100 * rates[True] / rates[False], "%")
    times = interleaved(
        {fsync: partial(wire.round_trip, server, "ouch") for fsync, server in servers.items()}, turns=1
    )
    row("with fsync: round trip, against that without", times[True] / times[False], "x")
    with traffic.venue({"bots.enabled": True, "day.speed": 0}) as exchange:
        row("an hour of bots, in a jump", timed(partial(exchange.clock, by="1h")), "s", at_most=5)
