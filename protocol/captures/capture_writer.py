"""Writing a BinaryFILE, and a pcap of MoldUDP64."""

import ipaddress
from typing import Final

from construct import Bytes, Const, Int8ub, Int16ub, Int32ul, Struct

PCAP_PORT: Final = 26400

_FILE_HEADER: Final = Struct(
    Const(0xA1B23C4D, Int32ul),
    Const(b"\x02\0\x04\0" + bytes(8)),  # version 2.4
    Const(0xFFFF, Int32ul),  # the longest frame
    Const(1, Int32ul),  # Ethernet
)
_RECORD: Final = Struct("seconds" / Int32ul, "nanoseconds" / Int32ul, "kept" / Int32ul, "size" / Int32ul)
_IPV4: Final = Struct(
    Const(b"\x45\0"),
    "size" / Int16ub,
    Const(b"\0\0\x40\0\x01"),  # not fragmented; one hop
    Const(17, Int8ub),
    "checksum" / Int16ub,
    "addresses" / Bytes(8),
)
_UDP: Final = Struct("source" / Int16ub, "destination" / Int16ub, "size" / Int16ub, Const(0, Int16ub))
# Both are set aside for documentation (RFC 5737, RFC 5771).
_ADDRESSES: Final = ipaddress.IPv4Address("192.0.2.1").packed + ipaddress.IPv4Address("233.252.0.1").packed
_ETHERNET: Final = bytes.fromhex("01005e7c0001 020000000001 0800")

PCAP_HEADER: Final = _FILE_HEADER.build({})


def record(message: bytes) -> bytes:
    return len(message).to_bytes(2, "big") + message


def pcap_record(packet: bytes, epoch_ns: int) -> bytes:
    udp = _UDP.build({"source": PCAP_PORT, "destination": PCAP_PORT, "size": 8 + len(packet)}) + packet
    header = {"size": 20 + len(udp), "checksum": 0, "addresses": _ADDRESSES}
    header["checksum"] = -int.from_bytes(_IPV4.build(header)) % 0xFFFF  # the ones' complement sum
    frame = _ETHERNET + _IPV4.build(header) + udp
    seconds, nanoseconds = divmod(epoch_ns, 10**9)
    stamp = {"seconds": seconds, "nanoseconds": nanoseconds, "kept": len(frame), "size": len(frame)}
    return _RECORD.build(stamp) + frame
