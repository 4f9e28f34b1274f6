"""Reading OUCH 4.2. An order's id is its token."""

from typing import Final

from ..orders.soup_reader import SoupReader
from .layouts import INBOUND, OUTBOUND

READER: Final = SoupReader(
    INBOUND,
    OUTBOUND,
    token="id",
    existing_token="previous",
    previous_token="previous",
    shares="quantity",
    stock="symbol",
    reason="code",
)
