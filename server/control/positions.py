"""An account's positions, read from what it has been sent, so that orders pay nothing for them."""

import asyncio

from ...protocol.orders.positions import Position, Positions
from ...protocol.orders.tracker import OpenOrder, Tracker
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup.framing import PACKET_HEADER
from ..ports.base import Port
from ..ports.house import HousePort


class Ledger:
    """It goes on from where it was last asked."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._start(frozenset())

    def _start(self, broken: frozenset[int]) -> None:
        self._read, self._broken, self._positions = 0, broken, Positions(broken)
        self._tracker = Tracker(PROTOCOLS[self._port.protocol].reader, OpenOrder, self._positions)

    async def positions(self, broken: set[int]) -> dict[str, Position]:
        """`broken` is the day's broken trades. Others get a turn after each block of the stream."""
        stream = self._port.stream
        wanted = stream.count
        while self._read < wanted or len(self._broken) != len(broken):
            if len(self._broken) != len(broken):
                self._start(frozenset(broken))
                wanted = stream.count
            for packet in stream.read(self._read + 1):
                self._read += 1
                self._tracker.read(packet[PACKET_HEADER:])
            await asyncio.sleep(0)
        return self._positions.by_symbol


def house_positions(port: HousePort, broken: set[int]) -> dict[str, Position] | None:
    positions = Positions(broken)
    for fill in port.fills:
        positions.add(*fill[:5])
    return positions.by_symbol if port.has_all_fills else None
