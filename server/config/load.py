"""From a TOML file and KEY=VALUE overrides to a checked `Config`."""

import ipaddress
import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from msgspec import Struct, structs

from ..defaults import DEFAULT_PASSWORD
from ..errors import UserError
from .kinds import NOW
from .schema import LISTINGS, SECTIONS, settings_of
from .settings import MAX_SYMBOLS, Config
from .text import quoted, read_text, suggest


def load_config(
    path: Path | None = None, settings: Mapping[str, object] | Iterable[tuple[str, object]] = ()
) -> Config:
    """The defaults, under the file, under `settings` such as {"day.speed": 0}. Raises `UserError`.

    A file that lists accounts or symbols replaces the default list; `settings` add to the list.
    """
    draft = _Draft()
    if path is not None:
        draft.read(path)
    for key, value in settings.items() if isinstance(settings, Mapping) else settings:
        draft.override(key, value)
    config = draft.finish()
    _check(config)
    return config


def amend_config(config: Config, settings: Mapping[str, object]) -> Config:
    """`config` for another day of a running venue, which keeps its sockets."""
    amendment = Amendment(config)
    for key, value in settings.items():
        amendment.set(key, value)
    return amendment.finish()


class Amendment:
    """As `amend_config`, one setting at a time, at a cost that does not grow with the config."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._draft = _Draft()
        self._draft.adopt(config)

    def set(self, key: str, value: object) -> None:
        self._draft.override(key, value)
        was, now = self._config, self._draft.sections()
        if (now["network"], now["ports"], now["storage"]) != (was.network, was.ports, was.storage):
            raise UserError("network, ports and storage settings cannot change while the venue runs")
        if now["limits"].request_bytes != was.limits.request_bytes:
            raise UserError("limits.request_bytes cannot change while the venue runs")
        if (now["feed"].interface, now["feed"].ttl) != (was.feed.interface, was.feed.ttl):
            raise UserError("feed.interface and feed.ttl cannot change while the venue runs")
        if not set(now["feed"].destinations) <= set(was.feed.destinations):
            raise UserError("feed.destinations cannot grow while the venue runs")

    def accounts(self) -> Collection[str]:
        return self._draft.names("accounts")

    def finish(self) -> Config:
        config = self._draft.finish()
        _check(config)
        return config


class _Table:
    """The values given so far for one section, account or symbol."""

    def __init__(self, struct: type[Struct], name: str) -> None:
        self._struct = struct
        self._name = name
        self._values: dict[str, object] = {}

    def adopt(self, values: Struct) -> None:
        self._values = structs.asdict(values)

    def update(self, values: object, source: str) -> None:
        known = settings_of(self._struct)
        for key, value in _as_table(values, self._name, source).items():
            setting = known.get(key.lower())
            if setting is None:
                raise UserError(
                    f"{source}{self._name}.{key} is not a setting{suggest(key, known)}; "
                    f"allowed: {', '.join(known)}"
                )
            try:
                self._values[key.lower()] = setting.kind.parse(value)
            except ValueError:
                given = "that value" if setting.kind.secret else quoted(value)
                raise UserError(
                    f"{source}{self._name}.{key} cannot be {given}; allowed: {setting.kind.allowed}"
                ) from None

    def finish(self) -> Any:
        return self._struct(**self._values)


class _Draft:
    def __init__(self) -> None:
        self._sections = {name: _Table(struct, name) for name, struct in SECTIONS.items()}
        self._listings: dict[str, dict[str, _Table]] = {section: {} for section in LISTINGS}
        for section, listing in LISTINGS.items():
            for name in listing.defaults:
                self._entry(section, name, "")

    def adopt(self, config: Config) -> None:
        for name, table in self._sections.items():
            table.adopt(getattr(config, name))
        for section, entries in self._listings.items():
            entries.clear()
            for name, values in getattr(config, section).items():
                self._entry(section, name, "").adopt(values)

    def read(self, path: Path) -> None:
        source = f"{path}: "
        try:
            text = read_text(path)
        except ValueError as error:
            raise UserError(f"{source}{error}") from None
        try:
            document = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise UserError(f"{source}cannot be read as TOML: {error}") from None
        except ValueError:
            raise UserError(f"{source}it holds a number of thousands of digits") from None
        for section, values in document.items():
            if section.lower() in LISTINGS:
                self._listings[section.lower()].clear()
            self._update(section, values, source)

    def override(self, key: str, value: object) -> None:
        section, _, rest = key.strip().partition(".")
        name, _, last = rest.rpartition(".")  # a symbol may hold a dot
        if section.lower() in LISTINGS and name:
            self._update(section, {name: {last: value}}, "")
        elif section.lower() in LISTINGS:
            raise UserError(f"{key} is not a setting; write {section}.NAME.KEY")
        else:
            self._update(section, {rest: value}, "")

    def names(self, section: str) -> Collection[str]:
        return self._listings[section]

    def sections(self) -> dict[str, Any]:
        return {name: table.finish() for name, table in self._sections.items()}

    def finish(self) -> Config:
        parts = self.sections()
        for section, entries in self._listings.items():
            if not 1 <= len(entries) <= MAX_SYMBOLS:
                raise UserError(f"{section} has {len(entries)} entries; allowed: 1 to {MAX_SYMBOLS}")
            parts[section] = {name: table.finish() for name, table in entries.items()}
        return Config(**parts)

    def _update(self, given: str, values: object, source: str) -> None:
        section = given.lower()
        if section in SECTIONS:
            self._sections[section].update(values, source)
        elif section in LISTINGS:
            for name, entry in _as_table(values, section, source).items():
                self._entry(section, name, source).update(entry, source)
        else:
            known = [*SECTIONS, *LISTINGS]
            homes = [
                f"{name}.{section}" for name, struct in SECTIONS.items() if section in settings_of(struct)
            ]
            hint = f" (did you mean {homes[0]}?)" if homes else suggest(section, known)
            raise UserError(f"{source}{given} is not a section{hint}; allowed: {', '.join(known)}")

    def _entry(self, section: str, given: str, source: str) -> _Table:
        listing = LISTINGS[section]
        try:
            name = str(listing.name.parse(given))
        except ValueError:
            raise UserError(
                f"{source}{section}.{given} is a bad name; allowed: {listing.name.allowed}"
            ) from None
        entries = self._listings[section]
        if name not in entries:
            entries[name] = _Table(listing.entry, f"{section}.{name}")
            entries[name].update(listing.defaults.get(name, {}), source)
        return entries[name]


def _as_table(values: object, name: str, source: str) -> dict[str, object]:
    if not isinstance(values, dict):
        raise UserError(f"{source}{name} must be a table: write [{name}] and its keys below")
    return values


def _check(config: Config) -> None:
    if config.day.at == NOW and (config.day.speed != 1 or config.day.date is not None):
        raise UserError("--at now follows the real clock, so it takes neither --speed nor --date")
    for key in ("fsync", "keep_days"):
        if getattr(config.storage, key) and not config.storage.data_dir:
            raise UserError(f"storage.{key} needs --data-dir")
    _check_exposure(config)


def _check_exposure(config: Config) -> None:
    network = config.network
    if network.insecure or ipaddress.ip_address(network.host).is_loopback:
        return
    weak = [name for name, account in config.accounts.items() if account.password.lower() == DEFAULT_PASSWORD]
    faults = [f"{', '.join(weak)} still use the default password"] if weak else []
    if not network.token:
        faults.append("the control API has no token (network.token)")
    if faults:
        raise UserError(
            f"will not listen on {network.host}: {' and '.join(faults)}. Fix that, or pass --insecure"
        )
