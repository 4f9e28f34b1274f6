"""The commands that one symbol takes. Each runs to its end, with all that it sets off."""

from . import timetable
from .auction import execution
from .checks import check, check_basics
from .continuous import supplemental
from .continuous.last_sale import record_away_sale
from .entry import admit
from .model.attributes import Cross
from .model.day import Day
from .model.events import Feed
from .model.market import Market
from .model.orders import Order, Side
from .model.reasons import Cancel, Refusal, Reject
from .model.security import Security
from .model.state import AwaySide, OffBook
from .reactions import discretion, locked_book, melo, repricing, routed_shares, trade_now
from .rules import cross_orders, extended_trading_close, luld, short_sale


class Engine:
    def __init__(self, security: Security, day: Day, feed: Feed) -> None:
        self.market = Market(security, day, feed)
        self._notes: list[str] = []

    def start(self) -> None:
        """For a new day, as against one that is restored."""
        luld.set_bands(self.market, self.market.security.prior_close)
        if self.market.day.now >= self.market.day.schedule.close:
            self.market.etc.why_not = "there was no Closing Cross, as the day started after it"
        timetable.plan_next(self.market)
        self.settle()

    def enter(self, order: Order, *, accepted_before: bool = False) -> Refusal | None:
        """A refused order changes nothing and causes no event. One accepted before is not refused."""
        return self._admit(order, None, accepted_before)

    def replace(self, previous: Order, order: Order, *, accepted_before: bool = False) -> Refusal | None:
        """Put `order` at the back of the queue in place of the open order `previous`.

        Its quantity covers the chain, so earlier fills count against it. If it is refused, `previous`
        is untouched: the protocols differ on what happens next. One accepted before is not refused.
        """
        refusal = None if accepted_before else self._check_change(previous, order.side)
        if refusal is not None:
            return refusal
        if order.attributes.cross is Cross.CLOSING and self.market.is_in(previous, OffBook.ETC):
            extended_trading_close.convert(order)
        cross_orders.drop_spent_flag(self.market, order)
        return self._admit(order, previous, accepted_before)

    def cancel(
        self, order: Order, intended: int = 0, kind: Cancel = Cancel.USER, why: str = "as requested"
    ) -> Refusal | None:
        """Cut an open order so that it executes at most `intended` shares in all.

        Shortly before its cross, a full cancel is `CANCEL_PENDING` until after it, and a partial one
        is `FROZEN`. A supervisor's cancel goes through for longer.
        """
        excess = order.excess(intended)
        if excess <= 0:
            order.owner.noted(order, f"cancel ignored: a size of {intended:,} would take nothing off")
            return None
        correction = kind is Cancel.SUPERVISORY
        frozen = cross_orders.why_frozen(self.market, order, correction=correction)
        if frozen and (correction or excess < order.open):
            return Refusal(Reject.FROZEN, frozen)
        if frozen:
            order.ensure_extras().cancel_pending = True
            return Refusal(Reject.CANCEL_PENDING, frozen + "; what is left will be cancelled after the cross")
        if order.extras is not None and excess > order.open - order.routed():
            return self._cancel_routed(order, excess, kind, why)
        self.market.cancel(order, kind, why, excess)
        if order.open:
            supplemental.cancel_odd_lot(self.market, order)
        self.settle()
        return None

    def _cancel_routed(self, order: Order, excess: int, kind: Cancel, why: str) -> Refusal | None:
        """G18. A client's full cancel is `CANCEL_PENDING` until its shares are back."""
        waits = f"{order.routed():,} shares are on another market, and may still fill (Rule 4758)"
        is_asked = kind is Cancel.USER and excess == order.open
        self.market.cancel(order, kind, why, excess)
        self.settle()
        if order.open and is_asked:
            order.ensure_extras().cancel_pending = True
            return Refusal(Reject.CANCEL_PENDING, waits)
        if order.away() is not None:
            order.owner.noted(order, "its cancel waits: " + waits)
        return None

    def modify(self, order: Order, side: Side, intended: int) -> Refusal | None:
        """Re-mark a sale or cut its size, keeping its place (Rule 4756(a)(3))."""
        market = self.market
        excess = order.excess(intended)
        refusal = self._check_change(order, side)
        if refusal is not None:
            return refusal
        if excess < 0:
            return Refusal(Reject.QUANTITY, f"a size of {intended:,} is an increase")
        if side is Side.SHORT and market.is_in(order, OffBook.ETC) and not market.etc.shorts_allowed:
            return Refusal(Reject.SHORT_SALE, "short sales are not allowed in this ETC (Rule 4755)")
        remarked = side is not order.side
        order.side = side
        if remarked:  # the price test may no longer hold it back
            market.trade_now_idle_at = []
        if excess:
            market.reduce(order, excess)
        order.owner.modified(order)
        supplemental.cancel_odd_lot(market, order)
        if remarked and market.data.price_test:
            repricing.remarked(market, order)
        self.settle()
        return None

    def correct(
        self, order: Order, side: Side, quantity: int, limit: int, *, accepted_before: bool = False
    ) -> Refusal | None:
        """An operator mends an error in an order for the close (L2). Only a cut in size keeps its place."""
        market = self.market
        wanted = Order(
            order.owner, order.key, order.label, order.security, side, quantity, limit, order.attributes
        )
        refusal = cross_orders.check_correction(market, order, limit) or check_basics(market, wanted)
        if refusal is not None and not (accepted_before and refusal.kind is Reject.FROZEN):
            return refusal
        if side is order.side and limit == order.limit and quantity < order.open:
            return self.cancel(order, quantity, Cancel.SUPERVISORY, "an operator corrected its size")
        cross_orders.correct(market, order, wanted)
        self.settle()
        return None

    def release(self, order: Order) -> None:
        execution.release(self.market, order)
        self.settle()

    def keeps_price(self, previous: Order, order: Order) -> bool:
        """Whether `order`, in place of `previous`, would work at the same price."""
        is_same = order.limit in (previous.limit, previous.limit_as_entered())
        return is_same or extended_trading_close.keeps_price(self.market, previous, order)

    def is_frozen(self, order: Order) -> bool:
        return self._why_fixed(order) != ""

    def _check_change(self, order: Order, side: Side) -> Refusal | None:
        frozen = self._why_fixed(order)
        return Refusal(Reject.FROZEN, frozen) if frozen else _check_side(order, side)

    def _why_fixed(self, order: Order) -> str:
        """Why the order cannot be replaced or modified now; empty if it can."""
        if order.away() is not None:  # G18
            return "an order cannot be changed while shares of it are on another market (Rule 4758)"
        return cross_orders.why_frozen(self.market, order)

    def set_away(self, bid: AwaySide, ask: AwaySide, last: int = 0, *, down: bool | None = None) -> None:
        """Other markets' quote, where a price of 0 is none, and a sale there unless `last` is 0."""
        market = self.market
        is_back = market.data.away_down and down is False
        changed = [sign for sign, side in ((1, bid), (-1, ask)) if is_back or side != market.away_side(sign)]
        market.set_away_side(1, bid)
        market.set_away_side(-1, ask)
        if down is not None:
            market.data.away_down = down
        if last:
            record_away_sale(market, last, market.security.round_lot)  # it is given no size
        repricing.away_moved(market)
        for sign in changed:
            routed_shares.away_moved(market, -sign)
        self.settle()

    def set_price_test(self, action: int) -> None:
        short_sale.set_price_test(self.market, action)
        if not self.market.is_trading():
            repricing.restrict_in_halt(self.market)
        routed_shares.review_staying(self.market, -1)

    def forget_away_sale(self) -> None:
        """The last sale is our own again."""
        market = self.market
        data = market.data
        data.away_sales = []
        data.last_sale = data.own_last_sale
        market.etc.last_sale = (
            data.own_last_sale if data.own_last_sale_time >= market.day.schedule.close else 0
        )

    def settle(self) -> None:
        """Run the tasks that are due, and the standing rules, until nothing more happens."""
        market = self.market
        tasks = market.tasks
        if market.halt.faulted:
            return
        while True:
            if tasks.next_due <= market.day.now:
                timetable.run(market, tasks.pop())
            elif not self._apply_standing_rule():
                break
        if market.etc.running:
            extended_trading_close.match(market)
        if market.bands.upper:
            luld.watch_limit_state(market)
        tasks.set_alarm()

    def _apply_standing_rule(self) -> bool:
        market = self.market
        if market.data.price_test_due:
            self.set_price_test(1)
        if market.bands.review_due:
            luld.review(market)
        if market.bars_stay and routed_shares.review_barred(market):
            return True
        locked = market.book.is_locked()
        has_work = locked or len(market.followers) != 0 or len(market.ranges) != 0
        if has_work and market.is_trading() and self._apply_to_book(locked=locked):
            return True
        if market.melo_orders:
            return melo.match(market) or market.tasks.next_due <= market.day.now
        return False

    def _apply_to_book(self, *, locked: bool) -> bool:
        market = self.market
        # T1 says "at once": before the order that locks a peg has moved it. Other moves come first.
        armed = locked and market.has_trade_now
        at_once = armed and not (market.review_due and market.followers)
        if at_once and trade_now.fire(market):
            return True
        if market.followers and repricing.follow(market):
            return True
        if armed and not at_once and trade_now.fire(market):
            return True
        if locked and locked_book.take(market):
            return True
        return len(market.ranges) != 0 and discretion.use(market)  # D6

    def _admit(self, order: Order, previous: Order | None, accepted_before: bool) -> Refusal | None:
        notes = self._notes
        refusal = check(self.market, order, notes)
        if accepted_before and not self.market.halt.faulted:
            refusal = None
        if refusal is None:
            if previous is not None:
                order.executed, order.prevented = previous.executed, previous.prevented
                order.open = max(0, order.open - order.executed - order.prevented)
            admit(self.market, order, previous)
            for why in notes:
                order.owner.noted(order, why)
            self.settle()
        if notes:
            notes.clear()
        return refusal


def _check_side(order: Order, side: Side) -> Refusal | None:
    if (side is Side.BUY) == (order.side is Side.BUY):
        return None
    return Refusal(Reject.SIDE, "the side can change only among sell, short and short exempt")
