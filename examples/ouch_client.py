"""An OUCH 5.0 client that passes: afterbell certify --exec "python examples/ouch_client.py" """

import struct

from trader import SIDES, SoupTrader, units

# TimeInForce and CrossType
TIMES = {"day": b"0N", "ioc": b"3N", "extended": b"5N", "on-close": b"3C", "etc": b"EA"}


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
            side, symbol = SIDES[order["side"]].encode(), order["symbol"].ljust(8).encode()
            head = b"O" + struct.pack(">IcI8sQ", number, side, order["quantity"], symbol, units(order))
            flags = bytes([time_in_force, display]) + b"AN" + bytes([cross])
        self.send(b"U", head + flags + b" " * 14 + len(options).to_bytes(2) + options)

    def send_cancel(self, number: int, size: int = 0) -> None:
        self.send(b"U", b"X" + struct.pack(">II", number, size))

    def on_message(self, message: bytes) -> None:
        kind, number = message[:1], int.from_bytes(message[9:13])
        if kind == b"A":
            self.accepted(number, int.from_bytes(message[14:18]) if message[47:48] == b"L" else 0)
        elif kind == b"U":
            shares = int.from_bytes(message[18:22]) if message[51:52] == b"L" else 0
            self.accepted(int.from_bytes(message[13:17]), shares, replaces=number)
        elif kind == b"J":
            self.rejected(number)
        elif kind == b"E":
            self.filled(number, *struct.unpack_from(">IQxQ", message, 13))
        elif kind in b"CD":
            self.take_off(number, int.from_bytes(message[13:17]))
        elif kind == b"M":
            self.restated(number, int.from_bytes(message[14:18]))
        elif kind == b"B":
            self.broken(number, int.from_bytes(message[13:21]))


if __name__ == "__main__":
    OuchClient().run()
