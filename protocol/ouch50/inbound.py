"""OUCH 5.0 from client to exchange. Prices are in $0.0001."""

from typing import Final

from ..fields import U32, U64, Alpha4, Alpha8, Alpha14, Char
from ..layout import Codec, Message, family
from .options import NO_OPTIONS, Appendage, OptionalAppendage


class Inbound(Message, frozen=True):
    pass


class EnterOrder(Inbound, frozen=True):
    TYPE = b"O"
    user_ref_num: U32
    side: Char
    quantity: U32
    symbol: Alpha8
    price: U64
    time_in_force: Char = "0"
    display: Char = "Y"
    capacity: Char = "A"
    iso: Char = "N"
    cross_type: Char = "N"
    cl_ord_id: Alpha14 = ""
    options: Appendage = NO_OPTIONS


class ReplaceOrder(Inbound, frozen=True):
    TYPE = b"U"
    orig_user_ref_num: U32
    user_ref_num: U32
    quantity: U32  # for the whole chain
    price: U64
    time_in_force: Char = "0"
    display: Char = "Y"
    iso: Char = "N"
    cl_ord_id: Alpha14 = ""
    options: Appendage = NO_OPTIONS


class CancelOrder(Inbound, frozen=True):
    TYPE = b"X"
    user_ref_num: U32
    quantity: U32 = 0  # the intended size, not the shares to take off
    options: OptionalAppendage = None


class ModifyOrder(Inbound, frozen=True):
    TYPE = b"M"
    user_ref_num: U32
    side: Char
    quantity: U32
    options: OptionalAppendage = None


class MassCancel(Inbound, frozen=True):
    TYPE = b"C"
    user_ref_num: U32
    firm: Alpha4 = ""
    symbol: Alpha8 = ""
    options: Appendage = NO_OPTIONS


class DisableOrderEntry(Inbound, frozen=True):
    TYPE = b"D"
    user_ref_num: U32
    firm: Alpha4 = ""
    options: Appendage = NO_OPTIONS


class EnableOrderEntry(Inbound, frozen=True):
    TYPE = b"E"
    user_ref_num: U32
    firm: Alpha4 = ""
    options: Appendage = NO_OPTIONS


class AccountQuery(Inbound, frozen=True):
    TYPE = b"Q"
    options: OptionalAppendage = None


INBOUND: Final = Codec("inbound OUCH 5.0", family(Inbound))

# The tags that each message may carry, with those that the edition of April 2023 allowed.
_ORDER_TAGS: Final = frozenset({3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 15, 16, 17, 24, 25, 26, 28, 29, 30})
ALLOWED_TAGS: Final[dict[type[Inbound], frozenset[int]]] = {
    EnterOrder: _ORDER_TAGS | {2, 14},
    ReplaceOrder: _ORDER_TAGS | {27},
    CancelOrder: frozenset({28}),
    ModifyOrder: frozenset({25, 26, 28}),
    MassCancel: frozenset({24, 27, 28}),
    DisableOrderEntry: frozenset({28}),
    EnableOrderEntry: frozenset({28}),
    AccountQuery: frozenset({28}),
}
