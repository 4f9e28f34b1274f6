"""The FIX session layer, for either end. It outlives its connections, and has no clock of its own."""

from abc import abstractmethod
from typing import Final

from mypy_extensions import mypyc_attr

from ..digits import is_number
from ..notes import Kind, Note
from . import codec, tags
from .codec import Fields, Invalid

ADMINISTRATIVE: Final = frozenset("012345A")
_TIMES: Final = (tags.SENDING_TIME, tags.ORIG_SENDING_TIME, tags.TRANSACT_TIME)
MAX_EARLY: Final = 1_000  # messages held behind a gap; later ones come again with the resend
MAX_ASKS: Final = 20  # for one message, after which the other end is taken to be unable to send it
REPEATED_TAG: Final = 13  # FIX 4.2 has no SessionRejectReason for it, so the Reject goes without one


@mypyc_attr(allow_interpreted_subclasses=True)
class Party:
    """What a session needs from the end that it serves."""

    @abstractmethod
    def sending_time(self) -> str: ...

    @abstractmethod
    def transmit(self, message: bytes) -> None:
        """Keep a new message, and send it if there is a connection."""

    @abstractmethod
    def retransmit(self, first: int, last: int) -> None: ...

    @abstractmethod
    def handle(self, kind: str, fields: Fields, message: bytes) -> None:
        """An application message or a Reject, in sequence. May raise `Invalid`."""

    def check(self, fields: Fields, message: bytes) -> None:
        """Any message, in sequence, before it is acted on. May raise `Invalid`."""

    @abstractmethod
    def hang_up(self, note: Note) -> None:
        """Close the connection, once all that was transmitted has left."""

    @abstractmethod
    def remark(self, note: Note) -> None: ...


