"""What all the text files that people save have in common."""

import re
from pathlib import Path
from typing import Final

# What a spreadsheet shows in place of a value: #N/A, #VALUE!, #NAME?, Err:502, or ### in a narrow column.
SPREADSHEET_ERROR: Final = re.compile(r"#N/A\b|#[A-Z][A-Z/0_]*[!?]|Err:\d{3}|#{3,}(?:[,;\t|]|$)")
# What editors and spreadsheets write. Our formats are ASCII outside names and comments, so any other code
# page reads as well under one of these.
_ENCODINGS: Final = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
_UNMARKED_WIDE: Final = ["utf_16_le", "utf_16_be"]  # ASCII has zero bytes in these
_LARGEST_FILE: Final = 64 << 20  # room for every setting of 65,535 accounts
_ANY_MESS: Final = 100.0  # the library takes much punctuation for a sign that it is no text


def encoding_of(data: bytes) -> str:
    from charset_normalizer import from_bytes

    is_wide = 0 in data
    found = from_bytes(data, cp_isolation=_ENCODINGS + _UNMARKED_WIDE * is_wide, threshold=_ANY_MESS)
    # The likeliest comes first, but the library would rather see three letters of cp1252 than one € in UTF-8.
    return min(found, key=lambda each: is_wide or each.encoding != "utf_8").encoding


def read_text(path: Path) -> str:
    """Of a file that a person writes. Raises `ValueError`."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise ValueError(error.strerror) from None
    if len(data) > _LARGEST_FILE:
        raise ValueError(f"it is over {_LARGEST_FILE >> 20} MiB")
    return decode_text(data)


def decode_text(data: bytes) -> str:
    """A text file as editors and spreadsheets save it, with every line ending as a line feed."""
    text = data.decode(encoding_of(data))
    if "\0" in text:
        raise ValueError("it is not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
