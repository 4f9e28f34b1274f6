"""Mistakes of the person running the venue. Each is shown as its message, never as a traceback."""

import errno
import resource


class UserError(Exception):
    """The message names the cause and, where there is one, the way out."""


class NotFoundError(UserError):
    """An operator command named something that does not exist."""


class ConflictError(UserError):
    """An operator command does not fit the state of the market. Nothing was changed."""


def cause_of(error: OSError) -> str:
    """In the system's words, with the limit that was met if it is one of the process's own."""
    cause = error.strerror or str(error)
    if error.errno == errno.EMFILE:
        return f"{cause} (`ulimit -n` is {resource.getrlimit(resource.RLIMIT_NOFILE)[0]:,})"
    size = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    if error.errno == errno.EFBIG and size != resource.RLIM_INFINITY:
        return f"{cause} (`ulimit -f` allows {size:,} bytes)"
    return cause if error.filename is None else f"{error.filename}: {cause}"
