"""A list of accounts or symbols, as a spreadsheet saves it: CSV with the settings' names as headers."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, NamedTuple

from ...engine.model.prices import MAX_PRICE, dollars
from ..plain_text import SPREADSHEET_ERROR
from . import cells
from .columns import LAST_SALES, NAME, keys_of, name_headers, plain
from .kinds import PRICE
from .schema import LISTINGS, settings_of
from .text import parse_price, quoted, read_text

_DELIMITERS: Final = ",;\t|"
_ROWS_ABOVE: Final = 20  # of titles and notes, before the header
_TOTAL: Final = re.compile(r"(Grand [Tt]|T)otals?:?")
_OF_THE_SCREENER: Final = {"lastsale", "netchange"}

Line = tuple[int, list[str]]  # its number, and its cells
Say = Callable[[str], None]


class Row(NamedTuple):
    place: str  # its file and line, to start an error with
    name: str
    values: dict[str, object]


class Sheet:
    """A blank cell leaves its setting as it is. `skip` hears of each line that could be a row, and is not."""

    def __init__(self, path: Path, section: str, mistakes: list[str], notice: Say, skip: Say) -> None:
        self._path = path
        self._section = section
        self._settings = settings_of(LISTINGS[section].entry)
        self._mistakes = mistakes
        self._notice = notice
        self._skip = skip
        self._delimiter = ","
        self._header: list[str] = []
        self._keys: list[str] = []

    def rows(self) -> Iterator[Row] | None:
        """None if the file is of no use at all."""
        try:
            text = read_text(self._path)
            lines = [each + "\n" for each in text.split("\n")]
            table = list(self._table(lines, self._find_header(lines)))
        except (ValueError, csv.Error) as problem:
            is_workbook = self._path.suffix.lower() in (".xls", ".xlsx", ".ods", ".numbers")
            self._mistakes.append(f"{self._path}: {problem}" + "; save it as CSV" * is_workbook)
            return None
        (line, self._header), *rest = table
        place, before = f"{self._path}:{line}: ", len(self._mistakes)
        self._keys = keys_of(self._header, self._section, lambda why: self._mistakes.append(place + why))
        unread = [
            quoted(title) for title, key in zip(self._header, self._keys, strict=True) if title and not key
        ]
        if unread and len(self._mistakes) == before:
            are = "column {} is" if len(unread) == 1 else "columns {} are"
            self._notice(f"{place}the {are.format(', '.join(unread))} not read")
        rest = [each for each in rest if not self._is_remark(each, rest)]
        if not rest:
            self._mistakes.append(f"{self._path}: it has a header and no {self._section}")
        return self._rows(rest) if rest else None

    def _find_header(self, lines: list[str]) -> int:
        """How many lines are above it. A title may also say "Symbols"."""
        names = name_headers(self._section)
        headers = [
            (len([*filter(str.strip, row)]), not found[0].endswith("s"), -above, -place)
            for above, line in enumerate(lines[:_ROWS_ABOVE])
            for place, delimiter in enumerate(_DELIMITERS)
            for row in csv.reader([line], delimiter=delimiter, skipinitialspace=True)
            if (found := [title for title in map(plain, row) if title in names])
        ]
        if not headers:
            raise ValueError(
                f"no header was found; the first row must have a column called {self._section[:-1]}"
            )
        width, _, above, place = max(headers)
        self._delimiter = _DELIMITERS[-place]
        for number, row in enumerate(self._reader(lines[:-above]), start=1):
            if len([*filter(str.strip, row)]) >= width > 1:
                self._skip(f"{self._path}:{number}: this row is above the header, and is not read")
        return -above

    def _reader(self, lines: list[str], *, strict: bool = False) -> Any:
        return csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=strict)

    def _table(self, lines: list[str], above: int) -> Iterator[Line]:
        """The rows that hold anything. A cell may hold a line break, but a stray quote would swallow rows."""
        reader, start = self._reader(lines[above:]), above
        try:
            for row in reader:
                end = above + reader.line_num
                if any("\n" in cell for cell in row):
                    list(self._reader(lines[start:end], strict=True))
                if "".join(row).strip():
                    yield start + 1, [*map(cells.unwrapped, row)]
                start = end
        except csv.Error:
            raise ValueError(f"line {start + 1} has a quotation mark that is not closed") from None

    def _name_in(self, row: list[str]) -> str:
        return "".join(row[self._keys.index(NAME) :][:1])

    def _is_remark(self, line: Line, table: list[Line]) -> bool:
        """A comment, a footer, or the header again. Only a first cell that is the name can tell alone."""
        number, row = line
        first, name, is_alone = row[0], self._name_in(row), not any(row[1:])
        if row == self._header or first.startswith("File Creation Time:"):
            return True
        if first.startswith("#") and not SPREADSHEET_ERROR.match(first):
            is_prose = is_alone or (first.startswith("# ") and len(row) != len(self._header))
            if name == first and not is_prose:
                self._skip(f"{self._path}:{number}: this row starts with #, and is not read")
            return is_prose or name == first
        if line is not table[-1] or len(table) == 1 or not _TOTAL.fullmatch(first):
            return False
        is_footer = name == first or not name[:1].isalpha()  # a company may be called Total
        if name == first and any(re.match(r"[A-Z][a-z]", self._name_in(each)) for _, each in table[:-1]):
            why = f"may be a footer or a name; remove it, or write it as {first.upper()}"
            self._mistakes.append(f"{self._path}:{number}: {quoted(first)} {why}")
        elif is_footer:
            self._skip(f"{self._path}:{number}: this row is taken for a footer, and is not read")
        return is_footer

    def _rows(self, table: list[Line]) -> Iterator[Row]:
        keys, names = self._keys, [self._name_in(row) for _, row in table]
        if self._section == "symbols":
            names = cells.on_the_wire(names, from_screener={*map(plain, self._header)} >= _OF_THE_SCREENER)
        numbers = [
            text for _, row in table for key, text in zip(keys, row, strict=False) if self._is_number(key)
        ]
        mark = cells.decimal_mark(numbers, self._delimiter)
        first_lines: dict[str, int] = {}
        for (line, row), name in zip(table, names, strict=True):
            place = f"{self._path}:{line}: "
            if any(row[len(keys) :]):
                why = f"a value that holds {self._delimiter!r} needs quotation marks"
                self._mistakes.append(
                    f"{place}it has {len(row)} cells, and the header has {len(keys)}; {why}"
                )
            elif not name:
                self._mistakes.append(f"{place}its {self._section[:-1]} is missing")
            elif first_lines.setdefault(name.upper(), line) != line:
                self._mistakes.append(f"{place}{quoted(name)} is also on line {first_lines[name.upper()]}")
            else:
                yield Row(place, name, self._values(row, mark, f"{place}{self._section}.{name}"))

    def _is_number(self, key: str) -> bool:
        setting = self._settings.get(key)
        return setting is not None and self._section == "symbols" and type(setting.default) is int

    def _values(self, row: list[str], mark: str, place: str) -> dict[str, object]:
        values: dict[str, object] = {}
        for title, key, text in zip(self._header, self._keys, row, strict=False):
            setting = self._settings.get(key)
            if setting is None or not text or (cells.is_blank(text) and not setting.kind.secret):
                continue
            try:
                if setting.kind is not PRICE:
                    values[key] = (
                        cells.count(text, mark or "." * (self._delimiter != ";"))
                        if self._is_number(key)
                        else text
                    )
                elif plain(title) in LAST_SALES and parse_price(cells.number(text, mark)) > MAX_PRICE:
                    self._notice(f"{place} has no prior close, as no price can be over {dollars(MAX_PRICE)}")
                else:
                    values[key] = cells.number(text, mark)
            except ValueError as problem:
                self._mistakes.append(f"{place}.{key}: {problem}")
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
