"""How a client keeps FIX 4.2's session layer, judged from the messages of both ends. It has no clock."""

from collections import deque
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from ....engine.model.times import MINUTE, SECOND
from ....protocol.digits import number_or_0
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields, Invalid
from ..failure import Failure

_KEPT: Final = 10_000  # of its messages, to hold a resend against
_TOLERANCE: Final = 120 * SECOND  # of SendingTime, as in FIX's own session test cases
_ROUNDING: Final = 2 * SECOND  # a stamp may be in whole seconds, from a clock that is read once a second
_NEVER_RESENT: Final = "A0125"
_HEADER: Final = (
    *(tags.BODY_LENGTH, tags.CHECK_SUM, tags.SENDING_TIME, tags.ORIG_SENDING_TIME),
    *(tags.POSS_DUP_FLAG, tags.POSS_RESEND),
)


class Stamp(NamedTuple):
    number: int
    text: str
    seen_ns: int  # by our clock; it was sent before this


@dataclass
class Resend:
    """What the venue has asked for, and how far the answer has come."""

    missing: set[int]
    not_before: str  # the client's latest SendingTime when it was asked
    faults: list[str] = field(default_factory=list)


def _nanoseconds(text: str) -> int | None:
    try:
        return codec.read_time({tags.SENDING_TIME: text}, tags.SENDING_TIME)
    except Invalid:
        return None


def _is_before(one: str, other: str, by: int = 0) -> bool:
    first, second = _nanoseconds(one), _nanoseconds(other)
    return first is not None and second is not None and first < second - by


def _are_apart(one: str, other: str) -> bool:
    return _is_before(one, other, SECOND) or _is_before(other, one, SECOND)


class FixConduct:
    def __init__(self) -> None:
        self.heartbeat_interval = 1  # seconds; Soup's is always that
        self.resend_requests: deque[int] = deque(maxlen=_KEPT)  # where each of its own begins
        self.resend: Resend | None = None  # the venue's latest
        self.test_request = ""  # the venue's latest TestReqID
        self.test_answers: list[str] = []  # since then
        self.is_logon = False  # its latest message
        self._sent: dict[int, Fields] = {}  # by number, as first sent
        self._stamps: deque[Stamp] = deque(maxlen=_KEPT)
        self._highest = 0

    def venue_sent(self, message: bytes) -> None:
        fields = codec.parse(message)
        if fields[tags.MSG_TYPE] == "1":
            self.test_request, self.test_answers = fields[tags.TEST_REQ_ID], []
        elif fields[tags.MSG_TYPE] == "2":
            first = int(fields[tags.BEGIN_SEQ_NO])
            wanted = range(first, min(self._highest, first + _KEPT) + 1)
            self.resend = Resend(set(wanted), self._stamps[-1].text if self._stamps else "")

    def client_sent(self, message: bytes, seen_ns: int) -> None:
        """`seen_ns`, since 1970, is a time by which it had arrived."""
        fields = codec.parse(message)
        kind, number = fields.get(tags.MSG_TYPE, ""), number_or_0(fields.get(tags.MSG_SEQ_NUM, ""))
        self.is_logon = kind == "A" and fields.get(tags.POSS_DUP_FLAG) != "Y"
        if self.resend is not None and (number <= self._highest or kind == "4") and not self.is_logon:
            self.resend.faults += self._judge_resent(self.resend, kind, number, fields)
            return
        if self.is_logon:
            self.heartbeat_interval = number_or_0(fields.get(tags.HEART_BT_INT, ""))
        elif kind == "2":
            self.resend_requests.append(number_or_0(fields.get(tags.BEGIN_SEQ_NO, "")))
        elif kind == "0" and tags.TEST_REQ_ID in fields:
            self.test_answers = [*self.test_answers[-9:], fields[tags.TEST_REQ_ID]]
        self._highest = number if self.is_logon else max(self._highest, number)
        self._sent[number] = fields
        self._sent.pop(number - _KEPT, None)
        self._stamps.append(Stamp(number, fields.get(tags.SENDING_TIME, ""), seen_ns))

    def _judge_resent(self, resend: Resend, kind: str, number: int, fields: Fields) -> list[str]:
        faults: list[str] = []
        first, stamp = self._sent.get(number), fields.get(tags.SENDING_TIME, "")
        covers, original = number + 1, fields.get(tags.ORIG_SENDING_TIME, stamp)  # it is that if unknown
        if kind == "4":
            covers = number_or_0(fields.get(tags.NEW_SEQ_NO, ""))
            if fields.get(tags.GAP_FILL_FLAG) != "Y":
                faults.append(
                    "it sent a SequenceReset without GapFillFlag (123), which drops what was asked for"
                )
            elif covers <= number or covers > self._highest + 1:
                faults.append(
                    f"its gap fill at {number} has NewSeqNo {covers}; its last message was {self._highest}"
                )
        elif kind in _NEVER_RESENT:
            faults.append(f"it resent session message {number} (35={kind}), where a gap fill belongs")
        elif first is not None and _body(first) != _body(fields):
            faults.append(f"message {number} came again with other contents")
        elif (
            first is not None and original != stamp and _are_apart(original, first.get(tags.SENDING_TIME, ""))
        ):
            faults.append(f"message {number} has an OrigSendingTime (122) that is not its first SendingTime")
        if fields.get(tags.POSS_DUP_FLAG) != "Y":
            faults.append(f"message {number} came again without PossDupFlag (43=Y)")
        elif kind != "4" and tags.ORIG_SENDING_TIME not in fields:
            faults.append(f"message {number} came again without OrigSendingTime (122)")
        if _is_before(stamp, resend.not_before):
            faults.append(f"message {number} came again with a stale SendingTime (52), {stamp}")
        resend.missing = {each for each in resend.missing if not number <= each < covers}
        return faults

    def judge_times(self, instructed_ns: int) -> None:
        """Its latest request was sent after `instructed_ns`, however slow the machine. Raises `Failure`."""
        wanted = "a SendingTime (52) that is the time of sending, in UTC"
        latest: Stamp | None = None
        for stamp in self._stamps:
            sent = _nanoseconds(stamp.text)
            if sent is None:
                raise Failure(
                    wanted, f"message {stamp.number} has {stamp.text!r}, which is no YYYYMMDD-HH:MM:SS"
                )
            if abs(sent - stamp.seen_ns) > _TOLERANCE:
                minutes = abs(sent - stamp.seen_ns) // MINUTE
                off = f"{minutes:,} minutes {'slow' if sent < stamp.seen_ns else 'fast'}"
                raise Failure(wanted, f"message {stamp.number} has {stamp.text}, which is {off}")
            if latest is not None and _is_before(stamp.text, latest.text, _ROUNDING):
                raise Failure(
                    wanted, f"message {stamp.number} has the stale {stamp.text}, after {latest.text}"
                )
            latest = stamp if latest is None or _is_before(latest.text, stamp.text) else latest
        requests = [
            each
            for each in self._stamps
            if self._sent.get(each.number, {}).get(tags.MSG_TYPE) in ("D", "F", "G")
        ]
        if requests and requests[-1].seen_ns >= instructed_ns:
            first, last = self._stamps[0], requests[-1]
            passed = instructed_ns - first.seen_ns
            if not _is_before(first.text, last.text, passed - _ROUNDING):
                since = f"{passed / SECOND:.1f} s after message {first.number}, which has {first.text}"
                raise Failure(
                    wanted, f"message {last.number} has the stale {last.text}, though it left {since}"
                )


def _body(fields: Fields) -> Fields:
    return {tag: value for tag, value in fields.items() if tag not in _HEADER}
