"""An order in FIX 4.2: written for a client, and read back. A request is its MsgType and then its body."""

import datetime
from typing import Final

from ...engine.model.prices import MARKET, dollars
from ...engine.model.times import MILLISECOND
from .. import codes
from ..codes import FIX_SIDE_WORDS
from ..errors import Inexpressible
from ..money import Price, optional, to_units
from ..orders.dialect import Dialect
from ..orders.limits import text_limit
from ..orders.order import EPOCH, Order
from ..orders.request import Message
from ..orders.spellings import DISPLAYS, PEGS, Terms, offset_terms, range_terms, require, route_terms
from ..ouch50.dialect import TIME_WORDS
from ..rash.dialect import flagged_ioc, peg_letter
from . import codec, tags
from .codec import Fields

_TIMES: Final = {"day": "0", "extended": "5", "ioc": "3", "on-open": "2", "on-close": "7", "etc": "E"}

_TIME_WORDS: Final = TIME_WORDS | {"1": "extended", "A": "extended", "2": "on-open", "7": "on-close"}
_DISPLAY_TAGS: Final = ("display_price", "display_exec_inst", "display_peg_difference")


def as_request(kind: str, fields: Fields) -> bytes:
    text = codec.join({tags.MSG_TYPE: kind} | {tag: value for tag, value in fields.items() if value})
    if text.count(codec.SOH) != 1 + sum(map(bool, fields.values())):
        raise ValueError("a FIX value cannot hold SOH")
    return text.encode("latin-1")


def _priced(names: tuple[str, str], price: Price | None, offset: int) -> Fields:
    return {
        names[0]: "" if price is None else dollars(to_units(price)),
        names[1]: dollars(offset) if offset else "",
    }


def _number(message: Message, name: str, places: int = 0) -> int:
    """As the venue reads it, times 10**places."""
    number = codec.decimal({tags.PRICE: message.get(name, "0")}, tags.PRICE, places)
    if number is None or number < 0:
        raise Inexpressible(f"its {name} is negative, or too fine")
    return number


class AnyFix(Dialect):
    """FIX and FLITE cut an order's size by a replace. The tracker hides that, so the order keeps its id."""

    def names(self, name: str, request: str) -> Fields:
        return {tags.CL_ORD_ID: request, tags.ORIG_CL_ORD_ID: self.tracker.wire_id(name)}

    def cut(self, name: str, order: Order, size: int, request: str, terms: Fields) -> Fields:
        """The terms of the replace that cuts an order with those."""
        if size >= order.quantity:
            raise self.lacks("cancel that takes nothing off")
        self.tracker.cuts[request] = name
        held = self.tracker.limits.get(name, MARKET)
        if terms[tags.PRICE] and held != MARKET:  # a rule or an operator may have changed it
            terms[tags.PRICE] = dollars(held)
        return terms | {tags.ORDER_QTY: str(size)}

    def order(self, message: Message) -> Order:
        try:
            return super().order(message)
        except codec.Invalid:
            raise Inexpressible("a number or a time in it cannot be read") from None

    def declines_trade_now(self, message: Message) -> bool:
        return "b" in message.get("exec_inst", "").split()

    def shared_terms(self, message: Message) -> Terms:
        instructions = message.get("exec_inst", "").split()
        require(set(instructions) <= set("NMPRQfyBb"), "no word stands for its ExecInst")
        require(message["ord_type"] in ("1", "2", "P"), "no word stands for its OrdType")
        return {
            "side": FIX_SIDE_WORDS[message["side"]],
            "quantity": _number(message, "order_qty"),
            "symbol": message["symbol"],
            "price": optional(text_limit(_number(message, "price", 4))),
            "minimum": _number(message, "min_qty"),
            "iso": "f" in instructions or "y" in instructions,
            "trade_now": "B" in instructions,
            "firm": message.get("client_id", "").strip(),
        }


