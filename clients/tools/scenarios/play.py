"""One playing of a script: its clients, and all that they and the feed have been told."""

import asyncio
import time
from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from typing import Any, Final, TypeVar

from ....protocol.defaults import DEFAULT_PASSWORD
from ....protocol.orders import events
from ....protocol.orders.order import Order
from ....server.ports.house import OPERATOR
from ...control import Control, Json, history_damage, is_turn_near
from ...feed import events as feed_events
from ...feed.consumer import FeedConsumer
from ...log_lines import Logged
from ...orders.client import OrderClient
from ..conduct.candidate import Candidate
from ..conduct.client_process import Subject
from ..event_lines import feed_event_line, reply_line
from ..failure import Failure, Unplayable
from .evidence import Evidence, Logs
from .preamble import Preamble

T = TypeVar("T")
Narrator = Callable[[str, str], None]  # the kind of line, and its text
_SETTLE_WAIT: Final = 20  # seconds


@dataclass
class Options:
    password: str = DEFAULT_PASSWORD  # where the venue's settings are not known
    wait: float = 30  # seconds, for each thing that a client under test must do
    narrate: Narrator = lambda kind, text: None
    subject: Subject = field(default_factory=Subject)  # the client under test
    venue_said: Callable[[], str] = str  # why it last refused a connection


@dataclass
class Tracked:
    name: str
    account: str
    id: str
    order: Order
    protocol: str
    session: str  # ids start again in each
    unclaimed: list[tuple[int, events.Event]] = field(default_factory=list)  # each with its action's number
    last_match: int = 0

    def line(self, event: events.Event) -> str:
        return reply_line(event, self.protocol)


