"""One order's entries in its account's log, with those of the orders that it replaced or was replaced by."""

from collections.abc import Iterable
from typing import Final

from ...protocol.notes import Kind, Note
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup.framing import PACKET_HEADER
from .account_log import NOTE, OUT, Entry
from .base import Port

_BY_NUMBER: Final = (Kind.DUPLICATE, Kind.SESSION_REJECT)  # FIX's session layer knows a request only so
_FEW: Final = 16  # ids, past which it is quicker to decode every message than to search it for each


class OrderHistory:
    def __init__(self, port: Port, given: str) -> None:
        """`given` is a UserRefNum, a token or a ClOrdID."""
        protocol = PROTOCOLS.get(port.protocol)  # the venue's own accounts have only notes
        self._reader = None if protocol is None else protocol.reader
        self._known: set[str] = set()
        self._by_number: dict[int, list[str]] = {}  # the ids in its FIX requests, by MsgSeqNum
        self._traces: list[bytes] = []
        self._found: dict[int, tuple[Entry, list[str]]] = {}
        entries = port.log.after(0, port.log.count)
        self._learn(given)
        self._follow(entries[::-1])
        if given and not self._found:
            self._learn(self._labelled(entries, given))
            self._follow(entries[::-1])
        self._follow(entries)
        found = [self._found[number] for number in sorted(self._found)]
        self.entries = [entry for entry, _ in found]
        self.ids = list(dict.fromkeys([name for _, names in found for name in names])) or [given]
        waiting = [request.message for request in port.in_flight.requests]
        self.is_in_flight = any(self._names_in(message, outbound=False) for message in waiting)

    def _learn(self, name: str) -> None:
        if name and name not in self._known:
            self._known.add(name)
            trace = None if self._reader is None else self._reader.trace_of(name)
            self._traces += [] if trace is None else [trace]

    def _follow(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            number, _, direction, data, detail = entry
            if number in self._found:
                continue
            if direction == NOTE and isinstance(detail, Note):
                names = self._names_in_note(detail)
            else:
                names = self._names_in(
                    data[PACKET_HEADER:] if direction == OUT else data, outbound=direction == OUT
                )
            if names:
                self._found[number] = (entry, names)
            for name in names:
                self._learn(name)

    def _names_in_note(self, note: Note) -> list[str]:
        if note.kind in _BY_NUMBER:
            return self._by_number.get(note.sequence, [])
        return [note.order] if note.order in self._known else []

    def _names_in(self, message: bytes, *, outbound: bool) -> list[str]:
        """The ids in a message, the older first, if one of them is the order's."""
        is_absent = len(self._traces) <= _FEW and not any(trace in message for trace in self._traces)
        if is_absent or self._reader is None:
            return []
        request = None if outbound else self._reader.request(message)
        names = self._reader.reply(message).ids() if request is None else request.ids()
        if self._known.isdisjoint(names):
            return []
        if request is not None and request.number:
            self._by_number[request.number] = names
        return names

    def _labelled(self, entries: list[Entry], label: str) -> str:
        """OUCH 5.0 lets an order carry a ClOrdID too. It need not be unique, so the latest is meant."""
        for _, _, direction, data, _ in entries[::-1]:
            if self._reader is not None and direction == OUT and label.encode("latin-1", "replace") in data:
                reply = self._reader.reply(data[PACKET_HEADER:])
                if reply.label == label:
                    return reply.id
        return ""
