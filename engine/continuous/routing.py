"""Routing (Rules 4703(f) and 4758): which orders may be routed, and when shares leave for another market.

G1 to G19 are the clauses in our docs. `routes.py` has the strategies, and `routed_shares.py` the way back.
"""

from ..model.attributes import Attributes, Cross, Display, Melo, Peg, TimeInForce
from ..model.market import Market
from ..model.orders import Order, Piece, Stay
from ..model.prices import MARKET, capped, dollars, within
from ..model.reasons import Cancel, Refusal, Reject
from ..model.routes import DOT_MARKETS, NOT_MODELLED, STRATEGIES
from ..model.schedule import Phase
from ..model.state import OffBook
from ..model.tasks import Job
from ..model.times import time_of_day
from ..rules import away_market, pegging
from . import matching, pricing, supplemental


def check(market: Market, order: Order, notes: list[str]) -> Refusal | None:
    attributes = order.attributes
    name = attributes.route
    if name in NOT_MODELLED:
        return Refusal(Reject.DESTINATION, f"afterbell does not model {name}: {NOT_MODELLED[name]}")
    strategy = STRATEGIES.get(name)
    if strategy is None:
        return Refusal(Reject.DESTINATION, f"{name!r} is no routing strategy or destination (Rule 4758)")
    barred = _never_routed(attributes, directed=strategy.directed)
    if barred:
        return Refusal(
            Reject.ROUTING_TERMS, f"{barred} is never routed, so it cannot be {name} (Rule 4703(f))"
        )
    if strategy.dot and not strategy.stays and attributes.display is Display.ATTRIBUTED:  # G7
        return Refusal(Reject.ROUTING_TERMS, f"a {name} order cannot be attributed (Rule 4758)")
    if strategy.needs_limit and order.limit == MARKET:  # G5
        return Refusal(Reject.PRICE, f"a {name} order needs a limit price (Rule 4758)")
    if attributes.cross is Cross.ETC:
        notes.append(f"{name} has no effect on it, as an ETC order trades only in the ETC (Rule 4755)")
    return _check_destination(market, order)


def _never_routed(attributes: Attributes, *, directed: bool) -> str:
    """G13."""
    if attributes.iso and not directed:
        return "an ISO"
    if attributes.post_only:
        return "a Post-Only order"
    if attributes.melo is not Melo.NONE:
        return "an M-ELO"
    return "a Minimum Quantity order" if attributes.minimum else ""


def _check_destination(market: Market, order: Order) -> Refusal | None:
    """G8, G10 and G17, for an order that must end at one market."""
    attributes = order.attributes
    name, strategy = attributes.route, STRATEGIES[attributes.route]
    if strategy.stays and market.security.listing not in DOT_MARKETS:
        return Refusal(Reject.DESTINATION, f"{name} is for stocks of NYSE and NYSE American (Rule 4758)")
    moves = attributes.discretion != 0 or not (attributes.peg is Peg.NONE or pegging.is_market_order(order))
    if strategy.stays and moves:
        why = f"{name} rests on another market, which takes no peg or range of ours (Rule 4758)"
        return Refusal(Reject.ROUTING_TERMS, why)
    is_ioc = attributes.time_in_force is TimeInForce.IOC and attributes.cross is Cross.NONE
    if strategy.directed and not is_ioc:
        return Refusal(Reject.DIRECTED, f"a directed order, as {name} is, must be IOC (Rule 4758)")
    if market.data.away_down and (strategy.directed or strategy.stays):
        return Refusal(Reject.DESTINATION_DOWN, f"the market that {name} goes to is down (Rule 4758)")
    if strategy.directed and not market.is_trading():
        return Refusal(Reject.HALTED, "a directed order has no market to go to in a halt (Rule 4120)")
    return None


def is_for_listing_market(order: Order) -> bool:
    """G7, G9, G11 and G15. Never in a stock that Nasdaq lists."""
    if not order.attributes.route or order.attributes.cross is Cross.ETC:
        return False
    strategy, security = STRATEGIES[order.attributes.route], order.security
    if strategy.lists or strategy.sends_auction_orders:
        return not security.is_nasdaq_listed
    return strategy.dot and security.listing in DOT_MARKETS


def auction_for(market: Market, order: Order) -> Stay:
    """The listing market's auction to which the order must go now, if any."""
    attributes = order.attributes
    if not is_for_listing_market(order) or market.phase is Phase.POST_MARKET:
        return Stay.NONE
    if attributes.cross is Cross.CLOSING or attributes.cross is Cross.HALT:
        return Stay.FOR_CLOSE if attributes.cross is Cross.CLOSING else Stay.NONE
    strategy, lasts = STRATEGIES[attributes.route], attributes.time_in_force is not TimeInForce.IOC
    if market.phase is Phase.PRE_MARKET:
        trades_early = strategy.sends_auction_orders or strategy.stays  # G8, G11
        goes = attributes.waits_for_open() if trades_early else lasts
        return Stay.FOR_OPEN if goes or attributes.cross is Cross.OPENING else Stay.NONE
    is_late = market.day.now >= market.day.schedule.close_last_entry
    return Stay.FOR_CLOSE if lasts and is_late and strategy.lists else Stay.NONE


