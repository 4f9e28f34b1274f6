"""A symbol's task queue: the requests in flight to it and its own timers, in market time."""

from enum import StrEnum
from heapq import heappop, heappush
from typing import Final

from .day import Day
from .orders import Order
from .times import NEVER

_SWEEP_FROM: Final = 1024


class Job(StrEnum):
    REQUEST = "request"  # a client's, which the engine leaves to the sequencer
    EXPIRE = "expire"
    REPLENISH = "replenish"
    END_HOLDING = "end-holding"
    CANCEL_UNPRICED = "cancel-unpriced"
    REVIEW_PEG = "review-peg"
    END_TRIP = "end-trip"
    WAKE = "wake"
    LEAVE_FOR_CLOSE = "leave-for-close"
    # The rest belong to the symbol, not to an order.
    SCHEDULE = "schedule"
    ETC_INDICATOR = "etc-indicator"
    HALT_INDICATOR = "halt-indicator"
    END_LIMIT_STATE = "end-limit-state"
    REVIEW_BANDS = "review-bands"


class Task:
    """Data rather than a callback, so that a queue can be stored."""

    def __init__(self, job: Job, order: Order | None, token: int) -> None:
        self.job = job
        self.order = order
        self.token = token  # lets a job see that it has been overtaken; a request's is its turn

    def is_wanted(self) -> bool:
        return self.order is None or self.order.open > 0


Entry = tuple[int, int, Task]  # by due time, then by when it was added


def _wanted(heap: list[Entry]) -> list[Entry]:
    """In the order in which they will run, which is also a heap."""
    return sorted([entry for entry in heap if entry[2].is_wanted()])


class TaskQueue:
    """Tasks that are due at one instant run in the order in which they were made, with two exceptions.

    The symbol's own jobs, and the timers made before them, go before any request. So one that is due at 16:00
    meets a market that has closed. And what a command sets off at once is part of it (Rule 4703(h)).

    The tasks of finished orders are swept out whenever the queue has doubled, which bounds it by the
    number of open orders and of requests in flight.
    """

    def __init__(self, day: Day, locate: int) -> None:
        self.next_due = NEVER  # of the engine's next task that no request is ahead of
        self._day = day
        self._locate = locate
        self._heap: list[Entry] = []  # those tasks
        self._behind: list[Entry] = []  # the requests, and the tasks that must wait for one
        self._request_times: set[int] = set()
        self._added = 0
        self._sweep_at = _SWEEP_FROM
        self._alarm = NEVER

    def add(self, due: int, job: Job, order: Order | None = None, token: int = 0) -> None:
        if len(self._heap) + len(self._behind) >= self._sweep_at:
            self._heap, self._behind = _wanted(self._heap), _wanted(self._behind)
            self._sweep_at = max(_SWEEP_FROM, 2 * (len(self._heap) + len(self._behind)))
        meets_request = due > self._day.now and due in self._request_times
        if meets_request and order is None:
            self._bring_forward(due)
        heap = self._behind if meets_request and order is not None else self._heap
        self._added += 1
        heappush(heap, (due, self._added, Task(job, order, token)))
        self.next_due = self._heap[0][0] if self._heap else NEVER

    def _bring_forward(self, due: int) -> None:
        """The timers of that instant stop waiting for its requests, to stay ahead of a later job."""
        staying = []
        for entry in sorted(self._behind):
            if entry[0] == due and entry[2].job is not Job.REQUEST:
                heappush(self._heap, entry)
            else:
                staying.append(entry)
        self._behind = staying

    def add_request(self, due: int, request: Task) -> None:
        self._added += 1
        heappush(self._behind, (due, self._added, request))
        self._request_times.add(due)
        self._day.set_alarm(due, self._locate, request.token)

    def pop_request(self) -> Task:
        """When its alarm rings. Call `release` once it has run."""
        return heappop(self._behind)[2]

    def release(self) -> None:
        """The tasks that waited for the latest request are the engine's to run."""
        now, behind = self._day.now, self._behind
        while behind and behind[0][0] == now:
            if behind[0][2].job is Job.REQUEST:
                return
            heappush(self._heap, heappop(behind))
            self.next_due = now
        self._request_times.remove(now)

    def pop(self) -> Task:
        task = heappop(self._heap)[2]
        self.next_due = self._heap[0][0] if self._heap else NEVER
        return task

    def is_next(self, job: Job) -> bool:
        """Whether a task is due, and the first of them is such a job."""
        return self.next_due <= self._day.now and self._heap[0][2].job is job

    def waiting(self) -> list[tuple[int, Task]]:
        """Each wanted task with its due time, in an order that gives this queue if they are added so."""
        return [(due, task) for due, _, task in _wanted(self._heap) + _wanted(self._behind)]

    def set_alarm(self) -> None:
        """Ask the sequencer for a turn when the next task falls due."""
        if self._alarm <= self._day.now:
            self._alarm = NEVER
        if self.next_due < self._alarm:
            self._alarm = self.next_due
            self._day.set_alarm(self.next_due, self._locate)
