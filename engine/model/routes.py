"""The routing strategies of Rule 4758, as rows of one table, and the markets that they go to."""

from dataclasses import dataclass, replace
from typing import Final

from .times import HOUR

# Markets go by the codes in FIX's ContraBroker (375).
BX: Final = "XBOS"
PSX: Final = "XPSX"
NYSE: Final = "XNYS"
AMERICAN: Final = "XASE"
DIRECTED: Final = {
    "ISPA": "ARCX",
    "ISNY": NYSE,
    "ISAM": AMERICAN,
    "ISCN": "XCIS",
    "ISCX": "XCHI",
    "ISBX": BX,
    "ISPX": PSX,
    "ISBZ": "BATS",
    "ISBY": "BATY",
    "ISNA": "EDGA",
    "ISNX": "EDGX",
    "ISIX": "IEXG",
    "ISLT": "LTSE",
    "ISMX": "MEMX",
    "ISMI": "EPRL",
    "IS24": "24EQ",
}
VENUES: Final = tuple(DIRECTED.values())
DOT_MARKETS: Final = {"nyse": NYSE, "american": AMERICAN}  # by listing


@dataclass(frozen=True)
class Strategy:
    """As it stands it is SCAN: our book, then any other market, then it posts for good."""

    venues: tuple[str, ...] = VENUES  # the first stands in for an away quote that names none
    before_book: tuple[str, ...] = ()  # those of them that it visits ahead of our book
    routes_again: bool = False  # when an away quote locks or crosses it
    displayed_only: bool = False  # it sends no more than the away quote shows
    must_clear: bool = False  # all protected size within its limit, and it never posts
    needs_limit: bool = False
    seeks_midpoint: bool = False
    directed: bool = False
    dot: bool = False  # it joins the auctions of NYSE and NYSE American in their stocks
    stays: bool = False  # on that market, until it is filled or cancelled
    lists: bool = False  # it joins the auctions of any listing market
    sends_auction_orders: bool = False  # to any listing market; its other orders stay with us
    live_from: int = 0


_SCAN: Final = Strategy()
_STGY: Final = Strategy(routes_again=True)
_QTFY: Final = Strategy(venues=(NYSE, AMERICAN, BX, PSX), needs_limit=True)

# There are no dark venues here, so a strategy that leaves them out, or seeks them first, is its sibling.
STRATEGIES: Final[dict[str, Strategy]] = {
    **dict.fromkeys(["SCAN", "SKIP", "QSAV"], _SCAN),  # G4, G11
    **dict.fromkeys(["STGY", "SKNY", "QSLV"], _STGY),
    "SAVE": replace(_SCAN, before_book=(BX, PSX)),
    "SOLV": replace(_STGY, before_book=(BX, PSX)),
    "TFTY": replace(_QTFY, before_book=VENUES),  # G5
    "QTFY": _QTFY,
    "MOPP": Strategy(displayed_only=True),  # G6
    "MOPB": Strategy(displayed_only=True, must_clear=True),
    **dict.fromkeys(["DOTA", "DOTD"], Strategy(dot=True)),  # G7
    "DOTM": Strategy(dot=True, routes_again=True),
    "DOTI": Strategy(venues=(BX,), dot=True, stays=True),  # G8. Both go on to the listing market
    "DOTZ": Strategy(venues=(), dot=True, stays=True),
    "LIST": Strategy(lists=True),  # G9
    "LSTY": Strategy(lists=True, routes_again=True),
    **{  # G10
        code: Strategy(venues=(venue,), directed=True) for code, venue in DIRECTED.items()
    },
    "CART": Strategy(venues=(BX, PSX), before_book=(BX, PSX)),  # G11
    "SCAR": Strategy(venues=(BX, PSX)),
    "ESCN": Strategy(live_from=8 * HOUR),
    "RFTY": Strategy(before_book=VENUES, sends_auction_orders=True),
    "QRTY": Strategy(sends_auction_orders=True),
    "MIDP": Strategy(venues=(), seeks_midpoint=True),  # G20
    "QDRK": Strategy(venues=()),  # Equity Trader Alert 2013-15: only dark venues
    "QCST": Strategy(venues=(BX, "EDGA", "BATY")),
}

# Nasdaq lists these destinations too, but gives no code for a fill there.
NOT_MODELLED: Final = ("ISCB", "ISTX")


def is_reactive(route: str) -> bool:
    """Rule 4703(g)'s word for a strategy that routes again after it has posted."""
    return route in STRATEGIES and STRATEGIES[route].routes_again
