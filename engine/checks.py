"""What an order must satisfy to be accepted, and the changes that the rules make to it on entry."""

from dataclasses import replace

from .continuous import reserve, routing, supplemental
from .model.attributes import Cross, Display, Melo, Peg, TimeInForce
from .model.market import Market
from .model.orders import MAX_QUANTITY, Order, Stay
from .model.prices import MARKET, MAX_PRICE, dollars, on_tick
from .model.reasons import Refusal, Reject
from .model.schedule import Phase
from .model.times import time_of_day
from .reactions import discretion, melo, trade_now
from .rules import (
    cross_orders,
    extended_trading_close,
    limit_order_protection,
    market_maker_peg,
    pegging,
    post_only,
)


def check(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    """May change the order's attributes or limit, and then adds the reason to `notes`."""
    if market.phase is Phase.CLOSED:
        schedule = market.day.schedule
        hours = f"{time_of_day(schedule.start)} to before {time_of_day(schedule.end)}"
        return Refusal(Reject.CLOSED, f"orders are taken in System Hours, from {hours} (Rule 4756(a))")
    if market.halt.faulted:
        return Refusal(Reject.PROCESSING, "the symbol is halted after an error in the venue; see its log")
    refusal = check_basics(market, order)
    if refusal is None and not order.attributes.plain:
        flag = order.attributes.cross
        refusal = _conform(market, order, notes) or _check_destination(market, order, notes)
        refusal = refusal or _check_conformed(order, flag)
    if refusal is not None:
        return refusal
    if is_after_close(market, order):
        return Refusal(Reject.CLOSED, "a Day order is not taken after the Closing Cross (Rule 4703(a))")
    if not (market.is_trading() or market.security.is_nasdaq_listed or _is_for_another_market(order)):
        return Refusal(
            Reject.HALTED, "a stock that is listed elsewhere takes no orders in a halt (Rule 4120)"
        )
    attributes = order.attributes
    if not attributes.plain and attributes.cross is not Cross.NONE:
        return None
    if order.limit != MARKET:
        return limit_order_protection.check(market, order) if market.is_trading() else None
    if attributes.peg is Peg.NONE and attributes.melo is Melo.NONE:
        return Refusal(Reject.PRICE, "an order for the continuous book needs a limit price (Rule 4703(c))")
    return None


def is_after_close(market: Market, order: Order) -> bool:
    return market.phase is Phase.POST_MARKET and order.attributes.time_in_force is TimeInForce.DAY


def _is_for_another_market(order: Order) -> bool:
    return routing.is_for_listing_market(order) or routing.is_directed(order)


def _check_conformed(order: Order, flag: Cross) -> Refusal | None:
    """These come last, as an order that an earlier release accepted must still get its terms."""
    attributes = order.attributes
    if flag is Cross.OPENING and attributes.cross is Cross.NONE:
        why = "only RASH and FIX ignore the opening flag after the cross (Rule 4702(b)(9)(B))"
        return Refusal(Reject.CROSS, why)
    return post_only.check(order) if attributes.post_only else None


def check_basics(market: Market, order: Order) -> Refusal | None:
    if not 1 <= order.open <= MAX_QUANTITY:
        return Refusal(Reject.QUANTITY, f"quantity {order.open:,} is outside 1 to {MAX_QUANTITY:,}")
    limit = order.limit
    if limit != MARKET and not 1 <= limit <= MAX_PRICE:
        return Refusal(Reject.PRICE, f"price {dollars(limit)} is outside 0.0001 to {dollars(MAX_PRICE)}")
    if limit != MARKET and not on_tick(limit) and not extended_trading_close.is_at_close(market, order):
        return Refusal(
            Reject.PRICE, f"price {dollars(limit)} is not in whole cents, as it must be from $1.00 (Rule 612)"
        )
    attributes = order.attributes
    if not attributes.market_maker and attributes.display is Display.ATTRIBUTED and not attributes.post_only:
        return Refusal(Reject.DISPLAY, "only a market maker may enter Price to Display (Rule 4702(b)(2))")
    return None


def _conform(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    if order.attributes.supplemental:
        return supplemental.check(market, order)
    is_maker_peg = order.attributes.peg is Peg.MARKET_MAKER
    refusal = market_maker_peg.conform(market, order) if is_maker_peg else _check_combination(order)
    if refusal is None and order.attributes.cross is not Cross.NONE:
        refusal = cross_orders.conform(market, order, notes)
    if refusal is None and order.attributes.route:
        refusal = routing.check(market, order, notes)
    if refusal is None and order.attributes.discretion:
        refusal = discretion.check(market, order)
    if refusal is None:
        _conform_display(order, notes)
        if order.attributes.trade_now:
            trade_now.conform(order, notes)
        if order.attributes.display_size or order.attributes.display_range:
            refusal = reserve.conform(market, order, notes)
    return refusal


def _check_combination(order: Order) -> Refusal | None:
    attributes = order.attributes
    peg = attributes.peg
    lot = order.security.round_lot
    if attributes.peg_offset and peg is not Peg.PRIMARY and peg is not Peg.MARKET:
        return Refusal(Reject.PEG, "an offset goes with a primary or a market peg only (Rule 4703(d))")
    if attributes.imbalance_only and attributes.cross not in (
        Cross.OPENING,
        Cross.MARKET_HOURS,
        Cross.CLOSING,
    ):
        return Refusal(
            Reject.CROSS, "an imbalance-only order is for the opening or the closing cross (Rule 4702(b))"
        )
    if attributes.minimum and not lot <= attributes.minimum <= order.open:
        return Refusal(
            Reject.MINIMUM,
            f"a minimum must be from one round lot ({lot}) up to the order's size (Rule 4703(e))",
        )
    if attributes.post_only and peg is not Peg.MIDPOINT and attributes.display is Display.HIDDEN:
        return Refusal(
            Reject.DISPLAY, "a Post-Only order is displayed, unless it is a midpoint peg (Rule 4702(b)(4))"
        )
    if attributes.post_only and (peg is Peg.PRIMARY or peg is Peg.MARKET):
        return Refusal(Reject.PEG, "a Post-Only order can be pegged to the midpoint only (Rule 4702(b)(4))")
    if attributes.iso and (peg is not Peg.NONE or attributes.melo is not Melo.NONE):
        return Refusal(Reject.ISO, "a pegged order or an M-ELO cannot be an ISO (Rule 4703(j))")
    if attributes.melo is not Melo.NONE and (attributes.post_only or peg is not Peg.NONE):
        return Refusal(Reject.PEG, "an M-ELO cannot be Post-Only or have another peg (Rule 4702(b)(14))")
    if attributes.melo is not Melo.NONE and (attributes.cross is not Cross.NONE or attributes.display_size):
        kind = Reject.RESERVE if attributes.display_size else Reject.CROSS
        return Refusal(kind, "an M-ELO has no reserve and joins no cross (Rule 4702(b)(14))")
    return None


def _conform_display(order: Order, notes: list[str]) -> None:
    attributes = order.attributes
    if attributes.display is Display.HIDDEN or attributes.cross is Cross.ETC:
        return
    offset = attributes.peg is Peg.PRIMARY and attributes.peg_offset != 0
    if attributes.peg is Peg.MIDPOINT or attributes.melo is not Melo.NONE:
        order.attributes = replace(attributes, display=Display.HIDDEN)
    elif offset and attributes.display is Display.ANONYMOUS:
        order.attributes = replace(attributes, display=Display.HIDDEN)
        notes.append("a primary peg with an offset is not displayed unless it is attributed (Rule 4703(d))")
    elif attributes.minimum and attributes.time_in_force is not TimeInForce.IOC:
        order.attributes = replace(attributes, time_in_force=TimeInForce.IOC)
        notes.append("a Minimum Quantity order that is marked as displayed is taken as IOC (Rule 4703(e))")


def _check_destination(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    attributes = order.attributes
    if attributes.cross is not Cross.NONE and routing.auction_for(market, order) is not Stay.NONE:
        return None  # Nasdaq's cut-offs are for Nasdaq's crosses
    if attributes.cross is Cross.CLOSING:
        return cross_orders.check_on_close(market, order, notes)
    if attributes.cross is Cross.OPENING:
        return cross_orders.check_on_open(market, order, notes)
    if attributes.cross is Cross.ETC:
        return extended_trading_close.check(market, order)
    if attributes.cross is Cross.HALT and market.is_trading():
        return Refusal(Reject.CROSS, "an order for the Halt Cross is taken only during a halt (Rule 4753)")
    if attributes.melo is not Melo.NONE:
        return melo.check(market)
    return None if attributes.peg in (Peg.NONE, Peg.MARKET_MAKER) else pegging.check(market, order)
