"""Ways of getting an order or its state wrong."""

from . import ALL, SOUP, bug

REPLACING = ("ouch", "ouch42", "fix")
FINISHED = "already filled or cancelled"


@bug(ALL, "Partial fills", "partial")
class FirstFillEndsTheOrder:
    def filled(self, number, shares, price, match):
        super().filled(number, shares, price, match)
        self.open.pop(number, None)


@bug(ALL, "Partial fills", "partial", needs_report=True)
class EqualFillsTakenForOne:
    def filled(self, number, shares, price, match):
        if (shares, price) not in [fill for (order, _), fill in self.fills.items() if order == number]:
            super().filled(number, shares, price, match)


@bug(SOUP, "Partial fills", "partial")
class FillTakenFromTheFirstSize:
    def filled(self, number, shares, price, match):
        super().filled(number, shares, price, match)
        self.restated(number, self.orders[number]["quantity"] - shares)


@bug(ALL, "A fill in several parts", "parts")
class DoneOnlyAfterOneFullFill:
    def filled(self, number, shares, price, match):
        left = self.open[number]
        super().filled(number, shares, price, match)
        if left == shares < self.orders[number]["quantity"]:
            self.open[number] = left


@bug("fix", "Partial fills", "partial")
class CumQtyTakenForLastShares:
    def on_report(self, fields):
        super().on_report(fields | {"32": fields["14"]})


@bug(ALL, "A complete fill", "whole")
class LastFillIgnored:
    def filled(self, number, shares, price, match):
        if shares < self.open[number]:
            super().filled(number, shares, price, match)


@bug(ALL, "A complete fill", "its price is 10.02")
class PriceTruncatedAsAFloat:
    def send_order(self, number, replaces=0):
        cents = int(float(self.orders[number]["price"]) * 100)
        self.orders[number] = self.orders[number] | {"price": f"{cents / 100:.2f}"}
        super().send_order(number, replaces)


@bug(ALL, "A lost cancel", "stubborn")
class CancelNeverRepeated:
    pending = set()  # noqa: RUF012 - there is one client in a process

    def send_cancel(self, number, *size):
        if number not in self.pending:
            super().send_cancel(number, *size)
        self.pending |= set() if size else {number}

    def resend(self, *numbers):
        if numbers:
            self.sent = [old | {35: "0"} if old[35] == "F" else old for old in self.sent]
        super().resend(*numbers)


@bug("fix", "Enter and cancel", "it used the id of order first")
class CancelUnderTheOrdersOwnId:
    def send(self, kind, fields=None):
        super().send(kind, fields | {11: fields[41]} if kind == "F" else fields)


@bug(ALL, "A sale", "position", needs_report=True)
class SalesAddToThePosition:
    def book(self, order, shares, price):
        super().book(order | {"side": "buy"}, shares, price)


@bug(ALL, "A short sale", "its side is sell, not short")
class ShortSaleMarkedLong:
    def enter(self, order, replaces=0):
        super().enter(order | {"side": order["side"].replace("short", "sell")}, replaces)


@bug("fix", "A short sale", "Symbol and Side must be those of the order")
class ShortSaleCancelledAsASale:
    def send(self, kind, fields=None):
        super().send(kind, fields | {54: "2"} if kind == "F" and fields[54] == "5" else fields)


@bug(REPLACING, "Replace", "which was replaced")
class CancelsUnderTheOldId:
    def enter(self, order, replaces=0):
        super().enter(order, replaces)
        if replaces:
            self.numbers[order["new_name"]] = replaces


@bug(REPLACING, "Replace", "original")
class OldIdStaysOpenAfterAReplace:
    def accepted(self, number, shares, replaces=0):
        super().accepted(number, shares)


@bug(REPLACING, "Fills after a replace", "large")
class ReplaceForgetsEarlierFills:
    def accepted(self, number, shares, replaces=0):
        super().accepted(number, self.orders[number]["quantity"] if replaces else shares, replaces)


