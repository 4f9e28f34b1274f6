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


def executions(feed: Stream, market: Market) -> Iterator[Print]:
    """Newest first. A cross is one, and the ETC has none."""
    in_etc = set(market.etc.matches)
    for each in prints(feed, market):
        in_cross = isinstance(each, itch.OrderExecutedWithPrice) and each.printable == "N"
        if not (in_cross or each.match_number in in_etc):
            yield each


def is_sale(printed: Print, market: Market) -> bool:
    return printed.shares >= market.security.round_lot or isinstance(printed, itch.CrossTrade)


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
