"""OUCH 5.0. An order's id is its UserRefNum."""

from typing import Final

from ...engine.model.prices import MARKET
from .. import codes, ouch50
from ..money import optional, to_decimal, to_units
from ..orders import events
from ..orders.dialect import Dialect, with_death
from ..orders.events import Event
from ..orders.order import Order
from . import Options

_TIMES: Final = {"day": "0", "extended": "5", "ioc": "3", "on-open": "3", "on-close": "3", "etc": "E"}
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
    NAME = "OUCH 5.0"

    def _flags(self, order: Order) -> tuple[str, str]:
        return "6" if order.expire else self.time_code(order, _TIMES), _DISPLAYS[order.shown_as()]

    def enter(self, name: str, order: Order) -> bytes:
        self.refuse(order, "expire_at", "route")
        head = (int(name), codes.SIDES[order.side], order.quantity, order.symbol, order.limit(MARKET))
        iso = "Y" if order.iso else "N"
        return ouch50.EnterOrder(
            *head, *self._flags(order), "A", iso, self.cross_type(order), "", _options(order)
        ).encode()

    def replace(self, name: str, previous: Order, new_name: str, order: Order) -> bytes:
        sizes = ("quantity", "reserve", "reserve_range", "minimum")
        self.keep(
            previous,
            order,
            *sizes,
            "side",
            "price",
            "time_in_force",
            "expire",
            "display",
            "iso",
            "post_only",
            "trade_now",
            "discretion",
        )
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

    def read(self, message: bytes) -> list[Event]:
        reply = ouch50.OUTBOUND.decode(message)
        index = getattr(getattr(reply, "options", None), "user_ref_idx", None)
        channel = f"{index}/" if index else ""  # as the venue names an order of another client's
        name = channel + str(getattr(reply, "user_ref_num", ""))
        if isinstance(reply, ouch50.Accepted):
            side, price = codes.SIDE_WORDS[reply.side], optional(reply.price)
            accepted = events.Accepted(
                name, side, reply.quantity, reply.symbol, price, reply.order_reference_number
            )
            return with_death(accepted, reply.quantity, reply.order_state)
        if isinstance(reply, ouch50.Replaced):
            replaced = events.Replaced(
                name, f"{channel}{reply.orig_user_ref_num}", reply.quantity, optional(reply.price)
            )
            return with_death(replaced, reply.quantity, reply.order_state)
        return [_event(name, reply)]


def _event(name: str, reply: ouch50.Outbound) -> Event:
    match reply:
        case ouch50.Canceled():
            return events.Canceled(name, reply.quantity, reply.reason)
        case ouch50.Executed():
            return events.Executed(
                name, reply.quantity, to_decimal(reply.price), reply.liquidity_flag, reply.match_number
            )
        case ouch50.AiqCanceled():
            return events.Canceled(name, reply.decrement_shares, reply.reason)
        case ouch50.Rejected():
            return events.Rejected(name, f"0x{reply.reason:04X}")
        case ouch50.Modified():
            return events.Modified(name, codes.SIDE_WORDS[reply.side], reply.quantity)
        case ouch50.Restated(reason="R", options=options):
            return events.Replenished(
                name, options.display_quantity or 0, optional(options.display_price or 0)
            )
        case ouch50.Restated():
            return events.Repriced(name, to_decimal(reply.options.display_price or 0))
        case ouch50.PriorityUpdate():
            return events.Reprioritized(name, to_decimal(reply.price))
        case ouch50.CancelPending():
            return events.CancelPending(name)
        case ouch50.CancelReject():
            return events.CancelRejected(name)
        case ouch50.BrokenTrade():
            return events.Broken(name, reply.match_number, reply.reason)
    return events.Notice("", reply.describe())
