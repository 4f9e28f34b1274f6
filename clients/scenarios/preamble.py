"""What a script says of its venue and its accounts, as against what it does."""

from dataclasses import dataclass, field

from ...server.config import Config


@dataclass
class Preamble:
    config: Config | None  # of the venue that will play it, with its `set` lines; None if that is not known
    settings: dict[str, object] = field(default_factory=dict)
    start: str = ""
    examined: str = ""  # the account of the client under test
    protocols: dict[str, str] = field(default_factory=dict)  # of the accounts that name their own
    traders: list[str] = field(default_factory=list)  # the accounts that enter orders

    def protocol_of(self, account: str, chosen: str) -> str:
        """An examiner plays the other side over OUCH 5.0, which can express the most."""
        other_side = self.examined and account != self.examined
        return self.protocols.get(account, "ouch" if other_side else chosen)
