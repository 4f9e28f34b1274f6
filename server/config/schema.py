"""The declarations in `settings`, in a form that can be walked."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Final, get_type_hints

from msgspec import Struct, structs

from . import kinds
from .entries import Account, Symbol
from .kinds import Kind
from .settings import DEFAULT_ACCOUNTS, DEFAULT_SYMBOLS, HOLDING_PERIODS, Config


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
    field.name: field.type for field in structs.fields(Config) if field.name not in (*LISTINGS, "stated")
}
_OF_THE_MARKET: Final = ("day", "rules", "feed", "bots", "history", "limits")
_OF_THE_RUN: Final = ("at", "speed", "destinations", "interface", "ttl", "fix_addresses")


@cache
def settings_of(section: type[Struct]) -> dict[str, Setting]:
    hints = get_type_hints(section, include_extras=True)
    return {
        field.name: Setting(
            hints[field.name].__metadata__[0], hints[field.name].__metadata__[1], field.default
        )
        for field in structs.fields(section)
    }


def changed_settings(config: Config, accounts: Iterable[str], symbols: Iterable[str]) -> dict[str, str]:
    """Those of the market that differ from a default venue's, as `--set` takes them. None is secret."""
    tables: list[tuple[str, Struct, dict[str, object]]] = [
        (name, getattr(config, name), {}) for name in _OF_THE_MARKET
    ]
    for section, names in (("accounts", accounts), ("symbols", symbols)):
        entries, defaults = getattr(config, section), LISTINGS[section].defaults
        tables += [
            (f"{section}.{name}", entries[name], defaults.get(name, {})) for name in names if name in entries
        ]
    changed: dict[str, str] = {}
    for table, values, given in tables:
        for key, setting in settings_of(type(values)).items():
            value = getattr(values, key)
            default = setting.kind.parse(given[key]) if key in given else setting.default
            if key == "early_close" and not config.history.files:
                default = False  # what "auto" comes to without a recorded day
            elif key == "melo_holding_period":
                default = HOLDING_PERIODS[config.rules.edition]
            if value != default and not setting.kind.secret and key not in _OF_THE_RUN:
                shown = setting.kind.show(value)
                changed[f"{table}.{key}"] = (
                    ",".join(shown) if isinstance(shown, list) else setting.kind.toml(value).strip('"')
                )
    return changed
