"""FIX 4.2. An order's id is its ClOrdID. A request is its MsgType and then its body."""

import datetime
from abc import abstractmethod
from decimal import Decimal
from typing import Final

from ...engine.model.prices import dollars
from .. import codes
from ..money import Price, to_units
from ..orders import events
from ..orders.dialect import Dialect
from ..orders.events import Event
from ..orders.order import Order
from ..rash.dialect import peg_letter
from . import codec, tags
from .codec import Fields

_TIMES: Final = {"day": "0", "extended": "5", "ioc": "3", "on-open": "2", "on-close": "7", "etc": "E"}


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


class AnyFix(Dialect):
    """FIX and FLITE cut an order's size by a replace. That is hidden here, so that the order keeps its id."""

    def __init__(self) -> None:
        self._leaves: dict[str, int] = {}  # by OrderID, of open orders
        self._prices: dict[str, str] = {}  # by id, of open orders: the limit that the venue holds
        self._cut_as: dict[str, str] = {}  # by id: its latest ClOrdID
        self.cuts: dict[str, str] = {}  # by such a ClOrdID: the id
        self._exec_id = ""  # of the latest report

    def names(self, name: str, request: str) -> Fields:
        return {tags.CL_ORD_ID: request, tags.ORIG_CL_ORD_ID: self._cut_as.get(name, name)}

    def cut(self, name: str, order: Order, size: int, request: str, terms: Fields) -> Fields:
        """The terms of the replace that cuts an order with those."""
        if size >= order.quantity:
            raise self.lacks("cancel that takes nothing off")
        self.cuts[request] = name
        if terms[tags.PRICE]:  # a rule or an operator may have changed it, and a cut must not change it back
            terms[tags.PRICE] = self._prices.get(name, terms[tags.PRICE])
        return terms | {tags.ORDER_QTY: str(size)}

    @abstractmethod
    def refusal(self, name: str, fields: Fields) -> Event:
        """Of an Order Cancel Reject."""

    def read(self, message: bytes) -> list[Event]:
        fields = codec.parse(message)
        kind, request = fields[tags.MSG_TYPE], fields.get(tags.CL_ORD_ID, "")
        original = fields.get(tags.ORIG_CL_ORD_ID, request)
        name = self.cuts.get(original, original)
        if kind == "8" and fields.get(tags.POSS_RESEND) == "Y" and fields[tags.EXEC_ID] == self._exec_id:
            return []  # the venue repeats only its latest report
        if kind == "8":
            self._exec_id = fields[tags.EXEC_ID]
            return [self.report(name, request, fields)]
        return [self.refusal(name, fields) if kind == "9" else events.Notice("", codec.describe(message))]

    def report(self, name: str, request: str, fields: Fields) -> Event:
        kind, chain, text = fields[tags.EXEC_TYPE], fields[tags.ORDER_ID], fields.get(tags.TEXT, "")
        if tags.EXEC_REF_ID in fields:
            return events.Broken(name, int(fields[tags.EXEC_REF_ID]), text)
        leaves, before = int(fields[tags.LEAVES_QTY]), self._leaves.pop(chain, 0)
        self._prices.pop(name, None)
        if leaves:
            self._leaves[chain] = leaves
        if leaves and tags.PRICE in fields:
            self._prices[request if kind == "5" and request not in self.cuts else name] = fields[tags.PRICE]
        price = Decimal(fields[tags.PRICE]) if tags.PRICE in fields else None
        match kind:
            case "0":
                return events.Accepted(
                    name,
                    codes.FIX_SIDE_WORDS[fields[tags.SIDE]],
                    leaves,
                    fields[tags.SYMBOL],
                    price,
                    int(chain),
                )
            case "1" | "2":
                fill = (
                    int(fields[tags.LAST_SHARES]),
                    Decimal(fields[tags.LAST_PX]),
                    fields[tags.LIQUIDITY_FLAG],
                )
                return events.Executed(name, *fill, int(fields[tags.EXEC_ID]))
            case "4":
                return events.Canceled(name, int(fields[tags.ORDER_QTY]) - int(fields[tags.CUM_QTY]), text)
            case "5" if request in self.cuts:
                self._cut_as[name] = request
                return events.Canceled(name, before - leaves, "U")
            case "5":
                return events.Replaced(request, name, leaves, price)
            case "6":
                return events.CancelPending(name)
            case "D" if fields.get(tags.EXEC_RESTATEMENT_REASON) == "2":  # an operator's correction
                return events.Modified(name, codes.FIX_SIDE_WORDS[fields[tags.SIDE]], leaves)
            case "D":
                return events.Canceled(name, before - leaves, text)
        return events.Rejected(name, text)


class Fix(AnyFix):
    NAME = "FIX"

    def _terms(self, order: Order) -> Fields:
        if order.expire:
            raise self.lacks("life in seconds; give expire_at")
        peg, cross = peg_letter(self, order), order.cross_type()
        price, offset, resting = order.price, to_units(order.offset), {}
        if (
            order.has_range()
        ):  # the display tags give its resting price, and its own tags the end of its range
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
        return as_request("D", {tags.CL_ORD_ID: name} | self._terms(order))

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        self.keep(previous, order, "quantity", "price", "reserve", "iso", "discretion")
        if previous.has_range() and not order.has_range():
            raise self.lacks("replace that drops discretion")
        cleared = {tags.MAX_FLOOR: "0"} if previous.reserve and not order.reserve else {}
        return as_request("G", self.names(name, new_name) | self._terms(order) | cleared)

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        names, terms = self.names(name, request), self._terms(order)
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

    def refusal(self, name: str, fields: Fields) -> Event:
        asked = fields.get(tags.CL_ORD_ID, "")
        is_replace = fields[tags.CXL_REJ_RESPONSE_TO] == "2" and asked not in self.cuts
        return events.Rejected(asked, fields[tags.TEXT]) if is_replace else events.CancelRejected(name)
