"""One trading day, without sockets or a wall clock: engines, ports and feed, joined."""

import datetime
import hmac
from collections.abc import Callable
from typing import Final

from ...engine.model.day import Day, Parameters
from ...engine.model.times import NEVER
from ...protocol.notation import suggest
from ...protocol.notes import Kind, Note
from ..config import Config
from ..dates import MIDNIGHT, midnight_ms
from ..errors import NotFoundError
from ..feed import spins
from ..feed.itch import ItchFeed
from ..ports.base import Port
from ..ports.context import Context
from ..ports.directory import Directory
from ..ports.fix.drop_copy import DropCopy
from ..ports.fix.port import FixPort
from ..ports.flite.port import FlitePort
from ..ports.house import BOTS, HISTORY, OPERATOR, HousePort
from ..ports.ouch42.port import Ouch42Port
from ..ports.ouch50.port import OuchPort
from ..ports.rash.port import RashPort
from ..streams import FEED, Outbox
from . import sequencer
from .bots import Bots
from .day_start import DayStart
from .history import History

_PORTS: Final[dict[str, Callable[[str, Context], Port]]] = {
    "ouch": OuchPort,
    "ouch42": Ouch42Port,
    "rash": RashPort,
    "fix": FixPort,
    "flite": FlitePort,
}


class TradingDay(Day):
    """Made empty. `begin` starts a new day, and `store.snapshot.restore` brings one back."""

    def __init__(self, config: Config, start: DayStart) -> None:
        super().__init__(start.at, _parameters(config))
        self.config = config
        self.start = start
        self.session = start.session
        self.resumed = False
        end = self.schedule.end_of_messages
        self.ends_at = end if start.at < end else MIDNIGHT - 1
        self.outbox = Outbox(config.storage.data_dir or None)
        self.feed = ItchFeed(self, self.outbox.stream(FEED), config.feed.marks)
        self.directory = Directory(config, start.closes, self, self.feed)
        self.context = Context(
            config, self, self.directory, self.outbox, midnight_ms(start.date), self.ends_at
        )
        self.ports: dict[str, Port] = {}  # by account, from its first login
        self.sequencer = sequencer.Sequencer(self, self.directory, self.ports)
        self.sequencer.alarms[sequencer.VENUE] = self._mark_time
        self.operational_halts: dict[str, bytes] = {}  # the latest message for each symbol and market
        self.broken: set[int] = set()  # match numbers
        self.bots = Bots(self.house(BOTS), config) if config.bots.enabled else None
        if self.bots is not None:
            self.sequencer.alarms[sequencer.BOTS] = self.bots.act
        self.history = History(self.house(HISTORY), self.feed, config) if config.history.files else None
        if self.history is not None:
            self.sequencer.play_history = self.history.play
        self._events = spins.system_events(self.schedule)

    def begin(self) -> None:
        config, engines = self.config, self.directory.engines
        for symbol in self.start.price_tests:
            self.directory.by_symbol[symbol].market.data.price_test = 2
        makers = {config.firm_of(name) for name in config.traders() if config.accounts[name].market_maker}
        spins.start_of_day(self.feed, engines, sorted(makers), self.now)
        for code in self.past_events():
            self.feed.system_event(code)
        for name, account in config.accounts.items():
            if account.drop_copy:
                self.add_port(name, "fix")
        for engine in engines:
            engine.start()
        self.plan_next_event()
        if self.history is not None:
            self.history.start()
        if self.bots is not None:
            self.bots.start()
        self.sequencer.advance(self.now)

    def past_events(self) -> list[str]:
        return [code for due, code in self._events.items() if due <= self.now]

    def plan_next_event(self) -> None:
        due = min([due for due in self._events if due > self.now], default=NEVER)
        if due != NEVER:
            self.set_alarm(due, sequencer.VENUE)

    def _mark_time(self) -> None:
        code = self._events[self.now]
        self.feed.system_event(code)
        for port in self.ports.values():
            port.report_events([code])
        self.plan_next_event()

    def next_start(self, date: datetime.date, at: int) -> DayStart:
        """A recorded day is played again, and so follows no close of its own."""
        played = set(self.config.history.symbols)
        markets = {
            symbol: engine.market
            for symbol, engine in self.directory.by_symbol.items()
            if symbol not in played
        }
        closes = {
            symbol: market.crosses.official_close or market.security.prior_close
            for symbol, market in markets.items()
        }
        tests = [symbol for symbol, market in markets.items() if market.data.price_test == 1]
        return DayStart(date, self.start.number + 1, at, closes, tests)

    def account_name(self, given: str) -> str:
        name = given.upper()
        if name not in self.config.accounts and name not in (BOTS, HISTORY, OPERATOR):
            raise NotFoundError(f"there is no account {given!r}{suggest(given, self.config.accounts)}")
        return name

    def authenticate(self, name: str, password: str, width: int | None = None) -> str:
        """Why the login is refused; empty if it is good. `width` is its field's. Soup ignores case."""
        account = self.config.accounts.get(name.upper())
        expected = "" if account is None else account.password[:width]
        matches = hmac.compare_digest(password.lower().encode(), expected.lower().encode())
        return "no such account" if account is None else "" if matches else "wrong password"

    def add_port(self, name: str, protocol: str) -> Port:
        if protocol == "house":
            return self.house(name)
        account = self.config.accounts[name]
        kind = DropCopy if account.drop_copy else _PORTS[protocol]
        port = self.ports[name] = kind(name, self.context)
        for firm in set(account.drop_copy):
            self.context.drop_copies.setdefault(firm, []).append(port)
        return port

    def house(self, name: str) -> HousePort:
        port = self.ports.get(name)
        if not isinstance(port, HousePort):
            port = self.ports[name] = HousePort(name, self.context)
        return port

    def note(self, account: str, kind: Kind, why: str) -> None:
        """In the account's log, if it has one yet."""
        if account in self.ports:
            self.ports[account].log.note(Note(kind, why))

    def close(self) -> None:
        if self.history is not None:
            self.history.close()
        self.outbox.close()


def _parameters(config: Config) -> Parameters:
    rules = config.rules
    return Parameters(
        early_close=bool(config.day.early_close),
        seed=config.day.seed,
        replenish_delay=rules.replenish_delay,
        route_delay=rules.route_delay,
        melo_holding_period=rules.melo_holding_period or 0,
        etc_band_millionths=round(rules.etc_band_percent * 10_000),
        etc_band_minimum=rules.etc_band_minimum,
        etc_book_guard=rules.etc_book_guard,
        current_edition=rules.edition == "current",
    )
