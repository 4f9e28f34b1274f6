"""The settings of one account and of one symbol, declared as the sections in `settings` are."""

from typing import Annotated

from msgspec import Struct

from ...engine.model.attributes import Prevention, PreventionLevel
from ...protocol.defaults import DEFAULT_PASSWORD
from . import kinds
from .kinds import FLAG, choice, duration, number, or_auto, pattern, several, whole

_PASSWORD = pattern(r"[!-~]{1,32}", "1 to 32 ASCII characters without spaces", secret=True)
_OPTIONAL_MPID = pattern(r"([A-Z0-9]{4})?", kinds.MPID.allowed, upper=True)
_NAME = pattern(r"[ -~]{0,32}", "up to 32 ASCII characters")
# Lists of symbols also name a market by its ITCH letter, its MIC or an older name.
_LISTING = choice(
    *("nasdaq", "nyse", "american", "arca", "cboe", "iex", "texas"),
    nasdaq=(
        "q g s xnas xngs xnms xncm nasdaqgs nasdaqgm nasdaqcm nasdaqstockmarket "
        "nasdaqglobalselectmarket nasdaqglobalselect nasdaqglobalmarket nasdaqcapitalmarket"
    ),
    nyse="n xnys newyorkstockexchange",
    american="a xase nyseamerican nysemkt amex",
    arca="p arcx nysearca",
    cboe="z bats batsz bzx cboebzx cboebzxexchange",
    iex="v iexg investorsexchange",
    texas="m xchi nysetexas nysechicago",
)
_TIER = choice(
    *("global-select", "global", "capital"),
    **{"global-select": "q xngs nasdaqgs nasdaqglobalselect nasdaqglobalselectmarket globalselectmarket"},
    **{"global": "g xnms nasdaqgm nasdaqglobalmarket globalmarket"},
    capital="s xncm nasdaqcm nasdaqcapitalmarket capitalmarket",
)


class Account(Struct, frozen=True):
    password: Annotated[
        str,
        _PASSWORD,
        "The account logs in with this password. Upper and lower case count as the same. A Soup login "
        "has room for ten characters, so it carries only the first ten.",
    ] = DEFAULT_PASSWORD
    firm: Annotated[
        str,
        _OPTIONAL_MPID,
        "An order that names no firm is entered under this MPID. If this is empty, the MPID is the first "
        "four characters of the account's name, padded with X.",
    ] = ""
    other_firms: Annotated[
        tuple[str, ...], several(kinds.MPID), "The account may also enter orders under these MPIDs."
    ] = ()
    market_maker: Annotated[
        bool,
        FLAG,
        "If true, the account is a registered market maker in every symbol, so it may enter attributed "
        "orders and Market Maker Peg orders.",
    ] = True
    latency: Annotated[
        int,
        duration(),
        "Each of the account's requests waits this long, in market time, between its arrival and its "
        "processing.",
    ] = 0
    cancel_on_disconnect: Annotated[
        bool, FLAG, "If true, the venue cancels the account's open orders when its connection ends."
    ] = False
    routing: Annotated[
        bool, FLAG, "If true, the account's RASH and FIX orders may name a routing strategy."
    ] = True
    etc_roll: Annotated[
        bool,
        FLAG,
        "If true, the shares of a RASH or FIX Limit On Close (LOC) order that the Closing Cross does not "
        "fill go on into the ETC.",
    ] = True
    trade_now: Annotated[
        bool, FLAG, "If true, the account's orders have Trade Now unless an order itself says otherwise."
    ] = False
    post_only: Annotated[
        str,
        choice("slide", "cancel"),
        "This decides what happens to a Post-Only order that would lock or cross a displayed order or "
        'another market\'s quote. With "slide" the venue reprices it, and with "cancel" the venue cancels '
        "it.",
    ] = "slide"
    repricing: Annotated[
        str,
        choice("stay", "cancel", "show"),
        "This applies to an OUCH or FLITE order that was repriced to avoid locking or crossing a quote, "
        'once that quote has moved away. With "stay" the order keeps its price, and with "cancel" it is '
        'cancelled. With "show" it is displayed at its limit if it had locked the quote, and stays if it '
        "had crossed it.",
    ] = "stay"
    minimum: Annotated[
        str,
        choice("aggregate", "individual"),
        'This decides how an incoming order\'s Minimum Quantity can be met. With "aggregate" several resting '
        'orders may add up to the minimum, and with "individual" each must meet it alone.',
    ] = "aggregate"
    late_orders: Annotated[
        str,
        choice("reprice", "reject"),
        "This decides what happens to a late Limit On Close or Limit On Open order that is priced more "
        'aggressively than the cross\'s reference prices. With "reprice" the venue moves it to the reference '
        'price, and with "reject" the venue rejects it.',
    ] = "reprice"
    self_match: Annotated[
        str,
        choice(*Prevention),
        "The account's orders use this strategy of self-match prevention, unless an order names its own. "
        'The strategies are "off", "decrement", "decrement-no-details", "cancel-oldest", "cancel-newest" '
        'and "use-remover".',
    ] = "off"
    self_match_level: Annotated[
        str,
        choice(*PreventionLevel),
        'Self-match prevention treats two orders as one party\'s if they have the same "firm", '
        '"organization" or "affiliate", whichever this names. With "any", an order goes by the level of the '
        "order that it meets.",
    ] = "firm"
    organization: Annotated[
        str,
        _NAME,
        "Give accounts under common ownership the same name here, for self-match prevention at the level of "
        "the organization.",
    ] = ""
    affiliate: Annotated[
        str,
        _NAME,
        "Give affiliated accounts the same name here, for self-match prevention at the level of the "
        "affiliate.",
    ] = ""
    fix_reset: Annotated[
        bool,
        FLAG,
        "If true, a FIX Logon with ResetSeqNumFlag (141) resets the sequence numbers. Nasdaq ignores that "
        "flag.",
    ] = False
    fix_addresses: Annotated[
        tuple[str, ...],
        several(kinds.NETWORK),
        "If this list is not empty, the account's FIX clients may log on only from these IP addresses or "
        "networks, and need no password.",
    ] = ()
    drop_copy: Annotated[
        tuple[str, ...],
        several(kinds.MPID),
        "If this list is not empty, the account is a FIX drop copy. It receives reports on the orders of "
        "these MPIDs, and cannot enter orders.",
    ] = ()


