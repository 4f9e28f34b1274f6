"""What a venue sent, as a journal's record or an outbox holds it."""

from ....protocol.soup.framing import PACKET_HEADER, split_packets
from ....server.streams import Output


def messages_in(packets: bytes) -> list[bytes]:
    return [packet[PACKET_HEADER:] for packet in split_packets(packets)]


def sent_to(stream: str, outputs: list[Output]) -> list[bytes]:
    return [message for name, _, data in outputs if name == stream for message in messages_in(data)]
