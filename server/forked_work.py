"""Long work on the market's state, done by a copy of the process so that trading goes on."""

import gc
import os
import select
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Final, NoReturn

from .errors import cause_of

_LONGEST_REPORT: Final = 512  # bytes, which any pipe takes without waiting
_NICENESS: Final = 10


class Forked:
    """The child has the state as of the fork. Raises `OSError` if there is no room for another process."""

    def __init__(self, work: Callable[[], None], keep: int = 0) -> None:
        """`work` may use the descriptor `keep`, and no other of ours."""
        self.descriptor, report = os.pipe()  # readable once the child has ended
        try:
            # Python warns of any other thread. Ours write the log and watch stdin; `work` needs neither.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self.pid = os.fork()
            if self.pid == 0:
                _run(work, report, keep)
        except OSError:
            os.close(self.descriptor)
            raise
        finally:
            os.close(report)

    def has_ended(self) -> bool:
        poll = select.poll()
        poll.register(self.descriptor, select.POLLIN)
        return bool(poll.poll(0))

    def wait(self) -> str:
        """Why it failed; empty if it did not. Call this or `cancel`, once."""
        os.set_blocking(self.descriptor, True)  # an event loop that has watched it leaves it otherwise
        failure = os.read(self.descriptor, _LONGEST_REPORT).decode(errors="replace")
        os.close(self.descriptor)
        with suppress(ChildProcessError):  # where SIGCHLD is ignored, the system has reaped it
            status = os.waitpid(self.pid, 0)[1]
            if os.WIFSIGNALED(status):
                return f"its process was ended by signal {os.WTERMSIG(status)}"
        return failure

    def cancel(self) -> None:
        if not self.has_ended():
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
        self.wait()


def failure_of(work: Callable[[], None]) -> str:
    """Does it here and now, with the answer that `Forked.wait` would give."""
    try:
        work()
    except OSError as error:
        return cause_of(error)
    except Exception as error:  # noqa: BLE001 - work on the side must not disturb the market
        return f"an error in afterbell; please report it: {error!r}"
    return ""


def _run(work: Callable[[], None], report: int, keep: int) -> NoReturn:
    """It must hold no socket and no lock, as it may outlive the venue."""
    try:
        signal.set_wakeup_fd(-1)
        gc.disable()  # a collection would copy every page that it visits
        first = 3
        for kept in [*sorted({report, keep} - {0}), os.sysconf("SC_OPEN_MAX")]:
            os.closerange(first, kept)
            first = kept + 1
        with suppress(OSError):
            os.nice(_NICENESS)
        os.write(report, failure_of(work).encode(errors="replace")[:_LONGEST_REPORT])
    finally:
        os._exit(0)
