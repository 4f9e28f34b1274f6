"""An OUCH 4.2 client that passes.

afterbell certify --protocol ouch42 --exec "python examples/ouch42_client.py"
"""

import struct

from trader import SIDES, SoupTrader, units

# Time in force and cross type
TIMES = {
    "day": (99998, b"N"),
    "ioc": (0, b"N"),
    "extended": (99999, b"N"),
    "on-close": (0, b"C"),
    "etc": (99996, b"A"),
}


class Ouch42Client(SoupTrader):
    def send_order(self, number: int, replaces: int = 0) -> None:
        order = self.orders[number]
        seconds, cross = TIMES[order.get("time_in_force", "day")]
        display = b"n" if order.get("trade_now") else b"N" if order.get("display") == "hidden" else b"Y"
        if replaces:
            terms = struct.pack(">IIIccI", order["quantity"], units(order), seconds, display, b"N", 0)
            self.send(b"U", b"U%-14d%-14d" % (replaces, number) + terms)
            return
        side, symbol = SIDES[order["side"]].encode(), order["symbol"].ljust(8).encode()
        terms = struct.pack(">cI8sII", side, order["quantity"], symbol, units(order), seconds)
        self.send(b"U", b"O%-14d" % number + terms + b"    " + display + b"AN" + bytes(4) + cross + b"N")

    def send_cancel(self, number: int, size: int = 0) -> None:
        self.send(b"U", b"X%-14d" % number + size.to_bytes(4))

    def on_message(self, message: bytes) -> None:
        kind = message[:1]
        number = 0 if kind == b"S" else int(message[9:23])
        if kind in b"AU":
            shares = int.from_bytes(message[24:28]) if message[64:65] == b"L" else 0
            self.accepted(number, shares, replaces=int(message[65:79]) if kind == b"U" else 0)
        elif kind == b"J":
            self.rejected(number)
        elif kind == b"E":
            self.filled(number, *struct.unpack_from(">IIxQ", message, 23))
        elif kind in b"CD":
            self.take_off(number, int.from_bytes(message[23:27]))
        elif kind == b"M":
            self.restated(number, int.from_bytes(message[24:28]))
        elif kind == b"B":
            self.broken(number, int.from_bytes(message[23:31]))


if __name__ == "__main__":
    Ouch42Client().run()
