"""Tag=value framing. Text is Latin-1, so any byte can be echoed."""

import datetime
import re
import zlib
from typing import Final

from ..errors import ProtocolError, printable
from . import tags

SOH: Final = "\x01"
VERSION: Final = "FIX.4.2"
Fields = dict[str, str]

# The tags that give the length of a data field, which may hold SOH, with that field's tag.
_DATA: Final = {
    "90": "91",
    "93": "89",
    "95": "96",
    "212": "213",
    **{str(tag): str(tag + 1) for tag in (348, 350, 352, 354, 356, 358, 360, 362, 364, 445)},
}
_TYPES: Final = {
    "0": "Heartbeat", "1": "TestRequest", "2": "ResendRequest", "3": "Reject", "4": "SequenceReset",
    "5": "Logout", "8": "ExecutionReport", "9": "OrderCancelReject", "A": "Logon", "D": "NewOrderSingle",
    "F": "OrderCancelRequest", "G": "OrderCancelReplaceRequest", "j": "BusinessMessageReject",
    "PQ": "PurgeRequest", "PR": "PurgeResponse", "h": "TradingSessionStatus",
}  # fmt: skip
_IN_GROUPS: Final = (tags.REF_MSG_TYPE, tags.CONTRA_BROKER)
_UNREAD: Final = ("63", "64", "97", "21002")  # Nasdaq's, though they change nothing here
_HEAD: Final = re.compile(rb"8=FIX[!-~]{1,8}\x019=(\d{1,9})\x0135=")
_LONGEST_HEAD: Final = 29
_DECIMAL: Final = re.compile(r"([+-]?)(?=\.?\d)(\d{0,15})(?:\.(\d{0,30}))?", re.ASCII)
_TIME: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?", re.ASCII)


class Invalid(Exception):
    """A well framed message that earns a session Reject. `reason` is its SessionRejectReason."""

    def __init__(self, reason: int, tag: str, why: str) -> None:
        super().__init__(why)
        self.reason = reason
        self.tag = tag


def _checksum(data: bytes, start: int, end: int) -> int:
    """Adler-32's low half is one more than the sum, for up to 256 bytes. It is ten times as fast as `sum`."""
    total = 0
    while start < end:
        total += (zlib.adler32(data[start : min(start + 256, end)]) & 0xFFFF) - 1
        start += 256
    return total & 0xFF


def encode(body: str, version: str = VERSION) -> bytes:
    """`body` runs from MsgType to the SOH before CheckSum."""
    data = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1")
    return data + b"10=%03d\x01" % _checksum(data, 0, len(data))


def join(fields: Fields) -> str:
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items()])


def parse(message: bytes) -> Fields:
    """Of a repeated tag, the first counts. What is no tag=value is kept under the tag ""."""
    fields: Fields = {}
    parts = message.decode("latin-1").split(SOH)
    index = 0
    last = len(parts) - 1
    data_tag, data_size = "", 0
    while index < last:
        tag, equals, value = parts[index].partition("=")
        index += 1
        while tag == data_tag and len(value) < data_size and index < last - 1:
            value += SOH + parts[index]
            index += 1
        if not equals or not tag.isdigit():
            tag = ""
        if tag not in fields:
            fields[tag] = value
        if tag in _DATA and is_number(value):
            data_tag, data_size = _DATA[tag], int(value)
    return fields


def repeated(message: bytes, fields: Fields) -> str:
    """The first tag of our dialect that comes twice, or "". Others may belong to a group that we ignore."""
    if len(fields) == message.count(b"\x01"):
        return ""
    text = message.decode("latin-1")
    for tag in _DATA.values():
        if tag in fields:
            text = text.replace(f"{SOH}{tag}={fields[tag]}{SOH}", SOH, 1)
    known = [tag for tag in fields if (tag in tags.NAMES and tag not in _IN_GROUPS) or tag in _UNREAD]
    return next((tag for tag in known if (SOH + text).count(f"{SOH}{tag}=") > 1), "")


def rewritten(fields: Fields, more: str = "") -> bytes:
    """A parsed message, framed afresh, with `more` at its end."""
    frame = (tags.BEGIN_STRING, tags.BODY_LENGTH, tags.CHECK_SUM)
    return encode(
        join({tag: fields[tag] for tag in fields if tag not in frame}) + more, fields[tags.BEGIN_STRING]
    )


def describe(message: bytes) -> dict[str, object]:
    fields = parse(message)
    return {
        "type": _TYPES.get(fields.get(tags.MSG_TYPE, ""), "Unknown"),
        **{tags.NAMES.get(tag, tag): fields[tag] for tag in fields},
    }


def is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19