@bug(REPLACING, "A replace that crosses a fill", "order 'moved'")
class ReplaceCountedWhenSent:
    def enter(self, order, replaces=0):
        done = self.orders[replaces]["quantity"] - self.open[replaces] if replaces else 0
        super().enter(order | {"expected": order["quantity"] - done}, replaces)

    def accepted(self, number, shares, replaces=0):
        super().accepted(number, self.orders[number]["expected"] if replaces else shares, replaces)


@bug(ALL, "A cancel that crosses a fill", "position", needs_report=True)
class OrderForgottenWhenItsCancelIsSent:
    def send_cancel(self, number, *size):
        super().send_cancel(number, *size)
        if not size and self.orders[number].get("time_in_force") != "on-close":
            self.open.pop(number, None)

    def filled(self, number, shares, price, match):
        if number in self.open:
            super().filled(number, shares, price, match)


@bug(ALL, "A cancel that crosses a fill", "beaten")
class WaitsForTheCancelOfAFilledOrder:
    cancelling = set()  # noqa: RUF012 - there is one client in a process

    def send_cancel(self, number, *size):
        super().send_cancel(number, *size)
        self.cancelling.add(number)

    def filled(self, number, shares, price, match):
        left = self.open[number]
        super().filled(number, shares, price, match)
        if number in self.cancelling and shares == left:
            self.open[number] = left


@bug(SOUP, "A reject", "refused")
class RejectedOrderCountsAsOpen:
    def rejected(self, number):
        super().rejected(number)
        if not self.orders[number].get("new_name"):
            self.open[number] = self.orders[number]["quantity"]


@bug("fix", "An unsolicited cancel", "exited with code 1, after it said: KeyError: '41'")
class CancelReportMustHaveOrigClOrdId:
    def on_report(self, fields):
        if fields["150"] == "4":
            fields["41"]
        super().on_report(fields)


@bug("fix", "A restatement", "shaved")
class RestatementIgnored:
    def on_report(self, fields):
        if fields["150"] != "D":
            super().on_report(fields)


@bug(SOUP, "A restatement", "trimmed")
class AnyCancelEndsTheOrder:
    def take_off(self, number, shares):
        self.open.pop(number, None)

    def filled(self, number, shares, price, match):
        left = self.open.get(number, 0)
        super().filled(number, shares, price, match)
        self.restated(number, left - shares)


@bug(("ouch", "ouch42"), "Self-match prevention", "own-")
class AiqCancelIgnored:
    def on_message(self, message):
        if message[:1] != b"D":
            super().on_message(message)


@bug(("ouch", "ouch42"), "A new priority", "exited with code 1")
class DiesOfAPriorityUpdate:
    def on_message(self, message):
        assert message[:1] != b"T", "unknown message type"
        super().on_message(message)


@bug(ALL, "A broken trade", "position", needs_report=True)
class BrokenTradeIgnored:
    def broken(self, number, match):
        pass


@bug("fix", "A broken trade", "mended")
class BreakTakenForACancel:
    def on_report(self, fields):
        super().on_report(fields)
        if fields["20"] == "1":
            self.open.pop(int(fields["11"]), None)


@bug("fix", "A duplicate report", "echoed")
class PossResendCountedAgain:
    def on_message(self, fields):
        super().on_message(fields | {"97": "N"})


@bug("ouch", "Reserve Size", "iceberg", needs_report=True)
class ReplenishmentTakenForTheOpenShares:
    def on_message(self, message):
        if message[:1] == b"R" and message[13:14] == b"R":
            self.restated(int.from_bytes(message[9:13]), 100)
        super().on_message(message)


@bug(("ouch", "ouch42"), "A replace that is refused", "frozen")
class RejectedReplaceEndsTheOrder:
    def rejected(self, number):
        self.open.pop(self.unanswered[number], None)
        super().rejected(number)


@bug("fix", "A replace that is refused", "frozen", needs_report=True)
class PendingCancelTakenForACancel:
    def on_report(self, fields):
        super().on_report(fields | {"150": "4", "151": "0"} if fields["150"] == "6" else fields)
