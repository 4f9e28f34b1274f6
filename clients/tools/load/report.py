"""The generator's results, as text and as JSON."""

from itertools import pairwise
from typing import Final, NamedTuple

from .histogram import Histogram
from .trials import Trial

_EDGES_US: Final = [0, *[step * 10**power for power in range(1, 11) for step in (1, 2, 3, 5, 7)]]
_BAR: Final = 40  # characters
_IN_SHORT: Final = {
    None: "held",
    "venue": "the venue did not keep up",
    "generator": "the generator did not keep up",
    "rejects": "too many were rejected",
}


class Outcome(NamedTuple):
    shown: Trial
    verdict: str
    more: dict[str, object]


def of_trial(trial: Trial) -> Outcome:
    done = f"{trial.figures['done_per_second']:,.0f} a second"
    verdicts = {
        None: "The rate held. Times are from when each request was due.",
        "venue": f"The venue did not keep up: it answered {done}. The times include the queue that built up.",
        "rejects": "Too many were rejected for these to be the times of real work.",
        "generator": (
            f"The generator did not keep up: it sent {done}, and the venue answered them all.\n"
            "That is not the venue's limit. Times are from when each request was sent."
        ),
    }
    return Outcome(trial, verdicts[trial.limited_by], {})


def of_search(trials: list[Trial]) -> Outcome:
    """A search narrows, so its last trial of each kind is the nearest to the limit."""
    held = [trial for trial in trials if not trial.limited_by]
    failed = [trial for trial in trials if trial.limited_by][-1]
    more: dict[str, object] = {
        "highest_rate": held[-1].rate if held else 0,
        "highest_rate_limited_by": failed.limited_by,
        "trials": [_figures(trial) for trial in trials],
    }
    found = f"The highest rate that held is {held[-1].rate:,} a second." if held else "No rate held."
    why = f" At {failed.rate:,} {_IN_SHORT[failed.limited_by]}"
    why += ", so the venue may take more." if failed.limited_by == "generator" else "."
    return Outcome(held[-1] if held else failed, found + why, more)


def in_short(trial: Trial) -> str:
    return f"{trial.rate:>13,} a second: {_IN_SHORT[trial.limited_by]}"


def _figures(trial: Trial) -> dict[str, object]:
    return {**trial.figures, "held": trial.limited_by is None, "limited_by": trial.limited_by}


def _buckets(times: Histogram) -> list[dict[str, int]]:
    """From the first that has anything to the last."""
    below = {edge: times.below(1000 * edge) for edge in _EDGES_US}
    return [
        {"from_us": low, "to_us": high, "count": below[high] - below[low]}
        for low, high in pairwise(_EDGES_US)
        if below[high] > 0 and below[low] < times.count
    ]


def _duration(time_us: int) -> str:
    scale, unit = (10**6, "s") if time_us >= 10**6 else (1000, "ms") if time_us >= 1000 else (1, "us")
    return f"{time_us // scale} {unit}"


def _drawn(times: Histogram) -> list[str]:
    buckets = _buckets(times)
    most = max([bucket["count"] for bucket in buckets], default=1)
    return [
        f"under {_duration(bucket['to_us']):>6} {'#' * -(-_BAR * bucket['count'] // most):<{_BAR}} "
        f"{bucket['count']:>11,} {bucket['count'] / times.count:>7.2%}"
        for bucket in buckets
    ]


def as_json(outcome: Outcome, *, with_histogram: bool) -> dict[str, object]:
    drawn = {"histogram": _buckets(outcome.shown.times)} if with_histogram else {}
    return _figures(outcome.shown) | outcome.more | drawn


def as_text(outcome: Outcome, *, with_histogram: bool) -> str:
    lines = [f"{name:<18}{value:>12,.0f}" for name, value in outcome.shown.figures.items()]
    drawn = ["", *_drawn(outcome.shown.times)] if with_histogram else []
    return "\n".join([*lines, *drawn, "", outcome.verdict])
