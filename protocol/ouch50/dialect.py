"""An order in OUCH 5.0: written for a client, and read back."""

from typing import Final

from ...engine.model.prices import MARKET
from .. import codes, ouch50
from ..codes import SIDE_WORDS
from ..money import optional, to_units
from ..orders.dialect import CHANGEABLE, Dialect
from ..orders.limits import binary_limit
from ..orders.order import Order
from ..orders.request import Message
from ..orders.spellings import DISPLAYS, PEGS, Terms, offset_terms, range_terms, require, route_terms
from . import Options

_TIMES: Final = {"day": "0", "extended": "5", "ioc": "3", "on-open": "3", "on-close": "3", "etc": "E"}
TIME_WORDS: Final = {"0": "day", "5": "extended", "3": "ioc", "6": "day", "E": "etc"}
_STRATEGIES: Final[dict[str, Terms]] = {"": {}, "*": {}, "N": {"self_match": "off"}} | {
    letter: {"self_match": strategy, "self_match_level": level}
    for level, letters in codes.STRATEGY_LETTERS.items()
    for letter, strategy in zip(letters, codes.STRATEGIES, strict=True)
}
_DISPLAYS: Final = {"anonymous": "Y", "attributed": "A", "hidden": "N"}
_PRICE_TYPES: Final = codes.PEG_LETTERS | {"midpoint-fixed": "m"}


def _strategy(order: Order) -> str | None:
    if order.self_match in ("", "off"):
        return "N" if order.self_match else None
    return codes.STRATEGY_LETTERS[order.self_match_level][codes.STRATEGIES.index(order.self_match)]


def _options(order: Order, previous: Order | None = None) -> Options:
    """A replace inherits what it leaves out, so what is to be cleared must be said."""
    was = previous or order
    return Options(
        firm=None if previous else order.firm or None,
        min_qty=order.minimum if order.minimum or was.minimum else None,
        max_floor=order.reserve if order.reserve or was.reserve else None,
        price_type="P" if order.is_market_order() else _PRICE_TYPES.get(order.peg),
        peg_offset=to_units(order.offset) or None,
        discretion_price=None
        if order.discretion is None and was.discretion is None
        else to_units(order.discretion or 0),
        discretion_price_type=codes.PEG_LETTERS.get(order.discretion_peg),
        discretion_peg_offset=to_units(order.discretion_offset) or None,
        post_only="P" if order.post_only else "N" if was.post_only else None,
        random_reserves=order.reserve_range if order.reserve_range or was.reserve_range else None,
        expire_time=order.expire or None,
        trade_now="Y" if order.trade_now else "N" if was.trade_now else None,
        handle_inst="I" if order.imbalance_only else "B" if order.melo == "melo-cb" else None,
        group_id=order.group,
        side=codes.SIDES[order.side] if order.side != was.side else None,
        aiq_strategy=_strategy(order),
        aiq_group_id=order.self_match_group or None,
    )


class Ouch50(Dialect):
    TERMS = ("reserve", "reserve_range", "group", "self_match", "self_match_group", "supplemental")

    def _flags(self, order: Order) -> tuple[str, str]:
        return "6" if order.expire else self.time_code(order, _TIMES), _DISPLAYS[order.shown_as()]

    def enter(self, name: str, order: Order) -> bytes:
        head = (int(name), codes.SIDES[order.side], order.quantity, order.symbol, order.limit(MARKET))
        if order.is_plain():
            lasting = self.time_code(order, _TIMES)
            return ouch50.EnterOrder(*head, lasting, cross_type=order.cross_type()).encode()
        self.require_terms(order)
        iso = "Y" if order.iso else "N"
        return ouch50.EnterOrder(
            *head, *self._flags(order), "A", iso, self.cross_type(order), "", _options(order)
        ).encode()

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        self.keep(previous, order, f"{CHANGEABLE} side reserve reserve_range discretion")
        head = (int(name), int(new_name), order.quantity, order.limit(MARKET))
        return ouch50.ReplaceOrder(
            *head, *self._flags(order), "Y" if order.iso else "N", "", _options(order, previous)
        ).encode()

    def cancel(self, name: str, order: Order, size: int, request: str) -> bytes:
        return ouch50.CancelOrder(int(name), size).encode()

    def modify(self, name: str, side: str, quantity: int) -> bytes:
        return ouch50.ModifyOrder(int(name), codes.SIDES[side], quantity).encode()

    def cancel_all(self, request: str, symbol: str, firm: str) -> bytes:
        return ouch50.MassCancel(int(request), firm, symbol).encode()

    def terms(self, message: Message) -> tuple[Terms, str]:
        options = message.get("options", {})
        require(message["price"], "its price of 0 would be read as none")
        require(message["time_in_force"] != "6" or options.get("expire_time"), "it has no ExpireTime")
        require(message["display"] in ("Y", "A", "N"), "its Display is not one of OUCH 5.0's")
        require(options.get("handle_inst") in (None, "", "I", "B"), "no word stands for its HandleInst")
        terms = {
            "side": SIDE_WORDS[message["side"]],
            "quantity": message["quantity"],
            "symbol": message["symbol"],
            "price": optional(binary_limit(message["price"])),
            "time_in_force": TIME_WORDS[message["time_in_force"]],
            "expire": options.get("expire_time", 0) if message["time_in_force"] == "6" else 0,
            "iso": message["iso"] == "Y",
            "reserve": options.get("max_floor", 0),
            "reserve_range": options.get("random_reserves", 0),
            "minimum": options.get("min_qty", 0),
            "trade_now": options.get("trade_now") == "Y",
            "post_only": options.get("post_only") == "P",
            "peg": PEGS[options.get("price_type", "")],
            "firm": options.get("firm", ""),
            "group": options.get("group_id"),
            "self_match_group": options.get("aiq_group_id", ""),
        }
        terms |= route_terms(options.get("route", ""))
        terms |= range_terms(
            options.get("discretion_price", 0),
            options.get("discretion_price_type", ""),
            options.get("discretion_peg_offset", 0),
        )
        letters = (message["display"], options.get("handle_inst") or "Y")
        terms |= DISPLAYS[letters[0]] | DISPLAYS[letters[1]] | _STRATEGIES[options.get("aiq_strategy", "")]
        return terms | offset_terms(options.get("peg_offset", 0)), message["cross_type"]

    def as_replaced(self, entered: Message, replace: Message) -> Message:
        options = entered["options"] | replace["options"]
        return entered | replace | {"options": options, "side": options.get("side", entered["side"])}

    def declines_trade_now(self, message: Message) -> bool:
        return super().declines_trade_now(message["options"])


DIALECT: Final = Ouch50
