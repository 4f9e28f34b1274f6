"""A stored day, for a person to read."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

from ....engine.model.times import time_of_day
from ....protocol.errors import UserError
from ....protocol.soup.framing import PACKET_HEADER, split_packets
from ....server.ports.decoding import describe
from ....server.store.journal import Journal, journals
from ....server.store.names import stored_command
from ....server.store.replay import read_snapshot
from ....server.streams import FEED
from ....server.venue import commands
from ....server.words.lines import message_line
from ...feed.book import FeedBook
from ...log_lines import ARROWS, raw_lines
from ...terminal import fold, one_line
from ..event_lines import feed_event_line
from ..scenarios.line_writer import command_line

_IDS: Final = (
    "user_ref_num",
    "orig_user_ref_num",
    "token",
    "existing_token",
    "previous_token",
    "cl_ord_id",
    "orig_cl_ord_id",
    "order",
)
_LONGEST_WRITE: Final = 0.5  # seconds
Described = dict[str, Any]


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
        self._protocols = {FEED: "itch"}
        self._symbols: dict[tuple[str, object], str] = {}
        self._book = FeedBook()

    def lines(self, path: Path) -> Iterator[str]:
        for record in Journal(path).records():
            when = f"{time_of_day(record.now):<18}"
            if record.command is not None:
                yield from self._command(when, record.command)
            for message in record.messages:
                yield from self._message(when, record.account, "in", message)
            for name, _, data in record.outputs:
                for packet in split_packets(data):
                    yield from self._message(when, name, "out", packet[PACKET_HEADER:])

    def _command(self, when: str, command: commands.Input) -> Iterator[str]:
        if isinstance(command, commands.SessionEvent) and command.event == "connected":
            self._protocols[command.account] = command.detail
        fields = stored_command(command)
        account = fields.get("account", "").upper()
        if self._is_wanted(account, fields):
            yield self._line(when, account, "note", command_line(command))

    def _message(self, when: str, account: str, direction: str, data: bytes) -> Iterator[str]:
        protocol = self._protocols.get(account, "fix")  # only a drop copy is written to before it connects
        message = describe(protocol, data, outbound=direction == "out")
        event = self._book.read(0, data) if account == FEED else None  # each, for the book's sake
        if self._is_wanted(account, message):
            text = (
                message_line(protocol, message, outbound=direction == "out")
                if event is None
                else feed_event_line(event)
            )
            yield self._line(when, account, direction, text)
            yield from raw_lines(message, data, width=self._width) if self._raw else []

    def _line(self, when: str, account: str, direction: str, text: str) -> str:
        return fold(one_line(text), f"{when} {account.strip('_'):<6} {ARROWS[direction]} ", self._width)

    def _is_wanted(self, account: str, message: Described) -> bool:
        ids = [str(message[name]) for name in (*_IDS, "stock_locate") if message.get(name)]
        known = (self._symbols.get((account, each), "") for each in ids)
        symbol = message.get("symbol") or message.get("stock") or next(filter(None, known), "")
        if self._wanted[1] and symbol:
            self._symbols.update({(account, each): symbol for each in ids})
        by_account, by_symbol, by_order = self._wanted
        return (
            by_account in ("", account)
            and by_symbol in ("", symbol.upper())
            and (not by_order or (by_order in ids and account != FEED))
        )
