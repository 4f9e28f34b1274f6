"""Users see prices as `Decimal`; the wire has them in $0.0001."""

from decimal import Decimal
from functools import lru_cache

from ..engine.model.prices import MARKET, dollars
from .notation import parse_price

Price = Decimal | str


@lru_cache(maxsize=4096)
def to_units(price: Price) -> int:
    """Raises `ValueError`."""
    return parse_price(format(price, "f") if isinstance(price, Decimal) else str(price), signed=True)


@lru_cache(maxsize=4096)
def to_decimal(units: int) -> Decimal:
    return Decimal(dollars(units))


def optional(units: int) -> Decimal | None:
    """None for the values that mean "no price"."""
    return None if units in (0, MARKET) else to_decimal(units)
