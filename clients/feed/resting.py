"""An order as `FeedBook.orders` gives it. mypyc cannot compile a module that declares a Struct."""

from decimal import Decimal

from msgspec import Struct


class Resting(Struct, gc=False):
    reference: int
    side: str
    quantity: int
    price: Decimal
