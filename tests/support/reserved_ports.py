"""Ports that stay a test's own while nothing listens on them, as between a kill and a restart.

A port that the system picked goes to the next process that asks for one, such as another test's venue.
"""

import itertools
import os
import socket
from contextlib import contextmanager

from afterbell.server.config.settings import Ports

NAMES = Ports.__struct_fields__
FREE_PORTS = {f"ports.{name}": 0 for name in NAMES}  # the settings for a test that needs no reservation
BLOCKS = range(20_000, 32_000, len(NAMES) + 1)  # by default the system picks from 32,768 up
_turns = itertools.count(os.getpid())  # a block rests after use, in case a client is still redialling it


@contextmanager
def reserved_ports():
    """Yields a port for each of a venue's names. Whoever holds a block's first port owns the block."""
    for turn in itertools.islice(_turns, len(BLOCKS)):
        first = BLOCKS[turn % len(BLOCKS)]
        ports = dict(zip(NAMES, itertools.count(first + 1)))
        with socket.socket() as claim:
            try:
                claim.bind(("127.0.0.1", first))
                for port, kind in itertools.product(ports.values(), (socket.SOCK_STREAM, socket.SOCK_DGRAM)):
                    with socket.socket(type=kind) as probe:
                        probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            yield ports
            return
    raise OSError(f"no {BLOCKS.step} ports in a row are free from {BLOCKS.start} to {BLOCKS.stop}")
