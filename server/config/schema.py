"""The declarations in `settings`, in a form that can be walked."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Final, get_type_hints

from msgspec import Struct, structs

from . import kinds
from .kinds import Kind
from .settings import DEFAULT_ACCOUNTS, DEFAULT_SYMBOLS, Account, Config, Symbol


@dataclass(frozen=True)
class Setting:
    kind: Kind
    meaning: str
    default: object


@dataclass(frozen=True)
class Listing:
    """A section with one table for each name."""

    entry: type[Struct]
    name: Kind
    defaults: dict[str, dict[str, object]]


LISTINGS: Final = {
    "accounts": Listing(Account, kinds.ACCOUNT_NAME, DEFAULT_ACCOUNTS),
    "symbols": Listing(Symbol, kinds.SYMBOL_NAME, DEFAULT_SYMBOLS),
}
SECTIONS: Final[dict[str, Any]] = {
    field.name: field.type for field in structs.fields(Config) if field.name not in LISTINGS
}


@cache
def settings_of(section: type[Struct]) -> dict[str, Setting]:
    hints = get_type_hints(section, include_extras=True)
    return {
        field.name: Setting(
            hints[field.name].__metadata__[0], hints[field.name].__metadata__[1], field.default
        )
        for field in structs.fields(section)
    }
