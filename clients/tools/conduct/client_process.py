"""The client under test, as a program: one that a person drives, or one that the examiner launches."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Final

from ...control import Json
from .client_books import PARTS

_STOP_WAIT: Final = 2  # seconds
_LONGEST_LINE: Final = 1 << 20  # of its output; a longer one is passed on in parts
_LAST_WORDS: Final = 200  # characters
# If the examiner is killed, this sees the end of its input, and ends the group whose number it was given.
_GUARDIAN: Final = (
    'read group || exit; read _; kill -s TERM -- "-$group" || exit; '
    f'sleep {_STOP_WAIT}; kill -s KILL -- "-$group"'
)


class Subject:
    """As it stands, a person is told each instruction's text."""

    can_restart = False

    def __init__(self, tell: Callable[[str], None] = lambda text: None) -> None:
        self.supports = {"reduce"}  # of the optional instructions; a person cannot answer `report`
        self.answers: deque[Json] = deque(maxlen=1)
        self._tell = tell

    @property
    def reports(self) -> bool:
        return "report" in self.supports

    def instruct(self, text: str, instruction: Json) -> None:
        self._tell(text)

    def gone(self, wait: float = 0) -> str:
        """Why it will do no more, once that is known, or within so many seconds."""
        return ""

    def start(self) -> None:
        """The person does that."""

    def stop(self) -> None:
        """And that."""


class LaunchedClient(Subject):
    """It gets its login in its environment, and each instruction as a JSON line that it is free to ignore."""

    can_restart = True

    def __init__(self, command: str, login: dict[str, str]) -> None:
        super().__init__()
        self._command = command
        self._environment = os.environ | {f"AFTERBELL_{name}": value for name, value in login.items()}
        # The client's process, and its guardian.
        self._running: tuple[subprocess.Popen[bytes], subprocess.Popen[bytes]] | None = None
        self._readers: list[threading.Thread] = []
        self._complaint = ""  # its latest line on stderr

    def start(self) -> None:
        self.supports, self._complaint = set(), ""
        guardian = subprocess.Popen(
            _GUARDIAN,
            shell=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        process = subprocess.Popen(
            self._command,
            shell=True,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        self._running = (process, guardian)
        assert guardian.stdin is not None
        guardian.stdin.write(b"%d\n" % process.pid)
        assert process.stdin is not None
        os.set_blocking(process.stdin.fileno(), False)
        self._readers = [
            threading.Thread(target=_read, args=pair, daemon=True)
            for pair in ((process.stdout, self._take_answer), (process.stderr, self._take_complaint))
        ]
        for reader in self._readers:
            reader.start()

    def stop(self) -> None:
        if self._running is None:
            return
        (process, guardian), self._running = self._running, None
        assert process.stdin is not None
        process.stdin.close()
        for ending in (signal.SIGTERM, signal.SIGKILL):  # its group is its own, and holds what it started
            with suppress(ProcessLookupError, subprocess.TimeoutExpired):
                os.killpg(process.pid, ending)
                process.wait(_STOP_WAIT)
        guardian.kill()
        guardian.communicate()
        for reader in self._readers:
            reader.join(_STOP_WAIT)

    def instruct(self, text: str, instruction: Json) -> None:
        if self._running is not None and self._running[0].stdin is not None:
            with suppress(BrokenPipeError, BlockingIOError):
                line = json.dumps(instruction | {"text": text}).encode() + b"\n"
                os.write(self._running[0].stdin.fileno(), line)

    def gone(self, wait: float = 0) -> str:
        if self._running is None:
            return ""
        try:
            code = self._running[0].wait(wait)
        except subprocess.TimeoutExpired:
            return ""
        self._readers[1].join(0.1)
        how = f"exited with code {code}" if code >= 0 else f"was ended by signal {-code}"
        return f"the client {how}" + (f", after it said: {self._complaint}" if self._complaint else "")

    def _take_answer(self, line: bytes) -> bool:
        try:
            said = json.loads(line)
        except (ValueError, RecursionError):
            return False
        if not isinstance(said, dict):
            return False
        if isinstance(said.get("supports"), list):
            self.supports = set(map(str, said["supports"]))
        elif self.reports and said.keys() <= PARTS.keys():
            self.answers.append(said)
        else:
            return False
        return True

    def _take_complaint(self, line: bytes) -> bool:
        self._complaint = line.decode(errors="replace").strip()[:_LAST_WORDS] or self._complaint
        return False


def _read(pipe: IO[bytes], take: Callable[[bytes], bool]) -> None:
    """What is not meant for the examiner goes to our stderr."""
    with pipe:
        while line := pipe.readline(_LONGEST_LINE):
            if not take(line):
                with suppress(OSError, ValueError):
                    os.write(sys.stderr.fileno(), line)
