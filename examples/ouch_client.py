"""An OUCH 5.0 client that passes: afterbell certify --protocol ouch --exec "python
examples/ouch_client.py"
"""

import struct

from trader import SoupTrader, units

# TimeInForce and CrossType
TIMES = {"day": b"0N", "extended": b"5N", "on-close": b"3C", "etc": b"EA"}


class OuchClient(SoupTrader):
    def send_order(self, number: int, replaces: int = 0) -> None:
        order = self.orders[number]
        time_in_force, cross = TIMES[order.get("time_in_force", "day")]
        display = ord("N" if order.get("display") == "hidden" else "Y")
        options = struct.pack(">BBI", 5, 5, order["reserve"]) if "reserve" in order else b""
        options += b"\x02\x10Y" if order.get("trade_now") else b""
        if replaces:
            head = b"U" + struct.pack(">IIIQ", replaces, number, order["quantity"], units(order))
            flags = bytes([time_in_force, display]) + b"N"
        else:
            side, symbol = b"B" if order["side"] == "buy" else b"S", order["symbol"].ljust(8).encode()
            head = b"O" + struct.pack(">IcI8sQ", number, side, order["quantity"], symbol, units(order))
            flags = bytes([time_in_force, display]) + b"AN" + bytes([cross])
        self.send(b"U", head + flags + b" " * 14 + len(options).to_bytes(2) + options)

    def send_cancel(self, number: int) -> None:
        self.send(b"U", b"X" + struct.pack(">II", number, 0))

    def on_message(self, message: bytes) -> None:
        kind, number = message[:1], int.from_bytes(message[9:13])
        self.unanswered.discard(number if kind in b"AJ" else 0)
        if kind == b"A" and message[47:48] == b"L":
            self.open[number] = int.from_bytes(message[14:18])
        elif kind == b"U":
            del self.open[number]
            self.open[int.from_bytes(message[13:17])] = int.from_bytes(message[18:22])
        elif kind == b"E":
            self.filled(number, int.from_bytes(message[13:17]))
        elif kind in b"CD":
            self.take_off(number, int.from_bytes(message[13:17]))


if __name__ == "__main__":
    OuchClient().run()
