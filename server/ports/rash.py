"""RASH 1.1. An order's `source` is 0 or 1, for a price of zero or not, then its bytes with a blank head."""

from typing import Final

from ...engine.model.attributes import Attributes, Cross, Peg
from ...engine.model.events import OrderState
from ...engine.model.orders import Order
from ...engine.model.prices import MARKET
from ...engine.model.reasons import Cancel, Liquidity, Reject
from ...engine.model.times import MILLISECOND
from ...protocol import codes, rash
from ...protocol.errors import ProtocolError
from ...protocol.layout import layout_of
from ..config import Account
from . import terms
from .base import BROKEN, Port
from .context import Context
from .listener import CORRECTED, Particulars
from .tokens import NOT_OPEN, Sources

_PLAIN: Final = Sources(rash.EnterOrder("", "", 0, "", 0), "time_in_force")
_WITH_CROSS: Final = Sources(rash.EnterOrderWithCross("", "", 0, "", 0), "time_in_force")
_FOR_CROSS: Final = {codes.ON_OPEN_SECONDS: Cross.OPENING, codes.ON_CLOSE_SECONDS: Cross.CLOSING}
_GOOD_TILL_CANCELED: Final = range(99960, 99968)
_REROUTED: Final = 99994


def _entered(source: bytes) -> rash.EnterOrder | rash.EnterOrderWithCross:
    return _PLAIN.read(source[1:]) if source[1] == ord("O") else _WITH_CROSS.read(source[1:])


def _offset(sign: str, difference: int) -> int:
    return -difference if terms.one_of("+-", sign or "+", "peg sign", Reject.PEG) == "-" else difference


def _decode(message: bytes) -> rash.Inbound:
    if b"\n" in message:  # it would be echoed, and a later login may use lines
        raise ProtocolError("a RASH message holds a line feed")
    return rash.INBOUND.decode(message)


class RashPort(Port):
    def __init__(self, name: str, account: Account, firm: str, context: Context) -> None:
        super().__init__("rash", name, account, firm, context)

    def translate(self, source: bytes) -> Attributes:
        entered = _entered(source)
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
        if entered.time_in_force in _FOR_CROSS:
            terms.set_for_cross(attributes, _FOR_CROSS[entered.time_in_force])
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
        request = _decode(message)
        if isinstance(request, rash.Entry):
            return self.directory.locate_of(request.symbol), request.token
        return self.locate_of_token(request.token), ""

    def carry_out(self, message: bytes) -> None:
        request = _decode(message)
        if isinstance(request, rash.Entry):
            source = _PLAIN.of(message) if isinstance(request, rash.EnterOrder) else _WITH_CROSS.of(message)
            self._enter(request, (b"1" if request.price else b"0") + source)
        elif isinstance(request, rash.CancelOrder):
            order = self.tokens.order(request.token)
            refusal = None if order is None else self.blotter.cancel(order, request.shares)
            if order is None:
                self.ignore("cancel", NOT_OPEN, request.token)
            elif refusal is not None:
                self.note(order, "RASH has no reply for a cancel that cannot be done now: " + refusal.why)

    def _enter(self, request: rash.Entry, source: bytes) -> None:
        if not self.tokens.is_new(request.token, "order"):
            return
        key = self.tokens.use(request.token)
        try:
            side = terms.look_up(terms.SIDES, request.side, "side", Reject.SIDE)
            engine = self.engine_for(request.symbol)
            security = engine.market.security
            attributes = terms.for_size(self.attributes_for(source), request.shares, security.round_lot)
            label, limit = request.token.encode("latin-1"), terms.text_limit(request.price)
            refusal = self.blotter.enter(
                engine, Order(self.blotter, key, label, security, side, request.shares, limit, attributes)
            )
        except terms.Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            code = self.reject_code(refusal)
            self._send(rash.Rejected(self._now(), request.token, code), refusal.why)
            given, price = Particulars(request.token, sub_id=request.sub_id), terms.text_limit(request.price)
            order = (
                request.symbol,
                terms.SIDES.get(request.side),
                str(request.shares),
                terms.price_text(price),
            )
            self.copy_reject(request.firm, given, *order, code)

    def particulars(self, order: Order) -> Particulars:
        entered = _entered(order.attributes.source)
        trade_at = isinstance(entered, rash.EnterOrderWithCross) and entered.iso == "y"
        return Particulars(self.client_id(order), "", entered.capacity, trade_at, sub_id=entered.sub_id)

    def _now(self) -> int:
        return self.day.now // MILLISECOND

    def _send(self, reply: rash.Outbound, detail: str | Attributes = "") -> None:
        self.send_message(reply.encode(), detail)

    def send_event(self, code: str) -> None:
        self._send(rash.SystemEvent(self._now(), code))

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        attributes = order.attributes
        entered = _entered(attributes.source)
        seconds = entered.time_in_force
        fields = (
            self._now(),
            self.client_id(order),
            codes.SIDES[order.side],
            order.open,
            order.security.symbol,
            order.limit % MARKET,  # since it goes on following the quote up to there
            seconds if seconds in _FOR_CROSS else terms.accepted_seconds(attributes, seconds),
            attributes.firm,
            terms.display_letter(attributes, entered.display),
            order.reference,
            attributes.minimum,
            entered.max_floor if entered.max_floor >= order.open else attributes.display_size,
            entered.peg_type,
            entered.peg_sign,
            entered.peg_difference,
            entered.discretion_price,
            entered.discretion_peg_type,
            entered.discretion_peg_sign,
            entered.discretion_peg_difference,
            entered.capacity,
            attributes.display_range,
            entered.route,
            entered.sub_id,
        )
        if isinstance(entered, rash.EnterOrderWithCross):
            self._send(rash.AcceptedWithCross(*fields, entered.iso, entered.cross_type), attributes)
        else:
            self._send(rash.Accepted(*fields), attributes)
        if state is OrderState.DEAD:
            self.report_canceled(order, order.open, Cancel.IOC, "")

    def report_corrected(self, order: Order, before: int) -> None:
        """RASH has no message that changes an order, so it is cancelled and accepted again."""
        self.report_canceled(order, before, Cancel.SUPERVISORY, CORRECTED)
        self.report_accepted(order, None, order.limit, OrderState.LIVE)

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        self._send(rash.Executed(self._now(), self.client_id(order), shares, price, flag, match))

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        letter = codes.cancel_letter(kind, self.protocol)
        self._send(rash.Canceled(self._now(), self.client_id(order), shares, letter), why)

    def match_of(self, message: bytes) -> int:
        layout = rash.OUTBOUND.layout(message)
        return layout_of(rash.Executed).decode(message).match_number if layout.message is rash.Executed else 0

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        for fill in [layout_of(rash.Executed).decode(message) for message in fills]:
            self._send(rash.BrokenTrade(self._now(), fill.token, fill.match_number, reason), BROKEN)


def _refuse_unsupported(entered: rash.EnterOrder | rash.EnterOrderWithCross) -> None:
    if entered.time_in_force == _REROUTED:
        raise terms.unsupported(f"time in force {_REROUTED}, which no source describes", Reject.ROUTING)
    if entered.time_in_force in _GOOD_TILL_CANCELED:
        raise terms.not_on_nasdaq("orders that are good till cancelled")
