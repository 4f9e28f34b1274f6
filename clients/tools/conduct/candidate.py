"""The client under test, as the examiner sees it: through its account's log, which has every byte."""

from collections import deque
from dataclasses import dataclass
from functools import reduce
from typing import Final

from ....protocol.notes import Kind
from ....protocol.orders import events
from ....protocol.orders.request import Request
from ....protocol.protocols import PROTOCOLS
from ...control import Json
from ..failure import Breach
from .client_books import Books
from .fix_session import FixConduct

_KEPT: Final = 10_000  # of its requests that are not yet judged; a client that floods us loses the oldest
_ENDINGS: Final = (Kind.DISCONNECTED, Kind.WRONG_NUMBER, Kind.LOGGED_OUT)  # that are not our doing
_ENDS: Final[dict[type, str]] = {
    **dict.fromkeys((events.Accepted, events.Replaced, events.Modified), "finished"),
    events.Executed: "filled",
    events.Canceled: "cancelled",
    events.Rejected: "rejected",
}
# Notes of the venue's that show a breach wherever they come, each with the duty.
_BREACHES: Final = {
    Kind.GARBLED: "messages with a true BodyLength and CheckSum",
    Kind.SESSION_REJECT: "messages that pass FIX's session checks",
    Kind.CLIENT_REJECT: "the client to accept the venue's messages, which are all valid",
    Kind.GAP: "sequence numbers that rise by one",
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
        self.dialect = PROTOCOLS[protocol].dialect()
        self.open = self.dialect.tracker.open
        self.ended: dict[str, str] = {}  # by id: how the order ended
        self.forgiven: set[str] = set()  # ids for which no later step is blamed, as those of a failed one
        self.logins: deque[int] = deque(maxlen=_KEPT)  # the sequence number of each that is not yet judged
        self.breaches: dict[str, Breach] = {}  # by kind, and not yet judged
        self.last_words = ""  # why its latest connection ended
        self.ending = ""  # the kind of that note
        self.resume_at = 0  # the first message that a fault kept from it
        self.missed = False  # whether anything had been sent from there on, when it last logged in
        self.is_leaving = False  # it has been told to log out
        self.instructed_ns = 0  # when it was last told to send a request
        self.read = 0  # entries of its log
        self.fix = FixConduct()
        self.books = Books()
        self._sent = 0  # the number of the venue's latest message
        self._is_skipping = False  # that message was kept from it, to make a gap
        self._protocol = PROTOCOLS[protocol]
        self._connections = 0
        self._seen: dict[Request, int] = {}  # each with the latest connection that carried it
        self._early: dict[str, list[events.Event]] = {}  # of orders that have no name yet

    def follow(self, entries: list[Json], seen_ns: int) -> list[events.Event]:
        """Its log's entries after number `read`, as of that time. Returns the events of named orders."""
        named: list[events.Event] = []
        for entry in entries:
            self.read = entry["number"]
            if entry["direction"] == "out":
                for event in self._venue_sent(entry):
                    self._saw(event, entry)
                    self._early.get(event.id, named).append(event)
            elif entry["direction"] == "in":
                self._client_sent(entry, seen_ns)
            else:
                self._noted(entry)
        return named

    def _venue_sent(self, entry: Json) -> list[events.Event]:
        message = bytes.fromhex(entry["hex"])
        self._sent += 1
        if self._protocol.is_fix:
            self._sent = int(entry["message"]["msg_seq_num"])
            self.fix.venue_sent(message)
            was_skipping, self._is_skipping = self._is_skipping, entry["kind"] == Kind.SKIPPED
            if self._is_skipping and not was_skipping:
                self.resume_at = self._sent
        return self.dialect.tracker.read(message)

    def _client_sent(self, entry: Json, seen_ns: int) -> None:
        message = bytes.fromhex(entry["hex"])
        request = self._protocol.reader.request(message)
        if self._protocol.is_fix:
            self.fix.client_sent(message, seen_ns)
        if request.kind != "session":
            is_repeat, is_lost = request in self._seen, entry["kind"] == Kind.LOST
            is_recovery = is_repeat and self._seen[request] != self._connections
            self.requests.append(Sent(request, is_repeat, is_recovery, is_lost, request.target in self.open))
            if request.kind == "replace" and not is_repeat:
                self.dialect.tracker.note_replace(request.target, request.id)
            if request.kind in ("enter", "replace") and request.id not in self.answers:
                self.messages[request.id] = entry["message"] | {"replaces": request.target}
                if not is_repeat:
                    self._early[request.id] = []
            self._seen[request] = self._connections

    def _noted(self, entry: Json) -> None:
        kind, note = entry["kind"], entry["reason"]
        if kind == Kind.LOGGED_IN:
            self.logins.append(entry["sequence"] or 0)
            self._connections += 1
            self.missed = self._sent >= self.resume_at
        elif kind == Kind.CUT_BEFORE:
            self.resume_at = entry["sequence"]
        elif kind in (*_ENDINGS, Kind.CUT, Kind.LOGIN_REFUSED):
            self.ending, self.last_words = kind, note
        elif kind == Kind.IGNORED and entry["order"]:
            self.ignored[entry["order"]] = note
        if kind in _ENDINGS and not self.is_leaving:
            self.breaches.setdefault(
                Kind.DISCONNECTED, Breach("the session to go on", f"it was {note}", self.read)
            )
        # What it wrote into a connection that was cut leaves a gap, which its Logon shows.
        elif kind in _BREACHES and not (kind == Kind.GAP and self.fix.is_logon):
            self.breaches.setdefault(kind, Breach(_BREACHES[kind], note, self.read))

    def terms_of(self, order_id: str) -> Json:
        """The message that would enter that order, with what it kept of those that it replaced."""
        chain = [self.messages[order_id]]
        while chain[-1]["replaces"] in self.messages and len(chain) <= len(self.messages):
            chain.append(self.messages[chain[-1]["replaces"]])
        return reduce(self.dialect.as_replaced, reversed(chain))

    def excuse_disconnection(self) -> None:
        self.breaches.pop(Kind.DISCONNECTED, None)

    def _saw(self, event: events.Event, entry: Json) -> None:
        if isinstance(event, events.ANSWERS):
            self.answers[event.id] = (event, entry)
        if isinstance(event, events.Replaced):
            self.ended[event.previous] = f"replaced by order {event.id}"
        if isinstance(event, events.CancelRejected):
            self.refused_cancels[event.id] = entry["reason"] or ""
        elif event.id not in self.open and type(event) in _ENDS:
            self.ended[event.id] = _ENDS[type(event)]

    def name(self, order_id: str) -> list[events.Event]:
        """The order has a name from now on. Returns its events so far."""
        return self._early.pop(order_id, [])

    def forgive(self, kept: set[str]) -> None:
        """After a failure: all that it has done so far, but for the open orders with those ids."""
        used = {name for each in self._seen for name in each.ids()}
        self.forgiven |= used - (kept & self.open.keys())
        self.requests.clear()
        self.logins.clear()
        self.breaches.clear()
        self.fix.resend = None
