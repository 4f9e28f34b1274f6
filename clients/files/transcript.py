"""A stored day, as the lines of a scenario: each input, and after it what was really sent."""

from pathlib import Path
from typing import Any, Final

from ...engine.model.prices import dollars
from ...protocol import codes, itch
from ...protocol.codes import FIX_PROTOCOLS
from ...protocol.soup.framing import PACKET_HEADER, split_packets
from ...server.config import load_config
from ...server.dates import midnight_ms
from ...server.errors import Inexpressible, UserError
from ...server.ports.decoding import describe
from ...server.ports.house import OPERATOR
from ...server.store.journal import Journal, Record, settings_of_day
from ...server.streams import FEED
from ...server.venue import commands
from ...server.venue.ticket import order_of
from ...server.words import order_text
from ...server.words.request_terms import Message, as_replaced, read_order
from ...server.words.words import Words, split
from ..feed.book import FeedBook
from ..orders import events
from ..orders.client import DIALECTS
from ..orders.dialect import Dialect
from ..orders.requests import Request, read_request
from ..scenarios import phrasing
from ..scenarios.lines import orders as order_lines
from .chains import Chain, Entry, Lines, Named, Reply
from .sequencing import FixSequence

MOST_LINES: Final = 500_000  # which keeps the file under the size that a scenario may have


