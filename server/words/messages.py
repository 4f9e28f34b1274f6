"""A message as a person reads it: one line in words, and its raw fields."""

from functools import cache
from typing import Final, NamedTuple

from ...protocol.fix import tags
from ...protocol.orders import events
from ...protocol.orders.dialect import Dialect
from ...protocol.orders.request import Message
from ...protocol.protocols import PROTOCOLS
from . import fix_messages, soup_messages
from .phrases import NO_WORDS, Phrase, as_it_stands

_TAGS: Final = {name: tag for tag, name in tags.NAMES.items()}


class Worded(NamedTuple):
    line: str  # as in "order 7: canceled 100: REASON; immediate or cancel (I)"
    order: str  # its id; empty if it is about no one order
    message: Message


@cache
def _dialect(protocol: str) -> Dialect:
    return PROTOCOLS[protocol].dialect()


def worded(protocol: str, data: bytes, *, outbound: bool, reason: str = "") -> Worded:
    """Any bytes of a client's give a line."""
    reader, dialect = PROTOCOLS[protocol].reader, _dialect(protocol)
    words = fix_messages if PROTOCOLS[protocol].is_fix else soup_messages
    if outbound:
        reply, message = reader.reply(data), reader.describe(data, outbound=True)
        is_of_the_original = reply.kind is events.Rejected or message.get("exec_type") == "4"
        order = (is_of_the_original and reply.previous) or reply.id
    else:
        request = reader.request(data)
        message, changes = request.message, request.kind in ("cancel", "modify")
        order = (changes and request.target) or request.id * (changes or request.kind in ("enter", "replace"))
    try:
        said = words.reply(dialect, reply, message) if outbound else words.request(dialect, request)
    except NO_WORDS:
        said = as_it_stands(message)
    if message["type"] == "Unreadable":
        said, reason = Phrase("unreadable"), reason or message["error"]
    elif reason and reason == message.get("text"):
        said = Phrase(said.what, tuple(remark for remark in said.remarks if reason not in remark))
    return Worded(f"order {order}: " * bool(order) + said.text(reason), order, message)


def raw_pairs(message: Message) -> list[str]:
    """Every field with its value as it was sent, and on FIX with its tag."""
    is_fix = "begin_string" in message
    pairs: list[str] = []
    for name, value in message.items():
        if isinstance(value, dict):
            pairs += raw_pairs(value)
        elif value is not None:
            tag = f"({_TAGS[name]})" if is_fix and name in _TAGS else ""
            pairs.append(f"{name}{tag}={value}")
    return pairs