class Fix(AnyFix):
    TERMS = ("reserve", "reserve_range", "route", "group", "expire_at")

    def _fields(self, order: Order) -> Fields:
        if order.expire:
            raise self.lacks("life in seconds; give expire_at")
        peg, cross = peg_letter(self, order), order.cross_type()
        price, offset, resting = order.price, to_units(order.offset), {}
        if order.has_range():  # the display tags give its resting price, and its own tags its range
            resting = _priced((tags.DISPLAY_PRICE, tags.DISPLAY_PEG_DIFFERENCE), price, offset)
            resting[tags.DISPLAY_EXEC_INST] = peg * (peg != "N")
            if not any(resting.values()):
                raise self.lacks("market order with discretion")
            peg = codes.PEG_LETTERS.get(order.discretion_peg, "N")
            price, offset = order.discretion, to_units(order.discretion_offset)
        is_market_order = price is None and not (order.melo or resting)
        instructions = [peg * (peg != "N"), "f" * order.iso, "B" * order.trade_now]
        expiry = order.expire_at.astimezone(datetime.UTC) if order.expire_at else None
        return {
            tags.HANDL_INST: "1",
            tags.SYMBOL: order.symbol,
            tags.SIDE: codes.FIX_SIDES[order.side],
            tags.ORDER_QTY: str(order.quantity),
            tags.ORD_TYPE: "P" if peg != "N" else "1" if is_market_order else "2",
            **_priced((tags.PRICE, tags.PEG_DIFFERENCE), price, offset),
            **resting,
            tags.TIME_IN_FORCE: "6" if expiry else self.time_code(order, _TIMES),
            tags.EXPIRE_TIME: expiry.strftime("%Y%m%d-%H:%M:%S.%f")[:-3] if expiry else "",
            tags.EXEC_INST: " ".join(filter(None, instructions)),
            tags.DISPLAY_INST: self.display_letter(order),
            tags.CROSS_TRADE_FLAG: "" if cross == "N" else cross,
            tags.MIN_QTY: str(order.minimum or ""),
            tags.MAX_FLOOR: str(order.reserve or ""),
            tags.DISPLAY_RANGE: str(order.reserve_range or ""),
            tags.LOCATE_REQD: "N" if order.side.startswith("short") else "",
            tags.CLIENT_ID: order.firm,
            tags.EXEC_BROKER: order.route,
            tags.GROUP_ID: "" if order.group is None else str(order.group),
        }

    def enter(self, name: str, order: Order) -> bytes:
        return as_request("D", {tags.CL_ORD_ID: name} | self._fields(order))

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        self.keep(previous, order, "quantity price reserve iso discretion")
        if previous.has_range() and not order.has_range():
            raise self.lacks("replace that drops discretion")
        cleared = {tags.MAX_FLOOR: "0"} if previous.reserve and not order.reserve else {}
        return as_request("G", self.names(name, new_name) | self._fields(order) | cleared)

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        names, terms = self.names(name, request), self._fields(order)
        if size == 0:
            return as_request(
                "F", names | {tag: terms[tag] for tag in (tags.SYMBOL, tags.SIDE, tags.ORDER_QTY)}
            )
        return as_request("G", names | self.cut(name, order, size, request, terms))

    def cancel_all(self, request: str, symbol: str, firm: str) -> bytes:
        if not firm:
            raise self.lacks("purge that does not name the firm")
        purge = {tags.ACCOUNT: firm, tags.PURGE_REQUEST_TYPE: "1", tags.CLIENT_ID: firm, tags.SYMBOL: symbol}
        return as_request("PQ", {tags.CL_ORD_ID: request} | purge)

    def terms(self, message: Message) -> tuple[Terms, str]:
        instructions, lasting = message.get("exec_inst", "").split(), message.get("time_in_force", "0")
        terms = self.shared_terms(message) | {
            "time_in_force": _TIME_WORDS[lasting],
            "reserve": _number(message, "max_floor"),
            "reserve_range": _number(message, "display_range"),
            "peg": PEGS[next((code for code in instructions if code in "MPRQI"), "")],
            "group": int(message["group_id"]) if "group_id" in message else None,
        }
        terms |= route_terms(message.get("exec_broker", ""))
        if lasting == "6":
            since_1970 = codec.read_time({tags.EXPIRE_TIME: message["expire_time"]}, tags.EXPIRE_TIME)
            terms["expire_at"] = EPOCH + datetime.timedelta(milliseconds=since_1970 // MILLISECOND)
        offset = to_units(message.get("peg_difference", "0"))
        if message.keys() & _DISPLAY_TAGS:  # they give the resting price, and the order's own tags its range
            terms |= range_terms(to_units(terms["price"] or 0), "N", offset) | {
                "discretion_peg": terms["peg"]
            }
            terms["price"] = optional(to_units(message.get("display_price", "0")))
            terms["peg"] = PEGS[message.get("display_exec_inst", "")]
            offset = to_units(message.get("display_peg_difference", "0"))
        terms |= offset_terms(offset) | DISPLAYS[message.get("display_inst", "Y")]
        require(message["ord_type"] != "P" or terms["peg"] or terms.get("discretion_peg"), "it names no peg")
        return flagged_ioc(terms, message.get("cross_trade_flag", "N"))

    def as_replaced(self, entered: Message, replace: Message) -> Message:
        old, new = entered.get("exec_inst", "").split(), replace.get("exec_inst", "").split()
        new += [
            code for group in ("NMPRQ", "Bb") if not set(new) & set(group) for code in old if code in group
        ]
        changes = {
            name: replace[name] for name in ("order_qty", "max_floor", *_DISPLAY_TAGS) if name in replace
        }
        return entered | changes | {"price": replace.get("price", "0"), "exec_inst": " ".join(new)}


DIALECT: Final = Fix