def is_decimal(text: str) -> bool:
    return _DECIMAL.fullmatch(text) is not None


def required(fields: Fields, tag: str) -> str:
    value = fields.get(tag)
    if value is None:
        raise Invalid(1, tag, f"required tag {tag} ({tags.NAMES[tag]}) is missing")
    if not value:
        raise Invalid(4, tag, f"tag {tag} ({tags.NAMES[tag]}) has no value")
    return value


def number(fields: Fields, tag: str) -> int:
    value = required(fields, tag)
    if not is_number(value):
        raise Invalid(6, tag, f"tag {tag} ({tags.NAMES[tag]}) is not a whole number")
    return int(value)


def decimal(fields: Fields, tag: str, places: int) -> int | None:
    """The value times 10**places; None if it is finer than that."""
    found = _DECIMAL.fullmatch(required(fields, tag))
    if found is None:
        raise Invalid(6, tag, f"tag {tag} ({tags.NAMES[tag]}) is not a number")
    sign, whole, fraction = found.groups("")
    if fraction[places:].strip("0"):
        return None
    return int(sign + "0" + whole + fraction[:places].ljust(places, "0"))


def read_time(fields: Fields, tag: str) -> int:
    """Nanoseconds since 1970."""
    found = _TIME.fullmatch(required(fields, tag))
    try:
        if found is None:
            raise ValueError
        year, month, day, hour, minute, second = [int(part) for part in found.groups()[:6]]
        moment = datetime.datetime(year, month, day, hour, minute, tzinfo=datetime.UTC)
    except ValueError:
        raise Invalid(6, tag, f"tag {tag} ({tags.NAMES[tag]}) is not a UTC time") from None
    return (int(moment.timestamp()) + second) * 10**9 + int((found[7] or "").ljust(9, "0"))


class TimeWriter:
    """Writes UTC times, and remembers the last, since many messages share one."""

    def __init__(self) -> None:
        self._epoch_ms = -1
        self._text = ""

    def write(self, epoch_ms: int) -> str:
        if epoch_ms != self._epoch_ms:
            moment = datetime.datetime.fromtimestamp(epoch_ms // 1000, datetime.UTC)
            self._epoch_ms = epoch_ms
            self._text = moment.strftime("%Y%m%d-%H:%M:%S.") + str(epoch_ms % 1000).zfill(3)
        return self._text


class Framer:
    """Cuts a TCP stream into messages. It holds what it was last given, and one unfinished message."""

    def __init__(self, max_message: int) -> None:
        self.garbled: list[str] = []  # why bytes were discarded, until the caller clears it
        self._max_message = max_message
        self._buffer = b""
        self._next = 0

    def receive(self, data: bytes) -> None:
        self._buffer = self._buffer[self._next :] + data
        self._next = 0

    def messages(self, limit: int) -> list[bytes]:
        """Up to `limit` whole messages. Raises `ProtocolError` at one that is over the size limit."""
        found: list[bytes] = []
        buffer = self._buffer
        while len(found) < limit and self._next < len(buffer):
            start = self._next
            head = _HEAD.match(buffer, start)
            if head is None:
                if len(buffer) - start < _LONGEST_HEAD:
                    break
                self._skip("it does not start with tags 8, 9 and 35")
                continue
            size = int(head[1])
            end = head.end() - 3 + size
            if size > self._max_message and not found:
                raise ProtocolError(f"a FIX message of {size} bytes is over the limit of {self._max_message}")
            if size > self._max_message or end + 7 > len(buffer):
                break
            if buffer[end - 1 : end + 3] != b"\x0110=":
                self._skip(f"BodyLength {size} does not lead to tag 10")
            elif buffer[end + 3 : end + 7] != b"%03d\x01" % _checksum(buffer, start, end):
                given, right = printable(buffer[end + 3 : end + 6]), _checksum(buffer, start, end)
                self._skip(
                    f"its CheckSum is {given}, which is wrong: it must be the three digits {right:03d}"
                )
            else:
                found.append(buffer[start : end + 7])
                self._next = end + 7
        return found

    def is_stuck(self) -> bool:
        """Whether the next call of `messages` will raise."""
        head = _HEAD.match(self._buffer, self._next)
        return head is not None and int(head[1]) > self._max_message

    def _skip(self, why: str) -> None:
        following = self._buffer.find(b"8=FIX", self._next + 1)
        if following < 0:  # only what may be the start of the next message is kept
            kept = max([size for size in range(5) if self._buffer.endswith(b"8=FIX"[:size])])
            following = max(self._next + 1, len(self._buffer) - kept)
        self._next = following
        if why not in self.garbled and len(self.garbled) < 8:
            self.garbled.append(why)
