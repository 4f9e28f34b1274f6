import fcntl
import os
import platform
import shutil
import socket
import struct
import subprocess
import sys

from afterbell.server.control.views import is_compiled

from . import clients, engine, growth, history, load, operations, rules, scale, wire

GROUPS = {
    "engine": engine,
    "wire": wire,
    "load": load,
    "clients": clients,
    "rules": rules,
    "scale": scale,
    "growth": growth,
    "operations": operations,
    "history": history,
}
ISOLATED = "--in-own-network"


def main():
    names = [name for name in sys.argv[1:] if name != ISOLATED]
    if not set(names) <= set(GROUPS):
        sys.exit(f"the groups are: {', '.join(GROUPS)}")
    if ISOLATED in sys.argv:
        fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 0x41))  # bring loopback up
        wire.isolated = True
    elif shutil.which("unshare") and subprocess.run(["unshare", "-rn", "true"], check=False).returncode == 0:
        os.execvp("unshare", ["unshare", "-rn", sys.executable, "-m", "benchmarks", ISOLATED, *names])
    build = "compiled" if is_compiled() else "PLAIN PYTHON"
    print(f"{build}, Python {platform.python_version()}, {os.cpu_count()} cores, {platform.machine()}")
    for name in names or GROUPS:
        print(f"\n{name}")
        GROUPS[name].run()


main()
