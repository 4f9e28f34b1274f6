"""What a sound client may do, though the examples do not."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress


class RepeatsItsCancelsAfterALogin:
    """Soup: any request may be sent again. It does so when it gets round to it."""

    cancelled = set()  # noqa: RUF012 - there is one client in a process
    is_due = False

    def send_cancel(self, number, size=0):
        self.cancelled.add(number)
        super().send_cancel(number, size)

    def resend(self):
        self.is_due = bool(self.cancelled)
        super().resend()

    def follow(self, instruction):
        if instruction["do"] == "cancel-open" and self.is_due:
            self.is_due = False
            for number in sorted(self.cancelled - self.open.keys()):
                self.send_cancel(number)
        super().follow(instruction)


class AsksForAllAndStampsWholeSeconds:
    def now(self):
        return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())

    def send(self, kind, fields=None):
        super().send(kind, fields | {7: 1} if kind == "2" else fields)


class IsOnASlowLine:
    """Each write takes its time to arrive, after the one before."""

    line = ThreadPoolExecutor(1)

    def write(self, data):
        self.sent_at = time.monotonic()
        self.line.submit(self.deliver, self.socket, data)

    def deliver(self, socket, data):
        time.sleep(0.15)
        with suppress(OSError):
            socket.sendall(data)


class ExitsWithItsLogoutOnTheWay:
    """It does not wait for an answer. The child process stands for a slow line."""

    def log_out(self):
        if os.fork():
            os._exit(0)
        time.sleep(0.5)
        super().log_out()


class ReportsNothing:
    def report(self):
        self.say()


class StopsReadingAtARestatement:
    """No habit, but a bug that would fail every later step."""

    is_deaf = False

    def on_message(self, message):
        self.is_deaf |= message[:1] == b"R"
        if not self.is_deaf:
            super().on_message(message)


class NamesItsHeartbeats:
    """As jspurefix does."""

    def heartbeat(self):
        self.send("0", {112: f"heartbeat-{self.now()}"})
