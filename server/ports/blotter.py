"""An account's open orders. It takes them to their engines, and tells its listeners what becomes of them."""

from collections.abc import Callable
from typing import Final

from ...engine.engine import Engine
from ...engine.model.attributes import Prevention
from ...engine.model.events import OrderState, Owner
from ...engine.model.orders import Order, Piece, Side, entered
from ...engine.model.reasons import Cancel, Liquidity, Refusal, Reject
from .context import Context
from .limits import EntryLimits
from .listener import SELF_MATCH, Listener, OwnListener
from .selection import Filter, Selections

_FAULT: Final = Refusal(Reject.PROCESSING, "the venue failed on this request and has halted the symbol")


class Blotter(Owner):
    """No account can reach another's orders."""

    def __init__(self, account: str, port: OwnListener, limits: EntryLimits, context: Context) -> None:
        self.account = account
        self.port = port
        self.orders: dict[int, Order] = {}  # by key
        # While a stored day is run again: the answer that an order was given, which stands.
        self.recorded: Callable[[Order], Refusal | None] | None = None
        self.recall_original: Callable[[int], None] | None = None  # puts back one that was then replaced
        self._selections: Selections | None = None  # from the first mass cancel on
        self._limits = limits
        self._directory = context.directory
        self._drop_copies = context.drop_copies

    # To the engine. A fault of ours there stops one symbol, not the venue.

    def enter(self, engine: Engine, order: Order) -> Refusal | None:
        recorded = self.recorded
        refusal = self._limits.check_entry(order, len(self.orders)) if recorded is None else recorded(order)
        try:
            return engine.enter(order, accepted_before=recorded is not None) if refusal is None else refusal
        except Exception:  # noqa: BLE001
            self._directory.quarantine(engine)
            return None if order.chain else _FAULT

    def original(self, key: int) -> Order | None:
        """The open order that a replace names."""
        if self.recall_original is not None:
            self.recall_original(key)
        return self.orders.get(key)

    def replace(self, previous: Order, order: Order) -> Refusal | None:
        engine = self._directory.engine_of(order)
        recorded = self.recorded
        refusal = self._limits.check_replace(order) if recorded is None else recorded(order)
        try:
            return refusal or engine.replace(previous, order, accepted_before=recorded is not None)
        except Exception:  # noqa: BLE001
            self._directory.quarantine(engine)
            return None if order.chain else _FAULT

    def cancel(
        self, order: Order, intended: int = 0, kind: Cancel = Cancel.USER, why: str = "as requested"
    ) -> Refusal | None:
        engine = self._directory.engine_of(order)
        try:
            return engine.cancel(order, intended, kind, why)
        except Exception:  # noqa: BLE001
            self._directory.quarantine(engine)
            return None

    def modify(self, order: Order, side: Side, intended: int) -> Refusal | None:
        engine = self._directory.engine_of(order)
        try:
            return engine.modify(order, side, intended)
        except Exception:  # noqa: BLE001
            self._directory.quarantine(engine)
            return _FAULT

    def correct(self, order: Order, side: Side, quantity: int, limit: int) -> Refusal | None:
        engine = self._directory.engine_of(order)
        try:
            return engine.correct(order, side, quantity, limit, accepted_before=self.recorded is not None)
        except Exception:  # noqa: BLE001
            self._directory.quarantine(engine)
            return None

    def cancel_each(self, orders: list[Order], kind: Cancel, why: str) -> None:
        """Where no reply is owed for an order that cannot be cancelled now."""
        for order in orders:
            refusal = self.cancel(order, 0, kind, why) if order.open else None
            if refusal is not None:
                self.port.note(order, refusal.why)

    def selected(self, wanted: Filter) -> list[Order]:
        """Oldest first."""
        if wanted == Filter():
            return sorted(self.orders.values(), key=entered)
        if self._selections is None:
            self._selections = Selections(self.orders, self.port)
        return self._selections.select(wanted)

    def keep(self, order: Order) -> None:
        """Among the open orders, and under its present side."""
        self.orders[order.key] = order
        selections = self._selections
        if selections is not None and selections.is_stale():
            self._selections = None
        elif selections is not None:
            selections.add(order)

    def entered_after(self, reference: int) -> list[Order]:
        """The newest order, if it came after that reference. One request enters no more than one."""
        newest = self.orders[next(reversed(self.orders))] if self.orders else None
        return [newest] if newest is not None and newest.reference > reference else []

    def rename(self, order: Order, key: int, name: str) -> None:
        for copy in self.copies(order):
            copy.report_renamed(order, name)
        del self.orders[order.key]
        order.key, order.label = key, name.encode("latin-1")
        self.orders[key] = order

    # From the engine.

    def accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        order.chain = order.reference
        if previous is not None:
            order.chain, order.value = previous.chain, previous.value
            del self.orders[previous.key]
        if state is not OrderState.DEAD:
            self.keep(order)
        self.port.report_accepted(order, previous, price, state)
        if self._drop_copies:
            for copy in self.copies(order):
                copy.report_accepted(order, previous, price, state)

    def executed(self, order: Order, shares: int, price: int, liquidity: Liquidity, match: int) -> None:
        order.value += shares * price
        self.port.report_executed(order, shares, price, liquidity, match)
        if self._drop_copies:
            for copy in self.copies(order):
                copy.report_executed(order, shares, price, liquidity, match)
        if order.open == 0:
            del self.orders[order.key]

    def canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        self.port.report_canceled(order, shares, kind, why)
        if self._drop_copies:
            for copy in self.copies(order):
                copy.report_canceled(order, shares, kind, why)
        if order.open == 0:
            del self.orders[order.key]

    def prevented(
        self, order: Order, shares: int, overlap: int, price: int, liquidity: Liquidity, strategy: Prevention
    ) -> None:
        if strategy is Prevention.DECREMENT_QUIETLY:
            self.canceled(order, shares, Cancel.SELF_MATCH, SELF_MATCH)
            return
        for listener in [self.port, *self.copies(order)]:
            listener.report_prevented(order, shares, overlap, price, liquidity, strategy)
        if order.open == 0:
            del self.orders[order.key]

    def modified(self, order: Order) -> None:
        self.keep(order)
        for listener in [self.port, *self.copies(order)]:
            listener.report_modified(order)
        if order.open == 0:
            del self.orders[order.key]

    def replenished(self, piece: Piece, why: str) -> None:
        self.port.report_replenished(piece, why)

    def repriced(self, piece: Piece, why: str) -> None:
        self.port.report_repriced(piece, why)

    def reprioritized(self, piece: Piece, price: int, why: str, *, slid: bool) -> None:
        self.port.report_reprioritized(piece, price, why, slid=slid)

    def corrected(self, order: Order, before: int) -> None:
        self.keep(order)
        for listener in [self.port, *self.copies(order)]:
            listener.report_corrected(order, before)

    def noted(self, order: Order, why: str) -> None:
        self.port.note(order, why)

    def copies(self, order: Order) -> list[Listener]:
        """A recorded order's MPID is a real firm's, whose drop copy here is not about it."""
        return [] if order.attributes.recorded else self._drop_copies.get(order.attributes.firm, [])


def blotter_of(order: Order) -> Blotter:
    owner = order.owner
    assert isinstance(owner, Blotter)
    return owner
