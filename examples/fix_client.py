"""A FIX 4.2 client that passes: afterbell certify --protocol fix --exec "python examples/fix_client.py" """

import datetime
import re
import sys
from decimal import Decimal

from trader import Trader

SIDES = {"buy": "1", "sell": "2", "short": "5", "short-exempt": "6"}
TIMES = {"day": "0", "ioc": "3", "extended": "5", "on-close": "7", "etc": "E"}
END = re.compile(rb"\x0110=\d{3}\x01")
Fields = dict[str, str]


class FixClient(Trader):
    def __init__(self) -> None:
        super().__init__()
        self.sent: list[dict[int, object]] = []  # message 1 is the first
        self.sequence = 1  # of the next message that we need
        self.asked_from = 0
        self.exec_ids: set[str] = set()
        self.chains: dict[str, list[int]] = {}  # by OrderID: our numbers for the order

    def now(self) -> str:
        return datetime.datetime.now(datetime.UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]

    def transmit(self, fields: dict[int, object]) -> None:
        header = {tag: fields.get(tag) for tag in (35, 34, 43, 52, 122)} | {49: self.account, 56: "INET"}
        body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items() if value is not None)
        message = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode()
        self.write(message + b"10=%03d\x01" % (sum(message) % 256))

    def send(self, kind: str, fields: dict[int, object] | None = None) -> None:
        self.sent.append({35: kind, 34: len(self.sent) + 1, 52: self.now(), **(fields or {})})
        self.transmit(self.sent[-1])

    def resend(self, first: int, last: int) -> None:
        for old in self.sent[first - 1 : last or None]:
            gap_fill = {35: "4", 34: old[34], 123: "Y", 36: int(str(old[34])) + 1}
            self.transmit((old if old[35] in "DFG" else gap_fill) | {43: "Y", 52: self.now(), 122: old[52]})

    def log_in(self) -> None:
        self.asked_from = 0
        self.send("A", {98: 0, 108: 1, 554: self.password})

    def log_out(self) -> None:
        self.send("5")

    def heartbeat(self) -> None:
        self.send("0")

    def basics(self, number: int) -> dict[int, object]:
        order = self.orders[number]
        return {55: order["symbol"], 54: SIDES[order["side"]], 38: order["quantity"]}

    def send_order(self, number: int, replaces: int = 0) -> None:
        order = self.orders[number]
        terms = {
            44: order["price"],
            59: TIMES[order.get("time_in_force", "day")],
            111: order.get("reserve"),
            114: "N" if order["side"].startswith("short") else None,
            9140: "N" if order.get("display") == "hidden" else "Y",
            18: "B" if order.get("trade_now") else None,
        }
        self.send(
            "G" if replaces else "D",
            {11: number, 41: replaces or None, 21: 1, 40: 2} | self.basics(number) | terms,
        )

    def send_cancel(self, number: int) -> None:
        self.send("F", {11: self.new_number(), 41: number, **self.basics(number)})

    def read_buffer(self) -> None:
        while end := END.search(self.buffer):
            message, self.buffer = self.buffer[: end.end() - 1], self.buffer[end.end() :]
            self.on_numbered(dict(field.split("=", 1) for field in message.decode().split("\x01")))

    def on_numbered(self, fields: Fields) -> None:
        number = int(fields["34"])
        if fields["35"] == "2" and number >= self.sequence:  # it cannot wait, as both ends may have a gap
            self.resend(int(fields["7"]), int(fields["16"]))
        if number == self.sequence:
            self.sequence = int(fields["36"]) if fields["35"] == "4" else self.sequence + 1
            self.on_message(fields)
        elif number > self.sequence != self.asked_from:  # this one will come again too
            self.asked_from = self.sequence
            self.send("2", {7: self.sequence, 16: 0})
        elif number < self.sequence and fields.get("43") != "Y":
            sys.exit(f"MsgSeqNum {number} is too low")

    def on_message(self, fields: Fields) -> None:
        if fields["35"] == "1":
            self.send("0", {112: fields["112"]})
        elif fields["35"] == "8" and not (fields.get("97") == "Y" and fields["17"] in self.exec_ids):
            self.exec_ids.add(fields["17"])
            self.on_report(fields)

    def on_report(self, fields: Fields) -> None:
        number, kind, chain = int(fields["11"]), fields["150"], self.chains.setdefault(fields["37"], [])
        if fields["20"] == "1":  # it names the order as that now is, and the fill may be older
            match = int(fields["19"])
            self.broken(next(each for each in chain if (each, match) in self.fills), match)
        elif kind in "05":
            chain.append(number)
            self.accepted(number, int(fields["151"]), replaces=int(fields.get("41", 0)))
        elif kind in "12":
            self.filled(number, int(fields["32"]), int(Decimal(fields["31"]) * 10_000), int(fields["17"]))
        elif kind in "4D":
            self.restated(int(fields.get("41", number)), int(fields["151"]))


if __name__ == "__main__":
    FixClient().run()
