"""What a port keeps, by its stored names. Its orders are with their symbols, its stream in the journal."""

from collections.abc import Iterable, Iterator
from typing import Any

from ...protocol.protocols import PROTOCOLS
from ..ports.base import Port
from ..ports.fix.base import FixSessionPort
from ..ports.fix.entry import EntryPort
from ..ports.flite.port import FlitePort
from ..ports.house import HousePort
from ..ports.in_flight import Request
from ..ports.ouch import AnyOuchPort
from ..ports.ouch50.port import OuchPort
from .state import RequestRow


def weight(port: Port) -> int:
    """About how much a snapshot has to hold for it, in orders."""
    return len(port.blotter.orders) + len(port.in_flight.requests) + len(port.tokens.keys) // 8


def capture(port: Port) -> dict[str, Any]:
    limits = port.limits
    saved: dict[str, Any] = {
        "disabled": sorted(limits.disabled),
        "next_reject": limits.next_reject,
        "rate": [limits.second, limits.this_second],
        "events": port.events_sent,
        "tokens": list(port.tokens.keys),
        "suspended": rows_of(port.suspended.requests.values()),
    }
    if isinstance(port, HousePort):
        saved |= {"last_key": port.last_key, "fills": list(port.fills), "all_fills": port.has_all_fills}
    if isinstance(port, AnyOuchPort):
        saved["told_frozen"] = sorted(port.told_frozen)
    if isinstance(port, OuchPort):
        saved["last_numbers"] = port.last_numbers
    if isinstance(port, FixSessionPort):
        session = port.session
        saved["numbers"] = [port.offset, session.next_in, session.next_out, session.gap_end]
        saved |= {"version": session.version, "logged_on": session.logged_on, "early": session.early}
        saved |= {"asked": [session.asked_for, session.asks, session.resent_to], "skew": port.skew_ms}
    if isinstance(port, FlitePort):
        saved["renamed"] = port.renamed
    if isinstance(port, EntryPort):
        saved |= {"finished": port.finished, "requests": port.pending, "firms": port.firms}
    return saved


def restore(port: Port, saved: dict[str, Any]) -> None:
    limits = port.limits
    limits.disabled, limits.next_reject = set(saved["disabled"]), saved["next_reject"]
    limits.second, limits.this_second = saved["rate"]
    port.events_sent = saved.get("events", "S")
    for token in saved["tokens"]:
        port.tokens.use(token)
    for request in _requests_of(port, [tuple(row) for row in saved.get("suspended", [])]):
        port.suspended.keep(request, PROTOCOLS[port.protocol].reader.request(request.message))
        port.reserve_id(request.new_id)
    if isinstance(port, HousePort):
        port.last_key, fills = saved["last_key"], saved.get("fills")
        rows: list[Any] = [(*fill, 0)[:6] for fill in fills or []]  # before rules 3, without the order's key
        port.fills.extend(rows)
        port.has_all_fills = saved.get("all_fills", fills is not None)
    if isinstance(port, AnyOuchPort):
        port.told_frozen = set(saved["told_frozen"])
    if isinstance(port, OuchPort):
        port.last_numbers = saved["last_numbers"]
    if isinstance(port, FixSessionPort):
        session = port.session
        port.offset, session.next_in, session.next_out, session.gap_end = saved["numbers"]
        session.version, session.logged_on = saved["version"], saved["logged_on"]
        session.early, port.skew_ms = saved["early"], saved.get("skew", 0)
        session.asked_for, session.asks, session.resent_to = saved.get("asked", [0, 0, 0])
    if isinstance(port, FlitePort):
        port.renamed = saved.get("renamed", {})
    if isinstance(port, EntryPort):
        port.finished, port.pending = saved["finished"], saved["requests"]
        port.firms = saved.get("firms", {})


def rows_of(requests: Iterable[Request]) -> list[RequestRow]:
    return [
        (
            each.token,
            each.due,
            each.message,
            each.locate,
            each.new_id,
            each.over_rate,
            each.cancel_on_disconnect,
        )
        for each in requests
    ]


def _requests_of(port: Port, rows: list[RequestRow]) -> Iterator[Request]:
    for turn, due, message, locate, new_id, over_rate, cancel_on_disconnect in rows:
        request = Request(turn, due, port.name, message, locate, new_id)
        request.over_rate, request.cancel_on_disconnect = over_rate, cancel_on_disconnect
        yield request


def restore_in_flight(port: Port, delayed: int, rows: list[RequestRow]) -> None:
    """The caller puts them on their symbols' queues."""
    port.in_flight.delayed = delayed
    for request in _requests_of(port, rows):
        port.in_flight.keep(request)
        port.log_in_flight(request)
