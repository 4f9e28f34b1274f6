"""Mistakes of the person running the venue, and the system's errors in words."""

import errno
import os
import resource
from contextlib import suppress
from pathlib import Path
from typing import Final

from ..protocol.errors import UserError

_MEGABYTE: Final = 1_000_000
_MISTAKES_SHOWN: Final = 100
_DESCRIPTORS: Final = 2  # a day's journal, and its history of sent messages


class NotFoundError(UserError):
    """An operator command named something that does not exist."""


class ConflictError(UserError):
    """An operator command does not fit the state of the market. Nothing was changed."""


class RowSkipped(UserWarning):
    """A line of a list could be a row, and was not read. A command gives a notice instead."""


def refuse_all(mistakes: list[str]) -> None:
    """Raises one `UserError` for all that are found in a file, if there are any."""
    if len(mistakes) > 1:
        more = len(mistakes) - _MISTAKES_SHOWN
        lines = [
            f"{len(mistakes):,} mistakes",
            *mistakes[:_MISTAKES_SHOWN],
            *[f"and {more:,} more"] * (more > 0),
        ]
        raise UserError("\n".join(lines))
    if mistakes:
        raise UserError(mistakes[0])


def cause_of(error: OSError) -> str:
    """In the system's words, with the limit that was met if it is one of the process's own."""
    cause = error.strerror or str(error)
    if error.errno == errno.EMFILE:
        return f"{cause} (`ulimit -n` is {resource.getrlimit(resource.RLIMIT_NOFILE)[0]:,})"
    size = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    if error.errno == errno.EFBIG and size != resource.RLIM_INFINITY:
        return f"{cause} (`ulimit -f` allows {size:,} bytes)"
    return cause if error.filename is None else f"{error.filename}: {cause}"


def shortage(error: OSError, folder: Path, size: int) -> str:
    """The cause of a failure to open a day, and the room that it needs: `size` bytes in `folder`."""
    if error.errno in (errno.EMFILE, errno.ENFILE):
        return f"{cause_of(error)}. It needs {_DESCRIPTORS} free file descriptors"
    if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return cause_of(error)
    cause = cause_of(OSError(error.errno, error.strerror))
    needs = f"{cause}. It needs about {size // _MEGABYTE + 1:,} MB in {folder}"
    with suppress(OSError):
        disk = os.statvfs(folder)
        needs += f", which has {disk.f_bavail * disk.f_frsize / _MEGABYTE:,.1f} MB free"
    return needs
