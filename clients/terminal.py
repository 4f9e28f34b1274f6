"""Text for a terminal: harmless, and folded between words to its width."""

import re
import shutil
import textwrap
from typing import Final, TextIO

UNFOLDED: Final = 1 << 30  # a width
_NARROWEST: Final = 40
_UNBROKEN: Final = re.compile(r"(?<=Rule) |(?<=@) | (?=\(\w+\))")  # a rule, a price and a code stay whole


def harmless(text: str) -> str:
    """A client's bytes never act on the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", text)


def one_line(text: str) -> str:
    """Nor can they pass for a line of ours."""
    return harmless(text).replace("\n", "\\n")


def columns() -> int:
    """COLUMNS, or the terminal's, or 80."""
    return max(_NARROWEST, shutil.get_terminal_size().columns)


def columns_of(stream: TextIO) -> int:
    """For what is searched or counted by the line: a pipe or a file gets each line whole."""
    return columns() if stream.isatty() else UNFOLDED


def fold(text: str, lead: str = "", width: int = 0, hang: int = 0) -> str:
    """Later lines start under `text`, and `hang` further in. A word that is too long is never cut."""
    width = width or columns()
    if len(lead) + len(text) <= width:
        return lead + text
    return textwrap.fill(
        _UNBROKEN.sub("\0", text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * (len(lead) + hang),
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def fold_lines(text: str, lead: str = "", width: int = 0) -> str:
    """Each line keeps its own indent, or hangs under what follows a label such as "expected: "."""
    folded = []
    for line in harmless(text).split("\n"):
        indent = re.match(r" *((expected|actual|rule|error|notice|warning): +)?", line)
        start = indent[0] if indent else ""
        folded.append(fold(line[len(start) :], lead + start, width, hang=0 if start.strip() else 2))
    return "\n".join(folded)