class Symbol(Struct, frozen=True):
    round_lot: Annotated[
        int,
        whole(1, 10_000),
        "A round lot, which is the symbol's normal unit of trading, has this many shares.",
    ] = 100
    prior_close: Annotated[
        int,
        kinds.PRICE,
        "This is the previous day's official closing price, in dollars. A price of 0 means that the symbol "
        "has none.",
    ] = 0
    listing: Annotated[
        str,
        _LISTING,
        'The symbol is listed on this market, which is "nasdaq", "nyse", "american", "arca", "cboe", "iex" '
        'or "texas".',
    ] = "nasdaq"
    market_category: Annotated[
        str,
        _TIER,
        'If the symbol is listed on Nasdaq, the feed puts it in this tier: "global-select", "global" or '
        '"capital".',
    ] = "global-select"
    financial_status: Annotated[
        str,
        pattern(r"[NDEQSGHJKC]", "one ITCH letter: N, D, E, Q, S, G, H, J, K or C", upper=True),
        "If the symbol is listed on Nasdaq, the feed gives it this Financial Status Indicator, such as N for "
        "normal or D for deficient.",
    ] = "N"
    test_issue: Annotated[
        bool | None,
        or_auto(FLAG),
        'If true, the feed marks the symbol as a test issue. With "auto", it marks ZVZZT, ZWZZT, ZXZZT and '
        "NTEST.",
    ] = None
    luld_tier: Annotated[
        int,
        whole(0, 2),
        "The symbol is in this Limit Up-Limit Down tier, 1 or 2. At 0 it has no price bands.",
    ] = 0
    etp: Annotated[
        bool,
        FLAG,
        "If true, the feed's Stock Directory message says that the symbol is an exchange-traded product.",
    ] = False
    bot_spread: Annotated[
        int | None,
        or_auto(kinds.PRICE),
        'The bots quote this spread, in dollars. With "auto", the spread depends on the symbol\'s price.',
    ] = None
    bot_volatility: Annotated[
        float | None,
        or_auto(number(0, 100)),
        'The bots move the price by about this percentage in a day. With "auto", the percentage depends on '
        "the symbol's price.",
    ] = None
    bot_activity: Annotated[
        float | None,
        or_auto(number(0, 1000)),
        "The bots share their actions among the symbols in proportion to this weight, and leave a symbol "
        'alone at 0. With "auto", the weight depends on the symbol\'s price.',
    ] = None
