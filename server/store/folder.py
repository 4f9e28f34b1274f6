"""The data directory: its lock, files that appear whole, and the days that it keeps."""

import fcntl
import os
import re
import shutil
import stat
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Final

from ...protocol.errors import UserError
from ..config.settings import Storage
from ..errors import cause_of
from ..logs import log, write_all
from ..venue.day_start import DayStart

_DRAFT: Final = "unfinished-"
_PRIVATE: Final = 0o600  # a journal has every account's orders
_OF_A_DAY: Final = re.compile(r"(\d{6,})-\d{4}-\d\d-\d\d\.(?:journal|snapshot|torn-\d+)")


class Folder:
    def __init__(self, storage: Storage) -> None:
        self.path = Path(storage.data_dir)
        self._fsync = storage.fsync
        self._keep_days = storage.keep_days
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            self._lock = os.open(self.path, os.O_RDONLY)
        except OSError as error:
            raise UserError(
                f"--data-dir {self.path} cannot be used as a directory: {error.strerror}"
            ) from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(self._lock)
            raise UserError(
                f"another afterbell is using {self.path}; stop it, or choose another --data-dir"
            ) from None
        if not os.access(self.path, os.W_OK):
            os.close(self._lock)
            raise UserError(f"--data-dir {self.path} cannot be written")

    def close(self) -> None:
        os.close(self._lock)

    def journal_of(self, start: DayStart) -> Path:
        return self.path / f"{start.number:06d}-{start.date}.journal"

    def create(self, path: Path, data: bytes) -> int:
        """The file appears whole or not at all. Returns a descriptor that appends to it."""
        draft = self.path / f"{_DRAFT}{os.getpid()}"
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND, self._mode())
        try:
            write_all(descriptor, data)
            if self._fsync:
                os.fsync(descriptor)
            draft.replace(path)
        except OSError:
            os.close(descriptor)
            draft.unlink(missing_ok=True)
            raise
        return descriptor

    def sync(self) -> None:
        """Makes the files' names last."""
        if self._fsync:
            os.fsync(self._lock)

    def set_aside(self, journal: Path, offset: int) -> Path:
        """Copies the journal from `offset` on to a new file beside it, which is on disk when this returns."""
        draft = self.path / f"{_DRAFT}{os.getpid()}"
        kept = next(path for n in count(1) if not (path := journal.with_suffix(f".torn-{n}")).exists())
        try:
            draft.touch(self._mode())
            with journal.open("rb") as source, draft.open("wb") as target:
                source.seek(offset)
                shutil.copyfileobj(source, target)
                target.flush()
                os.fsync(target.fileno())
            draft.replace(kept)
        finally:
            draft.unlink(missing_ok=True)
        self.sync()
        return kept

    def remove_drafts(self) -> None:
        """Those of a process that was killed."""
        with suppress(OSError):
            for draft in self.path.glob(f"{_DRAFT}[0-9]*"):
                draft.unlink(missing_ok=True)

    def _mode(self) -> int:
        """Of a new file. A directory that was opened to its group alone is meant to be read by it."""
        readers = self.path.stat().st_mode & (stat.S_IRGRP | stat.S_IROTH)
        return _PRIVATE | (readers if readers == stat.S_IRGRP else 0)

    def make_private(self) -> None:
        """Those of our files that every user can read. One that was opened to a group alone stays so."""
        for path in self.path.iterdir():
            with suppress(OSError):  # it is another user's
                if _OF_A_DAY.fullmatch(path.name) and (mode := path.stat().st_mode) & stat.S_IROTH:
                    path.chmod(mode & _PRIVATE)

    def remove_old_days(self, latest: int) -> None:
        """Only files with the names that we give, so that a copy which a user has renamed stays."""
        if not self._keep_days:
            return
        try:
            named = {path: _OF_A_DAY.fullmatch(path.name) for path in self.path.iterdir()}
            numbers = {path: int(found[1]) for path, found in named.items() if found}
            stored = {number for path, number in numbers.items() if path.suffix == ".journal"}
            oldest = sorted({number for number in stored if number < latest} | {latest})[-self._keep_days :][
                0
            ]
            for path in sorted([path for path, number in numbers.items() if number < oldest], reverse=True):
                path.unlink(missing_ok=True)
        except OSError as error:
            log.warning("old days were not removed (storage.keep_days)", reason=cause_of(error))
