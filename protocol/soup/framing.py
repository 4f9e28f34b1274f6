"""Cutting a TCP stream into Soup packets, wherever the network has split it."""

from typing import Final

from librt.strings import BytesWriter, write_u16_be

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
    return start + 2 + (data[start] << 8 | data[start + 1])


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
            size = buffer[start] << 8 | buffer[start + 1]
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

    def take_run(self, kind: int, found: list[bytes], limit: int) -> None:
        """Add the payloads of the next packets to `found`, while they are of that type and whole.

        It leaves to `advance` an empty payload, any fault, and the lines of SoupTCP.
        """
        buffer, start, most = self.buffer, self._next, self._max_packet
        length = 0 if self.lines else len(buffer)
        while start + PACKET_HEADER < length and buffer[start + 2] == kind and len(found) < limit:
            size = buffer[start] << 8 | buffer[start + 1]
            end = start + 2 + size
            if end > length or not 1 < size <= most:
                break
            found.append(buffer[start + PACKET_HEADER : end])
            start = end
        self._next = start

    def packet(self) -> bytes:
        return self.buffer[self.start : self.end]

    def payload(self) -> bytes:
        return self.buffer[self.start + 1 : self.end]


def messages_in(packets: bytes) -> list[bytes]:
    return [packet[PACKET_HEADER:] for packet in split_packets(packets)]
