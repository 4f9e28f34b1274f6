"""`afterbell decode`, on files as people have them."""

import csv
import gzip
import io
import json
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from afterbell.clients.tools.cli import app
from afterbell.protocol import datagrams, itch, mold
from afterbell.protocol.captures.capture_reader import Reader
from afterbell.protocol.errors import UserError
from support.recordings import Day, ethernet, pcap, pcapng, udp
from support.rig import Rig
from support.wire import afterbell

DAY = (
    Day()
    .at("11:04")
    .add(1, "B", 300, "10.00")
    .add(2, "S", 200, "10.05")
    .execute(1, 100)
    .hidden(40, "10.01", 3)
)
PACKETS, NUMBERS = DAY.packets(), [1, 2, 3, 4, 5, 6, 7]


@pytest.fixture
def decode(tmp_path, capsys):
    def run(data, *options):
        (tmp_path / "file").write_bytes(data)
        app(["decode", str(tmp_path / "file"), *map(str, options)], standalone_mode=False)
        return capsys.readouterr()

    return run


def lines(printed):
    return [json.loads(line) for line in printed.out.splitlines()]


def numbers(printed):
    return [line["sequence"] for line in lines(printed)]


def ipv6(payload):
    return struct.pack(">B3xHB33x", 0x60, 8 + len(payload), 17) + udp(payload)[20:]


