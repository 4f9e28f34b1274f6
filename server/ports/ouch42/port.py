"""OUCH 4.2. An order's `source` is its Enter Order without the token, side, size, stock and limit price."""

import dataclasses
from functools import lru_cache
from typing import Final

from msgspec.structs import replace

from ....engine.model.attributes import Attributes, Cross, Peg, Repricing
from ....engine.model.orders import MAX_QUANTITY, Order, Side
from ....engine.model.prices import MARKET
from ....engine.model.reasons import Reject
from ....protocol import codes, hot, ouch42
from ....protocol.orders.limits import binary_limit
from .. import terms
from ..fixed_width import Shape, Sources
from ..listener import Particulars
from ..tokens import NOT_OPEN
from .replies import SOURCES, Replies

_ENTER: Final = Shape(ouch42.EnterOrder)
_REPLACE: Final = Shape(ouch42.ReplaceOrder)
_CANCEL: Final = Shape(ouch42.CancelOrder)
_AT_MARKET: Final = Sources(ouch42.EnterOrder("", "", 0, "", MARKET), "time_in_force")
_CHANGES: Final = Sources(ouch42.ReplaceOrder("", "", 0, 0), "time_in_force")


@lru_cache(maxsize=1024)
def _replacing(source: bytes, changes: bytes, at_market: bool, for_cross: bool) -> bytes:
    """The source of a replacement."""
    was, request = SOURCES.read(source), _CHANGES.read(changes)
    # On a Market Hours order the opening flag is part of the time in force, and goes with it.
    unflagged = was.cross_type == "O" and not for_cross and request.time_in_force != was.time_in_force
    return replace(
        was,
        price=MARKET if at_market else 0,
        cross_type="N" if unflagged else was.cross_type,
        time_in_force=request.time_in_force,
        display=request.display,
        iso=request.iso,
        minimum_quantity=request.minimum_quantity,
    ).encode()


class Ouch42Port(Replies):
    def translate(self, source: bytes) -> Attributes:
        entered = SOURCES.read(source)
        attributes = self.draft(entered.firm, cross=entered.cross_type)
        attributes.retail = entered.customer_type == "R"
        terms.set_display(attributes, entered.display, "AYNPLIMWmnB")
        terms.set_seconds(attributes, entered.time_in_force)
        cross = terms.set_start(
            attributes, entered.time_in_force, entered.cross_type, at_market=entered.price != 0
        )
        if cross == "H" and entered.price == 0 and not self.context.predates(5):
            raise terms.Refused(Reject.PRICE, terms.HALT_CROSS_IS_AT_MARKET)
        terms.set_cross(attributes, cross, "NOCHSEA")
        if (
            cross == "O"
            and entered.time_in_force == codes.MARKET_HOURS_SECONDS
            and attributes.peg is not Peg.NONE
        ):
            attributes.cross = Cross.MARKET_HOURS  # the flag is part of that time in force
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
        if _ENTER.fits(message):
            self._enter(message)
        elif _CANCEL.fits(message):
            self._cancel(message)
        elif _REPLACE.fits(message):
            self._replace(message)
        else:
            request = ouch42.INBOUND.decode(message)
            assert isinstance(request, ouch42.ModifyOrder)
            self._modify(request)

    def _enter(self, message: bytes) -> None:
        token, letter, shares, stock, price = hot.read_ouch42_enter(message)
        if not self.tokens.is_new(token, "order"):
            return
        key = self.tokens.use(token)
        try:
            side = terms.look_up(terms.SIDES, letter, "side", Reject.SIDE)
            engine = self.engine_for(stock)
            label, limit = token.encode("latin-1"), binary_limit(price)
            attributes = self.attributes_for((_AT_MARKET if limit == MARKET else SOURCES).of(message))
            order = Order(self.blotter, key, label, engine.market.security, side, shares, limit, attributes)
            refusal = self.blotter.enter(engine, order)
        except terms.Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            code = self.reject_code(refusal, too_many_shares=shares > MAX_QUANTITY)
            firm = SOURCES.read(SOURCES.of(message)).firm
            self._reject(message, firm, stock, terms.SIDES.get(letter), code, refusal.why)

    def _reject(self, message: bytes, firm: str, stock: str, side: Side | None, code: str, why: str) -> None:
        request = ouch42.INBOUND.decode(message)
        assert isinstance(request, ouch42.EnterOrder | ouch42.ReplaceOrder)
        self.send_reply(ouch42.Rejected(self.day.now, request.token, code), why)
        price = terms.price_text(binary_limit(request.price))
        self.copy_reject(firm, Particulars(request.token), stock, side, str(request.shares), price, code)

    def _cancel(self, message: bytes) -> None:
        token, intended = hot.read_ouch42_cancel(message)
        order = self.tokens.order(token)
        if order is None:
            self.ignore_change("cancel", NOT_OPEN, token)
        else:
            self.request_cancel(order, intended)

    def _replace(self, message: bytes) -> None:
        existing, token, shares, price = hot.read_ouch42_replace(message)
        if not self.tokens.is_new(token, "replace"):
            return
        previous = self.blotter.original(self.key_named(existing))
        if previous is None:
            self.ignore("replace", NOT_OPEN, existing)
            return
        was, limit = previous.attributes, binary_limit(price)
        source = _replacing(was.source, _CHANGES.of(message), limit == MARKET, was.cross is not Cross.NONE)
        try:
            attributes = self.attributes_for(source)
            key, label = self.tokens.next_key(), token.encode("latin-1")
            order = Order(
                self.blotter, key, label, previous.security, previous.side, shares, limit, attributes
            )
            refusal = self.blotter.replace(previous, order)
        except terms.Refused as refused:
            refusal = refused.refusal
        if refusal is None:
            self.tokens.use(token)
        elif (reject := self.refuse_replace(previous, refusal)) is not None:
            self.tokens.use(token)
            code = self.reject_code(reject)
            self._reject(message, was.firm, previous.security.symbol, previous.side, code, refusal.why)

    def _modify(self, request: ouch42.ModifyOrder) -> None:
        order = self.tokens.order(request.token)
        side = terms.SIDES.get(request.side)
        if order is None or side is None or not 1 <= request.shares <= MAX_QUANTITY:
            self.ignore_change(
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
            self.ignore_change("modify", refusal.why, request.token)
