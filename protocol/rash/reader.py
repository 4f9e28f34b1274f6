"""Reading RASH 1.1. An order's id is its token."""

from typing import Final

from ..orders.soup_reader import SoupReader
from .layouts import INBOUND, OUTBOUND

READER: Final = SoupReader(INBOUND, OUTBOUND, token="id", shares="quantity", symbol="symbol", reason="code")
