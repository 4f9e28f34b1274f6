"""The command as a process that a test keeps hold of, and a look at other processes."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

COMMAND = [sys.executable, "-P", "-m", "afterbell.clients"]


@contextmanager
def started(*arguments, **options):
    with subprocess.Popen([*COMMAND, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(*arguments, **options):
    """Yields the process and its ports."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with started("serve", "--free-ports", "--speed", 0, *arguments, **options) as venue:
        yield venue, json.loads(venue.stdout.readline())["ports"]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def descriptors(pid):
    return sorted(map(int, os.listdir(f"/proc/{pid}/fd")))  # noqa: PTH208
