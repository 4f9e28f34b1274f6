"""FLITE. An order's id is its ClOrdID. A request is its MsgType and then its body."""

from collections import deque
from decimal import Decimal
from typing import Final

from ...engine.model.prices import dollars
from .. import codes
from ..fix import tags
from ..fix.codec import Fields
from ..fix.dialect import AnyFix, as_request
from ..money import to_units
from ..orders import events
from ..orders.events import Event
from ..orders.order import Order
from ..ouch42.dialect import fixed_display

_TIMES: Final = {"day": "0", "extended": "1", "ioc": "3", "on-open": "3", "on-close": "3", "etc": "E"}
_OF_A_REPLACE: Final = (
    *(tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE),
    *(tags.TIME_IN_FORCE, tags.DISPLAY_INST, tags.EXEC_INST, tags.MIN_QTY),
)


def _cancel(name: str, terms: Fields) -> bytes:
    return as_request(
        "F", {tags.ORIG_CL_ORD_ID: name} | {tag: terms[tag] for tag in (tags.SYMBOL, tags.SIDE)}
    )


class Flite(AnyFix):
    NAME = "FLITE"

    def __init__(self) -> None:
        super().__init__()
        self._asked: dict[str, deque[str]] = {}  # by OrigClOrdID: the replaces that await their answers

    def _terms(self, order: Order) -> Fields:
        display, cross = fixed_display(self, order), self.cross_type(order)
        if display == "L" or (order.price is None and cross == "N"):
            raise self.lacks("attributed Post-Only order" if display == "L" else "peg without a limit")
        if cross == "H" and order.price is not None:
            raise self.lacks("limit order for the Halt Cross")
        if order.expire and order.expire not in codes.FLITE_SECONDS:
            raise self.lacks("life of that many seconds")
        return {
            tags.HANDL_INST: "1",
            tags.SYMBOL: order.symbol,
            tags.SIDE: codes.FIX_SIDES[order.side],
            tags.ORDER_QTY: str(order.quantity),
            tags.ORD_TYPE: "1" if order.price is None else "2",
            tags.PRICE: "" if order.price is None else dollars(to_units(order.price)),
            tags.TIME_IN_FORCE: str(order.expire or self.time_code(order, _TIMES)),
            tags.DISPLAY_INST: display,
            tags.RULE_80A: "A",
            tags.EXEC_INST: "f" * order.iso,
            tags.MIN_QTY: str(order.minimum or ""),
            tags.CROSS_TRADE_FLAG: "" if cross == "N" else cross,
            tags.CLIENT_ID: order.firm,
        }

    def _replace(self, name: str, new_name: str, terms: Fields) -> bytes:
        names = self.names(name, new_name)
        self.note_replace(names[tags.ORIG_CL_ORD_ID], new_name)
        kept = {tag: terms[tag] for tag in _OF_A_REPLACE if (tag, terms[tag]) != (tags.DISPLAY_INST, "W")}
        return as_request("G", names | kept)

    def note_replace(self, name: str, new_name: str) -> None:
        self._asked.setdefault(name, deque()).append(new_name)

    def enter(self, name: str, order: Order) -> bytes:
        return as_request("D", {tags.CL_ORD_ID: name} | self._terms(order))

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        changeable = ("side", "quantity", "price", "time_in_force", "expire", "display", "iso", "minimum")
        self.keep(previous, order, *changeable, "post_only", "trade_now")
        terms = self._terms(order)
        if terms[tags.DISPLAY_INST] == "W" != self._terms(previous)[tags.DISPLAY_INST]:
            raise self.lacks("replace that makes a Midpoint Peg Post-Only order")
        cleared = {tags.MIN_QTY: "0"} if previous.minimum and not order.minimum else {}
        return self._replace(name, new_name, terms | cleared)

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        terms = self._terms(order)
        if size:
            return self._replace(name, request, self.cut(name, order, size, request, terms))
        return _cancel(self._latest(name), terms)

    def cancels(self, name: str, order: Order, size: int, request: str) -> list[bytes]:
        """A cut in flight may rename the order, and a cancel of a stale id is ignored: so name each."""
        unanswered = (
            [] if size else [each for each in self._asked.get(self._latest(name), ()) if each in self.cuts]
        )
        others = [_cancel(each, self._terms(order)) for each in unanswered]
        return [self.cancel(name, order, size, request), *others]

    def _latest(self, name: str) -> str:
        return self.names(name, "")[tags.ORIG_CL_ORD_ID]

    def _answered(self, original: str, new_name: str = "") -> str:
        """The replace that a reply is for. A refusal does not name it, so it is the oldest."""
        waiting = self._asked.get(original, deque())
        if new_name in waiting:
            waiting.remove(new_name)
        elif waiting and not new_name:
            new_name = waiting.popleft()
        if not waiting:
            self._asked.pop(original, None)
        return new_name

    def refusal(self, name: str, fields: Fields) -> Event:
        asked = self._answered(fields[tags.ORIG_CL_ORD_ID])
        is_cut = not asked or asked in self.cuts
        return events.CancelRejected(name) if is_cut else events.Rejected(asked, fields[tags.TEXT])

    def report(self, name: str, request: str, fields: Fields) -> Event:
        kind, reason = fields[tags.EXEC_TYPE], fields.get(tags.EXEC_RESTATEMENT_REASON)
        if reason == "3":
            return events.Reprioritized(name, Decimal(fields[tags.PRICE]))
        if tags.ORIG_CL_ORD_ID in fields:  # a replace is answered in three ways, which mean the same here
            self._answered(fields[tags.ORIG_CL_ORD_ID], request)
            return super().report(name, request, fields | {tags.EXEC_TYPE: "5"})
        if kind == "4" and fields[tags.LEAVES_QTY] != "0":
            partial = {tags.EXEC_TYPE: "D", tags.TEXT: fields[tags.TEXT].removeprefix("Partial ")}
            return super().report(name, request, fields | partial)
        return super().report(name, request, fields)
