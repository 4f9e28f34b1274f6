"""FIX orders, cancels, replaces and purges as the engine's commands."""

from dataclasses import replace
from typing import Final

from ....engine.model.attributes import Attributes, Melo, Peg, TimeInForce
from ....engine.model.orders import Order, Side, entered
from ....engine.model.prices import MARKET
from ....engine.model.reasons import Cancel, Liquidity, Refusal, Reject
from ....engine.model.times import MILLISECOND
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields, Invalid, required
from ....protocol.notes import Kind, Note
from ....protocol.orders.limits import text_limit
from ....protocol.protocols import PROTOCOLS
from ..base import remember
from ..context import Context
from ..selection import Filter
from ..terms import Refused, for_size, look_up, set_route
from . import terms
from .entry import LONGEST_ID, SIDES, EntryPort, client_id_of, echoed, is_of, state_of

_OF_ANY: Final = (tags.SYMBOL, tags.SIDE, tags.ORDER_QTY)
_NEEDED: Final = {
    "D": (*_OF_ANY, tags.HANDL_INST, tags.ORD_TYPE),
    "F": (*_OF_ANY, tags.ORIG_CL_ORD_ID),
    "G": (*_OF_ANY, tags.HANDL_INST, tags.ORD_TYPE, tags.ORIG_CL_ORD_ID),
    "PQ": (tags.ACCOUNT, tags.PURGE_REQUEST_TYPE, tags.CLIENT_ID),
}
_RESPONSE_TO: Final = {"F": 1, "G": 2}
_LONGEST_TEXT: Final = 128


def _sub_id(fields: Fields) -> str:
    return f"57={fields[tags.SENDER_SUB_ID][:LONGEST_ID]}\x01" if fields.get(tags.SENDER_SUB_ID) else ""


def _peg_of(order: Order) -> tuple[Peg, int]:
    """That of ExecInst (18), which is the range's if there is one. A replace may change DisplayExecInst."""
    attributes = order.attributes
    if attributes.discretion:
        return attributes.discretion_peg, attributes.discretion_offset
    return attributes.peg, attributes.peg_offset


def _only_lowers_size(previous: Order, was: Attributes, order: Order, wanted: Attributes) -> bool:
    """Such a replace keeps its place (Rule 4756). The attributes are those that the client asked for."""
    if (wanted.iso and not was.iso) or order.attributes.discretion != previous.attributes.discretion:
        return False
    same_terms = (was.trade_now, was.display_size) == (wanted.trade_now, wanted.display_size)
    same_peg = (was.peg, was.peg_offset) == (wanted.peg, wanted.peg_offset)
    return same_terms and same_peg and order.open < previous.open + previous.executed


