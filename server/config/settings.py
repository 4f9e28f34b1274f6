"""Every setting, once: its type, its kind, what it means and its default.

Those of an account and of a symbol are in `entries`. docs/settings.md repeats each meaning word for word.
Prices are in $0.0001 and times in nanoseconds once they are read.
"""

import datetime
from dataclasses import dataclass, field
from typing import Annotated, Final

from msgspec import Struct

from ...engine.model.prices import CENT, DOLLAR
from ...engine.model.times import HOUR, MILLISECOND, MINUTE, SECOND
from ...protocol.defaults import CONTROL_PORT, DEFAULT_PASSWORD, LOOPBACK
from ...protocol.protocols import PROTOCOLS
from . import kinds
from .entries import Account, Symbol
from .kinds import FLAG, PORT, duration, number, or_auto, pattern, several, whole

MAX_SPEED: Final = 100_000
MAX_SYMBOLS: Final = 65_535  # ITCH's Stock Locate has two bytes
BOTS_PRICE: Final = 100 * DOLLAR  # for a symbol with no prior close

Values = dict[str, object]  # those given so far for one section, account or symbol

_TOKEN = pattern(r"[!-~]{0,200}", "up to 200 ASCII characters without spaces", secret=True)
_COUNT = whole(1, 1 << 40)
_WAIT = duration(MILLISECOND)


class DaySettings(Struct, frozen=True):
    at: Annotated[
        int,
        kinds.START,
        'The day starts at this market time, which is Eastern time. With "now", the market clock follows '
        "the real clock.",
    ] = 9 * HOUR + 30 * MINUTE
    speed: Annotated[
        float,
        number(0, MAX_SPEED),
        "The market clock advances this many seconds in each real second. At 0 it stands still until you "
        "move it.",
    ] = 1
    date: Annotated[
        datetime.date | None,
        kinds.DATE,
        'This is the date of the trading day, written as YYYY-MM-DD or "today".',
    ] = None
    early_close: Annotated[
        bool | None,
        or_auto(FLAG),
        'If true, the market closes at 13:00 instead of 16:00. With "auto", it does so if it plays a '
        "recorded day that did.",
    ] = None
    seed: Annotated[
        int,
        whole(0, 2**32 - 1),
        "This number seeds the random choices of reserve sizes, bots and faults. The same seed gives the "
        "same choices.",
    ] = 0


