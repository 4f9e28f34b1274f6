"""A limit price as a message gives it, as the engine takes it."""

from typing import Final

from ...engine.model.prices import MARKET, MAX_PRICE

_ALSO_MARKET: Final = frozenset({MARKET, 2_000_000_000, 2**32 - 1, 2**63 - 1, 2**64 - 1})


def binary_limit(price: int) -> int:
    """OUCH has several prices that mean "market"."""
    return price if price <= MAX_PRICE else MARKET if price in _ALSO_MARKET else min(price, 1 << 60)


def text_limit(price: int) -> int:
    """In RASH and FIX it is 0 that means "market", and the engine's own mark is just too high a price."""
    return MARKET if price == 0 else price + 1 if price == MARKET else min(price, 1 << 60)
