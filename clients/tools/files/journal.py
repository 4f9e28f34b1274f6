"""A stored day, for a person to read."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

from ....engine.model.times import time_of_day
from ....protocol.errors import UserError
from ....protocol.protocols import PROTOCOLS
from ....protocol.soup.framing import messages_in
from ....server.store.journal import Journal, journals
from ....server.store.names import stored_command
from ....server.store.replay import read_snapshot
from ....server.streams import FEED
from ....server.venue import commands
from ....server.words.messages import raw_pairs, worded
from ...feed.book import FeedBook
from ...log_lines import ARROWS, raw_lines
from ...terminal import fold, one_line
from ..event_lines import feed_event_line
from ..scenarios.line_writer import command_line

_LONGEST_WRITE: Final = 0.5  # seconds


def verify(path: Path) -> Iterator[str]:
    """Raises `UserError` at the first damage. A venue may be writing the directory meanwhile."""
    stored = journals(path) if path.is_dir() else []
    for each in stored or [path]:
        try:
            yield _verify(each)
        except UserError:
            if not stored or each.exists():  # else `storage.keep_days` has just removed it
                raise


def _verify(path: Path) -> str:
    snapshot = read_snapshot(path)  # first, as the journal is never behind it
    journal = Journal(path)
    count, reader = sum(1 for _ in journal.records()), journal.reader
    if snapshot is not None and snapshot.journal_end > reader.end:
        raise UserError(f"{path} ends at offset {reader.end}, before its snapshot")
    is_torn = reader.torn and not _grows_past(path, reader.end + reader.torn)
    torn = f"; a torn last record of {reader.torn} bytes will be dropped" if is_torn else ""
    return f"{path}: {count:,} records{' and the snapshot' if snapshot else ''} are sound{torn}"


def _grows_past(path: Path, size: int) -> bool:
    """A record that is being written looks torn for a moment."""
    give_up = time.monotonic() + _LONGEST_WRITE
    while path.stat().st_size == size:
        if time.monotonic() > give_up:
            return False
        time.sleep(_LONGEST_WRITE / 100)
    return True


class JournalPrinter:
    def __init__(self, account: str, symbol: str, order: str, width: int, *, raw: bool) -> None:
        self._wanted = (account.upper(), symbol.upper(), order)
        self._width, self._raw = width, raw
        self._protocols: dict[str, str] = {}
        self._symbols: dict[tuple[str, str], str] = {}
        self._book = FeedBook()

    def lines(self, path: Path) -> Iterator[str]:
        for record in Journal(path).records():
            when = f"{time_of_day(record.now):<18}"
            if record.command is not None:
                yield from self._command(when, record.command)
            for message in record.messages:
                yield from self._message(when, record.account, "in", message)
            for name, _, data in record.outputs:
                for message in messages_in(data):
                    yield from self._message(when, name, "out", message)

    def _command(self, when: str, command: commands.Input) -> Iterator[str]:
        if isinstance(command, commands.SessionEvent) and command.event == "connected":
            self._protocols[command.account] = command.detail
        fields = stored_command(command)
        account = fields.get("account", "").upper()
        if self._is_wanted(account, fields.get("symbol", ""), [fields["order"]] if "order" in fields else []):
            yield self._line(when, account, "note", command_line(command))

    def _message(self, when: str, account: str, direction: str, data: bytes) -> Iterator[str]:
        if account == FEED:
            event = self._book.read(0, data)  # each, for the book's sake
            if self._is_wanted(account, event.symbol, []):
                yield self._line(when, account, direction, feed_event_line(event))
                yield from self._raw_lines(event.message.describe(), data)
            return
        protocol = self._protocols.get(account, "fix")  # only a drop copy is written to before it connects
        symbol, ids = "", []
        if any(self._wanted[1:]):
            reader = PROTOCOLS[protocol].reader
            said = reader.reply(data) if direction == "out" else reader.request(data)
            symbol, ids = said.symbol, [*said.ids(), said.label]
        if self._is_wanted(account, symbol, ids):
            line, _, message = worded(protocol, data, outbound=direction == "out")
            yield self._line(when, account, direction, line)
            yield from self._raw_lines(message, data)

    def _raw_lines(self, message: dict[str, Any], data: bytes) -> list[str]:
        return raw_lines(raw_pairs(message), data, width=self._width) if self._raw else []

    def _line(self, when: str, account: str, direction: str, text: str) -> str:
        return fold(one_line(text), f"{when} {account.strip('_'):<6} {ARROWS[direction]} ", self._width)

    def _is_wanted(self, account: str, symbol: str, names: list[str]) -> bool:
        ids = [name for name in names if name]
        symbol = symbol or next(filter(None, (self._symbols.get((account, each)) for each in ids)), "")
        if self._wanted[1] and symbol:
            self._symbols.update({(account, each): symbol for each in ids})
        by_account, by_symbol, by_order = self._wanted
        return by_account in ("", account) and by_symbol in ("", symbol.upper()) and by_order in ("", *ids)
