"""Numbered streams of outbound messages, kept so that any part can be sent again.

A message is held as a SoupBinTCP Sequenced Data packet, since that is how most of them leave.
"""

import os
import tempfile
from abc import abstractmethod
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import mypyc_attr

from ..protocol.soup.framing import messages_in, packet_end, split_packets

BLOCK_BYTES: Final = 32 * 1024  # a stream holds at most this in memory between batches
_KEPT_BYTES: Final = 1024
FEED: Final = "_FEED"  # any other stream has its account's name

Output = tuple[str, int, bytes]  # a stream's name, a number of packets, and those packets


@mypyc_attr(allow_interpreted_subclasses=True)
class Reader:
    @abstractmethod
    def deliver(self, first: int, count: int, data: bytes) -> None:
        """New packets, numbered from `first`."""


class Outbox:
    """The streams of one day: which have unsent messages, and the file that holds their history."""

    def __init__(self, folder: str | None = None) -> None:
        self.streams: dict[str, Stream] = {}
        self.waiting: list[Stream] = []
        self._file = tempfile.TemporaryFile(prefix="afterbell-", buffering=0, dir=folder)  # noqa: SIM115
        self._size = 0
        self._holders: set[object] = {self}

    def stream(self, name: str) -> "Stream":
        stream = self.streams.get(name)
        if stream is None:
            stream = self.streams[name] = Stream(self, name)
        return stream

    def collect(self) -> list[Output]:
        """Take all that is unsent. It leaves only if it is passed to `publish`."""
        outputs: list[Output] = []
        for stream in self.waiting:
            outputs.append(stream.take_unsent())  # noqa: PERF401 - on Python 3.11 a comprehension is a call
        self.waiting.clear()
        return outputs

    def publish(self, outputs: list[Output]) -> None:
        """Raises `OSError` if the history cannot be written; what it holds stays readable."""
        for name, count, data in outputs:
            self.stream(name).publish(count, data)
        for name, _, _ in outputs:
            self.streams[name].store()

    def store(self, block: bytes) -> int:
        offset = self._size
        written = 0
        while written < len(block):
            written += os.pwrite(self._file.fileno(), block[written:], offset + written)
        self._size += written
        return offset

    def fetch(self, offset: int, size: int) -> bytes:
        return os.pread(self._file.fileno(), size, offset)

    def hold(self, holder: object) -> None:
        """Keeps the history past `close`, for a client that is still reading when its day is long over."""
        self._holders.add(holder)

    def release(self, holder: object) -> None:
        self._holders.discard(holder)
        if not self._holders:
            self._file.close()

    def close(self) -> None:
        self.release(self)


class Stream:
    """Messages are appended as they happen, and published together when the batch ends."""

    def __init__(self, outbox: Outbox, name: str) -> None:
        self.name = name
        self.count = 0  # published so far; the first is number 1
        self.readers: list[Reader] = []  # replaced, never changed in place, as a reader may leave at any time
        self._unsent = BytesWriter()
        self._unsent_count = 0
        self.outbox = outbox
        self._tail: list[bytes] = []
        self._tail_size = 0
        self._tail_first = 1
        self._firsts = array("q")  # these three describe the stored blocks
        self._offsets = array("q")
        self._sizes = array("q")

    def join(self, reader: Reader) -> None:
        self.readers = [*self.readers, reader]

    def leave(self, reader: Reader) -> None:
        self.readers = [other for other in self.readers if other is not reader]

    def append(self, packet: bytes) -> None:
        if self._unsent_count == 0:
            self.outbox.waiting.append(self)
        self._unsent_count += 1
        self._unsent.write(packet)

    def unsent(self) -> list[bytes]:
        return split_packets(self._unsent.getvalue())

    def take_unsent(self) -> Output:
        output = (self.name, self._unsent_count, self._unsent.getvalue())
        self._unsent_count = 0
        if len(self._unsent) > _KEPT_BYTES:  # a writer never gives its room back
            self._unsent = BytesWriter()
        else:
            self._unsent.truncate(0)
        return output

    def publish(self, count: int, data: bytes) -> None:
        first = self.count + 1
        self.count += count
        self._tail.append(data)
        self._tail_size += len(data)
        for reader in self.readers:
            reader.deliver(first, count, data)

    def store(self) -> None:
        """Move the tail to the history file, once it fills a block."""
        if self._tail_size < BLOCK_BYTES:
            return
        data = b"".join(self._tail)
        offset = self.outbox.store(data)
        start, first = 0, self._tail_first
        while start < len(data):
            self._firsts.append(first)
            end = start if len(data) - start >= 2 * BLOCK_BYTES else len(data)  # the last takes the rest
            while end < start + BLOCK_BYTES and end < len(data):
                end = packet_end(data, end)
                first += 1
            self._offsets.append(offset + start)
            self._sizes.append(end - start)
            start = end
        self._tail.clear()
        self._tail_size, self._tail_first = 0, self.count + 1

    def read(self, sequence: int) -> list[bytes]:
        """Published packets from number `sequence` on, up to the end of the block that holds it."""
        first, packets = self._block(sequence)
        return packets[sequence - first :]

    def backward(self) -> Iterator[bytes]:
        sequence = self.count
        while sequence:
            first, packets = self._block(sequence)
            yield from reversed(packets)
            sequence = first - 1

    def _block(self, sequence: int) -> tuple[int, list[bytes]]:
        if sequence >= self._tail_first:
            return self._tail_first, split_packets(b"".join(self._tail))
        index = bisect_right(self._firsts, sequence) - 1
        return self._firsts[index], split_packets(self.outbox.fetch(self._offsets[index], self._sizes[index]))


def sent_to(stream: str, outputs: list[Output]) -> list[bytes]:
    return [message for name, _, data in outputs if name == stream for message in messages_in(data)]
