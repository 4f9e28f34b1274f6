"""The one table of the order entry protocols. Each has a package here, with a reader and a dialect."""

from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Final

from . import codes

if TYPE_CHECKING:  # a command starts without them
    from .orders.dialect import Dialect
    from .orders.reader import Reader


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    package: str
    port: int
    speaks: str  # as a venue announces it
    reject_column: int | None  # of `codes.REJECTS`; None for OUCH 5.0's numbers
    stand_ins: dict[str, str] = field(default_factory=dict)  # for each reason for a cancel that it lacks
    is_fix: bool = False  # it has a FIX session, as against Soup
    is_lite: bool = False  # with FLITE's rules
    has_lines: bool = False  # SoupTCP will do too
    is_numbered: bool = False  # a client's ids are numbers, which must rise
    has_expire_time: bool = False  # an order's end is a time, and not a number of seconds

    @cached_property
    def reader(self) -> "Reader":
        reader: Reader = import_module(f".{self.package}.reader", __package__).READER
        return reader

    def dialect(self) -> "Dialect":
        """For one session."""
        kind: type[Dialect] = import_module(f".{self.package}.dialect", __package__).DIALECT
        return kind(self.name, self.title, self.reader)

    def cancel_letter(self, reason: str) -> str:
        return codes.CANCEL_REASONS[self.stand_ins.get(reason, reason)]

    def reject_code(self, kind: str) -> str:
        """As its specification prints it."""
        number, letters = codes.REJECTS[kind]
        return codes.hexadecimal(number) if self.reject_column is None else letters[self.reject_column]


_OUCH: Final = {"minimum": "system", "disconnect": "system", "away-refused": "system"}
_OUCH50: Final = _OUCH | {"cross": "ioc"}
_ALL: Final = (
    Protocol("ouch", "OUCH 5.0", "ouch50", 15000, "OUCH 5.0", None, _OUCH50, is_numbered=True),
    Protocol("ouch42", "OUCH 4.2", "ouch42", 15001, "OUCH 4.2", 0, _OUCH),
    Protocol("rash", "RASH", "rash", 15002, "RASH 1.1", 1, {"disconnect": "system"}, has_lines=True),
    Protocol("fix", "FIX", "fix", 15003, "FIX 4.2 (TargetCompID INET)", 2, is_fix=True, has_expire_time=True),
    Protocol(
        "flite", "FLITE", "flite", 15004, "FLITE (TargetCompID INET)", 0, _OUCH, is_fix=True, is_lite=True
    ),
)
PROTOCOLS: Final = {each.name: each for each in _ALL}
FIX_PROTOCOLS: Final = tuple(each.name for each in _ALL if each.is_fix)
SOUP_PROTOCOLS: Final = tuple(each.name for each in _ALL if not each.is_fix)
