"""The ITCH messages in a file of either kind, as a stream."""

from collections.abc import Iterator
from typing import Final

from .. import datagrams, mold
from ..errors import ProtocolError, printable
from . import binary_file
from .arbiter import Arbiter, deliver
from .cursor import Cursor
from .frames import Frame, frames, is_capture
from .sieve import Batch, Sieve

_FRAMES_IN_BATCH: Final = 2_000
_MOST_SESSIONS: Final = 64


class Reader:
    def __init__(self, chunks: Iterator[bytes], port: int = 0) -> None:
        """With a `port`, only the UDP packets to it are read."""
        self.sieve = Sieve()
        self.epoch_seconds = 0  # when the first MoldUDP64 packet was captured
        self._cursor = Cursor(chunks)
        self._port = port
        self._sessions: dict[str, Arbiter] = {}

    def batches(self) -> Iterator[Batch]:
        """Raises `ProtocolError`, once all that comes before the damage has been given."""
        if self._cursor.has(4) and is_capture(self._cursor.peek(4)):
            return self._captured()
        if self._port:
            raise ProtocolError("it is no capture, so it has no ports")
        return binary_file.batches(self._cursor, self.sieve)

    def left_out(self) -> list[str]:
        return [f"left out {count:,} {what}" for what, count in self.sieve.left_out.items()]

    def _captured(self) -> Iterator[Batch]:
        batch, count, damage = Batch(), 0, ""
        try:
            for frame in frames(self._cursor):
                why_not = frame.unwrap() or self._read(frame, batch)
                if why_not:
                    self.sieve.left_out[why_not] += 1
                count += 1
                if count % _FRAMES_IN_BATCH == 0:
                    yield batch
                    batch = Batch()
        except ProtocolError as error:
            damage = str(error)
        for arbiter in self._sessions.values():
            arbiter.finish(batch)
        yield batch
        if damage:
            raise ProtocolError(damage)

    def _read(self, frame: Frame, batch: Batch) -> str:
        """Empty if it is downstream MoldUDP64; else the kind of packet that it is."""
        if self._port and frame.port != self._port:
            return "UDP packets to other ports"
        try:
            header, messages = datagrams.unpack(frame.payload)
        except ProtocolError:
            is_request = len(frame.payload) == mold.HEADER.size
            return "MoldUDP64 re-requests" if is_request else "UDP packets that are not MoldUDP64"
        if messages and not self.epoch_seconds:
            self.epoch_seconds = frame.epoch_seconds
        if header.sequence_number == 0:  # whoever published the capture has blanked its headers
            for message in messages:
                deliver(self.sieve, batch, message, self.sieve.count + 1, frame.offset)
            return ""
        arbiter = self._sessions.get(header.session)
        if messages:
            arbiter = arbiter or self._begin(header.session, frame.port, batch)
            arbiter.take(batch, header.sequence_number, messages, frame.offset)
        elif arbiter is not None:  # a heartbeat, or the end of the session
            arbiter.last_sent = max(arbiter.last_sent, header.sequence_number - 1)
        return ""

    def _begin(self, session: str, port: int, batch: Batch) -> Arbiter:
        if self._sessions:
            name = printable(session.encode("latin-1"))
            batch.remarks.append(
                f"another MoldUDP64 session, {name} to port {port}, is read along with the first"
            )
        if len(self._sessions) == _MOST_SESSIONS:
            self._sessions.pop(next(iter(self._sessions))).finish(batch)
        arbiter = self._sessions[session] = Arbiter(session, self.sieve)
        return arbiter
