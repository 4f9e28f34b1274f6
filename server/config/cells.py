"""The cells of a list, as a spreadsheet or a web site has formatted them."""

import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Final

from ...protocol.notation import quoted

_BLANKS: Final = ("", "-", "n/a")
_FINEST: Final = Decimal("0.0001")
_FLOAT_NOISE: Final = Decimal("1e-9")
_EITHER_WAY: Final = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals


def unwrapped(text: str) -> str:
    """Excel keeps a value as text by writing it as ="0123"."""
    formula = re.fullmatch(r'="(.*)"', text.strip())
    return formula[1] if formula else text.strip()


def is_blank(text: str, is_amount: bool) -> bool:
    return (_amount(text) if is_amount else text).lower() in _BLANKS


def _amount(text: str) -> str:
    return re.sub(r"(?i)US\$|USD|[$\s\u202f']", "", text)


def decimal_mark(numbers: list[str], delimiter: str) -> str:
    """Empty if the file does not tell. Where commas part the cells, they do not mark decimals."""
    amounts = [amount for amount in map(_amount, numbers) if not _EITHER_WAY.fullmatch(amount)]
    marks = {found[1] for amount in amounts if (found := re.search(r"([.,])\d+$", amount))}
    if len(marks) == 1:
        return marks.pop()
    return "." if delimiter == "," and not marks else ""


def number(text: str, mark: str) -> str:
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


def count(text: str, mark: str) -> str:
    """A cell that is formatted as a number has 1,000 for 1000, and 100.00 for 100."""
    is_doubtful = mark in text and _EITHER_WAY.fullmatch(text)  # 1.000 is likelier a thousand than one
    return re.sub(r"\.0*$|,(?=\d{3}(?!\d))", "", number(text, "" if is_doubtful else mark))


def on_the_wire(symbols: list[str], *, from_screener: bool) -> list[str]:
    """nasdaq.com writes BRK.B as BRK/B, and ABR-D as ABR^D. Anywhere else, a last ^ marks a right."""
    has_its_spelling = from_screener or any(re.match(r"(?i)[a-z]+(/|\^[a-z])", each) for each in symbols)
    if not has_its_spelling:
        return symbols
    spellings = {"^": "-", "/WS/": "+", "/WS": "+", "/U": "=", "/": "."}
    return [
        re.sub(r"\^|/WS/|/WS$|/U$|/", lambda found: spellings[found[0]], each.upper()) for each in symbols
    ]
