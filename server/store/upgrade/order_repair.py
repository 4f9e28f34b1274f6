"""Bringing one order back to what its owner was told of it."""

from collections.abc import Container
from dataclasses import replace

from ....engine.model.attributes import Attributes
from ....engine.model.market import Market
from ....engine.model.orders import Order, Piece, Side
from ....engine.model.prices import MARKET
from ....engine.model.reasons import Cancel
from ....engine.reinstatement import LOST, reinstate
from ...ports.base import Port
from ...ports.blotter import blotter_of
from ...ports.fix.port import FixPort
from ...ports.listener import OwnListener
from ...ports.ouch50.port import OuchPort
from .sent_state import SentOrder, Terms, hears_rank


def key_of(port: Port, name: str) -> int:
    """The key of the order with that id, which is then used up, as it was when it was accepted."""
    if not isinstance(port, OuchPort):
        return port.tokens.keys.get(name) or port.tokens.use(name)
    index, _, number = name.rpartition("/")
    channel = int(index or 0)
    port.last_numbers[channel] = max(port.last_numbers[channel], int(number))
    return channel << 32 | int(number)


def rank_told(port: OwnListener, order: Order, told: SentOrder) -> int:
    """0 if it was told only its limit. A reserve does not move with its displayed pieces."""
    rank = told.limit if order.attributes.display_size else told.restated or told.limit
    return rank % MARKET if hears_rank(port, order) else 0


def drop(market: Market, order: Order) -> None:
    """Without a word: its owner has been told that it is finished, or it will be put back."""
    market.reduce(order, order.open)
    del blotter_of(order).orders[order.key]


def restore(market: Market, port: Port, name: str, told: SentOrder, on_feed: Container[Terms] = ()) -> None:
    """An order that is still open must have the size that was told."""
    key, blotter = key_of(port, name), port.blotter
    order = told.order or Order(
        blotter,
        key,
        b"",
        market.security,
        Side(told.side),
        0,
        told.limit,
        Attributes(firm=port.firm, source=port.plain_source()),
    )
    is_open = blotter.orders.get(order.key) is order
    if is_open:
        del blotter.orders[order.key]
    if not isinstance(port, OuchPort):
        order.label = name.encode("latin-1")
    order.key, order.side, order.open = key, Side(told.side), told.open
    order.chain, order.executed, order.value = told.chain, told.executed, told.value
    blotter.keep(order)
    if told.pending_cancel:
        order.ensure_extras().cancel_pending = True
    if told.pending_cancel and isinstance(port, FixPort):
        port.pending[key] = told.pending_cancel
    if told.order is None:  # its request could not be run again, so its terms are not known
        order.piece = Piece(order, order.open, 0)
        market.cancel(order, Cancel.SYSTEM, LOST)
    elif not is_open:
        if order.attributes.iso:  # the short sale price test may have made it IOC
            entered = port.attributes_for(order.attributes.source).time_in_force
            order.attributes = replace(order.attributes, time_in_force=entered)
        rank = rank_told(port, order, told)
        reinstate(
            market, order, rank, is_shown_there=(order.sign, rank or order.limit, order.open) in on_feed
        )
