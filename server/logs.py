"""The venue's log, on stderr: readable on a terminal, JSON otherwise. Libraries write to it too."""

import atexit
import logging
import os
import select
import shutil
import stat
import sys
import textwrap
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

import structlog

log: Final = structlog.get_logger("afterbell")

_PER_SECOND: Final = 20
_STDERR: Final = 2
_UNWRITTEN_BYTES: Final = 1 << 20
_LAST_WAIT: Final = 1.0  # seconds that a venue which has stopped waits for its log to be read


def _for_a_terminal(_: object, __: str, event: structlog.typing.EventDict) -> str:
    """With the time in UTC, and folded between words. A client's text is quoted unless it is harmless."""
    lead = f"{event.pop('timestamp')[11:19]} {event.pop('level'):<7} "
    traceback, words = event.pop("exception", ""), [str(event.pop("event"))]
    words += [f"{name}={value}" for name, value in event.items() if value != ""]
    text = " ".join(word if word.isprintable() else repr(word) for word in words)
    width = max(shutil.get_terminal_size().columns, 2 * len(lead))
    folded = textwrap.fill(
        text,
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return folded + f"\n{traceback}" * bool(traceback)


def configure_logging() -> None:
    renderer = _for_a_terminal if os.isatty(_STDERR) else structlog.processors.JSONRenderer()
    stderr = _Stderr()
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso"),
            stderr.count_dropped,
            structlog.processors.format_exc_info,
            renderer,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=lambda *_: stderr,
    )
    logging.basicConfig(handlers=[_LibraryLog()], force=True)
    logging.captureWarnings(capture=True)
    sys.unraisablehook = lambda failed: logging.getLogger("python").error(
        failed.err_msg or "an exception was ignored", exc_info=failed.exc_value
    )


def configure_plain_logging(fitted: Callable[[str], str] = str) -> None:
    """For a command that runs a day by itself. Left alone, structlog would write to its standard output."""

    def line(_: object, level: str, event: structlog.typing.EventDict) -> str:
        return fitted(f"{'notice' if level == 'info' else 'warning'}: " + " ".join(map(str, event.values())))

    structlog.configure(
        processors=[structlog.processors.format_exc_info, line],
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
    )


def tell(text: str) -> None:
    """Progress: in a venue's log, or on the stderr of a command that has none."""
    if structlog.is_configured():
        log.info(text)
    else:
        print(text, file=sys.stderr)


def write_all(descriptor: int, data: bytes) -> None:
    """Waits for room, even on a descriptor that was inherited non-blocking. Raises `OSError`."""
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            select.select([], [descriptor], [])


class _Stderr:
    """A pipe or a terminal that nobody reads would stop the venue, so a thread does the waiting."""

    def __init__(self) -> None:
        self._lines: deque[bytes] = deque()
        self._size = 0
        self._dropped = 0  # since the latest line that was kept
        self._changed = threading.Condition()
        self._is_file = stat.S_ISREG(os.fstat(_STDERR).st_mode)
        if not self._is_file:
            threading.Thread(target=self._write_lines, name="log", daemon=True).start()
            atexit.register(self._wait_until_written)

    def count_dropped(self, _: object, __: str, event: structlog.typing.EventDict) -> Any:
        return {**event, "lines_dropped": self._dropped} if self._dropped else event

    def info(self, line: str) -> None:
        data = line.encode(errors="replace") + b"\n"
        if self._is_file:
            with suppress(OSError):
                write_all(_STDERR, data)
            return
        with self._changed:
            if self._size + len(data) > _UNWRITTEN_BYTES:
                self._dropped += 1
                return
            self._lines.append(data)
            self._size, self._dropped = self._size + len(data), 0
            self._changed.notify_all()

    warning = error = exception = info

    def _write_lines(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._lines)
                data = self._lines.popleft()
            with suppress(OSError):
                write_all(_STDERR, data)
            with self._changed:
                self._size -= len(data)
                self._changed.notify_all()

    def _wait_until_written(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._size, _LAST_WAIT)


class _LibraryLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._warnings = ThrottledLog()

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        details: dict[str, object] = {"library": record.name}
        if error is not None and record.name.startswith("aiohttp"):
            details["error"] = type(error).__name__  # its text quotes the request, which may hold the token
        elif error is not None:
            details["exc_info"] = error
        self._warnings.warn(record.getMessage(), **details)


class ThrottledLog:
    """Logs what clients got wrong, but only so often that one of them cannot flood the log."""

    def __init__(self) -> None:
        self.muted = False  # while a stored day is replayed
        self._second = 0
        self._count = 0

    def warn(self, event: str, **details: object) -> None:
        if self.muted:
            return
        second = int(time.monotonic())
        if second != self._second:
            self._second, self._count = second, 0
        self._count += 1
        if self._count <= _PER_SECOND:
            log.warning(event, **details)
        elif self._count == _PER_SECOND + 1:
            log.warning("more warnings this second are left out; each account's log is whole", after=event)
