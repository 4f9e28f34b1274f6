"""What the example clients share: following the examiner's instructions, and keeping their own books.

They use only the standard library, as a firm's own client would use nothing of afterbell's.
"""

import json
import os
import select
import socket
import sys
import time
from abc import ABC, abstractmethod
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from typing import Any

Order = dict[str, Any]  # an instruction: side, quantity, symbol, price and so on
SIDES = {"buy": "B", "sell": "S", "short": "T", "short-exempt": "E"}  # in OUCH and RASH


def units(order: Order) -> int:
    return int(Decimal(order["price"]) * 10_000)


class Trader(ABC):
    SUPPORTS: tuple[str, ...] = ("report",)  # of the optional instructions

    def __init__(self) -> None:
        if "AFTERBELL_PORT" not in os.environ:
            sys.exit(f'run it as:\n  afterbell certify --protocol PROTOCOL --exec "python {sys.argv[0]}"')
        self.account = os.environ["AFTERBELL_ACCOUNT"]
        self.password = os.environ["AFTERBELL_PASSWORD"]
        self.orders: dict[int, Order] = {}  # by our own number
        self.numbers: dict[str, int] = {}  # by the examiner's name
        self.open: dict[int, int] = {}  # shares
        self.fills: dict[tuple[int, int], tuple[int, int]] = {}  # by order and match: shares and price
        self.positions: Counter[str] = Counter()
        self.cost: Counter[str] = Counter()  # in $0.0001
        self.last_number = 0
        self.buffer = b""
        self.sent_at = 0.0
        self.leaving = False

    @abstractmethod
    def log_in(self) -> None: ...

    @abstractmethod
    def log_out(self) -> None: ...

    @abstractmethod
    def heartbeat(self) -> None: ...

    @abstractmethod
    def read_buffer(self) -> None: ...

    @abstractmethod
    def send_order(self, number: int, replaces: int = 0) -> None: ...

    @abstractmethod
    def send_cancel(self, number: int) -> None: ...

    # The connection.

    def connect(self) -> None:
        self.socket = socket.create_connection(
            (os.environ["AFTERBELL_HOST"], int(os.environ["AFTERBELL_PORT"]))
        )
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.buffer = b""  # half a message is no message
        self.log_in()

    def write(self, data: bytes) -> None:
        with suppress(ConnectionError):  # the next read finds that out, and what was lost is sent again
            self.socket.sendall(data)
        self.sent_at = time.monotonic()

    def read(self) -> bytes:
        try:
            return self.socket.recv(65536)
        except ConnectionError:
            return b""

    def received(self, data: bytes) -> None:
        self.buffer += data
        self.read_buffer()

    # The books. They change only with what the exchange says.

    def accepted(self, number: int, shares: int, replaces: int = 0) -> None:
        """`shares` are those that are open."""
        self.open.pop(replaces, None)
        self.restated(number, shares)

    def restated(self, number: int, shares: int) -> None:
        self.open[number] = shares
        if shares <= 0:
            del self.open[number]

    def take_off(self, number: int, shares: int) -> None:
        self.restated(number, self.open.get(number, 0) - shares)

    def filled(self, number: int, shares: int, price: int, match: int) -> None:
        self.take_off(number, shares)
        self.fills[number, match] = (shares, price)
        self.book(self.orders[number], shares, price)

    def broken(self, number: int, match: int) -> None:
        shares, price = self.fills.pop((number, match))
        self.book(self.orders[number], -shares, price)

    def book(self, order: Order, shares: int, price: int) -> None:
        bought = shares if order["side"] == "buy" else -shares
        self.positions[order["symbol"]] += bought
        self.cost[order["symbol"]] += bought * price

    # The examiner's instructions.

    def new_number(self) -> int:
        self.last_number += 1
        return self.last_number

    def enter(self, order: Order, replaces: int = 0) -> None:
        number = self.numbers[order.get("new_name", order["name"])] = self.new_number()
        self.orders[number] = order
        self.send_order(number, replaces)

    def report(self) -> None:
        names = {number: order.get("new_name", order["name"]) for number, order in self.orders.items()}
        self.say(
            open={names[number]: shares for number, shares in self.open.items()},
            positions=self.positions,
            cost={symbol: str(Decimal(amount) / 10_000) for symbol, amount in self.cost.items()},
        )

    def say(self, **answer: object) -> None:
        print(json.dumps(answer), flush=True)

    def follow(self, instruction: Order) -> None:
        match instruction["do"]:
            case "enter":
                self.enter(instruction)
            case "replace":
                self.enter(instruction, self.numbers[instruction["name"]])
            case "cancel":
                self.send_cancel(self.numbers[instruction["name"]])
            case "cancel-open":
                for number in list(self.open):
                    self.send_cancel(number)
            case "report":
                self.report()
            case "logout":
                self.leaving = True
                self.log_out()

    def run(self) -> None:
        self.say(supports=self.SUPPORTS)
        self.connect()
        with os.fdopen(sys.stdin.fileno(), "rb", buffering=0) as instructions:
            while True:
                ready, _, _ = select.select([self.socket, instructions], [], [], 0.1)
                if self.socket in ready:  # replies first, so that we act on the latest
                    data = self.read()
                    if not data and self.leaving:
                        return
                    self.received(data) if data else self.connect()
                elif ready:
                    line = instructions.readline()
                    if not line:
                        return
                    self.follow(json.loads(line))
                if time.monotonic() - self.sent_at >= 0.85:
                    self.heartbeat()


