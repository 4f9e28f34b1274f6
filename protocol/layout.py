"""Each message is declared once, as a typed class whose fields name their construct types.

`Layout.construct` is the reference codec. It takes about 30 us a message, so the codecs in use are derived
from it, and the tests hold them to the same bytes.
"""

import struct
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any, ClassVar, Generic, TypeVar, get_type_hints

import construct
import msgspec
from msgspec.structs import astuple

from .derive import plain
from .derive.slots import fixed_size, joined, slots_of
from .errors import ProtocolError, printable
from .fields import Field


class Message(msgspec.Struct, frozen=True, gc=False):
    TYPE: ClassVar[bytes] = b""
    FIELDS_BEFORE_TYPE: ClassVar[int] = 0
    OPTIONAL_BYTES: ClassVar[int] = 0  # at the end; left out when blank, and read as blank when absent

    def encode(self) -> bytes:
        """Raises `ValueError` if a value does not fit its field."""
        return _layout_of(type(self)).encode(self)

    def describe(self) -> dict[str, object]:
        """For logs and JSON."""
        return {"type": type(self).__name__, **msgspec.to_builtins(self)}


M = TypeVar("M", bound=Message)


def fields_of(declared: type[msgspec.Struct]) -> dict[str, Field]:
    hints = get_type_hints(declared, include_extras=True)
    return {name: hints[name].__metadata__[0] for name in declared.__struct_fields__}


class Layout(Generic[M]):
    """A last field of no fixed size, such as OUCH's appendage, is the tail. `size` stops before it."""

    def __init__(self, message: type[M]) -> None:
        self.message = message
        self.fields = fields_of(message)
        subcons = [name / field.construct() for name, field in self.fields.items()]
        if message.TYPE:
            subcons.insert(message.FIELDS_BEFORE_TYPE, "type" / construct.Const(message.TYPE))
        self.construct = construct.Struct(*subcons)
        self.slots = slots_of(self.construct, self.fields)
        self.size = fixed_size(self.slots)
        self.least = self.size - message.OPTIONAL_BYTES
        self._has_tail = self.slots[-1].size == 0

    @cached_property
    def _read(self) -> Callable[[bytes], tuple[Any, ...]]:
        return plain.reader(self.message.__name__, self.slots)

    @cached_property
    def _write(self) -> Callable[..., bytes]:
        return plain.writer(self.slots, sequenced=False)

    def offset(self, name: str) -> int:
        """Where a field, or the tail, starts."""
        return {slot.name: slot.offset for slot in self.slots}[name]

    def span(self, run: str) -> slice:
        """Where a field is, or the run `first..last`."""
        (slot,) = set(joined(self.slots, run)) - set(self.slots)
        return slice(slot.offset, slot.offset + slot.size)

    def check_size(self, data: bytes) -> None:
        if len(data) < self.least or (len(data) > self.size and not self._has_tail):
            wanted = f"{self.least} to {self.size}" if self.least < self.size else f"{self.size}"
            more = " or more" if self._has_tail else ""
            raise ProtocolError(f"{self.message.__name__} has {len(data)} bytes; it takes {wanted}{more}")

    def decode(self, data: bytes) -> M:
        if len(data) < self.size if self._has_tail else len(data) != self.size:
            self.check_size(data)
            data = data.ljust(self.size)
        return self.message(*self._read(data))

    def encode(self, message: M) -> bytes:
        try:
            data = self._write(*astuple(message))
        except (struct.error, OverflowError, ValueError, construct.ConstructError) as error:
            raise ValueError(f"{type(message).__name__} cannot hold a value: {error}") from None
        return data.rstrip(b" ").ljust(self.least) if self.least < self.size else data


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
        self.type_offset = type_offset
        self._type = slice(type_offset, type_offset + 1)
        self._layouts: dict[bytes, Layout[M]] = {}  # those that it has met

    def layout(self, data: bytes) -> Layout[M]:
        kind = data[self._type]
        if kind not in self._layouts:
            if kind not in self.messages:
                raise ProtocolError(f"{printable(data)} is no {self.name} message")
            self._layouts[kind] = layout_of(self.messages[kind])
        return self._layouts[kind]

    def decode(self, data: bytes) -> M:
        """Raises `ProtocolError`."""
        return (self._layouts.get(data[self._type]) or self.layout(data)).decode(data)

    def describe(self, data: bytes) -> dict[str, object]:
        try:
            return self.decode(data).describe()
        except ProtocolError as error:
            return {"type": "Unreadable", "error": str(error)}
