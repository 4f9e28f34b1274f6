"""The engine's events as OUCH 5.0 messages. An order's key is its UserRefIdx and then its UserRefNum."""

import re
from typing import Final

from ....engine.model.attributes import Attributes, Peg, Prevention
from ....engine.model.events import OrderState
from ....engine.model.orders import Order, Piece
from ....engine.model.reasons import Cancel, Liquidity, Refusal
from ....protocol import codes, hot, ouch50
from ....protocol.layout import layout_of
from ....protocol.ouch50 import Options
from ....protocol.ouch50.options import NO_OPTIONS, write_options
from ....protocol.protocols import PROTOCOLS
from ....protocol.soup.framing import PACKET_HEADER
from .. import terms
from ..base import BROKEN, remember
from ..context import Context
from ..listener import SELF_MATCH, Particulars
from ..ouch import AnyOuchPort
from .terms import Echo

NUMBER: Final = 0xFFFFFFFF
NO_APPENDAGE: Final = write_options(NO_OPTIONS)

_FLAGS: Final = {flag: flag.encode() for flag in Liquidity}
_REASONS: Final = {kind: PROTOCOLS["ouch"].cancel_letter(kind).encode() for kind in Cancel}


def channel(key: int) -> Options | None:
    """The options of a reply that carries none but a UserRefIdx."""
    return Options(user_ref_idx=key >> 32) if key > NUMBER else None


def _appendage(key: int, otherwise: bytes) -> bytes:
    return write_options(Options(user_ref_idx=key >> 32)) if key > NUMBER else otherwise


def id_of(key: int) -> str:
    return f"{key >> 32}/{key & NUMBER}" if key > NUMBER else str(key)


def names_of(key: int, label: bytes) -> Particulars:
    """An order without a ClOrdID goes by its number."""
    number = str(key & NUMBER)
    return Particulars(label.decode("latin-1").rstrip(" ") or number, number)


