"""What the ports of one day share."""

from ...engine.model.day import Day
from ...protocol.fix.codec import TimeWriter
from ..config import Config
from ..logs import ThrottledLog
from ..streams import Outbox
from .directory import Directory
from .listener import Listener


class Context:
    def __init__(
        self, config: Config, day: Day, directory: Directory, outbox: Outbox, midnight_ms: int, ends_at: int
    ) -> None:
        self.config = config
        self.day = day
        self.directory = directory
        self.outbox = outbox
        self.warnings = ThrottledLog()
        self.midnight_ms = midnight_ms  # since 1970: where market time counts from
        self.ends_at = ends_at
        self.latencies = {
            name: account.latency for name, account in config.accounts.items() if account.latency
        }
        self.wall_ms = 0  # real time is part of an input's stamp, so that a replay gives the same bytes
        self.began_ms = 0  # in real time
        self.stored_rules = 0  # while stored inputs are run again: the rules that they first met
        self.exec_ids = 0  # how many FIX reports have had one of their own
        self.drop_copies: dict[str, list[Listener]] = {}  # by firm
        self._wall = TimeWriter()
        self._market = TimeWriter()

    def predates(self, rules: int) -> bool:
        """Whether the inputs in hand were first run before that version of the rules."""
        return 0 < self.stored_rules < rules

    def wall_utc(self) -> str:
        return self._wall.write(self.wall_ms)

    def market_utc(self) -> str:
        return self._market.write(self.midnight_ms + self.day.now // 1_000_000)
