"""An account's orders as the control API shows them: those that are open, and how one stands."""

import heapq

from ...engine.explain import order_status
from ...engine.model.orders import Order, entered
from ...engine.model.prices import dollars
from ...protocol.orders.positions import Position
from ..ports.base import Port
from ..ports.order_history import OrderHistory
from ..words import lines
from .views import Json, price_view, terms_view


def order_view(port: Port, order: Order) -> Json:
    market = port.directory.engine_of(order).market
    kind = order_status.off_book_of(market, order.pieces()[0])
    view: Json = {
        "id": port.client_id(order),
        "symbol": order.security.symbol,
        "side": order.side,
        "open": order.open,
        "executed": order.executed,
        "price": price_view(order.limit),
        "where": kind or order_status.BOOK,
        "terms": terms_view(order.attributes),
    }
    return view | {"line": lines.order_line(view)}


def orders_view(port: Port | None, positions: dict[str, Position] | None, limit: int) -> Json:
    """The oldest `limit` of them."""
    orders = {} if port is None else port.blotter.orders
    return {
        "open_orders": len(orders),
        "orders": [
            order_view(port, each) for each in heapq.nsmallest(limit, orders.values(), entered) if port
        ],
        "positions": None
        if positions is None
        else {name: _position_view(name, each) for name, each in positions.items()},
    }


def _position_view(symbol: str, held: Position) -> Json:
    view: Json = {
        "shares": held.bought - held.sold,
        "bought": held.bought,
        "sold": held.sold,
        "cost": dollars(held.cost),
    }
    return view | {"line": lines.position_line(symbol, view)}


def why_view(port: Port, story: OrderHistory, order: Order | None) -> Json:
    """`order` is the latest of the story's chain, if that is open."""
    view: Json = {
        "ids": story.ids,
        "state": "open" if order is not None else "in-flight" if story.is_in_flight else "finished",
        "order": None,
        "places": [],
        "obstacles": [],
    }
    if order is not None:
        market = port.directory.engine_of(order).market
        view["order"] = order_view(port, order)
        view["places"] = [_place_view(place) for place in order_status.places(market, order)]
        view["obstacles"] = [
            {"cause": each.cause, "reason": each.why} for each in order_status.in_the_way(market, order)
        ]
    return view


def _place_view(place: order_status.Place) -> Json:
    piece = place.piece
    view: Json = {
        "where": place.where,
        "shares": piece.shares,
        "price": price_view(piece.price) if place.where != "unpriced" else None,
        "display_price": price_view(piece.shown_price),
        "orders_ahead": place.orders_ahead,
        "shares_ahead": place.shares_ahead,
    }
    return view | {"line": lines.place_line(view)}
