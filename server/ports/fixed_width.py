"""Telling the busiest fixed-width requests apart, and cutting them down, without decoding them."""

from functools import lru_cache
from typing import Generic, TypeVar

from ...protocol.layout import Message, layout_of

M = TypeVar("M", bound=Message)


class Shape:
    def __init__(self, message: type[Message]) -> None:
        layout = layout_of(message)
        self._type = ord(message.TYPE)
        self._least = layout.least
        self._most = layout.size

    def fits(self, message: bytes) -> bool:
        """Whether it has that type, and a size that the type allows, with no tail."""
        return self._least <= len(message) <= self._most and message[0] == self._type


class Sources(Generic[M]):
    """Cuts an order down to its terms, which start at one field and run to its end."""

    def __init__(self, blank: M, first_term: str) -> None:
        layout = layout_of(type(blank))
        self._start = layout.offset(first_term)
        self._blank = blank.encode()[: self._start]
        self._decode = lru_cache(maxsize=1024)(layout.decode)

    def of(self, message: bytes) -> bytes:
        return self._blank + message[self._start :]

    def read(self, source: bytes) -> M:
        return self._decode(source)
