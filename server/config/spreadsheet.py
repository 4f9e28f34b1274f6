"""A list of accounts or symbols, as a spreadsheet saves it: CSV with the settings' names as headers."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Final, NamedTuple

from .kinds import PRICE
from .schema import LISTINGS, settings_of
from .text import quoted, read_text, suggest

_DELIMITERS: Final = ",;\t|"
_ROWS_ABOVE: Final = 20  # of titles and notes, before the header
# The headers that a column of names may have, the likeliest first: "Name" may also be a company's.
_NAMES: Final = {
    "symbols": ("symbol", "ticker", "symbols", "stock", "name"),
    "accounts": ("account", "username", "user", "login", "accounts", "name"),
}
_SYNONYMS: Final = {
    "mpid": "firm",
    "exchange": "listing",
    "listingexchange": "listing",
    "listingmarket": "listing",
    "marketcategory": "listing",
    "roundlotsize": "round_lot",
    "previousclose": "prior_close",
    "prevclose": "prior_close",
    "etf": "etp",
}
_BLANKS: Final = ("-", "n/a")
_FINEST: Final = Decimal("0.0001")
_FLOAT_NOISE: Final = Decimal("1e-9")
_EITHER_WAY: Final = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals


class Row(NamedTuple):
    place: str  # its file and line, to start an error with
    name: str
    values: dict[str, object]


def read_rows(
    path: Path, section: str, mistakes: list[str], notice: Callable[[str], None]
) -> Iterator[Row] | None:
    """None if the file is of no use at all. A blank cell leaves its setting as it is."""
    try:
        delimiter, table = _table(read_text(path), _NAMES[section])
    except (ValueError, csv.Error) as problem:
        hint = "; save it as CSV" if path.suffix.lower() in (".xls", ".xlsx", ".ods", ".numbers") else ""
        mistakes.append(f"{path}: {problem}{hint}")
        return None
    (line, header), *rows = table
    if not rows:
        mistakes.append(f"{path}: it has a header and no {section}")
        return None
    if len(rows) > 1 and re.fullmatch(r"(Grand [Tt]|T)otals?:?|File Creation Time:.*", rows[-1][1][0]):
        notice(f"{path}:{rows.pop()[0]}: this row is taken for a footer, and is not read")
    keys = _keys(header, section, f"{path}:{line}: ", mistakes, notice)
    return _rows(path, section, keys, rows, delimiter, mistakes)


def _plain(header: str) -> str:
    """ "Prior Close ($)" as "priorclose"."""
    return re.sub(r"\(.*\)|[^a-z0-9]", "", header.lower())


def _cell(text: str) -> str:
    """Excel keeps a value as text by writing it as ="0123"."""
    formula = re.fullmatch(r'="(.*)"', text.strip())
    return formula[1] if formula else text.strip()


def _table(text: str, names: tuple[str, ...]) -> tuple[str, list[tuple[int, list[str]]]]:
    """The delimiter, and the rows that hold anything from the header on, each with its line's number."""
    lines = text.split("\n", _ROWS_ABOVE)
    headers = [
        (len([*filter(str.strip, cells)]), above, delimiter)
        for above, line in enumerate(lines[:_ROWS_ABOVE])
        for delimiter in _DELIMITERS
        if (cells := next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        and any(_plain(cell) in names for cell in cells)
    ]
    if not headers:
        raise ValueError(f"no header was found; the first row must have a column called {names[0]}")
    _, above, delimiter = max(headers, key=lambda header: header[0])  # a title may also say "Symbols"
    reader = csv.reader(io.StringIO("\n".join(lines[above:])), delimiter=delimiter, skipinitialspace=True)
    header, *rows = [(above + reader.line_num, [*map(_cell, row)]) for row in reader if "".join(row).strip()]
    return delimiter, [
        header,
        *[row for row in rows if row[1] != header[1] and not row[1][0].startswith("#")],
    ]


def _keys(
    header: list[str], section: str, place: str, mistakes: list[str], notice: Callable[[str], None]
) -> list[str]:
    """For each column: its setting, "name", or "" if it is not read."""
    settings = settings_of(LISTINGS[section].entry)
    known = {plain: key for plain, key in _SYNONYMS.items() if key in settings}
    known |= {_plain(key): key for key in settings}
    known[next(name for name in _NAMES[section] if name in map(_plain, header))] = "name"
    keys = [known.get(_plain(title), "") for title in header]
    for column, (title, key) in enumerate(zip(header, keys, strict=True)):
        hint = "" if key else suggest(title.replace(" ", "_"), settings, cutoff=0.75)
        if key and key in keys[:column]:
            mistakes.append(
                f"{place}the columns {quoted(header[keys.index(key)])} and {quoted(title)} are one"
            )
        elif hint:
            mistakes.append(f"{place}the column {quoted(title)} is not a setting{hint}")
        elif title and not key:
            notice(f"{place}the column {quoted(title)} is not read; {_advice(title, settings, keys)}")
    return keys


def _advice(title: str, settings: Collection[str], read: list[str]) -> str:
    """A header such as "Lot Size" shares a word with the setting that it may have been meant for."""
    words = set(re.findall(r"[a-z]+", title.lower()))
    meant = [key for key in settings if key not in read and words & set(key.split("_"))]
    if meant:
        return f"if it is {' or '.join(meant)}, give it that name, or else the default is used"
    return f"the settings are {', '.join(settings)}"


def _rows(
    path: Path,
    section: str,
    keys: list[str],
    rows: list[tuple[int, list[str]]],
    delimiter: str,
    mistakes: list[str],
) -> Iterator[Row]:
    settings = settings_of(LISTINGS[section].entry)
    prices = [key for key in keys if key in settings and settings[key].kind is PRICE]
    cells_of = [dict(zip(keys, cells, strict=False)) for _, cells in rows]
    mark = _decimal_mark([cells.get(key, "") for cells in cells_of for key in prices], delimiter)
    first_lines: dict[str, int] = {}
    for (line, cells), given in zip(rows, cells_of, strict=True):
        place, name = f"{path}:{line}: ", given.pop("name", "")
        given.pop("", None)
        if any(cells[len(keys) :]):
            why = f"a value that holds {delimiter!r} needs quotation marks"
            mistakes.append(f"{place}it has {len(cells)} cells, and the header has {len(keys)}; {why}")
        elif not name:
            mistakes.append(f"{place}its {_NAMES[section][0]} is missing")
        elif first_lines.setdefault(name.upper(), line) != line:
            mistakes.append(f"{place}{quoted(name)} is also on line {first_lines[name.upper()]}")
        else:
            values: dict[str, object] = {}
            for key, text in given.items():
                if not text or (_amount(text).lower() in _BLANKS and not settings[key].kind.secret):
                    continue
                try:
                    is_count = type(settings[key].default) is int and section == "symbols"
                    values[key] = (
                        _number(text, mark) if key in prices else _count(text, mark) if is_count else text
                    )
                except ValueError as problem:
                    mistakes.append(f"{place}{section}.{name}.{key}: {problem}")
            yield Row(place, name, values)


def _amount(text: str) -> str:
    return re.sub(r"(?i)US\$|USD|[$\s\u202f']", "", text)


def _decimal_mark(prices: list[str], delimiter: str) -> str:
    """Empty if the file does not tell. Semicolons are the sign of a locale that has decimal commas."""
    amounts = [amount for amount in map(_amount, prices) if not _EITHER_WAY.fullmatch(amount)]
    marks = {found[1] for amount in amounts if (found := re.search(r"([.,])\d+$", amount))}
    if len(marks) == 1:
        return marks.pop()
    return "" if delimiter == ";" or marks else "."


def _number(text: str, mark: str) -> str:
    """As we write one. What is no number comes back as it is, for its setting to refuse."""
    amount = re.sub(r"(?i)^tier", "", _amount(text))
    if not re.fullmatch(r"(?i)[\d.,]{1,30}(e[+-]?\d\d?)?", amount, re.ASCII):
        return text
    if not mark and _EITHER_WAY.fullmatch(amount):
        raise ValueError(
            f"{quoted(text)} is ambiguous: write it with no mark for thousands, or not three decimals"
        )
    amount = amount.translate(str.maketrans(",.", ".,")) if mark == "," else amount
    with suppress(InvalidOperation):
        exact = Decimal(amount)
        rounded = exact.quantize(_FINEST)
        return f"{rounded if 0 < abs(exact - rounded) < _FLOAT_NOISE else exact:f}"
    return amount


def _count(text: str, mark: str) -> str:
    """A cell that is formatted as a number has 1,000 for 1000, and 100.00 for 100."""
    digits = _number(
        text, "" if mark == "." and "." in text else mark
    )  # 1.000 is likelier a thousand than one
    return re.sub(r"\.0*$|,(?=\d{3}(?!\d))", "", digits)
