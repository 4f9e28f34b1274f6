"""A stored day, or a part of it, as a scenario file that is known to pass."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import uvloop

from ....engine.model.times import time_of_day
from ....protocol.errors import UserError
from ....protocol.notation import suggest
from ....server.config import load_config
from ....server.config.schema import changed_settings
from ....server.store.journal import Journal, journals
from ...launch import Exchange
from ..scenarios import reader, runner
from ..scenarios.play import Options
from .scenario_draft import Chain, Entry
from .transcript import Transcript


class Part(NamedTuple):
    symbols: list[str]  # none means all
    start: int
    end: int


class Draft(NamedTuple):
    text: str
    remarks: list[str]  # on how it differs from what was asked for


def record(
    path: Path, part: Part, name: str, moved: dict[str, object], *, check: bool
) -> tuple[Draft, list[str]]:
    """The first draft that passes; or else the nearest, and why it fails."""
    drafts = _drafts(path, part, moved)
    first = next(drafts)
    if not check:
        return first, []
    with Exchange() as venue:
        failure = _why_it_fails(first, name, venue)
        for draft in drafts if failure else []:
            if not _why_it_fails(draft, name, venue):
                return draft, []
    return first, failure


def _drafts(path: Path, part: Part, moved: dict[str, object]) -> Iterator[Draft]:
    """From the one that is nearest to what was asked for, to the one that is surest to pass."""
    day = Transcript(Journal(path), part.end, moved)
    if day.loses_books():
        day = Transcript(Journal(path), part.end, moved, with_books=True)
    for symbol in part.symbols:
        if symbol not in day.config.symbols:
            raise UserError(f"{symbol} is not a symbol of that day{suggest(symbol, day.config.symbols)}")
    written: set[str] = set()
    for is_whole in (False, True):
        entries = [each for each in day.entries if each.chain is None or each.chain.is_answered]
        entries = [each for each in entries if _is_wanted_print(each, part)]
        entries = entries if is_whole else _narrowed(day, entries, part)
        if not any(each.text.startswith("expect") and each.time >= part.start for each in entries):
            earlier = journals(path)[-2:-1] if path.is_dir() else []
            hint = "".join(f"; for the day before, pass --data-dir {each}" for each in earlier)
            raise UserError(f"nothing happened in that part of the day, session {day.start.session}{hint}")
        if (text := _text(day, entries, part)) not in written:
            written.add(text)
            remark = "the other symbols and the earlier orders stay in, as the part depends on them"
            yield Draft(text, [remark] if is_whole else [])


def _is_wanted_print(entry: Entry, part: Part) -> bool:
    return entry.stamp is None or (
        entry.stamp >= part.start and entry.symbol in (part.symbols or [entry.symbol])
    )


def _narrowed(day: Transcript, entries: list[Entry], part: Part) -> list[Entry]:
    """Of the time before the part, the orders that lived into it, and those that they had traded with."""
    entries = [each for each in entries if not (part.symbols and each.symbol) or each.symbol in part.symbols]
    chains = {each.chain for each in entries if each.chain is not None}
    kept: set[Chain] = set()
    waiting = [
        chain
        for chain in chains
        # One that met an order of the venue's own stays too, as that order does.
        if chain.is_open
        or chain.last_heard >= part.start
        or any(len(day.lines.parties[each]) == 1 for each in chain.trades)
    ]
    while waiting:
        if (chain := waiting.pop()) not in kept:
            kept.add(chain)
            waiting += [other for match in chain.trades for other in day.lines.parties[match]]
    return [each for each in entries if each.chain is None or each.chain in kept]


def _head(day: Transcript, entries: list[Entry], part: Part) -> list[str]:
    config, words = day.config, {word for each in entries for word in each.text.split()[:2]}
    accounts = [name for name in config.accounts if name in words]
    used = {each.symbol for each in entries} | set(part.symbols)
    # The bots draw among all the symbols, and a history plays them.
    has_all = config.bots.enabled or config.history.files
    symbols = [name for name in config.symbols if has_all or name in used] or [*config.symbols][:1]
    settings = {"day.date": str(day.start.date), "symbols": ",".join(symbols)}
    settings |= changed_settings(config, accounts, symbols)
    settings |= {f"accounts.{name}.firm": config.firm_of(name) for name in accounts}
    settings.pop("limits.message_rate", None)  # it counts real seconds
    return [
        f"# Recorded from session {day.start.session}. It expects what the venue sent then.",
        *[
            f'set {key} "{value}"' if " " in value or value[:1] == "#" else f"set {key} {value}"
            for key, value in settings.items()
        ],
        "mirror off",
        f"at {time_of_day(day.start.at)}",
        *[f"{name} via {day.protocols[name].name}" for name in accounts if name in day.protocols],
    ]


def _text(day: Transcript, entries: list[Entry], part: Part) -> str:
    lines, now = _head(day, entries, part), day.start.at
    for entry in entries:
        if now < part.start <= entry.time:
            lines += ["", f"# The lines above set the scene for {time_of_day(part.start)}."]
        if entry.time > now:
            lines += ["", f"at {time_of_day(entry.time)}"]
        now = max(now, entry.time)
        lines.append(entry.text)
    return "\n".join(lines) + "\n"


def _why_it_fails(draft: Draft, name: str, venue: Exchange) -> list[str]:
    """Empty if it passes."""
    try:
        script = reader.parse(draft.text, name, load_config())
    except UserError as problem:
        return str(problem).split("\n")
    results: list[runner.Result] = []
    uvloop.run(runner.run(script, "ouch", venue, Options(), results.append))
    return results[0].detail[:3]
