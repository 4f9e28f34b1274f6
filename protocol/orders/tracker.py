"""One account's orders and positions, as far as the replies that it has had so far say."""

from collections import deque
from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from . import events
from .events import Event
from .positions import Positions
from .reader import Reader, Reply, event_of

_OPENING: Final = (events.Accepted, events.Replaced)


@mypyc_attr(allow_interpreted_subclasses=True)
class OpenOrder:
    """A replacement is a new one, which takes over the chain and its fills."""

    def __init__(self, symbol: str, side: str, limit: int, shares: int, reference: int) -> None:
        self.symbol, self.side, self.open = symbol, side, shares
        self.limit = limit  # on OUCH, the price at which it was last said to rank
        self.reference = reference  # 0 if it was not told, as of a FIX replace
        self.chain = reference  # that of the chain's first order
        self.executed = 0
        self.value = 0
        self.restated = 0  # the latest displayed price, if that came after `limit`
        self.pending_cancel = ""  # the id of a cancel that was said to wait


T = TypeVar("T", bound=OpenOrder)


class Tracker(Generic[T]):
    """It holds only open orders, each of the class `kind`."""

    def __init__(self, reader: Reader, kind: type[T], positions: Positions | None = None) -> None:
        self.orders: dict[str, T] = {}  # by id
        self.open: dict[str, int] = {}  # their shares
        # FIX and FLITE cut an order's size by a replace. For our own client's cuts, the order keeps its id.
        self.cuts: dict[str, str] = {}  # by the ClOrdID of such a replace: that id
        self._renamed: dict[str, str] = {}  # by that id: the ClOrdID that the venue now knows
        self._unanswered: dict[str, deque[str]] = {}  # replaces, by the ClOrdID that they name
        self._leaves: dict[int, int] = {}  # by FIX's OrderID, as a drop copy's accounts may share an id
        self.limits: dict[str, int] = {}  # by id, as FIX last gave them, also of an earlier session's orders
        self._reader, self._kind, self._positions = reader, kind, positions
        self._report = ""

    def note_replace(self, name: str, new_name: str) -> None:
        """A replace has been sent, which its answer may not name."""
        if not self._reader.names_refused_replace():
            self._unanswered.setdefault(name, deque()).append(new_name)

    def wire_id(self, name: str) -> str:
        return self._renamed.get(name, name)

    def cuts_in_flight(self, name: str) -> list[str]:
        return [each for each in self._unanswered.get(self.wire_id(name), ()) if each in self.cuts]

    def read(self, message: bytes) -> list[Event]:
        """Raises `ProtocolError`."""
        reply = self._reader.reply(message)
        if reply.is_resent and reply.report == self._report:  # the venue repeats only its latest report
            return []
        self._report = reply.report or self._report
        if reply.previous or self.cuts:
            self._resolve_ids(reply)
        self.follow(reply)
        if reply.is_dead and reply.quantity:
            return [event_of(reply), events.Canceled(reply.id, reply.quantity, "I")]
        return [event_of(reply)]

    def _resolve_ids(self, reply: Reply) -> None:
        waiting = self._unanswered.get(reply.previous)
        if waiting:
            reply.id = reply.id or waiting[0]  # a refusal that names no replace is for the oldest
            if reply.id in waiting:
                waiting.remove(reply.id)
            if not waiting:
                del self._unanswered[reply.previous]
        previous = self.cuts.get(reply.previous, reply.previous)
        if not previous or (reply.id and reply.id not in self.cuts):
            reply.id, reply.previous = self.cuts.get(reply.id, reply.id), previous
            return
        if reply.kind is events.Replaced:
            self._renamed[previous] = reply.id
            reply.kind, reply.quantity, reply.code = events.Canceled, 0, "U"
        else:
            reply.kind = events.CancelRejected
        reply.id, reply.previous = previous, ""

    def follow(self, reply: Reply) -> T | None:
        """Returns the order that it changes, which may be finished. It completes the reply's quantity."""
        order, status = self.orders.get(reply.id), reply.status
        if status is not None:
            before = self._leaves.pop(reply.reference, 0)
            self.limits.pop(reply.previous or reply.id, None)
            if status.open:
                self._leaves[reply.reference], self.limits[reply.id] = status.open, status.limit
            if reply.kind is events.Canceled:
                reply.quantity = reply.quantity or max(0, before - status.open)
        if reply.kind in _OPENING or (order is None and reply.kind is events.Modified):
            order = self._begin(reply)
        if reply.kind is events.Executed and self._positions is not None:
            symbol, side = (
                (reply.symbol, reply.side) if status or order is None else (order.symbol, order.side)
            )
            self._positions.add(reply.match, symbol, side == "buy", reply.quantity, reply.price)
        if order is None:  # it was entered before the first reply that we read
            return None
        self._change(order, reply)
        if status is not None:
            order.side, order.limit = reply.side, status.limit
            order.open, order.executed = status.open, status.executed
        if order.open > 0:
            self.orders[reply.id], self.open[reply.id] = order, order.open
        else:
            self._end(reply.id)
        return order

    def _begin(self, reply: Reply) -> T:
        shares = 0 if reply.is_dead else reply.quantity
        order = self._kind(reply.symbol, reply.side, reply.price, shares, reply.reference)
        if reply.previous and (was := self._end(reply.previous)):
            order.chain, order.executed, order.value = was.chain, was.executed, was.value
            order.reference = 0 if reply.status else order.reference  # FIX's OrderID is the chain's
        return order

    def _end(self, name: str) -> T | None:
        self.open.pop(name, None)
        return self.orders.pop(name, None)

    def _change(self, order: T, reply: Reply) -> None:
        match reply.kind:
            case events.Canceled:
                order.open -= reply.quantity
            case events.Executed:
                order.open -= reply.quantity
                order.executed += reply.quantity
                order.value += reply.quantity * reply.price
            case events.Modified:
                order.side, order.open = reply.side, reply.quantity
            case events.CancelPending:
                order.pending_cancel = reply.request or reply.id
            case events.Repriced:
                order.restated = reply.price
            case events.Reprioritized if reply.reference:  # FLITE's has none, and leaves the limit
                order.reference, order.limit, order.restated = reply.reference, reply.price, 0
