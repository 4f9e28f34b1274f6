"""A FLITE client that passes: afterbell certify --protocol flite --exec "python examples/flite_client.py" """

from decimal import Decimal

from fix_client import Fields, FixClient

TIMES = {"day": "0", "ioc": "3", "extended": "1", "on-close": "3", "etc": "E"}
CROSSES = {"on-close": "C", "etc": "A"}


class FliteClient(FixClient):
    """The session is FIX's. The orders and their reports differ."""

    def send_order(self, number: int, replaces: int = 0) -> None:
        order = self.orders[number]
        lasting = order.get("time_in_force", "day")
        display = "n" if order.get("trade_now") else "N" if order.get("display") == "hidden" else "Y"
        terms = {11: number, 21: 1, 40: 2, 44: order["price"], 59: TIMES[lasting], 9140: display}
        more = {41: replaces} if replaces else {47: "A", 9355: CROSSES.get(lasting)}
        self.send("G" if replaces else "D", terms | more | self.basics(number))

    def send_cancel(self, number: int) -> None:
        """It has no ClOrdID and no size of its own."""
        self.send("F", {41: number, **self.basics(number), 38: None})

    def on_report(self, fields: Fields) -> None:
        number, kind, chain = int(fields["11"]), fields["150"], self.chains.setdefault(fields["37"], [])
        if "19" in fields:  # only that tag marks a break
            match = int(fields["19"])
            self.broken(next(each for each in chain if (each, match) in self.fills), match)
        elif kind == "0" or "41" in fields:  # a replace is answered with 5, D or, if it only cuts the size, 4
            chain.append(number)
            self.accepted(number, int(fields["151"]), replaces=int(fields.get("41", 0)))
        elif kind in "12":
            self.filled(number, int(fields["32"]), int(Decimal(fields["31"]) * 10_000), int(fields["17"]))
        elif kind in "4D":  # a cancel may leave shares open
            self.restated(number, int(fields["151"]))


if __name__ == "__main__":
    FliteClient().run()
