"""The field types of Nasdaq's fixed-width protocols, as construct declarations."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Annotated, Any

from construct import Bytes, Construct, ExprAdapter, Int8ub, Int16ub, Int32ub, Int64ub

from .errors import ProtocolError, printable


class Form(Enum):
    """The field types that a derived codec reads and writes by itself. For any other it calls the field."""

    INTEGER = auto()
    ALPHA = auto()
    DIGITS = auto()
    RAW = auto()
    OTHER = auto()


class Field:
    """What is on the wire, and how a Python value is read from it and written to it."""

    def __init__(
        self,
        wire: "Construct[Any, Any]",
        read: Callable[[Any], Any] | None = None,
        write: Callable[[Any], Any] | None = None,
        form: Form = Form.OTHER,
    ) -> None:
        self.wire = wire
        self.form = Form.INTEGER if read is None else form
        self.read = read
        self.write = write

    def construct(self) -> "Construct[Any, Any]":
        read, write = self.read, self.write
        if read is None or write is None:
            return self.wire
        return ExprAdapter(self.wire, lambda raw, _: read(raw), lambda value, _: write(value))


def too_long(raw: bytes, size: int) -> ValueError:
    return ValueError(f"{raw.decode('latin-1')!r} is longer than {size} characters")


def not_a_number(raw: bytes) -> str:
    return f"{printable(raw)} is not a number"


def _fitted(raw: bytes, size: int) -> bytes:
    if len(raw) > size:
        raise too_long(raw, size)
    return raw


def alpha(size: int) -> Field:
    """Text, padded on the right. Latin-1 lets any byte through, so that it can be echoed and judged."""
    return Field(
        Bytes(size),
        lambda raw: raw.decode("latin-1").rstrip(" "),
        lambda text: _fitted(text.encode("latin-1"), size).ljust(size),
        Form.ALPHA,
    )


def loose_alpha(size: int, pad: Callable[[bytes, int], bytes]) -> Field:
    """Text that real clients pad on either side, and some with NUL."""
    return Field(
        Bytes(size),
        lambda raw: raw.decode("latin-1").strip(" \0"),
        lambda text: pad(_fitted(text.encode("latin-1"), size), size),
    )


def _digits(raw: bytes) -> int:
    if not raw.isdigit():
        raise ProtocolError(not_a_number(raw))
    return int(raw)


def _written(number: int, size: int, fill: bytes) -> bytes:
    if number < 0:
        raise ValueError(f"{number} is negative")
    return _fitted(b"%d" % number, size).rjust(size, fill)


def numeric(size: int) -> Field:
    """Decimal digits, filled with zeros."""
    return Field(Bytes(size), _digits, lambda number: _written(number, size, b"0"), Form.DIGITS)


def loose_numeric(size: int) -> Field:
    """Decimal digits padded with spaces, as Soup has them. Blank reads as 0."""
    return Field(
        Bytes(size),
        lambda raw: _digits(raw.strip(b" \0") or b"0"),
        lambda number: _written(number, size, b" "),
    )


U8 = Annotated[int, Field(Int8ub)]
U16 = Annotated[int, Field(Int16ub)]
U32 = Annotated[int, Field(Int32ub)]
U48 = Annotated[int, Field(Bytes(6), int.from_bytes, lambda number: number.to_bytes(6), Form.INTEGER)]
U64 = Annotated[int, Field(Int64ub)]
Char = Annotated[str, alpha(1)]  # a space reads as ""
Alpha2 = Annotated[str, alpha(2)]
Alpha4 = Annotated[str, alpha(4)]
Alpha8 = Annotated[str, alpha(8)]
Alpha14 = Annotated[str, alpha(14)]
