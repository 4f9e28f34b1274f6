import datetime
import shutil
import subprocess
from collections import Counter

import pytest

from afterbell.clients import feed_events
from afterbell.protocol.captures.capture_writer import record
from afterbell.server.venue import commands
from afterbell.server.venue.operator import RARE_MESSAGES
from support.invariants import Audit
from support.rig import Rig
from support.wire import afterbell

parser = pytest.importorskip("itch.parser", reason="needs the `peers` extra")
meatpy = pytest.importorskip("meatpy.itch50", reason="needs the `peers` extra")
DAY = ["--seed", 4, "--date", "2026-03-16", "--set", "bots.rate=0.5"]


def test_itchfeed_reads_every_type_that_we_send():
    rig = Audit(1).run(1200).rig
    rig.apply(
        commands.BreakTrade(
            "ZVZZT", next(each.match for each in rig.feed if isinstance(each, feed_events.Execution))
        )
    )
    for kind in RARE_MESSAGES:
        rig.apply(commands.Announce(kind, "" if kind in "VW" else "ZVZZT"))
    theirs = list(parser.MessageParser().parse_stream(b"".join(map(record, rig.sent["_FEED"]))))
    ours = [event.message for event in rig.feed]
    assert {each.message_type for each in theirs} >= {bytes([kind]) for kind in b"SRHYLVWKhAFECXDUPQBINO"}
    assert [(each.message_type, each.stock_locate, each.timestamp) for each in theirs] == [
        (each.TYPE, each.stock_locate, each.timestamp) for each in ours
    ]
    adds = [
        (each.order_reference_number, each.shares, each.price) for each in theirs if each.message_type == b"A"
    ]
    assert adds == [(each.reference, each.shares, each.price) for each in ours if each.TYPE == b"A"]


@pytest.mark.long
def test_a_generated_day_is_read_by_itchfeed_and_rebuilt_by_meatpy(tmp_path):
    said = afterbell("export", tmp_path / "day", *DAY).stdout
    with (tmp_path / "day").open("rb") as file:
        assert f"wrote {sum(1 for _ in parser.MessageParser().parse_file(file)):,} messages" in said
    rig = Rig({"day.at": "04:00", "day.seed": 4, "bots.enabled": True, "bots.rate": 0.5})
    rig.at("16:00")
    processor = meatpy.ITCH50MarketProcessor("ZVZZT", datetime.datetime(2026, 3, 16))  # noqa: DTZ001
    for count, message in enumerate(meatpy.ITCH50MessageReader().read_file(tmp_path / "day"), start=1):
        processor.process_message(message)
        if count == len(rig.feed):
            book = processor.current_lob
            theirs = Counter(
                {
                    (level.price, order.order_id): order.volume
                    for level in book.bid_levels + book.ask_levels
                    for order in level.queue
                }
            )
    pieces = rig.market().book.bids.pieces() + rig.market().book.asks.pieces()
    assert theirs == {
        (piece.shown_price, piece.reference): piece.shares for piece in pieces if piece.shown_price
    }
    assert len(theirs) > 20


@pytest.mark.long
def test_tshark_reads_the_pcap_as_moldudp64(tmp_path):
    if not shutil.which("tshark"):
        pytest.skip("there is no tshark on the PATH")
    said = afterbell("export", tmp_path / "day.pcap", "--at", "15:45", "--until", "16:06", *DAY).stdout
    fields = ["-T", "fields", "-e", "moldudp64.count", "-e", "ip.checksum.status", "-e", "_ws.malformed"]
    command = [
        "tshark",
        "-n",
        "-r",
        tmp_path / "day.pcap",
        "-d",
        "udp.port==26400,moldudp64",
        "-o",
        "ip.check_checksum:TRUE",
        *fields,
    ]
    rows = [
        line.split("\t")
        for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    ]
    assert {tuple(row[1:]) for row in rows} == {("1", "")}
    assert f"wrote {sum(int(row[0]) for row in rows):,} messages" in said
