"""Makes every command start from the same state, whatever it inherited, and unwind when it is told to end."""

import os
import signal
import sys
from types import FrameType
from typing import Final

_ENDINGS: Final = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def open_standard_streams() -> None:
    """A closed one would lend its number to the next socket or journal, which would then get our output."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # noqa: FBT003 - it takes no keyword
            setattr(sys, name, os.fdopen(descriptor, "w" if descriptor else "r", closefd=False))


def take_signals() -> None:
    """SIGTERM and SIGHUP unwind as Ctrl-C does, so that no draft and no child is left behind."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, a child's exit code is lost
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, _interrupt)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDINGS)


def _interrupt(_: int, frame: FrameType | None) -> None:
    """An event loop has a handler of its own for Ctrl-C. A shell's background job has none at all."""
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)
