"""RASH 1.1. An order's `source` is 0 or 1, for a price of zero or not, then its bytes with a blank head."""

from typing import Final

from ....engine.model.attributes import Attributes, Peg
from ....engine.model.orders import Order
from ....engine.model.reasons import Refusal, Reject
from ....protocol import hot, rash
from ....protocol.errors import ProtocolError
from ....protocol.orders.limits import text_limit
from .. import terms
from ..fixed_width import Shape
from ..listener import Particulars
from ..tokens import NOT_OPEN
from .replies import FOR_CROSS, PLAIN, WITH_CROSS, Replies, entry_of

_ENTER: Final = Shape(rash.EnterOrder)
_ENTER_WITH_CROSS: Final = Shape(rash.EnterOrderWithCross)
_CANCEL: Final = Shape(rash.CancelOrder)
_GOOD_TILL_CANCELED: Final = range(99960, 99968)
_REROUTED: Final = 99994


def _offset(sign: str, difference: int) -> int:
    return -difference if terms.one_of("+-", sign or "+", "peg sign", Reject.PEG) == "-" else difference


def _check_one_line(message: bytes) -> None:
    if b"\n" in message:  # it would be echoed, and a later login may use lines
        raise ProtocolError("a RASH message holds a line feed")


class RashPort(Replies):
    def translate(self, source: bytes) -> Attributes:
        entered = entry_of(source)
        attributes = self.draft(entered.firm, managed=True)
        _refuse_unsupported(entered)
        terms.set_display(attributes, entered.display, "YANPLIMWB")
        terms.set_peg(attributes, entered.peg_type or "N", _offset(entered.peg_sign, entered.peg_difference))
        offset = (
            _offset(entered.discretion_peg_sign, entered.discretion_peg_difference)
            if entered.discretion_peg_difference
            else 0
        )
        terms.set_discretion(attributes, entered.discretion_price, entered.discretion_peg_type or "N", offset)
        if entered.time_in_force in FOR_CROSS:
            terms.set_for_cross(attributes, FOR_CROSS[entered.time_in_force])
        else:
            terms.set_seconds(attributes, entered.time_in_force)
        cross = "N"
        if isinstance(entered, rash.EnterOrderWithCross):
            cross = entered.cross_type
            attributes.iso = terms.one_of("YNy", entered.iso, "intermarket sweep", Reject.ISO) != "N"
        at_market = source[0] == ord("0")
        if at_market and attributes.peg is Peg.NONE and cross not in ("A", "E"):
            raise terms.Refused(Reject.PRICE, "a price of 0 needs a peg; a market order has peg type P")
        cross = terms.set_start(attributes, entered.time_in_force, cross, at_market=at_market)
        terms.set_managed_cross(attributes, cross, at_market)
        attributes.retail = entered.customer_type == "R"
        terms.set_route(attributes, entered.route, self.account)
        attributes.minimum = entered.min_qty
        attributes.display_size = entered.max_floor
        attributes.display_range = entered.random_reserve
        if entered.trade_now:
            attributes.trade_now = terms.one_of("BN", entered.trade_now, "Trade Now", Reject.OTHER) == "B"
        return attributes

    def plain_source(self) -> bytes:
        return b"1" + rash.EnterOrder("", "", 0, "", 0).encode()

    def destination(self, message: bytes) -> tuple[int, str]:
        _check_one_line(message)
        request = rash.INBOUND.decode(message)
        if isinstance(request, rash.Entry):
            return self.directory.locate_of(request.symbol), request.token
        return self.locate_of_token(request.token), ""

    def carry_out(self, message: bytes) -> None:
        _check_one_line(message)
        if _ENTER.fits(message):
            self._enter(message, hot.read_rash_enter(message), PLAIN.of(message))
        elif _CANCEL.fits(message):
            self._cancel(message)
        elif _ENTER_WITH_CROSS.fits(message):
            self._enter(message, hot.read_rash_enter_with_cross(message), WITH_CROSS.of(message))
        else:
            rash.INBOUND.decode(message)  # it raises the cause, as RASH has no other request

    def _cancel(self, message: bytes) -> None:
        token, intended = hot.read_rash_cancel(message)
        order = self.tokens.order(token)
        refusal = None if order is None else self.blotter.cancel(order, intended)
        if order is None:
            self.ignore_change("cancel", NOT_OPEN, token)
        elif refusal is not None:
            self.note(order, "RASH has no reply for a cancel that cannot be done now: " + refusal.why)

    def _enter(self, message: bytes, head: tuple[str, str, int, str, int], rest: bytes) -> None:
        token, letter, shares, symbol, price = head
        source = (b"1" if price else b"0") + rest
        if not self.has_translated(source):
            entry_of(source)  # a number that is none ends the connection, before the token is used
        if not self.tokens.is_new(token, "order"):
            return
        key = self.tokens.use(token)
        try:
            side = terms.look_up(terms.SIDES, letter, "side", Reject.SIDE)
            engine = self.engine_for(symbol)
            security = engine.market.security
            attributes = terms.for_size(self.attributes_for(source), shares, security.round_lot)
            label, limit = token.encode("latin-1"), text_limit(price)
            refusal = self.blotter.enter(
                engine, Order(self.blotter, key, label, security, side, shares, limit, attributes)
            )
        except terms.Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            self._reject(message, refusal)

    def _reject(self, message: bytes, refusal: Refusal) -> None:
        request, code = rash.INBOUND.decode(message), self.reject_code(refusal)
        assert isinstance(request, rash.Entry)
        self.send_reply(rash.Rejected(self.timestamp(), request.token, code), refusal.why)
        given, price = Particulars(request.token, sub_id=request.sub_id), text_limit(request.price)
        order = (request.symbol, terms.SIDES.get(request.side), str(request.shares), terms.price_text(price))
        self.copy_reject(request.firm, given, *order, code)


def _refuse_unsupported(entered: rash.EnterOrder | rash.EnterOrderWithCross) -> None:
    if entered.time_in_force == _REROUTED:
        raise terms.unsupported(f"time in force {_REROUTED}, which no source describes", Reject.ROUTING)
    if entered.time_in_force in _GOOD_TILL_CANCELED:
        raise terms.not_on_nasdaq("orders that are good till cancelled")
