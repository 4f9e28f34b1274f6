"""One line's words, read from the left. Every reader raises `ValueError` with what it wanted."""

import re
from collections import deque
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any, Final

from .money import to_decimal
from .notation import SYMBOL, parse_duration, parse_price, parse_shares, quoted, suggest

_WORD: Final = re.compile(r'(#.*)|("[^"]*"|@|[^\s"@]+)|(")')
_SETTING_WORD: Final = re.compile(r'(#.*)|((?:"[^"]*"|[^\s"])+)|(")')
_PRICE: Final = re.compile(r"[$\d.]|(market|none)$")
_OPPOSITES: Final = {
    "buy": "sell",
    "sell": "buy",
    "bid": "ask",
    "ask": "bid",
    "bid-size": "ask-size",
    "ask-size": "bid-size",
    "bid-venue": "ask-venue",
    "ask-venue": "bid-venue",
    "upper": "lower",
    "lower": "upper",
}
_SPELLINGS: Final = {"cancelled": "canceled", "offer": "ask", "filled": "executed"}
FLAG: Final = None  # in a table of options: a word that takes no value


class _Attached(str):
    """An @ that touches the word before it. It may end a symbol, as in AAC@, or start a price."""

    __slots__ = ()


def split(line: str) -> tuple[list[str], str]:
    """Its words, and its comment."""
    words: list[str] = []
    line = re.sub("[\u201c\u201d]", '"', line)
    for found in (_SETTING_WORD if re.match(r"(?i)\s*set\s", line) else _WORD).finditer(line):
        comment, word, stray = found.groups()
        if comment:
            return words, comment.lstrip("# ").rstrip()
        if stray:
            raise ValueError("a quotation mark is not closed")
        is_attached = word == "@" and line[found.start() - 1 : found.start()].strip()
        words.append(_Attached(word) if is_attached else word)
    return words, ""


def keyword(word: str) -> str:
    lowered = word.lower().replace("_", "-")
    return _SPELLINGS.get(lowered, lowered)


def unknown(word: str, what: str, known: Collection[str]) -> ValueError:
    hint = suggest(word, known) or f"; allowed: {', '.join(known) or 'none yet'}"
    return ValueError(f"{quoted(word)} is not {what}{hint}")


class Words:
    def __init__(self, words: list[str], pivot: int = 0) -> None:
        self._words = deque(words)
        self._pivot = pivot  # if set, the sides are swapped and each price is reflected about this one

    def __bool__(self) -> bool:
        return bool(self._words)

    def peek(self, ahead: int = 0) -> str:
        return keyword(self._words[ahead]) if ahead < len(self._words) else ""

    def word(self, what: str) -> str:
        if not self._words:
            raise ValueError(f"{what} is missing")
        return self._words.popleft()

    def accept(self, word: str) -> bool:
        found = self.peek() == word
        if found:
            self._words.popleft()
        return found

    def choice(self, what: str, known: Collection[str]) -> str:
        word = self.word(f"{what} ({', '.join(known)})")
        if keyword(word) not in known:
            raise unknown(word, what, known)
        return keyword(word)

    def sided(self, what: str, known: Collection[str]) -> str:
        word = self.choice(what, known)
        return _OPPOSITES.get(word, word) if self._pivot else word

    def text(self) -> str:
        word = self.word('a "quoted text"')
        if not word.startswith('"') or len(word) < 3:
            raise ValueError(f'{word!r} is not a "quoted text"')
        return word[1:-1]

    def has_number(self) -> bool:
        return self.peek()[:1].isdigit()

    def shares(self) -> int:
        return parse_shares(self.word("a number of shares"))

    def symbol(self, *, priced: bool = False) -> str:
        """`priced` is for a line in which `@ PRICE` may follow."""
        word = self.word("a symbol")
        if self and isinstance(self._words[0], _Attached) and not (priced and _PRICE.match(self.peek(1))):
            word += self._words.popleft()
        if not re.fullmatch(SYMBOL, word.upper(), re.ASCII):
            raise ValueError(f"{word!r} is not a symbol")
        return word.upper()

    def duration(self) -> str:
        word = self.word("a duration, such as 10ms")
        if word[-1].isdigit() and self.peek() in ("h", "m", "min", "s", "sec", "ms", "us", "ns"):
            word += self.word("a unit")
        parse_duration(word)
        return word

    def price(self) -> Decimal | None:
        """None for "market" or "none"."""
        if self.accept("market") or self.accept("none"):
            return None
        units = parse_price(self.word("a price"))
        return to_decimal(2 * self._pivot - units if self._pivot else units)

    def offset(self) -> Decimal:
        units = parse_price(self.word("an offset"), signed=True)
        return to_decimal(-units if self._pivot else units)

    def quote(self) -> tuple[Decimal | None, Decimal | None]:
        """As in 9.95 x 10.05."""
        bid = self.price()
        self.choice("the x between the two prices", ["x"])
        ask = self.price()
        return (ask, bid) if self._pivot else (bid, ask)

    def has_option(self, table: Collection[str]) -> bool:
        return self.peek().partition("=")[0] in table

    def _option(self) -> tuple[str, str, str]:
        """Its name, its = and its value, with or without spaces between them."""
        word = self.word("")
        if "=" not in word and self.peek().startswith("="):
            word += self.word("")
        if word.find("=") == len(word) - 1 and self:
            word += self.word("")
        while self and isinstance(self._words[0], _Attached) and "=" in word:
            word += self.word("")
        return word.partition("=")

    def options(
        self, table: Mapping[str, Callable[["Words"], Any] | None], until: str = ""
    ) -> dict[str, Any]:
        """Flags and NAME=VALUE pairs, in any order, up to the word `until` or the end."""
        found: dict[str, Any] = {}
        while self and self.peek() != until:
            given, equals, value = self._option()
            name = keyword(given)
            if name not in table:
                raise unknown(given, "a word that fits here", table)
            read = table[name]
            if (read is None) == bool(equals):
                raise ValueError(f"{name} takes no value" if equals else f"{name} needs a value: {name}=...")
            name = _OPPOSITES.get(name, name) if self._pivot else name
            if name in found:
                raise ValueError(f"{name} is given twice")
            found[name] = True if read is None else read(Words([value] if value else [], self._pivot))
        return found

    def end(self) -> None:
        if self._words:
            raise ValueError(f"{self._words[0]!r} is one word too many")


def plain(words: Words) -> str:
    return words.word("a value")


def on_or_off(words: Words) -> bool:
    return words.choice("a switch", ["on", "off"]) == "on"


def one_of(*known: str) -> Callable[[Words], str]:
    return lambda words: words.choice("a value that fits here", known)
