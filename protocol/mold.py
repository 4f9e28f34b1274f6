"""MoldUDP64 1.00. A BinaryFILE record has the same bytes as one of its message blocks."""

from typing import Annotated, Final

from .errors import ProtocolError
from .fields import U16, U64, loose_alpha
from .layout import Message, layout_of

END_OF_SESSION: Final = 0xFFFF
MAX_BLOCK_BYTES: Final = 1400  # of one packet, to fit an Ethernet frame


class Header(Message, frozen=True):
    """Starts a downstream packet, and is the whole of a heartbeat (count 0) or a request."""

    session: Annotated[str, loose_alpha(10, bytes.ljust)]
    sequence_number: U64
    message_count: U16


HEADER: Final = layout_of(Header)


def pack(session: str, first: int, messages: list[bytes], skip: int = 0) -> list[bytes]:
    """As few packets as hold `messages`, which are numbered from `first` and start after `skip` bytes."""
    name = session.encode().ljust(10)
    packets: list[bytes] = []
    blocks: list[bytes] = []
    size = 0
    for framed in messages:
        message = framed[skip:]
        if blocks and size + 2 + len(message) > MAX_BLOCK_BYTES:
            packets.append(HEADER.packer.pack(name, first, len(blocks)) + b"".join(blocks))
            first += len(blocks)
            blocks, size = [], 0
        blocks.append(len(message).to_bytes(2, "big") + message)
        size += 2 + len(message)
    if blocks:
        packets.append(HEADER.packer.pack(name, first, len(blocks)) + b"".join(blocks))
    return packets


def unpack(packet: bytes) -> tuple[Header, list[bytes]]:
    """Raises `ProtocolError`."""
    header = HEADER.decode(packet[: HEADER.size])
    messages: list[bytes] = []
    start = HEADER.size
    while start + 2 <= len(packet):
        end = start + 2 + (packet[start] << 8 | packet[start + 1])
        messages.append(packet[start + 2 : end])
        start = end
    expected = 0 if header.message_count == END_OF_SESSION else header.message_count
    if start != len(packet) or len(messages) != expected:
        raise ProtocolError(
            f"a MoldUDP64 packet of {len(packet)} bytes does not hold its {expected} messages"
        )
    return header, messages
