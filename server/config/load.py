"""From a TOML file, lists in CSV and KEY=VALUE overrides to a checked `Config`."""

import ipaddress
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...protocol.defaults import DEFAULT_PASSWORD
from ...protocol.errors import UserError
from ..errors import refuse_all
from .draft import Draft
from .kinds import NOW
from .settings import Config


class ConfigFiles(NamedTuple):
    config: Path | None = None  # TOML
    symbols: Path | None = None  # CSV
    accounts: Path | None = None


def load_config(
    files: ConfigFiles | Path | None = None,
    settings: Mapping[str, object] | Iterable[tuple[str, object]] = (),
    notice: Callable[[str], None] | None = None,
) -> Config:
    """The defaults, under the files, under `settings` such as {"day.speed": 0}.

    Files that list accounts or symbols replace the default list; `settings` add to the list. Raises one
    `UserError` for all the mistakes. `notice` hears of what is odd, but no mistake.
    """
    files = files if isinstance(files, ConfigFiles) else ConfigFiles(files)
    draft = Draft(notice)
    if files.config is not None:
        draft.read(files.config)
    for section, path in (("symbols", files.symbols), ("accounts", files.accounts)):
        if path is not None:
            draft.read_list(section, path)
    for key, value in settings.items() if isinstance(settings, Mapping) else settings:
        draft.override(key, value)
    return _finish(draft)


def amend_config(config: Config, settings: Mapping[str, object]) -> Config:
    """`config` for another day of a running venue, which keeps its sockets."""
    amendment = Amendment(config)
    mistakes: list[str] = []
    for key, value in settings.items():
        try:
            amendment.set(key, value)
        except UserError as mistake:
            mistakes.append(str(mistake))
    refuse_all(list(dict.fromkeys(mistakes)))
    return amendment.finish()


class Amendment:
    """As `amend_config`, one setting at a time, at a cost that does not grow with the config."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._draft = Draft()
        self._draft.adopt(config)

    def set(self, key: str, value: object) -> None:
        self._draft.override(key, value)
        mistakes, self._draft.mistakes = self._draft.mistakes, []
        refuse_all(mistakes)
        if why := _why_fixed(self._config, self._draft.sections()):
            self._draft.adopt_sections(self._config)  # so that later settings are not blamed for it
            raise UserError(why)

    def names(self, section: str) -> Collection[str]:
        return self._draft.names(section)

    def finish(self) -> Config:
        return _finish(self._draft)


def _why_fixed(was: Config, now: dict[str, Any]) -> str:
    if (now["network"], now["ports"], now["storage"]) != (was.network, was.ports, was.storage):
        return "network, ports and storage settings cannot change while the venue runs"
    if now["limits"].request_bytes != was.limits.request_bytes:
        return "limits.request_bytes cannot change while the venue runs"
    if (now["feed"].interface, now["feed"].ttl) != (was.feed.interface, was.feed.ttl):
        return "feed.interface and feed.ttl cannot change while the venue runs"
    is_open = not ipaddress.ip_address(was.network.host).is_loopback
    if is_open and not set(now["history"].files) <= set(was.history.files):
        return "history.files cannot grow on a venue that listens beyond loopback"
    if not set(now["feed"].destinations) <= set(was.feed.destinations):
        return "feed.destinations cannot grow while the venue runs"
    return ""


def _finish(draft: Draft) -> Config:
    config = draft.finish()
    refuse_all([*draft.mistakes, *_conflicts(config), *([] if draft.mistakes else _idle_settings(config))])
    return config


def _idle_settings(config: Config) -> Iterator[str]:
    """Those that would be accepted and do nothing."""
    bots, played = config.bots, set(config.history.symbols)
    if played and not config.history.files:
        yield "history.symbols needs --history"
    own = [each for name, each in config.symbols.items() if name not in played]
    if bots.enabled and all(each.bot_activity == 0 for each in own):
        yield (
            "the bots have no symbol: they leave alone those that a history plays, and those with a "
            "bot_activity of 0. Add one, as in --set symbols.ZVZZT.prior_close=10"
        )


def _conflicts(config: Config) -> Iterator[str]:
    if config.day.at == NOW and (config.day.speed != 1 or config.day.date is not None):
        yield "--at now follows the real clock, so it takes neither --speed nor --date"
    if config.storage.keep_days and not config.storage.data_dir:
        yield "storage.keep_days needs --data-dir"
    network = config.network
    if network.insecure or ipaddress.ip_address(network.host).is_loopback:
        return
    weak = [name for name, account in config.accounts.items() if account.password.lower() == DEFAULT_PASSWORD]
    faults = [f"{', '.join(weak)} still use the default password"] if weak else []
    if not network.token:
        faults.append("the control API has no token (network.token)")
    if faults:
        yield f"will not listen on {network.host}: {' and '.join(faults)}. Fix that, or pass --insecure"