class Session:
    def __init__(self, party: Party, sender: str, target: str) -> None:
        self.sender = sender
        self.target = target
        self.version = codec.VERSION
        self.next_in = 1
        self.next_out = 1
        self.logged_on = False
        self.logging_out = False
        self.early: dict[int, bytes] = {}  # behind a gap; empty bytes for one that is already handled
        self.gap_end = 0  # the number that showed the gap which we have asked to be filled
        self.asked_for = 0  # the first number of the latest ResendRequest, and how often we have asked for it
        self.asks = 0
        self.resent_to = 0  # the latest resent message that passed over that number
        self.why_no_reset = ""
        self.is_lite = False  # FLITE's rules, where they are not those of standard FIX
        self.usual: Fields | None = None  # the latest message, if it is known to repeat no tag
        self._party = party
        self._sent_at = ""
        self._after_number = ""  # the rest of the header of a message that is sent then

    def send(self, kind: str, body: str = "") -> None:
        now, number = self._party.sending_time(), self.next_out
        if now != self._sent_at:
            self._sent_at, self._after_number = (
                now,
                f"\x0149={self.sender}\x0152={now}\x0156={self.target}\x01",
            )
        self.next_out += 1
        self._party.transmit(
            codec.encode(f"35={kind}\x0134={number}{self._after_number}{body}", self.version)
        )

    def log_out(self, why: str, kind: Kind = Kind.DISCONNECTED) -> None:
        self.send("5", f"58={why}\x01")
        self.close(Note(kind, why))

    def close(self, note: Note) -> None:
        self.disconnected()
        self._party.hang_up(note)

    def disconnected(self) -> None:
        self.logged_on = self.logging_out = False
        self.early.clear()
        self.gap_end = self.asked_for = self.asks = self.resent_to = 0

    def log_on(self, number: int, answer: str = "", *, asks_reset: bool = False) -> None:
        """The other end's Logon has come. `answer` is the body of ours, if it is we who answer."""
        if number < self.next_in:
            self._too_low(number, asks_reset)
            return
        self.logged_on = True
        if answer:
            self.send("A", answer)
        if number == self.next_in:
            self.next_in += 1
        else:
            self._hold(number, b"")

    def receive(self, message: bytes) -> None:
        if not self.logged_on:
            return
        self.usual = codec.usual_fields(message)
        fields = self.usual or codec.any_fields(message)
        kind = fields.get(tags.MSG_TYPE, "")
        written = fields.get(tags.MSG_SEQ_NUM, "")
        if fields.get(tags.BEGIN_STRING) != self.version:
            self.log_out(f"BeginString must stay {self.version}")
        elif not is_number(written):
            self.log_out("MsgSeqNum is missing or is not a number", Kind.WRONG_NUMBER)
        elif tag := self._wrong_comp_id(fields):
            self._reject_and_leave(int(written), kind, Invalid(9, tag, "CompID problem"))
        else:
            self._sequence(int(written), kind, fields, message)
        while self.early and self.next_in in self.early:
            held = self.early.pop(self.next_in)
            if held:
                fields = codec.parse(held)
                self._sequence(self.next_in, fields[tags.MSG_TYPE], fields, held)
            else:
                self.next_in += 1

    def _wrong_comp_id(self, fields: Fields) -> str:
        """One that is missing or empty is not wrong, and gets a plain Reject in its turn."""
        sender, target = fields.get(tags.SENDER_COMP_ID), fields.get(tags.TARGET_COMP_ID)
        if sender and sender != self.target:
            return tags.SENDER_COMP_ID
        return tags.TARGET_COMP_ID if target and target != self.sender else ""

    def _sequence(self, number: int, kind: str, fields: Fields, message: bytes) -> None:
        try:
            if kind == "4" and fields.get(tags.GAP_FILL_FLAG) != "Y":
                self._act(kind, fields, message)
            elif number > self.next_in and kind in ("2", "5"):  # these cannot wait: both ends may have a gap
                self._act(kind, fields, message)
                if self.logged_on:
                    self._hold(number, b"")
            elif number > self.next_in:
                self._hold(number, message, is_resent=fields.get(tags.POSS_DUP_FLAG) == "Y")
            elif number == self.next_in:
                self.next_in += 1
                self._check_duplicate(kind, fields)
                self._act(kind, fields, message)
            elif fields.get(tags.POSS_DUP_FLAG) == "Y" or (self.is_lite and kind == "4"):
                self._check_duplicate(kind, fields)
                why = f"message {number} is a duplicate, and is discarded"
                self._party.remark(Note(Kind.DUPLICATE, why, "", number))
            else:
                self._too_low(number, fields.get(tags.RESET_SEQ_NUM_FLAG) == "Y")
        except Invalid as fault:
            if fault.reason in (9, 10):
                self._reject_and_leave(number, kind, fault)
            else:
                self.reject(number, kind, fault)

    def _act(self, kind: str, fields: Fields, message: bytes) -> None:
        if "" in fields:
            raise Invalid(0, "", "a field is not of the form number=value")
        self._party.check(fields, message)
        for tag in (tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.SENDING_TIME):
            codec.required(fields, tag)
        if kind == "1":
            self.send("0", f"112={codec.required(fields, tags.TEST_REQ_ID)}\x01")
        elif kind == "2":
            first, last = codec.number(fields, tags.BEGIN_SEQ_NO), codec.number(fields, tags.END_SEQ_NO)
            if not 1 <= first < self.next_out or 0 < last < first:
                raise Invalid(5, tags.BEGIN_SEQ_NO, f"messages 1 to {self.next_out - 1} can be resent")
            self._party.retransmit(first, min(last or self.next_out, self.next_out - 1))
        elif kind == "4":
            self._reset_to(codec.number(fields, tags.NEW_SEQ_NO), fields.get(tags.GAP_FILL_FLAG) == "Y")
        elif kind == "5":
            if not self.logging_out:
                self.send("5")
            self.close(Note(Kind.LOGGED_OUT, f"Logout {fields.get(tags.TEXT, '')}".strip()))
        elif kind == "A":
            raise Invalid(11, tags.MSG_TYPE, "the session is already logged on")
        elif kind != "0":
            self._party.handle(kind, fields, message)

    def _check_duplicate(self, kind: str, fields: Fields) -> None:
        if fields.get(tags.POSS_DUP_FLAG) != "Y" or (kind == "4" and tags.ORIG_SENDING_TIME not in fields):
            return
        if self.is_lite:
            codec.required(fields, tags.ORIG_SENDING_TIME)
        elif codec.read_time(fields, tags.ORIG_SENDING_TIME) > codec.read_time(fields, tags.SENDING_TIME):
            raise Invalid(10, tags.ORIG_SENDING_TIME, "OrigSendingTime is later than SendingTime")

    def _reset_to(self, number: int, is_gap_fill: bool) -> None:
        if number < self.next_in:
            why = f"NewSeqNo {number} is below the expected {self.next_in}"
            if is_gap_fill or not self.is_lite:
                raise Invalid(5, tags.NEW_SEQ_NO, why)
            self.log_out(why)
            return
        self.next_in = number
        self.early = {held: message for held, message in self.early.items() if held >= number}

    def _hold(self, number: int, message: bytes, *, is_resent: bool = False) -> None:
        if len(self.early) < MAX_EARLY:
            self.early[number] = message
        same_resend = self.asked_for == self.next_in and 0 < self.resent_to < number
        if self.next_in >= self.gap_end:
            self.gap_end = number
            self._ask(f"MsgSeqNum {number} came where {self.next_in} was expected", Kind.GAP)
        elif is_resent and not same_resend:
            self._ask(f"the resend has passed over message {self.next_in}")
        if is_resent:
            self.resent_to = number

    def ask_again(self, why: str) -> None:
        """For an end that knows better than the session that a resend has failed."""
        if self.early:
            self._ask(why)
            self.resent_to = self.next_in  # what is left of that resend is no news

    def _ask(self, why: str, kind: Kind = Kind.RESEND_FAILED) -> None:
        self.asks = self.asks + 1 if self.asked_for == self.next_in else 1
        self.asked_for, self.resent_to = self.next_in, 0
        if self.asks > MAX_ASKS:
            self.log_out(f"message {self.next_in} was asked for {MAX_ASKS} times, and has not come")
            return
        self._party.remark(Note(kind, f"{why}; a resend is asked", "", self.next_in))
        self.send("2", f"7={self.next_in}\x0116={self.no_end()}\x01")

    def is_fix42(self) -> bool:
        """Earlier versions have no milliseconds, no Business Message Reject, and only a text in a Reject."""
        return self.version == codec.VERSION

    def as_time(self, utc: str) -> str:
        return _as_time(utc, self.version)

    def no_end(self) -> int:
        """The EndSeqNo that asks for all."""
        return 0 if self.is_fix42() else 999_999  # as FIX had it before 4.2

    def _too_low(self, number: int, asks_reset: bool) -> None:
        hint = (
            f". ResetSeqNumFlag is ignored: {self.why_no_reset}" if asks_reset and self.why_no_reset else ""
        )
        self.log_out(
            f"MsgSeqNum too low, expecting {self.next_in} but received {number}{hint}", Kind.WRONG_NUMBER
        )

    def reject(self, number: int, kind: str, fault: Invalid) -> None:
        why = f"message {number} gets a session Reject: {fault}"
        self._party.remark(Note(Kind.SESSION_REJECT, why, "", number))
        about = (f"371={fault.tag}\x01" if fault.tag else "") + (f"372={kind[:8]}\x01" if kind else "")
        reason = "" if fault.reason == REPEATED_TAG else f"373={fault.reason}\x01"
        self.send("3", f"45={number}\x01{about + reason if self.is_fix42() else ''}58={fault}\x01")

    def _reject_and_leave(self, number: int, kind: str, fault: Invalid) -> None:
        if number == self.next_in:
            self.next_in += 1
        self.reject(number, kind, fault)
        self.log_out(str(fault))


