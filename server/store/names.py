"""The names under which state and commands are stored, each with the attribute that holds it.

A stored name never changes, so a rename in the code changes only the right-hand side here. A field that is
added needs a name here, and a default for the days that were stored without it.
"""

from enum import Enum
from typing import Any, Final

import msgspec

from ..venue import commands
from ..venue.day_start import DayStart

Names = dict[str, str]


def _same(names: str) -> Names:
    return {name: name for name in names.split()}


DAY_START: Final = _same("date number at closes price_tests")
BOTS: Final = _same("next_due prices resting pushed targets")
ATTRIBUTES: Final = _same(
    """display time_in_force lifetime_ns cross imbalance_only post_only iso trade_now retail peg peg_offset
    melo minimum display_size display_range prevention prevention_group repricing live_on_entry
    individual_minimum cancel_post_only reject_late rolls_into_etc firm organization affiliate market_maker
    group source plain recorded route cancels_whole supplemental discretion discretion_peg
    discretion_offset managed"""
) | {"kinship": "prevention_level"}
EXTRAS: Final = _same(
    """pieces_posted has_posted piece_pending updates collar entered_limit expires in_halt cancel_pending rank
    has_routed routed returns_at stay venue owed_cancel owed_why owed_size has_pegged band quote
    change_pending clears_to"""
) | {"asleep": "ineligible"}
MARKET: Final = _same(
    "melo_midpoint review_due has_trade_now has_maker_pegs has_midpoint_post_only bars_stay locked_at"
) | {"quotes_followed": "followed"}
MARKET_PARTS: Final[dict[str, tuple[str, Names]]] = {
    "tape": (
        "data",
        _same(
            """away_bid away_ask away_since opened_bid opened_ask last_sale own_last_sale own_last_sale_time
            away_sales late_value late_shares price_test price_test_due away_bid_size away_ask_size
            away_bid_venue away_ask_venue away_down last_execution last_execution_time
            midpoints midpoint_count"""
        ),
    ),
    "bands": (
        "bands",
        _same(
            """reference lower upper limit_state_since review_due review_planned after_match seconds totals
            counts"""
        ),
    ),
    "halt": (
        "halt",
        _same(
            """trading reason number reopens_at reference lower_collar upper_collar pressure extensions bid
            faulted since reopened_at extended"""
        ),
    ),
    "crosses": (
        "crosses",
        _same(
            """references official_open official_close contingency_at first_matches bulk_matches closing_match
            has_first_reference reference_imbalance ended_halt"""
        ),
    ),
    "etc": ("etc", _same("running suspension why_not shorts_allowed last_sale executed matches")),
}
COMMANDS: Final[dict[str, tuple[type[commands.Input], Names]]] = {
    "Session": (commands.SessionEvent, _same("account event detail ending")),
    "SetSpeed": (commands.SetSpeed, _same("speed")),
    "Reconcile": (commands.Reconcile, _same("rules")),
    "SetAway": (commands.SetAway, _same("symbol bid ask last bid_size ask_size bid_venue ask_venue down")),
    "Halt": (commands.Halt, _same("symbol reason")),
    "Resume": (commands.Resume, _same("symbol after")),
    "Pause": (commands.Pause, _same("symbol band")),
    "Contingency": (commands.Contingency, _same("symbol")),
    "ShortSaleTest": (commands.ShortSaleTest, _same("symbol on")),
    "BreakTrade": (commands.BreakTrade, _same("symbol match reason")),
    "CancelOrder": (commands.CancelOrder, _same("account order size")),
    "CorrectOrder": (commands.CorrectOrder, _same("account order side price size")),
    "RejectNext": (commands.RejectNext, _same("account code")),
    "SkipSequence": (commands.SkipSequence, _same("account count")),
    "SendFix": (commands.SendFix, _same("account message")),
    "SetLatency": (commands.SetLatency, _same("account latency")),
    "Announce": (commands.Announce, _same("message symbol fields")),
    "Ticket": (
        commands.PlaceOrder,
        _same("symbol side quantity price time_in_force hidden reserve minimum trade_now post_only terms"),
    ),
}
_TAGS: Final = {kind: tag for tag, (kind, _) in COMMANDS.items()}


def values_of(state: object, names: Names) -> dict[str, Any]:
    values = {stored: getattr(state, attribute) for stored, attribute in names.items()}
    return {
        stored: value.value if isinstance(value, Enum) else value
        for stored, value in values.items()
        if value is not msgspec.UNSET
    }


def fill(state: object, names: Names, values: dict[str, Any]) -> None:
    """What `values` lacks keeps its default."""
    for stored, attribute in names.items():
        if stored in values:
            default, value = getattr(state, attribute), values[stored]
            setattr(state, attribute, type(default)(value) if isinstance(default, Enum | tuple) else value)


def _renamed(values: dict[str, Any], names: Names) -> dict[str, Any]:
    return {names.get(stored, stored): value for stored, value in values.items()}


def stored_command(command: commands.Input) -> dict[str, Any]:
    tag = _TAGS[type(command)]
    return {"type": tag, **values_of(command, COMMANDS[tag][1])}


def read_command(values: dict[str, Any]) -> commands.Input:
    """Raises `msgspec.ValidationError`."""
    fields = dict(values)
    tag = str(fields.pop("type", ""))
    if tag not in COMMANDS:
        raise msgspec.ValidationError(f"this afterbell has no command {tag[:40]!r}")
    kind, names = COMMANDS[tag]
    return msgspec.convert(_renamed(fields, names), kind)


def read_day_start(values: dict[str, Any]) -> DayStart:
    """Raises `msgspec.ValidationError`."""
    return msgspec.convert(_renamed(values, DAY_START), DayStart)
