"""A file that a command writes for its user."""

import fcntl
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ....protocol.errors import UserError


def standard_stream(path: Path) -> int | None:
    """1 or 2, if `path` is our own stdout or stderr."""
    with suppress(OSError):
        return next((fd for fd in (1, 2) if os.path.samestat(path.stat(), os.fstat(fd))), None)
    return None


def holds_data(path: Path) -> bool:
    """Whether writing to it would overwrite something."""
    with suppress(OSError):
        return (path.is_file() or path.is_block_device()) and standard_stream(path) is None
    return False


def _can_be_replaced(path: Path) -> bool:
    """Not a pipe, a device, or a file that has only a descriptor for a name."""
    try:
        found = path.stat()  # which also raises for a loop of links
    except FileNotFoundError:
        return True
    return stat.S_ISREG(found.st_mode) and found.st_nlink > 0


def refuse_folder(path: Path | None) -> None:
    """For a command to call before its work, and not to find out afterwards."""
    if path is not None and os.path.isdir(path):  # noqa: PTH112 - `Path` raises if the name is too long
        raise UserError(f"{path} is a folder; name a file to write")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A plain file appears whole or not at all. A link is followed. Raises `UserError`."""
    try:
        if descriptor := standard_stream(path):
            with os.fdopen(os.dup(descriptor), "wb") as file:
                yield file
        elif _can_be_replaced(path):
            with _replacing(Path(os.path.realpath(path))) as draft:
                yield draft
        else:
            with path.open("wb") as file:
                yield file
    except BrokenPipeError:
        raise UserError(f"cannot write all of {path}: its reader has left") from None
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    """The draft has one name, so that one which a kill has left is used again."""
    draft = target.with_name(f"{target.name}.unfinished")
    try:
        with _locked(draft, target) as file:
            file.truncate()
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            draft.replace(target)
    except BaseException:
        # A signal can come before we have the lock, so only the lock can tell whose draft it is.
        with suppress(OSError, UserError), _locked(draft, target):
            draft.unlink()
        raise


@contextmanager
def _locked(draft: Path, target: Path) -> Iterator[BinaryIO]:
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW, 0o666), "wb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"another afterbell is writing {target}") from None
        yield file
