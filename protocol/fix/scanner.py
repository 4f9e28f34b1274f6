"""A quicker way to the fields of a usual message. It goes a byte at a time, which pays only when compiled."""

import sys
from types import FunctionType
from typing import Final

from mypy_extensions import i64

from . import tags

_TABLED: Final = 10_000  # tags under this that we know need no new string, and no new hash
_KNOWN: Final = {int(tag): sys.intern(tag) for tag in tags.NAMES}
_NAMES: Final = [_KNOWN.get(code, "") for code in range(_TABLED)]
_IS_LENGTH: Final = bytes([str(code) in tags.DATA for code in range(max(map(int, tags.DATA)) + 1)])


def scan(message: bytes) -> dict[str, str] | None:
    """None if a tag is repeated or is no short number, or if there is a data field."""
    fields: dict[str, str] = {}
    text = message.decode("latin-1")
    size: i64 = len(message)
    if size == 0 or message[size - 1] != 1:
        return None
    start: i64 = 0
    count: i64 = 0
    while start < size:
        end, code = start, i64(0)
        while code < 10 * _TABLED and ord("0") <= (digit := i64(message[end])) <= ord("9"):
            end, code = end + 1, 10 * code + digit - ord("0")
        if message[end] != ord("=") or code == 0 or message[start] == ord("0"):
            return None
        if code < len(_IS_LENGTH) and _IS_LENGTH[code]:
            return None
        tag = (_NAMES[code] if code < _TABLED else "") or text[start:end]
        start = end = end + 1
        while message[end] != 1:
            end += 1
        fields[tag] = text[start:end]
        start, count = end + 1, count + 1
    return fields if len(fields) == count else None


IS_QUICK: Final = not isinstance(globals()["scan"], FunctionType)
