"""Writing a day as it happens, and bringing it back."""

import fcntl
import os
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Final

from ..config import Config, amend_config
from ..errors import UserError
from ..logs import log
from ..streams import Output
from ..venue import commands
from ..venue.day import TradingDay
from . import names
from . import snapshot as snapshots
from .journal import Head, Journal, binding_settings, framed_record, journals, with_later_settings
from .ports import weight
from .recall import Recall
from .reconcile import reconcile
from .records import RULES, RecordReader, framed, header
from .replay import AnsweredOtherwise, replay

_DIFFERENCES_SHOWN: Final = 10
_LARGE: Final = 10_000  # orders, from which a snapshot would hold the market up for too long


class Store:
    def __init__(self, config: Config) -> None:
        self.snapshot_due = config.storage.snapshot_every  # at this input
        self._folder = Path(config.storage.data_dir)
        self._fsync = config.storage.fsync
        self._every = config.storage.snapshot_every
        self._path = self._folder
        self._journal = -1
        self._end = 0
        self._writer = 0  # the process that is writing a snapshot
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._lock = os.open(self._folder, os.O_RDONLY)
        except OSError as error:
            raise UserError(
                f"--data-dir {self._folder} cannot be used as a directory: {error.strerror}"
            ) from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(self._lock)
            raise UserError(
                f"another afterbell is using {self._folder}; stop it, or choose another --data-dir"
            ) from None
        if not os.access(self._folder, os.W_OK):
            os.close(self._lock)
            raise UserError(f"--data-dir {self._folder} cannot be written")

    def close(self) -> None:
        self._close_journal()
        os.close(self._lock)

    def begin(self, day: TradingDay, started_with: Config, speed: float) -> None:
        """A day's journal appears whole, with its opening messages, or not at all."""
        settings, base = binding_settings(day.config), binding_settings(started_with)
        head = Head(
            names.values_of(day.start, names.DAY_START),
            speed,
            settings,
            None if base == settings else base,
            RULES,
        )
        outputs = [
            (stream.name, len(stream.unsent), b"".join(stream.unsent)) for stream in day.outbox.waiting
        ]
        first = framed_record(day.now, day.context.wall_ms, "", [], None, outputs)
        path = self._folder / f"{day.start.number:06d}-{day.start.date}.journal"
        data = header("journal") + framed(head) + first
        self._replace(path, data)
        self._open(path, len(data))
        self.snapshot_due = self._every
        day.outbox.publish(day.outbox.collect())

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
        if self._fsync:
            os.fsync(self._journal)
        self._end += written

    def snapshot(self, day: TradingDay, speed: float, last: bool = False) -> None:
        """The wait until the next grows with the book, so snapshots take a bounded share of the time."""
        size = sum([weight(port) for port in day.ports.values()]) + len(day.directory.engines)
        self.snapshot_due = day.sequencer.inputs + max(self._every, 2 * size)
        if any(engine.market.halt.faulted for engine in day.directory.engines):
            return  # its state is in doubt, so a restart replays the journal from the last snapshot
        if self._writer and os.waitpid(self._writer, 0 if last else os.WNOHANG)[0] == 0:
            return
        self._writer = 0
        if last or size < _LARGE:
            self._write_snapshot(day, speed)
            return
        with suppress(OSError):  # with no memory for a second process, the journal must do
            self._writer = os.fork()
            if self._writer == 0:
                self._write_as_child(day, speed)

    def _write_as_child(self, day: TradingDay, speed: float) -> None:
        """It has the state as of the fork. It must hold no socket and no lock, as it may outlive
        the venue.
        """
        try:
            signal.set_wakeup_fd(-1)
            os.closerange(3, os.sysconf("SC_OPEN_MAX"))
            self._write_snapshot(day, speed)
        finally:
            os._exit(0)

    def _write_snapshot(self, day: TradingDay, speed: float) -> None:
        try:
            state = snapshots.capture(day, self._end, speed)
            self._replace(self._path.with_suffix(".snapshot"), header("snapshot") + framed(state))
        except OSError as error:
            log.warning("no snapshot was taken; the journal still holds the day", reason=error.strerror)

    def resume(self, config: Config) -> tuple[TradingDay, float] | None:
        """The latest stored day and its clock's speed. Nothing is written until all has been read."""
        if not journals(self._folder):
            return None
        try:
            reader, day, speed, recall = self._replay(config, wary=False)
        except AnsweredOtherwise:
            reader, day, speed, recall = self._replay(config, wary=True)
        if reader.torn:
            log.warning(
                "a torn last record was dropped",
                file=str(reader.path),
                offset=reader.end,
                bytes=reader.torn,
            )
        self._open(reader.path, reader.end)
        for draft in self._folder.glob("unfinished-*"):
            draft.unlink(missing_ok=True)
        self.snapshot_due = day.sequencer.inputs + self._every
        if recall is not None:
            self._reconcile(recall, speed)
        log.info("resumed", session=day.session, file=str(reader.path))
        return day, speed

    def _replay(self, config: Config, *, wary: bool) -> tuple[RecordReader, TradingDay, float, Recall | None]:
        journal = Journal(self._folder)
        day = TradingDay(_fitted(config, journal, self._folder), journal.start)
        try:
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
        try:
            self.append(day, "", [], commands.Reconcile(RULES), outputs)
            day.outbox.publish(outputs)
        except OSError as error:
            raise UserError(f"{self._path} cannot be written: {error.strerror}") from None
        self.snapshot(day, speed, last=True)

    def _open(self, path: Path, end: int) -> None:
        self._close_journal()
        self._path, self._end = path, end
        self._journal = os.open(path, os.O_WRONLY | os.O_APPEND)
        os.ftruncate(self._journal, end)

    def _close_journal(self) -> None:
        if self._journal >= 0:
            os.close(self._journal)
        self._journal = -1

    def _replace(self, path: Path, data: bytes) -> None:
        draft = self._folder / f"unfinished-{os.getpid()}"
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                if self._fsync:
                    os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        if self._fsync:
            folder = os.open(self._folder, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def _fitted(config: Config, journal: Journal, folder: Path) -> Config:
    """The stored day's settings, if `config` is what its venue was started with."""
    head, start = journal.head, journal.start
    stored = with_later_settings(head.started_with or head.settings)
    given = binding_settings(config)
    differences = [
        f"{key} was {value!r} and is {given.get(key, 'missing')!r}"
        for key, value in stored.items()
        if given.get(key) != value
    ]
    symbols = [
        key.removeprefix("symbols.").removesuffix(".listing") for key in stored if key.endswith(".listing")
    ]
    if not differences and symbols != list(config.symbols):
        differences.append(
            f"the symbols were {', '.join(symbols[:20])} and are {', '.join(list(config.symbols)[:20])}"
        )
    differences += [
        f"account {name} is new" for name in config.accounts if f"accounts.{name}.firm" not in stored
    ]
    if config.day.date not in (None, start.date) and start.number == 1:
        differences.append(f"day.date was {start.date} and is {config.day.date}")
    if differences:
        shown = "; ".join(differences[:_DIFFERENCES_SHOWN]) + (
            "; and more" if len(differences) > _DIFFERENCES_SHOWN else ""
        )
        raise UserError(
            f"the settings do not fit the day stored in {folder}: {shown}. "
            "Restore them, or use another --data-dir"
        )
    return amend_config(config, head.settings) if head.started_with else config
