"""The feed over MoldUDP64: destinations, subscribers, heartbeats and re-requests."""

import asyncio
import random
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from ...protocol import datagrams, mold
from ...protocol.errors import UserError
from ..errors import ConflictError
from ..logs import log
from ..running_venue import RunningVenue
from ..streams import Reader

_END_REPEATS: Final = 5
LEASE_SECONDS: Final = 30  # a subscriber that does not renew is forgotten
_MAX_SOURCES: Final = 4096  # of re-requests in one second
_MOST_IN_PACKET: Final = 100

Address = tuple[str, int]


class PacketFaults:
    """The share of live packets to drop, to send twice, and to hold back behind the next one."""

    def __init__(self, seed: int, drop: float, duplicate: float, reorder: float) -> None:
        self._random = random.Random(seed)
        self._drop, self._duplicate, self._reorder = drop, duplicate, reorder
        self.held: list[bytes] = []

    def apply(self, packets: list[bytes]) -> list[bytes]:
        leaving: list[bytes] = []
        for packet in packets:
            if self._random.random() < self._drop:
                continue
            copies = [packet] * (2 if self._random.random() < self._duplicate else 1)
            if not self.held and self._random.random() < self._reorder:
                self.held = copies
            else:
                leaving += copies + self.held
                self.held = []
        return leaving


class MoldPublisher(Reader):
    def __init__(self, venue: RunningVenue, requests: socket.socket) -> None:
        self.faults: PacketFaults | None = None
        self._venue = venue
        self._requests = requests
        self._leases: dict[Address, float] = {}
        self._targets: list[Address] = []
        self._asked: dict[str, int] = {}  # this second, by source
        self._session = b""
        self._sent = False  # since the last beat
        self._endings: deque[tuple[bytes, list[Address]]] = deque(maxlen=_END_REPEATS)  # one for each second
        self._socket = _sender(venue.day.config.feed.interface, venue.day.config.feed.ttl)
        self._sendto: Callable[[bytes, Address], int] = self._socket.sendto
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(requests, self._answer)
        self._timer = self._loop.call_later(0.5, self._beat, 1)
        venue.day_ending.append(self._end_session)
        venue.day_starting.append(self._start_session)
        self._start_session()

    def stop(self) -> None:
        self._timer.cancel()
        self._loop.remove_reader(self._requests)
        self._socket.close()

    def subscribe(self, host: str, port: int) -> None:
        limit = self._venue.day.config.limits.feed_subscribers
        if (host, port) not in self._leases and len(self._leases) >= limit:
            raise ConflictError(f"the feed has its {limit} subscribers (limits.feed_subscribers)")
        self._leases[host, port] = time.monotonic() + LEASE_SECONDS
        self._retarget()

    def unsubscribe(self, host: str, port: int) -> None:
        self._leases.pop((host, port), None)
        self._retarget()

    def deliver(self, first: int, count: int, data: bytes) -> None:
        packets = datagrams.repack(self._session, first, data)
        self._send(packets if self.faults is None else self.faults.apply(packets), self._targets)
        self._sent = True

    def _retarget(self) -> None:
        day = self._venue.day
        self._targets = list(dict.fromkeys([*day.config.feed.destinations, *self._leases]))
        day.feed.stream.leave(self)
        if self._targets:
            day.feed.stream.join(self)

    def _send(self, packets: list[bytes], targets: list[Address]) -> None:
        for packet in packets:
            for target in targets:
                try:
                    self._sendto(packet, target)
                except BlockingIOError:
                    pass  # as on a real network; consumers ask again
                except OSError as error:
                    where = f"{target[0]}:{target[1]}"
                    self._venue.warnings.warn("cannot send the feed", to=where, reason=error.strerror)

    def _header(self, count: int) -> bytes:
        day = self._venue.day
        return mold.Header(day.session, day.feed.stream.count + 1, count).encode()

    def _beat(self, halves: int) -> None:
        """Twice a second. `halves` counts the calls."""
        second = halves % 2 == 1
        self._timer = self._loop.call_later(0.5, self._beat, halves + 1)
        if second:
            self._asked.clear()
        now = time.monotonic()
        if any(until < now for until in self._leases.values()):
            self._leases = {address: until for address, until in self._leases.items() if until >= now}
            self._retarget()
        if not self._sent and second:
            self._send([self._header(0)], self._targets)
        if self._endings and second:  # after the heartbeat, so that a listener meets the new session first
            ending, targets = self._endings.popleft()
            self._send([ending], targets)
        self._sent = False

    def _start_session(self) -> None:
        day = self._venue.day
        self.faults, self._session = None, datagrams.session_field(day.session)
        self._retarget()
        sent = 0 if self._targets and not day.resumed else day.feed.stream.count
        while sent < day.feed.stream.count:
            packets = day.feed.stream.read(sent + 1)
            self.deliver(sent + 1, len(packets), b"".join(packets))
            sent += len(packets)

    def _end_session(self) -> None:
        """It takes the place of that session's heartbeats for a while, for those who were listening."""
        ending = self._header(mold.END_OF_SESSION)
        self._send([ending], self._targets)
        self._endings.extend([(ending, self._targets)] * _END_REPEATS)

    def _answer(self) -> None:
        try:
            request, source = self._requests.recvfrom(64)
        except OSError:
            return
        day = self._venue.day
        asked = self._asked.get(source[0], 0) + 1
        if asked > day.config.limits.rerequest_rate or (asked == 1 and len(self._asked) >= _MAX_SOURCES):
            self._venue.warnings.warn("re-request dropped (limits.rerequest_rate)", source=source[0])
            return
        self._asked[source[0]] = asked
        header = mold.HEADER.decode(request) if len(request) == mold.HEADER.size else mold.Header("", 0, 0)
        stream = self._venue.feed_of(header.session)
        first = header.sequence_number
        if stream is None or not header.message_count or not 1 <= first <= stream.count:
            why = "it is malformed, for another session, or for messages not yet sent"
            self._venue.warnings.warn("re-request ignored", source=source[0], reason=why)
            return
        wanted = min(header.message_count, _MOST_IN_PACKET, stream.count + 1 - first)
        messages = stream.read(first)[:wanted]
        if len(messages) < wanted:
            messages += stream.read(first + len(messages))[: wanted - len(messages)]
        packets = datagrams.repack(datagrams.session_field(header.session), first, b"".join(messages))
        with suppress(OSError):
            self._requests.sendto(packets[0], source)

    def set_faults(self, drop: float, duplicate: float, reorder: float) -> None:
        seed = self._venue.day.config.day.seed
        self.faults = PacketFaults(seed, drop, duplicate, reorder) if drop or duplicate or reorder else None
        log.info("fault", feed=True, drop=drop, duplicate=duplicate, reorder=reorder, seed=seed)


def _sender(interface: str, ttl: int) -> socket.socket:
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setblocking(False)  # noqa: FBT003 - it takes no keyword
    try:
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
    except OSError:
        sender.close()
        raise UserError(f"feed.interface is {interface}, and this machine has no such address") from None
    return sender
