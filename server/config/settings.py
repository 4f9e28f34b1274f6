"""Every setting, once: its type, its kind, what it means and its default.

Prices are in $0.0001 and times in nanoseconds once they are read.
"""

import datetime
from dataclasses import dataclass, field
from typing import Annotated, Final

from msgspec import Struct

from ...engine.model.attributes import Prevention, PreventionLevel
from ...engine.model.prices import CENT, DOLLAR
from ...engine.model.times import HOUR, MILLISECOND, MINUTE, SECOND
from ..defaults import CONTROL_PORT, DEFAULT_PASSWORD, LOOPBACK
from . import kinds
from .kinds import FLAG, PORT, choice, duration, number, or_auto, pattern, several, whole

MAX_SPEED: Final = 100_000
MAX_SYMBOLS: Final = 65_535  # ITCH's Stock Locate has two bytes
BOTS_PRICE: Final = 100 * DOLLAR  # for a symbol with no prior close

Values = dict[str, object]  # those given so far for one section, account or symbol

_PASSWORD = pattern(r"[!-~]{1,10}", "1 to 10 ASCII characters without spaces", secret=True)
_TOKEN = pattern(r"[!-~]{0,200}", "up to 200 ASCII characters without spaces", secret=True)
_OPTIONAL_MPID = pattern(r"([A-Z0-9]{4})?", kinds.MPID.allowed, upper=True)
_NAME = pattern(r"[ -~]{0,32}", "up to 32 ASCII characters")
_COUNT = whole(1, 1 << 40)
_WAIT = duration(MILLISECOND)
# Lists of symbols also name a market by its ITCH letter, its MIC or an older name.
_LISTING = choice(
    *("nasdaq", "nyse", "american", "arca", "cboe", "iex", "texas"),
    nasdaq=(
        "q g s xnas nasdaqgs nasdaqgm nasdaqcm nasdaqstockmarket nasdaqglobalselectmarket nasdaqglobalselect "
        "nasdaqglobalmarket nasdaqcapitalmarket"
    ),
    nyse="n xnys newyorkstockexchange",
    american="a xase nyseamerican nysemkt amex",
    arca="p arcx nysearca",
    cboe="z bats batsz bzx cboebzx cboebzxexchange",
    iex="v iexg investorsexchange",
    texas="m xchi nysetexas nysechicago",
)


class DaySettings(Struct, frozen=True):
    at: Annotated[int, kinds.START, 'Market time at start, Eastern, or "now".'] = 9 * HOUR + 30 * MINUTE
    speed: Annotated[float, number(0, MAX_SPEED), "Market seconds per real second; 0 stands still."] = 1
    date: Annotated[datetime.date | None, kinds.DATE, "The trading day."] = None
    early_close: Annotated[bool, FLAG, "Close at 13:00."] = False
    seed: Annotated[int, whole(0, 2**32 - 1), "For random reserves, bots and faults."] = 0


class Rules(Struct, frozen=True):
    replenish_delay: Annotated[int, duration(), "Market time before a reserve order shows a piece."] = 0
    route_delay: Annotated[int, duration(), "Market time of a routed order's trip to another market."] = 0
    melo_holding_period: Annotated[int, duration(), "How long an M-ELO waits."] = 10 * MILLISECOND
    etc_band_percent: Annotated[float, number(0, 100), "The ETC's band, of the closing price."] = 0.5
    etc_band_minimum: Annotated[int, kinds.PRICE, "The least that the ETC's band can be."] = CENT
    etc_book_guard: Annotated[bool, FLAG, "Suspend the ETC while the book is through the close."] = False


class Network(Struct, frozen=True):
    host: Annotated[str, kinds.ADDRESS, "The address to listen on."] = LOOPBACK
    token: Annotated[str, _TOKEN, "If set, the control API asks for it as a bearer token."] = ""
    insecure: Annotated[bool, FLAG, "Listen beyond loopback with default passwords or no token."] = False


