"""A symbol's task queue: what falls due later, in market time."""

from enum import StrEnum
from heapq import heapify, heappop, heappush
from typing import Final

from .day import Day
from .orders import Order
from .times import NEVER

_SWEEP_FROM: Final = 1024


class Job(StrEnum):
    EXPIRE = "expire"
    REPLENISH = "replenish"
    END_HOLDING = "end-holding"
    CANCEL_UNPRICED = "cancel-unpriced"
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
        self.token = token  # lets a job see that it has been overtaken

    def is_wanted(self) -> bool:
        return self.order is None or self.order.open > 0


class TaskQueue:
    """Ordered by due time, then by when a task was added.

    The tasks of finished orders are swept out whenever the queue has doubled, which bounds it by
    the number of open orders.
    """

    def __init__(self, day: Day, locate: int) -> None:
        self.next_due = NEVER
        self._day = day
        self._locate = locate
        self._heap: list[tuple[int, int, Task]] = []
        self._added = 0
        self._sweep_at = _SWEEP_FROM
        self._alarm = NEVER

    def add(self, due: int, job: Job, order: Order | None = None, token: int = 0) -> None:
        if len(self._heap) >= self._sweep_at:
            self._heap = [entry for entry in self._heap if entry[2].is_wanted()]
            heapify(self._heap)
            self._sweep_at = max(_SWEEP_FROM, 2 * len(self._heap))
        self._added += 1
        heappush(self._heap, (due, self._added, Task(job, order, token)))
        self.next_due = self._heap[0][0]

    def pop(self) -> Task:
        task = heappop(self._heap)[2]
        self.next_due = self._heap[0][0] if self._heap else NEVER
        return task

    def is_next(self, job: Job) -> bool:
        """Whether a task is due, and the first of them is such a job."""
        return self.next_due <= self._day.now and self._heap[0][2].job is job

    def waiting(self) -> list[tuple[int, Task]]:
        """Each wanted task with its due time, in the order in which they will run."""
        return [(due, task) for due, _, task in sorted(self._heap) if task.is_wanted()]

    def set_alarm(self) -> None:
        """Ask the sequencer for a turn when the next task falls due."""
        if self._alarm <= self._day.now:
            self._alarm = NEVER
        if self.next_due < self._alarm:
            self._alarm = self.next_due
            self._day.set_alarm(self.next_due, self._locate)
