"""What a history's files make of the settings."""

import datetime
import gzip

import pytest

from afterbell.protocol.errors import UserError
from afterbell.server.config import amend_config, load_config
from support.recordings import Day, ethernet, pcap, zipped

DAY = Day(round_lot=40).at("09:30:01").add(1, "B", 300, "10.00")
ROW = b"34201,1,1,100,99800,1\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "12302019.NASDAQ_ITCH50.gz").write_bytes(gzip.compress(DAY.binary()))
    return tmp_path / "12302019.NASDAQ_ITCH50.gz"


def test_symbols_round_lots_and_the_date_become_the_days(file):
    config = load_config(None, {"history.files": file})
    assert {name: (each.round_lot, each.listing) for name, each in config.symbols.items()} == {
        "ABC": (40, "nasdaq"),
        "XYZ": (40, "nyse"),
    }
    assert config.day.date == datetime.date(2019, 12, 30)


def test_unless_the_config_says_otherwise(file):
    stated = {"symbols.ABC.round_lot": 100, "symbols.ZVZZT.round_lot": 10, "day.date": "2026-03-16"}
    at_start = load_config(None, {"history.files": file} | stated)
    at_reset = amend_config(load_config(None, stated), {"history.files": file})
    for config in (at_start, at_reset):
        assert {name: each.round_lot for name, each in config.symbols.items()} == {
            "ZVZZT": 10,
            "ABC": 100,
            "XYZ": 40,
        }
        assert config.day.date == datetime.date(2026, 3, 16)


def test_a_firms_own_list_picks_from_the_file_which_is_found_beside_its_config(file):
    (file.parent / "firm.toml").write_text(
        f'[history]\nfiles = ["{file.name}"]\n[symbols.XYZ]\n[symbols.OWN]\n'
    )
    config = load_config(file.parent / "firm.toml")
    assert (list(config.symbols), config.history.symbols) == (["XYZ", "OWN"], ("XYZ",))


def test_a_reset_that_drops_the_history_drops_what_came_of_it(file):
    assert amend_config(load_config(None, {"history.files": file}), {"history.files": []}) == load_config()


@pytest.mark.parametrize(
    ("name", "data", "date"),
    [
        ("S061526-v50.txt", DAY.binary(), "2026-06-15"),
        ("itch, of 2024-02-29.bin", DAY.binary(), "2024-02-29"),
        ("99999999.itch", DAY.binary(), "None"),
        ("20200101.pcap", pcap(map(ethernet, DAY.packets()), seconds=1_692_750_000), "2023-08-22"),  # 20:20
    ],
)
def test_the_date_is_a_captures_own_or_else_in_the_name(tmp_path, name, data, date):
    (tmp_path / name).write_bytes(data)
    assert str(load_config(None, {"history.files": str(tmp_path / name)}).day.date) == date


@pytest.mark.parametrize(
    ("files", "settings", "words"),
    [
        ({"a": None}, {}, "a: there is no such file"),
        ({"a": b""}, {}, "holds no messages; a history is ITCH 5.0"),
        ({"a": b"7z\xbc\xaf\x27\x1c"}, {}, "packed with 7z; unpack it"),
        ({"a": b"\0\x05T\0\0\0\x01"}, {}, "at byte 0: no ITCH 5.0 message has type 'T' and 5 bytes"),
        ({"a": pcap([ethernet(bytes(48))])}, {}, "no ITCH 5.0 messages; left out 1 UDP packets that are not"),
        ({"a.zip": zipped({"A_1_message_1.csv": ROW})[:-30]}, {}, "the zip is cut short or damaged"),
        ({"a": DAY.binary()}, {"history.symbols": "ABD"}, "ABD is in none of the files \\(did you mean ABC"),
        ({"a": DAY.binary(), "b": DAY.binary()}, {}, "ABC is in both"),
        ({"flow.csv": ROW}, {}, "its name does not start with a symbol"),
        ({"A_1_orderbook_1.csv": b"1,1,1,1\n"}, {}, "is an orderbook file; name its message file"),
        ({"a": DAY.binary()}, {"bots.enabled": True}, "the bots have no symbol"),
        ({}, {"history.symbols": "ABC"}, "history.symbols needs --history"),
    ],
)
def test_a_history_that_cannot_be_played_is_refused_with_the_cause(tmp_path, files, settings, words):
    for name, data in files.items():
        if data is not None:
            (tmp_path / name).write_bytes(data)
    with pytest.raises(UserError, match=words):
        load_config(None, {"history.files": [tmp_path / name for name in files]} | settings)


def test_a_venue_that_others_can_reach_reads_no_new_file_for_them(file):
    config = load_config(None, {"network.host": "0.0.0.0", "network.insecure": True})
    with pytest.raises(UserError, match="cannot grow on a venue that listens beyond loopback"):
        amend_config(config, {"history.files": file})
