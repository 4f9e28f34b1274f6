"""Putting messages into MoldUDP64 packets, and taking them out."""

from typing import Final

from librt.strings import BytesWriter, read_u16_be, write_u16_be

from . import hot
from .errors import ProtocolError
from .mold import END_OF_SESSION, HEADER, Header
from .soup.framing import PACKET_HEADER, sequenced

MAX_BLOCK_BYTES: Final = 1400  # of one packet, to fit an Ethernet frame
_LENGTH_BYTES: Final = 2
_HEADER_BYTES: Final[int] = HEADER.size
_blocks: Final = BytesWriter()  # shared, as a process sends its feed from one thread


def session_field(session: str) -> bytes:
    return Header(session, 0, 0).encode()[HEADER.span("session")]


def repack(session: bytes, first: int, data: bytes) -> list[bytes]:
    """As few packets as hold the messages of some Sequenced Data packets, numbered from `first`."""
    packets: list[bytes] = []
    blocks = _blocks
    blocks.truncate(0)
    start = count = 0
    length, room = len(data), MAX_BLOCK_BYTES
    while start < length:
        size = (data[start] << 8 | data[start + 1]) - 1
        room -= _LENGTH_BYTES + size
        if room < 0 and count:
            packets.append(hot.write_mold_header(session, first, count) + blocks.getvalue())
            blocks.truncate(0)
            first, count, room = first + count, 0, MAX_BLOCK_BYTES - _LENGTH_BYTES - size
        start += PACKET_HEADER + size
        write_u16_be(blocks, size)
        blocks.write(data[start - size : start])
        count += 1
    if count:
        packets.append(hot.write_mold_header(session, first, count) + blocks.getvalue())
    return packets


def pack(session: str, first: int, messages: list[bytes]) -> list[bytes]:
    return repack(session_field(session), first, b"".join([sequenced(message) for message in messages]))


def unpack(packet: bytes) -> tuple[Header, list[bytes]]:
    """Raises `ProtocolError`."""
    header = HEADER.decode(packet[:_HEADER_BYTES])
    messages: list[bytes] = []
    start = _HEADER_BYTES
    while start + _LENGTH_BYTES <= len(packet):
        end = start + _LENGTH_BYTES + int(read_u16_be(packet, start))
        messages.append(packet[start + _LENGTH_BYTES : end])
        start = end
    expected = 0 if header.message_count == END_OF_SESSION else header.message_count
    if start != len(packet) or len(messages) != expected:
        raise ProtocolError(
            f"a MoldUDP64 packet of {len(packet)} bytes does not hold its {expected} messages"
        )
    return header, messages
