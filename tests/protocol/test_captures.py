"""Real Nasdaq packets, collected by the Open Markets Initiative."""

import pytest

from afterbell.protocol import itch, ouch50
from afterbell.protocol.captures.capture_reader import Reader
from afterbell.protocol.notation import parse_time as at
from afterbell.protocol.ouch50 import Options
from afterbell.protocol.soup.framing import Splitter, frame

FIRST_MESSAGES = {
    "SystemEvent": itch.SystemEvent(0, 0, at("09:30:00.000070384"), "Q"),
    "AddOrderNoMPID": itch.AddOrder(5528, 0, at("09:29:59.999894278"), 23508286, "B", 1600, "IVOO", 873900),
    "OrderExecuted": itch.OrderExecuted(2345, 2, at("09:29:59.999934561"), 23499418, 25, 255547),
    "OrderExecutedWithPrice": itch.OrderExecutedWithPrice(
        5092, 1, at("09:30:00.001163323"), 19993566, 4926, 255581, "N", 224800
    ),
    "OrderReplace": itch.OrderReplace(7603, 0, at("09:29:59.999836649"), 15108479, 21361351, 100, 1062600),
    "NonCrossTrade": itch.Trade(4499, 2, at("09:30:00.000684713"), 0, "B", 100, "GOOGL", 1284600, 255554),
    "CrossTrade": itch.CrossTrade(983, 1, at("09:30:00.000483331"), 0, "BAC-Q", 0, 255550, "O"),
    "LULDAuctionCollar": itch.LuldAuctionCollar(
        11325, 0, at("09:30:15.592415125"), "ZXZZT", 133400, 140100, 109200, 0
    ),
}
ACCEPTED = (
    44647483486087,
    7682701,
    "B",
    40,
    "ADBE",
    4777800,
    "5",
    "Y",
    257340661,
    "A",
    "N",
    "N",
    "L",
    "7682701",
)
OUCH = {
    "EnterOrderMessage": (
        98,
        56,
        b"U",
        ouch50.EnterOrder(
            113, "T", 225, "CVLT", 630200, "0", "Y", "A", "N", "N", "H8FUB8IV", Options(firm="LIME")
        ),
    ),
    "OrderAcceptedMessage": (
        94,
        76,
        b"S",
        ouch50.Accepted(*ACCEPTED, Options(firm="MLRO", bbo_weight_indicator="0")),
    ),
    "CancelOrderMessage": (94, 12, b"U", ouch50.CancelOrder(7679601, 0)),
    "CanceledMessage": (94, 21, b"S", ouch50.Canceled(44647483708183, 7682701, 40, "U")),
    "ClientHeartbeatPacket": (94, 3, b"R", None),
    "ServerHeartbeatPacket": (94, 3, b"H", None),
}


def messages_in(path):
    return [message for batch in Reader(iter([path.read_bytes()])).batches() for message in batch.messages]


def test_every_itch_message_encodes_back_to_its_bytes(test_data):
    messages = [
        message for path in (test_data / "itch50-captures").rglob("*.pcap") for message in messages_in(path)
    ]
    assert len(messages) == 71 + 46
    assert [itch.decode(message).encode() for message in messages] == messages


@pytest.mark.parametrize("name", FIRST_MESSAGES)
def test_itch_messages_have_their_listed_values(test_data, name):
    assert itch.decode(messages_in(test_data / "itch50-captures" / f"{name}.pcap")[0]) == FIRST_MESSAGES[name]


@pytest.mark.parametrize("name", OUCH)
def test_ouch_packets_decode_to_their_listed_values_and_back(test_data, name):
    offset, size, kind, expected = OUCH[name]
    raw = (test_data / "ouch50-captures" / f"{name}.pcap").read_bytes()[offset : offset + size]
    splitter = Splitter(lines=False)
    splitter.receive(raw)
    assert splitter.advance() == kind[0]
    if expected is not None:
        assert (ouch50.INBOUND if kind == b"U" else ouch50.OUTBOUND).decode(splitter.payload()) == expected
    assert frame(kind + (expected.encode() if expected else b"")) == raw
