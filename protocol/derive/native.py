"""Source for mypyc, which turns each of librt's reads and writes into a few machine instructions."""

from typing import Final

from ..fields import Form
from .slots import Slot, packet_size, values

PRELUDE: Final = """\
from typing import Final

from librt import strings

from .derive import primitives

_out: Final = strings.BytesWriter()
"""
_TYPES: Final = {Form.INTEGER: "int", Form.DIGITS: "int", Form.ALPHA: "str", Form.RAW: "bytes"}


def _number(slot: Slot, verb: str) -> str:
    return f"{'primitives' if slot.size == 6 else 'strings'}.{verb}_u{8 * slot.size}_be"


def _read(message: str, slot: Slot) -> str:
    start, size = slot.offset, slot.size
    return {
        Form.INTEGER: f"int({_number(slot, 'read')}(data, {start}))",
        Form.ALPHA: f"primitives.read_alpha(data, {start}, {size})",
        Form.DIGITS: f"primitives.read_digits(data, {start}, {size}, '{message}.{slot.name}')",
        Form.RAW: f"data[{start}:{start + size if size else ''}]",
    }[slot.form]


def reader(name: str, message: str, slots: list[Slot]) -> str:
    types = ", ".join(_TYPES[slot.form] for slot in values(slots))
    results = "".join(f"        {_read(message, slot)},\n" for slot in values(slots))
    return f"def {name}(data: bytes) -> tuple[{types}]:\n    return (\n{results}    )\n"


def _write(slot: Slot) -> str:
    if slot.constant:
        return f"_out.append({ord(slot.constant)})"
    if slot.size == 0:
        return f"_out.write({slot.name})"
    return {
        Form.INTEGER: f"{_number(slot, 'write')}(_out, {slot.name})",
        Form.ALPHA: f"primitives.write_alpha(_out, {slot.name}, {slot.size})",
        Form.DIGITS: f"primitives.write_digits(_out, {slot.name}, {slot.size})",
        Form.RAW: f"primitives.write_raw(_out, {slot.name}, {slot.size})",
    }[slot.form]


def writer(name: str, slots: list[Slot], *, sequenced: bool) -> str:
    header = [f"strings.write_u16_be(_out, {packet_size(slots)})", f"_out.append({ord('S')})"]
    parameters = ", ".join(f"{slot.name}: {_TYPES[slot.form]}" for slot in values(slots))
    lines = [
        f"def {name}({parameters}) -> bytes:",
        "_out.truncate(0)",
        *(header if sequenced else []),
        *map(_write, slots),
        "return _out.getvalue()\n",
    ]
    return "\n    ".join(lines)
