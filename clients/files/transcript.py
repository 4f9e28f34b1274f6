"""A stored day, as the lines of a scenario: each input, and after it what was really sent."""

import re
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from ...engine.model.prices import dollars
from ...protocol import itch
from ...server.config import load_config
from ...server.dates import midnight_ms
from ...server.errors import UserError
from ...server.ports.decoding import describe
from ...server.ports.house import OPERATOR
from ...server.store.journal import Journal, Record, settings_of_day
from ...server.streams import FEED, PACKET_HEADER, split_packets
from ...server.venue import commands
from ..errors import Inexpressible
from ..feed.book import FeedBook
from ..orders import events
from ..orders.client import DIALECTS
from ..orders.dialect import SIDE_WORDS, Dialect
from ..orders.request_terms import Message, as_replaced, read_order
from ..orders.requests import Request, read_request
from ..scenarios import phrasing
from ..scenarios.lines import orders as order_lines
from ..scenarios.words import Words, split

MOST_LINES: Final = 500_000  # which keeps the file under the size that a scenario may have


@dataclass(eq=False)
class Chain:
    """An order, with those that replaced it."""

    symbol: str
    is_answered: bool = False
    is_rejected: bool = False
    open: int = 0
    last_heard: int = 0  # market time
    trades: list[int] = field(default_factory=list)  # match numbers


class Named(NamedTuple):
    name: str
    chain: Chain
    message: Message  # that would enter it


class Entry(NamedTuple):
    time: int  # the market time at which the line is played
    text: str
    symbol: str = ""  # if it concerns just one
    chain: Chain | None = None
    stamp: int | None = None  # for the feed: when it happened, which may be earlier


