"""Bringing a day back from its snapshot and its journal."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ...protocol.errors import ProtocolError, UserError
from ..logs import log
from ..streams import Output
from ..venue import commands, inputs
from ..venue.day import TradingDay
from . import snapshot as snapshots
from .journal import Journal, Record
from .records import RULES, RecordReader
from .state import Snapshot, decode_snapshot
from .upgrade import migrations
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
    migrations.run_under(day, rules)
    if state is None:
        day.begin()
    else:
        snapshots.restore(day, state)
        migrations.migrate_snapshot(day, rules)
    day.resumed = day.context.warnings.muted = True
    recall = Recall(day) if wary or rules != RULES else None
    if recall is not None and state is None:
        recall.feed.forget_orders()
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
            migrations.run_under(day, record.command.rules)
    if journal.reader.end < held:
        journal.reader.start = journal.reader.end
        raise journal.reader.damaged(
            "it ends before its snapshot; remove the snapshot to resume from what is left"
        )
    for port in day.ports.values():
        port.realign()
    day.context.warnings.muted = False
    migrations.run_under(day, 0)
    return speed, recall


def _rerun(day: TradingDay, record: Record) -> list[Output]:
    now, day.context.wall_ms, account, messages, command, _ = record
    day.sequencer.advance(now)
    with suppress(ProtocolError, UserError):
        if messages:
            inputs.submit(day, day.ports[account], messages)
        elif isinstance(command, commands.Resume):
            inputs.apply(day, migrations.migrate_resume(command, day.context.stored_rules))
        elif command is not None and not isinstance(command, commands.SetSpeed | commands.Reconcile):
            inputs.apply(day, command)
    return day.outbox.collect()
