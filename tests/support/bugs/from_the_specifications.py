"""Bugs that a model described from the protocols' specifications alone, with no sight of the script."""

import time

from . import bug


@bug("ouch", "Fills after a replace", "counts the earlier fills too")
class ReplaceSendsOpenShares:
    def send_order(self, number, replaces=0):
        done = sum(shares for (order, _), (shares, _) in self.fills.items() if order == replaces)
        self.orders[number] = self.orders[number] | {"quantity": self.orders[number]["quantity"] - done}
        super().send_order(number, replaces)


@bug("ouch", "An IOC order", "missed")
class DeadOrderStateIgnored:
    def on_message(self, message):
        super().on_message(message[:47] + b"L" + message[48:] if message[:1] == b"A" else message)


@bug("ouch", "A reject", "counts as a resend")
class UserRefNumReusedAfterReject:
    def rejected(self, number):
        super().rejected(number)
        self.last_number -= number == self.last_number


@bug("ouch", "Heartbeats while it reads", "heartbeat")
class HeartbeatTimerResetByReceiving:
    def on_message(self, message):
        self.sent_at = time.monotonic()
        super().on_message(message)


@bug("ouch42", "A partial cancel", "the size to leave", needs_report=True)
class CancelSendsSharesToRemove:
    def send_cancel(self, number, size=0):
        super().send_cancel(number, *[self.open[number] - size] if size else [])


@bug("ouch42", "Self-match prevention", "outcast")
class AiqCancelUsesQuantityPrevented:
    def on_message(self, message):
        super().on_message(message[:23] + message[28:32] + message[27:] if message[:1] == b"D" else message)


@bug("rash", "Fills on entry", "net cost", needs_report=True)
class FillsBookedAtLimitPrice:
    def filled(self, number, shares, price, match):
        super().filled(number, shares, round(float(self.orders[number]["price"]) * 10_000), match)


@bug("rash", "A broken trade", "erroneous")
class BrokenTradeReopensShares:
    def broken(self, number, match):
        self.take_off(number, -self.fills[number, match][0])
        super().broken(number, match)


@bug("rash", "A cut connection", "must keep its id, or it is doubled")
class ResendUnderFreshToken:
    def resend(self):
        for number in list(self.unanswered):
            self.enter(self.orders[number])


@bug("fix", "A short sale", "needs LocateReqd")
class ShortSaleWithoutLocateFlag:
    def send(self, kind, fields=None):
        super().send(kind, (fields or {}) | {114: None})


@bug("fix", "A replace that is refused", "thawed")
class RejectedReplaceKeepsNewClOrdId:
    latest = {}  # noqa: RUF012 - there is one client in a process

    def send_order(self, number, replaces=0):
        self.latest[replaces] = number
        super().send_order(number, replaces)

    def send_cancel(self, number):
        super().send_cancel(self.latest.get(number, number))


@bug("fix", "FIX ResendRequest", "where a gap fill belongs")
class ResendReplaysAdminMessages:
    def resend(self, first, last):
        for old in self.sent[first - 1 : last or None]:
            self.transmit(old | {43: "Y", 52: self.now(), 122: old[52]})


@bug("fix", "FIX gap recovery", "gapped", needs_report=True)
class PossDupReportsAlwaysDropped:
    def on_message(self, fields):
        if fields.get("43") != "Y":
            super().on_message(fields)


@bug("flite", "A replace that cuts the size", "cut")
class TakesAPartialCancelForAFullOne:
    def on_report(self, fields):
        super().on_report(fields | {"151": "0"} if fields["150"] == "4" else fields)


@bug("flite", "A broken trade", "position", needs_report=True)
class LooksForExecTransType:
    def on_report(self, fields):
        super().on_report({tag: value for tag, value in fields.items() if tag != "19"})