class Transcript:
    def __init__(self, journal: Journal, until: int, moved: dict[str, object]) -> None:
        """`moved` says where its history is now."""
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
        self.protocols: dict[str, str] = {}  # of the accounts that have logged in
        self._midnight_ms = midnight_ms(self.start.date)
        self._dialects: dict[str, Dialect] = {}
        self._sequences: dict[str, FixSequence] = {}
        self._seen: set[tuple[str, Request]] = set()
        self._feed, self._published, self._placed = FeedBook(), 0, 0
        for number, record in enumerate(journal.records()):
            self._read(record, until, is_opening=number == 0)
            if len(self.entries) > MOST_LINES:
                raise UserError(f"the day has over {MOST_LINES:,} lines; end it earlier with --until")
            if record.now > until:
                break

    def _read(self, record: Record, until: int, *, is_opening: bool) -> None:
        now, command = record.now, record.command
        if isinstance(command, commands.SessionEvent) and command.event == "connected":
            self._connect(command.account, command.detail)
        feed = self._feed_lines(record, until)
        if now > until:
            self.entries += [each._replace(time=until) for each in feed]
            return
        messages = self._messages(record)
        replies = self.lines.expect_rejects(now, self._replies(record))
        before = len(self.entries)
        for message in messages:
            self._request(now, record.account, message)
            replies = self.lines.expect_rejects(now, replies)
        if command is not None:
            self._command(now, command)
        actions = [each for each in self.entries[before:] if not each.text.startswith(("#", "expect"))]
        for account, event in replies:
            self.lines.expect(now, account, event)
        self.entries += [] if is_opening else feed
        self.entries += [each._replace(text="expect nothing") for each in actions[-1:]]

    def _connect(self, account: str, protocol: str) -> None:
        self.protocols[account] = protocol
        self._dialects.setdefault(account, DIALECTS[protocol]())
        if protocol in FIX_PROTOCOLS:
            honours_reset = self.config.accounts[account].fix_reset
            sequence = FixSequence(account, honours_reset=honours_reset, is_lite=protocol == "flite")
            self._sequences.setdefault(account, sequence).connected()

    def _messages(self, record: Record) -> list[Message]:
        account, sequence = record.account, self._sequences.get(record.account)
        passed = record.messages if sequence is None else sequence.let_through(record.messages)
        messages: list[Message] = [describe(self.protocols[account], each, outbound=False) for each in passed]
        for request in filter(None, map(read_request, messages)):
            if request.kind == "replace" and (account, request) not in self._seen:
                self._dialects[account].note_replace(request.target, request.id)
        return messages

    def _replies(self, record: Record) -> list[Reply]:
        return [
            (account, event)
            for account, _, data in record.outputs
            if account in self._dialects and not self.config.accounts[account].drop_copy
            for packet in split_packets(data)
            for event in self._dialects[account].read(packet[PACKET_HEADER:])
            if not isinstance(event, events.Notice)
        ]

    def _feed_lines(self, record: Record, until: int) -> list[Entry]:
        lines: list[Entry] = []
        for packet in [
            each for name, _, data in record.outputs if name == FEED for each in split_packets(data)
        ]:
            message = itch.decode(packet[PACKET_HEADER:])
            self._published += 1
            event = self._feed.apply(self._published, message)
            if (words := phrasing.feed_words(event)) and message.timestamp <= until:
                lines.append(Entry(record.now, f"expect feed {words}", event.symbol, stamp=message.timestamp))
        return lines

    def _request(self, now: int, account: str, message: Message) -> None:
        request = read_request(message)
        if (
            request is None
            or (request.id and (account, request) in self._seen)
            or (account, request.id) in self.lines.answered
        ):
            return  # a resend, which the venue ignores
        self._seen.add((account, request))
        if self.protocols[account] == "fix" and request.kind == "cancel":
            self.lines.answered.add((account, request.id))  # so that a repeat of its id is known for one
        target = self.lines.orders.get((account, request.target))
        try:
            if request.kind == "enter":
                self._enter(now, account, request, message)
            elif request.kind == "cancel-all" and not _is_narrowed(message):
                self.entries.append(
                    Entry(now, f"{account} cancel-all {request.symbol}".strip(), request.symbol)
                )
            elif target is None:
                raise Inexpressible(
                    "it names no order of this file" if request.target else "no line stands for it"
                )
            else:
                self.lines.add(now, self._change(account, request, target, message), target.chain)
        except Inexpressible as why:
            self.lines.cancels_left_out[account, request.target] += request.kind == "cancel"
            comment = f"# Left out: {account}'s {message['type']} {request.id or request.target}, as {why}"
            self.entries.append(Entry(now, " ".join(comment.split()), request.symbol))

    def _enter(self, now: int, account: str, request: Request, message: Message) -> None:
        protocol = self.protocols[account]
        words = order_text.order_words(read_order(protocol, message), self._midnight_ms)
        try:
            written = order_text.read_order(Words(split(words)[0]))
            DIALECTS[protocol]().enter("1", order_lines.fitted(written, protocol == "fix"))
        except ValueError as problem:
            raise Inexpressible(str(problem)) from None
        if written.symbol != request.symbol or (request.price == 0 and protocol != "rash"):
            raise Inexpressible("its symbol or its price would be read as a valid one")
        chain = Chain(request.symbol)
        self.lines.add(
            now, f"{account} {words} as {self.lines.name(account, request.id, chain, message)}", chain
        )

    def _change(self, account: str, request: Request, target: Named, message: Message) -> str:
        if "msg_type" in message and any(
            message.get(each) != target.message[each] for each in ("side", "symbol")
        ):
            raise Inexpressible("its side or its symbol is not the order's")
        if request.kind == "cancel":
            return f"cancel {target.name}" + f" to {request.quantity}" * bool(request.quantity)
        if request.kind == "modify":
            if message["side"] not in codes.SIDE_WORDS:
                raise Inexpressible("it has no side")
            return f"modify {target.name} {codes.SIDE_WORDS[message['side']]} {request.quantity}"
        protocol = self.protocols[account]
        wanted = as_replaced(protocol, target.message, message)
        orders = (read_order(protocol, target.message), read_order(protocol, wanted))
        words = order_text.replacement_words(*orders, self._midnight_ms)
        DIALECTS[protocol]().replace("1", orders[0], "2", orders[1])  # the file must be able to send it
        return (
            f"replace {target.name} {words} as {self.lines.name(account, request.id, target.chain, wanted)}"
        )

    def _command(self, now: int, command: commands.Input) -> None:
        account = getattr(command, "account", "").upper()
        if line := phrasing.market_command_line(command):
            self.entries.append(Entry(now, line, getattr(command, "symbol", "").upper()))
        elif isinstance(command, commands.PlaceOrder):
            self._placed += 1
            order, chain = (
                order_of(command),
                Chain(command.symbol.upper(), is_answered=True, open=1),
            )
            name = self.lines.name(OPERATOR, str(self._placed), chain, {})
            self.lines.add(now, f"operator {order_text.order_words(order, 0)} as {name}", chain)
        elif isinstance(command, commands.BreakTrade):
            self._break(now, command)
        elif isinstance(command, commands.CancelOrder | commands.CorrectOrder):
            self._supervise(now, account, command)
        elif isinstance(command, commands.SetLatency):
            self.entries.append(Entry(now, f"latency {account} {command.latency.replace(' ', '')}"))
        elif isinstance(command, commands.RejectNext) and command.code and account in self.protocols:
            self.lines.add_reject_next(now, account, command.code)
        elif (
            isinstance(command, commands.SessionEvent)
            and command.event == "disconnected"
            and self.config.accounts[account].cancel_on_disconnect
        ):
            self.entries.append(Entry(now, f"fault {account} cut"))

    def _break(self, now: int, command: commands.BreakTrade) -> None:
        symbol = command.symbol.upper()
        latest = [
            chain for chain in self.lines.parties.get(command.match, []) if chain.trades[-1] == command.match
        ]
        names = [each for each in self.lines.orders.values() if latest and each.chain is latest[0]]
        if len(names) == 1:
            self.lines.add(now, f"break {names[0].name} {command.reason}", names[0].chain)
        else:
            self.entries.append(Entry(now, f"break match {symbol} {command.match} {command.reason}", symbol))

    def _supervise(
        self, now: int, account: str, command: commands.CancelOrder | commands.CorrectOrder
    ) -> None:
        named = self.lines.orders.get((account, command.order))
        if named is None:
            self.entries.append(
                Entry(now, f"# Left out: an operator changed an order of {account} that is not here")
            )
        elif isinstance(command, commands.CancelOrder):
            self.lines.add(
                now, f"operator cancel {named.name}" + f" to {command.size}" * bool(command.size), named.chain
            )
        else:
            price = None if command.price is None else f"@ {phrasing.price_word(command.price)}"
            parts = [str(part) for part in (command.side, command.size, price) if part]
            self.lines.add(now, " ".join(["operator correct", named.name, *parts]), named.chain)


def _is_narrowed(message: dict[str, Any]) -> bool:
    """Whether a mass cancel or a purge does other than cancel all of a symbol, or all."""
    fields = message | message.get("options", {})
    return "side" in fields or "group_id" in fields or fields.get("purge_request_type", "1") != "1"
