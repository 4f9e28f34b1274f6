"""The rows of a table of numbers, as programs and spreadsheets save it, read as a stream."""

import codecs
import io
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Final

from ...protocol.digits import is_number
from ...protocol.errors import ProtocolError, UserError
from ..plain_text import SPREADSHEET_ERROR, encoding_of
from .files import CHUNK, File, chunks

_ROWS_ABOVE: Final = 20  # of titles and headers
_BLANK: Final = ' \t"\xa0\r\n'
_NUMBER: Final = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")
_EXACT: Final = re.compile(r"[-+]?\d{1,18}(\.\d{1,20}[eE][-+]?\d\d?|[.,]0{1,2})?", re.ASCII)


def exact(cell: str) -> Decimal | None:
    """As NumPy and pandas write numbers. A spreadsheet's 1.61E+07 has lost digits, and is none."""
    text = cell.strip(_BLANK)
    if not _EXACT.fullmatch(text):
        return None
    number = Decimal(text.replace(",", "."))
    return number if int(number.as_tuple().exponent) <= 0 and abs(number) < 10**18 else None


class Table:
    def __init__(self, file: File) -> None:
        self.file = file
        self._line = 0
        self._offset = 0  # of that line
        self._separator = ""  # known from the first row of numbers on

    def mistake(self, why: str) -> UserError:
        """In the latest row."""
        return UserError(f"{self.file}:{self._line}: {why} (at byte {self._offset:,})")

    def rows(self) -> Iterator[list[str]]:
        """Raises `UserError`."""
        for line in self._lines():
            if self._separator and line[:1].isdigit() and '"' not in line:
                yield line.rstrip().split(self._separator)
                continue
            cells = self._cells(line.lstrip("\ufeff"))
            if cells:
                yield cells

    def whole(self, cell: str) -> int:
        digits = cell.removeprefix("-")
        if is_number(digits):
            return int(cell)
        number = exact(cell)
        if number is None or number % 1:
            raise self.mistake(f"{cell[:30]!r} is not a whole number with all its digits")
        return int(number)

    def _cells(self, line: str) -> list[str]:
        """None for a blank line, a comment, or what stands above the table."""
        text = line.strip(_BLANK)
        has_error = SPREADSHEET_ERROR.search(text) is not None
        if not text.strip(_BLANK + ",;|\x1a") or (text.startswith(("#", "sep=")) and not has_error):
            return []
        separator = self._separator or next((mark for mark in ";\t|," if mark in text), ",")
        cells = [cell.strip(_BLANK) for cell in line.split(separator)]
        numbers = sum([_NUMBER.fullmatch(cell) is not None for cell in cells])
        if not (self._separator or has_error or numbers > 1 or self._line > _ROWS_ABOVE):
            return []
        self._separator = separator
        return cells

    def _lines(self) -> Iterator[str]:
        rest, following, parts = "", 0, chunks(self.file)
        try:
            first = next(parts, b"")
            encoding = encoding_of(first)
            width = len("00".encode(encoding)) - len("0".encode(encoding))
            decoder = io.IncrementalNewlineDecoder(
                codecs.getincrementaldecoder(encoding)("replace"), translate=False
            )
            for chunk in chain([first], parts, [b""]):
                lines = io.StringIO(rest + decoder.decode(chunk, final=not chunk), newline="").readlines()
                rest = lines.pop() if lines and not lines[-1].endswith(("\n", "\r")) else ""
                for line in lines:
                    self._line, self._offset = self._line + 1, following
                    following += width * len(line)
                    yield line
                if len(rest) > CHUNK:
                    raise ProtocolError(f"it is not a table: the line at byte {following:,} has no end")
        except ProtocolError as error:
            raise UserError(f"{self.file}: {error}") from None
        self._line, self._offset = self._line + 1, following
        yield rest
