"""OUCH 5.0 requests as the engine's commands."""

from typing import Any, Final

from ....engine.model.attributes import Attributes
from ....engine.model.orders import Order, Side
from ....engine.model.reasons import Refusal, Reject
from ....protocol import hot, ouch50
from ....protocol.layout import layout_of
from ....protocol.orders.limits import binary_limit
from ....protocol.ouch50.inbound import ALLOWED_TAGS
from ....protocol.ouch50.options import NO_OPTIONS, channel_of, check_tags
from ..base import remember
from ..context import Context
from ..directory import NO_SYMBOL
from ..selection import Filter
from ..terms import SIDES, Refused, look_up, price_text
from . import terms
from .replies import NO_APPENDAGE, NUMBER, Replies, channel, id_of, names_of

_ENTER_SIZE: Final[int] = layout_of(ouch50.EnterOrder).size
_REPLACE_SIZE: Final[int] = layout_of(ouch50.ReplaceOrder).size
_CANCEL_SIZE: Final[int] = layout_of(ouch50.CancelOrder).size
_SIDES: Final = {letter.encode(): side for letter, side in SIDES.items()}
_BLANK: Final = b" " * 14
_NOT_OPEN: Final = "no order with that UserRefNum is open"

Numbered = ouch50.MassCancel | ouch50.DisableOrderEntry | ouch50.EnableOrderEntry


