"""A network of its own, for what must not touch the machine's: multicast, and listening on every address."""

import shutil
import subprocess
import sys

import pytest

# SIOCSIFFLAGS: up, running and multicast.
LOOPBACK_UP = """import fcntl, socket, struct
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 0x1041))
"""


def in_own_network(program, *arguments, **options):
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rn", "true"], check=False).returncode:
        pytest.skip("cannot make a network namespace")
    command = ["unshare", "-rn", sys.executable, "-P", "-c", LOOPBACK_UP + program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=100, **options)
