"""Many symbols, clients, orders and messages."""

import gc
import selectors
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from afterbell.clients import Exchange
from afterbell.server.collector import hold_off_full_collections

from . import flows, traffic
from .measuring import cpu_seconds, interleaved, resident_bytes, row
from .offline import OfflineDay
from .traffic import Script


def accounts(count):
    return {f"accounts.A{number}.market_maker": False for number in range(count)}


def spread_over(symbols, clients):
    """Each symbol gets a flow of its own, from one of the clients."""
    flow, loads = flows.seeded(300_000 // symbols), {}
    for client in range(clients):
        script, own = Script("ouch", f"A{client}"), range(client, symbols, clients)
        commands = [(number * symbols + symbol, *rest) for number, *rest in flow.commands for symbol in own]
        loads[script.login] = (
            b"".join(script.packets(commands, lambda number: f"S{number % symbols}")) + script.end()
        )

    def measure():
        settings = accounts(clients) | {f"symbols.S{number}.round_lot": 100 for number in range(symbols)}
        with traffic.venue(settings) as exchange, ExitStack() as stack:
            sockets = {
                stack.enter_context(traffic.connect(exchange.ports["ouch"], login)): data
                for login, data in loads.items()
            }
            return symbols * len(flow.commands) / traffic.pump(sockets)

    return measure


def far_from_the_touch(count):
    return [(number, 1, 100, 500_000 + 100 * (number % 2000)) for number in range(1, count + 1)]


def over_resting(count, sizes):
    filler, script, flow = Script("ouch", "USER2"), Script("ouch"), flows.seeded(300_000)
    filling, data = (
        b"".join(filler.packets(far_from_the_touch(count))) + filler.end(),
        b"".join(script.packets(flow.commands)) + script.end(),
    )

    def measure():
        with traffic.venue() as exchange:
            empty = resident_bytes(exchange.process.pid)
            with traffic.connect(exchange.ports["ouch"], filler.login) as sock:
                traffic.pump({sock: filling})
            sizes[count] = (resident_bytes(exchange.process.pid) - empty) / count
            with traffic.connect(exchange.ports["ouch"], script.login) as sock:
                rate = len(flow.commands) / traffic.pump({sock: data})
            exchange.process.kill()
        return rate

    return measure


def collector():
    """The longest pause while a million orders come to rest and trade goes on; and the cycles left behind."""
    offline, flow, marks = OfflineDay(), flows.seeded(300_000), []
    gc.collect()
    hold_off_full_collections()
    gc.callbacks.append(lambda *_: marks.append(time.perf_counter()))
    for number in range(1_000_000):
        offline.place(1, 100, 500_000 + 100 * (number % 2000))
        if number % 512 == 0:
            offline.day.outbox.collect()
    offline.rate(flow)
    gc.callbacks.pop()
    return max(end - start for start, end in zip(marks[::2], marks[1::2], strict=True)), gc.collect()


def memory_over_messages():
    script, sizes = Script("ouch"), []
    with traffic.venue() as exchange, traffic.connect(exchange.ports["ouch"], script.login) as sock:
        for first in range(1, 5_000_011, 500_001):
            traffic.pump({sock: traffic.ouch_adds_and_cancels(first, 500_000)})
            sizes.append(resident_bytes(exchange.process.pid))
    return sizes[-1] / sizes[0]


def longest_silence(clients, seconds=5):
    """That any idle client meets, while another trades as fast as it can."""
    script, selector = Script("ouch"), selectors.DefaultSelector()
    load = memoryview(b"".join(script.packets(traffic.add_and_cancel(600_000))))
    with traffic.venue(accounts(clients)) as exchange, ExitStack() as stack:
        port, heard, longest = exchange.ports["ouch"], {}, 0
        for number in range(clients):
            sock = stack.enter_context(traffic.connect(port, Script("ouch", f"A{number}").login))
            selector.register(sock, selectors.EVENT_READ)
        busy = stack.enter_context(traffic.connect(port, script.login))
        busy.setblocking(False)  # noqa: FBT003 - it takes no keyword
        selector.register(busy, selectors.EVENT_READ | selectors.EVENT_WRITE)
        start = time.perf_counter()
        while (now := time.perf_counter()) < start + seconds:
            for key, ready in selector.select():
                if ready & selectors.EVENT_WRITE:
                    load = load[busy.send(load[:4096]) :]
                if ready & selectors.EVENT_READ and key.fileobj.recv(1 << 20) and key.fileobj is not busy:
                    longest, heard[key.fd] = max(longest, now - heard.get(key.fd, start)), now
    assert len(heard) == clients
    return max(longest, now - min(heard.values()))


def many_symbols(count):
    with tempfile.NamedTemporaryFile("w") as config:
        config.write("".join(f"[symbols.S{number}]\n" for number in range(count)))
        config.flush()
        start = time.perf_counter()
        with Exchange({"day.speed": 1}, Path(config.name)) as exchange:
            ready, before = time.perf_counter() - start, cpu_seconds(exchange.process.pid)
            time.sleep(2)
            return ready, 100 * (cpu_seconds(exchange.process.pid) - before) / 2


def run():
    rates = interleaved({"one": spread_over(1, 1), "many": spread_over(100, 50)}, turns=9)
    row(
        "100 symbols and 50 clients, of the one-symbol rate",
        100 * rates["many"] / rates["one"],
        "%",
        at_least=60,
    )
    sizes = {}
    rates = interleaved({count: over_resting(count, sizes) for count in (1_000, 1_000_000)}, turns=3)
    row(
        "1,000,000 resting orders, of the rate with 1,000",
        100 * rates[1_000_000] / rates[1_000],
        "%",
        at_least=60,
    )
    row("memory for each of them", sizes[1_000_000], "bytes", at_most=500)
    pause, leaked = collector()
    row("the collector's longest pause", 1000 * pause, "ms", at_most=10)
    row("objects that only a full collection frees", leaked, at_most=0)
    row("memory after 10,000,000 messages, against 1,000,000", memory_over_messages(), "x", at_most=1.2)
    row("500 clients: the longest wait for a heartbeat", longest_silence(500), "s", at_most=1.5)
    ready, idle = many_symbols(10_000)
    row("10,000 symbols: ready in", ready, "s", at_most=2)
    row("10,000 symbols: idle, of one core", idle, "%", at_most=1)