class Ports(Struct, frozen=True):
    ouch: Annotated[int, PORT, "OUCH 5.0. For any port, 0 lets the system pick."] = 15000
    ouch42: Annotated[int, PORT, "OUCH 4.2."] = 15001
    rash: Annotated[int, PORT, "RASH 1.1, over SoupTCP or SoupBinTCP."] = 15002
    fix: Annotated[int, PORT, "FIX 4.2 order entry and drop copy."] = 15003
    flite: Annotated[int, PORT, "FLITE. If it is left out and ports.fix is moved, the system picks."] = 15004
    itch: Annotated[int, PORT, "The feed over SoupBinTCP."] = 15010
    glimpse: Annotated[int, PORT, "GLIMPSE 5.0 snapshots."] = 15011
    rerequest: Annotated[int, PORT, "MoldUDP64 re-requests (UDP)."] = 15012
    http: Annotated[int, PORT, "The control API and the console."] = CONTROL_PORT


class FeedSettings(Struct, frozen=True):
    destinations: Annotated[
        tuple[tuple[str, int], ...], several(kinds.DESTINATION), "Where MoldUDP64 goes: unicast or multicast."
    ] = ()
    interface: Annotated[str, kinds.ADDRESS, "The local address from which multicast leaves."] = LOOPBACK
    ttl: Annotated[int, whole(0, 255), "Multicast time to live; 0 stays on this machine."] = 0
    marks: Annotated[bool, FLAG, "Mark replenishments and ETC prints in the Tracking Number."] = True


class Storage(Struct, frozen=True):
    data_dir: Annotated[str, pattern(r"[^\0]*", "a path"), "Keep the day here, and resume it."] = ""
    fsync: Annotated[bool, FLAG, "Wait for the disk before each reply, against power loss."] = False
    snapshot_every: Annotated[int, _COUNT, "Inputs between snapshots, at the least."] = 200_000
    keep_days: Annotated[
        int, whole(0, 1_000_000), "Stored days to keep, with the current one; 0 keeps all."
    ] = 0


class BotSettings(Struct, frozen=True):
    enabled: Annotated[bool, FLAG, "Seeded background trading."] = False
    rate: Annotated[float, number(0.01, 10_000), "Actions per market second, over all symbols."] = 20
    stress: Annotated[bool, FLAG, "Prices run into LULD pauses and the short sale price test."] = False
    model: Annotated[int, whole(1, 2), "1 is the bots of earlier releases, for what was made with them."] = 2


class HistorySettings(Struct, frozen=True):
    files: Annotated[tuple[str, ...], kinds.PATHS, "Recorded days to play: ITCH 5.0 or LOBSTER."] = ()
    symbols: Annotated[
        tuple[str, ...], several(kinds.SYMBOL_NAME), "Which of their symbols to play; by default all."
    ] = ()


class Limits(Struct, frozen=True):
    connections: Annotated[int, _COUNT, "Client connections at one time."] = 2_000
    login_timeout: Annotated[int, _WAIT, "Real time allowed for logging in."] = 30 * SECOND
    idle_timeout: Annotated[int, _WAIT, "Real time a Soup client may stay silent."] = 15 * SECOND
    message_bytes: Annotated[int, whole(256, 32_768), "The size of one inbound message."] = 8_192
    request_bytes: Annotated[int, whole(256, 1 << 30), "The size of one control request."] = 1 << 20
    open_orders: Annotated[int, _COUNT, "Open orders of one account."] = 2_000_000
    in_flight: Annotated[int, whole(1, 1_000_000), "Requests of one account that wait for their turn."] = (
        10_000
    )
    message_rate: Annotated[int, _COUNT, "An account's messages in one real second."] = 2_000_000
    unsent_bytes: Annotated[int, _COUNT, "How far a client that has stopped reading may lag."] = 64 << 20
    account_log: Annotated[int, whole(1, 10_000_000), "Entries kept in each account's log."] = 10_000
    feed_subscribers: Annotated[int, whole(0, 10_000), "MoldUDP64 subscribers at one time."] = 64
    rerequest_rate: Annotated[int, _COUNT, "Re-requests from one address in one real second."] = 10_000


