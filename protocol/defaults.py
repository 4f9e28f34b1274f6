"""Where a venue with no settings is, and how to log in. Apart, so that a command starts without the rest."""

from collections.abc import Collection
from typing import Final

LOOPBACK: Final = "127.0.0.1"
CONTROL_PORT: Final = 15080
DEFAULT_ADDRESS: Final = f"{LOOPBACK}:{CONTROL_PORT}"
DEFAULT_ACCOUNT: Final = "USER1"
DEFAULT_PASSWORD: Final = "secret"


def default_account(traders: Collection[str]) -> str:
    """The one that a tool logs in as when none is named: USER1, or else the first of the firm's own."""
    return DEFAULT_ACCOUNT if DEFAULT_ACCOUNT in traders else next(iter(traders), DEFAULT_ACCOUNT)
