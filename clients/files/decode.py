"""The feed's events in a capture."""

import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from ...protocol import captures, itch
from ...protocol.errors import ProtocolError
from ...server.errors import UserError
from ..feed.book import FeedBook
from ..feed.events import FeedEvent


def events_in(file: Path) -> Iterator[FeedEvent]:
    """Raises `UserError`."""
    book = FeedBook()
    try:
        with file.open("rb") as raw:
            opened = cast("IO[bytes]", gzip.GzipFile(fileobj=raw)) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            for number, message in enumerate(captures.read_messages(opened), start=1):
                yield book.apply(number, itch.decode(message))
    except OSError as error:
        raise UserError(f"{file}: {error.strerror or error}") from None
    except (ProtocolError, EOFError, zlib.error) as error:
        raise UserError(f"{file}: {error}; decode reads ITCH BinaryFILEs and pcaps of MoldUDP64") from None
