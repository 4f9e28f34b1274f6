"""The price in an order's acknowledgement, which goes out before the order trades or rests."""

from ..model.attributes import TimeInForce
from ..model.events import OrderState
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.prices import beyond
from ..rules import post_only, short_sale
from . import matching, pricing


def acknowledge(order: Order, previous: Order | None, ranked: int, shown: int) -> tuple[int, int]:
    """With the place at which it will rest, or else with its limit. Returns what it was told."""
    attributes = order.attributes
    if attributes.follows_peg() or post_only.never_slides(order) or not pricing.is_valid(ranked):
        ranked, shown = order.limit, 0  # a peg goes on moving up to there (Equity Trader Alert 2023-28)
    order.owner.accepted(
        order, previous, ranked, OrderState.LIVE if shown in (0, ranked) else OrderState.SLID
    )
    return ranked, shown


def after_sweep(market: Market, piece: Piece, price: int) -> tuple[int, int]:
    """Where the rest of an order that is about to take will rest; at its limit if there is no rest."""
    order = piece.order
    attributes = order.attributes
    at_limit = price == order.limit and not (
        attributes.post_only or pricing.locked_away(market, order, price)
    )
    if at_limit or attributes.time_in_force is TimeInForce.IOC:
        return order.limit, 0
    reach = pricing.reach(market, order, price)
    left = matching.left_after(market, piece, reach)
    if left == 0:
        return price if short_sale.is_restricted(order, market) else order.limit, 0
    untaken = [
        each for each in market.side(-order.sign).pieces(price) if beyond(order.sign, each.price, reach)
    ]
    contra = next((each.shown_price for each in untaken if each.shown_price), 0)
    return pricing.placement_behind(
        market, order, price, contra, is_reserve=0 < attributes.display_size < left
    )