FORMS = {
    "gzip in two parts": gzip.compress(DAY.binary()[:50]) + gzip.compress(DAY.binary()[50:]),
    "lengths of zero": b"".join(b"\0\0" + each for each in DAY.encoded()),
    "end markers": DAY.binary()[:14] + b"\0\0" + DAY.binary()[14:] + b"\0\0",
    "big-endian pcap": pcap(map(ethernet, PACKETS), order=">"),
    "two VLAN tags": pcap(
        [bytes(12) + b"\x88\xa8\0\1\x81\0\0\2\x08\0" + udp(each) + bytes(4) for each in PACKETS]
    ),
    "Linux cooked": pcap([bytes(14) + b"\x08\0" + udp(each) for each in PACKETS], 113),
    "Linux cooked, version 2": pcap([b"\x08\0" + bytes(18) + udp(each) for each in PACKETS], 276),
    "macOS loopback": pcap([b"\2\0\0\0" + udp(each) for each in PACKETS], 0),
    "raw IPv6": pcap(map(ipv6, PACKETS), 101),
    "pcapng": pcapng(PACKETS[:3]) + pcapng(PACKETS[3:]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_reads_the_same_whole_and_a_byte_at_a_time(decode, form):
    assert decode(FORMS[form]) == decode(DAY.binary())
    data = gzip.decompress(FORMS[form]) if "gzip" in form else FORMS[form]
    batches = Reader(data[at : at + 1] for at in range(len(data))).batches()
    assert [message for batch in batches for message in batch.messages] == DAY.encoded()


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
@pytest.mark.parametrize("form", [name for name, data in FORMS.items() if data[:1] in b"\xd4\xa1\n"])
def test_wireshark_finds_the_same_packets_in_those_and_we_read_what_it_saves(decode, tmp_path, form):
    (tmp_path / "ours").write_bytes(FORMS[form])
    fields = ["-d", "udp.port==26400,moldudp64", "-T", "fields", "-e", "moldudp64.sequence"]
    command = ["tshark", "-r", tmp_path / "ours", "-P", "-F", "pcapng", "-w", tmp_path / "theirs", *fields]
    assert subprocess.run(command, capture_output=True, check=True).stdout.split() == [
        b"%d" % n for n in NUMBERS
    ]
    assert decode((tmp_path / "theirs").read_bytes()) == decode(DAY.binary())


def test_a_real_capture_has_its_own_numbers(decode, test_data):
    printed = decode(
        (test_data / "itch50-captures/with-headers/Multiple.Packets.pcap").read_bytes(), "--json"
    )
    assert numbers(printed) == [14764496, *range(19009117, 19009117 + 38)]  # as Wireshark has them
    assert "messages are missing, 4,244,620 from number 14764497 on" in printed.err


@pytest.mark.parametrize(("name", "priced"), [("OrderExecuted", False), ("OrderExecutedWithPrice", True)])
def test_real_executions_are_shown_though_their_adds_are_not_in_the_capture(decode, test_data, name, priced):
    data = (test_data / "itch50-captures" / f"{name}.pcap").read_bytes()
    found = lines(decode(data, "--kind", "executions", "--json"))
    assert [(each["event"], each["price"] is not None) for each in found] == [("execution", priced)] * 5
    assert "left out 5 messages whose symbol the file does not give" in decode(data, "--symbol", "AAPL").err


def test_two_lines_count_each_message_once_and_fill_each_others_gaps(decode):
    line_a, line_b = PACKETS[1:3] + PACKETS[4:], datagrams.pack("DAY", 1, DAY.encoded()[:5])
    printed = decode(pcap([*map(ethernet, line_a), *[ethernet(each, 26401) for each in line_b]]), "--json")
    assert (numbers(printed), printed.err) == (
        NUMBERS,
        "warning: left out 3 repeats of a message, as on a second line\n",
    )


def test_a_gap_gets_a_warning_even_if_only_a_heartbeat_shows_it(decode):
    heartbeat = mold.Header("DAY", 10, 0).encode()
    printed = decode(pcap(map(ethernet, [*PACKETS[1:3], *PACKETS[5:], heartbeat])), "--json")
    assert numbers(printed) == [2, 3, 6, 7]
    assert printed.err.splitlines() == [
        f"warning: gap in session 'DAY': messages are missing, 2 from number {number} on" for number in (4, 8)
    ]


def test_no_book_is_written_across_a_gap_unless_that_is_asked_for(decode, tmp_path):
    data = pcap(map(ethernet, [*PACKETS[:5], *PACKETS[6:]]))
    options = ["--format", "lobster", "--out", tmp_path / "out"]
    with pytest.raises(UserError, match=r"1 from number 6 on\. The book would be wrong"):
        decode(data, *options)
    assert list((tmp_path / "out").iterdir()) == []
    assert len(decode(data, *options, "--with-gaps").out.splitlines()) == 2


@pytest.mark.long
def test_a_message_that_comes_after_its_gap_was_given_up_is_still_shown_once(decode):
    held = 20_000  # packets
    later = [datagrams.pack("DAY", 3 + each, DAY.encoded()[:1])[0] for each in range(held + 1)]
    printed = decode(pcap(map(ethernet, [PACKETS[0], *later, PACKETS[1], PACKETS[1]])), "--json")
    assert numbers(printed) == [1, *range(3, held + 4), 2]


def test_other_traffic_is_counted_and_passed_over(decode):
    ntp, request = b"\x23" + bytes(47), mold.Header("DAY", 2, 1).encode()
    arp, cut = bytes(12) + b"\x08\x06" + bytes(28), ethernet(PACKETS[0])[:-3]
    frames = [ethernet(ntp, 123), ethernet(request, 15012), arp, cut, *map(ethernet, PACKETS)]
    printed = decode(pcap(frames), "--json")
    assert numbers(printed) == NUMBERS
    assert [line.removeprefix("warning: left out 1 ") for line in printed.err.splitlines()] == [
        "UDP packets that are not MoldUDP64",
        "MoldUDP64 re-requests",
        "frames that are not UDP",
        "UDP packets that are fragments, or were not captured whole",
    ]


def test_port_picks_one_feed(decode):
    other = ethernet(datagrams.pack("OTHER", 50, DAY.encoded()[:1])[0], 30001)
    data = pcap([other, *map(ethernet, PACKETS)])
    assert numbers(decode(data, "--json", "--port", 30001)) == [50]
    both = decode(data, "--json")
    assert sorted(numbers(both)) == [*NUMBERS, 50]
    assert "another MoldUDP64 session, 'DAY' to port 26400" in both.err


def test_a_newer_type_is_counted(decode):
    printed = decode(b"\0\x0cz" + bytes(11) + DAY.binary(), "--json")
    assert (len(lines(printed)), "left out 1 messages of type z" in printed.err) == (7, True)


def test_marks_are_read_only_in_our_files_or_on_request(decode):
    ours = Day()
    ours.messages += [itch.MwcbDeclineLevel(0, 0, 0, *itch.OUR_DECLINE_LEVELS), *DAY.messages[3:]]
    cases = [(DAY, []), (DAY, ["--marks"]), (ours, []), (ours, ["--no-marks"])]
    kinds = [lines(decode(day.binary(), "--json", *flag))[-1]["kind"] for day, flag in cases]
    assert kinds == ["hidden", "etc", "etc", "hidden"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (DAY.binary()[:-5], f"at byte {len(DAY.binary()) - 46}: it ends in the middle of a message"),
        (gzip.compress(DAY.binary())[:-8], f"at byte {len(DAY.binary())} of what it unpacks to"),
        (DAY.binary() + bytes(4096), f"at byte {len(DAY.binary())}: there is a run of zeros"),
        (pcap(map(ethernet, PACKETS))[:-1], "it ends in the middle of a record"),
        (pcapng(PACKETS)[:-1] + b"\1", "a block does not end with its length"),
    ],
)
def test_what_comes_before_damage_is_printed(tmp_path, data, words):
    (tmp_path / "file").write_bytes(data)
    run = afterbell("decode", tmp_path / "file")
    assert (run.returncode, "execution 100 ABC @ 10.00" in run.stdout) == (2, True)
    assert words in run.stderr


def test_a_pipe_can_be_read():
    command = [sys.executable, "-P", "-m", "afterbell.clients", "decode", "-"]
    run = subprocess.run(command, input=gzip.compress(DAY.binary()), capture_output=True, check=True)
    assert len(run.stdout.splitlines()) == 7


def test_csv_has_a_row_for_each_message(decode):
    rows = list(csv.DictReader(io.StringIO(decode(DAY.binary(), "--format", "csv").out)))
    assert [row["type"] for row in rows] == list("SRRAAEP")
    assert rows[5] == {
        "sequence": "6",
        "time": "11:04:00",
        "timestamp": "39840000000000",
        "type": "E",
        "event": "execution",
        "symbol": "ABC",
        "reference": "1",
        "side": "",
        "quantity": "100",
        "price": "10.00",
        "match": "5",
        "detail": "kind=displayed",
    }


@pytest.mark.parametrize("symbol", ["=1+2", "+A1", "-A1", "@SUM(1)", "TRUE", "1E5", "MAR1", " =1"])
def test_text_in_a_csv_stays_text(decode, symbol):
    data = Day().put(itch.AddOrder, 1, "B", 100, symbol, 100_000).binary()
    assert (
        list(csv.DictReader(io.StringIO(decode(data, "--format", "csv").out)))[-1]["symbol"] == "'" + symbol
    )


def test_lobsters_form_has_a_row_for_each_change_within_its_levels(decode):
    day = Day().at("09:30:01.5").add(1, "B", 300, "10.00").add(2, "B", 50, "9.99").add(3, "S", 200, "10.05")
    day.at("09:30:02").cancel(1, 100).execute(3, 20).hidden(7, "10.04").replace(1, 4, 100, "9.98")
    day.state("H").cross("H", 500, "10.00").state("T").at("09:31", "XYZ").add(9, "B", 1, "1")
    assert decode(day.binary(), "--format", "lobster", "--levels", 1, "--symbol", "abc").out.split() == [
        "34201.500000000,1,1,300,100000,1,9999999999,0,100000,300",
        "34201.500000000,1,3,200,100500,-1,100500,200,100000,300",
        "34202.000000000,2,1,100,100000,1,100500,200,100000,200",
        "34202.000000000,4,3,20,100500,-1,100500,180,100000,200",
        "34202.000000000,5,0,7,100400,-1,100500,180,100000,200",
        "34202.000000000,3,1,200,100000,1,100500,180,99900,50",
        "34202.000000000,7,0,0,-1,-1,100500,180,99900,50",
        "34202.000000000,6,-1,500,100000,-1,100500,180,99900,50",
        "34202.000000000,7,0,0,1,-1,100500,180,99900,50",
    ]
    with pytest.raises(UserError, match="pass --symbol, as in --symbol ABC"):
        decode(day.binary(), "--format", "lobster")


@pytest.mark.long
@pytest.mark.parametrize("levels", [2, 10])
def test_its_two_files_can_be_played_and_replayed(decode, tmp_path, levels):
    bots = Rig({"bots.enabled": True, "symbols": "AAPL", "bots.rate": 5})
    bots.at("09:45")
    data = b"".join(len(each).to_bytes(2) + each for each in bots.sent["_FEED"])
    messages, orderbook = decode(
        data, "--format", "lobster", "--levels", levels, "--out", tmp_path
    ).out.split()
    again = Rig({"history.files": messages})
    again.at("09:45")
    for sign in (1, -1):
        ours, theirs = (
            [(each.price, each.shown) for each in rig.market("AAPL").side(sign).levels() if each.shown]
            for rig in (again, bots)
        )
        assert ours == theirs[:levels]
    score = json.loads(afterbell("replay", messages, "--json").stdout)
    assert score["scored"] > 100
    assert len(score["missed_rows"]) < score["scored"] / 50
    Path(orderbook).unlink()
    assert afterbell("replay", messages, "--without-orderbook").returncode == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--levels", 3], "--levels and --out go with --format lobster"),
        (["--format", "lobster", "--kind", "orders"], "neither --kind nor --marks"),
        (["--format", "csv", "--json"], "two formats"),
        (["--port", 1], "it is no capture, so it has no ports"),
        (["--format", "lobster", "--symbol", "NONE"], "has no orders or trades in NONE"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(decode, options, words):
    with pytest.raises(UserError, match=words):
        decode(DAY.binary(), *options)
