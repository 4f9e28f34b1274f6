"""Writing to a client: following a stream at the client's own pace."""

import asyncio
from abc import abstractmethod
from typing import Any, Final

from ..streams import BLOCK_BYTES, Outbox, Reader, Stream
from .faults import Faults, SlowLine

_LARGEST_WRITE: Final = 256 * 1024
_LARGEST_TURN: Final = 4 * _LARGEST_WRITE
_STALL: Final = 1.0  # seconds without reading a byte, after which a client counts as having stopped


class CoarseClock:
    """The event loop's time as of the last look, which spares each message a look of its own."""

    def __init__(self) -> None:
        self.loop = asyncio.get_running_loop()
        self.time = self.loop.time()

    def refresh(self) -> float:
        self.time = self.loop.time()
        return self.time


class Sender(Reader):
    """What a slow client has yet to get stays in the stream's history, not here."""

    def __init__(self, clock: CoarseClock) -> None:
        self.clock = clock
        self.transport: Any = None
        self.faults: Faults | None = None
        self.wrote_at = clock.refresh()
        self.cursor = 0  # the next number to send
        self.lag = 0  # bytes published since the socket became full
        self.all_written = False
        self._stream: Stream | None = None
        self._outbox: Outbox | None = None
        self._slow: SlowLine | None = None
        self._full_since = 0.0  # while the socket takes no more
        self._history = 0  # how much of the stream there was when it logged in
        self._owed_to = 1 << 60  # the last number to send, once it has left the stream
        self._pumping = False
        self._new_bytes = 0  # published since the last turn of `_pump`, and left to it
        self._last_bytes: bytes | None = None  # once set, the socket is closed after them

    @abstractmethod
    def cut(self, last: bytes = b"") -> None:
        """End the connection with `last`, as an operator asked."""

    @abstractmethod
    def close_socket(self) -> None:
        """All that the client is owed has been written."""

    def on_wire(self, packets: bytes) -> bytes:
        """A stream's packets, as this client gets them."""
        return packets

    def backlog(self) -> bytes:
        """The next part of what must leave before the stream goes on."""
        return b""

    def pause_writing(self) -> None:
        self._full_since, self.lag = self.clock.time, 0

    def resume_writing(self) -> None:
        self._full_since = 0.0
        self.pump_soon()

    def follow(self, stream: Stream, sequence: int) -> None:
        self._stream, self.cursor, self._history = stream, sequence, stream.count
        self._outbox = stream.outbox
        self._outbox.hold(self)
        stream.join(self)
        self._pump()

    def leave_stream(self) -> None:
        """It hears of nothing new, and can still be sent what it is owed."""
        if self._stream is not None:
            self._stream.leave(self)
            self._owed_to = min(self._owed_to, self._stream.count)

    def drop_stream(self) -> None:
        self.leave_stream()
        self._stream = None

    def release_history(self) -> None:
        if self._outbox is not None:
            self._outbox.release(self)

    def close_after(self, last: bytes) -> None:
        """Close once all that is owed has left, and then `last`."""
        self._last_bytes = last
        self._pump()

    def deliver(self, first: int, count: int, data: bytes) -> None:
        up_to_date = first == self.cursor and not self._pumping
        if self._full_since:
            self.lag += len(data)
        elif up_to_date and self.faults is None and len(data) <= _LARGEST_WRITE:
            self.cursor += count
            self.write(self.on_wire(data))
        else:
            self._new_bytes = min(self._new_bytes + len(data), _LARGEST_TURN)
            self.pump_soon()

    def write(self, data: bytes) -> None:
        self.wrote_at = self.clock.time
        faults = self.faults
        if faults is not None and self._slow is None and (faults.delay or faults.fragment):
            self._slow = SlowLine(faults, self._write_now, self.pump_soon)
        if self._slow is None:
            self._write_now(data)
        elif data:
            self._slow.send(data)

    def _write_now(self, data: bytes) -> None:
        if not self.all_written and not self.transport.is_closing():
            self.transport.write(data)

    def is_sending(self) -> bool:
        """Whether something is on its way that needs nothing from the client. A replay does not count."""
        if self.cursor <= self._history or self.has_stalled():
            return False
        return self._pumping or self.transport.get_write_buffer_size() > 0

    def is_writing(self) -> bool:
        """Whether anything has yet to reach the socket, even what a fault holds back."""
        if self._slow is not None and self._slow.waiting:
            return True
        return self._pumping or (self._stream is not None and self.cursor <= self._stream.count)

    def has_stalled(self) -> bool:
        return self._full_since != 0 and self.clock.time - self._full_since >= _STALL

    def may_beat(self) -> bool:
        """Whether a heartbeat may be sent."""
        return not self._full_since and (self.faults is None or not self.faults.withhold_heartbeats)

    def pump_soon(self) -> None:
        if not self._pumping:
            self._pumping = True
            self.clock.loop.call_soon(self._pump)

    def _pump(self) -> None:
        """A block more than has come since: a long replay stalls no one, and a busy client catches up."""
        blocks = 1 + self._new_bytes // BLOCK_BYTES
        self._pumping, self._new_bytes = False, 0
        while blocks and not self.must_wait():
            self._pump_block()
            blocks -= 1

    def _pump_block(self) -> None:
        stream, backlog = self._stream, self.backlog()
        if backlog:
            self.write(backlog)
            self.pump_soon()
        elif stream is not None and self.cursor <= min(stream.count, self._owed_to):
            self._write_block(stream.read(self.cursor)[: self._owed_to + 1 - self.cursor])
        elif self._last_bytes is not None:
            self._write_now(self._last_bytes)
            self.all_written = True
            self.close_socket()

    def must_wait(self) -> bool:
        if self._full_since:  # until `resume_writing`
            return True
        if self._slow is not None and self._slow.waiting:  # until the slow line has emptied
            return True
        return self.all_written or bool(self.transport.is_closing())

    def _write_block(self, packets: list[bytes]) -> None:
        self.cursor += len(packets)
        if self.faults is not None and self.faults.cut_after is not None:
            self._write_until_cut(self.faults, packets)
        else:
            self.write(self.on_wire(b"".join(packets)))
            self.pump_soon()

    def _write_until_cut(self, faults: Faults, packets: list[bytes]) -> None:
        left = faults.cut_after or 0
        self.write(self.on_wire(b"".join(packets[:left])))
        if len(packets) < left + faults.mid_packet:
            faults.cut_after = left - len(packets)
            self.pump_soon()
            return
        faults.cut_after = None
        self.cursor -= len(packets) - left
        part = self.on_wire(packets[left]) if faults.mid_packet else b""
        self.cut(part[: len(part) // 2])
