"""Reserve Size (Rule 4703(h), as amended by SR-NASDAQ-2020-090). R1 to R10 are the clauses in our docs."""

from dataclasses import replace
from typing import Final

from ..model.attributes import Display, TimeInForce
from ..model.events import Origin
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.reasons import Cancel, Refusal, Reject
from ..model.tasks import Job
from ..rules.update_limit import allow_update
from . import pricing

_MASK: Final = (1 << 64) - 1


def conform(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    """R2 and R3: settle the display size on entry."""
    attributes = order.attributes
    lot = order.security.round_lot
    size, spread = attributes.display_size // lot * lot, attributes.display_range // lot * lot
    if attributes.display_size == 0:
        return Refusal(Reject.RESERVE, "a random reserve range needs a display size (Rule 4703(h))")
    is_current = market.day.parameters.current_edition
    if attributes.display is Display.HIDDEN:
        if attributes.time_in_force is not TimeInForce.IOC and not is_current:
            return Refusal(Reject.RESERVE, "a non-displayed order cannot have Reserve Size (Rule 4703(h))")
        notes.append("a non-displayed order with Reserve Size is one non-displayed order (Rule 4703(h))")
        size = spread = 0
    elif size == 0 and is_current and not attributes.managed:
        return Refusal(Reject.RESERVE, "on OUCH, a display size cannot be an odd lot (Rule 4703(h))")
    elif size == 0:
        notes.append(
            f"its display size of {attributes.display_size} is an odd lot, so all of it shows (Rule 4703(h))"
        )
        spread = 0
    elif spread >= size:
        return Refusal(
            Reject.RESERVE, "a random reserve range must be less than the display size (Rule 4703(h))"
        )
    elif size != attributes.display_size or spread != attributes.display_range:
        notes.append(f"its display size is {size:,}, as mixed lots round down to round lots (Rule 4703(h))")
    if size != attributes.display_size or spread != attributes.display_range:
        order.attributes = replace(attributes, display_size=size, display_range=spread)
    return None


def needs_reserve(piece: Piece) -> bool:
    """R1: what is left after entry rests as a reserve, unless it all fits on display."""
    order = piece.order
    size = order.attributes.display_size
    return size != 0 and order.piece is piece and (piece.is_reserve or piece.shares > size)


def note_posting(market: Market, piece: Piece, price: int) -> None:
    """For any part of a reserve order that wanted to rest at `price`, and has been given its place."""
    order = piece.order
    order.ensure_extras().has_posted = True
    behind_an_order = piece.shown_price not in (0, price) and not pricing.locked_away(market, order, price)
    if behind_an_order and not piece.pegged and order.piece is not piece:
        market.stop_following(piece)  # R6: it stays there, and the next piece tries the limit again


def after_fill(market: Market, order: Order) -> None:
    """R4: less than a round lot on display calls for a new piece. It is a task of its own, so that
    another order can get in first.
    """
    reserve = order.piece
    if reserve is None or not reserve.is_reserve:
        return
    extras = order.ensure_extras()
    if not extras.piece_pending and sum([piece.shares for piece in extras.shown]) < order.security.round_lot:
        extras.piece_pending = True
        market.tasks.add(market.day.now + market.day.parameters.replenish_delay, Job.REPLENISH, order)


def replenish_due(market: Market) -> None:
    """Between the orders that enter after a cross, as between any two commands."""
    while market.tasks.is_next(Job.REPLENISH):
        order = market.tasks.pop().order
        if order is not None and order.open:
            replenish(market, order)


def replenish(market: Market, order: Order) -> None:
    """R5 to R9: post a piece without letting it take. The reserve keeps its price and its place."""
    extras = order.ensure_extras()
    extras.piece_pending = False
    reserve = order.piece
    price = pricing.working_price(market, order)
    first = extras.pieces_posted == 0
    halted = not (market.is_trading() or (first and extras.in_halt))
    if reserve is None or not reserve.is_reserve:  # it has been routed since
        return
    if price == 0 or halted:  # it is called for again when that ends
        return
    if not first and not allow_update(market, order):
        return
    # A first piece that shows at once, or with nothing in between, has the timestamp of its order.
    day = market.day
    at_once = first and (day.parameters.replenish_delay == 0 or day.last_reference == reserve.reference)
    reference = reserve.reference if at_once else day.new_reference()
    piece = Piece(order, min(reserve.shares, _display_size(market, order)), reference)
    ranked, shown = pricing.placement(market, piece, price)
    if not pricing.is_valid(shown):
        market.cancel(order, Cancel.REGULATORY, "there is no price left at which to show it (Rule 4703(h))")
        return
    extras.pieces_posted += 1
    extras.shown.append(piece)
    market.shrink(reserve, piece.shares)
    pricing.prepare(market, piece, ranked, shown)
    note_posting(market, piece, price)
    repriced = shown != (price if piece.pegged else order.limit)
    why = pricing.explain(market, piece) if repriced else ""
    if first:
        market.post(piece, Origin.ENTERED, by_age=True)
        if shown != order.limit:
            order.owner.repriced(piece, pricing.explain(market, piece))
        elif not at_once:
            order.owner.replenished(piece, "its first piece shows after another order came (Rule 4703(h))")
    else:
        market.post(piece, Origin.REPLENISHED_REPRICED if repriced else Origin.REPLENISHED)
        order.owner.replenished(piece, why or "less than a round lot was left on display (Rule 4703(h))")


def _display_size(market: Market, order: Order) -> int:
    """Random reserve shows whole lots, from size - range up to one lot under size + range."""
    attributes = order.attributes
    if attributes.display_range == 0:
        return attributes.display_size
    lot = order.security.round_lot
    draw = _mix(
        _mix(_mix(market.day.parameters.seed) + order.reference) + order.ensure_extras().pieces_posted
    )
    return (
        attributes.display_size
        - attributes.display_range
        + draw % (2 * attributes.display_range // lot) * lot
    )


def _mix(value: int) -> int:
    """SplitMix64. A hash needs no state, so one order's draws never depend on another's."""
    value = (value + 0x9E3779B97F4A7C15) & _MASK
    value = ((value ^ (value >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
    value = ((value ^ (value >> 27)) * 0x94D049BB133111EB) & _MASK
    return value ^ (value >> 31)
