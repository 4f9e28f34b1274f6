"""Where the table of a saved spreadsheet is: its header and its rows, among titles, comments and footers."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import Any, Final, NamedTuple

from ...protocol.notation import quoted
from ..plain_text import SPREADSHEET_ERROR, read_text
from . import cells
from .columns import NAME, name_headers, plain, title_of

_DELIMITERS: Final = ",;\t|"
_ROWS_ABOVE: Final = 20  # of titles and notes, before the header
_FOOTER: Final = re.compile(r"(?i)((grand |sub)?totals?|sum|count|average):?")
_LIKE_A_NAME: Final = re.compile(r"[A-Z][A-Z0-9.=+^/-]{0,7}")

Line = tuple[int, list[str]]  # its number, and its cells
Say = Callable[[str], None]


class _Header(NamedTuple):
    """A line that could be the header."""

    rank: tuple[bool, int, bool]  # it is no comment; its width; its word for the names is singular
    above: int
    delimiter: str
    name_at: int


class Layout:
    def __init__(self, path: Path, section: str, mistakes: list[str], skip: Say) -> None:
        """`skip` hears of each line that could be a row, and is not. Raises `ValueError` or `csv.Error`."""
        self.path = path
        self.section = section
        self.mistakes = mistakes
        self.skip = skip
        self.delimiter = ","
        self.name_at = 0
        lines = [each + "\n" for each in read_text(path).split("\n")]
        (self.header_line, self.header), *self._below = self._table(lines, self._find_header(lines))

    def rows(self) -> list[Line]:
        return self._without_footers([each for each in self._below if not self._is_remark(*each)])

    def _find_header(self, lines: list[str]) -> int:
        """How many lines are above it. A title or a comment may also say "Symbols"."""
        found = [each for each in map(self._as_header, lines[:_ROWS_ABOVE], count()) if each is not None]
        if not found:
            raise ValueError(
                f"no header was found; the first row must have a column called {self.section[:-1]}"
            )
        best = found[0]
        for later in found[1:]:
            if later.rank > best.rank and not self._has_rows(best, lines[best.above + 1 : later.above + 1]):
                best = later
        self.delimiter, self.name_at = best.delimiter, best.name_at
        for number, row in enumerate(self._reader(lines[: best.above]), start=1):
            is_wide = len([*filter(str.strip, row)]) >= best.rank[1] > 1 and not row[0].startswith("#")
            if is_wide or _LIKE_A_NAME.fullmatch(self.name_in(row)):
                self.skip(f"{self.path}:{number}: this row is above the header, and is not read")
        return best.above

    def _as_header(self, line: str, above: int) -> _Header | None:
        readings = []
        for delimiter in _DELIMITERS:
            row = [
                *map(cells.unwrapped, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
            ]
            titles, names = [*map(title_of, row)], name_headers(self.section)
            if row and not {*titles} & {*names} - {NAME}:  # the whole header may be a comment
                titles[0] = plain(row[0])
            if name := next((each for each in names if each in titles), ""):
                at = titles.index(name)
                rank = (not row[at].startswith("#"), len([*filter(None, row)]), not name.endswith("s"))
                readings.append(_Header(rank, above, delimiter, at))
        return max(readings, key=attrgetter("rank"), default=None)

    def _has_rows(self, header: _Header, lines: list[str]) -> bool:
        """Whether these lines, of which the last could be a header too, hold a row under that one."""
        *between, last = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True)
        rows = [*between, last] if self.section == "accounts" and len(last) == header.rank[1] else between
        names = ["".join(row[header.name_at :][:1]).strip() for row in rows]
        return any(map(_LIKE_A_NAME.fullmatch, names))

    def _reader(self, lines: list[str], *, strict: bool = False) -> Any:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def _table(self, lines: list[str], above: int) -> Iterator[Line]:
        """The rows that hold anything. A cell may hold a line break, but a stray quote would swallow rows."""
        reader, start = self._reader(lines[above:]), above
        try:
            for row in reader:
                end = above + reader.line_num
                if any("\n" in cell for cell in row):
                    list(self._reader(lines[start:end], strict=True))
                    inside = [each.strip().split(self.delimiter) for each in lines[start + 1 : end]]
                    if any(
                        len(each) >= len(row) and _LIKE_A_NAME.fullmatch(self.name_in(each))
                        for each in inside
                    ):
                        raise csv.Error
                if "".join(row).strip():
                    yield start + 1, [*map(cells.unwrapped, row)]
                start = end
        except csv.Error:
            raise ValueError(f"line {start + 1} has a quotation mark that is not closed") from None

    def name_in(self, row: list[str]) -> str:
        return "".join(row[self.name_at :][:1])

    def _is_remark(self, number: int, row: list[str]) -> bool:
        """A comment, or the header again. Only a first cell that is the name can tell alone."""
        first, name = row[0], self.name_in(row)
        if row == self.header or first.startswith("File Creation Time:") or first == "TRAILER":
            return True
        if name == self.name_in(self.header):
            self.mistakes.append(f"{self.path}:{number}: this is a second header, and unlike the first")
            return True
        if not first.startswith("#") or SPREADSHEET_ERROR.match(first):
            return False
        is_prose = not any(row[1:]) or (first.startswith("# ") and len(row) != len(self.header))
        is_skipped = is_prose or name == first
        if is_skipped and (not is_prose or _LIKE_A_NAME.fullmatch(name.lstrip("# "))):
            self.skip(f"{self.path}:{number}: this row starts with #, and is not read")
        return is_skipped

    def _without_footers(self, table: list[Line]) -> list[Line]:
        """A company may be called Total, and SUM is a symbol."""
        footers = {
            number: row[0]
            for number, row in table
            if _FOOTER.fullmatch(row[0])
            and (not self.name_in(row)[:1].isalpha() if self.name_at else not row[0].isupper())
        }
        rows = [each for each in table if each[0] not in footers]
        for number, word in footers.items():
            is_alike = str.islower if word.islower() else str.istitle
            if not self.name_at and any(is_alike(row[0]) and not row[0].isupper() for _, row in rows):
                why = f"may be a footer or a name; remove it, or write it as {word.upper()}"
                self.mistakes.append(f"{self.path}:{number}: {quoted(word)} {why}")
                break
            self.skip(f"{self.path}:{number}: this row is taken for a footer, and is not read")
        return rows
