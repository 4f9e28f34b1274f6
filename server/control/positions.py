"""An account's positions, read from what it has been sent, so that orders pay nothing for them."""

import asyncio
from collections.abc import Container
from dataclasses import dataclass
from typing import Any, Final

from ...protocol.codes import FIX_PROTOCOLS
from ...protocol.fix import codec, tags
from ...protocol.orders.requests import id_in
from ...protocol.soup.framing import PACKET_HEADER
from ..ports.base import Port
from ..ports.decoding import describe
from ..ports.house import Fill, HousePort

_ACKNOWLEDGEMENTS: Final = ("Accepted", "AcceptedWithCross", "Replaced")


@dataclass
class Position:
    bought: int = 0
    sold: int = 0
    cost: int = 0  # paid, less received


class Ledger:
    """It goes on from where it was last asked, and holds only open orders."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._read = 0  # messages of its stream
        self._positions: dict[str, Position] = {}
        self._open: dict[str, tuple[str, bool, int]] = {}  # by id: its symbol, whether it buys, its shares
        self._broken: frozenset[int] = frozenset()

    async def positions(self, broken: set[int]) -> dict[str, Position]:
        """`broken` is the day's broken trades. Others get a turn after each block of the stream."""
        stream = self._port.stream
        wanted = stream.count
        while self._read < wanted or len(self._broken) != len(broken):
            if len(self._broken) != len(broken):  # fills are not kept, so it starts again without those
                self._read, self._positions, self._open, self._broken = 0, {}, {}, frozenset(broken)
                wanted = stream.count
            for packet in stream.read(self._read + 1):
                self._read += 1
                if self._port.protocol in FIX_PROTOCOLS:
                    self._read_report(packet[PACKET_HEADER:])
                else:
                    self._read_reply(describe(self._port.protocol, packet[PACKET_HEADER:], outbound=True))
            await asyncio.sleep(0)
        return self._positions

    def _read_report(self, message: bytes) -> None:
        if match := self._port.match_of(message):
            fill = codec.parse(message)
            price = codec.decimal(fill, tags.LAST_PX, 4) or 0
            self._add((match, fill[tags.SYMBOL], fill[tags.SIDE] == "1", int(fill[tags.LAST_SHARES]), price))

    def _read_reply(self, reply: dict[str, Any]) -> None:
        kind, name = reply["type"], id_in(reply, "token", "user_ref_num")
        shares = reply.get("shares", reply.get("quantity", reply.get("decrement_shares", 0)))
        symbol, buys, left = self._open.pop(name, ("", False, 0))
        if kind in _ACKNOWLEDGEMENTS:
            self._open.pop(id_in(reply, "previous_token", "orig_user_ref_num"), None)
            symbol, buys = reply.get("symbol") or reply["stock"], reply["side"] == "B"
            left = 0 if reply.get("order_state") == "D" else shares
        elif kind == "Modified":
            buys, left = reply["side"] == "B", shares
        elif kind in ("Executed", "Canceled", "AiqCanceled"):
            left -= shares
        if kind == "Executed":
            self._add((reply["match_number"], symbol, buys, shares, reply["price"]))
        if left > 0:
            self._open[name] = (symbol, buys, left)

    def _add(self, fill: Fill) -> None:
        _count(self._positions, fill, self._broken)


def _count(positions: dict[str, Position], fill: Fill, broken: Container[int]) -> None:
    match, symbol, buys, shares, price = fill
    if match not in broken:
        position = positions.setdefault(symbol, Position())
        position.bought += shares if buys else 0
        position.sold += 0 if buys else shares
        position.cost += shares * price if buys else -shares * price


def house_positions(port: HousePort, broken: set[int]) -> dict[str, Position] | None:
    if not port.has_all_fills:
        return None
    positions: dict[str, Position] = {}
    for fill in port.fills:
        _count(positions, fill[:5], broken)
    return positions
