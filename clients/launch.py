"""A venue in a process of its own, for tests and tools."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..server.defaults import DEFAULT_ACCOUNT, LOOPBACK
from .control import Control
from .errors import SessionError

if TYPE_CHECKING:
    from .feed.consumer import FeedConsumer
    from .orders.client import OrderClient

_STOP_WAIT = 10


class Exchange(Control):
    """Starts on free ports with a still clock. Use it with `with`; it also ends if this process dies."""

    def __init__(self, settings: Mapping[str, object] | None = None, config: Path | None = None) -> None:
        given = {"day.speed": 0, **(settings or {})}
        command = [sys.executable, "-P", "-m", __package__, "serve", "--free-ports", "--exit-with-stdin"]
        command += [] if config is None else ["--config", str(config)]
        texts = {
            key: value if isinstance(value, str) else json.dumps(value, default=str)
            for key, value in given.items()
        }
        self._owner = os.getpid()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [*command, "--launched"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
        )
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self._pipes = (self.process.stdin, self.process.stdout)
        with suppress(BrokenPipeError):  # any user of this machine can read a command line
            self.process.stdin.write(json.dumps(texts).encode() + b"\n")
            self.process.stdin.flush()
        line = self.process.stdout.readline()
        if not line:
            self.process.wait()
            why = self.output().strip().removeprefix("error: ")
            self.stop()
            raise SessionError(f"the venue did not start: {why}")
        self.ports: dict[str, int] = json.loads(line)["ports"]
        host, token = LOOPBACK, ""
        if config is not None or any(key.startswith("network.") for key in given):
            from ..server.config import load_config

            network = load_config(config, given).network
            host, token = host if network.host == "0.0.0.0" else network.host, network.token
        super().__init__(f"{host}:{self.ports['http']}", token)

    def __exit__(self, *_: object) -> None:
        self.close()
        self.stop()

    def output(self) -> str:
        """What the venue has logged so far."""
        descriptor = self._log.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")

    def stop(self) -> None:
        if os.getpid() == self._owner:  # a forked child leaves its parent's venue alone
            self.process.terminate()
            try:
                self.process.wait(_STOP_WAIT)
            except subprocess.TimeoutExpired:
                self.process.kill()
                self.process.wait()
        for file in (*self._pipes, self._log):
            with suppress(BrokenPipeError):
                file.close()

    def client(self, protocol: str = "ouch", account: str = DEFAULT_ACCOUNT, **more: Any) -> "OrderClient":
        from .orders.client import OrderClient

        port = self.ports.get(protocol)
        return OrderClient(protocol, host=self.host, port=port, account=account, control=self, **more)

    def feed(self, **options: Any) -> "FeedConsumer":
        from .feed.consumer import FeedConsumer

        return FeedConsumer(self, **options)
