"""What a client says it has open and holds, held against what it has."""

from decimal import Decimal
from typing import Final

import msgspec
from msgspec import Struct

from ...control import Json
from ..failure import Failure

PARTS: Final = {"open": "open shares", "positions": "positions", "cost": "fill prices"}
_HALF_CENT: Final = Decimal("0.005")  # a client may keep money in floats
_EXAMPLE: Final = '{"open": {"NAME": 100}, "positions": {"ZVZZT": -200}, "cost": {"ZVZZT": "-2000.00"}}'


class Report(Struct):
    """A part that is left out is not checked."""

    open: dict[str, int] | None = None  # shares, by the examiner's name for the order
    positions: dict[str, int] | None = None  # shares by symbol, negative if short
    cost: dict[str, Decimal] | None = None  # dollars paid less dollars received, by symbol


def read_report(answer: Json) -> Report:
    try:
        report = msgspec.convert(answer, Report, strict=False)
    except msgspec.ValidationError as problem:
        raise Failure(f"an answer such as {_EXAMPLE}", str(problem)) from None
    if not all(amount.is_finite() for amount in (report.cost or {}).values()):
        raise Failure(f"an answer such as {_EXAMPLE}", "a cost is not a number")
    return report


class Books:
    def __init__(self) -> None:
        self.forgiven: set[str] = set()  # the names of a failed step's orders
        self._errors: dict[tuple[str, str], Decimal] = {}  # that a failed step left in a position or a cost

    def forgive(self, report: Report, truth: Json) -> None:
        self._errors = {key: said - true for key, (said, true) in _holdings(report, truth).items()}

    def differences(self, report: Report, truth: Json, names: dict[str, str]) -> tuple[list[str], list[str]]:
        """In words, and the names of the orders concerned. `names` has each order's name by its id."""
        found: dict[str, str] = {}
        has = {names.get(order["id"], order["id"]): order["open"] for order in truth["orders"]}
        says = {name.lower(): shares for name, shares in (report.open or {}).items()}
        for name in [] if report.open is None else has | says:
            true, said = has.get(name, 0), says.get(name, 0)
            if true != said and name not in self.forgiven:
                found[name] = (
                    f"order {name!r}: the client has {said:,} shares open, and the venue {true or 'none'}"
                )
        words = list(found.values())
        for (part, symbol), (amount, actual) in _holdings(report, truth).items():
            if abs(amount - actual - self._errors.get((part, symbol), 0)) >= _HALF_CENT:
                what, shown = ("position", "{:,}".format) if part == "positions" else ("net cost", _money)
                words.append(
                    f"the client has a {what} of {shown(amount)} in {symbol}, and the venue {shown(actual)}"
                )
        return words, list(found)


def _money(amount: Decimal) -> str:
    return f"{amount:,.4f}".removesuffix("00")


def _holdings(report: Report, truth: Json) -> dict[tuple[str, str], tuple[Decimal, Decimal]]:
    """What it says and what is so, by part and symbol."""
    return {
        (part, symbol): (
            Decimal(said.get(symbol, 0)),
            Decimal(truth["positions"].get(symbol, {}).get(field, 0)),
        )
        for part, said, field in (("positions", report.positions, "shares"), ("cost", report.cost, "cost"))
        if said is not None
        for symbol in dict.fromkeys([*truth["positions"], *said])
    }
