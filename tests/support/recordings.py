"""Small recorded days, written by hand, in each kind of file."""

import gzip
import io
import struct
import zipfile

from afterbell.protocol import datagrams, itch
from afterbell.protocol.captures.capture_writer import record
from afterbell.protocol.notation import parse_price, parse_time

LOCATES = {"ABC": 7, "XYZ": 9}


class Day:
    """ITCH messages, in the order in which they are given. Each is at the latest time that was set."""

    def __init__(self, round_lot=100):
        self.now = parse_time("03:00")
        self.messages = [itch.SystemEvent(0, 0, self.now, "O")]
        self.symbol = "ABC"
        for symbol, category in (("ABC", "G"), ("XYZ", "N")):
            rest = ("N", round_lot, "N", "C", "Z", "P", "N", "N", "2", "N", 0, "N")
            self.messages.append(itch.StockDirectory(LOCATES[symbol], 0, self.now, symbol, category, *rest))

    def at(self, time, symbol="ABC"):
        self.now, self.symbol = parse_time(time), symbol
        return self

    def put(self, kind, *fields, tracking=0):
        self.messages.append(kind(LOCATES[self.symbol], tracking, self.now, *fields))
        return self

    def add(self, reference, side, shares, price):
        return self.put(itch.AddOrder, reference, side, shares, self.symbol, parse_price(price))

    def replace(self, original, reference, shares, price):
        return self.put(itch.OrderReplace, original, reference, shares, parse_price(price))

    def cancel(self, reference, shares):
        return self.put(itch.OrderCancel, reference, shares)

    def delete(self, reference):
        return self.put(itch.OrderDelete, reference)

    def execute(self, reference, shares, price=None, printable="Y"):
        if price is None:
            return self.put(itch.OrderExecuted, reference, shares, len(self.messages), tracking=2)
        terms = (reference, shares, len(self.messages), printable, parse_price(price))
        return self.put(itch.OrderExecutedWithPrice, *terms, tracking=1)

    def hidden(self, shares, price, tracking=2):
        terms = (0, "B", shares, self.symbol, parse_price(price), len(self.messages))
        return self.put(itch.Trade, *terms, tracking=tracking)

    def cross(self, kind, shares, price):
        return self.put(itch.CrossTrade, shares, self.symbol, parse_price(price), len(self.messages), kind)

    def state(self, letter, reason=""):
        return self.put(itch.StockTradingAction, self.symbol, letter, "", reason)

    def indicate(self, kind, paired, price):
        prices = [parse_price(price)] * 3
        return self.put(itch.NetOrderImbalance, paired, 0, "N", self.symbol, *prices, kind, "L")

    def encoded(self):
        return [message.encode() for message in self.messages]

    def binary(self):
        return b"".join(map(record, self.encoded()))

    def packets(self):
        """One message in each."""
        return [
            datagrams.pack("DAY", number, [each])[0] for number, each in enumerate(self.encoded(), start=1)
        ]


def udp(payload, port=26400):
    """An IPv4 packet."""
    datagram = struct.pack(">HHHH", 1, port, 8 + len(payload), 0) + payload
    return struct.pack(">BxH4xBB2x8x", 0x45, 20 + len(datagram), 1, 17) + datagram


def ethernet(payload, port=26400):
    return bytes(12) + b"\x08\0" + udp(payload, port)


def pcap(frames, link=1, order="<", seconds=0):
    head = struct.pack(order + "IHH8xII", 0xA1B2C3D4, 2, 4, 0xFFFF, link)
    return head + b"".join(
        struct.pack(order + "IIII", seconds, 0, len(each), len(each)) + each for each in frames
    )


def pcapng(packets):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    head = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)) + block(1, struct.pack("<H6x", 1))
    frames = map(ethernet, packets)
    return head + b"".join(block(6, struct.pack("<12xII", len(each), len(each)) + each) for each in frames)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def samples():
    """For the fuzzer."""
    day = Day().at("15:50").indicate("C", 100, "10.00").add(1, "B", 300, "9.99").add(2, "S", 200, "10.01")
    day.at("15:59:59").replace(1, 3, 200, "10.00").execute(3, 50).hidden(10, "10.005").cancel(2, 10)
    day.state("P", "LUDP").add(4, "S", 100, "9.98").execute(4, 100, "10.00", "N").cross(
        "H", 100, "10.00"
    ).state("T")
    day.at("16:00:00.3").execute(3, 50, "10.00", "N").cross("C", 900, "10.00").delete(2).execute(8, 5)
    rows = (
        b"57599.1,1,7,100,100100,-1,100100,100,99900,50\n57599.2,4,5,20,99900,1,100100,100,99900,30\n"
        b"57599.3,7,0,0,-1,-1,100100,100,99900,30\n57599.4,7,0,0,1,-1,100100,100,99900,30\n"
        b"57600.2,6,-1,500,100000,-1,100100,100,-9999999999,0\n57601,3,7,100,100100,-1,100200,5,99800,1\n"
    )
    return [
        day.binary(),
        gzip.compress(day.binary(), mtime=0),
        pcapng(day.packets()),
        rows,
        zipped({"message": rows}),
    ]
