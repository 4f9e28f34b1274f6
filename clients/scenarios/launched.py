"""A client under test that the examiner launches itself."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Final, Self

from ..control import Json

_STOP_WAIT: Final = 2  # seconds
# If the examiner is killed, this sees the end of its input, and ends the group whose number it was given.
_GUARDIAN: Final = (
    'read group || exit; read _; kill -s TERM -- "-$group" || exit; '
    f'sleep {_STOP_WAIT}; kill -s KILL -- "-$group"'
)


class LaunchedClient:
    """It gets its login in its environment, and each instruction as a JSON line that it is free to ignore."""

    def __init__(self, command: str, login: dict[str, str]) -> None:
        environment = os.environ | {f"AFTERBELL_{name}": value for name, value in login.items()}
        self._guardian = subprocess.Popen(
            _GUARDIAN,
            shell=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        self._process = subprocess.Popen(
            command,
            shell=True,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=sys.stderr,
            bufsize=0,
            start_new_session=True,
        )
        assert self._guardian.stdin is not None
        self._guardian.stdin.write(b"%d\n" % self._process.pid)
        assert self._process.stdin is not None
        self._input = self._process.stdin
        os.set_blocking(self._input.fileno(), False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._input.close()
        for ending in (signal.SIGTERM, signal.SIGKILL):  # its group is its own, and holds what it started
            with suppress(ProcessLookupError, subprocess.TimeoutExpired):
                os.killpg(self._process.pid, ending)
                self._process.wait(_STOP_WAIT)
        self._guardian.kill()
        self._guardian.communicate()

    def instruct(self, text: str, instruction: Json) -> None:
        with suppress(BrokenPipeError):
            self._input.write(json.dumps(instruction | {"text": text}).encode() + b"\n")

    def gone(self) -> str:
        code = self._process.poll()
        return "" if code is None else f"the client exited with code {code}"
