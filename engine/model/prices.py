"""Prices, as integers of $0.0001.

A rule is written once for both sides through a sign: +1 to buy, -1 to sell. Of two prices, the
more aggressive is the higher for a buyer and the lower for a seller.
"""

from typing import Final

CENT: Final = 100
DOLLAR: Final = 10_000
MAX_PRICE: Final = 1_999_999_900
MARKET: Final = 0x7FFFFFFF  # in place of a limit: any price
_TWO_DIGITS: Final = [f"{number:02d}" for number in range(100)]


def on_tick(price: int) -> bool:
    """Regulation NMS Rule 612: whole cents from $1.00 up, $0.0001 below."""
    return price < DOLLAR or price % CENT == 0


def dollars(price: int) -> str:
    """100_000 as "10.00", 100_050 as "10.005"."""
    if price < 0:
        return "-" + dollars(-price)
    text = f"{price // DOLLAR}.{_TWO_DIGITS[price % DOLLAR // CENT]}"
    return text if price % CENT == 0 else text + _TWO_DIGITS[price % CENT].rstrip("0")


def within(sign: int, price: int, limit: int) -> bool:
    """Whether `price` is no more aggressive than `limit`."""
    return price <= limit if sign > 0 else price >= limit


def beyond(sign: int, price: int, limit: int) -> bool:
    return price > limit if sign > 0 else price < limit


def capped(sign: int, price: int, limit: int) -> int:
    """The less aggressive of the two. A `limit` of 0 is none."""
    return limit if limit != 0 and beyond(sign, price, limit) else price


def best_of(sign: int, one: int, other: int) -> int:
    """The more aggressive of two quotes, where 0 is no quote."""
    return other if one == 0 or (other != 0 and beyond(sign, other, one)) else one


def shifted(sign: int, price: int, amount: int) -> int:
    """More aggressive by `amount`."""
    return price + amount if sign > 0 else price - amount


def tick_behind(sign: int, price: int) -> int:
    """The nearest tick that is less aggressive than `price`."""
    if sign > 0:
        return price - 1 if price <= DOLLAR else (price - 1) // CENT * CENT
    return price + 1 if price < DOLLAR else (price // CENT + 1) * CENT


def passive_tick(sign: int, price: int) -> int:
    return price if on_tick(price) else tick_behind(sign, price)


def nearest_tick(price: int) -> int:
    """Halves round up."""
    return price if price < DOLLAR else (price + CENT // 2) // CENT * CENT


def any_price(sign: int) -> int:
    """Where a market order ranks."""
    return MARKET if sign > 0 else 0
