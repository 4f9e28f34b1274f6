"""A file's bytes as a stream, whether it is plain, compressed with gzip, or in a zip."""

import gzip
import hashlib
import io
import os
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from typing import Final, NamedTuple, cast

from ...protocol.errors import ProtocolError, UserError
from ..logs import tell

CHUNK: Final = 1 << 20
_GZIP: Final = b"\x1f\x8b"
_ZIP: Final = b"PK\x03\x04"
_NOT_READ: Final = {b"7z\xbc\xaf": "7z", b"\xfd7zX": "xz", b"BZh": "bzip2", b"\x28\xb5\x2f\xfd": "zstd"}
_UNPACKING: Final = (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile)
_QUIET: Final = 2.0  # seconds of reading between two reports
_IDLE: Final = 1.0  # a longer pause shows that the reader waits for the clock, and nobody for the reader


class File(NamedTuple):
    path: Path
    member: str = ""  # of a zip

    @property
    def name(self) -> str:
        return Path(self.member or self.path).name

    def __str__(self) -> str:
        return f"{self.path}:{self.member}" if self.member else str(self.path)


def files_in(path: Path) -> list[File]:
    """A zip's members, or else the file itself. Raises `UserError`."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return [File(path)]
        with path.open("rb") as file:
            if file.read(len(_ZIP)) != _ZIP:
                return [File(path)]
            members = [
                File(path, each) for each in zipfile.ZipFile(file).namelist() if not each.endswith("/")
            ]
    except OSError as error:
        raise UserError(f"{path}: {error.strerror or error}") from None
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        size = path.stat().st_size
        raise UserError(f"{path}: the zip is cut short or damaged; it ends at byte {size:,}") from None
    if any(each.member == "[Content_Types].xml" for each in members):
        raise UserError(f"{path} is a workbook; save it as CSV")
    return [each for each in members if not each.name.startswith(".")]  # macOS adds hidden copies


def chunks(file: File) -> Iterator[bytes]:
    """All but the last have one size. Raises `ProtocolError`, after all that could be unpacked."""
    parts: list[bytes] = []
    held = given = 0
    failure = ""
    try:
        with ExitStack() as stack:
            raw = stack.enter_context(file.path.open("rb"))
            stream, progress = _unpacked(raw, file.member, stack), _Progress(f"reading {file}", raw)
            while part := stream.read1(CHUNK - held):
                parts.append(part)
                held += len(part)
                if held == CHUNK:
                    progress.report()
                    yield b"".join(parts)
                    parts, held, given = [], 0, given + held
    except _UNPACKING as error:
        failure = f"it is cut short or damaged at byte {given + held:,} of what it unpacks to: {error}"
    except (OSError, RuntimeError, KeyError, ValueError) as error:  # a zip may need a password, too
        failure = str(getattr(error, "strerror", None) or error)
    if parts:
        yield b"".join(parts)
    if failure:
        raise ProtocolError(failure)


def _unpacked(raw: io.BufferedReader, member: str, stack: ExitStack) -> io.BufferedReader:
    stream = raw
    if member:
        archive = stack.enter_context(zipfile.ZipFile(raw))
        stream = cast("io.BufferedReader", stack.enter_context(archive.open(member)))
    start = stream.peek(4)
    for magic, name in _NOT_READ.items():
        if start.startswith(magic):
            raise ValueError(f"it is packed with {name}; unpack it, or pack it with gzip")
    if start.startswith(_GZIP):
        return cast("io.BufferedReader", stack.enter_context(gzip.GzipFile(fileobj=stream)))
    return stream


class _Progress:
    def __init__(self, what: str, raw: io.BufferedReader) -> None:
        self._what = what
        self._raw = raw
        self._size = os.fstat(raw.fileno()).st_size if raw.seekable() else 0
        self._percent = 0
        self._since = self._latest = time.monotonic()

    def report(self) -> None:
        now = time.monotonic()
        if now - self._latest > _IDLE:
            self._since = now
        self._latest = now
        percent = 100 * self._raw.tell() // self._size if self._size else 0
        if now - self._since >= _QUIET and percent > self._percent:
            self._since, self._percent = now, percent
            tell(f"{self._what}: {percent}%")


def identity(path: Path) -> tuple[int, int, int]:
    """It changes when the file does, and so keys what is remembered of one. Raises `OSError`."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def checksum(path: Path) -> str:
    """As `sha256sum` prints it. Raises `OSError`."""
    return _checksum(path, identity(path))


@lru_cache(256)
def _checksum(path: Path, _: object) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as raw:
        progress = _Progress(f"taking the checksum of {path}", raw)
        while chunk := raw.read(CHUNK):
            digest.update(chunk)
            progress.report()
    return digest.hexdigest()
