"""The venue's state, as the JSON that the control API returns."""

from ...engine import book
from ...engine.market import Market
from ...engine.orders import Piece
from ...engine.prices import dollars
from ...engine.times import time_of_day
from ..exchange import Exchange
from ..ports.base import Port

Json = dict[str, object]


def is_compiled() -> bool:
    return not (book.__file__ or "").endswith(".py")


def clock_view(exchange: Exchange) -> Json:
    now = exchange.venue.day.now
    return {
        "date": str(exchange.date),
        "time": time_of_day(now),
        "time_ns": now,
        "speed": exchange.clock.speed,
    }


def accounts_view(exchange: Exchange) -> Json:
    return {
        name: {"protocol": port.protocol, "received": port.received, "sent": port.stream.count}
        for name, port in exchange.venue.ports.items()
    }


def book_view(market: Market) -> Json:
    return {
        "symbol": market.security.symbol,
        "bids": [_piece_view(piece) for piece in market.bids.pieces()],
        "asks": [_piece_view(piece) for piece in market.asks.pieces()],
    }


def _piece_view(piece: Piece) -> Json:
    order = piece.order
    port = order.owner
    assert isinstance(port, Port)
    return {
        "price": dollars(piece.price),
        "shares": piece.shares,
        "displayed": piece.shown_price != 0,
        "owner": port.name,
        "order": port.client_id(order),
        "reference": piece.reference,
    }


def log_view(port: Port | None, after: int) -> list[Json]:
    if port is None:
        return []
    return [
        {
            "number": number,
            "time": time_of_day(time_ns),
            "direction": direction,
            "message": port.describe(direction, message) if message else None,
            "reason": reason or None,
        }
        for number, time_ns, direction, message, reason in port.log.after(after)
    ]