HOLDING_PERIODS: Final = {"filed": 10 * MILLISECOND, "current": 5 * MILLISECOND // 4}  # an M-ELO's


class Rules(Struct, frozen=True):
    edition: Annotated[
        str,
        kinds.choice(*HOLDING_PERIODS),
        'Where Nasdaq has changed a clause since the filings that afterbell is built on, "filed" follows the '
        'filing and "current" follows today\'s Equity 4.',
    ] = "filed"
    replenish_delay: Annotated[
        int,
        duration(),
        "A reserve order waits this long, in market time, before it displays a new piece from its reserve.",
    ] = 0
    route_delay: Annotated[
        int, duration(), "A routed order's trip to another market takes this long, in market time."
    ] = 0
    melo_holding_period: Annotated[
        int | None,
        or_auto(duration()),
        'A Midpoint Extended Life Order (M-ELO) must wait this long before it can trade. With "auto", '
        "that is 10ms in the filed edition and 1.25ms in the current one.",
    ] = None
    etc_band_percent: Annotated[
        float,
        number(0, 100),
        "The Extended Trading Close (ETC) suspends matching while the market is further from the closing "
        "price than this percentage of that price.",
    ] = 0.5
    etc_band_minimum: Annotated[
        int,
        kinds.PRICE,
        "The band that etc_band_percent gives is never narrower than this amount, in dollars.",
    ] = CENT
    etc_book_guard: Annotated[
        bool,
        FLAG,
        "If true, the ETC is suspended as in the current edition: while an order on the continuous book is "
        "priced through the closing price, or other markets are outside the band.",
    ] = False


class Network(Struct, frozen=True):
    host: Annotated[str, kinds.ADDRESS, "The venue listens on this IPv4 address."] = LOOPBACK
    token: Annotated[str, _TOKEN, "If this is not empty, the control API requires it as a bearer token."] = ""
    insecure: Annotated[
        bool,
        FLAG,
        "If true, the venue may listen beyond loopback even though an account has the default password or "
        "the control API has no token.",
    ] = False


class Ports(Struct, frozen=True):
    ouch: Annotated[
        int,
        PORT,
        "OUCH 5.0 clients connect to this port. If any port is set to 0, the system picks a free one.",
    ] = PROTOCOLS["ouch"].port
    ouch42: Annotated[int, PORT, "OUCH 4.2 clients connect to this port."] = PROTOCOLS["ouch42"].port
    rash: Annotated[int, PORT, "RASH 1.1 clients connect to this port, over SoupTCP or SoupBinTCP."] = (
        PROTOCOLS["rash"].port
    )
    fix: Annotated[int, PORT, "FIX 4.2 clients connect to this port, for order entry or for a drop copy."] = (
        PROTOCOLS["fix"].port
    )
    flite: Annotated[int, PORT, "FLITE clients connect to this port."] = PROTOCOLS["flite"].port
    itch: Annotated[int, PORT, "This port serves the ITCH feed over SoupBinTCP."] = 15010
    glimpse: Annotated[int, PORT, "This port serves GLIMPSE 5.0 snapshots of the book."] = 15011
    rerequest: Annotated[
        int, PORT, "This UDP port answers MoldUDP64 re-requests for feed messages that a consumer has missed."
    ] = 15012
    http: Annotated[int, PORT, "This port serves the control API and the console."] = CONTROL_PORT


class FeedSettings(Struct, frozen=True):
    destinations: Annotated[
        tuple[tuple[str, int], ...],
        several(kinds.DESTINATION),
        "The venue sends the ITCH feed over MoldUDP64 to each HOST:PORT in this list. An address may be "
        "unicast or multicast.",
    ] = ()
    interface: Annotated[
        str, kinds.ADDRESS, "Multicast packets leave from the interface that has this local address."
    ] = LOOPBACK
    ttl: Annotated[
        int, whole(0, 255), "Multicast packets have this time to live. At 0 they stay on this machine."
    ] = 0
    marks: Annotated[
        bool,
        FLAG,
        "If true, the feed marks reserve replenishments and ETC trades in the ITCH Tracking Number field. "
        "These marks are afterbell's own.",
    ] = True


class Storage(Struct, frozen=True):
    data_dir: Annotated[
        str,
        pattern(r"[^\0]*", "a path"),
        "The venue stores the day in this directory, and resumes it after a restart. If this is empty, the "
        "day is not stored.",
    ] = ""
    fsync: Annotated[
        bool,
        FLAG,
        "If true, the venue waits for the disk before each reply, so that a power cut loses nothing that a "
        "client was told. If false, it is faster, and its day survives only a crash of the venue itself.",
    ] = True
    snapshot_every: Annotated[
        int,
        _COUNT,
        "The venue takes a snapshot after this many inputs, or less often when the book is large. An input "
        "is a request, a command or a timer.",
    ] = 200_000
    keep_days: Annotated[
        int,
        whole(0, 1_000_000),
        "The venue keeps this many stored days, counting the current day, and removes older ones. At 0 it "
        "keeps them all.",
    ] = 0


class BotSettings(Struct, frozen=True):
    enabled: Annotated[
        bool, FLAG, "If true, bots trade in the background. The setting day.seed determines what they do."
    ] = False
    rate: Annotated[
        float,
        number(0.01, 10_000),
        "The bots take this many actions in each second of market time, over all symbols together.",
    ] = 20
    stress: Annotated[
        bool,
        FLAG,
        "If true, the bots move prices far enough to set off Limit Up-Limit Down pauses and the short sale "
        "price test.",
    ] = False


class HistorySettings(Struct, frozen=True):
    files: Annotated[
        tuple[str, ...],
        kinds.PATHS,
        "The venue plays these recorded days, which are ITCH 5.0 or LOBSTER files. A relative path in a "
        "config or a scenario is looked for beside that file first.",
    ] = ()
    symbols: Annotated[
        tuple[str, ...],
        several(kinds.SYMBOL_NAME),
        "The venue plays only these symbols from the recorded days. If the list is empty, it plays those "
        "that your config lists, or else all of them.",
    ] = ()
    without_orderbook: Annotated[
        bool,
        FLAG,
        "If true, the venue plays a LOBSTER message file that has no orderbook file. Orders will then be "
        "missing or stale, and the best prices often wrong.",
    ] = False
    with_gaps: Annotated[
        bool,
        FLAG,
        "If true, the venue plays on past a gap or a second feed in a capture. Orders will then be missing "
        "or stale.",
    ] = False


class Limits(Struct, frozen=True):
    connections: Annotated[
        int, _COUNT, "The venue accepts at most this many client connections at one time."
    ] = 2_000
    control_connections: Annotated[
        int,
        whole(8, 10_000),
        "The control API keeps at most this many connections, and never takes over a quarter of the "
        "venue's file descriptors.",
    ] = 128
    login_timeout: Annotated[
        int,
        _WAIT,
        "A new connection must log in, or make its first request of the control API, within this much real "
        "time.",
    ] = 30 * SECOND
    idle_timeout: Annotated[
        int,
        _WAIT,
        "A SoupBinTCP or SoupTCP client is disconnected after it has sent nothing, not even a heartbeat, "
        "for this much real time. So is a control connection that makes no further request.",
    ] = 15 * SECOND
    message_bytes: Annotated[
        int, whole(256, 32_768), "A message from a client may have at most this many bytes."
    ] = 8_192
    request_bytes: Annotated[
        int, whole(256, 1 << 30), "A request to the control API may have at most this many bytes."
    ] = 1 << 20
    open_orders: Annotated[int, _COUNT, "Each account may have at most this many open orders."] = 2_000_000
    in_flight: Annotated[
        int,
        whole(1, 1_000_000),
        "Each account may have at most this many requests that have arrived and are still waiting out its "
        "latency.",
    ] = 10_000
    message_rate: Annotated[
        int,
        _COUNT,
        "Each account may send this many messages in one real second. Further orders in that second are "
        "rejected.",
    ] = 2_000_000
    unsent_bytes: Annotated[
        int,
        _COUNT,
        "A client that has stopped reading is disconnected once it falls more than this many bytes further "
        "behind.",
    ] = 64 << 20
    account_log: Annotated[
        int, whole(1, 10_000_000), "Each account's log keeps this many of its latest entries."
    ] = 10_000
    feed_subscribers: Annotated[
        int, whole(0, 10_000), "At most this many MoldUDP64 consumers may subscribe to the feed at one time."
    ] = 64
    rerequest_rate: Annotated[
        int,
        _COUNT,
        "The venue answers at most this many MoldUDP64 re-requests from one address in one real second.",
    ] = 10_000


@dataclass(frozen=True)
class Stated:
    """What the user said, of the settings that can otherwise be derived. An amendment starts from this."""

    files: tuple[str, ...] = field(compare=False)
    played: tuple[str, ...] = field(compare=False)
    date: datetime.date | None = field(compare=False)
    early_close: bool | None = field(compare=False)
    holding_period: int | None = field(compare=False)
    symbols: dict[str, Values] = field(compare=False)
    named: frozenset[str] = field(compare=False)  # those of them that are not there only by default
    is_listed: bool = field(compare=False)  # the user has given the whole list
    from_lists: frozenset[str] = field(compare=False)  # the sections that a CSV file has filled


class Config(Struct, frozen=True):
    day: DaySettings
    rules: Rules
    network: Network
    ports: Ports
    feed: FeedSettings
    storage: Storage
    bots: BotSettings
    history: HistorySettings
    limits: Limits
    accounts: dict[str, Account]
    symbols: dict[str, Symbol]
    stated: Stated

    def firm_of(self, name: str) -> str:
        return self.accounts[name].firm or name.ljust(4, "X")[:4]

    def traders(self) -> list[str]:
        """The accounts that can enter orders."""
        return [name for name, account in self.accounts.items() if not account.drop_copy]


DEFAULT_ACCOUNTS: Final[dict[str, dict[str, object]]] = {
    f"USER{n}": {"password": DEFAULT_PASSWORD, "firm": f"FRM{n}"} for n in range(1, 9)
}
DEFAULT_SYMBOLS: Final[dict[str, dict[str, object]]] = {
    "AAPL": {},
    "AMZN": {},
    "GOOG": {},
    "MSFT": {},
    "ZVZZT": {"prior_close": "10.00"},
    "ZXZZT": {"prior_close": "10.00"},
    "NTEST": {"prior_close": "10.00", "listing": "nyse"},
}
