"""Files of ITCH messages: Nasdaq's BinaryFILE 1.00, and pcap captures of MoldUDP64."""

import ipaddress
import struct
from collections.abc import Iterator
from typing import IO, Final

from construct import Bytes, Const, Int8ub, Int16ub, Int32ul, Struct

from . import mold
from .errors import ProtocolError

_END_OF_FILE: Final = b"\0\0"
PCAP_PORT: Final = 26400

_MAGICS: Final = {0xA1B2C3D4, 0xA1B23C4D}  # microsecond and nanosecond stamps
_PCAPNG: Final = b"\n\r\r\n"
_MAX_FRAME: Final = 1 << 18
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


def read_messages(file: IO[bytes]) -> Iterator[bytes]:
    """From either kind of file, which must be able to seek. Raises `ProtocolError`."""
    magic = file.read(4)
    file.seek(0)
    if magic == _PCAPNG:
        raise ProtocolError("it is pcapng; convert it with `editcap -F pcap`")
    if _MAGICS & {int.from_bytes(magic, "little"), int.from_bytes(magic, "big")}:
        for packet in _udp_payloads(file, "<" if int.from_bytes(magic, "little") in _MAGICS else ">"):
            yield from mold.unpack(packet)[1]
        return
    while (length := file.read(2)) not in (b"", _END_OF_FILE):
        yield _exactly(file, int.from_bytes(length.ljust(2, b"\xff")))


def _exactly(file: IO[bytes], size: int) -> bytes:
    data = file.read(min(size, _MAX_FRAME))
    if len(data) < size:
        raise ProtocolError(f"it is cut short or damaged at byte {file.tell() - len(data)}")
    return data


def _udp_payloads(file: IO[bytes], order: str) -> Iterator[bytes]:
    (link,) = struct.unpack(order + "20xI", _exactly(file, 24))
    if link != 1:
        raise ProtocolError(f"its link type is {link}; only Ethernet captures can be read")
    while first := file.read(1):
        (kept,) = struct.unpack(order + "8xI4x", first + _exactly(file, 15))
        frame = _exactly(file, kept)[12:]
        while frame.startswith(b"\x81\0"):  # a VLAN tag
            frame = frame[4:]
        if frame.startswith(b"\x08\0") and len(frame) >= 30 and frame[11] == 17:
            udp = frame[2 + (frame[2] & 0xF) * 4 :]
            yield udp[8 : int.from_bytes(udp[4:6])]
