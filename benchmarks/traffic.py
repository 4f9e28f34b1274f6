"""Flows as bytes on a socket. The client does little, so that the server is what is measured."""

import selectors
import socket
import statistics
import tempfile
import time
from contextlib import contextmanager

from afterbell.clients import Exchange, Order
from afterbell.protocol.fix import codec
from afterbell.protocol.money import to_decimal
from afterbell.protocol.protocols import FIX_PROTOCOLS, PROTOCOLS
from afterbell.protocol.soup.client import ClientSession

MARK = b"THEEND"


@contextmanager
def venue(settings=None):
    """With everything on: a running clock, the journal, and the feed to a UDP socket."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        given = {
            "day.speed": 1,
            "storage.data_dir": folder,
            "storage.fsync": False,  # as in ordermatch's store
            "feed.destinations": f"127.0.0.1:{sink.getsockname()[1]}",
        }
        with Exchange(given | (settings or {})) as exchange:
            yield exchange


class Script:
    """One connection's messages."""

    def __init__(self, protocol, account="USER1"):
        self.protocol, self.account = protocol, account
        self.dialect, self._soup = PROTOCOLS[protocol].dialect(), ClientSession(account, "secret", 0)
        self._number = 0
        self._orders = {}
        self.login = (
            self.framed(b"35=A\x0198=0\x01108=30\x01") if protocol in FIX_PROTOCOLS else self._soup.login()
        )

    def framed(self, message):
        if self.protocol not in FIX_PROTOCOLS:
            return self._soup.wrap(message)
        self._number += 1
        kind, _, body = message.decode().partition("\x01")
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        return codec.encode(
            f"{kind}\x0134={self._number}\x0149={self.account}\x0152={now}\x0156=INET\x01{body}"
        )

    def packets(self, commands, symbol_of=lambda number: "AAPL"):
        found = []
        for number, sign, shares, price in commands:
            if shares:
                order = self._orders[number] = Order(
                    "buy" if sign > 0 else "sell", shares, symbol_of(number), to_decimal(price)
                )
                found.append(self.framed(self.dialect.enter(str(number), order)))
            else:
                found.append(
                    self.framed(self.dialect.cancel(str(number), self._orders.pop(number), 0, f"c{number}"))
                )
        return found

    def end(self, number=4_000_000_000):
        """An order that is rejected, and whose reply carries `MARK`."""
        order = Order("buy", 100, "NOSUCH", "1.00", "ioc")
        if self.protocol == "ouch":
            return self.framed(self.dialect.enter(str(number), order).replace(b" " * 14, MARK.ljust(14)))
        return self.framed(self.dialect.enter(f"{MARK.decode()}{number % 1_000_000}", order))


def connect(port, login):
    sock = socket.create_connection(("127.0.0.1", port))
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    sock.sendall(login)
    sock.recv(4096)
    return sock


def pump(loads, received=None):
    """Send each socket its bytes, and read until each has seen `MARK`. Returns the seconds."""
    selector, start = selectors.DefaultSelector(), time.perf_counter()
    for sock, data in loads.items():
        sock.setblocking(False)  # noqa: FBT003 - it takes no keyword
        selector.register(sock, selectors.EVENT_READ | selectors.EVENT_WRITE, [memoryview(data), b""])
    while selector.get_map():
        for key, ready in selector.select():
            sock, state = key.fileobj, key.data
            if ready & selectors.EVENT_WRITE:
                state[0] = state[0][sock.send(state[0][: 1 << 16]) :]
                if not state[0]:
                    selector.modify(sock, selectors.EVENT_READ, state)
            if ready & selectors.EVENT_READ:
                data = sock.recv(1 << 20)
                assert data, "the server hung up"
                if received is not None:
                    received.append(data)
                state[1] = state[1][-len(MARK) :] + data
                if MARK in state[1]:
                    selector.unregister(sock)
                    sock.setblocking(True)  # noqa: FBT003 - it takes no keyword
    return time.perf_counter() - start


def round_trip(sock, packets):
    """The median, in microseconds, of requests that each get one reply."""
    times = []
    for packet in packets:
        start = time.perf_counter()
        sock.sendall(packet)
        sock.recv(4096)
        times.append(time.perf_counter() - start)
    return 1e6 * statistics.median(times)


def add_and_cancel(count, first=1):
    return [
        (number, 1, shares, 990_000) for number in range(first, first + count // 2) for shares in (100, 0)
    ]


def ouch_adds_and_cancels(first, orders):
    """With its end. It is stamped from two samples, as millions are too slow to encode one by one."""
    script = Script("ouch")
    enter, cancel = script.packets(add_and_cancel(2))
    numbers = [number.to_bytes(4) for number in range(first, first + orders)]
    pairs = [enter[:4] + each + enter[8:] + cancel[:4] + each + cancel[8:] for each in numbers]
    return b"".join(pairs) + script.end(first + orders)
