"""The engine's events as FLITE's Execution Reports, where those differ from FIX's."""

from typing import Final

from ....engine.model.attributes import Attributes
from ....engine.model.orders import Order, Piece
from ....engine.model.reasons import Cancel, Liquidity, Refusal
from ....protocol.fix import tags
from ....protocol.fix.codec import Fields
from ....protocol.protocols import PROTOCOLS
from ..base import remember
from ..context import Context
from ..fix.entry import EntryPort, echoed
from ..fix.reports import Chain, status_of
from ..listener import CORRECTED
from . import terms

# It lists no flag of its own for the pre-market.
_FLAGS: Final = {
    Liquidity.EARLY_ADDED: Liquidity.ADDED,
    Liquidity.EARLY_REMOVED: Liquidity.REMOVED,
    Liquidity.EARLY_ADDED_IMPROVING: Liquidity.ADDED_IMPROVING,
    Liquidity.EARLY_ADDED_HIDDEN: Liquidity.ADDED_HIDDEN,
}
_REASONS: Final = {kind: PROTOCOLS["flite"].cancel_letter(kind) for kind in Cancel}
_EVENTS: Final = {"S": 2, "E": 3}  # TradSesStatus


def _header(client_order_id: str) -> str:
    return f"50=INET\x0157={client_order_id[:4]}\x01"


class Replies(EntryPort):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("flite", name, context)
        self.session.is_lite = True
        self.transaction = ""
        self._echoes: dict[Attributes, str] = {}
        self.renamed: dict[int, int] = {}  # by the key that an order had before a change in place: its next
        self._request = ""  # the ClOrdID that the report in hand answers

    def report_events(self, past: list[str]) -> None:
        if self.session.logged_on:  # else they follow the answer to its Logon
            super().report_events(past)

    def log_on(self, logon: Fields) -> None:
        super().log_on(logon)
        now, schedule = self.day.now, self.day.schedule
        self.report_events([code for code, due in (("S", schedule.start), ("E", schedule.end)) if due <= now])

    def send_event(self, code: str) -> None:
        self.send_fix("h", f"340={_EVENTS[code]}\x01")

    def echo(self, order: Order, kind: str) -> tuple[str, str]:
        given = order.attributes
        body = self._echoes.get(given) or remember(self._echoes, given, terms.echo_of(given))
        return _header(self._request or self.client_id(order)), body

    def liquidity(self, order: Order, flag: Liquidity) -> str:
        return f"9882={_FLAGS.get(flag, flag)}\x01"

    def break_of(self, fill: Fields, chain: Chain, reason: str) -> Fields:
        body, latest = super().break_of(fill, chain, reason), chain.latest
        del body[tags.EXEC_TRANS_TYPE]
        if latest.get(tags.EXEC_RESTATEMENT_REASON) == "3" and tags.PRICE in fill:
            body[tags.PRICE] = fill[tags.PRICE]
        body[tags.CL_ORD_ID] = latest[tags.CL_ORD_ID]
        return body | {tags.TARGET_SUB_ID: body[tags.CL_ORD_ID][:4]}

    def report_rejected(self, fields: Fields, refusal: Refusal) -> None:
        named = echoed(fields, (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.CLIENT_ID))
        self.send_reject(fields, refusal, _header(fields[tags.CL_ORD_ID]), named)

    def refuse_replace(self, fields: Fields, state: str, refusal: Refusal, client_id: str) -> None:
        """It names the order alone, and not the request."""
        names = echoed(fields | {tags.CLIENT_ID: client_id}, (tags.ORIG_CL_ORD_ID, tags.CLIENT_ID))
        self.send_fix(
            "9", f"{names}{state}\x0158={PROTOCOLS[self.protocol].reject_code(refusal.kind)}\x01", refusal.why
        )

    def _answer(self, order: Order, kind: str, status: str, quantity: int, rest: str, why: str) -> None:
        """If that answers a replace, the order goes by the replace's ClOrdID from now on."""
        request = self._request = self.pending.get(order.key, "")
        rest = f"{self.names(order)}{self.no_fill()}{rest}"
        self.report(order, kind, status, quantity, order.open, rest, why or order.attributes)
        self._request = ""
        if request:
            self.renamed[order.key] = self.tokens.next_key()
            self.blotter.rename(order, self.tokens.next_key(), request)

    def key_named(self, client_id: str) -> int:
        """A change in place is no replace, so the order also keeps the ids that it had."""
        key = super().key_named(client_id)
        while key in self.renamed:
            key = self.renamed[key]
        return key

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        letter, total = _REASONS[kind], order.open + order.executed
        if order.open:
            text = "Partial" if kind is Cancel.USER else f"Partial {letter}"
            self._answer(order, "4", status_of(order), total, f"58={text}\x01", why)
        else:
            self._answer(order, "4", "4", total + shares, f"58={letter}\x01", why)
            self.finish(order, 4)

    def report_modified(self, order: Order) -> None:
        self._answer(order, "D", status_of(order), order.open + order.executed, "378=1\x01", "")

    def report_corrected(self, order: Order, before: int) -> None:
        self.report_state(order, "D", status_of(order), f"{self.names(order)}378=2\x01", CORRECTED)

    def report_reprioritized(self, piece: Piece, price: int, why: str, *, slid: bool) -> None:
        order = piece.order
        self.report_priority(order, price, "D", status_of(order), why)
        for copy in self.blotter.copies(order):
            copy.report_new_priority(order, price)

    def report_repriced(self, piece: Piece, why: str) -> None:
        self.report_reprioritized(piece, piece.price, why, slid=False)
