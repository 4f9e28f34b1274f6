"""The feed's events in a capture."""

from collections.abc import Callable, Iterator
from pathlib import Path

from ....protocol import itch
from ....protocol.captures.capture_reader import Reader
from ....protocol.errors import ProtocolError, UserError
from ....server.history.files import File, chunks, files_in
from ...feed.book import FeedBook
from ...feed.events import Message

Warn = Callable[[str], None]


def only_file(path: Path) -> File:
    found = files_in(path)
    if len(found) != 1:
        raise UserError(f"{path} is a zip of {len(found):,} files; unpack the one to decode")
    return found[0]


def require_messages(file: File, reader: Reader) -> None:
    """Once all of it has been read."""
    if not reader.sieve.count:
        raise UserError("; ".join([f"{file} holds no ITCH 5.0 messages", *reader.left_out()]))


def events_in(file: File, symbols: set[str], port: int, marks: bool | None, warn: Warn) -> Iterator[Message]:
    """It may pass over what is not of `symbols`. Our marks are read in our own files, unless `marks` says."""
    reader, book = Reader(chunks(file), port), FeedBook(marks=bool(marks))
    try:
        for batch in reader.batches():
            for remark in batch.remarks:
                warn(remark)
            for number, data in zip(batch.numbers, batch.messages, strict=True):
                message = itch.decode(data)
                if marks is None and itch.is_our_signature(message):
                    book.marks = True
                event = book.apply(number, message)
                if symbols and message.stock_locate and event.symbol and event.symbol not in symbols:
                    reader.sieve.unwanted[message.stock_locate] = True
                yield event
    except ProtocolError as error:
        for line in reader.left_out():
            warn(line)
        hint = "" if reader.sieve.count else "; decode reads ITCH BinaryFILEs, and captures of MoldUDP64"
        raise UserError(f"{file}: {error}{hint}") from None
    require_messages(file, reader)
    for line in reader.left_out():
        warn(line)