class Account(Struct, frozen=True):
    password: Annotated[str, _PASSWORD, "Compared without regard to case."] = DEFAULT_PASSWORD
    firm: Annotated[str, _OPTIONAL_MPID, "The MPID of orders that name none; by default from the name."] = ""
    other_firms: Annotated[tuple[str, ...], several(kinds.MPID), "Further MPIDs that it may act for."] = ()
    market_maker: Annotated[bool, FLAG, "Registered in every symbol; may enter attributed orders."] = True
    latency: Annotated[int, duration(), "Market time from a request's arrival to its turn."] = 0
    cancel_on_disconnect: Annotated[bool, FLAG, "Cancel its orders when its connection ends."] = False
    routing: Annotated[bool, FLAG, "Its RASH and FIX orders may name a routing strategy."] = True
    etc_roll: Annotated[bool, FLAG, "What is left of a RASH or FIX LOC rolls into the ETC."] = True
    trade_now: Annotated[bool, FLAG, "Trade Now on orders that do not say."] = False
    post_only: Annotated[str, choice("slide", "cancel"), "A Post-Only order that would lock."] = "slide"
    repricing: Annotated[
        str,
        choice("stay", "cancel", "show"),
        "What a slid OUCH order does once the away quote has moved off.",
    ] = "stay"
    minimum: Annotated[str, choice("aggregate", "individual"), "The kind of Minimum Quantity."] = "aggregate"
    late_orders: Annotated[str, choice("reprice", "reject"), "A late LOC or LOO priced too far."] = "reprice"
    self_match: Annotated[str, choice(*Prevention), "Self-match prevention, unless an order says."] = "off"
    self_match_level: Annotated[str, choice(*PreventionLevel), "Whose orders count as its own."] = "firm"
    organization: Annotated[str, _NAME, "Shared by accounts under common ownership."] = ""
    affiliate: Annotated[str, _NAME, "Shared by affiliated accounts."] = ""
    fix_reset: Annotated[bool, FLAG, "Honour ResetSeqNumFlag, which Nasdaq ignores."] = False
    fix_addresses: Annotated[tuple[str, ...], several(kinds.NETWORK), "Whence FIX may log on."] = ()
    drop_copy: Annotated[
        tuple[str, ...], several(kinds.MPID), "Makes it a FIX drop copy of these firms."
    ] = ()


class Symbol(Struct, frozen=True):
    round_lot: Annotated[int, whole(1, 10_000), "Shares in a normal unit of trading."] = 100
    prior_close: Annotated[int, kinds.PRICE, "Yesterday's official close; 0 if there is none."] = 0
    listing: Annotated[str, _LISTING, "The listing market."] = "nasdaq"
    luld_tier: Annotated[int, whole(0, 2), "Its Limit Up-Limit Down tier; 0 has no price bands."] = 0
    etp: Annotated[bool, FLAG, "An exchange-traded product, as the feed's Stock Directory then says."] = False
    bot_spread: Annotated[int | None, or_auto(kinds.PRICE), "The spread that the bots quote."] = None
    bot_volatility: Annotated[
        float | None, or_auto(number(0, 100)), "How far the bots move it in a day, in percent."
    ] = None
    bot_activity: Annotated[
        float | None, or_auto(number(0, 1000)), "Its weight in sharing out the bots' actions."
    ] = None


@dataclass(frozen=True)
class Stated:
    """What the user said, of the settings that can otherwise be derived. An amendment starts from this."""

    files: tuple[str, ...] = field(compare=False)
    played: tuple[str, ...] = field(compare=False)
    date: datetime.date | None = field(compare=False)
    symbols: dict[str, Values] = field(compare=False)
    named: frozenset[str] = field(compare=False)  # those of them that are not there only by default
    is_listed: bool = field(compare=False)  # the user has given the whole list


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
