"""The stored format: a header line, then checksummed MessagePack records. See docs/journal-format.md."""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Final, TypeVar

import msgspec

from ...protocol.errors import UserError
from ..errors import cause_of
from ..streams import Output
from ..venue.commands import Input
from . import names

VERSION: Final = 1
# Raised by each release that answers an input otherwise. `Context.predates` keeps an older reading of one.
RULES: Final = 5
MAGIC: Final = b"afterbell "

_FRAME: Final = struct.Struct(">III")  # length, its checksum, and the payload's
_LONGEST: Final = 0xFFFF_FFFE  # of a payload. One more is its own checksum, so a run of FF bytes would pass
_encode: Final = msgspec.msgpack.Encoder().encode
_crc32: Final = zlib.crc32

T = TypeVar("T")


def _checked_length(size: int) -> bytes:
    length = size.to_bytes(4, "big")
    return length + _crc32(length).to_bytes(4, "big")


_SHORT_LENGTHS: Final = [_checked_length(size) for size in range(1024)]


def header(kind: str) -> bytes:
    return b"%s%s %d\n" % (MAGIC, kind.encode(), VERSION)


def framed(value: Any) -> bytes:
    """The length has its own checksum, so that damage to it is not taken for a torn end."""
    payload: bytes = _encode(value)
    size = len(payload)
    length = _SHORT_LENGTHS[size] if size < len(_SHORT_LENGTHS) else _checked_length(size)
    return length + _crc32(payload).to_bytes(4, "big") + payload


def framed_record(
    now: int, wall_ms: int, account: str, messages: list[bytes], command: Input | None, outputs: list[Output]
) -> bytes:
    """Of a journal, after its first."""
    stored = None if command is None else names.stored_command(command)
    return framed([now, wall_ms, account, messages, stored, outputs])


class RecordReader:
    """One pass over a file. Afterwards `end` is where its whole records end."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path = path
        self.start = 0  # of the latest record
        self.end = 0
        self.torn = 0  # bytes after `end`
        self._kind = kind

    def damaged(self, what: str) -> UserError:
        return UserError(f"{self.path} is damaged at offset {self.start}: {what}. Nothing was changed")

    def payloads(self) -> Iterator[bytes]:
        try:
            file = self.path.open("rb", buffering=1 << 20)
        except OSError as error:
            raise UserError(cause_of(error)) from None
        with file:
            total = os.fstat(file.fileno()).st_size  # a running venue goes on writing after this
            line = file.readline(64)
            self._check_header(line)
            self.end = len(line)
            while self.end + _FRAME.size <= total and len(frame := file.read(_FRAME.size)) == _FRAME.size:
                self.start = self.end
                size, size_check, check = _FRAME.unpack(frame)
                if _crc32(frame[:4]) != size_check or size > _LONGEST:
                    if any(frame) or not _is_zeros_to_its_end(file):  # a power cut can leave zeros
                        raise self.damaged("a record's length fails its checksum")
                    break
                if self.end + _FRAME.size + size > total:
                    break
                payload = file.read(size)
                if _crc32(payload) != check:
                    raise self.damaged("a record fails its checksum")
                self.end += _FRAME.size + size
                yield payload
            self.torn = total - self.end

    def decoded(self, payload: bytes, decode: Callable[[bytes], T]) -> T:
        try:
            return decode(payload)
        except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError) as error:
            raise self.damaged(f"a record cannot be read ({error})") from None

    def _check_header(self, line: bytes) -> None:
        version = line.removeprefix(MAGIC + self._kind.encode() + b" ").removesuffix(b"\n")
        if not version.isdigit() or not line.startswith(MAGIC):
            raise self.damaged(f"it does not start as an afterbell {self._kind}")
        if int(version) != VERSION:
            raise UserError(
                f"{self.path} has format {int(version)}, and this afterbell reads {VERSION}; upgrade it"
            )


def _is_zeros_to_its_end(file: BinaryIO) -> bool:
    return not any(block.strip(b"\0") for block in iter(lambda: file.read(1 << 20), b""))