class OuchPort(Replies):
    def __init__(self, name: str, context: Context) -> None:
        super().__init__(name, context)
        self.last_numbers = [0] * 256  # by UserRefIdx
        self._released = -1  # the key of a suspended request that has its turn, though higher ones have come
        self._replacements: dict[tuple[bytes, bytes], tuple[bytes, str]] = {}

    def translate(self, source: bytes) -> Attributes:
        options = terms.options_of(source[terms.FLAGS :])
        attributes = self.draft(options.firm or "", cross=chr(source[terms.FLAGS - 1]))
        terms.read_terms(attributes, source, options)
        return attributes

    def plain_source(self) -> bytes:
        return b"0YANN" + NO_APPENDAGE

    def destination(self, message: bytes) -> tuple[int, str]:
        layout = ouch50.INBOUND.layout(message)
        layout.check_size(message)
        appendage = message[layout.size :]
        request: Any = layout.decode(message[: layout.size] + NO_APPENDAGE)  # bad options wait for its turn
        if isinstance(request, ouch50.AccountQuery):
            return NO_SYMBOL, ""
        key = self._key(request.user_ref_num, appendage)
        if isinstance(request, ouch50.CancelOrder | ouch50.ModifyOrder):
            return self._locate_of(key), ""
        if isinstance(request, ouch50.ReplaceOrder):
            return self._locate_of(self._key(request.orig_user_ref_num, appendage)), str(key)
        if isinstance(request, ouch50.EnterOrder | ouch50.MassCancel):
            return self.directory.locate_of(request.symbol), str(key)
        return NO_SYMBOL, str(key)

    def _locate_of(self, key: int) -> int:
        return self.in_flight.locate_of(self.blotter.orders.get(key), str(key))

    def next_number(self) -> int:
        """What an Account Query that arrived now would be told at its turn, or more."""
        keys = [int(request.new_id) for request in self.in_flight.requests if request.new_id]
        return 1 + max([self.last_numbers[0], *[key for key in keys if key <= NUMBER]])

    def carry_out(self, message: bytes) -> None:
        size = len(message)
        if size >= _ENTER_SIZE and message[0] == ord("O"):
            self._enter(message)
        elif size == _CANCEL_SIZE and message[0] == ord("X"):
            number, intended = hot.read_ouch50_cancel(message)
            self._cancel(number, intended)
        elif size >= _REPLACE_SIZE and message[0] == ord("U"):
            self._replace(message)
        else:
            self._receive_rare(message)

    def _key(self, number: int, appendage: bytes) -> int:
        return number if len(appendage) <= 2 else channel_of(appendage) << 32 | number

    def _is_new(self, key: int, request: str) -> bool:
        last = self.last_numbers[key >> 32]
        if key & NUMBER > last:
            return True
        if key == self._released:
            self._released = -1
            return True
        self.ignore(
            request, f"UserRefNum {key & NUMBER} is not above {last}, so it counts as a resend", id_of(key)
        )
        return False

    def _use(self, key: int) -> None:
        if key & NUMBER > self.last_numbers[key >> 32]:
            self.last_numbers[key >> 32] = key & NUMBER

    def reserve_id(self, new_id: str) -> bool:
        key = self.key_named(new_id)
        is_new = key >= 0 and key & NUMBER > self.last_numbers[key >> 32]
        if is_new:
            self._use(key)
        return is_new

    def release_id(self, new_id: str) -> None:
        self._released = self.key_named(new_id)

    def _enter(self, message: bytes) -> None:
        number, letter, quantity, symbol, price, flags, label, appendage = hot.read_ouch50_enter(message)
        key = self._key(number, appendage)
        if not self._is_new(key, "order"):
            return
        self._use(key)
        try:
            side = _SIDES.get(letter) or look_up(SIDES, letter.decode("latin-1"), "Side", Reject.SIDE)
            engine = self.directory.by_field.get(symbol)
            if engine is None:
                engine = self.engine_for(symbol.decode("latin-1").rstrip(" "))
            attributes = self.attributes_for(flags + appendage)
            label = _BLANK if label == _BLANK else label  # one copy serves all the orders that have none
            order = Order(
                self.blotter,
                key,
                label,
                engine.market.security,
                side,
                quantity,
                binary_limit(price),
                attributes,
            )
            refusal = _check_minimum(order) or self.blotter.enter(engine, order)
        except Refused as refused:
            refusal = refused.refusal
        if refusal is not None:
            code = self.report_rejected(key, label, refusal)
            if self.context.drop_copies:
                stock, limit = symbol.decode("latin-1").rstrip(" "), price_text(binary_limit(price))
                firm = terms.firm_named(appendage)
                self.copy_reject(
                    firm, names_of(key, label), stock, _SIDES.get(letter), str(quantity), limit, code
                )

    def _replace(self, message: bytes) -> None:
        original, number, quantity, price, flags, label, appendage = hot.read_ouch50_replace(message)
        key = self._key(number, appendage)
        if not self._is_new(key, "replace"):
            return
        previous = self.blotter.original(self._key(original, appendage))
        if previous is None:
            self.ignore("replace", _NOT_OPEN, id_of(self._key(original, appendage)))
            return
        try:
            source, letter = self._replacing(previous.attributes.source, flags, appendage)
            side = look_up(SIDES, letter, "Side", Reject.SIDE) if letter else previous.side
            attributes = self.attributes_for(source)
            order = Order(
                self.blotter, key, label, previous.security, side, quantity, binary_limit(price), attributes
            )
            refusal = _check_minimum(order) or self.blotter.replace(previous, order)
        except Refused as refused:
            refusal = refused.refusal
        if refusal is None:
            self._use(key)
        elif (reject := self.refuse_replace(previous, refusal)) is not None:
            self._use(key)
            code = self.report_rejected(key, label, reject)
            wanted = (previous.security.symbol, previous.side, str(quantity), price_text(binary_limit(price)))
            self.copy_reject(previous.attributes.firm, names_of(key, label), *wanted, code)

    def _replacing(self, source: bytes, flags: bytes, appendage: bytes) -> tuple[bytes, str]:
        known, change = self._replacements, (source, flags + appendage)
        return known.get(change) or remember(known, change, terms.replacing(source, flags, appendage))

    def _cancel(self, key: int, intended: int) -> None:
        order = self.blotter.orders.get(key)
        if order is None:
            self.ignore_change("cancel", _NOT_OPEN, id_of(key))
        else:
            self.request_cancel(order, intended)

    def _receive_rare(self, message: bytes) -> None:
        try:
            request: Any = ouch50.INBOUND.decode(message)
            options = request.options or NO_OPTIONS
            check_tags(options, ALLOWED_TAGS[type(request)])
        except ouch50.OptionError as error:
            self._refuse_options(message, str(error))
            return
        index = options.user_ref_idx or 0
        if isinstance(request, ouch50.AccountQuery):
            free = min(self.last_numbers[index] + 1, NUMBER)
            self.send_reply(ouch50.AccountQueryResponse(self.day.now, free, channel(index << 32)))
            return
        key = index << 32 | request.user_ref_num
        if isinstance(request, ouch50.CancelOrder):
            self._cancel(key, request.quantity)
        elif isinstance(request, ouch50.ModifyOrder):
            self._modify(key, request)
        elif self._is_new(key, "request"):
            self._use(key)
            try:
                self._act_for_firm(request)
            except Refused as refused:
                self.report_rejected(key, b"", refused.refusal)

    def _refuse_options(self, message: bytes, why: str) -> None:
        """Only a request that takes a new number can be rejected."""
        key = self._key(int.from_bytes(message[1:5], "big"), message[ouch50.INBOUND.layout(message).size :])
        if message[0] not in b"CDE":
            self.ignore("request", why)
        elif self._is_new(key, "request"):
            self._use(key)
            self.report_rejected(key, b"", Refusal(Reject.OTHER, why))

    def _modify(self, key: int, request: ouch50.ModifyOrder) -> None:
        order = self.blotter.orders.get(key)
        side = SIDES.get(request.side)
        if order is None or side is None:
            self.ignore_change(
                "modify", _NOT_OPEN if order is None else f"{request.side!r} is no side", id_of(key)
            )
            return
        options = request.options or NO_OPTIONS
        self.modifying = None if (options.shares_located, options.locate_broker) == (None, None) else options
        refusal = self.blotter.modify(order, side, request.quantity)
        self.modifying = None
        if refusal is not None:
            self.ignore_change("modify", refusal.why, id_of(key))

    def _act_for_firm(self, request: Numbered) -> None:
        firm = self.draft(request.firm).firm
        now, number, options = self.day.now, request.user_ref_num, request.options
        if isinstance(request, ouch50.DisableOrderEntry):
            self.limits.disabled.add(firm)
            self.send_reply(ouch50.DisableOrderEntryResponse(now, number, request.firm, options))
        elif isinstance(request, ouch50.EnableOrderEntry):
            self.limits.disabled.discard(firm)
            self.send_reply(ouch50.EnableOrderEntryResponse(now, number, request.firm, options))
        else:
            side: Side | None = look_up(SIDES, options.side, "Side", Reject.SIDE) if options.side else None
            if request.symbol:
                self.engine_for(request.symbol)
            self.send_reply(ouch50.MassCancelResponse(now, number, request.firm, request.symbol, options))
            group = -1 if options.group_id is None else options.group_id
            for order in self.blotter.selected(Filter(firm, request.symbol, side, group)):
                if order.open:
                    self.request_cancel(order, 0, "mass cancel")


def _check_minimum(order: Order) -> Refusal | None:
    minimum, lot = order.attributes.minimum, order.security.round_lot
    if minimum and minimum % lot:
        return Refusal(Reject.MINIMUM, f"MinQty must be in round lots of {lot}")
    return None
