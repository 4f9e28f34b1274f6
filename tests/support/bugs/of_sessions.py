"""Duties of the session that a client may neglect."""

import time

from . import ALL, SOUP, bug


@bug(ALL, "Heartbeats", "2 heartbeats from an idle client")
class NoHeartbeats:
    def heartbeat(self):
        pass


@bug(ALL, "Split packets", "expected")
class EachReadTakenForWholeMessages:
    def received(self, data):
        self.buffer = b""
        super().received(data)


@bug(SOUP, "A Debug packet", "exited with code 1")
class DiesOfADebugPacket:
    def on_packet(self, kind, payload):
        assert kind in b"AJSHZ", "unknown packet type"
        super().on_packet(kind, payload)


@bug(SOUP, "A cut connection", "the first message that it did not get whole")
class HeartbeatsCountedAsMessages:
    def on_packet(self, kind, payload):
        self.sequence += kind == b"H"
        super().on_packet(kind, payload)


@bug(SOUP, "A cut connection", "a login at sequence number 1")
class ResumesFromTheStart:
    def log_in(self):
        self.sequence = 1
        super().log_in()


@bug(SOUP, "A cut connection", "expected")
class HalfAMessageKeptAcrossConnections:
    def connect(self):
        half = self.buffer
        super().connect()
        self.buffer = half


@bug(ALL, "A cut connection", "heartbeat")
class NoHeartbeatsAfterReconnecting:
    connections = 0

    def connect(self):
        self.connections += 1
        super().connect()

    def heartbeat(self):
        if self.connections == 1:
            super().heartbeat()


@bug("fix", "A cut connection", "too low")
class NumbersStartAgainAtEachLogon:
    def log_in(self):
        self.sent = []
        super().log_in()


@bug(ALL, "A fill during a cut", "waiting")
class OrdersForgottenWithTheConnection:
    def connect(self):
        self.open.clear()
        super().connect()


@bug(SOUP, "A lost order", "was not sent again")
class LostOrderNotResent:
    def resend(self):
        pass


@bug("fix", "A lost order", "was not sent again")
class LostOrderGapFilled:
    def resend(self, first, last):
        self.transmit({35: "4", 34: first, 43: "Y", 52: self.now(), 123: "Y", 36: len(self.sent) + 1})


@bug("fix", "FIX TestRequest", "TestReqID")
class TestRequestIgnored:
    def on_message(self, fields):
        if fields["35"] != "1":
            super().on_message(fields)


@bug("fix", "FIX TestRequest", "one with '")
class TestRequestAnsweredWithItsNumber:
    def on_message(self, fields):
        super().on_message(fields | {"112": fields["34"]})


@bug("fix", "FIX ResendRequest", "it left out")
class ResendRequestIgnored:
    def resend(self, first, last):
        pass


@bug("fix", "FIX ResendRequest", "without PossDupFlag")
class ResendsWithoutPossDup:
    def transmit(self, fields):
        super().transmit(fields | {43: None})


@bug("fix", "FIX ResendRequest", "without OrigSendingTime")
class ResendsWithoutOrigSendingTime:
    def transmit(self, fields):
        super().transmit(fields | {122: None})


@bug("fix", "FIX ResendRequest", "a stale SendingTime")
class ResendsWithTheOldSendingTime:
    def transmit(self, fields):
        super().transmit(fields | {52: fields.get(122, fields[52])})


@bug("fix", "FIX SendingTime", "the stale")
class SendingTimeReadOnce:
    started = ""

    def now(self):
        self.started = self.started or super().now()
        return self.started


@bug("fix", "FIX SendingTime", "300 minutes slow")
class SendingTimeInNewYork:
    def now(self):
        return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() - 5 * 3600))


@bug("fix", "FIX gap recovery", "a ResendRequest from")
class GapIgnored:
    def on_numbered(self, fields):
        self.sequence = max(self.sequence, int(fields["34"]))
        super().on_numbered(fields)


@bug("fix", "FIX gap recovery", "gapped")
class EarlyMessageHandledTwice:
    def on_numbered(self, fields):
        if int(fields["34"]) > self.sequence:
            self.on_message(fields)
        super().on_numbered(fields)


@bug("fix", "FIX gap recovery", "gapped")
class NewSeqNoIgnored:
    asked = False

    def send(self, kind, fields=None):
        if not (kind == "2" and self.asked):
            super().send(kind, fields)
        self.asked |= kind == "2"

    def on_numbered(self, fields):
        super().on_numbered(fields | {"36": str(int(fields["34"]) + 1)})


@bug("fix", "FIX PossDup", "duplicated")
class PossDupCountedAgain:
    def on_numbered(self, fields):
        if int(fields["34"]) < self.sequence:
            self.on_message(fields)
        super().on_numbered(fields)


@bug("fix", "FIX PossDup", "is too low")
class PossDupTakenForAFatalNumber:
    def on_numbered(self, fields):
        super().on_numbered(fields | {"43": "N"})


@bug("fix", "Enter and cancel", "CheckSum")
class WrongCheckSumOnCancels:
    def write(self, data):
        super().write(data[:-4] + b"999\x01" if b"\x0135=F\x01" in data else data)


@bug(ALL, "End of day", "the protocol's own logout")
class LeavesWithoutLogout:
    def log_out(self):
        raise SystemExit
