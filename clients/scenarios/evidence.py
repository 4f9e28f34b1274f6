"""The accounts' messages during a play, in the order of time, and those among them that decide a failure."""

from bisect import bisect_left
from collections.abc import Collection, Mapping

from ...server.words.lines import is_of_a_login
from ..control import Json
from ..logged import Logged, logged


class Transcript:
    """Each account has its own log, and a still clock gives them all one time. So the turns are counted."""

    def __init__(self) -> None:
        self.read: dict[str, int] = {}  # entries, by account
        self._turns: dict[str, list[tuple[int, int]]] = {}  # the length of each log at the end of a turn
        self._turn = 0
        self._action = 0  # the turn in which the latest action began
        self._taken: list[tuple[int, Logged]] = []  # the latest lot, each with its turn

    def start_action(self) -> None:
        self._action = self._turn

    def end_turn(self, status: Json) -> None:
        for name, account in status["accounts"].items():
            turns = self._turns.setdefault(name, [])
            if not turns or turns[-1][0] != account["logged"]:
                turns.append((account["logged"], self._turn))
        self._turn += 1

    def start_day(self) -> None:
        self.read.clear()
        self._turns.clear()

    def _turn_of(self, account: str, entry: Json) -> int:
        turns = self._turns.get(account, [])
        place = bisect_left(turns, (entry["number"], 0))
        return turns[place][1] if place < len(turns) else self._turn

    def take(self, logs: Mapping[str, tuple[str, list[Json]]]) -> list[Logged]:
        """`logs` has each account's protocol and new entries. At one time, the asking account is first."""
        found = [
            (self._turn_of(name, entry), logged(protocol, entry, name))
            for name, (protocol, entries) in logs.items()
            for entry in entries
        ]
        asked = {(turn, each.account) for turn, each in found if each.entry["direction"] == "in"}

        def place(turn: int, each: Logged) -> tuple[int, str, bool]:
            return turn, each.entry["time"], (turn, each.account) not in asked

        self._taken = sorted(found, key=lambda pair: place(*pair))
        self.read |= {name: entries[-1]["number"] for name, (_, entries) in logs.items() if entries}
        self._turns.clear()
        return [each for _, each in self._taken]

    def deciding(self, orders: Collection[tuple[str, str]]) -> list[Logged]:
        """Of the latest lot: those of `orders`, by account and id, and of the latest action; or else all."""
        return [
            each
            for turn, each in self._taken
            if not is_of_a_login(each.entry)
            and (not orders or turn >= self._action or (each.account, each.order()) in orders)
        ]
