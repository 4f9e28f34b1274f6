"""A RASH client that passes: afterbell certify --protocol rash --exec "python examples/rash_client.py" """

from trader import SIDES, SoupTrader, units

# Time in force and cross type
TIMES = {
    "day": (99998, ""),
    "ioc": (0, ""),
    "extended": (99999, ""),
    "on-close": (99992, "C"),
    "etc": (99996, "A"),
}


class RashClient(SoupTrader):
    def send_order(self, number: int, replaces: int = 0) -> None:
        order = self.orders[number]
        seconds, cross = TIMES[order.get("time_in_force", "day")]
        fields = [
            f"{'Q' if cross else 'O'}{number:<14}{SIDES[order['side']]}",
            f"{order['quantity']:06}{order['symbol']:<8}{units(order):010}{seconds:05}",
            f"    {'N' if order.get('display') == 'hidden' else 'Y'}{0:06}{order.get('reserve', 0):06}",
            f"N+{0:010}{0:010}N+{0:010}",  # no peg, and no discretion
            f"A{0:06}INET{'':32}",
            f"N{cross}" if cross else "",
            "NB" if order.get("trade_now") else "",
        ]
        self.send(b"U", "".join(fields).encode())

    def send_cancel(self, number: int, size: int = 0) -> None:
        self.send(b"U", f"X{number:<14}{size:06}".encode())

    def on_message(self, message: bytes) -> None:
        kind = message[8:9]
        number = 0 if kind == b"S" else int(message[9:23])
        if kind in b"AR":
            self.accepted(number, int(message[24:30]))
        elif kind == b"J":
            self.rejected(number)
        elif kind == b"E":
            self.filled(number, int(message[23:29]), int(message[29:39]), int(message[40:49]))
        elif kind == b"C":
            self.take_off(number, int(message[23:29]))
        elif kind == b"B":
            self.broken(number, int(message[23:32]))


if __name__ == "__main__":
    RashClient().run()
