"""The way of an accepted order: acknowledge, take, then rest or cancel."""

from .attributes import Display, TimeInForce
from .events import Standing
from .market import Market
from .matching import first_match, take
from .orders import Order, Piece
from .reasons import Cancel
from .tasks import Job


def admit(market: Market, order: Order, previous: Order | None) -> None:
    """`previous` is the open order that this one replaces."""
    attributes = order.attributes
    order.reference = market.day.new_reference()
    piece = order.piece = Piece(order, order.open, order.reference)
    ioc = attributes.time_in_force is TimeInForce.IOC
    trades = order.open > 0 and first_match(market, piece, order.limit) is not None
    dead = order.open == 0 or (ioc and not trades)

    vacated: Piece | None = None
    if previous is not None:
        vacated = _withdraw(market, previous, not (trades or dead) and _looks_alike(order, previous))
    if dead:
        why = "nothing to trade with (IOC)" if order.open else "the chain has executed its new quantity"
        order.owner.accepted(order, previous, order.limit, Standing.DEAD)
        order.owner.noted(order, "accepted dead: " + why)
        market.consume(piece, piece.shares)
        return

    order.owner.accepted(order, previous, order.limit, Standing.LIVE)
    if trades:
        take(market, piece, order.limit)
    if order.open and ioc:
        market.cancel(order, order.open, Cancel.IOC, "the rest of an IOC order (Rule 4703(a)(1))")
    elif order.open:
        _post(market, piece, vacated)
        if attributes.time_in_force is TimeInForce.TIMED:
            market.tasks.add(market.day.now + attributes.lifetime_ns, Job.EXPIRE, order)


def _looks_alike(order: Order, previous: Order) -> bool:
    """Whether the feed can tell of the change in one message, which cannot alter attribution."""
    display = order.attributes.display
    return display is not Display.HIDDEN and display is previous.attributes.display


def _withdraw(market: Market, previous: Order, quietly: bool) -> Piece | None:
    """Finish a replaced order. If `quietly`, return the piece that the feed still shows."""
    piece = previous.piece
    assert piece is not None
    if quietly:
        market.consume(piece, piece.shares)
        return piece
    market.reduce(previous, previous.open)
    return None


def _post(market: Market, piece: Piece, vacated: Piece | None) -> None:
    order = piece.order
    piece.price = order.limit
    piece.shown_price = 0 if order.attributes.display is Display.HIDDEN else order.limit
    market.side(order.sign).add(piece)
    if vacated is not None:
        market.feed.replaced(vacated, piece)
    elif piece.shown_price:
        market.feed.added(piece)
