"""Numbered streams of outbound messages, kept so that any part can be sent again.

A message is held as a SoupBinTCP Sequenced Data packet, since that is how most of them leave.
"""

import os
import tempfile
from abc import ABC, abstractmethod
from array import array
from bisect import bisect_right
from typing import Final

from mypy_extensions import mypyc_attr

PACKET_HEADER: Final = 3
_BLOCK_BYTES: Final = 32 * 1024  # a stream holds at most about twice this in memory
_SLICE: Final = 512  # messages


def split_packets(data: bytes) -> list[bytes]:
    packets: list[bytes] = []
    start = 0
    while start < len(data):
        end = start + 2 + (data[start] << 8 | data[start + 1])
        packets.append(data[start:end])
        start = end
    return packets


@mypyc_attr(allow_interpreted_subclasses=True)
class Reader(ABC):
    @abstractmethod
    def deliver(self, first: int, packets: list[bytes], data: bytes) -> None:
        """New messages, numbered from `first`. `data` is `packets` joined."""


class Outbox:
    """The streams of one day: which have unsent messages, and the file that holds their history."""

    def __init__(self) -> None:
        self.waiting: list[Stream] = []
        self._file = tempfile.TemporaryFile(prefix="afterbell-", buffering=0)  # noqa: SIM115 - see close()
        self._size = 0

    def flush(self) -> None:
        while self.waiting:
            waiting = self.waiting
            self.waiting = []
            for stream in waiting:
                stream.publish()

    def store(self, block: bytes) -> int:
        offset = self._size
        written = 0
        while written < len(block):
            written += os.pwrite(self._file.fileno(), block[written:], offset + written)
        self._size += written
        return offset

    def fetch(self, offset: int, size: int) -> bytes:
        return os.pread(self._file.fileno(), size, offset)

    def close(self) -> None:
        self._file.close()


class Stream:
    """Messages are appended as they happen, and published together when the batch ends."""

    def __init__(self, outbox: Outbox) -> None:
        self.count = 0  # published so far; the first is number 1
        self.readers: list[Reader] = []
        self.unsent: list[bytes] = []
        self._outbox = outbox
        self._tail = bytearray()
        self._tail_first = 1
        self._firsts = array("q")  # these three describe the stored blocks
        self._offsets = array("q")
        self._sizes = array("q")

    def append(self, packet: bytes) -> None:
        if not self.unsent:
            self._outbox.waiting.append(self)
        self.unsent.append(packet)

    def publish(self) -> None:
        unsent = self.unsent
        self.unsent = []
        for start in range(0, len(unsent), _SLICE):
            packets = unsent if len(unsent) <= _SLICE else unsent[start : start + _SLICE]
            data = b"".join(packets)
            first = self.count + 1
            self._keep(data, len(packets))
            for reader in self.readers.copy():
                reader.deliver(first, packets, data)

    def read(self, sequence: int) -> list[bytes]:
        """Published packets from number `sequence` on, up to the end of the block that holds it."""
        if sequence >= self._tail_first:
            return split_packets(bytes(self._tail))[sequence - self._tail_first :]
        index = bisect_right(self._firsts, sequence) - 1
        block = self._outbox.fetch(self._offsets[index], self._sizes[index])
        return split_packets(block)[sequence - self._firsts[index] :]

    def _keep(self, data: bytes, count: int) -> None:
        self._tail += data
        self.count += count
        if len(self._tail) >= _BLOCK_BYTES:
            self._offsets.append(self._outbox.store(bytes(self._tail)))
            self._firsts.append(self._tail_first)
            self._sizes.append(len(self._tail))
            self._tail.clear()
            self._tail_first = self.count + 1
