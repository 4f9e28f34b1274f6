"""MoldUDP64 1.00. A BinaryFILE record has the same bytes as one of its message blocks."""

from typing import Annotated, Final

from .fields import U16, U64, loose_alpha
from .layout import Message, layout_of

END_OF_SESSION: Final = 0xFFFF


class Header(Message, frozen=True):
    """Starts a downstream packet, and is the whole of a heartbeat (count 0) or a request."""

    session: Annotated[str, loose_alpha(10, bytes.ljust)]
    sequence_number: U64
    message_count: U16


HEADER: Final = layout_of(Header)
