"""The accounts' messages during a play, in the order of time, and those among them that decide a failure."""

import re
from bisect import bisect_left
from collections.abc import Collection, Mapping
from operator import itemgetter
from typing import Final

from ...server.words.lines import is_of_a_login
from ..control import Json
from ..logged import Logged, logged

_FILL: Final = re.compile(r": executed \d+ @ \S+ match=(\d{1,19})")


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
        """`logs` has each account's protocol and new entries.

        What has one time goes by its account's latest trade, and then the account that asked is first.
        """
        found: list[tuple[tuple[int, str, int, bool], Logged]] = []
        for name, (protocol, entries) in logs.items():
            asked = {self._turn_of(name, entry) for entry in entries if entry["direction"] == "in"}
            moment, match = (0, ""), 0
            for entry in entries:
                each, now = logged(protocol, entry, name), (self._turn_of(name, entry), entry["time"])
                fill = _FILL.search(each.text)
                moment, match = now, max(match if now == moment else 0, int(fill[1]) if fill else 0)
                found.append(((*moment, match, moment[0] not in asked), each))
        self._taken = [(place[0], each) for place, each in sorted(found, key=itemgetter(0))]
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
