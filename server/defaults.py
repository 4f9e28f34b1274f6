"""Where a venue with no settings is, and how to log in. Apart, so that a command starts without the rest."""

from typing import Final

LOOPBACK: Final = "127.0.0.1"
CONTROL_PORT: Final = 15080
DEFAULT_ADDRESS: Final = f"{LOOPBACK}:{CONTROL_PORT}"
DEFAULT_ACCOUNT: Final = "USER1"
DEFAULT_PASSWORD: Final = "secret"
