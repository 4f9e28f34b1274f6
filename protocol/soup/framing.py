"""Cutting a TCP stream into Soup packets, wherever the network has split it."""

from typing import Final

from librt.strings import BytesWriter, read_u16_be, write_u16_be

from ..errors import ProtocolError

MAX_PACKET: Final = 0xFFFF
PACKET_HEADER: Final = 3  # its length and its type


def frame(packet: bytes, lines: bool = False) -> bytes:
    return packet + b"\n" if lines else len(packet).to_bytes(2, "big") + packet


def sequenced(message: bytes) -> bytes:
    """As a Sequenced Data packet."""
    packet = BytesWriter()
    write_u16_be(packet, 1 + len(message))
    packet.append(ord("S"))
    packet.write(message)
    return packet.getvalue()


def split_packets(data: bytes) -> list[bytes]:
    """Of whole binary packets, each with its header."""
    packets: list[bytes] = []
    start = 0
    while start < len(data):
        end = packet_end(data, start)
        packets.append(data[start:end])
        start = end
    return packets


def packet_end(data: bytes, start: int) -> int:
    return start + 2 + int(read_u16_be(data, start))


class Splitter:
    """Holds at most what it was last given, and one unfinished packet."""

    def __init__(self, lines: bool, max_packet: int = MAX_PACKET) -> None:
        self.lines = lines
        self.buffer = b""
        self.start = 0  # `buffer[start:end]` is the packet that `advance` found
        self.end = 0
        self._max_packet = max_packet
        self._next = 0

    def receive(self, data: bytes) -> None:
        self.buffer = self.buffer[self._next :] + data if self._next < len(self.buffer) else data
        self._next = 0

    def advance(self) -> int:
        """Move to the next whole packet and return its type; -1 if there is none yet."""
        buffer = self.buffer
        start = self._next
        if self.lines:
            end = buffer.find(b"\n", start)
            whole = end >= 0
            size = (end if whole else len(buffer)) - start
            after = end + 1
        elif start + 2 <= len(buffer):
            size = int(read_u16_be(buffer, start))
            start += 2
            after = end = start + size
            whole = end <= len(buffer)
        else:
            return -1
        if size > self._max_packet:
            raise ProtocolError(f"a Soup packet of {size} bytes is over the limit of {self._max_packet}")
        if not whole:
            return -1
        if size == 0:
            raise ProtocolError("a Soup packet is empty")
        self.start, self.end, self._next = start, end, after
        return buffer[start]

    def packet(self) -> bytes:
        return self.buffer[self.start : self.end]

    def payload(self) -> bytes:
        return self.buffer[self.start + 1 : self.end]
