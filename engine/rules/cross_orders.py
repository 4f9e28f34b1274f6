"""When orders for a cross may be entered and changed (Rule 4702(b)(8) to (13)). L1 to L6 are in our docs."""

from dataclasses import replace

from ..model.attributes import Cross, Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order
from ..model.prices import MARKET, any_price, beyond, dollars, nearest_tick, passive_tick
from ..model.reasons import Cancel, Refusal, Reject
from ..model.schedule import Phase
from ..model.state import OffBook, Trading
from ..model.times import time_of_day


def outlives_close(order: Order) -> bool:
    """L5: a Closing Cross/Extended Hours order, if it is flagged for the close."""
    time_in_force = order.attributes.time_in_force
    return order.limit != MARKET and (
        time_in_force is TimeInForce.EXTENDED or time_in_force is TimeInForce.TIMED
    )


def is_for_cross_alone(order: Order) -> bool:
    """Whether all that its cross leaves of it is cancelled, or rolls into the ETC."""
    attributes = order.attributes
    if attributes.time_in_force is TimeInForce.IOC or attributes.imbalance_only:
        return True
    return attributes.cross is Cross.CLOSING and not outlives_close(order)


def conform(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    """Drop a flag for a cross that is past, and refuse what no cross takes (L4 to L6)."""
    attributes = order.attributes
    cross = attributes.cross
    lasting = attributes.time_in_force is not TimeInForce.IOC and not attributes.imbalance_only
    if cross is Cross.MARKET_HOURS and market.phase is Phase.PRE_MARKET:
        attributes = order.attributes = replace(attributes, cross=Cross.OPENING)
    elif cross is Cross.MARKET_HOURS:
        order.attributes = replace(
            attributes, cross=Cross.OPENING if attributes.imbalance_only else Cross.NONE
        )
        return None
    elif lasting and order.limit != MARKET and is_past(market, cross):
        why = "the symbol is not halted" if cross is Cross.HALT else f"the {cross} cross is past"
        notes.append(f"its flag is ignored, as {why} (Rule {rule_for(order)})")
        order.attributes = replace(attributes, cross=Cross.NONE)
        return None
    for_open = attributes.cross is Cross.OPENING
    rule = rule_for(order) if for_open else "4702(b)(12)"
    is_moo = for_open and attributes.peg is Peg.MARKET and attributes.peg_offset == 0  # 4702(b)(8)(B)
    if attributes.discretion_peg is not Peg.NONE or (attributes.has_pegging() and not is_moo):
        return Refusal(Reject.CROSS, f"a pegged order cannot be flagged for a cross or the ETC (Rule {rule})")
    if attributes.post_only and cross is Cross.ETC:
        return Refusal(Reject.CROSS, f"an ETC order cannot be Post-Only (Rule {rule})")
    if attributes.minimum and cross is not Cross.ETC and cross is not Cross.MARKET_HOURS:
        return Refusal(Reject.MINIMUM, "a Minimum Quantity order takes no part in a cross (Rule 4703(e))")
    if attributes.display_size and cross is Cross.ETC:
        return Refusal(Reject.RESERVE, "an ETC order cannot have Reserve Size (Rule 4755)")
    if attributes.imbalance_only and order.limit == MARKET:
        return Refusal(Reject.PRICE, f"an imbalance-only order needs a limit price (Rule {rule_for(order)})")
    is_market_hours_order = cross is Cross.MARKET_HOURS and attributes.time_in_force is TimeInForce.DAY
    lives_on = cross is not Cross.HALT and not is_for_cross_alone(order) and not is_market_hours_order
    if attributes.post_only and lives_on:
        return Refusal(
            Reject.CROSS, f"an order that is flagged for a cross cannot go on as Post-Only (Rule {rule})"
        )
    return None


def drop_spent_flag(market: Market, order: Order) -> None:
    """A replacement has the flag of its original, which has been through the Opening Cross."""
    if (
        order.attributes.cross is Cross.OPENING
        and is_past(market, Cross.OPENING)
        and not is_for_cross_alone(order)
    ):
        order.attributes = replace(order.attributes, cross=Cross.NONE)


def is_past(market: Market, cross: Cross) -> bool:
    if cross is Cross.OPENING:
        return market.phase is not Phase.PRE_MARKET
    if cross is Cross.HALT:
        return market.is_trading()
    return cross is Cross.CLOSING and market.phase is Phase.POST_MARKET


def check_on_close(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    """L2 and L3."""
    schedule = market.day.schedule
    now = market.day.now
    if market.crosses.contingency_at:
        return Refusal(
            Reject.CROSS, "there is no Closing Cross: contingency procedures are in force (Rule 4754(b))"
        )
    rule = rule_for(order)
    if order.attributes.imbalance_only:
        return _too_late(market, "an imbalance-only order", schedule.close, rule)
    if order.limit == MARKET:
        return _too_late(market, "a MOC", schedule.close_late, rule)
    if now < schedule.close_late:
        return None
    late = _too_late(market, "a LOC", schedule.close_last_entry, rule)
    return late or _check_late_in_halt(market) or _hold_to(market.crosses.references, order, notes, rule)


def _check_late_in_halt(market: Market) -> Refusal | None:
    """Rule 4754(b)(6)(F)(ii) and (7)(F)(ii)."""
    halt, schedule = market.halt, market.day.schedule
    if market.is_trading():
        return None
    rule = "4754(b)(6)" if halt.trading is Trading.PAUSED else "4754(b)(7)"
    if halt.since <= schedule.close_freeze:
        why = f"a late LOC is not taken, as trading stopped by {time_of_day(schedule.close_freeze)}"
    elif (
        halt.trading is Trading.PAUSED
        and halt.since <= schedule.close_late
        and not market.crosses.has_first_reference
    ):
        why = "a late LOC in this pause needs a First Reference Price, and there is none"
    else:
        return None
    return Refusal(Reject.NO_REFERENCE, f"{why} (Rule {rule})")


def check_on_open(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    schedule, attributes, now = market.day.schedule, order.attributes, market.day.now
    rule = rule_for(order)
    lasting = attributes.time_in_force is not TimeInForce.IOC
    is_late = now >= schedule.open_last_entry and order.limit != MARKET
    if attributes.imbalance_only or (lasting and (is_late or _is_held_for_routing(market, order))):
        if is_late and not (attributes.managed or attributes.imbalance_only):
            order.attributes = replace(attributes, imbalance_only=True)
            notes.append(f"it is late, so it is imbalance-only, and for the cross alone (Rule {rule})")
        return _too_late(market, "an order for the open", schedule.open, rule)
    if order.limit == MARKET:
        return _too_late(market, "a MOO", schedule.open_late, rule)
    if now < schedule.open_late:
        return None
    first = toward_imbalance(market.security.prior_close, market.crosses.reference_imbalance)
    references = [price for price in [first, *market.crosses.references] if price]
    late = _too_late(market, "a LOO", schedule.open_last_entry, rule)
    return late or _hold_to(references, order, notes, rule)


def _is_held_for_routing(market: Market, order: Order) -> bool:
    """Rule 4702(b)(8)(B), (9)(B): a late routable order with the flag enters after the cross."""
    schedule, attributes = market.day.schedule, order.attributes
    is_late = market.day.now >= (schedule.open_late if order.limit == MARKET else schedule.open_last_entry)
    return (
        is_late
        and attributes.route != ""
        and attributes.cross is Cross.OPENING
        and not attributes.imbalance_only
    )


def toward_imbalance(reference: int, imbalance: int) -> int:
    """L3: how a reference price that is between ticks is rounded."""
    return passive_tick(-1 if imbalance > 0 else 1, reference) if imbalance else nearest_tick(reference)


def _too_late(market: Market, what: str, cutoff: int, rule: str) -> Refusal | None:
    if market.day.now < cutoff:
        return None
    start = time_of_day(market.day.schedule.start)
    return Refusal(
        Reject.CROSS, f"{what} is taken from {start} to before {time_of_day(cutoff)} (Rule {rule})"
    )


def _hold_to(references: list[int], order: Order, notes: list[str], rule: str) -> Refusal | None:
    if not references:
        return Refusal(
            Reject.NO_REFERENCE, f"a late order needs a reference price, and there is none (Rule {rule})"
        )
    furthest = max(references) if order.sign > 0 else min(references)
    if not beyond(order.sign, order.limit, furthest):
        return None
    why = f"it is late, and priced beyond the reference price of {dollars(furthest)} (Rule {rule})"
    if order.attributes.reject_late:
        return Refusal(Reject.LATE_PRICE, why)
    order.reprice(furthest)
    notes.append("repriced: " + why)
    return None


def closing_book(order: Order) -> OffBook:
    return OffBook.CLOSE_IMBALANCE if order.attributes.imbalance_only else OffBook.ON_CLOSE


def opening_book(market: Market, order: Order) -> OffBook:
    """Rule 4752(a)(10): Market Hours orders count as on-open orders, and as imbalance-only if late."""
    if order.attributes.minimum or _is_held_for_routing(market, order):
        return OffBook.HELD
    is_late = market.day.now >= market.day.schedule.open_last_entry
    return OffBook.OPEN_IMBALANCE if order.attributes.imbalance_only or is_late else OffBook.ON_OPEN


def _waits_for_open(market: Market, order: Order) -> bool:
    if market.is_in(order, OffBook.HELD):
        return is_for_open(market, order)
    return market.is_in(order, OffBook.ON_OPEN) or market.is_in(order, OffBook.OPEN_IMBALANCE)


def suspends_changes(market: Market, order: Order) -> bool:
    """Rule 4752(a)(10): whether a request to change it waits until after the Opening Cross."""
    attributes = order.attributes
    is_market_hours_order = attributes.time_in_force is TimeInForce.DAY and not attributes.imbalance_only
    is_late = market.day.now >= market.day.schedule.open_freeze
    return is_late and is_market_hours_order and _waits_for_open(market, order)


def is_for_open(market: Market, order: Order) -> bool:
    """Whether it sits out all that happens before the open, a Halt Cross too."""
    attributes = order.attributes
    market_hours = attributes.cross is Cross.NONE and attributes.waits_for_open()
    return market.phase is Phase.PRE_MARKET and (market_hours or attributes.cross is Cross.OPENING)


def rule_for(order: Order) -> str:
    """The rule that defines an order for a cross. One with no flag is a Market Hours order, for the open."""
    attributes = order.attributes
    if attributes.cross is Cross.HALT:
        return "4753"
    on_market, on_limit, imbalance_only = (11, 12, 13) if attributes.cross is Cross.CLOSING else (8, 9, 10)
    if attributes.imbalance_only:
        return f"4702(b)({imbalance_only})"
    return f"4702(b)({on_market if order.limit == MARKET else on_limit})"


def why_frozen(market: Market, order: Order, *, correction: bool = False) -> str:
    """Why the order cannot be cancelled or changed until its cross; empty if it can (L2)."""
    if not market.off_books:
        return ""
    schedule = market.day.schedule
    if market.is_in(order, closing_book(order)):
        freeze = schedule.close_last_entry if correction else schedule.close_freeze
    elif _waits_for_open(market, order):
        freeze = schedule.open if correction else schedule.open_freeze
    else:
        return ""
    if market.day.now < freeze:
        return ""
    rule = "4752(a)(10)" if order.attributes.cross is Cross.NONE else rule_for(order)
    return f"an order for the cross cannot be cancelled or changed from {time_of_day(freeze)} (Rule {rule})"


def check_correction(market: Market, order: Order, limit: int) -> Refusal | None:
    if not market.is_in(order, closing_book(order)):
        return Refusal(
            Reject.CROSS, "only an order that waits for the Closing Cross can be corrected (Rule 4702(b))"
        )
    if order.attributes.discretion:
        return Refusal(
            Reject.DISCRETION, "a correction has no word for a range; cancel the order (Rule 4703(g))"
        )
    if order.limit == MARKET and limit != MARKET:
        return Refusal(Reject.PRICE, "a MOC has no price to correct (Rule 4702(b)(11))")
    frozen = why_frozen(market, order, correction=True)
    return Refusal(Reject.FROZEN, frozen) if frozen else None


def correct(market: Market, order: Order, wanted: Order) -> None:
    """In place, so that it keeps its id, its expiry and any cancel that is pending."""
    piece, before = order.piece, order.open
    assert piece is not None
    market.lift(piece)
    if order.extras is not None and wanted.limit != order.limit:
        order.extras.entered_limit = 0
    order.side, order.sign, order.limit = wanted.side, wanted.sign, wanted.limit
    order.open = piece.shares = wanted.open
    order.reference = piece.reference = market.day.new_reference()
    market.park(piece, closing_book(order), any_price(order.sign) if order.limit == MARKET else order.limit)
    order.owner.corrected(order, before)


def expire(market: Market, order: Order) -> None:
    """A frozen order stays for its cross."""
    frozen = why_frozen(market, order)
    if frozen:
        order.owner.noted(order, f"its time in force has run out, but {frozen}")
    else:
        market.cancel(order, Cancel.TIMEOUT, "its time in force ran out (Rule 4703(a))")


def cancel_if_due(market: Market, order: Order) -> bool:
    """After a cross: carry out a cancel or an expiry that had to wait for it."""
    extras = order.extras
    if extras is not None and extras.cancel_pending:
        market.cancel(order, Cancel.USER, "as requested before the cross")
    elif extras is not None and 0 < extras.expires <= market.day.now:
        market.cancel(order, Cancel.TIMEOUT, "its time in force ran out before the cross (Rule 4703(a))")
    return order.open == 0
