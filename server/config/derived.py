"""Settings that follow from a recorded day or from the bots' stress, where the user has not stated them."""

import datetime
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from ...engine.model.times import MINUTE, time_of_day
from ...protocol import itch
from ...protocol.errors import UserError
from ...protocol.notation import quoted, suggest
from ..history import catalog, closing_time
from ..history.catalog import Recording
from .entries import Symbol
from .kinds import NOW, SYMBOL_NAME
from .schema import settings_of
from .settings import BOTS_PRICE, DaySettings, Stated, Values

_LISTINGS: Final = {code: listing for listing, code in itch.MARKET_CATEGORIES.items()}
_LATE: Final = MINUTE  # after the start, for the first order
_UNDER_STRESS: Final[Values] = {"luld_tier": 1, "prior_close": BOTS_PRICE}


def with_history(
    stated: Stated, at: int, notice: Callable[[str], None]
) -> tuple[datetime.date | None, bool, tuple[str, ...], dict[str, Values]]:
    """The date, whether it closes early, the symbols that are played, and all symbols. Raises `UserError`."""
    found = catalog.recordings(stated.files, search=not stated.played)
    played = stated.played or _chosen(found, stated)
    symbols = {
        name: values for name, values in stated.symbols.items() if stated.is_listed or name in stated.named
    }
    for symbol in played:
        if not any(each.holds(symbol) for each in found):
            known = [name for each in found for name in each.symbols]
            raise UserError(f"history.symbols: {symbol} is in none of the files{suggest(symbol, known)}")
    shares = catalog.played(found, played)
    for each, names in shares:
        for name in names:
            symbols[name] = _described(each.symbols.get(name)) | symbols.get(name, {})
    if not played:
        raise UserError(f"{found[0].file} names no symbol")
    _remark_on([each for each, _ in shares], at, notice)
    date = stated.date or next((each.date for each, _ in shares if each.date), None)
    early = _closes_early([each for each, _ in shares]) if stated.early_close is None else stated.early_close
    return date, early, played, symbols


def _closes_early(found: list[Recording]) -> bool:
    files = {closing_time.is_early(each): each.file for each in found}
    if True in files and False in files:
        raise UserError(
            f"{files[True]} closes at 13:00 and {files[False]} does not; play them apart, or set "
            "day.early_close"
        )
    return True in files


def _chosen(found: list[Recording], stated: Stated) -> tuple[str, ...]:
    """Of each file, those that the user lists; or all, if none of them is listed."""
    chosen: list[str] = []
    for each in found:
        names = [name for name in each.symbols if _is_symbol(name)]
        chosen += [name for name in names if stated.is_listed and name in stated.symbols] or names
    return tuple(dict.fromkeys(chosen))


def _is_symbol(name: str) -> bool:
    with suppress(ValueError):
        return SYMBOL_NAME.parse(name) == name
    return False


def _described(entry: itch.StockDirectory | None) -> Values:
    """Not its LULD tier: the file has the pauses, and our bands would not be that day's."""
    if entry is None:
        return {}
    values: Values = {"listing": _LISTINGS.get(entry.market_category, "nasdaq"), "etp": entry.etp_flag == "Y"}
    given = {
        "round_lot": entry.round_lot_size,
        "test_issue": entry.authenticity == "T",
        "market_category": entry.market_category,
        "financial_status": entry.financial_status,
    }
    for key, value in given.items():
        with suppress(ValueError):
            values[key] = settings_of(Symbol)[key].kind.parse(value)
    return values


def _remark_on(found: list[Recording], at: int, notice: Callable[[str], None]) -> None:
    first = min(each.first_order for each in found)
    if at != NOW and first > max(at, DaySettings().at) + _LATE:
        notice(f"the history's first order is at {time_of_day(first)}; move the clock there, or pass --at")
    if len(dates := sorted({str(each.date) for each in found if each.date})) > 1:
        notice(f"the history's files are of different days ({', '.join(dates)}), and play as one")
    for each in found:
        if odd := [name for name in each.symbols if name and not _is_symbol(name)]:
            notice(
                f"{each.file}: {len(odd):,} names such as {quoted(odd[0])} are no symbols, and are not played"
            )


def under_stress(symbols: dict[str, Values], played: tuple[str, ...]) -> dict[str, Values]:
    """A pause needs price bands, and the price test a prior close."""
    return {name: values if name in played else _UNDER_STRESS | values for name, values in symbols.items()}
