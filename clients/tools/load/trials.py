"""What a run shows: whether its rate held, and if not, which end was too slow."""

import time
from collections.abc import Callable, Iterator
from typing import Final, Literal, NamedTuple

from ....engine.model.times import MILLISECOND, NEVER, SECOND
from ...errors import SessionError
from .histogram import Histogram
from .mixes import Mix
from .run import Run

SILENCE_SECONDS: Final = 15
_SLICE: Final = 100 * MILLISECOND  # compiled code does not see Ctrl-C
_PERCENTILES: Final = {"p50_us": 0.5, "p99_us": 0.99, "p99.9_us": 0.999}
_CLOSE_ENOUGH: Final = 1.05
Limit = Literal["venue", "generator", "rejects"] | None


class Trial(NamedTuple):
    rate: int
    limited_by: Limit
    times: Histogram
    figures: dict[str, float]


def _limit(run: Run, planned_ns: int) -> Limit:
    """A rate holds if each account's queue is gone at some time in the last tenth, as after a stall."""
    slack_ns = max(MILLISECOND, planned_ns // 100)
    timed = [account for account in run.accounts if account.least_late_wait_ns != NEVER]
    if not run.is_cut_short and all(
        each.least_late_wait_ns - each.least_wait_ns <= slack_ns for each in timed
    ):
        return "rejects" if run.rejected > run.count // 20 else None
    was_on_time = run.least_late_delay_ns <= slack_ns
    return "venue" if was_on_time or run.blocked_ns > (run.end_ns - run.start_ns) // 20 else "generator"


def _finish(run: Run, give_up_ns: int) -> None:
    beat_ns, is_wound_up = run.start_ns, False
    while not (is_wound_up and run.is_over()):
        run.go_on(_SLICE)
        if give_up_ns and run.now_ns - run.start_ns > give_up_ns:
            run.give_up()
        if run.is_all_sent() and not is_wound_up and (run.is_over() or run.now_ns - run.heard_ns > _SLICE):
            run.wind_up()
            is_wound_up = True
        if run.now_ns - beat_ns >= SECOND:
            beat_ns = run.now_ns
            run.beat()
        if run.now_ns - run.heard_ns > SILENCE_SECONDS * SECOND:
            raise SessionError(f"{run.in_flight:,} requests have had no answer for {SILENCE_SECONDS} s")


def offer(
    mixes: list[Mix],
    rate: int,
    seconds: float,
    *,
    may_give_up: bool = False,
    clock: Callable[[], int] = time.perf_counter_ns,
) -> Trial:
    """Raises `SessionError`."""
    count, planned_ns = max(1, round(rate * seconds)), int(seconds * SECOND)
    run = Run(mixes, rate, count, clock)
    _finish(run, 2 * planned_ns if may_give_up else 0)
    limit = _limit(run, planned_ns)
    times = run.from_sent if limit == "generator" else run.from_due
    figures = {
        "orders": run.count,
        "rejected": run.rejected,
        "unanswered": run.unanswered,
        "offered_per_second": rate,
        "done_per_second": run.count * SECOND / max(run.end_ns - run.start_ns, run.count * SECOND / rate),
        **{name: times.percentile(share) / 1000 for name, share in _PERCENTILES.items()},
        "max_us": times.longest / 1000,
        "generator_p50_us": run.own_delay.percentile(0.5) / 1000,
        "generator_p99_us": run.own_delay.percentile(0.99) / 1000,
    }
    return Trial(rate, limit, times, figures)


def search(try_rate: Callable[[int], Trial], first: int) -> Iterator[Trial]:
    """It doubles the rate until one fails, and then halves the gap until that is under 5%."""
    holds, fails, rate = 0, 0, first
    while rate > holds and not (fails and fails <= holds * _CLOSE_ENOUGH):
        trial = try_rate(rate)
        yield trial
        holds, fails = (holds, rate) if trial.limited_by else (rate, fails)
        rate = 2 * holds or int(trial.figures["done_per_second"])
        if fails:
            rate = min(rate, (holds + fails) // 2)
