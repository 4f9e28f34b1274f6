"""The client under test, as the examiner sees it: through its account's log, which has every byte."""

import re
from collections import deque
from typing import Final

from ..control import Json
from ..orders import events
from ..orders.client import DIALECTS

_LATE_CANCEL: Final = re.compile(r"(cancel|replace) ignored: no order")


class Candidate:
    def __init__(self, account: str, protocol: str) -> None:
        self.account = account
        self.answers: deque[tuple[events.Event, Json]] = deque()  # to its requests, and not yet judged
        self.logins: deque[int] = deque()  # the sequence number of each that is not yet judged
        self.resend_requests: deque[int] = deque()  # where each begins
        self.late_cancels: list[str] = []
        self.last_words = ""  # why its latest connection ended
        self.resume_at = 0  # the first message that a cut kept from it
        self.missed = False  # whether anything had been sent from there on, when it last logged in
        self.heartbeat_interval = 1  # seconds
        self.read = 0  # entries of its log
        self._sent = 0
        self._dialect = DIALECTS[protocol]()
        self._early: dict[str, list[events.Event]] = {}  # of orders that have no name yet

    def follow(self, entries: list[Json]) -> list[events.Event]:
        """Take in its log's entries after number `read`. Returns the events of orders that have a name."""
        named: list[events.Event] = []
        for entry in entries:
            self.read = entry["number"]
            if entry["direction"] == "out":
                self._sent += 1
                for event in self._dialect.read(bytes.fromhex(entry["hex"])):
                    self._saw(event, entry)
                    self._early.get(event.id, named).append(event)
            elif entry["direction"] == "in":
                message = entry["message"]
                if message["type"] == "Logon" and str(message.get("heart_bt_int")).isdecimal():
                    self.heartbeat_interval = int(message["heart_bt_int"])
                if message["type"] == "ResendRequest" and str(message.get("begin_seq_no")).isdecimal():
                    self.resend_requests.append(int(message["begin_seq_no"]))
            else:
                self._noted(entry["reason"])
        return named

    def _noted(self, note: str) -> None:
        if note.startswith("logged in"):
            self.logins.append(int(note.rpartition(" ")[2]))
            self.missed = self._sent >= self.resume_at
        elif note.startswith(("disconnected", "login refused", "logon refused")):
            self.last_words = note
        elif _LATE_CANCEL.match(note):
            self.late_cancels.append(note)

    def _saw(self, event: events.Event, entry: Json) -> None:
        asked = isinstance(event, events.Canceled) and event.reason == "U"
        if isinstance(event, events.CancelRejected):
            self.late_cancels.append(f"cancel of {event.id} refused: {entry['reason']}")
        if asked or isinstance(event, events.Accepted | events.Replaced | events.Rejected):
            self.answers.append((event, entry))
        if isinstance(event, events.Accepted | events.Replaced | events.Rejected):
            self._early[event.id] = []

    def name(self, order_id: str) -> list[events.Event]:
        """The order has a name from now on. Returns its events so far."""
        return self._early.pop(order_id, [])