def _as_time(utc: str, version: str) -> str:
    return utc if version == codec.VERSION else utc.partition(".")[0]


def resent(messages: list[bytes], now: str, version: str = codec.VERSION) -> bytes:
    """The answer to a ResendRequest: each run of administrative messages becomes one gap fill.

    A drop copy's reports may date from before the Logon that named its `version`.
    """
    answer: list[Fields] = []
    for message in messages:
        old = codec.parse(message) | {tags.BEGIN_STRING: version}
        old |= {tag: _as_time(old[tag], version) for tag in _TIMES if tag in old}
        kept = (tags.BEGIN_STRING, tags.MSG_TYPE, tags.MSG_SEQ_NUM, tags.SENDER_COMP_ID, tags.TARGET_COMP_ID)
        new = {tag: old[tag] for tag in kept}
        new[tags.POSS_DUP_FLAG] = "Y"
        new[tags.SENDING_TIME] = max(now, old[tags.SENDING_TIME])
        new[tags.ORIG_SENDING_TIME] = old[tags.SENDING_TIME]
        if old[tags.MSG_TYPE] not in ADMINISTRATIVE:
            answer.append(new | {tag: old[tag] for tag in old if tag not in new})
            continue
        if not answer or answer[-1][tags.MSG_TYPE] != "4":
            answer.append(new | {tags.MSG_TYPE: "4", tags.GAP_FILL_FLAG: "Y"})
        answer[-1][tags.NEW_SEQ_NO] = str(int(old[tags.MSG_SEQ_NUM]) + 1)
    return b"".join([codec.rewritten(fields) for fields in answer])
