"""A trading day with no sockets, for tests of what it answers."""

import datetime

from msgspec import msgpack, structs

from afterbell.clients.feed.book import FeedBook
from afterbell.protocol import itch, ouch42, ouch50, rash
from afterbell.protocol.fix import codec
from afterbell.protocol.notation import parse_time
from afterbell.protocol.notes import Note
from afterbell.protocol.protocols import FIX_PROTOCOLS, PROTOCOLS
from afterbell.protocol.soup.framing import split_packets
from afterbell.server.config import load_config
from afterbell.server.store import snapshot
from afterbell.server.store.state import decode_snapshot
from afterbell.server.streams import FEED
from afterbell.server.venue import commands, inputs
from afterbell.server.venue.day import TradingDay
from afterbell.server.venue.day_start import DayStart

DATE = datetime.date(2026, 3, 16)
DECODERS = {
    "ouch": ouch50.OUTBOUND.decode,
    "ouch42": ouch42.OUTBOUND.decode,
    "rash": rash.OUTBOUND.decode,
    "fix": codec.parse,
    "flite": codec.parse,
}


def fix_message(account, number, body):
    """`body` starts with MsgType, and has | for SOH."""
    kind, _, rest = body.replace("|", "\x01").partition("\x01")
    return codec.encode(f"{kind}\x0134={number}\x0149={account}\x0152=20260316-14:00:00\x0156=INET\x01{rest}")


class Rig:
    def __init__(self, settings=None, only=None, files=None):
        """`only` keeps just that symbol. The indicators of the others are most of what a day costs."""
        self.config = load_config(files, settings or {})
        if only:
            self.config = structs.replace(self.config, symbols={only: self.config.symbols[only]})
        self.day = TradingDay(self.config, DayStart(DATE, 1, self.config.day.at))
        self.day.context.warnings.muted = True
        self.day.begin()
        self.book = FeedBook()
        self.feed = []  # events
        self.sent = {}  # raw messages, by stream
        self.lines = {}
        self.on_outputs = lambda outputs: None
        self.flush()

    def market(self, symbol="ZVZZT"):
        return self.day.directory.by_symbol[symbol].market

    def swap_for_snapshot(self):
        """Go on with a new day that has only what a stored snapshot holds."""
        state = decode_snapshot(msgpack.encode(snapshot.capture(self.day, 0, 0)))
        self.day.close()
        self.day = TradingDay(self.config, self.day.start)
        self.day.context.warnings.muted = True
        snapshot.restore(self.day, state)

    def flush(self):
        outputs = self.day.outbox.collect()
        self.on_outputs(outputs)
        self.day.outbox.publish(outputs)
        for name, _, data in outputs:
            messages = [packet[3:] for packet in split_packets(data)]
            self.sent.setdefault(name, []).extend(messages)
            for message in messages if name == FEED else []:
                self.feed.append(self.book.apply(len(self.feed) + 1, itch.decode(message)))

    def apply(self, command):
        try:
            inputs.apply(self.day, command)
        finally:
            self.flush()

    def at(self, time):
        self.day.sequencer.advance(parse_time(time) if isinstance(time, str) else time)
        self.flush()

    def login(self, account, protocol):
        self.apply(commands.SessionEvent(account, "connected", protocol))
        line = self.lines[account] = Line(self, account, protocol)
        if protocol in FIX_PROTOCOLS:
            line.send("35=A|98=0|108=30|")
        line.take_raw()
        return line


class Line:
    def __init__(self, rig, account, protocol):
        self.rig, self.account, self.protocol = rig, account, protocol
        self.dialect = PROTOCOLS[protocol].dialect()
        self.read = self.number = 0

    def submit(self, message):
        if self.protocol in FIX_PROTOCOLS:
            self.number += 1
            message = fix_message(
                self.account, self.number, message if isinstance(message, str) else message.decode()
            )
        try:
            inputs.submit(
                self.rig.day,
                self.rig.day.ports[self.account],
                [message if isinstance(message, bytes) else message.encode()],
            )
        finally:
            self.rig.flush()

    def send(self, message):
        self.submit(message)
        return self.take()

    def take_raw(self):
        messages = self.rig.sent.get(self.account, [])[self.read :]
        self.read += len(messages)
        return messages

    def take(self):
        return [DECODERS[self.protocol](message) for message in self.take_raw()]

    def reasons(self):
        entries = self.rig.day.ports[self.account].log.after(0, 10_000)
        return " / ".join(str(each) for *_, each in entries if each and isinstance(each, str | Note))
