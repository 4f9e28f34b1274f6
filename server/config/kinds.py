"""The kinds of value that a setting can have: how each is read, written and described."""

import datetime
import ipaddress
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

import msgspec

from ...engine.model.prices import MAX_PRICE, dollars
from ...engine.model.times import time_of_day
from ...protocol.defaults import LOOPBACK
from ...protocol.notation import (
    LONGEST_SETTING,
    SYMBOL,
    parse_duration,
    parse_price,
    parse_time,
    show_duration,
)

NOW: Final = -1  # in place of a time of day
_HERE: Final = Path()
_MOST_PATHS: Final = 1_000
_FLAG_WORDS: Final = {"yes": True, "y": True, "on": True, "no": False, "n": False, "off": False}


@dataclass(frozen=True)
class Kind:
    allowed: str
    parse: Callable[[object], object]  # from TOML's value or from text; raises ValueError
    show: Callable[[Any], object] = lambda value: value  # back to TOML's value
    secret: bool = False

    def toml(self, value: object) -> str:
        return json.dumps(self.show(value))


def _within(value: Any, low: float, high: float) -> Any:
    if not low <= value <= high:
        raise ValueError
    return value


def _converted(value: object, target: type[Any]) -> Any:
    try:
        return msgspec.convert(value.strip() if isinstance(value, str) else value, target, strict=False)
    except msgspec.ValidationError:
        raise ValueError from None


def _text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | datetime.time | datetime.date):
        raise ValueError
    return str(value)


def whole(low: int, high: int) -> Kind:
    return Kind(
        f"a whole number from {low} to {high}", lambda value: _within(_converted(value, int), low, high)
    )


def number(low: float, high: float) -> Kind:
    return Kind(f"a number from {low} to {high}", lambda value: _within(_converted(value, float), low, high))


def duration(low: int = 0) -> Kind:
    return Kind(
        f'a duration such as "10ms" or "15s", from {show_duration(low)} to {show_duration(LONGEST_SETTING)}',
        lambda value: _within(parse_duration(_text(value)), low, LONGEST_SETTING),
        show_duration,
    )


def choice(*options: str, **synonyms: str) -> Kind:
    """`synonyms` has the other names of an option, each without its spaces and hyphens."""
    known = {re.sub(r"\W", "", option): str(option) for option in options}
    known |= {name: option for option, names in synonyms.items() for name in names.split()}

    def parse(value: object) -> str:
        name = re.sub(r"[\s_-]", "", _text(value).lower())
        if name not in known:
            raise ValueError
        return known[name]

    return Kind("one of " + ", ".join(options), parse)


def pattern(expression: str, allowed: str, *, upper: bool = False, secret: bool = False) -> Kind:
    def parse(value: object) -> str:
        text = _text(value).upper() if upper else _text(value)
        if not re.fullmatch(expression, text, re.ASCII):
            raise ValueError
        return text

    return Kind(allowed, parse, secret=secret)


def several(kind: Kind) -> Kind:
    def parse(value: object) -> tuple[object, ...]:
        if isinstance(value, str):
            value = [item for item in re.split(r"[\s,;\[\]\"']+", value) if item]
        if not isinstance(value, list | tuple):
            raise ValueError
        return tuple(kind.parse(item) for item in value)

    return Kind(f"a list, each {kind.allowed}", parse, lambda values: [kind.show(item) for item in values])


def or_auto(kind: Kind) -> Kind:
    """None stands for "auto"."""
    return Kind(
        f'{kind.allowed}, or "auto"',
        lambda value: None if str(value).strip().lower() == "auto" else kind.parse(value),
        lambda value: "auto" if value is None else kind.show(value),
    )


def paths_in(value: object, folder: Path = _HERE) -> tuple[str, ...]:
    """Absolute. One that is relative is looked for in `folder`, and then where the command runs."""
    if isinstance(value, str) and value.lstrip().startswith("["):
        with suppress(ValueError):
            value = json.loads(value)
    if isinstance(value, str):  # a name may hold a comma, and often holds a space
        is_one = any(os.path.exists(each / value) for each in (folder, _HERE))  # noqa: PTH110 - never raises
        value = [value] if is_one else [part.strip(" \"'") for part in value.strip("[]").split(",")]
    given = [value] if isinstance(value, Path) else value
    if not isinstance(given, list | tuple) or len(given) > _MOST_PATHS:
        raise ValueError
    if not all(isinstance(each, str | Path) and "\0" not in str(each) for each in given):
        raise ValueError
    paths = [os.path.expanduser(each) for each in given if each]  # noqa: PTH111 - never raises
    found = [folder / path if os.path.exists(folder / path) else Path(path) for path in paths]  # noqa: PTH110
    return tuple(str(path.absolute()) for path in found)


def _address(value: object) -> str:
    text = _text(value).strip()
    return str(ipaddress.IPv4Address(LOOPBACK if text == "localhost" else text))


def _destination(value: object) -> tuple[str, int]:
    host, _, port = _text(value).rpartition(":")
    return _address(host), _within(int(port), 1, 65535)


def _start(value: object) -> int:
    return NOW if _text(value).lower() == "now" else parse_time(_text(value))


def _date(value: object) -> datetime.date | None:
    if _text(value).lower() == "today":
        return None
    date = datetime.date.fromisoformat(_text(value))
    _within(date.year, 2000, 2099)
    return date


def _flag(value: object) -> bool:
    word = _FLAG_WORDS.get(value.strip().lower()) if isinstance(value, str) else None
    return bool(_converted(value, bool)) if word is None else word


FLAG: Final = Kind("true or false", _flag)
PRICE: Final = Kind(
    f'a price such as "10.00", in steps of 0.0001 up to {dollars(MAX_PRICE)}',
    lambda value: _within(parse_price(_text(value)), 0, MAX_PRICE),
    dollars,
)
PATHS: Final = Kind(f"a list of up to {_MOST_PATHS:,} files", paths_in, list)
PORT: Final = whole(0, 65535)
ADDRESS: Final = Kind("an IPv4 address such as 127.0.0.1", _address)
NETWORK: Final = Kind(
    "an IPv4 address or network such as 10.1.0.0/16",
    lambda value: str(ipaddress.IPv4Network(_text(value).strip(), strict=False)),
)
DESTINATION: Final = Kind(
    "an IPv4 address and port such as 127.0.0.1:26400", _destination, lambda pair: f"{pair[0]}:{pair[1]}"
)
START: Final = Kind('a time of day such as "15:45:00", or "now"', _start, time_of_day)
DATE: Final = Kind(
    'a date such as "2026-03-16" in this century, or "today"', _date, lambda date: str(date or "today")
)
MPID: Final = pattern(r"[A-Z0-9]{4}", "4 letters or digits", upper=True)
ACCOUNT_NAME: Final = pattern(r"[A-Z0-9]{1,6}", "1 to 6 letters or digits", upper=True)
SYMBOL_NAME: Final = pattern(
    SYMBOL,
    "1 to 8 characters of Nasdaq symbology, such as BRK.B or AAC=, a letter first",
    upper=True,
)
