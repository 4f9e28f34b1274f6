"""The client under test, as the examiner sees it: through its account's log, which has every byte."""

import re
from collections import deque
from dataclasses import dataclass
from functools import partial, reduce
from typing import Final

from ....protocol.codes import FIX_PROTOCOLS
from ....protocol.orders import events
from ....protocol.orders.requests import Request, read_request
from ....protocol.request_terms import as_replaced
from ....server.ports.account_log import CUT_BEFORE, LOST_REQUEST
from ...control import Json
from ...orders.client import DIALECTS
from ..failure import Breach
from .client_books import Books
from .fix_session import FixConduct

_KEPT: Final = 10_000  # of its requests that are not yet judged; a client that floods us loses the oldest
_IGNORED: Final = re.compile(r"order (.*?): (?:order|replace|request) ignored: (.*)", re.DOTALL)
_GAP: Final = "came where"
DISCONNECTED: Final = "disconnected"
# Notes of the venue's that show a breach wherever they come, each with the duty.
_BREACHES: Final = {
    "a garbled message was discarded": "messages with a true BodyLength and CheckSum",
    "gets a session Reject": "messages that pass FIX's session checks",
    "the client rejected message": "the client to accept the venue's messages, which are all valid",
    _GAP: "sequence numbers that rise by one",
}


@dataclass
class Sent:
    """One of its requests."""

    request: Request
    is_repeat: bool  # the same request came before, so that this one is a resend
    is_recovery: bool  # and that was on an earlier connection, so that it may have been lost
    is_lost: bool
    target_was_open: bool


