"""OUCH 4.2. Prices are in $0.0001 and timestamps in nanoseconds since midnight Eastern."""

from typing import Final

from ..fields import U32, U64, Alpha4, Alpha8, Alpha14, Char
from ..layout import Codec, Message, family


class Inbound(Message, frozen=True):
    pass


class EnterOrder(Inbound, frozen=True):
    TYPE = b"O"
    OPTIONAL_BYTES = 1
    token: Alpha14
    side: Char
    shares: U32
    stock: Alpha8
    price: U32
    time_in_force: U32 = 99998
    firm: Alpha4 = ""
    display: Char = "Y"
    capacity: Char = "A"
    iso: Char = "N"
    minimum_quantity: U32 = 0
    cross_type: Char = "N"
    customer_type: Char = "N"


class ReplaceOrder(Inbound, frozen=True):
    TYPE = b"U"
    existing_token: Alpha14
    token: Alpha14
    shares: U32  # for the whole chain
    price: U32
    time_in_force: U32 = 99998
    display: Char = "Y"
    iso: Char = "N"
    minimum_quantity: U32 = 0


class CancelOrder(Inbound, frozen=True):
    TYPE = b"X"
    token: Alpha14
    shares: U32 = 0  # the intended size, not the shares to take off


class ModifyOrder(Inbound, frozen=True):
    TYPE = b"M"
    token: Alpha14
    side: Char
    shares: U32  # for the whole chain


class Outbound(Message, frozen=True):
    timestamp: U64


class SystemEvent(Outbound, frozen=True):
    TYPE = b"S"
    event_code: Char


class Acknowledgement(Outbound, frozen=True):
    token: Alpha14
    side: Char
    shares: U32
    stock: Alpha8
    price: U32
    time_in_force: U32
    firm: Alpha4
    display: Char
    order_reference_number: U64
    capacity: Char
    iso: Char
    minimum_quantity: U32
    cross_type: Char
    order_state: Char


class Accepted(Acknowledgement, frozen=True):
    TYPE = b"A"
    bbo_weight_indicator: Char = ""


class Replaced(Acknowledgement, frozen=True):
    TYPE = b"U"
    previous_token: Alpha14
    bbo_weight_indicator: Char = ""


class Canceled(Outbound, frozen=True):
    TYPE = b"C"
    token: Alpha14
    shares: U32  # taken off
    reason: Char


class AiqCanceled(Outbound, frozen=True):
    TYPE = b"D"
    token: Alpha14
    shares: U32
    reason: Char
    quantity_prevented: U32
    execution_price: U32
    liquidity_flag: Char
    aiq_strategy: Char


class Executed(Outbound, frozen=True):
    TYPE = b"E"
    token: Alpha14
    shares: U32
    price: U32
    liquidity_flag: Char
    match_number: U64


class ExecutedWithReferencePrice(Executed, frozen=True):
    TYPE = b"G"
    reference_price: U32
    reference_price_type: Char


class BrokenTrade(Outbound, frozen=True):
    TYPE = b"B"
    token: Alpha14
    match_number: U64
    reason: Char


class Rejected(Outbound, frozen=True):
    TYPE = b"J"
    token: Alpha14
    reason: Char


class CancelPending(Outbound, frozen=True):
    TYPE = b"P"
    token: Alpha14


class CancelReject(Outbound, frozen=True):
    TYPE = b"I"
    token: Alpha14


class PriorityUpdate(Outbound, frozen=True):
    TYPE = b"T"
    token: Alpha14
    price: U32
    display: Char
    order_reference_number: U64


class Modified(Outbound, frozen=True):
    TYPE = b"M"
    token: Alpha14
    side: Char
    shares: U32  # now open


INBOUND: Final = Codec("inbound OUCH 4.2", family(Inbound))
OUTBOUND: Final = Codec("outbound OUCH 4.2", family(Outbound))
