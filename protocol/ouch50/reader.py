"""Reading OUCH 5.0. An order's id is its UserRefNum, after its UserRefIdx and a slash if it has one."""

from typing import Any, Final

from .. import codes
from ..digits import is_number
from ..layout import Message
from ..orders import events
from ..orders.reader import Reply
from ..orders.soup_reader import SoupReader
from .inbound import INBOUND
from .outbound import OUTBOUND


class _Reader(SoupReader):
    def values(self, message: Message) -> dict[str, Any]:
        values, options = super().values(message), getattr(message, "options", None)
        channel = f"{options.user_ref_idx}/" if options and options.user_ref_idx else ""
        for name in ("id", "previous"):
            if name in values:
                values[name] = f"{channel}{values[name]}"
        if options and options.side:
            values.setdefault("side", codes.SIDE_WORDS.get(options.side, ""))
        return values

    def completed(self, reply: Reply, message: Any) -> Reply:
        if reply.kind is events.Rejected:
            reply.code = codes.hexadecimal(message.reason)
        elif reply.kind is events.Repriced:
            options = message.options
            reply.kind = events.Replenished if message.reason == "R" else events.Repriced
            reply.quantity, reply.price = options.display_quantity or 0, options.display_price or 0
        return reply

    def trace_of(self, name: str) -> bytes | None:
        number = name.rpartition("/")[2]
        fits = is_number(number) and int(number) < 1 << 32
        return int(number).to_bytes(4, "big") if fits else None


READER: Final = _Reader(
    INBOUND,
    OUTBOUND,
    user_ref_num="id",
    orig_user_ref_num="previous",
    cl_ord_id="label",
    quantity="quantity",
    decrement_shares="quantity",
    symbol="symbol",
)
