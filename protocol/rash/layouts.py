"""RASH 1.1: printable ASCII. Prices are in $0.0001 and timestamps in milliseconds since midnight Eastern."""

from typing import Annotated, Final

from ..fields import Alpha4, Alpha8, Alpha14, Char, alpha, numeric
from ..layout import Codec, Message, family

Shares = Annotated[int, numeric(6)]
Price = Annotated[int, numeric(10)]
Seconds = Annotated[int, numeric(5)]
Number = Annotated[int, numeric(9)]
SubId = Annotated[str, alpha(32)]


class Inbound(Message, frozen=True):
    token: Alpha14


class Entry(Inbound, frozen=True):
    OPTIONAL_BYTES = 2
    side: Char
    shares: Shares
    symbol: Alpha8
    price: Price
    time_in_force: Seconds = 99998
    firm: Alpha4 = ""
    display: Char = "Y"
    min_qty: Shares = 0
    max_floor: Shares = 0
    peg_type: Char = "N"
    peg_sign: Char = "+"
    peg_difference: Price = 0
    discretion_price: Price = 0
    discretion_peg_type: Char = "N"
    discretion_peg_sign: Char = "+"
    discretion_peg_difference: Price = 0
    capacity: Char = "A"
    random_reserve: Shares = 0
    route: Alpha4 = "INET"
    sub_id: SubId = ""


class EnterOrder(Entry, frozen=True):
    TYPE = b"O"
    customer_type: Char = ""
    trade_now: Char = ""


class EnterOrderWithCross(Entry, frozen=True):
    TYPE = b"Q"
    iso: Char = "N"
    cross_type: Char = "N"
    customer_type: Char = ""
    trade_now: Char = ""


class CancelOrder(Inbound, frozen=True):
    TYPE = b"X"
    shares: Shares = 0  # the intended size, not the shares to take off


class Outbound(Message, frozen=True):
    FIELDS_BEFORE_TYPE = 1
    timestamp: Annotated[int, numeric(8)]


class SystemEvent(Outbound, frozen=True):
    TYPE = b"S"
    event_code: Char


class Accepted(Outbound, frozen=True):
    TYPE = b"A"
    token: Alpha14
    side: Char
    shares: Shares
    symbol: Alpha8
    price: Price
    time_in_force: Seconds
    firm: Alpha4
    display: Char
    order_reference_number: Number
    min_qty: Shares = 0
    max_floor: Shares = 0
    peg_type: Char = "N"
    peg_sign: Char = "+"
    peg_difference: Price = 0
    discretion_price: Price = 0
    discretion_peg_type: Char = "N"
    discretion_peg_sign: Char = "+"
    discretion_peg_difference: Price = 0
    capacity: Char = "A"
    random_reserve: Shares = 0
    route: Alpha4 = "INET"
    sub_id: SubId = ""


class AcceptedWithCross(Accepted, frozen=True):
    TYPE = b"R"
    iso: Char = "N"
    cross_type: Char = "N"


class Canceled(Outbound, frozen=True):
    TYPE = b"C"
    token: Alpha14
    shares: Shares  # taken off
    reason: Char


class Rejected(Outbound, frozen=True):
    TYPE = b"J"
    token: Alpha14
    reason: Char


class Executed(Outbound, frozen=True):
    TYPE = b"E"
    token: Alpha14
    shares: Shares
    price: Price
    liquidity_flag: Char
    match_number: Number


class BrokenTrade(Outbound, frozen=True):
    TYPE = b"B"
    token: Alpha14
    match_number: Number
    reason: Char


class ExecutedWithReferencePrice(Executed, frozen=True):
    TYPE = b"G"
    reference_price: Price
    reference_price_type: Char


class TradeCorrection(Executed, frozen=True):
    TYPE = b"F"
    reason: Char


INBOUND: Final = Codec("inbound RASH", family(Inbound))
OUTBOUND: Final = Codec("outbound RASH", family(Outbound), type_offset=8)
