"""The lines of a recording, and the orders that they name."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ...server.words.request_terms import Message
from ..orders import events
from ..scenarios import phrasing

Reply = tuple[str, events.Event]  # with its account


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


class Lines:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.orders: dict[tuple[str, str], Named] = {}  # by account and id
        self.answered: set[tuple[str, str]] = set()
        self.parties: dict[int, list[Chain]] = {}  # by match number: the clients' orders in that trade
        self.cancels_left_out: Counter[tuple[str, str]] = Counter()  # whose refusals go with them
        self._names: set[str] = set()
        self._reject_next: dict[str, int] = {}  # by account: that line's place, until it is used

    def add(self, now: int, text: str, chain: Chain) -> None:
        chain.last_heard = now
        self.entries.append(Entry(now, text, chain.symbol, chain))

    def add_reject_next(self, now: int, account: str, code: str) -> None:
        """The line stays only with the order that uses it up."""
        self._reject_next[account] = len(self.entries)
        self.add(now, f"fault {account} reject-next {code}", Chain(""))

    def name(self, account: str, order_id: str, chain: Chain, message: Message) -> str:
        name = stem = re.sub(r"[^a-z0-9_.]+", "-", f"{account.strip('_')}-{order_id}".lower())
        while name in self._names:
            name = f"{stem}.{len(self._names)}" if name == stem else name + "x"
        self._names.add(name)
        self.orders[account, order_id] = Named(name, chain, message)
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
        if isinstance(event, events.Rejected) and not (named and named.chain.is_answered):
            place = self._reject_next.pop(account, None)
            if place is not None and named is not None:
                self.entries[place] = self.entries[place]._replace(
                    symbol=named.chain.symbol, chain=named.chain
                )
        if isinstance(event, events.CancelRejected) and self.cancels_left_out[key]:
            self.cancels_left_out[key] -= 1
        elif named is not None:
            self._follow(named.chain, key, event)
            self.add(now, f"expect {named.name} {phrasing.reply_words(event)}", named.chain)

    def _follow(self, chain: Chain, key: tuple[str, str], event: events.Event) -> None:
        if isinstance(event, events.Accepted | events.Replaced | events.Rejected):
            if not chain.is_answered:
                chain.is_answered, chain.is_rejected = True, isinstance(event, events.Rejected)
            self.answered.add(key)
        if isinstance(event, events.Accepted | events.Replaced | events.Modified):
            chain.open = event.quantity
        elif isinstance(event, events.Executed | events.Canceled):
            chain.open -= event.quantity
        if isinstance(event, events.Executed):
            chain.trades.append(event.match)
            self.parties.setdefault(event.match, []).append(chain)
