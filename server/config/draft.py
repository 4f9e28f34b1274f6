"""A config as it is being read. A mistake is noted and passed over, so that all are reported at once."""

import tomllib
import warnings
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from ...protocol.errors import UserError
from ...protocol.notation import quoted, suggest
from ..errors import RowSkipped
from ..plain_text import read_text
from .kinds import NOW, PATHS, SYMBOL_NAME, paths_in, several
from .schema import LISTINGS, SECTIONS, settings_of
from .settings import HOLDING_PERIODS, MAX_SYMBOLS, Config, Stated, Values
from .spreadsheet import read_sheet


class Draft:
    def __init__(self, notice: Callable[[str], None] | None = None) -> None:
        self.mistakes: list[str] = []
        self._notice = notice or (lambda text: None)
        self._skip = notice or (lambda text: warnings.warn(text, RowSkipped, stacklevel=2))
        self._from_lists: frozenset[str] = frozenset()
        self._sections: dict[str, Values] = {name: {} for name in SECTIONS}
        self._listings: dict[str, dict[str, Values]] = {section: {} for section in LISTINGS}
        self._listed: set[str] = set()  # the sections whose default list a file has replaced
        self._named: set[str] = set()  # the symbols that the user has mentioned
        self._folder = Path()  # of the file that is being read
        for section, listing in LISTINGS.items():
            for name in listing.defaults:
                self._entry(section, name)

    def adopt(self, config: Config) -> None:
        self.adopt_sections(config)
        stated = config.stated
        self._listings["accounts"] = {name: structs.asdict(entry) for name, entry in config.accounts.items()}
        self._listings["symbols"] = {name: dict(values) for name, values in stated.symbols.items()}
        self._listed, self._named = {"symbols"} if stated.is_listed else set(), set(stated.named)

    def adopt_sections(self, config: Config) -> None:
        self._sections = {name: structs.asdict(getattr(config, name)) for name in SECTIONS}
        self._sections["day"]["date"] = config.stated.date
        self._sections["day"]["early_close"] = config.stated.early_close
        self._sections["rules"]["melo_holding_period"] = config.stated.holding_period
        self._sections["history"]["symbols"] = config.stated.played

    def read(self, path: Path) -> None:
        source = f"{path}: "
        try:
            document = _toml(read_text(path))
        except ValueError as error:
            self.mistakes.append(f"{source}{error}")
            return
        if all(values == {} and section.lower() not in LISTINGS for section, values in document.items()):
            self._notice(f"{source}it sets nothing, so the defaults apply; `afterbell config` prints them")
        self._folder = path.parent
        for section, values in document.items():
            self._replace_list(section.lower())
            self._update(section, values, source)
        self._folder = Path()

    def read_list(self, section: str, path: Path) -> None:
        rows = read_sheet(path, section, self.mistakes, self._notice, self._skip)
        self._from_lists |= {section}
        if rows is not None:
            self._replace_list(section)
            for place, name, values in rows:
                self._update(section, {name: values}, place)

    def _replace_list(self, section: str) -> None:
        if section in LISTINGS and section not in self._listed:
            self._listed.add(section)
            self._listings[section].clear()

    def override(self, key: str, value: object) -> None:
        section, _, rest = key.strip().partition(".")
        name, _, last = rest.rpartition(".")  # a symbol may hold a dot
        if section.lower() in LISTINGS and name:
            self._update(section, {name.strip("\"'"): {last: value}}, "")
        elif section.lower() == "symbols" and not rest:
            self._choose_symbols(value)
        elif section.lower() in LISTINGS:
            self.mistakes.append(f"{key} is not a setting; write {section}.NAME.KEY")
        else:
            self._update(section, {rest: value}, "")

    def _choose_symbols(self, value: object) -> None:
        """Just these, in this order. One that is listed already keeps its settings."""
        kind = several(SYMBOL_NAME)
        try:
            names: Any = kind.parse(value)
        except ValueError:
            self.mistakes.append(f"symbols cannot be {quoted(value)}; allowed: {kind.allowed}")
        else:
            self._listings["symbols"] = {name: self._entry("symbols", name) for name in names}
            self._listed.add("symbols")

    def names(self, section: str) -> Collection[str]:
        return self._listings[section]

    def sections(self) -> dict[str, Any]:
        return {name: SECTIONS[name](**values) for name, values in self._sections.items()}

    def finish(self) -> Config:
        parts = self.sections()
        history, symbols = parts["history"], self._listings["symbols"]
        stated = parts["stated"] = Stated(
            history.files,
            history.symbols,
            parts["day"].date,
            parts["day"].early_close,
            parts["rules"].melo_holding_period,
            {name: dict(values) for name, values in symbols.items()},
            frozenset(self._named),
            "symbols" in self._listed,
            self._from_lists,
        )
        if history.files or _is_stressed(parts):
            symbols = self._derive(stated, parts)
        parts["day"] = structs.replace(parts["day"], early_close=bool(parts["day"].early_close))
        if stated.holding_period is None:
            parts["rules"] = structs.replace(
                parts["rules"], melo_holding_period=HOLDING_PERIODS[parts["rules"].edition]
            )
        for section, entries in (self._listings | {"symbols": symbols}).items():
            if len(entries) > MAX_SYMBOLS or not (entries or self.mistakes):
                self.mistakes.append(f"{section} has {len(entries)} entries; allowed: 1 to {MAX_SYMBOLS}")
            parts[section] = {name: LISTINGS[section].entry(**values) for name, values in entries.items()}
        return Config(**parts)

    def _derive(self, stated: Stated, parts: dict[str, Any]) -> dict[str, Values]:
        """Returns the day's symbols."""
        from . import derived

        symbols, day = stated.symbols, parts["day"]
        try:
            if stated.files:
                date, early, played, symbols = derived.with_history(stated, day.at, self._notice)
                date = None if day.at == NOW and not stated.date else date
                parts["day"] = structs.replace(day, date=date, early_close=early)
                parts["history"] = structs.replace(parts["history"], symbols=played)
        except UserError as mistake:
            self.mistakes.append(str(mistake))
        return derived.under_stress(symbols, parts["history"].symbols) if _is_stressed(parts) else symbols

    def _update(self, given: str, values: object, source: str) -> None:
        section = given.lower()
        if section in SECTIONS:
            self._fill(self._sections[section], SECTIONS[section], values, f"{source}{section}")
        elif section in LISTINGS:
            for name, entry in self._table(values, f"{source}{section}").items():
                self._update_entry(section, name, entry, source)
        else:
            known = [*SECTIONS, *LISTINGS]
            homes = [
                f"{name}.{section}" for name, struct in SECTIONS.items() if section in settings_of(struct)
            ]
            hint = f" (did you mean {homes[0]}?)" if homes else suggest(section, known)
            self.mistakes.append(f"{source}{given} is not a section{hint}; allowed: {', '.join(known)}")

    def _update_entry(self, section: str, given: str, values: object, source: str) -> None:
        listing = LISTINGS[section]
        try:
            name = str(listing.name.parse(given))
        except ValueError:
            place = f"{source}{section}.{quoted(given)[1:-1]}"
            self.mistakes.append(f"{place} is a bad name; allowed: {listing.name.allowed}")
            self._fill({}, listing.entry, values, place)
        else:
            self._named.update([name] if section == "symbols" else [])
            self._fill(self._entry(section, name), listing.entry, values, f"{source}{section}.{name}")

    def _entry(self, section: str, name: str) -> Values:
        listing, entries = LISTINGS[section], self._listings[section]
        if name not in entries:
            entries[name] = {}
            self._fill(entries[name], listing.entry, listing.defaults.get(name, {}), name)
        return entries[name]

    def _fill(self, found: Values, struct: type[Struct], values: object, place: str) -> None:
        known = settings_of(struct)
        for key, value in self._table(values, place).items():
            setting = known.get(key.lower())
            if setting is None:
                dotted = isinstance(value, dict) and struct is LISTINGS["symbols"].entry
                hint = (
                    ' (a symbol with a dot needs quotes: [symbols."BRK.B"])'
                    if dotted
                    else suggest(key, known)
                )
                self.mistakes.append(f"{place}.{key} is not a setting{hint}; allowed: {', '.join(known)}")
                continue
            try:
                is_path = setting.kind is PATHS
                found[key.lower()] = paths_in(value, self._folder) if is_path else setting.kind.parse(value)
            except ValueError:
                given = "that value" if setting.kind.secret else quoted(value)
                self.mistakes.append(f"{place}.{key} cannot be {given}; allowed: {setting.kind.allowed}")

    def _table(self, values: object, place: str) -> Values:
        if isinstance(values, dict):
            return values
        name = place.rpartition(": ")[2]
        self.mistakes.append(f"{place} must be a table: write [{name}] and its keys below")
        return {}


def _is_stressed(parts: dict[str, Any]) -> bool:
    return bool(parts["bots"].enabled and parts["bots"].stress)


def _toml(text: str) -> Values:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"cannot be read as TOML: {error}") from None
    except ValueError:
        raise ValueError("it holds a number of thousands of digits") from None
