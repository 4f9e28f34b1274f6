"""Cutting a TCP stream into FIX messages, wherever the network has split it."""

import re
from typing import Final

from ..errors import ProtocolError, printable
from .codec import TRAILERS, checksum

_HEAD: Final = re.compile(rb"8=FIX[!-~]{1,8}\x019=(\d{1,9})\x0135=")
_LONGEST_HEAD: Final = 29
_USUAL_HEAD: Final = len(b"8=FIX.4.2|9=123|35=")
_TRAILER: Final = len(b"10=123|")
_MOST_HEADS: Final = 256


def kind_of(message: bytes) -> bytes:
    """The MsgType of a message that a `Framer` has let by. It is the third field."""
    start = _field_end(message, _field_end(message, len(b"8=FIX.")) + len(b"|9=0")) + len(b"|35=")
    return message[start : _field_end(message, start)]


def _field_end(message: bytes, start: int) -> int:
    while message[start] != 1:
        start += 1
    return start


class Framer:
    """It holds what it was last given, and one unfinished message."""

    def __init__(self, max_message: int) -> None:
        self.garbled: list[str] = []  # why bytes were discarded, until the caller clears it
        self._max_message = max_message
        self._buffer = b""
        self._next = 0
        self._lengths: dict[bytes, int] = {}  # of whole messages, by their first bytes

    def receive(self, data: bytes) -> None:
        self._buffer = self._buffer[self._next :] + data
        self._next = 0

    def messages(self, limit: int) -> list[bytes]:
        """Up to `limit` whole messages. Raises `ProtocolError` at one that is over the size limit."""
        found: list[bytes] = []
        buffer = self._buffer
        while len(found) < limit and self._next < len(buffer):
            start = self._next
            length = self._lengths.get(buffer[start : start + _USUAL_HEAD]) or self._length(
                must_fit=not found
            )
            if length < 0:
                self._skip("it does not start with tags 8, 9 and 35")
                continue
            end = start + length - _TRAILER
            if length == 0 or end + _TRAILER > len(buffer):
                break
            message, total = buffer[start : end + _TRAILER], checksum(buffer[start:end])
            if buffer[end - 1] == 1 and message.endswith(TRAILERS[total]):
                found.append(message)
                self._next = end + _TRAILER
            elif buffer[end - 1 : end + 3] != b"\x0110=":
                self._skip(f"BodyLength {self._body_length()} does not lead to tag 10")
            else:
                given = printable(buffer[end + 3 : end + 6])
                self._skip(
                    f"its CheckSum is {given}, which is wrong: it must be the three digits {total:03d}"
                )
        return found

    def _length(self, *, must_fit: bool) -> int:
        """Of the next message. 0 if it has to wait, and -1 if it does not start as a message does."""
        buffer, start = self._buffer, self._next
        head = _HEAD.match(buffer, start)
        if head is None:
            return 0 if len(buffer) - start < _LONGEST_HEAD else -1
        size = int(head[1])
        if size > self._max_message and must_fit:
            raise ProtocolError(f"a FIX message of {size} bytes is over the limit of {self._max_message}")
        if size > self._max_message:
            return 0
        length = head.end() - start - len(b"35=") + size + _TRAILER
        if head.end() - start <= _USUAL_HEAD and len(self._lengths) < _MOST_HEADS:
            self._lengths[buffer[start : start + _USUAL_HEAD]] = length
        return length

    def _body_length(self) -> int:
        head = _HEAD.match(self._buffer, self._next)
        return 0 if head is None else int(head[1])

    def is_stuck(self) -> bool:
        """Whether the next call of `messages` will raise."""
        return self._next < len(self._buffer) and self._body_length() > self._max_message

    def _skip(self, why: str) -> None:
        following = self._buffer.find(b"8=FIX", self._next + 1)
        if following < 0:  # only what may be the start of the next message is kept
            kept = max([size for size in range(5) if self._buffer.endswith(b"8=FIX"[:size])])
            following = max(self._next + 1, len(self._buffer) - kept)
        self._next = following
        if why not in self.garbled and len(self.garbled) < 8:
            self.garbled.append(why)
