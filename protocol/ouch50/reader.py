"""Reading OUCH 5.0. An order's id is its UserRefNum, after its UserRefIdx and a slash if it has one."""

from typing import Any, Final

from .. import codes
from ..digits import is_number
from ..orders import events
from ..orders.reader import Reply
from ..orders.soup_reader import SoupReader
from .inbound import INBOUND, ReplaceOrder
from .options import NO_OPTIONS
from .outbound import OUTBOUND, Replaced

_REPLACES: Final = (ReplaceOrder, Replaced)


class _Reader(SoupReader):
    def said(self, message: Any) -> Reply:
        reply, options = super().said(message), getattr(message, "options", None) or NO_OPTIONS
        channel = f"{options.user_ref_idx}/" if options.user_ref_idx else ""
        if (number := getattr(message, "user_ref_num", None)) is not None:
            reply.id = f"{channel}{number}"
        if isinstance(message, _REPLACES):
            reply.previous = f"{channel}{message.orig_user_ref_num}"
            reply.side = reply.side or codes.SIDE_WORDS.get(options.side or "", "")
        elif reply.kind is events.Repriced:
            reply.kind = events.Replenished if message.reason == "R" else events.Repriced
            reply.quantity, reply.price = options.display_quantity or 0, options.display_price or 0
        elif reply.kind is events.Rejected:
            reply.code = codes.hexadecimal(message.reason)
        elif reply.kind is events.Canceled or reply.kind is events.Broken:
            reply.code = message.reason
        return reply

    def trace_of(self, name: str) -> bytes | None:
        number = name.rpartition("/")[2]
        fits = is_number(number) and int(number) < 1 << 32
        return int(number).to_bytes(4, "big") if fits else None


READER: Final = _Reader(
    INBOUND, OUTBOUND, cl_ord_id="label", quantity="quantity", decrement_shares="quantity", symbol="symbol"
)
