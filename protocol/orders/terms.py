"""The one table of an order's terms, for reading, printing and the ticket. docs/order-terms.md lists them."""

import datetime
from collections.abc import Callable
from typing import Any, Final, NamedTuple

from ...engine.model.times import MILLISECOND, SECOND
from ..line_parser import FLAG, Words, one_of, plain
from ..notation import parse_duration, parse_time
from .order import CHOICES, EPOCH, Order

Reader = Callable[[Words], Any] | None


class Term(NamedTuple):
    example: str
    group: str
    meaning: str
    read: Reader


def _lifetime(words: Words) -> int:
    nanoseconds = parse_duration(words.duration())
    if nanoseconds % SECOND or not nanoseconds:
        raise ValueError("expire is a whole number of seconds, from 1s")
    return nanoseconds // SECOND


def _time_of_day(words: Words) -> datetime.datetime:
    """On the first day of 1970, until the trading day is known."""
    return EPOCH + datetime.timedelta(milliseconds=parse_time(plain(words)) // MILLISECOND)


def _code(words: Words) -> str:
    return plain(words).upper()


def _choice(example: str, meaning: str) -> tuple[str, str, Reader]:
    *others, last = filter(None, CHOICES[example.partition("=")[0].replace("-", "_")])
    return example, f"{meaning} The value is {', '.join(others)} or {last}.", one_of(*others, last)


_GROUPS: Final[dict[str, list[tuple[str, str, Reader]]]] = {
    "Time in force": [
        ("day", "The order waits for the open, and lasts until the close. This is the default.", FLAG),
        ("extended", "The order can trade at once, and lasts until the end of System Hours.", FLAG),
        ("ioc", "Immediate or cancel: whatever does not trade at once is cancelled.", FLAG),
        ("gtmc", "Good till Market Close: the order can trade at once, and lasts until the close.", FLAG),
        ("expire=30s", "The order is cancelled after this many seconds.", _lifetime),
        ("expire-at=15:30", "The order is cancelled at this time of day.", _time_of_day),
    ],
    "Crosses": [
        ("on-open", "The order trades only in the Opening Cross, with or without a limit.", FLAG),
        ("on-close", "The order is for the Closing Cross, with or without a limit.", FLAG),
        ("moo", "Market On Open: the same as on-open, for an order with no price.", FLAG),
        ("loo", "Limit On Open: the same as on-open, for an order with a price.", FLAG),
        ("moc", "Market On Close: the same as on-close, for an order with no price.", FLAG),
        ("loc", "Limit On Close: the same as on-close, for an order with a price.", FLAG),
        ("etc", "The order trades only in the Extended Trading Close, at the closing price.", FLAG),
        _choice("cross=closing", "The order is flagged for a cross, and keeps its own time in force."),
        ("imbalance-only", "In its cross, the order trades only against on-open or on-close orders.", FLAG),
    ],
    "Display": [
        ("anonymous", "Price to Comply: the order is displayed without its firm. This is the default.", FLAG),
        ("attributed", "Price to Display: the order is displayed with its firm's MPID.", FLAG),
        ("hidden", "Non-Displayed: the order is not shown, and ranks behind those that are.", FLAG),
        ("reserve=100", "Reserve Size: this many shares are displayed, and the rest are not.", Words.shares),
        ("reserve-range=200", "Each displayed size is drawn at random within this range.", Words.shares),
    ],
    "Attributes": [
        ("trade-now", "Trade Now: the resting order can take an order that locks or crosses it.", FLAG),
        ("post-only", "Post-Only: the order seeks to rest, and takes only if the price is better.", FLAG),
        ("iso", "Intermarket Sweep Order: the order may trade through other markets' quotes.", FLAG),
        ("minimum=200", "This many shares must trade at once. A displayed order becomes IOC.", Words.shares),
        ("melo", "M-ELO: after a holding period, the order meets other M-ELOs at the midpoint.", FLAG),
        ("melo-cb", "M-ELO+CB: an M-ELO that also trades with midpoint orders on the book.", FLAG),
        ("supplemental", "Supplemental Order: it is hidden, and meets only orders about to route.", FLAG),
    ],
    "Pegs": [
        _choice("peg=midpoint", "The price follows the NBBO, except that midpoint-fixed is set once."),
        ("offset=-0.01", "This amount is added to the price of a primary or a market peg.", Words.offset),
    ],
    "Discretion": [
        ("discretion=10.04", "The order rests at its price, and will trade as far as this one.", Words.price),
        _choice("discretion-peg=primary", "The end of the discretionary range follows the NBBO."),
        ("discretion-offset=0.02", "This amount is added to the end of a pegged range.", Words.offset),
    ],
    "Routing": [
        ("route=SCAN", "The order may go to other markets, by this strategy or to this destination.", _code),
    ],
    "Parties": [
        ("firm=FRM9", "The order is entered for this MPID, in place of the account's own.", _code),
        ("group=7", "The order joins a group, which a mass cancel can name.", Words.shares),
        _choice("self-match=cancel-oldest", "This strategy keeps one party's orders from trading together."),
        _choice("self-match-level=affiliate", "Orders count as one party's at this level."),
        ("self-match-group=A1", "Self-match prevention applies only within this group.", plain),
    ],
}
TERMS: Final = {
    example.partition("=")[0]: Term(example, group, meaning, read)
    for group, terms in _GROUPS.items()
    for example, meaning, read in terms
}
# A term's field in `Order` has the name of its word, and so has the engine's attribute, except for these.
_RENAMED: Final = {
    "reserve": "display_size",
    "reserve_range": "display_range",
    "offset": "peg_offset",
    "self_match": "prevention",
    "self_match_level": "prevention_level",
    "self_match_group": "prevention_group",
}
ATTRIBUTES: Final = {
    field: _RENAMED.get(field, field) for field in Order.__struct_fields__ if field.replace("_", "-") in TERMS
}
