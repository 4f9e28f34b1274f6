"""A FIX 4.2 client that passes: afterbell certify --protocol fix --exec "python examples/fix_client.py" """

import re
import time

from trader import Trader

TIMES = {"day": "0", "extended": "5", "on-close": "7", "etc": "E"}
END = re.compile(rb"\x0110=\d{3}\x01")


class FixClient(Trader):
    def __init__(self) -> None:
        super().__init__()
        self.next_out = 1
        self.sequence = 1  # of the next message that we need
        self.asked_from = 0

    def send(self, kind: str, fields: dict[int, object] | None = None) -> None:
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        pairs = {35: kind, 34: self.next_out, 49: self.account, 52: now, 56: "INET", **(fields or {})}
        body = "".join(f"{tag}={value}\x01" for tag, value in pairs.items() if value is not None)
        message = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode()
        self.next_out += 1
        self.write(message + b"10=%03d\x01" % (sum(message) % 256))

    def log_in(self) -> None:
        self.send("A", {98: 0, 108: 1, 554: self.password})

    def log_out(self) -> None:
        self.send("5")

    def heartbeat(self) -> None:
        self.send("0")

    def basics(self, number: int) -> dict[int, object]:
        order = self.orders[number]
        return {55: order["symbol"], 54: 1 if order["side"] == "buy" else 2, 38: order["quantity"]}

    def send_order(self, number: int, replaces: int = 0) -> None:
        order = self.orders[number]
        terms = {
            44: order["price"],
            59: TIMES[order.get("time_in_force", "day")],
            111: order.get("reserve"),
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
            fields = dict(field.split("=", 1) for field in message.decode().split("\x01"))
            if int(fields["34"]) == self.sequence:
                self.sequence = int(fields["36"]) if fields["35"] == "4" else self.sequence + 1
                self.on_message(fields)
            elif int(fields["34"]) > self.sequence != self.asked_from:  # this one will come again too
                self.asked_from = self.sequence
                self.send("2", {7: self.sequence, 16: 0})

    def on_message(self, fields: dict[str, str]) -> None:
        if fields["35"] == "1":
            self.send("0", {112: fields["112"]})
        if fields["35"] != "8" or fields["20"] != "0":
            return
        number, kind = int(fields["11"]), fields["150"]
        if kind in "45":
            del self.open[int(fields.get("41", number))]
        if kind in "05D":
            self.open[number] = int(fields["151"])
        elif kind in "12":
            self.filled(number, int(fields["32"]))


if __name__ == "__main__":
    FixClient().run()
