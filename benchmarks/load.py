"""`afterbell load` beside a small C client, and the venue's tail beside a bare server's."""

import os
import shutil
import statistics
import subprocess
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from afterbell.clients.tools.load import mixes
from afterbell.clients.tools.load.login import logged_in
from afterbell.clients.tools.load.trials import offer, search
from afterbell.protocol.protocols import PROTOCOLS

from . import traffic
from .measuring import notice, row
from .wire import bare, ours

SECONDS = 2
TURNS = 5
SHARES = {"p50": 0.5, "p99": 0.99, "p99.9": 0.999}


@contextmanager
def apart(server):
    """A generator spins, so it and the server each get a core. Yields the port."""
    cores = os.sched_getaffinity(0)
    with server() as (port, pid):
        os.sched_setaffinity(pid, {min(cores)})
        os.sched_setaffinity(0, {max(cores)})
        try:
            yield port
        finally:
            os.sched_setaffinity(0, cores)


@contextmanager
def lines_to(server, protocol="ouch", accounts=("USER1",)):
    with apart(server) as port, logged_in(protocol, ("127.0.0.1", port), accounts, "secret") as lines:
        for line in lines if protocol == "ouch" else []:
            line.number_from(1)
        yield lines


def by_our_tool(server, rate):
    with lines_to(server) as lines:
        figures = offer(mixes.pairs(lines, PROTOCOLS["ouch"].dialect(), ["AAPL"]), rate, SECONDS).figures
    return {name: figures[f"{name}_us"] for name in SHARES}


def by_c(program, server, rate):
    script, count = traffic.Script("ouch"), rate * SECONDS
    packets = script.packets(
        [(number, 1 if number % 2 else -1, 100, 100_000) for number in range(1, count + 1)]
    )
    with apart(server) as port, traffic.connect(port, script.login) as sock:
        command = [program, *map(str, (sock.fileno(), rate, count, len(packets[0])))]
        run = subprocess.run(
            command, input=b"".join(packets), pass_fds=[sock.fileno()], capture_output=True, check=True
        )
    waits = sorted(map(int, run.stdout.split()))
    return {name: waits[int(share * count)] / 1000 for name, share in SHARES.items()}


def at_rate(rate, program):
    venue = partial(ours, "ouch")
    contenders = {
        "the venue": partial(by_our_tool, venue, rate),
        "a bare server": partial(by_our_tool, partial(bare, "answering"), rate),
    }
    contenders |= {"the venue, by the C client": partial(by_c, program, venue, rate)} if program else {}
    turns = [{name: measure() for name, measure in contenders.items()} for _ in range(TURNS)]
    medians = {
        (share, name): statistics.median(turn[name][share] for turn in turns)
        for share in SHARES
        for name in contenders
    }
    for (share, name), median in medians.items():
        row(f"{rate:,} a second, {share}: {name}", median, "us")
    if program:
        ratio = medians["p50", "the venue"] / medians["p50", "the venue, by the C client"]
        row(f"{rate:,} a second: our median against the C client's", ratio, "x", at_most=2)


def highest_rate(protocol):
    symbols = {f"LD{number}": (99_900, 100_100) for number in range(100)}
    settings = {f"symbols.{symbol}.round_lot": 100 for symbol in symbols}
    with lines_to(partial(ours, protocol, settings), protocol, [f"USER{n}" for n in range(1, 9)]) as lines:
        made = mixes.realistic(lines, PROTOCOLS[protocol].dialect(), symbols)
        trials = list(search(partial(offer, made, seconds=1, may_give_up=True), 50_000))
    limit = [trial.limited_by for trial in trials if trial.limited_by][-1]
    rate = max(trial.rate for trial in trials if not trial.limited_by)
    row(f"highest rate, realistic mix: {protocol} (limited by the {limit})", rate, "/s")


def run():
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "small_client") if shutil.which("cc") else None
        if program:
            subprocess.run(
                ["cc", "-O2", Path(__file__).with_name("small_client.c"), "-o", program], check=True
            )
        else:
            notice("the small client needs a C compiler")
        for rate in (10_000, 50_000):
            at_rate(rate, program)
    for protocol in PROTOCOLS:
        highest_rate(protocol)