class Candidate:
    def __init__(self, account: str, protocol: str) -> None:
        self.account = account
        self.requests: deque[Sent] = deque(maxlen=_KEPT)  # not yet judged
        self.answers: dict[str, tuple[events.Event, Json]] = {}  # by the id of an order or a replacement
        self.ignored: dict[str, str] = {}  # likewise: why it got no answer
        self.messages: dict[str, Json] = {}  # likewise: the request, as it last came
        self.refused_cancels: dict[str, str] = {}  # by the order's id
        self.open: dict[str, int] = {}
        self.ended: dict[str, str] = {}  # by id: how the order ended
        self.cancel_pending: set[str] = set()
        self.forgiven: set[str] = set()  # ids for which no later step is blamed, as those of a failed one
        self.logins: deque[int] = deque(maxlen=_KEPT)  # the sequence number of each that is not yet judged
        self.breaches: dict[str, Breach] = {}  # by kind, and not yet judged
        self.last_words = ""  # why its latest connection ended
        self.resume_at = 0  # the first message that a fault kept from it
        self.missed = False  # whether anything had been sent from there on, when it last logged in
        self.is_leaving = False  # it has been told to log out
        self.instructed_ns = 0  # when it was last told to send a request
        self.read = 0  # entries of its log
        self.fix = FixConduct()
        self.books = Books()
        self._sent = 0  # the number of the venue's latest message
        self._is_skipping = False  # that message was kept from it, to make a gap
        self._protocol = protocol
        self._is_fix = protocol in FIX_PROTOCOLS
        self._dialect = DIALECTS[protocol]()
        self._connections = 0
        self._seen: dict[Request, int] = {}  # each with the latest connection that carried it
        self._early: dict[str, list[events.Event]] = {}  # of orders that have no name yet

    def follow(self, entries: list[Json]) -> list[events.Event]:
        """Take in its log's entries after number `read`. Returns the events of orders that have a name."""
        named: list[events.Event] = []
        for entry in entries:
            self.read = entry["number"]
            if entry["direction"] == "out":
                for event in self._venue_sent(entry):
                    self._saw(event, entry)
                    self._early.get(event.id, named).append(event)
            elif entry["direction"] == "in":
                self._client_sent(entry)
            else:
                self._noted(entry["reason"])
        return named

    def _venue_sent(self, entry: Json) -> list[events.Event]:
        self._sent += 1
        if self._is_fix and "msg_type" in entry["message"]:
            self._sent = int(entry["message"]["msg_seq_num"])
            self.fix.venue_sent(entry)
            was_skipping, self._is_skipping = self._is_skipping, "asked for a gap" in (entry["reason"] or "")
            if self._is_skipping and not was_skipping:
                self.resume_at = self._sent
        return self._dialect.read(bytes.fromhex(entry["hex"]))

    def _client_sent(self, entry: Json) -> None:
        request = read_request(entry["message"])
        if self._is_fix:
            self.fix.client_sent(entry)
        if request is not None:
            is_repeat, is_lost = request in self._seen, entry["reason"] == LOST_REQUEST
            is_recovery = is_repeat and self._seen[request] != self._connections
            self.requests.append(Sent(request, is_repeat, is_recovery, is_lost, request.target in self.open))
            if request.kind in ("enter", "replace") and not is_repeat and request.id not in self.answers:
                self._early[request.id] = []
            if request.kind == "replace" and not is_repeat:
                self._dialect.note_replace(request.target, request.id)
            if request.kind in ("enter", "replace") and request.id not in self.answers:
                self.messages[request.id] = entry["message"] | {"replaces": request.target}
            self._seen[request] = self._connections

    def _noted(self, note: str) -> None:
        if note.startswith("logged in"):
            self.logins.append(int(note.rpartition(" ")[2]))
            self._connections += 1
            self.missed = self._sent >= self.resume_at
        elif note.startswith(CUT_BEFORE):
            self.resume_at = int(note.rpartition(" ")[2])
        elif note.startswith((DISCONNECTED, "login refused", "logon refused")):
            self.last_words = note
            if note.startswith(DISCONNECTED) and "an operator cut" not in note and not self.is_leaving:
                self.breaches.setdefault(
                    DISCONNECTED, Breach("the session to go on", f"it was {note}", self.read)
                )
        elif ignored := _IGNORED.fullmatch(note):
            self.ignored[ignored[1]] = ignored[2]
        for words, duty in _BREACHES.items():
            # What it wrote into a connection that was cut leaves a gap, which its Logon shows.
            if words in note and not (words == _GAP and self.fix.is_logon):
                self.breaches.setdefault(words, Breach(duty, note, self.read))

    def terms_of(self, order_id: str) -> Json:
        """The message that would enter that order, with what it kept of those that it replaced."""
        chain = [self.messages[order_id]]
        while chain[-1]["replaces"] in self.messages and len(chain) <= len(self.messages):
            chain.append(self.messages[chain[-1]["replaces"]])
        return reduce(partial(as_replaced, self._protocol), reversed(chain))

    def excuse_disconnection(self) -> None:
        self.breaches.pop(DISCONNECTED, None)

    def _saw(self, event: events.Event, entry: Json) -> None:
        if isinstance(event, events.Accepted | events.Replaced | events.Rejected):
            self.answers[event.id] = (event, entry)
        if isinstance(event, events.Replaced):
            self._close(event.previous, f"replaced by order {event.id}")
        if isinstance(event, events.Accepted | events.Replaced | events.Modified):
            self._leave(event.id, event.quantity, "finished")
        elif isinstance(event, events.Executed | events.Canceled):
            how = "filled" if isinstance(event, events.Executed) else "cancelled"
            self._leave(event.id, self.open.get(event.id, 0) - event.quantity, how)
        elif isinstance(event, events.Rejected):
            self._close(event.id, "rejected")
        elif isinstance(event, events.CancelPending):
            self.cancel_pending.add(event.id)
        elif isinstance(event, events.CancelRejected):
            self.refused_cancels[event.id] = entry["reason"] or ""

    def _leave(self, order_id: str, shares: int, how: str) -> None:
        self.open[order_id] = shares
        if shares <= 0:
            self._close(order_id, how)

    def _close(self, order_id: str, how: str) -> None:
        self.open.pop(order_id, None)
        self.ended[order_id] = how

    def name(self, order_id: str) -> list[events.Event]:
        """The order has a name from now on. Returns its events so far."""
        return self._early.pop(order_id, [])

    def forgive(self, kept: set[str]) -> None:
        """After a failure: all that it has done so far, but for the open orders with those ids."""
        used = {name for each in self._seen for name in (each.id, each.target) if name}
        self.forgiven |= used - (kept & self.open.keys())
        self.requests.clear()
        self.logins.clear()
        self.breaches.clear()
        self.fix.resend = None
