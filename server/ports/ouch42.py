"""OUCH 4.2. An order's `source` is its Enter Order without the token, side, size, stock and limit price."""

import dataclasses
from typing import Final

from msgspec.structs import replace

from ...engine.model.attributes import Attributes, Cross, Peg, Prevention, Repricing
from ...engine.model.events import OrderState
from ...engine.model.orders import MAX_QUANTITY, Order, Side
from ...engine.model.prices import MARKET
from ...engine.model.reasons import Cancel, Liquidity, Refusal, Reject
from ...protocol import codes, ouch42
from ...protocol.layout import layout_of
from ..config import Account
from . import terms
from .base import BROKEN
from .context import Context
from .listener import SELF_MATCH, Particulars
from .ouch import AnyOuchPort
from .tokens import NOT_OPEN, Sources

_SOURCES: Final = Sources(ouch42.EnterOrder("", "", 0, "", 0), "time_in_force")
_AT_MARKET: Final = Sources(ouch42.EnterOrder("", "", 0, "", MARKET), "time_in_force")


class Ouch42Port(AnyOuchPort):
    def __init__(self, name: str, account: Account, firm: str, context: Context) -> None:
        super().__init__("ouch42", name, account, firm, context)

    def translate(self, source: bytes) -> Attributes:
        entered = _SOURCES.read(source)
        attributes = self.draft(entered.firm, cross=entered.cross_type)
        attributes.retail = entered.customer_type == "R"
        terms.set_display(attributes, entered.display, "AYNPLIMWmnB")
        terms.set_seconds(attributes, entered.time_in_force)
        cross = terms.set_start(
            attributes, entered.time_in_force, entered.cross_type, at_market=entered.price != 0
        )
        terms.set_cross(attributes, cross, "NOCHSEA")
        attributes.iso = terms.one_of("YNy", entered.iso, "ISO", Reject.ISO) != "N"
        attributes.minimum = entered.minimum_quantity
        if attributes.peg is Peg.MIDPOINT:
            attributes.repricing = Repricing.STAY
        return attributes

    def plain_source(self) -> bytes:
        return ouch42.EnterOrder("", "", 0, "", 0).encode()

    def destination(self, message: bytes) -> tuple[int, str]:
        request = ouch42.INBOUND.decode(message)
        if isinstance(request, ouch42.EnterOrder):
            return self.directory.locate_of(request.stock), request.token
        if isinstance(request, ouch42.ReplaceOrder):
            return self.locate_of_token(request.existing_token), request.token
        assert isinstance(request, ouch42.CancelOrder | ouch42.ModifyOrder)
        return self.locate_of_token(request.token), ""

    def carry_out(self, message: bytes) -> None:
        request = ouch42.INBOUND.decode(message)
        if isinstance(request, ouch42.EnterOrder):
            sources = _AT_MARKET if terms.binary_limit(request.price) == MARKET else _SOURCES
            self._enter(request, sources.of(message))
        elif isinstance(request, ouch42.ReplaceOrder):
            self._replace(request)
        elif isinstance(request, ouch42.ModifyOrder):
            self._modify(request)
        elif isinstance(request, ouch42.CancelOrder):
            order = self.tokens.order(request.token)
            if order is None:
                self.ignore("cancel", NOT_OPEN, request.token)
            else:
                self.request_cancel(order, request.shares)

    def _enter(self, request: ouch42.EnterOrder, source: bytes) -> None:
        if not self.tokens.is_new(request.token, "order"):
            return
        key = self.tokens.use(request.token)
        try:
            side = terms.look_up(terms.SIDES, request.side, "side", Reject.SIDE)
            engine = self.engine_for(request.stock)
            label, limit = request.token.encode("latin-1"), terms.binary_limit(request.price)
            attributes = self.attributes_for(source)
            order = Order(
                self.blotter, key, label, engine.market.security, side, request.shares, limit, attributes
            )
            refusal = self.blotter.enter(engine, order)
        except terms.Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            code = self.reject_code(refusal, too_many_shares=request.shares > MAX_QUANTITY)
            self._reject(
                request, request.firm, request.stock, terms.SIDES.get(request.side), code, refusal.why
            )

    def _reject(
        self,
        request: ouch42.EnterOrder | ouch42.ReplaceOrder,
        firm: str,
        stock: str,
        side: Side | None,
        code: str,
        why: str,
    ) -> None:
        self._send(ouch42.Rejected(self.day.now, request.token, code), why)
        price = terms.price_text(terms.binary_limit(request.price))
        self.copy_reject(firm, Particulars(request.token), stock, side, str(request.shares), price, code)

    def particulars(self, order: Order) -> Particulars:
        entered = _SOURCES.read(order.attributes.source)
        return Particulars(self.client_id(order), "", entered.capacity, entered.iso == "y")

    def _replace(self, request: ouch42.ReplaceOrder) -> None:
        if not self.tokens.is_new(request.token, "replace"):
            return
        previous = self.tokens.order(request.existing_token)
        if previous is None:
            self.ignore("replace", NOT_OPEN, request.existing_token)
            return
        was, limit = _SOURCES.read(previous.attributes.source), terms.binary_limit(request.price)
        # On a Market Hours order the opening flag is part of the time in force, and goes with it.
        is_day_order = was.cross_type == "O" and previous.attributes.cross is Cross.NONE
        unflagged = is_day_order and request.time_in_force != was.time_in_force
        entered = replace(
            was,
            price=MARKET if limit == MARKET else 0,
            cross_type="N" if unflagged else was.cross_type,
            time_in_force=request.time_in_force,
            display=request.display,
            iso=request.iso,
            minimum_quantity=request.minimum_quantity,
        )
        try:
            attributes = self.attributes_for(entered.encode())
            key, label = self.tokens.next_key(), request.token.encode("latin-1")
            order = Order(
                self.blotter, key, label, previous.security, previous.side, request.shares, limit, attributes
            )
            refusal = self.blotter.replace(previous, order)
        except terms.Refused as refused:
            refusal = refused.refusal
        if refusal is None:
            self.tokens.use(request.token)
        elif not self.cancels_original(previous, refusal):
            self.tokens.use(request.token)
            code = self.reject_code(Refusal(Reject.FROZEN, refusal.why))
            self._reject(
                request, previous.attributes.firm, previous.security.symbol, previous.side, code, refusal.why
            )

    def _modify(self, request: ouch42.ModifyOrder) -> None:
        order = self.tokens.order(request.token)
        side = terms.SIDES.get(request.side)
        if order is None or side is None or not 1 <= request.shares <= MAX_QUANTITY:
            self.ignore(
                "modify", NOT_OPEN if order is None else "its side or its size is invalid", request.token
            )
            return
        if request.shares - order.prevented <= order.open + order.executed:
            refusal = self.blotter.modify(order, side, request.shares - order.prevented)
        else:  # an increase loses its place, as a replace does, and keeps its token
            larger = Order(
                self.blotter,
                order.key,
                order.label,
                order.security,
                side,
                request.shares,
                order.limit,
                order.attributes,
            )
            if order.attributes.lifetime_ns:
                left = order.ensure_extras().expires - self.day.now
                larger.attributes = dataclasses.replace(order.attributes, lifetime_ns=left)
            refusal = self.blotter.replace(order, larger)
        if refusal is not None:
            self.ignore("modify", refusal.why, request.token)

    def _send(self, reply: ouch42.Outbound, detail: str | Attributes = "") -> None:
        self.send_message(reply.encode(), detail)

    def send_event(self, code: str) -> None:
        self._send(ouch42.SystemEvent(self.day.now, code))

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        if previous is not None and previous.key == order.key:
            self.report_modified(order)
            why = "an increase in size loses priority (Rule 4756)"
            self.tell_priority(order, price, order.reference, why, slid=state is OrderState.SLID)
            return
        attributes = order.attributes
        entered = _SOURCES.read(attributes.source)
        fields = (
            self.day.now,
            self.client_id(order),
            codes.SIDES[order.side],
            order.open,
            order.security.symbol,
            price,
            terms.accepted_seconds(attributes, entered.time_in_force),
            attributes.firm,
            "Z" if state is OrderState.SLID else self.display_of(order),
            order.reference,
            entered.capacity if entered.capacity in ("A", "P", "R") else "O",
            entered.iso,
            attributes.minimum,
            entered.cross_type,
            "D" if state is OrderState.DEAD else "L",
        )
        if previous is None:
            self._send(ouch42.Accepted(*fields), attributes)
        else:
            self._send(ouch42.Replaced(*fields, self.client_id(previous)), attributes)

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        self._send(ouch42.Executed(self.day.now, self.client_id(order), shares, price, flag, match))

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        letter = codes.cancel_letter(kind, self.protocol)
        self._send(ouch42.Canceled(self.day.now, self.client_id(order), shares, letter), why)

    def report_prevented(
        self, order: Order, shares: int, overlap: int, price: int, flag: Liquidity, strategy: Prevention
    ) -> None:
        if strategy is Prevention.DECREMENT_QUIETLY:
            self.report_canceled(order, shares, Cancel.SELF_MATCH, SELF_MATCH)
            return
        token, letter = self.client_id(order), terms.strategy_letter(order.attributes, strategy)
        self._send(
            ouch42.AiqCanceled(self.day.now, token, shares, "Q", overlap, price, flag, letter), SELF_MATCH
        )

    def report_modified(self, order: Order) -> None:
        self._send(ouch42.Modified(self.day.now, self.client_id(order), codes.SIDES[order.side], order.open))

    def report_frozen(self, order: Order, pending: bool, why: str) -> None:
        reply = ouch42.CancelPending if pending else ouch42.CancelReject
        self._send(reply(self.day.now, self.client_id(order)), why)

    def display_of(self, order: Order) -> str:
        entered = _SOURCES.read(order.attributes.source).display
        return terms.display_letter(order.attributes, "Y" if entered == "P" else entered)

    def send_priority_update(self, order: Order, price: int, display: str, reference: int, why: str) -> None:
        self._send(ouch42.PriorityUpdate(self.day.now, self.client_id(order), price, display, reference), why)

    def match_of(self, message: bytes) -> int:
        is_fill = message.startswith(ouch42.Executed.TYPE)
        return layout_of(ouch42.Executed).decode(message).match_number if is_fill else 0

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        for fill in [layout_of(ouch42.Executed).decode(message) for message in fills]:
            self._send(ouch42.BrokenTrade(self.day.now, fill.token, fill.match_number, reason), BROKEN)
