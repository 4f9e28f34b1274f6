"""FLITE's orders, cancels and replaces as the engine's commands."""

import re
from dataclasses import replace
from typing import Final

from ....engine.model.attributes import Attributes, Cross, Melo
from ....engine.model.orders import Order
from ....engine.model.prices import MARKET, dollars
from ....engine.model.reasons import Refusal, Reject
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields, Invalid, required
from ....protocol.orders.limits import text_limit
from ..fix import terms as fix_terms
from ..fix.entry import SIDES, client_id_of, is_of, state_of
from ..terms import HALT_CROSS_IS_AT_MARKET, Refused, look_up, one_of
from ..tokens import NOT_OPEN
from . import amendment, terms
from .replies import Replies

_OF_AN_ORDER: Final = (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE)
_NEEDED: Final = {
    "D": (*_OF_AN_ORDER, tags.DISPLAY_INST, tags.RULE_80A),
    "G": (*_OF_AN_ORDER, tags.ORIG_CL_ORD_ID),
    "F": (tags.ORIG_CL_ORD_ID, tags.SYMBOL, tags.SIDE),
}
_ID: Final = re.compile(r"[A-Za-z0-9]{1,14}")
_LONGEST: Final = 32  # of any other of those values


class FlitePort(Replies):
    def translate(self, source: bytes) -> Attributes:
        fields = codec.parse(source)
        cross = fields.get(tags.CROSS_TRADE_FLAG, "N")
        attributes = self.draft(fields.get(tags.CLIENT_ID, "").strip(), cross=cross)
        terms.read_terms(attributes, fields)
        return attributes

    def plain_source(self) -> bytes:
        return terms.source_of({tags.DISPLAY_INST: "Y"})

    def admits(self, kind: str, fields: Fields) -> bool:
        for tag in _NEEDED.get(kind, ()):
            if len(required(fields, tag)) > _LONGEST:
                raise Invalid(5, tag, f"tag {tag} is longer than {_LONGEST} characters")
        if kind in ("D", "G") and not _ID.fullmatch(fields[tags.CL_ORD_ID]):
            raise Invalid(5, tags.CL_ORD_ID, "a ClOrdID is up to 14 letters and digits")
        return True

    def answer(self, kind: str, fields: Fields) -> None:
        if kind not in _NEEDED:
            super().answer(kind, fields)
        elif kind == "F":
            self._cancel(fields)
        elif self.tokens.is_new(fields[tags.CL_ORD_ID], "request"):
            if kind == "D":
                self._enter(fields)
            else:
                self._change(fields)
            self.tokens.use(fields[tags.CL_ORD_ID])  # not reached after a session Reject

    def _order(self, fields: Fields, source: bytes) -> Order:
        side = look_up(SIDES, fields[tags.SIDE], "Side", Reject.SIDE)
        security = self.engine_for(fields[tags.SYMBOL]).market.security
        quantity = fix_terms.shares(fields, tags.ORDER_QTY, Reject.QUANTITY)
        one_of("1", fields.get(tags.HANDL_INST, "1"), "HandlInst", Reject.OTHER)
        attributes, limit = self.attributes_for(source), text_limit(fix_terms.price(fields, tags.PRICE))
        is_market_order = one_of("12", fields[tags.ORD_TYPE], "OrdType", Reject.ORDER_TYPE) == "1"
        if limit == MARKET and not is_market_order:
            raise Refused(Reject.PRICE, "a limit order needs a price")
        if limit == MARKET and attributes.cross is Cross.NONE and attributes.melo is Melo.NONE:
            raise Refused(Reject.PRICE, "a market order must be for a cross, which tag 9355 names")
        if limit != MARKET and attributes.cross is Cross.HALT:
            raise Refused(Reject.PRICE, HALT_CROSS_IS_AT_MARKET)
        if (
            fix_terms.entered(source, tags.TIME_IN_FORCE) == terms.FILL_OR_KILL
            and attributes.minimum != quantity
        ):
            raise Refused(Reject.MINIMUM, "Fill or Kill needs a MinQty (110) that is the order's size")
        key, label = self.tokens.next_key(), fields[tags.CL_ORD_ID].encode()
        return Order(self.blotter, key, label, security, side, quantity, limit, attributes)

    def _enter(self, fields: Fields) -> None:
        try:
            terms.instructions(fields, "fy")  # only a replace asks for Trade Now
            order = self._order(fields, terms.source_of(fields))
            refusal = self.blotter.enter(self.directory.engine_of(order), order)
        except Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            self.report_rejected(fields, refusal)

    def _cancel(self, fields: Fields) -> None:
        """As on OUCH, it has no id of its own, and one that does nothing gets no answer."""
        token = fields[tags.ORIG_CL_ORD_ID]
        order = self.blotter.orders.get(self.key_named(token))
        if order is None:
            self.ignore_change("cancel", NOT_OPEN, token)
        elif not is_of(order, fields):
            self.ignore_change("cancel", "its Symbol and Side must be those of the order", token)
        elif order.extras is not None and order.extras.cancel_pending:
            self.ignore_change("cancel", "a cancel is already pending", token)
        elif (refusal := self.blotter.cancel(order)) is not None:
            self.report_state(order, "6", "6", self.names(order), refusal.why)

    def _change(self, fields: Fields) -> None:
        key = self.tokens.keys.get(fields[tags.ORIG_CL_ORD_ID], 0)  # only a cancel may use an earlier id
        previous = self.blotter.original(key)
        if previous is None:
            self.refuse_replace(fields, *self.not_open(key), self.firms.get(key, ""))
            return
        try:
            refusal = self._replace(fields, previous)
        except Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            self.pending.pop(key, None)
            self.refuse_replace(fields, state_of(previous, refusal), refusal, client_id_of(previous))

    def _replace(self, fields: Fields, previous: Order) -> Refusal | None:
        engine, source = self.directory.engine_of(previous), previous.attributes.source
        order = self._order(_with_price_of(previous, fields), terms.replacing(source, fields))
        if order.security is not previous.security or order.sign != previous.sign:
            raise Refused(Reject.SIDE, "Symbol must be the order's, and Side can change only among the sales")
        was, wanted = self.attributes_for(source), order.attributes
        size = previous.open + previous.executed
        same_price = engine.keeps_price(previous, order)
        same_display = fix_terms.entered(source, tags.DISPLAY_INST) == fix_terms.entered(
            wanted.source, tags.DISPLAY_INST
        )
        same_iso = terms.iso_of(wanted.source) in ("", terms.iso_of(source))
        keeps_place = same_price and same_display and same_iso and order.open <= size
        asks_trade_now = terms.TRADE_NOW in fields.get(tags.EXEC_INST, "")
        if asks_trade_now:
            _check_trade_now(keeps_place and order.open == size and was.minimum == wanted.minimum, was)
        same_terms = (was.time_in_force, was.lifetime_ns, was.minimum) == (
            wanted.time_in_force,
            wanted.lifetime_ns,
            wanted.minimum,
        )
        if engine.is_frozen(previous):  # the engine gives the reason, unless a stored answer stands
            return (engine if self.blotter.recorded is None else self.blotter).replace(previous, order)
        if keeps_place and same_terms and order.side is previous.side and 0 < order.open < size:
            previous.respecify(order.limit)
            self.pending[previous.key] = fields[tags.CL_ORD_ID]
            return self.blotter.cancel(previous, order.open)
        if order.open <= previous.executed:
            why = f"{previous.executed:,} shares have executed; cancel the rest with F"
            raise Refused(Reject.QUANTITY, why)
        if (
            keeps_place
            and _has_valid_minimum(order, was)
            and amendment.can_amend(engine.market, previous, was, wanted)
        ):
            wanted = self.attributes_for(terms.keeping_iso(source, wanted.source))
            self.pending[previous.key] = fields[tags.CL_ORD_ID]
            previous.respecify(order.limit)
            amendment.amend(engine.market, previous, was, wanted)
            return self.blotter.modify(previous, order.side, order.open)
        if was.lifetime_ns and tags.TIME_IN_FORCE not in fields:
            order.attributes = replace(wanted, lifetime_ns=previous.ensure_extras().expires - self.day.now)
        order.open += previous.prevented  # a partial cancel has already taken those off OrderQty
        return self.blotter.replace(previous, order)


def _with_price_of(previous: Order, request: Fields) -> Fields:
    """Price is optional on a replace, so a limit order keeps the one that it was given."""
    if tags.PRICE in request or request[tags.ORD_TYPE] != "2":
        return request
    limit = previous.limit_as_entered()
    return request if limit == MARKET else request | {tags.PRICE: dollars(limit)}


def _has_valid_minimum(order: Order, was: Attributes) -> bool:
    """Else the engine is left to refuse the replacement."""
    minimum = order.attributes.minimum
    return minimum in (0, was.minimum) or order.security.round_lot <= minimum <= order.open


def _check_trade_now(is_unchanged: bool, was: Attributes) -> None:
    if not is_unchanged:
        raise Refused(
            Reject.OTHER, "a Trade Now request must leave the size, price, display and minimum alone"
        )
    if was.post_only or was.supplemental:
        raise Refused(Reject.OTHER, "a Post-Only or Supplemental order cannot carry Trade Now (Rule 4703(m))")
