"""An expectation that was not met, or could not be tried."""

from collections.abc import Iterable
from itertools import zip_longest


class Failure(Exception):
    def __init__(self, expected: str | list[str], actual: str | list[str], about: Iterable[str] = ()) -> None:
        """`about` has the ids of the client's orders whose messages decide it."""
        super().__init__(expected, actual)
        self.expected = [expected] if isinstance(expected, str) else expected
        self.actual = [actual] if isinstance(actual, str) else actual
        self.about = list(about)

    def reason(self) -> str:
        """In one line."""
        return f"expected {'; '.join(self.expected)}. Instead: {'; '.join(self.actual)}"

    def lines(self) -> list[str]:
        if len(self.expected) == 1:
            labels = ["actual:   "] + ["          "] * len(self.actual)
            return [f"expected: {self.expected[0]}", *map(str.__add__, labels, self.actual)]
        width = max(map(len, ["expected", *self.expected]))
        rows = zip_longest(["expected", *self.expected], ["actual", *self.actual], fillvalue="")
        return [f"{left:<{width}}  |  {right}" for left, right in rows]


class Breach(Failure):
    """What a client may never do, whichever step is in hand."""

    def __init__(self, expected: str, actual: str, entry: int = 0) -> None:
        super().__init__(expected, actual)
        self.entry = entry  # of its log, if that shows it


def death(how: str) -> Breach:
    return Breach("the client to keep running", how)


class Unplayable(Failure):
    """A line that cannot be tried. The examiner skips its step."""

    def __init__(self, needed: str, lacking: str) -> None:
        super().__init__(needed, lacking)
        self.why = f"it needs {needed}, and {lacking}"
