"""A config as it is being read. A mistake is noted and passed over, so that all are reported at once."""

import tomllib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from .kinds import SYMBOL_NAME, several
from .schema import LISTINGS, SECTIONS, settings_of
from .settings import MAX_SYMBOLS, Config
from .spreadsheet import read_rows
from .text import quoted, read_text, suggest

Values = dict[str, object]  # those given so far for one section, account or symbol


class Draft:
    def __init__(self, notice: Callable[[str], None] = lambda text: None) -> None:
        self.mistakes: list[str] = []
        self._notice = notice
        self._sections: dict[str, Values] = {name: {} for name in SECTIONS}
        self._listings: dict[str, dict[str, Values]] = {section: {} for section in LISTINGS}
        self._listed: set[str] = set()  # the sections whose default list a file has replaced
        for section, listing in LISTINGS.items():
            for name in listing.defaults:
                self._entry(section, name)

    def adopt(self, config: Config) -> None:
        self.adopt_sections(config)
        for section in LISTINGS:
            entries = getattr(config, section)
            self._listings[section] = {name: structs.asdict(entry) for name, entry in entries.items()}

    def adopt_sections(self, config: Config) -> None:
        self._sections = {name: structs.asdict(getattr(config, name)) for name in SECTIONS}

    def read(self, path: Path) -> None:
        source = f"{path}: "
        try:
            document = _toml(read_text(path))
        except ValueError as error:
            self.mistakes.append(f"{source}{error}")
            return
        if all(values == {} and section.lower() not in LISTINGS for section, values in document.items()):
            self._notice(f"{source}it sets nothing, so the defaults apply; `afterbell config` prints them")
        for section, values in document.items():
            self._replace_list(section.lower())
            self._update(section, values, source)

    def read_list(self, section: str, path: Path) -> None:
        rows = read_rows(path, section, self.mistakes, self._notice)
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

    def names(self, section: str) -> Collection[str]:
        return self._listings[section]

    def sections(self) -> dict[str, Any]:
        return {name: SECTIONS[name](**values) for name, values in self._sections.items()}

    def finish(self) -> Config:
        parts = self.sections()
        for section, entries in self._listings.items():
            if len(entries) > MAX_SYMBOLS or not (entries or self.mistakes):
                self.mistakes.append(f"{section} has {len(entries)} entries; allowed: 1 to {MAX_SYMBOLS}")
            parts[section] = {name: LISTINGS[section].entry(**values) for name, values in entries.items()}
        return Config(**parts)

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
                found[key.lower()] = setting.kind.parse(value)
            except ValueError:
                given = "that value" if setting.kind.secret else quoted(value)
                self.mistakes.append(f"{place}.{key} cannot be {given}; allowed: {setting.kind.allowed}")

    def _table(self, values: object, place: str) -> Values:
        if isinstance(values, dict):
            return values
        name = place.rpartition(": ")[2]
        self.mistakes.append(f"{place} must be a table: write [{name}] and its keys below")
        return {}


def _toml(text: str) -> Values:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"cannot be read as TOML: {error}") from None
    except ValueError:
        raise ValueError("it holds a number of thousands of digits") from None
