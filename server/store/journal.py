"""Reading a stored day, which needs no engine."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final, NamedTuple

from msgspec import Struct, msgpack

from ...protocol.errors import UserError
from ..config import Config
from ..config.schema import LISTINGS, SECTIONS, settings_of
from ..streams import Output
from ..venue.commands import Input
from ..venue.day_start import DayStart
from . import names
from .records import RecordReader

# These may differ from one run to the next, since a day's course does not depend on them.
_FREE_SECTIONS: Final = {"network", "ports", "storage"}
_FREE: Final = {"at", "speed", "date", "destinations", "interface", "ttl", "password", "fix_addresses"}
_BINDING_LIMITS: Final = {"open_orders", "message_rate"}


class Head(Struct):
    """A journal's first record."""

    opening: dict[str, Any]  # the day's start
    speed: float
    settings: dict[str, Any]  # of the day, as `--set` takes them
    started_with: dict[str, Any] | None = None  # of the venue, if a reset changed them
    rules: int = 1
    history: dict[str, str] = {}  # the SHA-256 of each file that it plays, by path


class Record(NamedTuple):
    """Each later one: an account's messages or a command, and all that was sent as a result."""

    now: int  # market time
    wall_ms: int
    account: str
    messages: list[bytes]
    command: Input | None
    outputs: list[Output]


_decode_record: Final = msgpack.Decoder(
    tuple[int, int, str, list[bytes], dict[str, Any] | None, list[Output]]
).decode


def _read_record(payload: bytes) -> Record:
    now, wall_ms, account, messages, stored, outputs = _decode_record(payload)
    command = None if stored is None else names.read_command(stored)
    return Record(now, wall_ms, account, messages, command, outputs)


def _read_head(payload: bytes) -> tuple[Head, DayStart]:
    head = msgpack.decode(payload, type=Head)
    return head, names.read_day_start(head.opening)


def binding_settings(config: Config) -> dict[str, Any]:
    """No secret is among them."""
    tables: dict[str, Any] = {name: getattr(config, name) for name in SECTIONS if name not in _FREE_SECTIONS}
    for section in LISTINGS:
        tables |= {f"{section}.{name}": entry for name, entry in getattr(config, section).items()}
    return {
        f"{name}.{key}": setting.kind.show(getattr(table, key))
        for name, table in tables.items()
        for key, setting in settings_of(table.__class__).items()
        if is_binding(name, key)
    }


def symbols_in(stored: dict[str, Any]) -> list[str]:
    return [
        key.removeprefix("symbols.").removesuffix(".listing") for key in stored if key.endswith(".listing")
    ]


def is_binding(table: str, key: str) -> bool:
    return key not in _FREE and (table != "limits" or key in _BINDING_LIMITS)


def journals(folder: Path) -> list[Path]:
    """Oldest first. From the millionth day on, the number has more digits."""
    return sorted(folder.glob("[0-9]*.journal"), key=lambda path: (path.name.find("-"), path.name))


class Journal:
    def __init__(self, path: Path) -> None:
        """`path` is a journal, or a data directory for its latest."""
        found = journals(path) if path.is_dir() else [path]
        if not found:
            raise UserError(f"{path} holds no stored day")
        self.reader = RecordReader(found[-1], "journal")
        self._payloads = self.reader.payloads()
        first = next(self._payloads, None)
        if first is None:
            raise self.reader.damaged("its first record is missing")
        self.head, self.start = self.reader.decoded(first, _read_head)

    def records(self) -> Iterator[Record]:
        return (self.reader.decoded(payload, _read_record) for payload in self._payloads)
