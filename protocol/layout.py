"""Each message is declared once, as a typed class whose fields name their construct types.

`Layout.construct` is the reference codec. It takes about 30 us a message, so the codec in use is a
`struct.Struct` derived from it, and the tests hold the two to the same bytes.
"""

import struct
from collections.abc import Iterable
from functools import cache
from itertools import takewhile
from typing import Any, ClassVar, Generic, TypeVar, get_type_hints

import construct
import msgspec
from msgspec.structs import astuple

from .errors import ProtocolError, printable
from .fields import Field


class Message(msgspec.Struct, frozen=True, gc=False):
    TYPE: ClassVar[bytes] = b""
    FIELDS_BEFORE_TYPE: ClassVar[int] = 0
    OPTIONAL_BYTES: ClassVar[int] = 0  # at the end; left out when blank, and read as blank when absent

    def encode(self) -> bytes:
        """Raises `ValueError` if a value does not fit its field."""
        return layout_of(type(self)).encode(self)

    def describe(self) -> dict[str, object]:
        """For logs and JSON."""
        return {"type": type(self).__name__, **msgspec.to_builtins(self)}


M = TypeVar("M", bound=Message)


def fields_of(declared: type[msgspec.Struct]) -> dict[str, Field]:
    hints = get_type_hints(declared, include_extras=True)
    return {name: hints[name].__metadata__[0] for name in declared.__struct_fields__}


def _format(subcon: Any) -> str:
    while isinstance(subcon, construct.Subconstruct):
        subcon = subcon.subcon
    return str(subcon.fmtstr[1:]) if isinstance(subcon, construct.FormatField) else f"{subcon.sizeof()}s"


class Layout(Generic[M]):
    """A last field of no fixed size, such as OUCH's appendage, is the tail. `packer` stops before it."""

    def __init__(self, message: type[M]) -> None:
        self.message = message
        self.fields = fields_of(message)
        fields = list(self.fields.values())
        self._tail = fields.pop() if fields and fields[-1].wire is construct.GreedyBytes else None
        subcons = [name / field.construct() for name, field in self.fields.items()]
        if message.TYPE:
            subcons.insert(message.FIELDS_BEFORE_TYPE, "type" / construct.Const(message.TYPE))
        self.construct = construct.Struct(*subcons)
        formats = [_format(subcon) for subcon in (subcons[:-1] if self._tail else subcons)]
        self.formats = dict(zip([str(subcon.name) for subcon in subcons], formats, strict=False))
        self.packer = struct.Struct(">" + "".join(formats))  # the type is one of its values
        self.size = self.packer.size
        self._reads = [(place, field.read) for place, field in enumerate(fields) if field.read]
        self._writes = [(place, field.write) for place, field in enumerate(fields) if field.write]

    def offset(self, name: str) -> int:
        """Where a field, or the tail, starts."""
        if name not in self.fields:
            raise KeyError(name)
        before = takewhile(lambda other: other != name, self.formats)
        return struct.calcsize(">" + "".join(self.formats[other] for other in before))

    def check_size(self, data: bytes) -> None:
        least = self.size - self.message.OPTIONAL_BYTES
        if len(data) < least or (len(data) > self.size and self._tail is None):
            wanted = f"{least} to {self.size}" if least < self.size else f"{self.size}"
            more = " or more" if self._tail else ""
            raise ProtocolError(f"{self.message.__name__} has {len(data)} bytes; it takes {wanted}{more}")

    def decode(self, data: bytes) -> M:
        message = self.message
        if len(data) != self.size:
            self.check_size(data)
        values = list(self.packer.unpack_from(data.ljust(self.size)))
        if message.TYPE:
            del values[message.FIELDS_BEFORE_TYPE]
        try:
            for place, read in self._reads:
                values[place] = read(values[place])
        except ProtocolError as error:
            raise ProtocolError(f"{message.__name__}.{message.__struct_fields__[place]}: {error}") from None
        if self._tail and self._tail.read:
            values.append(self._tail.read(data[self.size :]))
        return message(*values)

    def encode(self, message: M) -> bytes:
        values = list(astuple(message))
        try:
            tail = self._tail.write(values.pop()) if self._tail and self._tail.write else b""
            for place, write in self._writes:
                values[place] = write(values[place])
            if message.TYPE:
                values.insert(message.FIELDS_BEFORE_TYPE, message.TYPE)
            data: bytes = self.packer.pack(*values) + tail
        except (struct.error, OverflowError, ValueError, construct.ConstructError) as error:
            raise ValueError(f"{type(message).__name__} cannot hold a value: {error}") from None
        if message.OPTIONAL_BYTES:
            return data.rstrip(b" ").ljust(self.size - message.OPTIONAL_BYTES)
        return data


@cache
def _layout_of(message: type[Message]) -> Layout[Any]:
    return Layout(message)


def layout_of(message: type[M]) -> Layout[M]:
    """Made on first use, so that a program pays only for the messages that it meets."""
    return _layout_of(message)


def family(base: type[M]) -> list[type[M]]:
    """The messages that are declared below `base`."""
    below = [message for child in base.__subclasses__() for message in family(child)]
    return [base, *below] if base.TYPE else below


class Codec(Generic[M]):
    """The messages of one protocol in one direction, told apart by their type byte."""

    def __init__(self, name: str, messages: Iterable[type[M]], type_offset: int = 0) -> None:
        self.name = name
        self.messages = {message.TYPE: message for message in messages}
        self._type_offset = type_offset

    def layout(self, data: bytes) -> Layout[M]:
        kind = data[self._type_offset : self._type_offset + 1]
        if kind not in self.messages:
            raise ProtocolError(f"{printable(data)} is no {self.name} message")
        return layout_of(self.messages[kind])

    def decode(self, data: bytes) -> M:
        """Raises `ProtocolError`."""
        return self.layout(data).decode(data)
