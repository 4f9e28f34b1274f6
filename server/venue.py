"""One trading day, without sockets or a wall clock: engines, ports and feed, joined."""

import hmac

from ..engine.day import Day
from .config import Config
from .directory import Directory
from .errors import ConflictError
from .feed.itch import ItchFeed
from .feed.start_of_day import announce_day
from .ports.base import Port
from .ports.ouch50.port import OuchPort
from .sequencer import Sequencer
from .streams import Outbox, Stream


class Venue:
    def __init__(self, config: Config, session: str, at: int) -> None:
        self.config = config
        self.session = session
        self.day = Day(at)
        self.outbox = Outbox()
        self.feed = ItchFeed(self.day, Stream(self.outbox))
        self.directory = Directory(config, self.day, self.feed)
        self.sequencer = Sequencer(self.day, self.directory.engines)
        self.ports: dict[str, Port] = {}  # by account, from its first login
        announce_day(self.feed, config, self.directory, at)
        self.outbox.flush()

    def authenticate(self, name: str, password: str) -> str:
        """Why the login is refused; empty if it is good. Soup ignores the case of both."""
        account = self.config.accounts.get(name.upper())
        expected = "" if account is None else account.password
        matches = hmac.compare_digest(password.lower().encode(), expected.lower().encode())
        return "no such account" if account is None else "" if matches else "wrong password"

    def open_port(self, name: str, protocol: str) -> Port:
        port = self.ports.get(name)
        if port is None:
            account = self.config.accounts[name]
            port = self.ports[name] = OuchPort(
                name, account, self.day, self.directory, Stream(self.outbox), self.config.limits
            )
        if port.protocol != protocol:
            raise ConflictError(
                f"{name} trades by {port.protocol} today; an account keeps one protocol a day"
            )
        return port

    def close(self) -> None:
        self.outbox.close()
