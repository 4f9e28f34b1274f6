"""A symbol's trades, read back from the feed. They are not kept in memory."""

from collections.abc import Iterator
from typing import Final

from ...engine.continuous.last_sale import Sale
from ...engine.model.market import Market
from ...protocol import itch
from ...protocol.soup.framing import PACKET_HEADER
from ..streams import Stream

Print = itch.OrderExecuted | itch.OrderExecutedWithPrice | itch.Trade | itch.CrossTrade
_PRINTS: Final = (itch.OrderExecuted, itch.OrderExecutedWithPrice, itch.Trade, itch.CrossTrade)
_PRICED: Final = (itch.AddOrder, itch.AddOrderWithMpid, itch.OrderReplace)


def _backward(feed: Stream, locate: int, types: bytes) -> Iterator[itch.ItchMessage]:
    stock = locate.to_bytes(2)
    for packet in feed.backward():
        if packet[PACKET_HEADER] in types and packet.startswith(stock, PACKET_HEADER + 1):
            yield itch.decode(packet[PACKET_HEADER:])


def prints(feed: Stream, market: Market) -> Iterator[Print]:
    """Newest first."""
    for message in _backward(feed, market.security.locate, b"".join(kind.TYPE for kind in _PRINTS)):
        if isinstance(message, _PRINTS) and message.shares:
            yield message


def sales(feed: Stream, market: Market) -> Iterator[Print]:
    """Those that set the last sale when they were made, newest first."""
    in_etc = set(market.etc.matches)
    for each in prints(feed, market):
        in_cross = isinstance(each, itch.OrderExecutedWithPrice) and each.printable == "N"
        odd_lot = each.shares < market.security.round_lot and not isinstance(each, itch.CrossTrade)
        if not (in_cross or odd_lot or each.match_number in in_etc):
            yield each


def as_sale(feed: Stream, printed: Print) -> Sale:
    """An Order Executed message leaves its price to be found in the order's add."""
    if isinstance(printed, itch.OrderExecuted):
        adds = _backward(feed, printed.stock_locate, b"".join(kind.TYPE for kind in _PRICED))
        price = next(
            add.price for add in adds if isinstance(add, _PRICED) and add.reference == printed.reference
        )
    else:
        price = printed.price
    return Sale(printed.match_number, printed.timestamp, price, printed.shares)
