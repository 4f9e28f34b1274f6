"""The busiest messages, which are read and written with no message object. Call them as `hot.NAME`.

A reader takes a message whose size has been checked, and returns its fields in order. A writer takes those,
and returns a Sequenced Data packet. The values are a message object's, except for those listed as `raw`: such
a field, or a run `first..last`, is one value that holds exactly its bytes on the wire.
"""

from collections.abc import Callable
from functools import reduce
from itertools import takewhile
from typing import Any, Final, NamedTuple

from . import itch, mold, ouch42, ouch50, rash
from .derive import native, plain
from .derive.slots import Slot, joined
from .layout import Message, layout_of


class Hot(NamedTuple):
    message: type[Message]
    raw: str = ""
    until: str = ""  # a reader stops before this field
    sequenced: bool = True  # or else a writer returns the bare message

    def slots(self) -> list[Slot]:
        wanted = takewhile(lambda slot: slot.name != self.until, layout_of(self.message).slots)
        return reduce(joined, self.raw.split(), list(wanted))


_OUCH50_ECHO: Final = "side symbol time_in_force..display capacity..order_state cl_ord_id options"
_OUCH42_ECHO: Final = "side stock time_in_force..firm capacity..cross_type"
_RASH_ECHO: Final = "side symbol time_in_force..display peg_type.."
_STAMP: Final = "tracking_number..timestamp"

READERS: Final = {
    "read_ouch50_enter": Hot(ouch50.EnterOrder, "side symbol time_in_force..cross_type cl_ord_id options"),
    "read_ouch50_replace": Hot(ouch50.ReplaceOrder, "time_in_force..iso cl_ord_id options"),
    "read_ouch50_cancel": Hot(ouch50.CancelOrder, until="options"),
    "read_ouch42_enter": Hot(ouch42.EnterOrder, until="time_in_force"),
    "read_ouch42_replace": Hot(ouch42.ReplaceOrder, until="time_in_force"),
    "read_ouch42_cancel": Hot(ouch42.CancelOrder),
    "read_rash_enter": Hot(rash.EnterOrder, until="time_in_force"),
    "read_rash_enter_with_cross": Hot(rash.EnterOrderWithCross, until="time_in_force"),
    "read_rash_cancel": Hot(rash.CancelOrder),
    "read_itch_add": Hot(itch.AddOrder),
    "read_itch_replace": Hot(itch.OrderReplace),
    "read_itch_cancel": Hot(itch.OrderCancel),
    "read_itch_delete": Hot(itch.OrderDelete),
    "read_itch_executed": Hot(itch.OrderExecuted),
    # A recorded day's text is checked as the bytes that it is.
    "read_recorded_add": Hot(itch.AddOrder, f"{_STAMP} side stock"),
    "read_recorded_attributed": Hot(itch.AddOrderWithMpid, f"{_STAMP} side stock attribution"),
}
WRITERS: Final = {
    "write_ouch50_accepted": Hot(ouch50.Accepted, _OUCH50_ECHO),
    "write_ouch50_replaced": Hot(ouch50.Replaced, _OUCH50_ECHO),
    "write_ouch50_executed": Hot(ouch50.Executed, "liquidity_flag options"),
    "write_ouch50_canceled": Hot(ouch50.Canceled, "reason options"),
    "write_ouch42_accepted": Hot(ouch42.Accepted, _OUCH42_ECHO),
    "write_ouch42_replaced": Hot(ouch42.Replaced, _OUCH42_ECHO),
    "write_ouch42_executed": Hot(ouch42.Executed),
    "write_ouch42_canceled": Hot(ouch42.Canceled),
    "write_rash_accepted": Hot(rash.Accepted, _RASH_ECHO + "sub_id"),
    "write_rash_accepted_with_cross": Hot(rash.AcceptedWithCross, _RASH_ECHO + "cross_type"),
    "write_rash_executed": Hot(rash.Executed),
    "write_rash_canceled": Hot(rash.Canceled),
    "write_mold_header": Hot(mold.Header, "session", sequenced=False),
    "write_itch_add": Hot(itch.AddOrder, "side stock"),
    "write_itch_attributed": Hot(itch.AddOrderWithMpid, "side stock attribution"),
    "write_itch_replace": Hot(itch.OrderReplace),
    "write_itch_cancel": Hot(itch.OrderCancel),
    "write_itch_delete": Hot(itch.OrderDelete),
    "write_itch_executed": Hot(itch.OrderExecuted),
    "write_itch_priced": Hot(itch.OrderExecutedWithPrice, "printable"),
    "write_itch_trade": Hot(itch.Trade, "side stock"),
    "write_itch_indicator": Hot(itch.NetOrderImbalance, "imbalance_direction stock price_variation"),
    "write_itch_position": Hot(
        itch.MarketParticipantPosition, "mpid stock primary_market_maker..participant_state"
    ),
}


def plain_function(name: str) -> Callable[..., Any]:
    if name in READERS:
        return plain.reader(READERS[name].message.__name__, READERS[name].slots())
    return plain.writer(WRITERS[name].slots(), sequenced=WRITERS[name].sequenced)


def native_source() -> str:
    """All of them, as the text of a module."""
    readers = [native.reader(name, each.message.__name__, each.slots()) for name, each in READERS.items()]
    writers = [native.writer(name, each.slots(), sequenced=each.sequenced) for name, each in WRITERS.items()]
    return "\n\n".join([native.PRELUDE, *readers, *writers])
