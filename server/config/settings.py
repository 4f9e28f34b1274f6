"""Every setting, once: its type, its kind, what it means and its default.

Prices are in $0.0001 and times in nanoseconds once they are read.
"""

import datetime
from typing import Annotated, Final

from msgspec import Struct

from ...engine.times import HOUR, MILLISECOND, MINUTE, SECOND
from . import kinds
from .kinds import FLAG, PORT, choice, duration, number, pattern, several, whole

DEFAULT_PASSWORD: Final = "secret"
MAX_SPEED: Final = 100_000
MAX_SYMBOLS: Final = 65_535  # ITCH's Stock Locate has two bytes

_PASSWORD = pattern(r"[!-~]{1,10}", "1 to 10 ASCII characters without spaces", secret=True)
_TOKEN = pattern(r"[!-~]{0,200}", "up to 200 ASCII characters without spaces", secret=True)


class TradingDay(Struct, frozen=True):
    at: Annotated[int, kinds.START, 'Market time at start, Eastern, or "now".'] = 9 * HOUR + 30 * MINUTE
    speed: Annotated[float, number(0, MAX_SPEED), "Market seconds per real second; 0 stands still."] = 1
    date: Annotated[datetime.date | None, kinds.DATE, "The trading day."] = None


class Network(Struct, frozen=True):
    host: Annotated[str, kinds.ADDRESS, "The address to listen on."] = "127.0.0.1"
    token: Annotated[str, _TOKEN, "If set, the control API asks for it as a bearer token."] = ""
    insecure: Annotated[bool, FLAG, "Listen beyond loopback with default passwords or no token."] = False


class Ports(Struct, frozen=True):
    ouch: Annotated[int, PORT, "OUCH 5.0. For any port, 0 lets the system pick."] = 15000
    itch: Annotated[int, PORT, "The feed over SoupBinTCP."] = 15010
    rerequest: Annotated[int, PORT, "MoldUDP64 re-requests (UDP)."] = 15012
    http: Annotated[int, PORT, "The control API."] = 15080


class FeedSettings(Struct, frozen=True):
    destinations: Annotated[
        tuple[tuple[str, int], ...], several(kinds.DESTINATION), "Where MoldUDP64 goes: unicast or multicast."
    ] = ()
    interface: Annotated[str, kinds.ADDRESS, "The local address from which multicast leaves."] = "127.0.0.1"
    ttl: Annotated[int, whole(0, 255), "Multicast time to live; 0 stays on this machine."] = 0


class Limits(Struct, frozen=True):
    login_timeout: Annotated[int, duration(MILLISECOND), "Real time allowed for logging in."] = 30 * SECOND
    idle_timeout: Annotated[int, duration(MILLISECOND), "Real time a Soup client may stay silent."] = (
        15 * SECOND
    )
    account_log: Annotated[int, whole(1, 10_000_000), "Entries kept in each account's log."] = 10_000
    feed_subscribers: Annotated[int, whole(0, 10_000), "MoldUDP64 subscribers at one time."] = 64


class Account(Struct, frozen=True):
    password: Annotated[str, _PASSWORD, "Soup compares it without regard to case."]
    firm: Annotated[str, kinds.MPID, "The MPID of orders that name none."]
    other_firms: Annotated[tuple[str, ...], several(kinds.MPID), "Further MPIDs that it may act for."] = ()
    market_maker: Annotated[bool, FLAG, "Registered in every symbol; may enter attributed orders."] = True


class Symbol(Struct, frozen=True):
    round_lot: Annotated[int, whole(1, 10_000), "Shares in a normal unit of trading."] = 100
    prior_close: Annotated[int, kinds.PRICE, "Yesterday's official close; 0 if there is none."] = 0
    listing: Annotated[str, choice("nasdaq", "nyse", "american", "arca"), "The listing market."] = "nasdaq"


class Config(Struct, frozen=True):
    day: TradingDay
    network: Network
    ports: Ports
    feed: FeedSettings
    limits: Limits
    accounts: dict[str, Account]
    symbols: dict[str, Symbol]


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
