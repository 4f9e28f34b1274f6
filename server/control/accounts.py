"""An account's orders as the control API shows them: those that are open, and how one stands."""

import heapq

from ...engine.explain import order_status
from ...engine.model.orders import Order, entered
from ...engine.model.prices import dollars
from ..ports.base import Port
from ..ports.order_history import Story
from .positions import Position
from .views import Json, entry_view, price_view, terms_view


def order_view(port: Port, order: Order) -> Json:
    market = port.directory.engine_of(order).market
    kind = order_status.off_book_of(market, order.pieces()[0])
    return {
        "id": port.client_id(order),
        "symbol": order.security.symbol,
        "side": order.side,
        "open": order.open,
        "executed": order.executed,
        "price": price_view(order.limit),
        "where": kind or order_status.BOOK,
        "terms": terms_view(order.attributes),
    }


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
        else {
            symbol: {
                "shares": each.bought - each.sold,
                "bought": each.bought,
                "sold": each.sold,
                "cost": dollars(each.cost),
            }
            for symbol, each in positions.items()
        },
    }


def why_view(port: Port, story: Story, order: Order | None) -> Json:
    """`order` is the latest of the story's chain, if that is open."""
    view: Json = {
        "ids": story.ids,
        "state": "open" if order is not None else "in-flight" if story.is_in_flight else "finished",
        "story": [entry_view(port.protocol, entry) for entry in story.entries],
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
    return {
        "where": place.where,
        "shares": piece.shares,
        "price": price_view(piece.price) if place.where != "unpriced" else None,
        "display_price": price_view(piece.shown_price),
        "orders_ahead": place.orders_ahead,
        "shares_ahead": place.shares_ahead,
    }
