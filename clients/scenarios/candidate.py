"""The client under test, as the examiner sees it: through its account's log, which has every byte."""

import asyncio
import re
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Final, TypeVar

from ..control import Json
from ..orders import events
from ..orders.client import DIALECTS
from .failure import Failure

if TYPE_CHECKING:
    from .play import Play

T = TypeVar("T")
_POLL: Final = 0.01  # seconds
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
        self._sent = 0
        self._dialect = DIALECTS[protocol]()
        self._read = 0
        self._early: dict[str, list[events.Event]] = {}  # of orders that have no name yet

    def state(self, play: "Play") -> Json:
        blank = {"connected": False, "open_orders": 0, "sent": 0, "protocol": play.protocol}
        state: Json = play.status["accounts"].get(self.account, blank)
        return state

    async def follow(self, play: "Play") -> None:
        for entry in await play.ask(play.control.log, self.account, self._read):
            self._read = entry["number"]
            if entry["direction"] == "out":
                self._sent += 1
                for event in self._dialect.read(bytes.fromhex(entry["hex"])):
                    self._saw(play, event, entry)
            elif entry["direction"] == "in":
                message = entry["message"]
                if message["type"] == "Logon" and str(message.get("heart_bt_int")).isdecimal():
                    self.heartbeat_interval = int(message["heart_bt_int"])
                if message["type"] == "ResendRequest" and str(message.get("begin_seq_no")).isdecimal():
                    self.resend_requests.append(int(message["begin_seq_no"]))
            else:
                self._noted(entry["reason"])

    def _noted(self, note: str) -> None:
        if note.startswith("logged in"):
            self.logins.append(int(note.rpartition(" ")[2]))
            self.missed = self._sent >= self.resume_at
        elif note.startswith(("disconnected", "login refused", "logon refused")):
            self.last_words = note
        elif _LATE_CANCEL.match(note):
            self.late_cancels.append(note)

    def _saw(self, play: "Play", event: events.Event, entry: Json) -> None:
        asked = isinstance(event, events.Canceled) and event.reason == "U"
        if isinstance(event, events.CancelRejected):
            self.late_cancels.append(f"cancel of {event.id} refused: {entry['reason']}")
        if asked or isinstance(event, events.Accepted | events.Replaced | events.Rejected):
            self.answers.append((event, entry))
        if isinstance(event, events.Accepted | events.Replaced | events.Rejected):
            self._early[event.id] = []
        if event.id in self._early:
            self._early[event.id].append(event)
        else:
            play.record(self.account, event)

    def named(self, play: "Play", order_id: str) -> None:
        for event in self._early.pop(order_id, []):
            play.record(self.account, event)

    async def until(self, play: "Play", wanted: str, found: Callable[[], T | None], seconds: float = 0) -> T:
        """Raises `Failure` if `found` gives nothing in time."""
        seconds = seconds or play.options.wait
        give_up = asyncio.get_running_loop().time() + seconds
        while True:
            gone = play.options.gone()
            await play.settle()
            if (result := found()) is not None:
                return result
            if gone or asyncio.get_running_loop().time() >= give_up:
                why = self.last_words or play.options.venue_said() or "it has never logged in"
                absent = "" if self.state(play)["connected"] else f"; it is not connected ({why})"
                raise Failure(wanted, (gone or f"that did not happen within {seconds:g} s") + absent)
            await asyncio.sleep(_POLL)
