"""Ports that stay a test's own while nothing listens on them, as between a kill and a restart.

A port that the system picked goes to the next process that asks for one, such as another test's venue.
"""

import itertools
import os
import socket
from contextlib import ExitStack, contextmanager

from afterbell.server.config.settings import Ports

NAMES = Ports.__struct_fields__
BLOCKS = range(20_000, 32_000, len(NAMES) + 1)  # by default the system picks from 32,768 up
_turns = itertools.count(os.getpid())  # a block rests after use, in case a client is still redialling it


@contextmanager
def reserved_ports():
    """Yields a port for each of a venue's names. Whoever holds a block's first port owns the block."""
    for turn in itertools.islice(_turns, len(BLOCKS)):
        first = BLOCKS[turn % len(BLOCKS)]
        ports = dict(zip(NAMES, itertools.count(first + 1)))
        with ExitStack() as held:
            try:
                held.enter_context(_bound(first, socket.SOCK_STREAM))
                for port, kind in itertools.product(ports.values(), (socket.SOCK_STREAM, socket.SOCK_DGRAM)):
                    _bound(port, kind).close()
            except OSError:
                continue
            yield ports
            return
    raise OSError(f"no {BLOCKS.step} ports in a row are free from {BLOCKS.start} to {BLOCKS.stop}")


def _bound(port, kind):
    sock = socket.socket(socket.AF_INET, kind)
    try:
        sock.bind(("127.0.0.1", port))
    except OSError:
        sock.close()
        raise
    return sock
