"""Writing a day as it happens, and bringing it back."""

import os
import time
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from ...protocol.errors import UserError
from ..config import Config
from ..errors import shortage
from ..forked_work import Forked, failure_of
from ..history.files import checksum
from ..logs import log
from ..streams import Output
from ..venue import commands
from ..venue.day import TradingDay
from . import names
from . import snapshot as snapshots
from .folder import Folder
from .journal import Head, Journal, binding_settings, journals
from .ports import weight
from .records import RULES, RecordReader, framed, framed_record, header
from .replay import AnsweredOtherwise, replay
from .settings_check import fitted
from .upgrade.reconciliation import reconcile
from .upgrade.rerun import Recall

_LARGE: Final = 10_000  # orders, from which a snapshot would hold the market up for too long


class OpenJournal(NamedTuple):
    path: Path
    descriptor: int
    end: int


class Store:
    def __init__(self, config: Config) -> None:
        self.snapshot_due = config.storage.snapshot_every  # at this input
        self._folder = Folder(config.storage)
        self._fsync = config.storage.fsync
        self._every = config.storage.snapshot_every
        self._path = self._folder.path
        self._journal = -1
        self._end = 0
        self._writer: Forked | None = None  # of a snapshot

    def close(self) -> None:
        self._close_journal()
        self._folder.close()

    def create(
        self, day: TradingDay, started_with: Config, speed: float, opening: list[Output]
    ) -> OpenJournal:
        """From here on a restart opens that day. If this raises `OSError`, nothing of it is left."""
        settings, base = binding_settings(day.config), binding_settings(started_with)
        head = Head(
            names.values_of(day.start, names.DAY_START),
            speed,
            settings,
            None if base == settings else base,
            RULES,
            _checksums(day),
        )
        first = framed_record(day.now, day.context.wall_ms, "", [], None, opening)
        path, data = self._folder.journal_of(day.start), header("journal") + framed(head) + first
        path.with_suffix(".snapshot").unlink(missing_ok=True)  # of a day whose journal was removed by hand
        descriptor = self._folder.create(path, data)
        try:
            self._folder.sync()
        except OSError:
            os.close(descriptor)
            path.unlink()
            raise
        return OpenJournal(path, descriptor, len(data))

    def switch_to(self, journal: OpenJournal, day: TradingDay) -> None:
        """The day before it is over."""
        self._close_journal()
        self._path, self._journal, self._end = journal.path, journal.descriptor, journal.end
        self.snapshot_due = day.sequencer.inputs + self._every
        self._folder.remove_old_days(day.start.number)

    def append(
        self,
        day: TradingDay,
        account: str,
        messages: list[bytes],
        command: commands.Input | None,
        outputs: list[Output],
    ) -> None:
        """Raises `OSError`, and leaves at worst a torn record."""
        data = framed_record(day.now, day.context.wall_ms, account, messages, command, outputs)
        written = os.write(self._journal, data)
        while written < len(data):
            written += os.write(self._journal, data[written:])
        if self._fsync and (outputs or command is not None):  # else nobody is told of it yet
            os.fsync(self._journal)
        self._end += written

    def append_if_able(self, day: TradingDay, command: commands.Input | None, outputs: list[Output]) -> None:
        """For the last records of a day that will never be resumed. None follows a torn one."""
        try:
            if self._journal >= 0:
                self.append(day, "", [], command, outputs)
        except OSError as error:
            log.warning("the end of its sessions is not stored", file=str(self._path), reason=error.strerror)
            self._close_journal()

    def room_to_resume(self) -> int:
        """In bytes. A restart copies what was sent out of the journal, to where a client can ask for it."""
        return self._end

    def snapshot(self, day: TradingDay, speed: float, last: bool = False) -> None:
        """The wait until the next grows with the book, so snapshots take a bounded share of the time."""
        size = sum([weight(port) for port in day.ports.values()]) + len(day.directory.engines)
        self.snapshot_due = day.sequencer.inputs + max(self._every, 2 * size)
        if self._writer is not None and not (last or self._writer.has_ended()):
            return
        self._dismiss_writer()
        write = partial(self._write_snapshot, day, speed)
        if last or size < _LARGE:
            _report(failure_of(write))
            return
        try:
            self._writer = Forked(write)
        except OSError as error:
            _report(f"no process could be started for it: {error.strerror}")

    def _write_snapshot(self, day: TradingDay, speed: float) -> None:
        """If a power cut loses its name, the one before it still holds."""
        data = header("snapshot") + framed(snapshots.capture(day, self._end, speed))
        os.close(self._folder.create(self._path.with_suffix(".snapshot"), data))

    def _dismiss_writer(self) -> None:
        writer, self._writer = self._writer, None
        if writer is not None and writer.has_ended():
            _report(writer.wait())
        elif writer is not None:
            writer.cancel()
        if writer is not None:
            self._folder.remove_drafts()

    def resume(self, config: Config) -> tuple[TradingDay, float] | None:
        """The latest stored day and its clock's speed. Nothing is written until all has been read."""
        stored = journals(self._folder.path)
        if not stored:
            return None
        try:
            return self._resume(config)
        except OSError as error:
            why = shortage(error, self._folder.path, stored[-1].stat().st_size)
            raise UserError(f"{stored[-1]} cannot be resumed, and loses nothing: {why}") from None

    def _resume(self, config: Config) -> tuple[TradingDay, float]:
        try:
            reader, day, speed, recall = self._replay(config, wary=False)
        except AnsweredOtherwise:
            reader, day, speed, recall = self._replay(config, wary=True)
        try:
            self._folder.remove_drafts()
            self._folder.make_private()
            if reader.torn:
                self._drop_torn_end(reader)
            descriptor = os.open(reader.path, os.O_WRONLY | os.O_APPEND)
            self.switch_to(OpenJournal(reader.path, descriptor, reader.end), day)
            if recall is not None:
                self._reconcile(recall, speed)
        except OSError:
            day.close()
            raise
        log.info("resumed", session=day.session, file=str(reader.path))
        return day, speed

    def _drop_torn_end(self, reader: RecordReader) -> None:
        kept = self._folder.set_aside(reader.path, reader.end)
        os.truncate(reader.path, reader.end)
        details = {"file": str(reader.path), "offset": reader.end, "bytes": reader.torn, "kept_in": str(kept)}
        log.warning("a torn last record was dropped", **details)

    def _replay(self, config: Config, *, wary: bool) -> tuple[RecordReader, TradingDay, float, Recall | None]:
        journal = Journal(self._folder.path)
        day = TradingDay(fitted(config, journal, self._folder.path), journal.start)
        try:
            _require_same_files(journal, day)
            speed, recall = replay(journal, day, wary=wary)
        except BaseException:
            day.close()
            raise
        return journal.reader, day, speed, recall

    def _reconcile(self, recall: Recall, speed: float) -> None:
        """With a snapshot, so that the next restart starts from here."""
        day = recall.day
        day.context.wall_ms = time.time_ns() // 1_000_000
        recall.end()
        reconcile(recall)
        outputs = day.outbox.collect()
        self.append(day, "", [], commands.Reconcile(RULES), outputs)
        day.outbox.publish(outputs)
        self.snapshot(day, speed, last=True)

    def _close_journal(self) -> None:
        self._dismiss_writer()
        if self._journal >= 0:
            os.close(self._journal)
        self._journal = -1


def _report(failure: str) -> None:
    if failure:
        log.warning("no snapshot was taken; the journal still holds the day", reason=failure)


def _checksums(day: TradingDay) -> dict[str, str]:
    files = [] if day.history is None else day.history.files
    return {str(path): checksum(path) for each, _ in files for path in each.paths()}


def _require_same_files(journal: Journal, day: TradingDay) -> None:
    """They may have moved, but each must be what it was, and in its place in the order."""
    stored, given = journal.head.history, _checksums(day)
    if list(stored.values()) != list(given.values()):
        was, now = [
            ", ".join([f"{path} (SHA-256 {digest[:12]})" for path, digest in files.items()]) or "no file"
            for files in (stored, given)
        ]
        raise UserError(
            f"the day stored in {journal.reader.path.parent} plays {was}, and cannot resume on {now}. "
            "Restore its history, or use another --data-dir"
        )
