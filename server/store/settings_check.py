"""Whether a venue's settings are those of its stored day."""

from pathlib import Path
from typing import Any, Final

from ...protocol.errors import UserError
from ..config import Config, amend_config
from ..logs import log
from .journal import Journal, binding_settings, symbols_in
from .upgrade.migrations import as_of_today, implied_settings, read_otherwise, settings_of_day

_SHOWN: Final = 10


def fitted(config: Config, journal: Journal, folder: Path) -> Config:
    """The stored day's settings, if `config` is what its venue was started with."""
    head, start = journal.head, journal.start
    stored = as_of_today(head.started_with or head.settings, head.rules)
    given, kept = binding_settings(config), read_otherwise(head, config)
    files = stored.pop("history.files", [])  # their checksums are compared instead
    found = _differences(stored, given, config)
    differences = [words for key, words in found.items() if not key.startswith(kept)]
    if config.day.date not in (None, start.date) and start.number == 1:
        differences.append(f"day.date was {start.date} and is {config.day.date}")
    if bool(files) != bool(config.history.files):
        differences = [f"history.files was {files!r} and is {given['history.files']!r}"]
    if differences:
        raise UserError(
            f"the settings do not fit the day stored in {folder}: {_some(differences)}. "
            "Restore them, or use another --data-dir"
        )
    if found:
        log.warning(
            "the stored day keeps its own settings until a reset", differences=_some([*found.values()])
        )
    settings = settings_of_day(head) if head.started_with or found else implied_settings(head)
    if settings.get("history.files") == files:
        del settings["history.files"]
    return amend_config(config, settings) if settings else config


def _differences(stored: dict[str, Any], given: dict[str, Any], config: Config) -> dict[str, str]:
    """In words, by key."""
    found = {
        key: f"{key} was {value!r} and is {given.get(key, 'missing')!r}"
        for key, value in stored.items()
        if given.get(key) != value
    }
    symbols = symbols_in(stored)
    if not found and symbols != list(config.symbols):
        were, are = ", ".join(symbols[:20]), ", ".join(list(config.symbols)[:20])
        found["symbols."] = f"the symbols were {were} and are {are}"
    new = [name for name in config.accounts if f"accounts.{name}.firm" not in stored]
    return found | {f"accounts.{name}": f"account {name} is new" for name in new}


def _some(differences: list[str]) -> str:
    return "; ".join(differences[:_SHOWN]) + "; and more" * (len(differences) > _SHOWN)
