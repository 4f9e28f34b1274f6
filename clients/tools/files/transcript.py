"""A stored day, as the lines of a scenario: each input, and after it what was really sent."""

from pathlib import Path
from typing import Final

from ....engine.model.prices import dollars
from ....protocol import codes, itch
from ....protocol.errors import Inexpressible, UserError
from ....protocol.fix import codec, tags
from ....protocol.orders import events
from ....protocol.orders.request import Request
from ....protocol.orders.tracker import OpenOrder, Tracker
from ....protocol.protocols import PROTOCOLS, Protocol
from ....protocol.soup.framing import messages_in
from ....server.config import load_config
from ....server.dates import midnight_ms
from ....server.ports.house import OPERATOR
from ....server.store.journal import Journal, Record
from ....server.store.upgrade.migrations import settings_of_day
from ....server.streams import FEED, sent_to
from ....server.venue import commands
from ...feed.book import FeedBook
from ..scenarios import line_writer
from .fix_sequence import FixSequence
from .request_lines import RequestLines
from .scenario_draft import Chain, Entry, Lines, Reply

MOST_LINES: Final = 500_000  # which keeps the file under the size that a scenario may have


class Transcript:
    def __init__(
        self, journal: Journal, until: int, moved: dict[str, object], *, with_books: bool = False
    ) -> None:
        """`moved` says where its history is now. `with_books` is for a day that `loses_books` without."""
        self.start = journal.start
        if moved and not journal.head.history:
            raise UserError("that day has no history; leave out --history")
        if not moved and (gone := [path for path in journal.head.history if not Path(path).exists()]):
            raise UserError(f"that day plays {gone[0]}, which is gone; say where it is with --history")
        closes = {
            f"symbols.{symbol}.prior_close": dollars(price) for symbol, price in self.start.closes.items()
        }
        self.config = load_config(None, settings_of_day(journal.head) | closes | moved)
        self.lines = Lines()
        self.entries = self.lines.entries
        self.entries += [
            Entry(self.start.at, f"short-sale-test {each} on", each) for each in self.start.price_tests
        ]
        self.protocols: dict[str, Protocol] = {}  # of the accounts that have logged in
        self._day = {"date": str(self.start.date), "time_ns": 0, "midnight_ms": midnight_ms(self.start.date)}
        self._with_books = with_books
        self._requests: dict[str, RequestLines] = {}
        self._numbers: dict[tuple[str, str], int] = {}  # the highest answered on each channel of OUCH 5.0
        self._trackers: dict[str, Tracker[OpenOrder]] = {}
        self._sequences: dict[str, FixSequence] = {}
        self._seen: set[tuple[str, Request]] = set()
        self._feed, self._published, self._placed = FeedBook(), 0, 0
        for number, record in enumerate(journal.records()):
            self._read(record, until, is_opening=number == 0)
            if len(self.entries) > MOST_LINES:
                raise UserError(f"the day has over {MOST_LINES:,} lines; end it earlier with --until")
            if record.now > until:
                break
        for (account, name), named in self.lines.orders.items():
            named.chain.is_open |= account in self._trackers and name in self._trackers[account].open

    def loses_books(self) -> bool:
        """Whether a FIX purge went by Account (1), which the words for an order leave out."""
        return any(each.loses_books for each in self._requests.values())

    def _read(self, record: Record, until: int, *, is_opening: bool) -> None:
        now, command = record.now, record.command
        if isinstance(command, commands.SessionEvent) and command.event == "connected":
            self._connect(command.account, PROTOCOLS[command.detail])
        feed = self._feed_lines(record, until)
        if now > until:
            self.entries += [each._replace(time=until) for each in feed]
            return
        messages = self._messages(record)
        answers = self._replies(record)
        replies = self.lines.expect_rejects(now, answers)
        before = len(self.entries)
        for request, message in messages:
            self._request(now, record.account, request, message)
            replies = self.lines.expect_rejects(now, replies)
        if command is not None:
            self._command(now, command)
        actions = [each for each in self.entries[before:] if not each.text.startswith(("#", "expect"))]
        for account, event in replies:
            self.lines.expect(now, account, event)
        for account, event in answers:
            if self.protocols[account].is_numbered and isinstance(event, events.ANSWERS):
                channel, _, number = event.id.rpartition("/")
                self._numbers[account, channel] = max(int(number), self._numbers.get((account, channel), 0))
        self.entries += [] if is_opening else feed
        self.entries += [each._replace(text="expect nothing") for each in actions[-1:]]

    def _connect(self, account: str, protocol: Protocol) -> None:
        self.protocols[account] = protocol
        self._trackers.setdefault(account, Tracker(protocol.reader, OpenOrder))
        if account not in self._requests:
            head = (account, protocol.name, self.config.firm_of(account), self.lines, self._day)
            self._requests[account] = RequestLines(*head, with_books=self._with_books)
        if protocol.is_fix:
            honours_reset = self.config.accounts[account].fix_reset
            sequence = FixSequence(account, honours_reset=honours_reset, is_lite=protocol.is_lite)
            self._sequences.setdefault(account, sequence).connected()

    def _messages(self, record: Record) -> list[tuple[Request, bytes | None]]:
        """Its requests, each with its bytes unless it was too malformed to have a turn."""
        account, sequence = record.account, self._sequences.get(record.account)
        passed = record.messages if sequence is None else sequence.let_through(record.messages)
        refused = set() if sequence is None else _refused_by_session(record)
        found: list[tuple[Request, bytes | None]] = []
        for data in passed:
            request = self.protocols[account].reader.request(data)
            if request.kind == "session":
                continue
            is_sound = request.message["type"] != "Unreadable" and request.number not in refused
            if is_sound and request.kind == "replace" and (account, request) not in self._seen:
                self._trackers[account].note_replace(request.target, request.id)
            found.append((request, data if is_sound else None))
        return found

    def _replies(self, record: Record) -> list[Reply]:
        return [
            (account, event)
            for account, _, data in record.outputs
            if account in self._trackers and not self.config.accounts[account].drop_copy
            for message in messages_in(data)
            for event in self._trackers[account].read(message)
            if not isinstance(event, events.Notice)
        ]

    def _feed_lines(self, record: Record, until: int) -> list[Entry]:
        lines: list[Entry] = []
        for message in map(itch.decode, sent_to(FEED, record.outputs)):
            self._published += 1
            event = self._feed.apply(self._published, message)
            if (words := line_writer.feed_words(event)) and message.timestamp <= until:
                lines.append(Entry(record.now, f"expect feed {words}", event.symbol, stamp=message.timestamp))
        return lines

    def _request(self, now: int, account: str, request: Request, message: bytes | None) -> None:
        if self._is_resend(account, request):
            return
        try:
            if message is None:
                raise Inexpressible("it is malformed")
            self._seen.add((account, request))
            protocol = self.protocols[account]
            if protocol.is_fix and not protocol.is_lite and request.kind == "cancel":
                self.lines.answered.add((account, request.id))  # so that a repeat of its id is known for one
            self._requests[account].add(now, request, message)
        except Inexpressible as why:
            comment = f"# Left out: {account}'s request {request.id or request.target}, as {why}"
            self.entries.append(Entry(now, " ".join(comment.split()).replace(" ,", ","), request.symbol))

    def _is_resend(self, account: str, request: Request) -> bool:
        """Which the venue ignores. A FLITE cancel takes no id, whatever it carries."""
        protocol = self.protocols[account]
        if not request.id or (protocol.is_lite and request.kind == "cancel"):
            return False
        channel, _, number = request.id.rpartition("/")
        if protocol.is_numbered and int(number) <= self._numbers.get((account, channel), 0):
            return True
        return (account, request) in self._seen or (account, request.id) in self.lines.answered

    def _command(self, now: int, command: commands.Input) -> None:
        account = getattr(command, "account", "").upper()
        if line := line_writer.market_command_line(command):
            self.entries.append(Entry(now, line, getattr(command, "symbol", "").upper()))
        elif isinstance(command, commands.PlaceOrder):
            self._placed += 1
            chain = Chain(command.symbol.upper(), is_answered=True, is_open=True)
            name = self.lines.name(OPERATOR, str(self._placed), chain, None)
            self.lines.add(now, f"{line_writer.command_line(command)} as {name}", chain)
        elif isinstance(command, commands.BreakTrade):
            self._break(now, command)
        elif isinstance(command, commands.CancelOrder | commands.CorrectOrder):
            self._supervise(now, account, command)
        elif isinstance(command, commands.SetLatency):
            self.entries.append(Entry(now, f"latency {account} {command.latency.replace(' ', '')}"))
        elif isinstance(command, commands.RejectNext) and account in self.protocols:
            as_sent = _as_sent(command.code, self.protocols[account])
            self.lines.add_reject_next(now, account, command.code, as_sent)
        elif (
            isinstance(command, commands.SessionEvent)
            and command.event == "disconnected"
            and self.config.accounts[account].cancel_on_disconnect
        ):
            self.entries.append(Entry(now, f"fault {account} cut"))

    def _break(self, now: int, command: commands.BreakTrade) -> None:
        latest = [
            chain for chain in self.lines.parties.get(command.match, []) if chain.trades[-1] == command.match
        ]
        names = [each for each in self.lines.orders.values() if latest and each.chain is latest[0]]
        if len(names) == 1:
            self.lines.add(now, f"break {names[0].name} {command.reason}", names[0].chain)
        else:
            self.entries.append(Entry(now, line_writer.command_line(command), command.symbol.upper()))

    def _supervise(
        self, now: int, account: str, command: commands.CancelOrder | commands.CorrectOrder
    ) -> None:
        named = self.lines.orders.get((account, command.order))
        if named is None:
            comment = f"# Left out: an operator changed an order of {account} that is not here"
            self.entries.append(Entry(now, comment))
        else:
            self.lines.add(now, line_writer.change_line(command, named.name), named.chain)


def _refused_by_session(record: Record) -> set[int]:
    """The numbers of the FIX messages that got a session Reject."""
    sent = sent_to(record.account, record.outputs)
    replies = [codec.parse(message) for message in sent if b"\x0135=3\x01" in message]
    return {int(each[tags.REF_SEQ_NUM]) for each in replies if each[tags.MSG_TYPE] == "3"}


def _as_sent(given: str, protocol: Protocol) -> str:
    """An operator's word or code for a reject, as its client reads it."""
    if given in codes.REJECTS:
        return protocol.reject_code(given)
    return codes.hexadecimal(int(given, 16)) if given.startswith("0x") else given
