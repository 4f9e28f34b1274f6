"""The load generator against a simulated venue on a simulated clock, where the true answers are known."""

import socket
from collections import deque
from contextlib import contextmanager, suppress

import pytest

from afterbell.clients import SessionError
from afterbell.clients.tools.load import mixes, report
from afterbell.clients.tools.load.histogram import Histogram
from afterbell.clients.tools.load.lines import MAX_IN_FLIGHT
from afterbell.clients.tools.load.soup_line import SoupLine
from afterbell.clients.tools.load.trials import Trial, offer, search
from afterbell.protocol import ouch50
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.protocol.soup.client import ClientSession
from afterbell.protocol.soup.framing import sequenced
from afterbell.protocol.soup.server import ServerSession

US, MS = 1_000, 1_000_000
ACCEPTED = sequenced(ouch50.Accepted.TYPE + bytes(63))


class Simulation:
    """Time passes when the generator looks at the clock: a step, and its cost for each order since."""

    def __init__(self, service, *, flight=0, generator=0, step=10 * US, stall=(0, 0)):
        self.service, self.flight, self.generator, self.step, self.stall = (
            service,
            flight,
            generator,
            step,
            stall,
        )
        self.now, self.free_at, self.queue, self.unsent = 0, 0, deque(), bytearray()
        self.session = ServerSession(8192, lines_allowed=False)

    def __call__(self):
        with suppress(BlockingIOError):
            self.session.receive(self.far.recv(1 << 22))
        orders = self.session.messages(1 << 20)
        self.now += self.generator * len(orders)
        for order in orders:
            start = max(self.now, self.free_at)
            self.free_at = (self.stall[1] if self.stall[0] <= start < self.stall[1] else start) + self.service
            self.queue.append((self.free_at + self.flight, order[1:5]))
        self.now += self.step
        while self.queue and self.queue[0][0] <= self.now:
            self.unsent += ACCEPTED[:12] + self.queue.popleft()[1] + ACCEPTED[16:]
        with suppress(BlockingIOError):
            del self.unsent[: self.far.send(self.unsent)]
        return self.now

    @contextmanager
    def line(self):
        line = SoupLine("ouch", ("", 0), "USER1", "secret")
        line.socket, self.far = socket.socketpair()
        with line.socket, self.far:
            for end in (line.socket, self.far):
                end.settimeout(0)
            self.session.receive(ClientSession("USER1", "secret").login())
            self.session.login()
            self.far.sendall(self.session.accept("DAY", 1))
            line.number_from(1)
            yield line

    def offer(self, rate, seconds, **options):
        with self.line() as line:
            return offer(pairs(line), rate, seconds, clock=self, **options)


def pairs(*lines):
    return mixes.pairs(list(lines), PROTOCOLS["ouch"].dialect(), ["AAPL"])


def test_a_rate_that_holds_is_timed_as_the_venue_answers():
    trial = Simulation(service=100 * US, flight=1900 * US).offer(2_000, 0.25)
    assert (trial.limited_by, trial.figures["orders"], trial.figures["unanswered"]) == (None, 500, 0)
    assert [trial.figures[name] for name in ("p50_us", "max_us")] == pytest.approx([2000, 2000], rel=0.03)
    assert trial.figures["generator_p99_us"] <= 20


def test_a_stall_counts_against_every_request_that_waited_and_the_rate_still_holds():
    trial = Simulation(service=US, step=50 * US, stall=(200 * MS, 300 * MS)).offer(1_000, 1)
    assert trial.limited_by is None
    assert [trial.figures[name] for name in ("p99_us", "max_us")] == pytest.approx(
        [91_000, 100_000], rel=0.03
    )


@pytest.mark.parametrize("count", [3_000, 2 * MAX_IN_FLIGHT])
def test_a_slow_venue_is_blamed_with_its_queue(count):
    """It takes a request each 100 us and is offered ten, so the last waits for nine tenths of the run."""
    trial = Simulation(service=100 * US, generator=US, step=500 * US).offer(100_000, count / 100_000)
    assert trial.limited_by == "venue"
    assert trial.figures["done_per_second"] == pytest.approx(10_000, rel=0.02)
    assert trial.figures["max_us"] == pytest.approx(90 * count, rel=0.02)
    assert report.of_trial(trial).verdict.startswith("The venue did not keep up")


def test_one_slow_account_fails_the_run():
    quick, slow = Simulation(service=US, step=100 * US), Simulation(service=4 * MS, step=100 * US)
    with quick.line() as first, slow.line() as second:
        assert (
            offer(pairs(first, second), 1_000, 0.1, clock=lambda: max(quick(), slow())).limited_by == "venue"
        )


def test_a_slow_generator_says_so_and_its_lateness_is_not_the_venues():
    trial = Simulation(service=US, generator=40 * US).offer(50_000, 1)
    assert trial.limited_by == "generator"
    assert trial.figures["done_per_second"] == pytest.approx(25_000, rel=0.02)
    assert trial.figures["generator_p50_us"] == pytest.approx(500_000, rel=0.05)
    assert trial.figures["max_us"] < 35_000  # three turns of its own loop
    assert report.of_trial(trial).verdict.startswith("The generator did not keep up")


def test_a_venue_that_never_answers_is_an_error():
    with pytest.raises(SessionError, match="10 requests have had no answer for 15 s"):
        Simulation(service=10**12, step=500 * MS).offer(10, 1)


def test_a_search_does_not_wait_for_a_rate_that_is_far_too_high():
    trial = Simulation(service=US, generator=40 * US).offer(10**9, 0.05, may_give_up=True)
    assert trial.limited_by == "generator"
    assert trial.figures["orders"] < 10_000


@pytest.mark.parametrize("first", [1, 5_000, 10**9])
@pytest.mark.parametrize("most", [0, 1, 77_777])
def test_the_search_finds_the_highest_rate_to_within_a_twentieth(first, most):
    def try_rate(rate):
        return Trial(
            rate, None if rate <= most else "venue", Histogram(), {"done_per_second": min(rate, most)}
        )

    trials = list(search(try_rate, first))
    assert most / 1.05 <= report.of_search(trials).more["highest_rate"] <= most
    assert len(trials) < 25


def test_the_histogram_is_within_its_stated_error_and_is_drawn_to_scale():
    times = Histogram()
    for time_ns in range(1, 100_001):
        times.add(time_ns * 37)
    for share in (0.0001, 0.5, 0.99, 1):
        assert times.percentile(share) == pytest.approx(37 * (int(share * 100_000) + 1), rel=0.016)
    times = Histogram()
    for time_us in [40] * 3 + [85]:
        times.add(time_us * US)
    drawn = report.as_text(
        report.of_trial(Trial(1, None, times, {"done_per_second": 1})), with_histogram=True
    )
    assert [line.split() for line in drawn.splitlines() if line.startswith("under")] == [
        ["under", "50", "us", "#" * 40, "3", "75.00%"],
        ["under", "70", "us", "0", "0.00%"],
        ["under", "100", "us", "#" * 14, "1", "25.00%"],
    ]