class Play:
    def __init__(self, preamble: Preamble, protocol: str, control: Control, options: Options) -> None:
        self.preamble = preamble
        self.protocol = protocol
        self.control = control
        self.options = options
        self.orders: dict[str, Tracked] = {}  # by name
        self.feed: list[feed_events.FeedEvent] = []
        self.feed_claimed = 0  # events before this place cannot meet an expectation
        self.feed_recent = 0  # where the latest action's events start
        self.actions = 0
        self.symbols: dict[str, None] = {}  # of its orders
        self.told: dict[str, Tracked] = {}  # by name: the orders with news since the latest action began
        self.unchecked: dict[str, None] = {}  # in the step in hand: what the client would have had to report
        self.checks_missed: list[str] = []  # and, for each of its lines that could check nothing, why
        self.status: Json = {}
        self.candidate = Candidate(preamble.examined, protocol) if preamble.examined else None
        self.stack = AsyncExitStack()
        self.evidence = Evidence()
        self._clients: dict[str, OrderClient] = {}
        self._by_id: dict[tuple[str, str], Tracked] = {}
        self._consumer: FeedConsumer

    async def begin(self) -> None:
        config = self.preamble.config
        reader = next(iter(config.accounts if config else self.preamble.traders), "")
        consumer = FeedConsumer(self.control, tcp=True, account=reader, password=self._password(reader))
        self._consumer = await self.stack.enter_async_context(consumer)
        self.status = await self.ask(self.control.status)
        self.evidence.read = {name: account["logged"] for name, account in self.status["accounts"].items()}
        await consumer.catch_up(self.status)
        self._require_whole_history()

    def _require_whole_history(self) -> None:
        if damage := history_damage(self.status):
            raise Failure("a history that can be played this far", damage)

    def _password(self, account: str) -> str:
        config = self.preamble.config
        given = {key.lower(): str(value) for key, value in self.preamble.settings.items()}
        if config is None:
            return given.get(f"accounts.{account.lower()}.password", self.options.password)
        return config.accounts[account].password

    async def ask(self, method: Callable[..., T], *arguments: Any, **named: Any) -> T:
        """A control call, while the clients go on reading."""
        return await asyncio.to_thread(method, *arguments, **named)

    def protocol_of(self, account: str) -> str:
        return self.preamble.protocol_of(account, self.protocol)

    def state_of(self, account: str) -> Json:
        """Its part of the latest status."""
        blank = {
            "connected": False,
            "open_orders": 0,
            "writing": False,
            "next_turn": None,
            "protocol": self.protocol,
        }
        state: Json = self.status["accounts"].get(account, blank)
        return state

    async def client(self, account: str) -> OrderClient:
        if account not in self._clients:
            protocol = self.protocol_of(account)
            port, password = self.status["ports"][protocol], self._password(account)
            client = OrderClient(
                protocol,
                host=self.control.host,
                port=port,
                account=account,
                password=password,
                control=self.control,
            )
            self._clients[account] = await self.stack.enter_async_context(client)
        return self._clients[account]

    def track(self, name: str, account: str, order_id: str, order: Order) -> None:
        tracked = Tracked(name, account, order_id, order, self.protocol_of(account), self.status["session"])
        self.orders[name] = self._by_id[account, order_id] = tracked
        self.symbols[order.symbol] = None

    def tracked(self, name: str) -> Tracked:
        if name not in self.orders:
            raise Unplayable(f"order {name}", "its step was skipped or failed")
        return self.orders[name]

    def name_of(self, account: str, order_id: str) -> str:
        """Empty if it has none."""
        tracked = self._by_id.get((account, order_id))
        return "" if tracked is None else tracked.name

    def record(self, account: str, event: events.Event) -> None:
        tracked = self._by_id.get((account, event.id))
        if tracked is not None:
            tracked.unclaimed.append((self.actions, event))
            if self.orders.get(tracked.name) is tracked:  # else a replace has taken its name
                self.told[tracked.name] = tracked
            tracked.last_match = event.match if isinstance(event, events.Executed) else tracked.last_match
            label = account if " " in tracked.name else f"{account} {tracked.name}"
            self.options.narrate("reply", f"{label}: {tracked.line(event)}")

    def start_action(self) -> None:
        self.refuse_stray_rejects()
        self.actions += 1
        self.told.clear()
        self.feed_recent = len(self.feed)

    def refuse_stray_rejects(self) -> None:
        for tracked in self.told.values():
            for _, event in tracked.unclaimed:
                if isinstance(event, events.Rejected):
                    wanted = f"order {tracked.name} to be accepted, as no line expects a reject"
                    if self.candidate is None or tracked.account != self.candidate.account:
                        raise Failure(wanted, tracked.line(event))
                    why = self.candidate.answers[event.id][1]["reason"]
                    raise Failure(wanted, reply_line(event, tracked.protocol, why or ""), [event.id])

    def forget(self, names: Iterable[str]) -> None:
        """The orders of a failed step, on which no later one can build."""
        for name in names:
            self.orders.pop(name, None)
        self.told.clear()

    async def settle(self) -> None:
        """Wait until the venue has read all that we sent, and we have read all that it sent.

        A request in flight waits for a later line to move the clock, unless the clock runs.
        """
        session = self.status["session"]
        try:
            async with asyncio.timeout(_SETTLE_WAIT):
                while True:
                    self.status = await self.ask(self.control.status)
                    await asyncio.sleep(0)
                    if all(self._is_settled(client) for client in self._clients.values()):
                        break
                news = await self._consumer.catch_up(self.status)
        except TimeoutError:
            raise Failure("the venue to answer", f"it had not caught up after {_SETTLE_WAIT} s") from None
        for account, client in self._clients.items():
            for event in client.take():
                self.record(account, event)
        if self.candidate is not None:
            await self._follow(self.candidate)
        if self.status["session"] != session:
            self._clients.clear()
            self.evidence.start_day()
        self.evidence.end_turn(self.status)
        self.feed += news
        self._narrate_feed(news)
        self._require_whole_history()

    async def _follow(self, candidate: Candidate) -> None:
        while candidate.read < self.state_of(candidate.account).get("logged", 0):
            entries = await self.ask(self.control.log, candidate.account, candidate.read)
            for event in candidate.follow(entries, time.time_ns()):
                self.record(candidate.account, event)

    def _is_settled(self, client: OrderClient) -> bool:
        return client.is_level_with(self.status) and not is_turn_near(self.status, client.account)

    def _narrate_feed(self, news: list[feed_events.FeedEvent]) -> None:
        """Of each kind of indicator, only the latest."""
        latest = {(each.symbol, each.cross): each for each in news if isinstance(each, feed_events.Imbalance)}
        for event in news:
            stale = (
                isinstance(event, feed_events.Imbalance) and latest[event.symbol, event.cross] is not event
            )
            if event.symbol in self.symbols and not stale:
                self.options.narrate("feed", feed_event_line(event))

    async def transcript(self) -> list[Logged]:
        """The accounts' logs since the last call."""
        mine = {*self._clients, self.preamble.examined} | ({OPERATOR} & {name for name, _ in self._by_id})
        status = await self.ask(self.control.status)
        logs = {
            name: await self.ask(self.control.log, name, self.evidence.read.get(name, 0))
            for name in status["accounts"]
            if name in mine
        }
        return self.evidence.take(logs, status)

    async def deciding(self, line: str) -> list[Logged]:
        """For a line that has failed, once the transcript has been taken."""
        named = next((self.orders[word] for word in line.lower().split() if word in self.orders), None)
        stories: Logs = {}
        if named is not None and named.session == self.status["session"]:
            stories[named.account] = await self.ask(self.control.log, named.account, 0, named.id)
        return self.with_names(self.evidence.deciding(stories))

    def with_names(self, messages: list[Logged], account: str = "") -> list[Logged]:
        """Those that the script gave their orders. `account` is for messages that name none."""
        names = [self.name_of(each.account or account, each.entry["order"]) for each in messages]
        return [each.naming("" if " " in name else name) for each, name in zip(messages, names, strict=True)]
