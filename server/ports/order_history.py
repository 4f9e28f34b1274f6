"""One order's entries in its account's log, with those of the orders that it replaced or was replaced by."""

from collections.abc import Iterable
from typing import Any, Final

from ...protocol.codes import FIX_PROTOCOLS
from ...protocol.orders.requests import id_in
from ...protocol.soup.framing import PACKET_HEADER
from .account_log import NOTE, OUT, Entry
from .base import Port
from .decoding import describe

_NOTE_START: Final = "order "
_SESSION_NOTE_START: Final = "message "
_NUMBER_BYTES: Final = 4  # of a UserRefNum
_FEW: Final = 16  # ids, past which it is quicker to decode every message than to search it for each


class Story:
    def __init__(self, port: Port, given: str) -> None:
        """`given` is a UserRefNum, a token or a ClOrdID."""
        self._protocol = port.protocol
        self._known: set[str] = set()
        self._by_number: dict[str, list[str]] = {}  # the ids in its FIX requests, by MsgSeqNum
        self._marks: list[bytes] = []
        self._found: dict[int, tuple[Entry, list[str]]] = {}
        entries = port.log.after(0, port.log.count)
        self._learn(given)
        self._follow(entries[::-1])
        if not self._found and port.protocol == "ouch":
            self._learn(_labelled(entries, given))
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
            self._marks += self._marks_of(name)

    def _marks_of(self, name: str) -> list[bytes]:
        """Bytes that any message of that order holds."""
        if self._protocol != "ouch":
            return [name.encode("latin-1", "replace")]
        number = name.rpartition("/")[2]
        fits = number.isascii() and number.isdigit() and len(number) < 11 and int(number) < 1 << 32
        return [int(number).to_bytes(_NUMBER_BYTES, "big")] if fits else []

    def _follow(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            number, _, direction, data, detail = entry
            if number in self._found:
                continue
            if direction == NOTE:
                names = self._names_in_note(str(detail))
            else:
                names = self._names_in(
                    data[PACKET_HEADER:] if direction == OUT else data, outbound=direction == OUT
                )
            if names:
                self._found[number] = (entry, names)
            for name in names:
                self._learn(name)

    def _names_in_note(self, note: str) -> list[str]:
        if note.startswith(_SESSION_NOTE_START):  # FIX's session layer knows a request only by its number
            return self._by_number.get(note.split()[1], [])
        name = note.removeprefix(_NOTE_START).partition(": ")[0]
        return [name] if note.startswith(_NOTE_START) and name in self._known else []

    def _names_in(self, message: bytes, *, outbound: bool) -> list[str]:
        """The ids in a message, the older first, if one of them is the story's."""
        if len(self._marks) <= _FEW and not any(mark in message for mark in self._marks):
            return []
        fields: dict[str, Any] = describe(self._protocol, message, outbound=outbound)
        if self._protocol in FIX_PROTOCOLS:
            names = [fields.get("orig_cl_ord_id", ""), fields.get("cl_ord_id", "")]
        else:
            older = id_in(fields, "previous_token" if outbound else "existing_token", "orig_user_ref_num")
            names = [older, id_in(fields, "token", "user_ref_num")]
        names = [name for name in names if name] if any(name in self._known for name in names) else []
        if names and not outbound and "msg_seq_num" in fields:
            self._by_number[fields["msg_seq_num"]] = names
        return names


def _labelled(entries: list[Entry], label: str) -> str:
    """OUCH 5.0 lets an order carry a ClOrdID too. It need not be unique, so the latest is meant."""
    for _, _, direction, data, _ in entries[::-1]:
        if direction == OUT and label.encode("latin-1", "replace") in data:
            reply: dict[str, Any] = describe("ouch", data[PACKET_HEADER:], outbound=True)
            if reply.get("cl_ord_id") == label:
                return id_in(reply, "token", "user_ref_num")
    return ""
