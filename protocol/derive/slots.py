"""A layout as the places of its values, which is all that a derived function depends on."""

from typing import NamedTuple

import construct

from ..fields import Field, Form


class Slot(NamedTuple):
    name: str
    form: Form
    offset: int
    size: int  # 0 for a tail, which runs to the end of the message
    field: Field | None = None
    constant: bytes = b""  # the message's type, which no caller gives or gets


def slots_of(declared: "construct.Struct", fields: dict[str, Field]) -> list[Slot]:
    slots: list[Slot] = []
    offset = 0
    for subcon in declared.subcons:
        name = str(subcon.name)
        field = fields.get(name)
        size = 0 if field is not None and field.wire is construct.GreedyBytes else subcon.sizeof()
        if field is None:
            slots.append(Slot(name, Form.RAW, offset, size, constant=subcon.build(None)))
        else:
            slots.append(Slot(name, field.form, offset, size, field))
        offset += size
    return slots


def joined(slots: list[Slot], run: str) -> list[Slot]:
    """With one field, or the run `first..last`, as one value: its bytes as they are on the wire."""
    names, ends = [slot.name for slot in slots], run.split("..")
    first, last = names.index(ends[0]), names.index(ends[-1])
    size = sum(slot.size for slot in slots[first : last + 1])
    return [*slots[:first], Slot("_to_".join(ends), Form.RAW, slots[first].offset, size), *slots[last + 1 :]]


def values(slots: list[Slot]) -> list[Slot]:
    return [slot for slot in slots if not slot.constant]


def fixed_size(slots: list[Slot]) -> int:
    return sum(slot.size for slot in slots)


def packet_size(slots: list[Slot]) -> str:
    """An expression for the length of the Sequenced Data packet that holds the message."""
    return f"{1 + fixed_size(slots)}" + ("" if slots[-1].size else f" + len({slots[-1].name})")
