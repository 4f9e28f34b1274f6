"""Logging the generator's accounts in."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ....protocol.protocols import FIX_PROTOCOLS
from .fix_line import FixLine
from .lines import Line, Watcher
from .soup_line import SoupLine


@contextmanager
def logged_in(
    protocol: str, address: tuple[str, int], accounts: list[str], password: str
) -> Iterator[list[Line]]:
    """Raises `SessionError`. On OUCH 5.0 each line has yet to be told its account's next UserRefNum."""
    lines: list[Line] = []
    with ExitStack() as opened:
        for account in accounts:
            line = (
                FixLine(address, account, password)
                if protocol in FIX_PROTOCOLS
                else SoupLine(protocol, address, account, password)
            )
            opened.callback(line.close)
            line.open(Watcher())
            lines.append(line)
        yield lines
