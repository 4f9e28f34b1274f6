"""Tag=value framing. Text is Latin-1, so any byte can be echoed."""

import datetime
import re
import zlib
from functools import lru_cache
from typing import Final

from ..digits import is_number
from . import tags
from .scanner import IS_QUICK, scan

SOH: Final = "\x01"
VERSION: Final = "FIX.4.2"
ENVELOPE: Final = frozenset({"8", "9", "35", "34", "49", "52", "56", "122", "10"})
Fields = dict[str, str]

_TYPES: Final = {
    "0": "Heartbeat", "1": "TestRequest", "2": "ResendRequest", "3": "Reject", "4": "SequenceReset",
    "5": "Logout", "8": "ExecutionReport", "9": "OrderCancelReject", "A": "Logon", "D": "NewOrderSingle",
    "F": "OrderCancelRequest", "G": "OrderCancelReplaceRequest", "j": "BusinessMessageReject",
    "PQ": "PurgeRequest", "PR": "PurgeResponse", "h": "TradingSessionStatus",
}  # fmt: skip
_IN_GROUPS: Final = (tags.REF_MSG_TYPE, tags.CONTRA_BROKER)
_UNREAD: Final = ("63", "64", "97", "21002")  # Nasdaq's, though they change nothing here
TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]  # by checksum
_adler32: Final = zlib.adler32
_DECIMAL: Final = re.compile(r"([+-]?)(?=\.?\d)(\d{0,15})(?:\.(\d{0,30}))?", re.ASCII)
_TIME: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?", re.ASCII)


class Invalid(Exception):
    """A well framed message that earns a session Reject. `reason` is its SessionRejectReason."""

    def __init__(self, reason: int, tag: str, why: str) -> None:
        super().__init__(why)
        self.reason = reason
        self.tag = tag


def checksum(data: bytes) -> int:
    """Adler-32's low half is one more than the sum, for up to 256 bytes. It is ten times as fast as `sum`."""
    if len(data) <= 256:
        return (_adler32(data) - 1) & 0xFF
    return sum([checksum(data[start : start + 256]) for start in range(0, len(data), 256)]) & 0xFF


def encode(body: str, version: str = VERSION) -> bytes:
    """`body` runs from MsgType to the SOH before CheckSum."""
    data = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1")
    return data + TRAILERS[checksum(data)]


def join(fields: Fields) -> str:
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items()])


def parse(message: bytes) -> Fields:
    """Of a repeated tag, the first counts. What is no tag=value is kept under the tag ""."""
    return usual_fields(message) or any_fields(message)


def usual_fields(message: bytes) -> Fields | None:
    """As `parse`, where that can be done more quickly. No tag is then repeated."""
    return scan(message) if IS_QUICK else None


def any_fields(message: bytes) -> Fields:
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
        if tag in tags.DATA and is_number(value):
            data_tag, data_size = tags.DATA[tag], int(value)
    return fields


def repeated(message: bytes, fields: Fields) -> str:
    """The first tag of our dialect that comes twice, or "". Others may belong to a group that we ignore."""
    if len(fields) == message.count(b"\x01"):
        return ""
    text = message.decode("latin-1")
    for tag in tags.DATA.values():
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
    return _scaled(required(fields, tag), tag, places)


@lru_cache(maxsize=4096)
def _scaled(value: str, tag: str, places: int) -> int | None:
    found = _DECIMAL.fullmatch(value)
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
        self._epoch_ms = -(1 << 60)
        self._second = ""
        self._text = ""

    def write(self, epoch_ms: int) -> str:
        if epoch_ms != self._epoch_ms:
            if epoch_ms // 1000 != self._epoch_ms // 1000:
                moment = datetime.datetime.fromtimestamp(epoch_ms // 1000, datetime.UTC)
                self._second = moment.strftime("%Y%m%d-%H:%M:%S.")
            self._epoch_ms = epoch_ms
            self._text = self._second + str(epoch_ms % 1000).zfill(3)
        return self._text
