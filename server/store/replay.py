"""Bringing a day back from its snapshot and its journal."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ...engine.model.schedule import Phase
from ...protocol.errors import ProtocolError, UserError
from ...protocol.notation import LONGEST_DURATION, parse_duration, show_duration
from ..logs import log
from ..streams import Output
from ..venue import commands, inputs
from ..venue.day import TradingDay
from . import snapshot as snapshots
from .journal import Journal, Record
from .records import RULES, RecordReader
from .state import Snapshot, decode_snapshot
from .upgrade.reconciliation import reconcile
from .upgrade.rerun import Recall


class AnsweredOtherwise(Exception):
    """An input was not answered as it first was, though the rules are said to be the same."""


def read_snapshot(journal: Path) -> Snapshot | None:
    reader = RecordReader(journal.parent / f"{journal.stem}.snapshot", "snapshot")
    if not reader.path.exists():
        return None
    payloads = list(reader.payloads())
    if len(payloads) != 1 or reader.torn:
        raise reader.damaged("it is not one whole record")
    return reader.decoded(payloads[0], decode_snapshot)


def replay(journal: Journal, day: TradingDay, *, wary: bool) -> tuple[float, Recall | None]:
    """Streams get what was really sent. Only the inputs after the snapshot are run again.

    Returns the clock's speed and, if the day has yet to be reconciled with what it sent, the means to do so.
    That is so if it was stored under other rules, or if we are `wary`. Else it raises `AnsweredOtherwise`.
    """
    state = read_snapshot(journal.reader.path)
    speed, rules = (journal.head.speed, journal.head.rules) if state is None else (state.speed, state.rules)
    if state is None:
        day.begin()
    else:
        snapshots.restore(day, state)
    day.resumed = day.context.warnings.muted = True
    day.context.stored_rules = rules
    if state is not None and rules == 1:
        _find_away_sales(day)
    recall = Recall(day) if wary or rules != RULES else None
    held, warned = 0 if state is None else state.journal_end, False
    for record in journal.records():
        day.context.began_ms = day.context.began_ms or record.wall_ms
        if journal.reader.start >= held:
            speed = record.command.speed if isinstance(record.command, commands.SetSpeed) else speed
            if recall is None:
                if _rerun(day, record) != record.outputs:
                    raise AnsweredOtherwise
            elif not recall.run(record, partial(_rerun, day, record)) and not warned:
                warned = True
                why = "this release answers otherwise; what was sent stands, and the books are made to agree"
                log.warning(why, file=str(journal.reader.path), offset=journal.reader.start)
        day.outbox.publish(record.outputs)
        if (
            recall is not None
            and isinstance(record.command, commands.Reconcile)
            and journal.reader.start >= held
        ):
            # An earlier restart did so here, and what it sent has just been read.
            reconcile(recall)
            day.outbox.collect()
            day.context.stored_rules = record.command.rules
    if journal.reader.end < held:
        journal.reader.start = journal.reader.end
        raise journal.reader.damaged(
            "it ends before its snapshot; remove the snapshot to resume from what is left"
        )
    for port in day.ports.values():
        port.realign()
    day.context.warnings.muted, day.context.stored_rules = False, 0
    return speed, recall


def _rerun(day: TradingDay, record: Record) -> list[Output]:
    now, day.context.wall_ms, account, messages, command, _ = record
    day.sequencer.advance(now)
    with suppress(ProtocolError, UserError):
        if messages:
            inputs.submit(day, day.ports[account], messages)
        elif command is not None and not isinstance(command, commands.SetSpeed | commands.Reconcile):
            inputs.apply(day, _within_bounds(command) if isinstance(command, commands.Resume) else command)
    return day.outbox.collect()


def _within_bounds(command: commands.Resume) -> commands.Resume:
    """An earlier release took a period of any length. No day tells a longer one from the longest."""
    try:
        parse_duration(command.after)
    except ValueError:
        return commands.Resume(command.symbol, show_duration(LONGEST_DURATION))
    return command


def _find_away_sales(day: TradingDay) -> None:
    """Under rules 1 a sale on another market was kept only as the last sale."""
    for engine in day.directory.engines:
        market, data = engine.market, engine.market.data
        if data.last_sale != data.own_last_sale:
            before_close = market.phase is Phase.POST_MARKET and not market.etc.last_sale
            data.away_sales = [
                [day.last_match, day.schedule.close - 1 if before_close else day.now, data.last_sale]
            ]