class FixPort(EntryPort):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("fix", name, context)
        self._echoes: dict[Attributes, tuple[str, str]] = {}

    def translate(self, source: bytes) -> Attributes:
        fields = codec.parse(source)
        attributes = self.draft(fields.get(tags.CLIENT_ID, ""), managed=True)
        terms.read_terms(attributes, fields)
        set_route(attributes, fields.get(tags.EXEC_BROKER, ""), self.account)
        attributes.cancels_whole = attributes.route != ""
        return attributes

    def admits(self, kind: str, fields: Fields) -> bool:
        needed = _NEEDED.get(kind)
        if needed is None:
            return True
        token = required(fields, tags.CL_ORD_ID)
        for tag in needed:
            if len(required(fields, tag)) > LONGEST_ID:
                raise Invalid(5, tag, f"tag {tag} is longer than {LONGEST_ID} characters")
        if len(token) > LONGEST_ID:
            raise Invalid(5, tags.CL_ORD_ID, f"ClOrdID is longer than {LONGEST_ID} characters")
        if kind == "D" and len(fields.get(tags.TEXT, "")) > _LONGEST_TEXT:
            why = f"tag 58 is over {_LONGEST_TEXT} bytes, on which Nasdaq drops the connection"
            self.session.close(Note(Kind.DISCONNECTED, why))
            return False
        return True

    def answer(self, kind: str, fields: Fields) -> None:
        if kind not in _NEEDED:
            super().answer(kind, fields)
            return
        token = fields[tags.CL_ORD_ID]
        if not self.tokens.is_new(token, "request"):
            return
        if kind == "D":
            self._enter(token, fields)
        elif kind == "PQ":
            self._purge(fields)
        else:
            self._change(token, fields, kind)
        self.tokens.use(token)  # not reached after a session Reject

    def _check_first_sent(self, fields: Fields) -> None:
        """Refuses a resent request that was first sent before this day began, as happens after a reset."""
        if fields.get(tags.POSS_DUP_FLAG) != "Y" or self.context.predates(2):
            return
        first_sent = codec.read_time(fields, tags.ORIG_SENDING_TIME) // 1_000_000 + self.skew_ms
        rounding = 0 if "." in fields[tags.ORIG_SENDING_TIME] and not self.skew_ms else 999
        if first_sent + rounding <= self.context.began_ms:  # a reset can follow within the millisecond
            why = "it is a resend of a request that was first sent before this day began"
            raise Refused(Reject.RESENT, why)

    def _order(self, token: str, fields: Fields, source: bytes) -> Order:
        side = look_up(SIDES, fields[tags.SIDE], "Side", Reject.SIDE)
        security = self.engine_for(fields[tags.SYMBOL]).market.security
        quantity = terms.shares(fields, tags.ORDER_QTY, Reject.QUANTITY)
        attributes = for_size(self.attributes_for(source), quantity, security.round_lot)
        limit = text_limit(terms.price(fields, tags.PRICE))
        order_type = fields[tags.ORD_TYPE]
        if order_type == "1" and limit != MARKET:
            raise Refused(Reject.PRICE, "a market order has no price")
        if attributes.discretion:  # D9. Price is its limit too, unless DisplayPrice gives a nearer one
            resting = terms.price(codec.parse(source), tags.DISPLAY_PRICE)
            if resting == limit and attributes.peg is attributes.discretion_peg is Peg.NONE:
                return self._order(token, fields, terms.without_range(source))
            attributes = replace(attributes, discretion=limit)
            limit = text_limit(resting) if resting else limit
        priced_by_the_market = attributes.peg is not Peg.NONE or attributes.melo is not Melo.NONE
        if order_type == "2" and limit == MARKET and not priced_by_the_market:
            raise Refused(Reject.PRICE, "a limit order needs a price")
        return Order(
            self.blotter,
            self.tokens.next_key(),
            token.encode("latin-1"),
            security,
            side,
            quantity,
            limit,
            attributes,
        )

    def _enter(self, token: str, fields: Fields) -> None:
        try:
            self._check_first_sent(fields)
            order = self._order(token, fields, terms.source_of(fields))
            if order.sign < 0 and order.side is not Side.SELL and fields.get(tags.LOCATE_REQD) != "N":
                raise Refused(Reject.LOCATE, "a short sale needs LocateReqd (114) to be N")
            if order.attributes.time_in_force is TimeInForce.TIMED:
                expires = codec.read_time(fields, tags.EXPIRE_TIME) - self.context.midnight_ms * MILLISECOND
                self._set_expiry(order, expires)
            refusal = self.blotter.enter(self.directory.engine_of(order), order)
        except Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            self._reject(fields, refusal)

    def _set_expiry(self, order: Order, expires: int) -> None:
        if not self.day.now < expires <= self.day.schedule.end:
            why = "ExpireTime is judged on the market clock, not on real time, and must fall later in its day"
            raise Refused(Reject.OTHER, f"{why}; on that clock it is {self.market_utc()} UTC")
        order.attributes = replace(order.attributes, lifetime_ns=expires - self.day.now)

    def _reject(self, fields: Fields, refusal: Refusal) -> None:
        named = echoed(fields, (tags.CL_ORD_ID, *_OF_ANY, tags.CLIENT_ID, tags.ACCOUNT))
        route = fields.get(tags.EXEC_BROKER, "").strip()[:LONGEST_ID]
        reason = f"22204={PROTOCOLS['ouch'].reject_code(refusal.kind)}\x01"
        self.send_reject(fields, refusal, _sub_id(fields), named, route, reason)

    def _change(self, token: str, fields: Fields, kind: str) -> None:
        key = self.tokens.keys.get(fields[tags.ORIG_CL_ORD_ID], 0)
        order = self.blotter.original(key) if kind == "G" else self.blotter.orders.get(key)
        if order is None:
            self._refuse_change(fields, kind, *self.not_open(key), self.firms.get(key, ""))
            return
        try:
            self._check_first_sent(fields)
            if not is_of(order, fields):
                raise Refused(Reject.SIDE, "Symbol and Side must be those of the order")
            if key in self.pending:
                raise Refused(Reject.CANCEL_PENDING, "a cancel is already pending")
            refusal = self._replace(token, fields, order) if kind == "G" else self._cancel(token, order)
        except Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            self._refuse_change(fields, kind, state_of(order, refusal), refusal, client_id_of(order))

    def _refuse_change(self, fields: Fields, kind: str, state: str, refusal: Refusal, client_id: str) -> None:
        """`client_id` is the order's, which goes before the request's."""
        fields = fields | {tags.CLIENT_ID: client_id} if client_id else fields
        names = _sub_id(fields) + echoed(fields, (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.CLIENT_ID))
        letter = PROTOCOLS[self.protocol].reject_code(refusal.kind)
        self.send_fix("9", f"{names}{state}\x01434={_RESPONSE_TO[kind]}\x0158={letter}\x01", refusal.why)

    def _cancel(self, token: str, order: Order) -> Refusal | None:
        self.pending[order.key] = token
        refusal = self.blotter.cancel(order)
        if refusal is not None:  # the cancel waits for the cross, or for shares that are away
            self.report_state(order, "6", "6", f"11={token}\x0141={self.client_id(order)}\x01", refusal.why)
            for copy in self.blotter.copies(order):
                copy.report_cancel_pending(order)
        return None

    def _replace(self, token: str, fields: Fields, previous: Order) -> Refusal | None:
        source = terms.replacing(previous.attributes.source, fields)
        order = self._order(token, fields, source)
        was, wanted = self.attributes_for(previous.attributes.source), self.attributes_for(source)
        if _peg_of(order) != _peg_of(previous):
            raise Refused(Reject.PEG, "a replace cannot change the peg")
        if order.open <= previous.executed:
            raise Refused(
                Reject.QUANTITY, f"{previous.executed:,} shares have executed; cancel the rest with F"
            )
        engine = self.directory.engine_of(order)
        if engine.keeps_price(previous, order) and _only_lowers_size(previous, was, order, wanted):
            if not engine.is_frozen(previous):
                previous.respecify(order.limit)
            self.pending[previous.key] = token
            refusal = self.blotter.modify(previous, previous.side, order.open)
            if refusal is not None:
                self.pending.pop(previous.key, None)
            return refusal
        if order.attributes.time_in_force is TimeInForce.TIMED:
            self._set_expiry(order, previous.ensure_extras().expires)
        order.open += previous.prevented  # a restatement has already taken those off OrderQty
        return self.blotter.replace(previous, order)

    def _purge(self, fields: Fields) -> None:
        action = fields[tags.PURGE_REQUEST_TYPE]
        named = (tags.CL_ORD_ID, *_NEEDED["PQ"], tags.SYMBOL, tags.SIDE, tags.GROUP_ID)
        request = echoed(fields, named)
        group = codec.number(fields, tags.GROUP_ID) if tags.GROUP_ID in fields else -1
        try:
            self._check_first_sent(fields)
            firm = self.draft(fields[tags.CLIENT_ID]).firm
            look_up(dict.fromkeys("123"), action, "tag 22202", Reject.OTHER)
            side = look_up(SIDES, fields[tags.SIDE], "Side", Reject.SIDE) if tags.SIDE in fields else None
            symbol = (
                self.engine_for(fields[tags.SYMBOL]).market.security.symbol if tags.SYMBOL in fields else ""
            )
        except Refused as refused:
            why = refused.refusal.why[:200]
            self.send_fix("PR", f"{request}22203=0\x01532={why}\x01", why)
            return
        self.send_fix("PR", f"{request}22203={action}\x01")
        if action == "2":
            self.limits.disabled.add(firm)
        elif action == "3":
            self.limits.disabled.discard(firm)
        elif action == "1":
            # An order that names no account belongs to whichever is asked for.
            wanted = [Filter(firm, symbol, side, group, account) for account in ("", fields[tags.ACCOUNT])]
            orders = sorted([order for each in wanted for order in self.blotter.selected(each)], key=entered)
            self.blotter.cancel_each(orders, Cancel.USER, "purge")

    def echo(self, order: Order, kind: str) -> tuple[str, str]:
        given = order.attributes
        return self._echoes.get(given) or remember(self._echoes, given, terms.echo_of(given))

    def price_as_specified(self, order: Order) -> int:
        return order.attributes.discretion or order.limit_as_entered()

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        super().report_executed(order, shares, price, flag, match)
        request = self.pending.pop(order.key, "") if order.open == 0 else ""
        if request:
            names = {tags.CL_ORD_ID: request, tags.ORIG_CL_ORD_ID: self.client_id(order)}
            refusal = Refusal(Reject.OTHER, "the order was filled while its cancel was pending")
            self._refuse_change(
                names, "F", f"37={order.chain}\x0139=2\x01102=0", refusal, client_id_of(order)
            )

    def report_modified(self, order: Order) -> None:
        """A replace that only lowered the size: the order keeps its place, under the new ClOrdID."""
        token = self.pending[order.key]
        self.report_resized(order, self.names(order))
        self.blotter.rename(order, self.tokens.next_key(), token)
