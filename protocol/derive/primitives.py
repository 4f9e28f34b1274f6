"""The field types that librt lacks. They go a byte at a time, which is quick only when compiled."""

from librt.strings import BytesWriter, read_u16_be, read_u32_be, write_u16_be, write_u32_be
from mypy_extensions import i64, u8

from ..errors import ProtocolError
from ..fields import not_a_number, too_long


def read_u48_be(data: bytes, start: i64) -> i64:
    return i64(read_u16_be(data, start)) << 32 | i64(read_u32_be(data, start + 2))


def write_u48_be(out: BytesWriter, number: int) -> None:
    write_u16_be(out, number >> 32)
    write_u32_be(out, number & 0xFFFFFFFF)


def write_raw(out: BytesWriter, raw: bytes, size: int) -> None:
    """As `struct` does, so that a value of the wrong size cannot move the fields after it."""
    out.write(raw if len(raw) == size else raw[:size].ljust(size, b"\0"))


def read_alpha(data: bytes, start: i64, size: i64) -> str:
    end = start + size
    while end > start and data[end - 1] == ord(" "):
        end -= 1
    return chr(data[start]) if end == start + 1 else data[start:end].decode("latin-1")


def write_alpha(out: BytesWriter, text: str, size: i64) -> None:
    length: i64 = len(text)
    if length > size:
        raise too_long(text.encode("latin-1"), size)
    for place in range(length):
        out.append(ord(text[place]))
    for _ in range(length, size):
        out.append(ord(" "))


def read_digits(data: bytes, start: i64, size: i64, name: str) -> i64:
    number: i64 = 0
    for place in range(start, start + size):
        digit = i64(data[place]) - ord("0")
        if not 0 <= digit <= 9:
            raise ProtocolError(f"{name}: {not_a_number(data[start : start + size])}")
        number = 10 * number + digit
    return number


def write_digits(out: BytesWriter, number: i64, size: i64) -> None:
    for _ in range(size):
        out.append(ord("0"))
    place: i64 = len(out)
    first, left = place - size, number
    while left > 0 and place > first:
        place -= 1
        out[place] = u8(ord("0") + left % 10)
        left //= 10
    if left:
        raise ValueError(f"{number} does not fit in {size} digits")
