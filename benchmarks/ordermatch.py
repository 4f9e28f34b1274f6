"""QuickFIX's C++ example exchange, from Debian's libquickfix-doc and libquickfix-dev."""

import gzip
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

EXAMPLE = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch")
PORT = 15999  # in a network of our own
SETTINGS = f"""[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={PORT}
SocketReuseAddress=Y
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath=store
UseDataDictionary=N
CheckLatency=N
ScreenLogShowIncoming=N
ScreenLogShowOutgoing=N
ScreenLogShowEvents=N
[SESSION]
BeginString=FIX.4.2
SenderCompID=INET
TargetCompID=USER1
"""


def build(folder):
    """The program's path, or None if it cannot be built here."""
    for path in EXAMPLE.glob("*"):
        name = path.name.removesuffix(".gz")
        if name.endswith((".h", ".cpp")):
            (folder / name).write_bytes(
                gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            )
    (folder / "config.h").touch()
    command = "g++ -O2 -w -std=c++14 -I. *.cpp -lquickfix -lpthread -o ordermatch"
    built = subprocess.run(command, shell=True, cwd=folder, capture_output=True, check=False)
    return None if built.returncode else folder / "ordermatch"


@contextmanager
def running(program):
    """Yields its port and its process id."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "settings").write_text(SETTINGS)
        with subprocess.Popen(
            [program, "settings"], cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
        ) as process:
            try:
                while process.poll() is None:
                    with socket.socket() as probe:
                        if probe.connect_ex(("127.0.0.1", PORT)) == 0:
                            break
                    time.sleep(0.01)
                yield PORT, process.pid
            finally:
                process.kill()
