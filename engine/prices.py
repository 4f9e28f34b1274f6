"""Prices, as integers of $0.0001.

A rule is written once for both sides through a sign: +1 to buy, -1 to sell. Of two prices, the
more aggressive has the greater `sign * price`.
"""

from typing import Final

CENT: Final = 100
DOLLAR: Final = 10_000
MAX_PRICE: Final = 1_999_999_900
MARKET: Final = 0x7FFFFFFF  # in place of a limit: any price


def on_tick(price: int) -> bool:
    """Regulation NMS Rule 612: whole cents from $1.00 up, $0.0001 below."""
    return price < DOLLAR or price % CENT == 0


def dollars(price: int) -> str:
    """100_000 as "10.00", 100_050 as "10.005"."""
    text = f"{abs(price) // DOLLAR}.{abs(price) % DOLLAR:04d}"
    return ("-" if price < 0 else "") + text[:-2] + text[-2:].rstrip("0")
