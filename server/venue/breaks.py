"""Broken trades (Rule 11890). Trades are not kept in memory, so they are found in what was sent."""

from typing import Final

from ...engine.auction import closing
from ...engine.model.market import Market
from ...protocol import itch
from ..errors import ConflictError, NotFoundError
from ..ports.base import Port
from ..streams import PACKET_HEADER, Stream
from .day import TradingDay

_PRINTS: Final = (itch.OrderExecuted, itch.OrderExecutedWithPrice, itch.Trade, itch.CrossTrade)
_PRINT_TYPES: Final = b"".join(kind.TYPE for kind in _PRINTS)


def _printed(feed: Stream, locate: int, earliest: int) -> set[int]:
    """The symbol's match numbers on the feed, from `earliest` on."""
    found: set[int] = set()
    for packet in feed.backward():
        message = itch.decode(packet[PACKET_HEADER:]) if packet[PACKET_HEADER] in _PRINT_TYPES else None
        if isinstance(message, _PRINTS):
            if message.match_number < earliest:
                break
            if message.stock_locate == locate and message.shares:
                found.add(message.match_number)
    return found


def _fills(port: Port, matches: set[int]) -> list[bytes]:
    """Its reports of those trades, oldest first. In a stream, match numbers rise."""
    fills: list[bytes] = []
    earliest = min(matches)
    for packet in port.stream.backward():
        match = port.match_of(packet[PACKET_HEADER:])
        if match in matches:
            fills.append(packet[PACKET_HEADER:])
        elif 0 < match < earliest:
            break
    return fills[::-1]


def break_trade(day: TradingDay, market: Market, match: int, reason: str) -> None:
    crosses = zip(market.crosses.first_matches, market.crosses.bulk_matches, strict=True)
    cross = next((first for first, bulk in crosses if first <= match <= bulk), 0)
    printed = _printed(day.feed.stream, market.security.locate, cross or match)
    if match not in printed and not cross:
        raise NotFoundError(f"{market.security.symbol} has no trade with match number {match} today")
    if match in day.broken:
        raise ConflictError(f"the trade with match number {match} is already broken")
    matches = set(closing.trades_broken_with(market, match)) - day.broken
    day.broken |= matches
    for port in day.ports.values():
        if fills := _fills(port, matches):
            port.report_broken(fills, reason)
    for number in sorted(matches & printed):
        day.feed.send(itch.BrokenTrade(market.security.locate, 0, day.now, number))
