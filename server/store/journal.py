"""Reading a stored day, which needs no engine."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

from msgspec import Struct

from ..config import Config
from ..config.schema import LISTINGS, SECTIONS, settings_of
from ..errors import UserError
from ..venue.opening import Opening
from .records import Decoder, Reading, Record

# These may differ from one run to the next, since a day's course does not depend on them.
_FREE_SECTIONS: Final = {"network", "ports", "storage"}
_FREE: Final = {"at", "speed", "date", "destinations", "interface", "ttl", "password", "fix_addresses"}
_BINDING_LIMITS: Final = {"open_orders", "message_rate"}


class Head(Struct):
    """A journal's first record."""

    opening: Opening
    speed: float
    settings: dict[str, Any]  # of the day, as `--set` takes them
    started_with: dict[str, Any] | None = None  # of the venue, if a reset changed them


def binding_settings(config: Config) -> dict[str, Any]:
    """No secret is among them."""
    tables: dict[str, Any] = {name: getattr(config, name) for name in SECTIONS if name not in _FREE_SECTIONS}
    for section in LISTINGS:
        tables |= {f"{section}.{name}": entry for name, entry in getattr(config, section).items()}
    return {
        f"{name}.{key}": setting.kind.show(getattr(table, key))
        for name, table in tables.items()
        for key, setting in settings_of(table.__class__).items()
        if key not in _FREE and (name != "limits" or key in _BINDING_LIMITS)
    }


def journals(folder: Path) -> list[Path]:
    """Oldest first."""
    return sorted(folder.glob("[0-9]*.journal"))


class Journal:
    def __init__(self, path: Path) -> None:
        """`path` is a journal, or a data directory for its latest."""
        found = journals(path) if path.is_dir() else [path]
        if not found:
            raise UserError(f"{path} holds no stored day")
        self.reading = Reading(found[-1], "journal")
        self._payloads = self.reading.payloads()
        first = next(self._payloads, None)
        if first is None:
            raise self.reading.damaged("its first record is missing")
        self.head = Decoder[Head](self.reading, Head).decode(first)

    def records(self) -> Iterator[Record]:
        return map(Decoder[Record](self.reading, Record).decode, self._payloads)
