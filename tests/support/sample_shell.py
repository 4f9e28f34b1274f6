"""Where a page's samples run: a scratch folder, a shell, and a venue that seems to be on the usual ports."""

import http.client
import os
import pty
import re
import select
import shlex
import signal
import subprocess
import sys
import tempfile
import termios
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from afterbell.server.config.settings import Ports
from support.reserved_ports import NAMES, reserved_ports

ROOT = Path(__file__).parents[2]
COLUMNS = 80
PATIENCE = 180  # seconds for one command, on a busy machine
SERVE = re.compile(r"afterbell serve\b(?!.*--help)", re.DOTALL)
DEFAULT_PORTS = {name: getattr(Ports(), name) for name in NAMES}
COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class CannotRun(Exception):
    pass


@contextmanager
def shell_for(page_text):
    with ExitStack() as stack:
        ports = stack.enter_context(reserved_ports())
        while any(str(port) in page_text for port in ports.values()):  # it would be taken for a port
            ports = stack.enter_context(reserved_ports())
        # Always as long a path, so that a line which holds it wraps at the same place.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))).resolve()
        shell = Shell(folder, ports)
        stack.callback(shell.close)
        yield shell


def _swap(text, numbers):
    return re.sub(r"\b\d{5}\b", lambda found: str(numbers.get(int(found[0]), found[0])), text)


def _end(process):
    """With all that it started, as it leads a process group."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
    with suppress(subprocess.TimeoutExpired):
        process.wait(30)
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        pipe.close()


class Shell:
    """One bash runs all the commands, so `cd`, `export` and `$?` carry over from one to the next."""

    def __init__(self, folder, ports):
        self._private, self._scratch = folder, folder / "work"
        self._ports = ports
        self._real = {DEFAULT_PORTS[name]: port for name, port in ports.items()}
        self._venue = None
        self._status = 0
        self._environment = {
            **{name: os.environ[name] for name in ("LD_LIBRARY_PATH",) if name in os.environ},
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(self._scratch),
            "LANG": "C.UTF-8",
            "COLUMNS": str(COLUMNS),
            "PYTHONPATH": str(Path(__file__).with_name("sample_site")),
            "PYTHONUNBUFFERED": "1",  # stdout and stderr then mix as they do on a terminal
            "AFTERBELL_CONNECT": f"127.0.0.1:{ports['http']}",
        }
        for example in (ROOT / "examples").glob("*.*"):
            self.save(f"examples/{example.name}", example.read_text())
        self._bash = self._start(["bash"], stdout=subprocess.PIPE)

    def save(self, name, text):
        path = self._scratch / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text if path.suffix in (".csv", ".scenario", ".xml") else _swap(text, self._real))

    def run(self, command):
        """Its exit code, and the lines that it printed. A venue that is serving has the code 0."""
        if SERVE.match(command):
            self._status, output = self._serve(command)
        else:
            if self._venue is None:
                status, output = self._serve("afterbell serve --speed 0")
                if status:
                    raise CannotRun(f"the page's venue did not start: {output}")
            self._status, output = self._command(_swap(command, self._real))
        output = _swap(output, {port: default for default, port in self._real.items()})
        output = output.replace(f"{self._scratch}/", "").replace(str(self._scratch), ".")
        return self._status, [line.rstrip() for line in output.rstrip().splitlines()]

    def close(self):
        _end(self._bash)
        self._stop_venue()

    def _start(self, arguments, **streams):
        return subprocess.Popen(
            arguments,
            cwd=self._scratch,
            env=self._environment,
            stdin=subprocess.PIPE,
            start_new_session=True,
            **streams,
        )

    def _command(self, command):
        output = self._private / "output"
        output.unlink(missing_ok=True)  # a background job may still be writing to the last one
        line = f"(exit {self._status}); eval {shlex.quote(command)} </dev/null >{output} 2>&1; echo $?\n"
        self._bash.stdin.write(line.encode())
        self._bash.stdin.flush()
        if not select.select([self._bash.stdout], [], [], PATIENCE)[0]:
            raise CannotRun(f"it did not end in {PATIENCE} seconds, and printed:\n{output.read_text()}")
        status = self._bash.stdout.readline()
        if not status:
            raise CannotRun("it ended the shell")
        return int(status), output.read_text(errors="replace")

    def _serve(self, command):
        """In place of the venue before it. Only a terminal gets the banner, so this command has one."""
        if re.search(r"--free-ports|ports\.|--insecure", command):
            raise CannotRun("a venue with its own ports, or beyond loopback, belongs in a ```sh block")
        self._stop_venue()
        ports = " ".join(f"--set ports.{name}={port}" for name, port in self._ports.items())
        flags = _swap(command.removeprefix("afterbell serve").removesuffix("&"), self._real)
        screen, terminal = pty.openpty()
        termios.tcsetwinsize(terminal, (24, COLUMNS))
        log = self._private / "log"
        with log.open("wb") as errors:
            line = f"exec afterbell serve --exit-with-stdin {ports}{flags}"
            self._venue = self._start(["bash", "-c", line], stdout=terminal, stderr=errors), screen
        os.close(terminal)
        banner = self._read(screen, PATIENCE)
        if not banner:
            status = self._venue[0].wait(PATIENCE)
            self._stop_venue()
            return status, log.read_text()
        self._ask_status()  # which it answers only when it has printed the whole banner
        while more := self._read(screen, 0):
            banner += more
        return 0, COLOUR.sub("", banner.decode())

    def _ask_status(self):
        connection = http.client.HTTPConnection("127.0.0.1", self._ports["http"], timeout=PATIENCE)
        connection.request("GET", "/v1/status")
        connection.getresponse().read()
        connection.close()

    @staticmethod
    def _read(screen, seconds):
        with suppress(OSError):  # the venue has ended
            if select.select([screen], [], [], seconds)[0]:
                return os.read(screen, 1 << 16)
        return b""

    def _stop_venue(self):
        if self._venue is not None:
            process, screen = self._venue
            self._venue = None
            _end(process)
            os.close(screen)
