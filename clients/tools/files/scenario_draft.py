"""The lines of a recording, and the orders that they name."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from ....protocol.orders import events
from ....protocol.orders.order import Order, Side
from ....protocol.orders.request import Message
from ..scenarios import line_writer

Reply = tuple[str, events.Event]  # with its account


@dataclass(eq=False)
class Chain:
    """An order, with those that replaced it."""

    symbol: str
    is_answered: bool = False
    is_open: bool = False  # at the end of the draft
    last_heard: int = 0  # market time
    side: Side | None = None  # if it has been re-marked
    trades: list[int] = field(default_factory=list)  # match numbers


class Terms(NamedTuple):
    message: Message  # that would enter it
    order: Order  # as a script reads its words


class Named(NamedTuple):
    name: str
    chain: Chain
    terms: Terms | None  # None if it has no words


class Entry(NamedTuple):
    time: int  # the market time at which the line is played
    text: str
    symbol: str = ""  # if it concerns just one
    chain: Chain | None = None
    stamp: int | None = None  # for the feed: when it happened, which may be earlier


class Lines:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.orders: dict[tuple[str, str], Named] = {}  # by account and id
        self.answered: set[tuple[str, str]] = set()
        self.parties: dict[int, list[Chain]] = {}  # by match number: the clients' orders in that trade
        self._names: set[str] = set()
        self._reject_next: dict[str, tuple[int, str]] = {}  # by account: its place and code, until used

    def add(self, now: int, text: str, chain: Chain) -> None:
        chain.last_heard = now
        self.entries.append(Entry(now, text, chain.symbol, chain))

    def add_reject_next(self, now: int, account: str, code: str, as_sent: str) -> None:
        """The line stays only with the order that uses it up. An empty code ends the fault."""
        self._reject_next.pop(account, None)
        if code:
            self._reject_next[account] = (len(self.entries), as_sent)
            self.add(now, f"fault {account} reject-next {code}", Chain(""))

    def name(self, account: str, order_id: str, chain: Chain, terms: Terms | None) -> str:
        name = stem = re.sub(r"[^a-z0-9_.]+", "-", f"{account.strip('_')}-{order_id}".lower())
        while name in self._names:
            name = f"{stem}.{len(self._names)}" if name == stem else name + "x"
        self._names.add(name)
        self.orders[account, order_id] = Named(name, chain, terms)
        return name

    def expect_rejects(self, now: int, replies: list[Reply]) -> list[Reply]:
        """Of the requests so far, as a reject must be claimed before the next action. Returns the rest."""
        rest: list[Reply] = []
        for account, event in replies:
            key = (account, event.id)
            if isinstance(event, events.Rejected) and key in self.orders and key not in self.answered:
                self.expect(now, account, event)
            else:
                rest.append((account, event))
        return rest

    def expect(self, now: int, account: str, event: events.Event) -> None:
        key = (account, event.id)
        named = self.orders.get(key)
        place, code = self._reject_next.get(account, (0, ""))
        if isinstance(event, events.Rejected) and event.code == code:
            del self._reject_next[account]
            if named is not None:
                self.entries[place] = self.entries[place]._replace(
                    symbol=named.chain.symbol, chain=named.chain
                )
        if named is not None:
            self._follow(named.chain, key, event)
            self.add(now, f"expect {named.name} {line_writer.reply_words(event)}", named.chain)

    def _follow(self, chain: Chain, key: tuple[str, str], event: events.Event) -> None:
        if isinstance(event, events.ANSWERS):
            chain.is_answered = True
            self.answered.add(key)
        if isinstance(event, events.Modified):
            chain.side = cast(Side, event.side)
        if isinstance(event, events.Executed):
            chain.trades.append(event.match)
            self.parties.setdefault(event.match, []).append(chain)