class Replies(AnyOuchPort):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__("ouch", name, context)
        self.modifying: Options | None = (
            None  # the locate options of the Modify in hand, which its reply repeats
        )
        self._echoes: dict[Attributes, Echo] = {}

    def client_id(self, order: Order) -> str:
        return id_of(order.key)

    def key_named(self, client_id: str) -> int:
        found = re.fullmatch(r"(?:([1-9][0-9]{0,2})/)?([1-9][0-9]{0,9})", client_id)
        if found is None or int(found[2]) > NUMBER:
            return -1
        return int(found[1] or 0) << 32 | int(found[2])

    def particulars(self, order: Order) -> Particulars:
        return names_of(order.key, order.label)._replace(capacity=chr(order.attributes.source[2]))

    def send_event(self, code: str) -> None:
        self.send_reply(ouch50.SystemEvent(self.day.now, code))

    def report_accepted(self, order: Order, previous: Order | None, price: int, state: OrderState) -> None:
        attributes = order.attributes
        echo = self._echoes.get(attributes) or remember(self._echoes, attributes, Echo(attributes))
        side = terms.side_field(order)
        display, flags = echo.shown, echo.live
        if state is not OrderState.LIVE:
            display, flags = (echo.slid, flags) if state is OrderState.SLID else (display, echo.dead)
        now, number, symbol = self.day.now, order.key & NUMBER, order.security.field
        # fmt: off
        if previous is None:
            packet = hot.write_ouch50_accepted(
                now, number,
                side, order.open, symbol, price, display, order.reference, flags, order.label,
                echo.accepted_tail,
            )
        else:
            packet = hot.write_ouch50_replaced(
                now, previous.key & NUMBER, number,
                side, order.open, symbol, price, display, order.reference, flags, order.label,
                echo.replaced_tail,
            )
        # fmt: on
        self.send(packet, attributes)

    def report_executed(self, order: Order, shares: int, price: int, flag: Liquidity, match: int) -> None:
        now, number, options = self.day.now, order.key & NUMBER, _appendage(order.key, NO_APPENDAGE)
        self.send(hot.write_ouch50_executed(now, number, shares, price, _FLAGS[flag], match, options))

    def report_canceled(self, order: Order, shares: int, kind: Cancel, why: str) -> None:
        now, number, options = self.day.now, order.key & NUMBER, _appendage(order.key, b"")
        self.send(hot.write_ouch50_canceled(now, number, shares, _REASONS[kind], options), why)

    def report_prevented(
        self, order: Order, shares: int, overlap: int, price: int, flag: Liquidity, strategy: Prevention
    ) -> None:
        key, letter = order.key, terms.strategy_letter(order.attributes, strategy)
        reply = ouch50.AiqCanceled(
            self.day.now, key & NUMBER, shares, "Q", overlap, price, flag, letter, channel(key)
        )
        self.send_reply(reply, SELF_MATCH)

    def report_modified(self, order: Order) -> None:
        side, options = codes.SIDES[order.side], self.modifying or channel(order.key)
        self.send_reply(ouch50.Modified(self.day.now, order.key & NUMBER, side, order.open, options))

    def report_frozen(self, order: Order, pending: bool, why: str) -> None:
        reply = ouch50.CancelPending if pending else ouch50.CancelReject
        self.send_reply(reply(self.day.now, order.key & NUMBER, channel(order.key)), why)

    def report_rejected(self, key: int, label: bytes, refusal: Refusal) -> str:
        """Returns the code."""
        code = self.reject_code(refusal)
        reply = ouch50.Rejected(
            self.day.now, key & NUMBER, int(code, 16), label.decode("latin-1"), channel(key)
        )
        self.send_reply(reply, refusal.why)
        return code

    def report_replenished(self, piece: Piece, why: str) -> None:
        order = piece.order
        options = Options(
            secondary_ord_ref_num=piece.reference,
            display_quantity=piece.shares,
            display_price=None if piece.shown_price == order.limit else piece.shown_price,
            user_ref_idx=order.key >> 32 or None,
        )
        self.send_reply(ouch50.Restated(self.day.now, order.key & NUMBER, "R", options), why)

    def report_repriced(self, piece: Piece, why: str) -> None:
        """Restated gives a displayed price, or a peg's. Any other rank needs a Priority Update."""
        order = piece.order
        attributes = order.attributes
        follows = attributes.follows_peg()
        if piece.shown_price or (follows and not piece.is_reserve and attributes.peg is not Peg.MIDPOINT):
            options = Options(
                secondary_ord_ref_num=None if piece.reference == order.reference else piece.reference,
                display_price=piece.shown_price or piece.price,
                user_ref_idx=order.key >> 32 or None,
            )
            self.send_reply(ouch50.Restated(self.day.now, order.key & NUMBER, "P", options), why)
        elif follows:
            self.note(order, why)
        if order.piece is piece and piece.shown_price != piece.price and not follows:
            super().report_repriced(piece, why)

    def display_of(self, order: Order) -> str:
        return terms.display_letter(order.attributes, chr(order.attributes.source[1]))

    def send_priority_update(self, order: Order, price: int, display: str, reference: int, why: str) -> None:
        reply = ouch50.PriorityUpdate(
            self.day.now, order.key & NUMBER, price, display, reference, channel(order.key)
        )
        self.send_reply(reply, why)

    def report_broken(self, fills: list[bytes], reason: str) -> None:
        executions = [layout_of(ouch50.Executed).decode(fill) for fill in fills]
        keys = [(fill.options.user_ref_idx or 0) << 32 | fill.user_ref_num for fill in executions]
        labels = self._labels(set(keys))
        for key, fill in zip(keys, executions, strict=True):
            reply = ouch50.BrokenTrade(
                self.day.now, key & NUMBER, fill.match_number, reason, labels[key], channel(key)
            )
            self.send_reply(reply, BROKEN)

    def _labels(self, keys: set[int]) -> dict[int, str]:
        labels: dict[int, str] = {}
        for packet in self.stream.backward():
            if packet[PACKET_HEADER] in b"AU":
                reply = ouch50.OUTBOUND.decode(packet[PACKET_HEADER:])
                assert isinstance(reply, ouch50.Accepted | ouch50.Replaced)
                key = (reply.options.user_ref_idx or 0) << 32 | reply.user_ref_num
                if key in keys:
                    labels[key] = reply.cl_ord_id
                if len(labels) == len(keys):
                    break
        return labels
