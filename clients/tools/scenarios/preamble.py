"""What a script says of its venue and its accounts, as against what it does."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from ....protocol.errors import UserError
from ....server.config import Amendment, Config, load_config


@dataclass
class Preamble:
    config: Config | None  # of the venue that will play it, with its `set` lines; None if that is not known
    settings: dict[str, object] = field(default_factory=dict)
    start: str = ""
    examined: str = ""  # the account of the client under test
    strict: bool = False  # whether a breach of the session's rules fails it, wherever that comes
    protocols: dict[str, str] = field(default_factory=dict)  # of the accounts that name their own
    traders: dict[str, None] = field(default_factory=dict)  # the accounts that enter orders
    _amendment: Amendment | None = None  # the `set` lines that `config` does not have yet
    _misfit: UserError | None = None

    def set(self, key: str, value: str) -> None:
        self._amendment = self._amendment or Amendment(self.config or load_config())
        self._amendment.set(key, value)
        self.settings[key] = value

    def accounts(self) -> Collection[str] | None:
        """None if the venue's are not known."""
        if self.config is None:
            return None
        return self.config.accounts if self._amendment is None else self._amendment.names("accounts")

    def symbols(self) -> Collection[str] | None:
        """With those of its history, so the `set` lines must be over. None if they are not known."""
        with suppress(UserError):  # the reader reports that, once
            self.finish()
        return None if self.config is None or self._misfit else self.config.symbols

    def finish(self) -> None:
        """Once the `set` lines are over. Raises `UserError`."""
        if self._amendment is not None and self._misfit is None:
            try:
                amended, self._amendment = self._amendment.finish(), None
                self.config = amended if self.config else None
            except UserError as misfit:
                self._misfit = misfit
        if self._misfit is not None:
            raise self._misfit

    def protocol_of(self, account: str, chosen: str) -> str:
        """An examiner plays the other side over OUCH 5.0, which can express the most."""
        other_side = self.examined and account != self.examined
        return self.protocols.get(account, "ouch" if other_side else chosen)
