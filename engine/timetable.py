"""What a symbol does when a task falls due."""

from .auction import closing, halts, indicator, official_close, opening
from .continuous import reserve, routing
from .model.attributes import Cross, Melo, TimeInForce
from .model.market import Market
from .model.orders import Order, Stay
from .model.reasons import Cancel
from .model.schedule import Phase
from .model.tasks import Job, Task
from .model.times import NEVER
from .reactions import melo, repricing, routed_shares
from .rules import cross_orders, extended_trading_close, luld


def plan_next(market: Market) -> None:
    due = market.day.schedule.next_after(market.day.now)
    if due != NEVER:
        market.tasks.add(due, Job.SCHEDULE)


def run(market: Market, task: Task) -> None:
    job = task.job
    if task.order is not None:
        if task.order.open:
            _run_for_order(market, task, task.order)
    elif job is Job.SCHEDULE:
        plan_next(market)
        _keep_schedule(market)
    elif job is Job.ETC_INDICATOR:
        extended_trading_close.indicate(market)
    elif job is Job.HALT_INDICATOR:
        halts.tick(market, task.token)
    elif job is Job.REVIEW_BANDS:
        market.bands.review_planned = False
        luld.review(market)
    elif market.bands.limit_state_since == task.token:
        halts.pause(market, luld.pressure(market))


def _run_for_order(market: Market, task: Task, order: Order) -> None:
    if task.job is Job.REPLENISH:
        reserve.replenish(market, order)
    elif task.job is Job.END_HOLDING:
        melo.end_holding(market, order, task.token)
    elif task.job is Job.CANCEL_UNPRICED:
        repricing.cancel_if_unpriced(market, order, task.token)
    elif task.job is Job.REVIEW_PEG:
        market.review_due = True
    elif task.job is Job.END_TRIP:
        routed_shares.end(market, order, task.token)
    elif task.job is Job.WAKE:
        routed_shares.wake(market, order)
    elif task.job is Job.LEAVE_FOR_CLOSE:
        routing.leave_for_close(market, order)
    elif order.attributes.melo is not Melo.NONE and order.attributes.time_in_force is TimeInForce.IOC:
        melo.expire_ioc(market, order)
    else:
        cross_orders.expire(market, order)


def _keep_schedule(market: Market) -> None:
    schedule = market.day.schedule
    now = market.day.now
    if now == schedule.start:
        market.phase = Phase.PRE_MARKET
    elif now < schedule.open:
        sets_reference = now == schedule.open_late
        indicator.indicate(
            market, Cross.OPENING, full=now >= schedule.open_late, sets_reference=sets_reference
        )
    elif now == schedule.open:
        opening.open_market(market)
        routed_shares.end_auction(market, Stay.FOR_OPEN)
    elif now == schedule.bands_double:
        luld.set_bands(market, market.bands.reference)
    elif now < schedule.close:
        official_close.observe_quote(market)
        sets_reference = now in (schedule.close_freeze, schedule.close_late)
        indicator.indicate(
            market, Cross.CLOSING, full=now >= schedule.close_late, sets_reference=sets_reference
        )
    elif now == schedule.close:
        closing.close_market(market)
        routed_shares.end_auction(market, Stay.FOR_CLOSE)
    else:
        market.phase = Phase.CLOSED
        for order in market.orders():
            market.cancel(order, Cancel.TIMEOUT, "System Hours have ended (Rule 4703(a))")
