"""Packers for the busiest messages, derived from their layouts.

They take and give raw values, so that no message object is made. A run of neighbouring fields can be
one value: `(first, last, "s")` as its bytes, or `(first, last, "Q")` as one 8-byte number.
"""

import struct
from typing import Any

from .layout import Message, layout_of
from .soup.framing import sequenced

Run = tuple[str, str, str]


def _formats(message: type[Message], runs: tuple[Run, ...]) -> list[str]:
    """Of the fields after the type."""
    formats = dict(layout_of(message).formats)
    del formats["type"]
    for first, last, code in runs:
        names = list(formats)
        joined = names[names.index(first) : names.index(last) + 1]
        size = struct.calcsize(">" + "".join([formats[name] for name in joined]))
        for name in joined[1:]:
            del formats[name]
        formats[first] = f"{size}s" if code == "s" else code
        assert struct.calcsize(">" + formats[first]) == size
    return list(formats.values())


def reader(message: type[Message], *runs: Run) -> Any:
    """A function from a message to the values after its type, up to its tail."""
    return struct.Struct(">x" + "".join(_formats(message, runs))).unpack_from


def writer(message: type[Message], *runs: Run) -> Any:
    """A function from `head(message)` and the values after the type to a Sequenced Data packet."""
    return struct.Struct(">4s" + "".join(_formats(message, runs))).pack


def head(message: type[Message], tail: int = 0) -> bytes:
    """The packet's length and type, and the message's type."""
    return sequenced(message.TYPE.ljust(layout_of(message).size + tail))[:4]
