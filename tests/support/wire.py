"""Bare blocking sockets, for tests that must control every byte."""

import socket
import subprocess
import sys
import time
import urllib.request

from afterbell.protocol.fix import codec

from .rig import fix_message

WAIT = 10


def afterbell(*arguments, **options):
    """The command, as a user runs it."""
    command = [sys.executable, "-P", "-m", "afterbell.clients", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=110, **options)


def eventually(condition):
    """For what another process does in its own time."""
    give_up = time.monotonic() + WAIT
    while not (found := condition()):
        assert time.monotonic() < give_up, "it did not happen"
        time.sleep(0.005)
    return found


def reasons(exchange, account="USER1"):
    return " / ".join(entry["reason"] for entry in exchange.log(account) if entry["reason"])


def packet(kind, payload=b""):
    return (1 + len(payload)).to_bytes(2) + kind + payload


def login(account="USER1", password="secret", session="", sequence=1):
    return packet(b"L", f"{account:<6}{password:<10}{session:>10}{sequence:>20}".encode())


class Raw:
    def __init__(self, port, first=b""):
        self.socket = socket.create_connection(("127.0.0.1", port), WAIT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.file = self.socket.makefile("rb")
        self.socket.sendall(first)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.file.close()
        self.socket.close()

    def rest(self):
        """All until the venue hangs up."""
        try:
            return self.file.read()
        except ConnectionResetError:
            return b""


class Soup(Raw):
    def packet(self):
        return self.file.read(int.from_bytes(self.file.read(2)))

    def next(self):
        """Heartbeats aside."""
        while (found := self.packet()) == b"H":
            pass
        return found

    def send(self, *messages):
        self.socket.sendall(b"".join(packet(b"U", message.encode()) for message in messages))


class Fix(Raw):
    def __init__(self, port, account="USER1"):
        super().__init__(port)
        self.account, self.number = account, 0

    def send(self, body, number=None):
        self.number = self.number + 1 if number is None else number
        self.socket.sendall(fix_message(self.account, self.number, body))

    def next(self):
        head = self.file.read(12)
        while head and not head.endswith(b"\x01"):
            head += self.file.read(1)
        return head and codec.parse(head + self.file.read(int(head[12:-1]) + 7))

    def log_on(self, more="108=30|", number=None):
        self.send(f"35=A|98=0|{more}", number)
        return self.next()


def has(fields, wanted):
    """`wanted` is as in "35=8|39=0"."""
    pairs = dict(pair.split("=", 1) for pair in wanted.split("|"))
    assert {tag: (fields or {}).get(tag) for tag in pairs} == pairs
    return True


def metrics(exchange):
    with urllib.request.urlopen(f"{exchange.url}/metrics") as response:
        return response.read().decode()


def unfolded(text):
    """What a command has printed, without regard to where its lines were folded."""
    return " ".join(text.split())