class Transcript:
    def __init__(self, journal: Journal, until: int) -> None:
        self.start = journal.start
        closes = {
            f"symbols.{symbol}.prior_close": dollars(price) for symbol, price in self.start.closes.items()
        }
        self.config = load_config(None, settings_of_day(journal.head) | closes)
        self.entries = [
            Entry(self.start.at, f"short-sale-test {each} on", each) for each in self.start.price_tests
        ]
        self.protocols: dict[str, str] = {}  # of the accounts that have logged in
        self.parties: dict[int, list[Chain]] = {}  # by match number: the clients' orders in that trade
        self._midnight_ms = midnight_ms(self.start.date)
        self._dialects: dict[str, Dialect] = {}
        self._orders: dict[tuple[str, str], Named] = {}  # by account and id
        self._answered: set[tuple[str, str]] = set()
        self._names: set[str] = set()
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
            self.protocols[command.account] = command.detail
            self._dialects.setdefault(command.account, DIALECTS[command.detail]())
        feed = self._feed_lines(record, until)
        if now > until:
            self.entries += [each._replace(time=until) for each in feed]
            return
        replies = self._replies(record)
        # A reject must be claimed before the next action. One of an earlier request came as time passed.
        self._expect([pair for pair in replies if self._is_reject_due(*pair)], replies, now)
        before = len(self.entries)
        for message in record.messages if record.account in self._dialects else []:
            self._request(
                now, record.account, describe(self.protocols[record.account], message, outbound=False)
            )
            self._expect([pair for pair in replies if self._is_reject_due(*pair)], replies, now)
        if command is not None:
            self._command(now, command)
        actions = [each for each in self.entries[before:] if not each.text.startswith(("#", "expect"))]
        self._expect(list(replies), replies, now)
        self.entries += [] if is_opening else feed
        self.entries += [each._replace(text="expect nothing") for each in actions[-1:]]

    def _replies(self, record: Record) -> list[tuple[str, events.Event]]:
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

    def _is_reject_due(self, account: str, event: events.Event) -> bool:
        key = (account, event.id)
        return isinstance(event, events.Rejected) and key in self._orders and key not in self._answered

    def _expect(
        self, due: list[tuple[str, events.Event]], replies: list[tuple[str, events.Event]], now: int
    ) -> None:
        """Takes them out of `replies`."""
        taken = set(map(id, due))
        replies[:] = [pair for pair in replies if id(pair) not in taken]
        for account, event in due:
            if (named := self._orders.get((account, event.id))) is None:
                continue
            chain = named.chain
            chain.last_heard = now
            if isinstance(event, events.Accepted | events.Replaced | events.Rejected):
                chain.is_rejected = isinstance(event, events.Rejected) and (
                    chain.is_rejected or not chain.is_answered
                )
                chain.is_answered = True
                self._answered.add((account, event.id))
            if isinstance(event, events.Accepted | events.Replaced | events.Modified):
                chain.open = event.quantity
            elif isinstance(event, events.Executed | events.Canceled):
                chain.open -= event.quantity
            if isinstance(event, events.Executed):
                chain.trades.append(event.match)
                self.parties.setdefault(event.match, []).append(chain)
            self._add(now, f"expect {named.name} {phrasing.reply_words(event)}", chain)

    def _add(self, now: int, text: str, chain: Chain) -> None:
        chain.last_heard = now
        self.entries.append(Entry(now, text, chain.symbol, chain))

    def _name(self, account: str, order_id: str, chain: Chain, message: Message) -> str:
        name = stem = re.sub(r"[^a-z0-9_.]+", "-", f"{account.strip('_')}-{order_id}".lower())
        while name in self._names:
            name = f"{stem}.{len(self._names)}" if name == stem else name + "x"
        self._names.add(name)
        self._orders[account, order_id] = Named(name, chain, message)
        return name

    def _request(self, now: int, account: str, message: Message) -> None:
        request = read_request(message)
        if (
            request is None
            or (request.id and (account, request) in self._seen)
            or (account, request.id) in self._answered
        ):
            return  # a resend, which the venue ignores
        self._seen.add((account, request))
        target = self._orders.get((account, request.target))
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
                self._add(now, self._change(account, request, target, message), target.chain)
        except Inexpressible as why:
            comment = f"# Left out: {account}'s {message['type']} {request.id or request.target}, as {why}"
            self.entries.append(Entry(now, " ".join(comment.split()), request.symbol))

    def _enter(self, now: int, account: str, request: Request, message: Message) -> None:
        protocol = self.protocols[account]
        words = phrasing.order_words(read_order(protocol, message), self._midnight_ms)
        try:
            given = Words(split(words)[0])
            DIALECTS[protocol]().enter(
                "1", order_lines.fitted(order_lines.read_order(given), protocol == "fix")
            )
        except ValueError as problem:
            raise Inexpressible(str(problem)) from None
        chain = Chain(request.symbol)
        self._add(now, f"{account} {words} as {self._name(account, request.id, chain, message)}", chain)

    def _change(self, account: str, request: Request, target: Named, message: Message) -> str:
        if request.kind == "cancel":
            return f"cancel {target.name}" + f" to {request.quantity}" * bool(request.quantity)
        if request.kind == "modify":
            if message["side"] not in SIDE_WORDS:
                raise Inexpressible("it has no side")
            return f"modify {target.name} {SIDE_WORDS[message['side']]} {request.quantity}"
        protocol = self.protocols[account]
        wanted = as_replaced(protocol, target.message, message)
        orders = (read_order(protocol, target.message), read_order(protocol, wanted))
        words = phrasing.replacement_words(*orders, self._midnight_ms)
        return f"replace {target.name} {words} as {self._name(account, request.id, target.chain, wanted)}"

    def _command(self, now: int, command: commands.Input) -> None:
        account = getattr(command, "account", "").upper()
        if line := phrasing.market_command_line(command):
            self.entries.append(Entry(now, line, getattr(command, "symbol", "").upper()))
        elif isinstance(command, commands.PlaceOrder):
            self._placed += 1
            order, chain = (
                phrasing.placed_order(command),
                Chain(command.symbol.upper(), is_answered=True, open=1),
            )
            name = self._name(OPERATOR, str(self._placed), chain, {})
            self._add(now, f"operator {phrasing.order_words(order, 0)} as {name}", chain)
        elif isinstance(command, commands.BreakTrade):
            self._break(now, command)
        elif isinstance(command, commands.CancelOrder | commands.CorrectOrder):
            self._supervise(now, account, command)
        elif isinstance(command, commands.SetLatency):
            self.entries.append(Entry(now, f"latency {account} {command.latency.replace(' ', '')}"))
        elif isinstance(command, commands.RejectNext) and command.code and account in self.protocols:
            self.entries.append(Entry(now, f"fault {account} reject-next {command.code}"))
        elif (
            isinstance(command, commands.SessionEvent)
            and command.event == "disconnected"
            and self.config.accounts[account].cancel_on_disconnect
        ):
            self.entries.append(Entry(now, f"fault {account} cut"))

    def _break(self, now: int, command: commands.BreakTrade) -> None:
        symbol = command.symbol.upper()
        latest = [chain for chain in self.parties.get(command.match, []) if chain.trades[-1] == command.match]
        names = [each for each in self._orders.values() if latest and each.chain is latest[0]]
        if len(names) == 1:
            self._add(now, f"break {names[0].name} {command.reason}", names[0].chain)
        else:
            self.entries.append(Entry(now, f"break match {symbol} {command.match} {command.reason}", symbol))

    def _supervise(
        self, now: int, account: str, command: commands.CancelOrder | commands.CorrectOrder
    ) -> None:
        named = self._orders.get((account, command.order))
        if named is None:
            self.entries.append(
                Entry(now, f"# Left out: an operator changed an order of {account} that is not here")
            )
        elif isinstance(command, commands.CancelOrder):
            self._add(
                now, f"operator cancel {named.name}" + f" to {command.size}" * bool(command.size), named.chain
            )
        else:
            price = None if command.price is None else f"@ {phrasing.price_word(command.price)}"
            parts = [str(part) for part in (command.side, command.size, price) if part]
            self._add(now, " ".join(["operator correct", named.name, *parts]), named.chain)


def _is_narrowed(message: dict[str, Any]) -> bool:
    """Whether a mass cancel or a purge does other than cancel all of a symbol, or all."""
    fields = message | message.get("options", {})
    return "side" in fields or "group_id" in fields or fields.get("purge_request_type", "1") != "1"
