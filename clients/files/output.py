"""A file that a command writes for its user."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ...server.errors import UserError


def is_stdout(path: Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(1))
    except OSError:
        return False


def is_stream(path: Path) -> bool:
    """A pipe, a device or our own output: it is written to, and cannot be replaced."""
    try:
        mode = path.stat().st_mode
    except OSError:
        return False
    return is_stdout(path) or not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def refuse_folder(path: Path | None) -> None:
    """For a command to call before its work, and not to find out afterwards."""
    if path is not None and os.path.isdir(path):  # noqa: PTH112 - `Path` raises if the name is too long
        raise UserError(f"{path} is a folder; name a file to write")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A plain file appears whole or not at all. A link is followed. Raises `UserError`."""
    try:
        if is_stream(path):
            with os.fdopen(os.dup(1), "wb") if is_stdout(path) else path.open("wb") as file:
                yield file
        else:
            with _replacing(Path(os.path.realpath(path))) as file:
                yield file
    except BrokenPipeError:
        raise UserError(f"cannot write all of {path}: its reader has left") from None
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    with suppress(FileNotFoundError):
        target.stat()  # which raises for a loop of links
    draft = target.with_name(f"{target.name[:100]}.{secrets.token_hex(4)}.unfinished")
    try:
        with draft.open("xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            yield file
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
