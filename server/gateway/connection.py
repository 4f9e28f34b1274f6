"""One client's socket, whatever it speaks: fair reading, and following a stream at the client's own pace."""

import asyncio
from abc import abstractmethod
from typing import TYPE_CHECKING, Any, Final

from ...engine.model.times import SECOND
from ...protocol.errors import ProtocolError
from ..logs import log
from ..ports.base import Port
from ..streams import Reader, Stream, split_packets
from ..venue import commands
from .faults import Faults, SlowLine

if TYPE_CHECKING:
    from .gateway import Gateway

BATCH: Final = 512  # messages from one client before the others get a turn
_LARGEST_WRITE: Final = 256 * 1024
_STALL: Final = 1.0  # seconds without reading a byte, after which a client counts as having stopped
_LINGER: Final = 2.0  # seconds without reading, after which a closed connection loses what is left


class Connection(Reader):
    """An asyncio protocol. What a slow client has yet to get stays in the stream's history, not here."""

    def __init__(self, gateway: "Gateway", protocol: str) -> None:
        self.protocol = protocol
        self.peer = ""
        self.host = ""
        self.account = ""
        self.port: Port | None = None
        self.faults: Faults | None = None
        self.received = 0  # messages on this connection
        self.heartbeats = 0
        self.asked_for = 0  # the sequence number in its login
        self.closed = False
        self.gateway = gateway
        self.venue = gateway.venue
        self.limits = gateway.venue.day.config.limits
        self.heard_at = self.wrote_at = self.opened_at = gateway.now()
        self.cursor = 0  # the next number to send
        self._stream: Stream | None = None
        self._transport: Any = None
        self._loop = asyncio.get_running_loop()
        self._slow: SlowLine | None = None
        self._full_since = 0.0  # while the socket takes no more
        self._lag = 0  # bytes published since then
        self._unsent = 0  # in the socket's buffer, when we last looked
        self._history = 0  # how much of the stream there was when it logged in
        self._reading = True
        self._pumping = False
        self._farewell: bytes | None = (
            None  # once set, it is sent and the socket closed when all else has left
        )

    @abstractmethod
    def feed(self, data: bytes) -> None: ...

    @abstractmethod
    def work(self) -> bool:
        """Handle one batch of what was fed; True if there may be more. Raises `ProtocolError`."""

    @abstractmethod
    def keep_alive(self, now: float) -> None: ...

    @abstractmethod
    def end_session(self) -> None: ...

    def on_wire(self, packets: bytes) -> bytes:
        """A stream's packets, as this client gets them."""
        return packets

    def backlog(self) -> bytes:
        """The next part of what must leave before the stream goes on."""
        return b""

    # asyncio's calls.

    def connection_made(self, transport: Any) -> None:
        self._transport = transport
        address = transport.get_extra_info("peername") or ("", 0)
        self.host, self.peer = address[0], f"{address[0]}:{address[1]}"
        self.gateway.admit(self)

    def data_received(self, data: bytes) -> None:
        self.heard_at = self.gateway.time
        if not self.closed:
            self._work(data)

    def eof_received(self) -> bool:
        self.finish("the client closed the connection")
        return True

    def connection_lost(self, error: Exception | None) -> None:
        self._detach(
            "the client closed the connection" if error is None else f"the connection broke: {error}"
        )
        self._stop_following()
        self.gateway.connections.pop(self, None)

    def pause_writing(self) -> None:
        self._full_since, self._lag = self.gateway.time, 0

    def resume_writing(self) -> None:
        self._full_since = 0.0
        self.pump_soon()

    # Reading.

    def _work(self, data: bytes = b"") -> None:
        try:
            if data:
                self.feed(data)
            more = not self.closed and self.work()
        except ProtocolError as error:
            self.refuse(str(error))
            return
        except Exception:  # noqa: BLE001 - a fault of ours ends one connection, not the venue
            log.exception(
                "an error in afterbell has closed a connection; please report it", account=self.account
            )
            self.finish("the venue failed on its message")
            return
        if self.closed:
            return
        if more:
            self.heard_at = self.gateway.time
            self._loop.call_soon(self._work)
        if more == self._reading:
            self._reading = not more
            if more:
                self._transport.pause_reading()
            else:
                self._transport.resume_reading()

    def attach(self, account: str) -> Port:
        """Raises `ConflictError` if the account is in use, or keeps another protocol today."""
        self.venue.keep_session(commands.SessionEvent(account, "connected", self.protocol))
        if self.venue.failure:
            raise ProtocolError(self.venue.failure)
        self.account = account
        self.faults = self.gateway.faults.get(account)
        self.gateway.trading[account] = self
        port = self.port = self.venue.day.ports[account]
        port.log.note(f"logged in from {self.peer}, at sequence number {self.asked_for}")
        log.info("logged in", account=account, protocol=self.protocol, peer=self.peer)
        return port

    # Writing.

    def follow(self, stream: Stream, sequence: int) -> None:
        self._stream, self.cursor, self._history = stream, sequence, stream.count
        stream.join(self)
        self._pump()

    def deliver(self, first: int, count: int, data: bytes) -> None:
        if self._full_since:
            self._lag += len(data)
        elif (
            first == self.cursor and not self._pumping and self.faults is None and len(data) <= _LARGEST_WRITE
        ):
            self.cursor += count
            self.write(self.on_wire(data))
        else:
            self.pump_soon()

    def write(self, data: bytes) -> None:
        self.wrote_at = self.gateway.time
        faults = self.faults
        if faults is not None and self._slow is None and (faults.delay or faults.fragment):
            self._slow = SlowLine(faults, self._write_now, self.pump_soon)
        if self._slow is None:
            self._write_now(data)
        elif data:
            self._slow.send(data)

    def _write_now(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)

    def is_sending(self) -> bool:
        """Whether something is on its way that needs nothing from the client. A replay does not count."""
        if self.cursor <= self._history or self.protocol == "glimpse":
            return False
        return (self._pumping or self._transport.get_write_buffer_size() > 0) and not self.has_stalled()

    def has_stalled(self) -> bool:
        return self._full_since != 0 and self.gateway.time - self._full_since >= _STALL

    def pump_soon(self) -> None:
        if not self._pumping:
            self._pumping = True
            self._loop.call_soon(self._pump)

    def _pump(self) -> None:
        """One block of history at a time, so that a long replay stalls no one."""
        self._pumping = False
        stream = self._stream
        if (
            self._full_since
            or self._transport.is_closing()
            or (self._slow is not None and self._slow.waiting)
        ):
            return
        data = self.backlog()
        if not data and stream is not None and self.cursor <= stream.count:
            packets = stream.read(self.cursor)
            self.cursor += len(packets)
            data = b"".join(packets)
            if self.faults is not None and self.faults.cut_after is not None:
                self._write_until_cut(self.faults, data)
                return
            data = self.on_wire(data)
        elif not data:
            if self._farewell is not None:
                self._write_now(self._farewell)
                self._transport.close()
            return
        self.write(data)
        self.pump_soon()

    def _write_until_cut(self, faults: Faults, data: bytes) -> None:
        packets, left = split_packets(data), faults.cut_after or 0
        self.write(self.on_wire(b"".join(packets[:left])))
        if len(packets) < left + faults.mid_packet:
            faults.cut_after = left - len(packets)
            self.pump_soon()
            return
        faults.cut_after = None
        part = self.on_wire(packets[left]) if faults.mid_packet else b""
        self.cut(part[: len(part) // 2])

    # Ending.

    def tick(self, now: float) -> None:
        if self.closed:
            unsent = self._transport.get_write_buffer_size()
            if unsent != self._unsent and not self.gateway.stopping:  # it is still reading
                self._unsent, self.wrote_at = unsent, now
            if now - self.wrote_at >= _LINGER:
                self._transport.abort()
        elif not self.account and now - self.opened_at >= self.limits.login_timeout / SECOND:
            self.refuse("it did not log in in time (limits.login_timeout)")
        elif self.has_stalled() and self._lag > self.limits.unsent_bytes:
            self.refuse(f"it has stopped reading, and is {self._lag:,} bytes behind (limits.unsent_bytes)")
            self._transport.abort()
        elif self.account:
            self.keep_alive(now)

    def is_quiet(self) -> bool:
        """Whether a heartbeat may be sent."""
        return not self._full_since and (self.faults is None or not self.faults.withhold_heartbeats)

    def refuse(self, why: str, farewell: bytes = b"") -> None:
        details = {"protocol": self.protocol, "peer": self.peer, "account": self.account, "reason": why}
        self.venue.warnings.warn("connection closed", **details)
        self.finish(why, farewell)

    def cut(self, last: bytes = b"") -> None:
        self._stop_following()
        self.finish("an operator cut the connection", last)

    def finish(self, why: str, farewell: bytes = b"") -> None:
        """Close, after what the client is owed so far."""
        if not self.closed:
            self._farewell, self.wrote_at = farewell, self.gateway.now()
            self._detach(why)
            self._pump()

    def _stop_following(self) -> None:
        if self._stream is not None:
            self._stream.leave(self)
        self._stream = None

    def _detach(self, why: str) -> None:
        if self.closed:
            return
        self.closed = True
        if self._stream is not None:
            self._stream.leave(self)
        if self.port is not None:
            del self.gateway.trading[self.account]
            log.info("disconnected", account=self.account, reason=why)
            self.venue.keep_session(commands.SessionEvent(self.account, "disconnected", why))
