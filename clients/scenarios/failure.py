"""An expectation that was not met."""

from itertools import zip_longest


class Failure(Exception):
    def __init__(self, expected: str | list[str], actual: str | list[str]) -> None:
        super().__init__(expected, actual)
        self.expected = [expected] if isinstance(expected, str) else expected
        self.actual = [actual] if isinstance(actual, str) else actual

    def lines(self) -> list[str]:
        if len(self.expected) == 1:
            labels = ["actual:   "] + ["          "] * len(self.actual)
            return [f"expected: {self.expected[0]}", *map(str.__add__, labels, self.actual)]
        width = max(map(len, ["expected", *self.expected]))
        rows = zip_longest(["expected", *self.expected], ["actual", *self.actual], fillvalue="")
        return [f"{left:<{width}}  |  {right}" for left, right in rows]
