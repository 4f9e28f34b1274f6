"""Taking turns, and printing a row."""

import statistics
import time
from pathlib import Path


def interleaved(contenders, turns=5):
    """The median of each one's results."""
    results = [{name: contender() for name, contender in contenders.items()} for _ in range(turns)]
    return {name: statistics.median(result[name] for result in results) for name in contenders}


def timed(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def row(measure, value, unit="", at_least=None, at_most=None):
    goal = (
        f"at least {at_least:,}"
        if at_least is not None
        else f"at most {at_most:,}"
        if at_most is not None
        else ""
    )
    missed = (at_least is not None and value < at_least) or (at_most is not None and value > at_most)
    figure = f"{value:,.0f}" if abs(value) >= 100 or isinstance(value, int) else f"{value:.2f}"
    print(f"  {measure:<62}{figure:>11} {unit:<6}{goal}{'  MISSED' if missed else ''}", flush=True)


def notice(text):
    print(f"  skipped: {text}", flush=True)


def resident_bytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096


def cpu_seconds(pid):
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9
