"""An order in FLITE: written for a client, and read back. A request is its MsgType and then its body."""

from typing import Final

from ...engine.model.prices import dollars
from .. import codes
from ..digits import is_number
from ..errors import Inexpressible
from ..fix import tags
from ..fix.codec import Fields
from ..fix.dialect import AnyFix, as_request
from ..money import to_units
from ..orders.dialect import CHANGEABLE
from ..orders.order import Order
from ..orders.request import Message
from ..orders.spellings import DISPLAYS, Terms, require
from ..ouch42.dialect import fixed_display

_TIMES: Final = {"day": "0", "extended": "1", "ioc": "3", "on-open": "3", "on-close": "3", "etc": "E"}
_TIME_WORDS: Final = {"0": "day", "1": "extended", "6": "extended", "3": "ioc", "4": "ioc", "E": "etc"}
_OF_A_REPLACE: Final = (
    *(tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE),
    *(tags.TIME_IN_FORCE, tags.DISPLAY_INST, tags.EXEC_INST, tags.MIN_QTY),
)


def _cancel(name: str, terms: Fields) -> bytes:
    return as_request(
        "F", {tags.ORIG_CL_ORD_ID: name} | {tag: terms[tag] for tag in (tags.SYMBOL, tags.SIDE)}
    )


class Flite(AnyFix):
    TERMS = ("supplemental",)

    def _fields(self, order: Order) -> Fields:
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
        self.tracker.note_replace(names[tags.ORIG_CL_ORD_ID], new_name)
        kept = {tag: terms[tag] for tag in _OF_A_REPLACE if (tag, terms[tag]) != (tags.DISPLAY_INST, "W")}
        return as_request("G", names | kept)

    def enter(self, name: str, order: Order) -> bytes:
        return as_request("D", {tags.CL_ORD_ID: name} | self._fields(order))

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        self.keep(previous, order, f"{CHANGEABLE} side")
        terms = self._fields(order)
        if terms[tags.DISPLAY_INST] == "W" != self._fields(previous)[tags.DISPLAY_INST]:
            raise self.lacks("replace that makes a Midpoint Peg Post-Only order")
        cleared = {tags.MIN_QTY: "0"} if previous.minimum and not order.minimum else {}
        return self._replace(name, new_name, terms | cleared)

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        terms = self._fields(order)
        if size:
            return self._replace(name, request, self.cut(name, order, size, request, terms))
        return _cancel(self.tracker.wire_id(name), terms)

    def cancels(self, name: str, order: Order, size: int, request: str) -> list[bytes]:
        """A cut in flight may rename the order, and a cancel of a stale id is ignored: so name each."""
        unanswered = [] if size else self.tracker.cuts_in_flight(name)
        others = [_cancel(each, self._fields(order)) for each in unanswered]
        return [self.cancel(name, order, size, request), *others]

    def terms(self, message: Message) -> tuple[Terms, str]:
        lasting = message.get("time_in_force", "0")
        require(message["ord_type"] != "P", "FLITE has no such OrdType")
        seconds = int(lasting) if is_number(lasting) and int(lasting) in codes.FLITE_SECONDS else 0
        terms = self.shared_terms(message) | {
            "time_in_force": "day" if seconds else _TIME_WORDS[lasting],
            "expire": seconds,
        }
        if lasting == "4" and terms["minimum"] != terms["quantity"]:
            raise Inexpressible("a Fill or Kill order without its minimum would be read as an IOC")
        terms |= DISPLAYS[message["display_inst"]]
        return terms | ({"peg": "midpoint-fixed"} if "peg" in terms else {}), message.get(
            "cross_trade_flag", "N"
        )

    def as_replaced(self, entered: Message, replace: Message) -> Message:
        if replace.get("ord_type") != "2":
            replace = {"price": "0"} | replace
        asks_trade_now = "B" in entered.get("exec_inst", "") + replace.get("exec_inst", "")
        iso = replace.get("exec_inst", "").replace("B", "")
        if not iso and self._may_keep_place(entered, replace):
            iso = entered.get("exec_inst", "").replace("B", "").strip()
        return entered | replace | {"exec_inst": iso + " B" * asks_trade_now}

    def _may_keep_place(self, entered: Message, replace: Message) -> bool:
        """Such a change leaves an ISO one."""
        before, after = self.order(entered), self.order(entered | replace)
        same_display = replace.get("display_inst", entered["display_inst"]) == entered["display_inst"]
        return same_display and after.price == before.price and after.quantity <= before.quantity


DIALECT: Final = Flite
