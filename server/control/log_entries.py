"""The entries of an account's log, as the control API shows them."""

import asyncio
from typing import Final

from ...engine.model.attributes import Attributes
from ...engine.model.times import time_of_day
from ...protocol.notes import Note
from ...protocol.soup.framing import PACKET_HEADER
from ..ports.account_log import OUT, Entry
from ..words.messages import raw_pairs, worded
from .views import Json, terms_view

_TURN: Final = 100  # entries, after which trading gets a turn


def entry_view(protocol: str, entry: Entry) -> Json:
    number, time_ns, direction, data, detail = entry
    note = detail if isinstance(detail, Note) else None
    reason = "" if isinstance(detail, Attributes) else str(detail)
    data = data[PACKET_HEADER:] if direction == OUT else data
    said = worded(protocol, data, outbound=direction == OUT, reason=reason) if data else None
    return {
        "number": number,
        "time": time_of_day(time_ns),
        "direction": direction,
        "message": said and said.message,
        "hex": data.hex(),
        "reason": reason or None,
        "kind": note and note.kind,
        "order": (said.order if said else note and note.order) or None,
        "sequence": (note and note.sequence) or None,
        "line": said.line if said else reason,
        "raw": raw_pairs(said.message) if said else [],
        **({"terms": terms_view(detail)} if isinstance(detail, Attributes) else {}),
    }


async def entry_views(protocol: str, entries: list[Entry]) -> list[Json]:
    views: list[Json] = []
    for start in range(0, len(entries), _TURN):
        if start:
            await asyncio.sleep(0)
        views += [entry_view(protocol, entry) for entry in entries[start : start + _TURN]]
    return views
