"""What a day needs that was stored under earlier rules. Each number is the first that does not."""

import zlib
from typing import Any, Final

from ....engine.model.market import Market
from ....engine.model.schedule import Phase
from ....protocol.notation import LONGEST_DURATION, parse_duration, show_duration
from ...config import Config
from ...config.schema import LISTINGS, SECTIONS, settings_of
from ...venue import commands
from ...venue.day import TradingDay
from ..journal import Head, is_binding, symbols_in

_RETIRED: Final = {"bots.model": 4}  # settings. Today's bots take over from those that it chose
_IMPLIED: Final = {"history.without_orderbook": 3, "history.with_gaps": 3}  # as true, of a history


def as_of_today(stored: dict[str, Any], rules: int) -> dict[str, Any]:
    """A day that was stored before a setting existed ran as its default does."""
    filled = {key: value for key, value in stored.items() if rules >= _RETIRED.get(key, 0)}
    for name in dict.fromkeys(key.rpartition(".")[0] for key in stored):
        listing = LISTINGS.get(name.partition(".")[0])
        table = listing.entry if listing else SECTIONS.get(name)
        for key, setting in settings_of(table).items() if table else []:
            if is_binding(name, key):
                filled.setdefault(f"{name}.{key}", setting.kind.show(setting.default))
    return filled


def implied_settings(head: Head) -> dict[str, Any]:
    return {key: True for key, rules in _IMPLIED.items() if head.history and head.rules < rules}


def settings_of_day(head: Head) -> dict[str, Any]:
    """What makes that day's config of any other."""
    stored = as_of_today(implied_settings(head) | head.settings, head.rules)
    return {"symbols": symbols_in(head.settings), **stored}


def read_otherwise(head: Head, config: Config) -> tuple[str, ...]:
    """The starts of the keys that such a day took otherwise from the same files. It keeps what it took."""
    if head.rules >= 3:
        return ()
    from_history = ("symbols.", "day.early_close", *implied_settings(head)) if head.history else ()
    return (*from_history, *[f"{section}." for section in config.stated.from_lists])


def run_under(day: TradingDay, rules: int) -> None:
    """The inputs that follow first met those rules; 0 is today's. An away quote's size took no draw."""
    day.context.stored_rules = rules

    def checksum(sign: int) -> int:
        return zlib.crc32(b"%d %d %d" % (day.config.day.seed, day.now, sign))

    if day.bots is not None:
        day.bots.stored_draw = checksum if day.context.predates(4) else None


def migrate_resume(command: commands.Resume, rules: int) -> commands.Resume:
    """A display-only period could have any length. No day tells a longer one from the longest."""
    try:
        parse_duration(command.after)
    except ValueError:
        if rules < 3:
            return commands.Resume(command.symbol, show_duration(LONGEST_DURATION))
    return command


def migrate_snapshot(day: TradingDay, rules: int) -> None:
    for engine in day.directory.engines:
        market, data = engine.market, engine.market.data
        if rules < 2 and data.last_sale != data.own_last_sale:  # one elsewhere was kept only as the last sale
            before_close = market.phase is Phase.POST_MARKET and not market.etc.last_sale
            data.away_sales = [
                [day.last_match, day.schedule.close - 1 if before_close else day.now, data.last_sale]
            ]
        if rules < 5:
            _fill_in(market)


def _fill_in(market: Market) -> None:
    """What the clauses of Equity 4 ask for, as nearly as a snapshot without it tells."""
    data = market.data
    data.last_execution, data.last_execution_time = data.own_last_sale, data.own_last_sale_time
    market.halt.since = market.day.now
    market.crosses.has_first_reference = bool(market.crosses.references)
    market.has_midpoint_post_only = any(order.attributes.is_midpoint_post_only() for order in market.orders())
