"""What can be saved of a symbol in which our own code has failed.

Its books may be half changed, so they are not walked. Its accounts' open orders say what there is.
"""

from ...engine.model.book import Book, age
from ...engine.model.orders import Order, Piece
from ...engine.model.state import OffBook
from ..venue.day import TradingDay


def open_orders(day: TradingDay) -> dict[str, list[Order]]:
    """Of each such symbol."""
    found: dict[str, list[Order]] = {
        symbol: [] for symbol, engine in day.directory.by_symbol.items() if engine.market.halt.faulted
    }
    for port in day.ports.values() if found else []:
        for order in port.blotter.orders.values():
            if order.open > 0 and order.security.symbol in found:
                found[order.security.symbol].append(order)
    return found


def pieces(orders: list[Order], books: dict[str, Book]) -> dict[str, list[Piece]]:
    """By book, oldest first. What was caught between two books is held off them."""
    names = {side: name for name, book in books.items() for side in (book.bids, book.asks)}
    found: dict[str, list[Piece]] = {}
    for piece in sorted([piece for order in orders for piece in _pieces_of(order)], key=age):
        name = OffBook.HELD.value if piece.level is None else names[piece.level.side]
        found.setdefault(name, []).append(piece)
    return found


def _pieces_of(order: Order) -> list[Piece]:
    own = order.pieces()
    whole = sum(piece.shares for piece in own) == order.open
    return own if whole and all(piece.level for piece in own) else [Piece(order, order.open, order.reference)]