class SoupTrader(Trader):
    SUPPORTS = ("report", "reduce")

    def __init__(self) -> None:
        super().__init__()
        self.session = b""
        self.sequence = 1  # of the next message that we need
        self.unanswered: dict[int, int] = {}  # by number: the order that it replaces, or 0

    @abstractmethod
    def on_message(self, message: bytes) -> None: ...

    @abstractmethod
    def send_cancel(self, number: int, size: int = 0) -> None:
        """`size` is what the order is to be left with."""

    def follow(self, instruction: Order) -> None:
        if instruction["do"] == "reduce":
            self.send_cancel(self.numbers[instruction["name"]], instruction["quantity"])
        super().follow(instruction)

    def send(self, kind: bytes, payload: bytes = b"") -> None:
        self.write((1 + len(payload)).to_bytes(2) + kind + payload)

    def log_in(self) -> None:
        self.send(
            b"L",
            b"%-6s%-10s%10s%20d"
            % (self.account.encode(), self.password.encode(), self.session, self.sequence),
        )

    def resend(self) -> None:
        """Under the same number, so that the exchange ignores one that it already has."""
        for number, replaces in self.unanswered.items():
            if not replaces or replaces in self.open:
                self.send_order(number, replaces)

    def log_out(self) -> None:
        self.send(b"O")

    def heartbeat(self) -> None:
        self.send(b"R")

    def enter(self, order: Order, replaces: int = 0) -> None:
        super().enter(order, replaces)
        self.unanswered[self.last_number] = replaces

    def accepted(self, number: int, shares: int, replaces: int = 0) -> None:
        super().accepted(number, shares, replaces)
        self.unanswered.pop(number, None)

    def rejected(self, number: int) -> None:
        self.unanswered.pop(number, None)

    def read_buffer(self) -> None:
        while len(self.buffer) >= (end := 2 + int.from_bytes(self.buffer[:2])):
            kind, payload, self.buffer = self.buffer[2:3], self.buffer[3:end], self.buffer[end:]
            self.on_packet(kind, payload)

    def on_packet(self, kind: bytes, payload: bytes) -> None:
        if kind == b"A":
            self.session, self.sequence = payload[:10], int(payload[10:])
            self.resend()
        elif kind == b"J":
            sys.exit(f"login rejected: {payload.decode()}")
        elif kind == b"S":
            self.sequence += 1
            self.on_message(payload)
