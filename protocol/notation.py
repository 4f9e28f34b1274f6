"""How people write prices, shares, times, durations and symbols."""

import difflib
import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from ..engine.model.prices import DOLLAR
from ..engine.model.times import HOUR, MILLISECOND, MINUTE, SECOND
from .errors import UserError

LONGEST_DURATION = 100_000 * HOUR  # of any: a stand-in for "never" that every clock and file can still hold
LONGEST_SETTING = 24 * HOUR
SYMBOL = r"[A-Z][A-Z0-9.+=^#*~$!%@-]{0,7}"  # Nasdaq symbology
_LONGEST_WORD = 64  # characters, of one that is quoted in an error or matched to others
_UNITS = {"h": HOUR, "m": MINUTE, "s": SECOND, "ms": MILLISECOND, "us": 1000, "ns": 1}
_UNIT_ALIASES = {"min": "m", "sec": "s", "\N{MICRO SIGN}s": "us", "\N{GREEK SMALL LETTER MU}s": "us"}
_NUMBER = re.compile(r"(?:[1-9]\d{0,2}(?:,\d{3}){1,4}|\d{1,15})(?:\.\d{0,15})?|\.\d{1,15}", re.ASCII)


def _number(text: str, what: str) -> Decimal:
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", ""))
    if re.fullmatch(r"[\d.]*,[\d,]*", text):
        raise ValueError(
            f"{quoted(text)} is ambiguous: write decimals with a point (10.50), thousands as 1,050"
        )
    raise ValueError(f"{quoted(text)} is not {what}")


def parse_price(text: str, *, signed: bool = False) -> int:
    """ "10.00", "$10" or "1,250.50", in units of $0.0001."""
    body = text.strip()
    sign = -1 if signed and body.startswith("-") else 1
    if signed and body[:1] in ("+", "-"):
        body = body[1:]
    units = _number(body.removeprefix("$"), "a price, such as 10.25") * DOLLAR
    if units != int(units):
        raise ValueError(f"{quoted(text)} is finer than $0.0001")
    return sign * int(units)


def parse_shares(text: str) -> int:
    """ "3000" or "3,000"."""
    shares = _number(text.strip(), "a number of shares")
    if "." in text:
        raise ValueError(f"{quoted(text)} is not a whole number of shares: write thousands as 3000 or 3,000")
    return int(shares)


def parse_time(text: str) -> int:
    """ "15:50", "15:50:00" or "15:49:59.999", as nanoseconds since midnight."""
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?", text.strip(), re.ASCII)
    if found is None:
        raise ValueError(f"{quoted(text)} is not a time of day, such as 15:50 or 15:49:59.999")
    hours, minutes, seconds, fraction = found.groups("0")
    return int(hours) * HOUR + int(minutes) * MINUTE + int(seconds) * SECOND + int(fraction.ljust(9, "0"))


def parse_duration(text: str, longest: int = LONGEST_DURATION, what: str = "duration") -> int:
    """ "10ms", "1.5s", "1h30m" or "0", in nanoseconds."""
    body = text.strip().lower()
    if body == "0":
        return 0
    part = r"([\d.,]+)\s*([^\d\s.,]+)\s*"
    parts = re.findall(part, body) if len(body) < 64 and re.fullmatch(f"(?:{part})+", body) else []
    units = [_UNITS.get(_UNIT_ALIASES.get(unit, unit), 0) for _, unit in parts]
    if not units or not all(units):
        raise ValueError(f"{quoted(text)} is not a duration, such as 10ms; the units are {', '.join(_UNITS)}")
    total = sum(_number(amount, "a number") * unit for (amount, _), unit in zip(parts, units, strict=True))
    if total != int(total):
        raise ValueError(f"{quoted(text)} is finer than a nanosecond")
    if total > longest:
        raise ValueError(f"{quoted(text)} is over the longest {what}, {show_duration(longest)}")
    return int(total)


def parse_latency(text: str) -> int:
    return parse_duration(text, LONGEST_SETTING, "latency")


def split_setting(text: str) -> tuple[str, str, str]:
    """KEY=VALUE, as `partition` would cut it. The "=" of a symbol such as AAC= is part of the key."""
    found = re.fullmatch(r"(?is)(\s*symbols\.\S{1,10}\.[a-z_]+\s*)(=|$)(.*)", text)
    return (found[1], found[2], found[3]) if found else text.partition("=")


def show_duration(duration_ns: int) -> str:
    if duration_ns == 0:
        return "0s"
    return next(f"{duration_ns // size}{unit}" for unit, size in _UNITS.items() if duration_ns % size == 0)


def suggest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """ " (did you mean X?)", or nothing if no known word is close."""
    if len(word) > _LONGEST_WORD:
        return ""
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return f" (did you mean {by_lower[close[0]]}?)" if close else ""


def quoted(value: object) -> str:
    """A user's value for an error message, cut short if it is long."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # Python writes out no number of thousands of digits
        return "a value that large"
    return text if len(text) <= _LONGEST_WORD else text[:_LONGEST_WORD] + "..."


def parsed(name: str, text: str, parse: Callable[[str], int]) -> int:
    """With the field's name in the error."""
    try:
        return parse(text)
    except ValueError as problem:
        raise UserError(f"{name}: {problem}") from None
