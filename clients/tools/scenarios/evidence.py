"""The accounts' messages during a play, in the order of time, and those among them that decide a failure."""

from bisect import bisect_left
from operator import itemgetter

from ....protocol.protocols import PROTOCOLS
from ...control import Json
from ...log_lines import Logged, is_of_a_login, logged

Logs = dict[str, list[Json]]  # entries, by account


class Evidence:
    """Each account has its own log, and a still clock gives them all one time. So the turns are counted."""

    def __init__(self) -> None:
        self.read: dict[str, int] = {}  # entries, by account
        self._turns: dict[str, list[tuple[int, int]]] = {}  # the length of each log at the end of a turn
        self._turn = 0
        self._action = 0  # the turn in which the latest action began
        self._protocols: dict[str, str] = {}
        self._latest: Logs = {}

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

    def take(self, logs: Logs, status: Json) -> list[Logged]:
        """`logs` has the entries that are new since the last call."""
        self._protocols = {name: account["protocol"] for name, account in status["accounts"].items()}
        self._latest = logs
        self.read |= {name: entries[-1]["number"] for name, entries in logs.items() if entries}
        return self._in_order(logs)

    def deciding(self, stories: Logs) -> list[Logged]:
        """The entries of the orders concerned, with the latest action's. With no order, all the latest."""
        since = self._action if any(stories.values()) else 0
        logs: Logs = {}
        for name, entries in self._latest.items():
            recent = [entry for entry in entries if self._turn_of(name, entry) >= since]
            by_number = {entry["number"]: entry for entry in [*stories.get(name, []), *recent]}
            logs[name] = [entry for _, entry in sorted(by_number.items()) if not is_of_a_login(entry)]
        return self._in_order(logs)

    def _turn_of(self, account: str, entry: Json) -> int:
        turns = self._turns.get(account, [])
        place = bisect_left(turns, (entry["number"], 0))
        return turns[place][1] if place < len(turns) else self._turn

    def _match_of(self, account: str, entry: Json) -> int:
        if entry["direction"] != "out":
            return 0
        return PROTOCOLS[self._protocols[account]].reader.match_of(bytes.fromhex(entry["hex"]))

    def _in_order(self, logs: Logs) -> list[Logged]:
        """What has one time goes by its account's latest trade, and then the account that asked is first."""
        found: list[tuple[tuple[int, str, int, bool], Logged]] = []
        for name, entries in logs.items():
            asked = {self._turn_of(name, entry) for entry in entries if entry["direction"] == "in"}
            moment, match = (0, ""), 0
            for entry in entries:
                now = (self._turn_of(name, entry), entry["time"])
                moment, match = now, max(match if now == moment else 0, self._match_of(name, entry))
                place = (*moment, match, moment[0] not in asked)
                found.append((place, logged(entry, name)))
        return [each for _, each in sorted(found, key=itemgetter(0))]
