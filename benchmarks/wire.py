"""Throughput and round trips over TCP, beside a bare uvloop server and QuickFIX's ordermatch."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from afterbell.protocol.protocols import FIX_PROTOCOLS, PROTOCOLS

from . import flows, ordermatch, traffic
from .measuring import interleaved, notice, row
from .traffic import Script

GOALS = {"ouch": 25, "ouch42": 20, "rash": 15, "fix": 6, "flite": 6}  # against ordermatch, on the seeded flow
isolated = False  # ordermatch listens on every address


@contextmanager
def ours(protocol, settings=None):
    with traffic.venue(settings) as exchange:
        yield exchange.ports[protocol], exchange.process.pid


@contextmanager
def bare(kind="bare"):
    with subprocess.Popen([sys.executable, "-m", "benchmarks.bare", kind], stdout=subprocess.PIPE) as process:
        try:
            yield int(process.stdout.readline()), process.pid
        finally:
            process.kill()


def throughput(server, protocol, flow):
    """A function that measures once. Over FIX it also checks the volume that was traded."""
    script = Script(protocol)
    data = b"".join(script.packets(flow.commands)) + script.end()

    def measure():
        received = [] if protocol in FIX_PROTOCOLS else None
        with server() as (port, _), traffic.connect(port, script.login) as sock:
            seconds = traffic.pump({sock: data}, received)
        if received:
            assert sum(map(int, re.findall(rb"\x0132=(\d+)", b"".join(received)))) == 2 * flow.volume
        return len(flow.commands) / seconds

    return measure


def round_trip(server, protocol, *, apart=False):
    """On one core it includes what the server does after its reply. Apart, it includes waking two cores."""
    script, cores = Script(protocol), os.sched_getaffinity(0)
    packets = script.packets(traffic.add_and_cancel(6_000))
    with server() as (port, pid), traffic.connect(port, script.login) as sock:
        for task in map(int, os.listdir(f"/proc/{pid}/task")):  # noqa: PTH208
            os.sched_setaffinity(task, {min(cores)})
        os.sched_setaffinity(0, {max(cores) if apart else min(cores)})
        try:
            return traffic.round_trip(sock, packets)
        finally:
            os.sched_setaffinity(0, cores)


def compare_throughput(name, flow, peer, goals):
    contenders = {protocol: throughput(partial(ours, protocol), protocol, flow) for protocol in PROTOCOLS}
    contenders["bare"] = throughput(bare, "ouch", flow)
    rates = interleaved(contenders | ({"peer": throughput(peer, "fix", flow)} if peer else {}), turns=3)
    for protocol in PROTOCOLS:
        row(f"{name}: {protocol}, one connection", rates[protocol], "/s")
    row(f"{name}: a bare uvloop server", rates["bare"], "/s")
    if peer:
        row(f"{name}: ordermatch", rates["peer"], "/s")
        for protocol in PROTOCOLS:
            ratio = rates[protocol] / rates["peer"]
            row(f"{name}: {protocol} against ordermatch", ratio, "x", at_least=goals.get(protocol))


def compare_round_trips(peer):
    contenders = {protocol: partial(round_trip, partial(ours, protocol), protocol) for protocol in PROTOCOLS}
    contenders["bare"] = partial(round_trip, bare, "ouch")
    contenders["storing"] = partial(round_trip, partial(bare, "storing"), "ouch")
    times = interleaved(
        contenders | ({"ordermatch": partial(round_trip, peer, "fix")} if peer else {}), turns=7
    )
    for name, time in times.items():
        row(f"median round trip, same core: {name}", time, "us")
    row("ouch round trip against a bare uvloop server's", times["ouch"] / times["bare"], "x", at_most=1.5)
    row("that of a bare server with a journal and a feed", times["storing"] / times["bare"], "x")
    row("ouch round trip against that server's", times["ouch"] / times["storing"], "x")
    if peer:
        row("ouch round trip against ordermatch's", times["ouch"] / times["ordermatch"], "x", at_most=1)
        row("fix round trip against ordermatch's", times["fix"] / times["ordermatch"], "x", at_most=1)
    servers = {"ouch": partial(ours, "ouch"), "bare": bare}
    times = interleaved({name: partial(round_trip, servers[name], "ouch", apart=True) for name in servers})
    row("on two cores: ouch round trip against the bare server's", times["ouch"] / times["bare"], "x")


def run():
    with tempfile.TemporaryDirectory() as folder:
        program = ordermatch.build(Path(folder)) if isolated else None
        if program is None:
            notice("ordermatch needs a network namespace, g++, libquickfix-doc and libquickfix-dev")
        peer = program and partial(ordermatch.running, program)
        for name, flow in {"seeded flow": flows.seeded(150_000), "AAPL": flows.aapl()}.items():
            if flow is not None:
                compare_throughput(name, flow, peer, {} if name == "AAPL" else GOALS)
        compare_round_trips(peer)