def is_asleep(market: Market, order: Order) -> bool:
    """G11: ESCN."""
    return market.day.now < STRATEGIES[order.attributes.route].live_from


def enlist(market: Market, order: Order) -> None:
    """For the strategies that act at a time of day."""
    strategy, leaves = STRATEGIES[order.attributes.route], market.day.schedule.close_last_entry
    if market.is_in(order, OffBook.ASLEEP):
        market.tasks.add(strategy.live_from, Job.WAKE, order)
    elif strategy.lists and is_for_listing_market(order) and market.day.now < leaves:
        market.tasks.add(leaves, Job.LEAVE_FOR_CLOSE, order)


def leave_for_close(market: Market, order: Order) -> None:
    """G9. Shares that are on a trip go when they are back."""
    if order.away() is None and auction_for(market, order) is not Stay.NONE:
        send_to_auction(market, order)


def send_to_auction(market: Market, order: Order) -> None:
    stay = auction_for(market, order)
    market.send_away(order, order.open, order.limit % MARKET)
    order.ensure_extras().stay = stay
    order.owner.noted(
        order, f"{order.attributes.route} sends it to its listing market's {stay.value} (Rule 4758)"
    )


def has_turn(market: Market, order: Order, price: int) -> bool:
    """Whether an order that comes onto the book at `price` must `work` first. If not, its turn is past."""
    extras, strategy = order.ensure_extras(), STRATEGIES[order.attributes.route]
    if extras.has_routed:
        return False
    always = strategy.directed or strategy.stays or strategy.must_clear
    if always or auction_for(market, order) is not Stay.NONE:
        return True
    extras.has_routed = away_market.quote_for(market, order, _reach(market, order, price)) == 0
    return not extras.has_routed


def renew_turn(order: Order) -> None:
    """G4, for an order that is repriced: its new price may lock the away quote."""
    if _routes_when_repriced(order):
        order.ensure_extras().has_routed = False


def is_due_again(market: Market, order: Order, price: int) -> bool:
    """Whether it would be routed, were it repriced to `price`."""
    return (
        _routes_when_repriced(order)
        and away_market.quote_for(market, order, _reach(market, order, price)) != 0
    )


def _routes_when_repriced(order: Order) -> bool:
    """G12 spares a reserve."""
    attributes = order.attributes
    return STRATEGIES[attributes.route].routes_again and not attributes.display_size and order.away() is None


def _reach(market: Market, order: Order, price: int) -> int:
    return pricing.collared(order, pricing.on_entry(market, order, price))  # G14


def work(market: Market, piece: Piece, price: int) -> None:
    """G2: our book as far as the away quote, and then that market. Shares that stay in `piece` go on."""
    order = piece.order
    strategy, reach = STRATEGIES[order.attributes.route], _reach(market, order, price)
    order.ensure_extras().has_routed = True
    if auction_for(market, order) is not Stay.NONE:
        send_to_auction(market, order)
        return
    if strategy.must_clear and _cancel_unless_it_clears(market, order, reach):
        return
    quote = away_market.quote_for(market, order, reach)
    if strategy.book_first and not order.only_adds():  # R10
        here = capped(order.sign, quote or pricing.reach(market, order, reach), market.away(-order.sign))
        if matching.can_take(market, piece, here):
            matching.take(market, piece, here)
        if piece.shares and quote:
            supplemental.meet(market, piece, quote)
    if piece.shares and strategy.stays and order.limit != MARKET:  # what restrains it now may pass
        send(market, order, order.open, order.limit)
    elif piece.shares and (strategy.directed or strategy.stays):
        send(market, order, order.open, reach)
    elif piece.shares and quote:
        send(market, order, order.open, quote)


def _cancel_unless_it_clears(market: Market, order: Order, reach: int) -> bool:
    """G6. Our displayed shares count too."""
    away = market.away(-order.sign)
    needed = away_market.size(market, -order.sign) if away and within(order.sign, away, reach) else 0
    for piece in market.side(-order.sign).pieces(reach):
        if piece.shown_price and within(order.sign, piece.shown_price, reach):
            needed += piece.shares
    if order.open >= needed:
        return False
    shares = (
        f"{needed:,} protected shares" if needed < away_market.UNLIMITED else "an away quote of no set size"
    )
    market.cancel(order, Cancel.MINIMUM, f"a MOPB order is too small to clear {shares} (Rule 4758)")
    return True


def send(market: Market, order: Order, shares: int, price: int) -> None:
    """Those shares leave the book for a trip, as an order at `price`."""
    extras = order.ensure_extras()
    market.send_away(order, shares, price)
    if STRATEGIES[order.attributes.route].displayed_only:  # G6: the rest waits here for the answer
        extras.routed = min(shares, away_market.size(market, -order.sign))
    market.plan_return(order)
    where = away_market.venue_for(market, order) or "another market"
    until = f", until {time_of_day(extras.returns_at)}" if extras.returns_at > market.day.now else ""
    what = f"{extras.routed:,} to {where} at {dollars(price)}{until}"
    order.owner.noted(order, f"{order.attributes.route} routes {what} (Rule 4758)")
