"""What the engines of all symbols share for one trading day."""

from dataclasses import dataclass
from heapq import heappop, heappush

from .prices import CENT
from .schedule import Schedule
from .times import MILLISECOND, NEVER


@dataclass
class Parameters:
    """What the rules leave to the exchange, or to us."""

    early_close: bool = False
    seed: int = 0
    replenish_delay: int = 0
    route_delay: int = 0
    melo_holding_period: int = 10 * MILLISECOND
    etc_band_millionths: int = 5_000  # of the closing price
    etc_band_minimum: int = CENT
    etc_book_guard: bool = False
    current_edition: bool = False  # today's Equity 4, also in the clauses that a filing states otherwise


class Day:
    """The sequencer's current stamp, and the numbers that are unique across symbols."""

    def __init__(self, now: int, parameters: Parameters) -> None:
        self.now = now
        self.parameters = parameters
        self.schedule = Schedule(parameters.early_close)
        self.last_reference = 0
        self.last_match = 0
        self.last_turn = 0  # requests in flight are numbered as they arrive
        self.next_alarm = NEVER
        self._alarms: list[tuple[int, int, int]] = []  # due, turn, locate

    def new_reference(self) -> int:
        self.last_reference += 1
        return self.last_reference

    def new_match(self) -> int:
        self.last_match += 1
        return self.last_match

    def new_turn(self) -> int:
        self.last_turn += 1
        return self.last_turn

    def set_alarm(self, due: int, locate: int, turn: int = 0) -> None:
        """With a `turn`, it is for a request."""
        heappush(self._alarms, (due, turn, locate))
        self.next_alarm = self._alarms[0][0]

    def ring(self) -> tuple[int, int]:
        """Move to the next alarm, and return its locate and its turn.

        At one instant, those without a turn go first, by locate. Then requests go by turn, across symbols.
        """
        due, turn, locate = heappop(self._alarms)
        self.now = due
        self.next_alarm = self._alarms[0][0] if self._alarms else NEVER
        return locate, turn
