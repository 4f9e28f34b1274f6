"""The Closing Cross (Rule 4754), the LULD Closing Cross, and contingency procedures."""

from ..model.attributes import Cross, Melo, Peg, TimeInForce
from ..model.book import age
from ..model.market import Market
from ..model.orders import Order, Piece
from ..model.reasons import Cancel
from ..model.schedule import Phase
from ..model.state import OffBook, Trading
from ..rules import cross_orders, extended_trading_close, luld, pegging
from . import execution, halts, official_close
from .interest import Interest, Role, cross_interest
from .leftover import Outcome
from .price import NO_CROSS, Clearing, clear_within_threshold, threshold


def close_market(market: Market) -> None:
    crosses = market.crosses
    reopening = market.halt.trading in (Trading.PAUSED, Trading.QUOTING)
    interest, clearing = _clearing(market)
    crosses.ended_halt = halts.ends_in_close(market)
    low, high = halts.closing_benchmarks(market) if crosses.ended_halt else threshold(market)
    outcome = Outcome(interest, clearing, low, high)
    if not market.is_trading():  # Rule 4754(b)(4)(A)(iii)
        market.data.midpoint_count = 0
    fallback = official_close.at_the_close(market)
    price = outcome.price = execution.execute(market, Cross.CLOSING, interest, clearing)
    sets_close = official_close.is_set_by_cross(market, clearing.shares)
    market.phase = Phase.POST_MARKET
    crosses.official_close = price if sets_close else fallback
    luld.restart(market, 0)
    if reopening:
        halts.announce(market, Trading.TRADING, "")
    if sets_close:
        crosses.closing_match = market.day.last_match
        extended_trading_close.start(market, shorts_allowed=price >= outcome.short_floor)  # E13
    elif not crosses.contingency_at:
        market.etc.why_not = (
            "its Closing Cross was too small to set the close" if price else "there was no Closing Cross"
        )
    flagged = _on_close_orders(market)
    surviving = [piece for piece in flagged if _dispose(market, piece, outcome)]
    for order in market.orders():
        if not market.is_in(order, OffBook.ETC):
            _end_market_hours(market, order)
    if market.is_trading():
        execution.resume_book(
            market,
            sorted(surviving + halts.outliving(market, outcome), key=age),
            traded=price != 0,
        )
        return
    for order in halts.for_its_cross_alone(market):
        market.cancel(
            order,
            Cancel.IOC,
            "it waited for a Halt Cross, and the halt has outlasted the close (Rule 4753(e))",
        )
    execution.wait_out_halt(market, surviving)


def _end_market_hours(market: Market, order: Order) -> None:
    attributes = order.attributes
    outlives_peg = pegging.is_fixed(order) and not attributes.post_only
    is_pegged = attributes.peg not in (Peg.NONE, Peg.MARKET_MAKER) and not outlives_peg
    is_for_market_hours = attributes.melo is not Melo.NONE or attributes.supplemental
    if is_pegged or is_for_market_hours or attributes.time_in_force is TimeInForce.DAY:
        market.cancel(order, Cancel.TIMEOUT, "Market Hours have ended (Rule 4703(a))")
    elif outlives_peg:
        pegging.deactivate(market, order)


def _clearing(market: Market) -> tuple[Interest, Clearing]:
    if halts.ends_in_close(market):
        interest = halts.closing_interest(market)
        clearing = halts.clear_close(interest)
    else:
        interest = cross_interest(market, Cross.CLOSING).add_book(Role.BOOK)
        clearing = clear_within_threshold(interest) if market.is_trading() else NO_CROSS
    return interest, NO_CROSS if market.crosses.contingency_at else clearing


def _on_close_orders(market: Market) -> list[Piece]:
    return sorted(market.waiting_in(OffBook.ON_CLOSE) + market.waiting_in(OffBook.CLOSE_IMBALANCE), key=age)


def _dispose(market: Market, piece: Piece, outcome: Outcome) -> bool:
    """Cancel or roll what the cross left of an order. True if it trades on after hours instead (L5)."""
    order = piece.order
    if cross_orders.cancel_if_due(market, order):
        return False
    if not cross_orders.is_for_cross_alone(order):
        return True
    not_rolled = extended_trading_close.why_not_rolled(market, order)
    if not_rolled:
        why = f"it was for the Closing Cross alone, and {outcome.why_left(market, order)}"
        why += f" (Rule {cross_orders.rule_for(order)})"
        could_roll = order.attributes.rolls_into_etc or not outcome.missed(order)
        market.cancel(order, Cancel.CROSS, f"{why}; {not_rolled}" if could_roll else why)
    else:
        market.lift(piece)
        extended_trading_close.join(market, piece)
        order.owner.noted(order, "what is left of it rolls into the ETC (Rule 4702(b)(12))")
    return False


def invoke_contingency(market: Market) -> None:
    """No Closing Cross, and so no ETC (E2)."""
    market.crosses.contingency_at = market.day.now
    why = "contingency procedures were invoked"
    for piece in _on_close_orders(market):
        market.cancel(piece.order, Cancel.SYSTEM, f"{why}, so there is no Closing Cross (Rule 4754(b))")
    extended_trading_close.end(market, Cancel.SYSTEM, why)


def trades_broken_with(market: Market, match: int) -> list[int]:
    """A cross's bulk print stands for all its fills. The Closing Cross takes the ETC with it (E14)."""
    crosses = market.crosses
    if match not in crosses.bulk_matches:
        return [match]
    matches = list(range(crosses.first_matches[crosses.bulk_matches.index(match)], match + 1))
    if match == crosses.closing_match:
        matches += market.etc.matches
        crosses.closing_match = 0
        extended_trading_close.end(market, Cancel.SUPERVISORY, "the Closing Cross was broken")
    return matches
