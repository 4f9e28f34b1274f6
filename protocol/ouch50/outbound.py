"""OUCH 5.0 from exchange to client. Timestamps are nanoseconds since midnight Eastern."""

from typing import Final

from ..fields import U16, U32, U64, Alpha4, Alpha8, Alpha14, Char
from ..layout import Codec, Message, family
from .options import NO_OPTIONS, Appendage, OptionalAppendage


class Outbound(Message, frozen=True):
    timestamp: U64


class SystemEvent(Outbound, frozen=True):
    TYPE = b"S"
    event_code: Char


class Accepted(Outbound, frozen=True):
    TYPE = b"A"
    user_ref_num: U32
    side: Char
    quantity: U32
    symbol: Alpha8
    price: U64
    time_in_force: Char
    display: Char
    order_reference_number: U64
    capacity: Char
    iso: Char
    cross_type: Char
    order_state: Char
    cl_ord_id: Alpha14
    options: Appendage = NO_OPTIONS


class Replaced(Outbound, frozen=True):
    TYPE = b"U"
    orig_user_ref_num: U32
    user_ref_num: U32
    side: Char
    quantity: U32
    symbol: Alpha8
    price: U64
    time_in_force: Char
    display: Char
    order_reference_number: U64
    capacity: Char
    iso: Char
    cross_type: Char
    order_state: Char
    cl_ord_id: Alpha14
    options: Appendage = NO_OPTIONS


class Canceled(Outbound, frozen=True):
    TYPE = b"C"
    user_ref_num: U32
    quantity: U32  # taken off
    reason: Char
    options: OptionalAppendage = None


class AiqCanceled(Outbound, frozen=True):
    TYPE = b"D"
    user_ref_num: U32
    decrement_shares: U32
    reason: Char
    quantity_prevented: U32
    execution_price: U64
    liquidity_flag: Char
    aiq_strategy: Char
    options: OptionalAppendage = None


class Executed(Outbound, frozen=True):
    TYPE = b"E"
    user_ref_num: U32
    quantity: U32
    price: U64
    liquidity_flag: Char
    match_number: U64
    options: Appendage = NO_OPTIONS


class BrokenTrade(Outbound, frozen=True):
    TYPE = b"B"
    user_ref_num: U32
    match_number: U64
    reason: Char
    cl_ord_id: Alpha14
    options: OptionalAppendage = None


class Rejected(Outbound, frozen=True):
    TYPE = b"J"
    user_ref_num: U32
    reason: U16
    cl_ord_id: Alpha14
    options: OptionalAppendage = None


class CancelPending(Outbound, frozen=True):
    TYPE = b"P"
    user_ref_num: U32
    options: OptionalAppendage = None


class CancelReject(Outbound, frozen=True):
    TYPE = b"I"
    user_ref_num: U32
    options: OptionalAppendage = None


class PriorityUpdate(Outbound, frozen=True):
    TYPE = b"T"
    user_ref_num: U32
    price: U64
    display: Char
    order_reference_number: U64
    options: OptionalAppendage = None


class Modified(Outbound, frozen=True):
    TYPE = b"M"
    user_ref_num: U32
    side: Char
    quantity: U32  # now open
    options: OptionalAppendage = None


class Restated(Outbound, frozen=True):
    TYPE = b"R"
    user_ref_num: U32
    reason: Char
    options: Appendage = NO_OPTIONS


class MassCancelResponse(Outbound, frozen=True):
    TYPE = b"X"
    user_ref_num: U32
    firm: Alpha4
    symbol: Alpha8
    options: Appendage = NO_OPTIONS


class DisableOrderEntryResponse(Outbound, frozen=True):
    TYPE = b"G"
    user_ref_num: U32
    firm: Alpha4
    options: Appendage = NO_OPTIONS


class EnableOrderEntryResponse(Outbound, frozen=True):
    TYPE = b"K"
    user_ref_num: U32
    firm: Alpha4
    options: Appendage = NO_OPTIONS


class AccountQueryResponse(Outbound, frozen=True):
    TYPE = b"Q"
    next_user_ref_num: U32
    options: OptionalAppendage = None


OUTBOUND: Final = Codec("outbound OUCH 5.0", family(Outbound))

# The tags of an order that each acknowledgement repeats.
REPLACED_TAGS: Final = frozenset({2, 3, 5, 6, 12, 15, 16, 17, 18, 28, 29, 30})
ACCEPTED_TAGS: Final = REPLACED_TAGS | {4, 7, 9, 10, 11, 13, 14, 24, 25}
