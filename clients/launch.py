"""A venue in a process of its own, for tests and tools."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..protocol.defaults import DEFAULT_PASSWORD, LOOPBACK, default_account
from .control import Control, Json
from .errors import SessionError

if TYPE_CHECKING:
    from ..server.config import Config
    from .feed.consumer import FeedConsumer
    from .orders.client import OrderClient

_STOP_WAIT = 10
# Over a firm's config, so that a test neither resumes nor ends the day that its real venue keeps.
NOTHING_STORED: dict[str, object] = {"storage.data_dir": "", "storage.keep_days": 0}


class Exchange(Control):
    """Starts on free ports with a still clock. Use it with `with`; it also ends if this process dies."""

    def __init__(
        self,
        settings: Mapping[str, object] | None = None,
        config: Path | str | None = None,
        symbols: Path | str | None = None,
        accounts: Path | str | None = None,
    ) -> None:
        """`config` is a TOML file. `symbols` and `accounts` are CSV files."""
        named = {"config": config, "symbols": symbols, "accounts": accounts}
        files = {flag: Path(path) for flag, path in named.items() if path is not None}
        given = {"day.speed": 0, **(settings or {})}
        command = [sys.executable, "-P", "-m", __package__, "serve", "--free-ports", "--exit-with-stdin"]
        command += [f"--{flag}={path}" for flag, path in files.items()]
        texts = {
            key: str(value) if isinstance(value, str | Path) else json.dumps(value, default=str)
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
        self._started_with = (files, texts)
        self._reset_with: Json = {}
        host, token = LOOPBACK, ""
        if files or any(key.startswith("network.") for key in given):
            network = self._config.network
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

    def reset(self, settings: Json | None = None) -> Json:
        status = super().reset(settings)
        self._reset_with = dict(settings or {})
        return status

    def client(self, protocol: str = "ouch", account: str | None = None, **more: Any) -> "OrderClient":
        """By default as USER1, or else as the first account. It knows the account's password."""
        from .orders.client import OrderClient

        login = self._login(account) | more
        return OrderClient(protocol, host=self.host, port=self.ports.get(protocol), control=self, **login)

    def feed(self, **options: Any) -> "FeedConsumer":
        from .feed.consumer import FeedConsumer

        return FeedConsumer(self, **self._login(options.pop("account", None)) | options)

    @cached_property
    def _config(self) -> "Config":
        from ..server.config import ConfigFiles, load_config

        files, given = self._started_with
        return load_config(ConfigFiles(**files), given)

    def _login(self, account: str | None) -> dict[str, Any]:
        from ..server.config import amend_config

        config = amend_config(self._config, self._reset_with) if self._reset_with else self._config
        name = (account or default_account(config.traders())).upper()
        known = config.accounts.get(name)
        return {"account": name, "password": DEFAULT_PASSWORD if known is None else known.password}
