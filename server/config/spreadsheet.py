"""A list of accounts or symbols, as a spreadsheet saves it: CSV with the settings' names as headers."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Final, NamedTuple

from ...engine.model.prices import MAX_PRICE, dollars
from ...protocol.notation import parse_price, quoted
from . import cells
from .columns import LAST_SALES, keys_of, plain
from .kinds import PRICE
from .schema import LISTINGS, settings_of
from .sheet_layout import Layout, Line, Say

_OF_THE_SCREENER: Final = {"lastsale", "netchange"}


class Row(NamedTuple):
    place: str  # its file and line, to start an error with
    name: str
    values: dict[str, object]


def read_sheet(path: Path, section: str, mistakes: list[str], notice: Say, skip: Say) -> Iterator[Row] | None:
    """None if the file is of no use at all. `skip` hears of what is in it and is lost."""
    try:
        layout = Layout(path, section, mistakes, skip)
    except (ValueError, csv.Error) as problem:
        is_workbook = path.suffix.lower() in (".xls", ".xlsx", ".ods", ".numbers")
        mistakes.append(f"{path}: {problem}" + "; save it as CSV" * is_workbook)
        return None
    place, before, titles = f"{path}:{layout.header_line}: ", len(mistakes), [*layout.header]
    titles[layout.name_at] = titles[layout.name_at].lstrip("#")
    keys = keys_of(titles, section, lambda why: mistakes.append(place + why))
    unread = [quoted(title) for title, key in zip(titles, keys, strict=True) if title and not key]
    if unread and len(mistakes) == before:
        are = "column {} is" if len(unread) == 1 else "columns {} are"
        notice(f"{place}the {are.format(', '.join(unread))} not read")
    if table := layout.rows():
        return _Sheet(layout, keys).rows(table)
    mistakes.append(f"{path}: it has a header and no {section}")
    return None


class _Sheet:
    """A blank cell leaves its setting as it is."""

    def __init__(self, layout: Layout, keys: list[str]) -> None:
        self._layout = layout
        self._keys = keys
        self._settings = settings_of(LISTINGS[layout.section].entry)
        amounts = self._settings if layout.section == "symbols" else {}
        self._numeric = {key for key, each in amounts.items() if type(each.default) is int}

    def rows(self, table: list[Line]) -> Iterator[Row]:
        layout, keys = self._layout, self._keys
        names = [layout.name_in(row) for _, row in table]
        if layout.section == "symbols":
            names = cells.on_the_wire(names, from_screener={*map(plain, layout.header)} >= _OF_THE_SCREENER)
        numbers = [
            text for _, row in table for key, text in zip(keys, row, strict=False) if key in self._numeric
        ]
        mark = cells.decimal_mark(numbers, layout.delimiter)
        first_lines: dict[str, int] = {}
        for (line, row), name in zip(table, names, strict=True):
            place = f"{layout.path}:{line}: "
            if any(row[len(keys) :]):
                why = f"a value that holds {layout.delimiter!r} needs quotation marks"
                layout.mistakes.append(
                    f"{place}it has {len(row)} cells, and the header has {len(keys)}; {why}"
                )
            elif stray := [
                text for at, text in enumerate(row[: len(keys)]) if at and text and not layout.header[at]
            ]:
                layout.mistakes.append(f"{place}{quoted(stray[0])} is in a column that has no header")
            elif not name:
                layout.mistakes.append(f"{place}its {layout.section[:-1]} is missing")
            elif first_lines.setdefault(name.upper(), line) != line:
                layout.mistakes.append(f"{place}{quoted(name)} is also on line {first_lines[name.upper()]}")
            else:
                yield Row(place, name, self._values(row, mark, f"{place}{layout.section}.{name}"))

    def _values(self, row: list[str], mark: str, place: str) -> dict[str, object]:
        layout = self._layout
        values: dict[str, object] = {}
        for title, key, text in zip(layout.header, self._keys, row, strict=False):
            setting, is_number = self._settings.get(key), key in self._numeric
            if setting is None or not text or (cells.is_blank(text, is_number) and not setting.kind.secret):
                continue
            try:
                if setting.kind is PRICE:
                    price = cells.number(text, mark)
                    if plain(title) in LAST_SALES and parse_price(price) > MAX_PRICE:
                        layout.skip(
                            f"{place} has no prior close, as no price can be over {dollars(MAX_PRICE)}"
                        )
                    else:
                        values[key] = price
                elif is_number:
                    values[key] = cells.count(text, mark or "." * (layout.delimiter != ";"))
                else:
                    values[key] = text
            except ValueError as problem:
                layout.mistakes.append(f"{place}.{key}: {problem}")
        return self._with_market(values)

    def _with_market(self, values: dict[str, object]) -> dict[str, object]:
        """One letter or code, in either column, can name both the listing market and its tier."""
        listing, tier = values.get("listing"), values.get("market_category")
        if self._fits("market_category", listing):
            values.setdefault("market_category", listing)
        if self._fits("listing", tier):
            values.setdefault("listing", tier)
            if not self._fits("market_category", tier):
                del values["market_category"]
        return values

    def _fits(self, key: str, value: object) -> bool:
        with suppress(ValueError):
            return value is not None and bool(self._settings[key].kind.parse(value))
        return False
