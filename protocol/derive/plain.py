"""Functions for the interpreter, where one call of `struct` for the whole message is quickest."""

import struct
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from ..errors import ProtocolError
from ..fields import Form, too_long
from .slots import Slot, packet_size, values

_CODES: Final = {1: "B", 2: "H", 4: "I", 6: "HI", 8: "Q"}


def _code(slot: Slot) -> str:
    if slot.form is not Form.INTEGER:
        return f"{slot.size}s" if slot.size else ""
    return _CODES[slot.size]


def _is_split(slot: Slot) -> bool:
    """`struct` has no number of six bytes."""
    return slot.form is Form.INTEGER and slot.size == 6


def _named(read: Callable[[bytes], Any], name: str, raw: bytes) -> Any:
    try:
        return read(raw)
    except ProtocolError as error:
        raise ProtocolError(f"{name}: {error}") from None


def _read(slot: Slot) -> str:
    name = slot.name
    if slot.size == 0:
        return f"data[{slot.offset}:]" if slot.form is Form.RAW else f"read_{name}(data[{slot.offset}:])"
    return {
        Form.INTEGER: f"{name}_high << 32 | {name}" if _is_split(slot) else name,
        Form.ALPHA: f"{name}.decode('latin-1').rstrip(' ')",
        Form.DIGITS: f"int({name}) if {name}.isdigit() else read_{name}({name})",
        Form.RAW: name,
        Form.OTHER: f"read_{name}({name})",
    }[slot.form]


def reader(message: str, slots: list[Slot]) -> Callable[[bytes], tuple[Any, ...]]:
    """From a message that is long enough to its values. It raises `ProtocolError`."""
    codes = [f"{slot.size}x" if slot.constant else _code(slot) for slot in slots]
    unpack = struct.Struct(">" + "".join(codes)).unpack_from
    scope: dict[str, Any] = {"unpack": unpack}
    unpacked = ""
    for slot in values(slots):
        read = slot.field.read if slot.field else None
        if read is not None:
            scope[f"read_{slot.name}"] = (
                partial(_named, read, f"{message}.{slot.name}") if slot.size else read
            )
        if slot.size:
            unpacked += f"{slot.name}_high, {slot.name}, " if _is_split(slot) else f"{slot.name}, "
    results = "".join(f"{_read(slot)}, " for slot in values(slots))
    if results == unpacked:  # a call of our own would add nothing
        return unpack
    return _defined("data", [f"({unpacked}) = unpack(data)", f"return ({results})"], scope)


def _prepare(slot: Slot) -> list[str]:
    """The lines that make a value what `struct` takes. It would cut a long one short without a word."""
    name, size = slot.name, slot.size
    if slot.form is Form.ALPHA:
        return [
            f"{name} = {name}.encode('latin-1').ljust({size})",
            f"if len({name}) > {size}: raise too_long({name}, {size})",
        ]
    if slot.form is Form.DIGITS:
        return [f"{name} = b'%0{size}d' % {name} if 0 <= {name} < {10**size} else write_{name}({name})"]
    return [f"{name} = write_{name}({name})"] if slot.form is Form.OTHER else []


def writer(slots: list[Slot], *, sequenced: bool) -> Callable[..., bytes]:
    """From the values to the message, or to its Sequenced Data packet."""
    codes = ">" + "Hc" * sequenced + "".join(map(_code, slots))
    scope: dict[str, Any] = {"pack": struct.Struct(codes).pack, "too_long": too_long}
    scope |= {f"write_{slot.name}": slot.field.write for slot in slots if slot.field}
    packed = [packet_size(slots), "b'S'"] if sequenced else []
    for slot in slots:
        if slot.constant:
            packed.append(repr(slot.constant))
        elif slot.size:
            packed.append(f"{slot.name} >> 32, {slot.name} & 0xFFFFFFFF" if _is_split(slot) else slot.name)
    lines = [line for slot in slots for line in _prepare(slot)]
    lines.append(f"return pack({', '.join(packed)})" + ("" if slots[-1].size else f" + {slots[-1].name}"))
    return _defined(", ".join(slot.name for slot in values(slots)), lines, scope)


def _defined(parameters: str, lines: list[str], scope: dict[str, Any]) -> Callable[..., Any]:
    exec("\n    ".join([f"def derived({parameters}):", *lines]), scope)
    function: Callable[..., Any] = scope["derived"]
    return function
