"""A recorded day's crosses, and its trades that meet no displayed order."""

from ...engine import history_orders
from ...engine.engine import Engine
from ...engine.model.attributes import Cross
from ...engine.model.market import Market
from ...engine.model.schedule import Phase
from ..history import events


def hold_cross(engine: Engine, event: events.Crossed, *, may_reopen: bool) -> bool:
    """False, with nothing done, if the venue holds no such cross now."""
    market, cross = engine.market, _named(event.cross)
    schedule, now = market.day.schedule, market.day.now
    if cross is Cross.HALT:
        is_held = may_reopen and not market.is_trading() and market.security.is_nasdaq_listed
    elif cross is Cross.OPENING:
        is_held = now == schedule.open and market.phase is Phase.PRE_MARKET
    else:
        is_held = now == schedule.close and market.phase is Phase.MARKET_HOURS
    if is_held and cross is Cross.HALT:
        history_orders.reopen(market, event.shares, event.price)
    elif is_held:
        with history_orders.crossing(market, cross, event.shares, event.price):
            engine.settle()
    return is_held


def print_cross(market: Market, event: events.Crossed) -> None:
    history_orders.print_cross(market, _named(event.cross), event.shares, event.price)


def _named(cross: Cross) -> Cross:
    """One of LOBSTER's that is at no bell."""
    return Cross.HALT if cross is Cross.NONE else cross


def print_trade(market: Market, event: events.Printed | events.Unplaced) -> None:
    """Nothing prints while the symbol is halted."""
    if not (event.shares and market.is_trading()):
        return
    if isinstance(event, events.Unplaced):
        history_orders.print_unplaced(market, event.shares, event.price)
    elif event.in_etc and market.etc.running:
        history_orders.execute_in_etc(market, event.shares)
    else:
        history_orders.execute_hidden(market, event.sign, event.shares, event.price)
