"""Playing recorded days: picking one symbol from a large file, memory, and LOBSTER's hour."""

import gzip
import random
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from afterbell.clients import Exchange
from afterbell.engine.model.times import HOUR, MINUTE
from afterbell.protocol import hot, itch
from afterbell.protocol.captures.capture_writer import record
from afterbell.protocol.soup.framing import PACKET_HEADER

from .flows import aapl_file
from .measuring import interleaved, notice, resident_bytes, row, timed

MESSAGES = 20_000_000
SYMBOLS = 1_000
OPEN_ORDERS = 100_000
START, LENGTH = 9 * HOUR + 30 * MINUTE, 6 * HOUR
CHOSEN = "S7"


def write_day(path):
    """Seeded adds, deletes, replaces and executions, with a hundredth of them in the chosen symbol."""
    draw, names, resting = random.Random(1).random, [b"S%-7d" % each for each in range(SYMBOLS + 1)], []
    terms = ("Q", "N", 100, "N", "C", "Z", "P", "N", "N", "2", "N", 0, "N")
    block = [record(itch.SystemEvent(0, 0, 0, "O").encode())]
    block += [
        record(itch.StockDirectory(at, 0, 0, f"S{at}", *terms).encode()) for at in range(1, SYMBOLS + 1)
    ]
    with gzip.open(path, "wb", 6) as file:
        for number in range(1, MESSAGES + 1):
            stamp, kind = (START + number * (LENGTH // MESSAGES) + int(draw() * 1e6)), draw()
            shares, behind = 100 + 100 * int(draw() ** 3 * 9), 100 + 100 * int(draw() ** 2 * 50)
            if len(resting) < OPEN_ORDERS and kind < 0.85:
                locate, sign = 7 if draw() < 0.01 else 1 + int(draw() * SYMBOLS), 1 if kind < 0.425 else -1
                side, price = b"B" if sign > 0 else b"S", 10_000 * (10 + locate) - sign * behind
                message = hot.write_itch_add(locate, 0, stamp, number, side, shares, names[locate], price)
                resting.append((locate, number, sign, shares))
            elif resting:
                place = max(0, len(resting) - 1 - int(draw() ** 4 * len(resting)))
                resting[place], resting[-1] = resting[-1], resting[place]
                locate, reference, sign, had = resting.pop()
                if kind < 0.25:
                    price = 10_000 * (10 + locate) - sign * behind
                    message = hot.write_itch_replace(locate, 0, stamp, reference, number, shares, price)
                    resting.append((locate, number, sign, shares))
                elif kind < 0.3:
                    message = hot.write_itch_executed(locate, 2, stamp, reference, had, number)
                else:
                    message = hot.write_itch_delete(locate, 0, stamp, reference)
            block.append(record(message[PACKET_HEADER:]))
            if len(block) == 100_000 or number == MESSAGES:
                file.write(b"".join(block))
                block = []


def pick(path, memory):
    with Exchange({"history.files": path, "history.symbols": CHOSEN}) as venue:
        seconds = timed(partial(venue.clock, "10:06"))
        early = resident_bytes(venue.process.pid)
        seconds += timed(partial(venue.clock, "15:31"))
        memory.append(resident_bytes(venue.process.pid) / early)
        (played,) = venue.status()["history"]
    assert (played["messages"], played["problem"]) == (MESSAGES + SYMBOLS + 1, None), played
    return seconds


def unzip(path):
    return timed(partial(subprocess.run, ["gzip", "-dc", path], stdout=subprocess.DEVNULL, check=True))


def hour_of_aapl(path):
    with Exchange({"history.files": path}) as venue:
        seconds = timed(partial(venue.clock, "10:31"))
        assert venue.status()["history"][0]["messages"] == 91_997
    return seconds


def run():
    if shutil.which("gzip"):
        with tempfile.TemporaryDirectory() as folder:
            path, memory = Path(folder) / "day.itch.gz", []
            write_day(path)
            seconds = interleaved({"ours": partial(pick, path, memory), "gzip": partial(unzip, path)}, 3)
        row(
            "one symbol of 20,000,000 messages, against gzip -dc", seconds["gzip"] / seconds["ours"], "x", 0.5
        )
        row("that, in messages a second", MESSAGES / seconds["ours"])
        row("memory at its end, against after a tenth of it", max(memory), "x", at_most=1.2)
    else:
        notice("the large file needs gzip")
    if path := aapl_file():
        row("AAPL's hour, in a jump", interleaved({"": partial(hour_of_aapl, path)})[""], "s", at_most=2)
    else:
        notice("AAPL's hour needs AFTERBELL_TEST_DATA")
