"""The venue's own log, on stderr: readable on a terminal, JSON otherwise."""

import logging
import select
import sys
import time
from contextlib import suppress
from typing import Final

import structlog

log: Final = structlog.get_logger("afterbell")

_PER_SECOND: Final = 20


def configure_logging() -> None:
    renderers: list[structlog.typing.Processor] = (
        [structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)]
        if sys.stderr.isatty()
        else [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    )
    structlog.configure(
        processors=[structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
        logger_factory=lambda *_: _Stderr(),
    )


class _Stderr:
    """Drops a line rather than wait for a pipe that nobody reads, which would stop the venue."""

    def info(self, line: str) -> None:
        with suppress(OSError):
            if select.select([], [sys.stderr], [], 0)[1]:
                print(line, file=sys.stderr, flush=True)

    warning = error = exception = info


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
            log.warning("more warnings this second are left out; the account logs have them", after=event)
