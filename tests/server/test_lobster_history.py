"""LOBSTER's files as history: what its rows leave out, and how people keep them."""

import gzip
import re

import pytest

from afterbell.clients import feed_events
from afterbell.protocol.errors import UserError
from afterbell.server.config import load_config
from afterbell.server.venue import commands
from support.recordings import zipped
from support.rig import Rig

NAME = "ABC_2012-06-21_34200000_57600000_{}_2.csv"
# Two levels. Order 1 leaves them, and is deleted unseen; 150 shares that no row adds are there instead.
ROWS = [
    ("34201,1,1,100,99800,1,null", "100500,700,99800,100,9999999999,0,-9999999999,0"),
    ("34202,1,2,200,99900,1,GSCO", "100500,700,99900,200,9999999999,0,99800,100"),
    ("34203,1,3,300,100000,1,null", "100500,700,100000,300,9999999999,0,99900,200"),
    ("34204,3,3,300,100000,1,null", "100500,700,99900,200,9999999999,0,99700,150"),
    ("34205,4,77,50,100500,-1,null", "100500,650,99900,200,9999999999,0,99700,150"),
    ("34206,7,0,0,-1,-1,null", "100500,650,99900,200,9999999999,0,99700,150"),
    ("34207,7,0,0,1,-1,null", "100500,650,99900,200,9999999999,0,99700,150"),
    ("34207.001,6,-1,4000,100200,-1,null", "100500,650,99900,200,9999999999,0,99700,150"),
    ("57600.5,6,-1,9000,100300,-1,null", "100500,650,99900,200,9999999999,0,99700,150"),
]
MESSAGES, BOOK = ("".join(row[part] + "\n" for row in ROWS).encode() for part in (0, 1))


def saved(folder, messages=MESSAGES, book=BOOK):
    for kind, data in (("orderbook", book), ("message", messages)):
        if data is not None:
            (folder / NAME.format(kind)).write_bytes(data)
    return folder / NAME.format("message")


def levels(rig):
    return [
        [(str(each.price), each.quantity) for each in rig.book.orders("ABC", side)]
        for side in ("sell", "buy")
    ]


def test_after_each_row_our_levels_are_its_levels(tmp_path):
    rig = Rig({"history.files": saved(tmp_path)})
    rig.at("09:30:03")
    assert levels(rig) == [[("10.05", 700)], [("10.00", 300), ("9.99", 200)]]
    rig.at("09:30:05")
    assert levels(rig) == [[("10.05", 650)], [("9.99", 200), ("9.97", 150)]]
    assert [each.message.attribution for each in rig.feed if each.message.TYPE == b"F"] == ["GSCO"]
    assert (rig.day.history.sources[0].unknown, str(rig.config.day.date)) == (1, "2012-06-21")


def test_its_halts_and_crosses_are_held(tmp_path):
    rig = Rig({"history.files": saved(tmp_path)})
    rig.apply(commands.PlaceOrder("ABC", "buy", 100, None, "on-close"))
    rig.at("16:00")
    crosses = [
        (each.cross, each.quantity, str(each.price)) for each in rig.feed if type(each) is feed_events.Cross
    ]
    assert crosses == [("halt", 4000, "10.02"), ("closing", 9000, "10.03")]
    assert (rig.market("ABC").etc.running, rig.day.house("_DESK").blotter.orders) == (True, {})


def test_an_execution_with_the_timestamp_of_a_cross_is_part_of_it(tmp_path):
    rows = b"34201,1,1,100,100000,1\n57600.5,4,1,60,100000,1\n57600.5,6,-1,9000,100000,-1\n"
    rig = Rig({"history.files": saved(tmp_path, rows, None), "history.without_orderbook": True})
    rig.at("16:00")
    assert [(each.quantity, each.kind) for each in rig.feed if type(each) is feed_events.Execution] == [
        (60, "in-cross")
    ]


def test_shares_that_no_order_explains_rest_in_front_of_a_client(tmp_path):
    rig = Rig({"history.files": saved(tmp_path)})
    rig.apply(commands.PlaceOrder("ABC", "buy", 10, "9.97"))
    rig.at("09:30:04")
    assert [piece.shares for piece in rig.market("ABC").side(1).pieces()] == [200, 150, 10]


def test_with_no_orderbook_an_add_clears_the_stale_orders_that_it_crosses(tmp_path):
    path = saved(tmp_path, b"34201,1,1,100,99800,1\n34202,1,2,200,99700,-1\n", None)
    rig = Rig({"history.files": path, "history.without_orderbook": True})
    rig.at("09:31")
    assert levels(rig) == [[("9.97", 200)], []]


def test_every_packing_gives_the_same_day(tmp_path):
    names = [NAME.format(kind) for kind in ("message", "orderbook")]
    others = {"LOBSTER_SampleFiles_ReadMe.txt": "Words", f"__MACOSX/._{names[0]}": "\0\5"}
    joined = "".join(
        f"{message.rpartition(',')[0]},{book}\n" for message, book in ROWS if "GSCO" not in message
    )
    packings = {
        "plain": {names[0]: MESSAGES, names[1]: BOOK},
        "gzip": {names[0] + ".gz": gzip.compress(MESSAGES), names[1] + ".gz": gzip.compress(BOOK)},
        "zip": {"Sample.zip": zipped({f"in/{names[1]}": BOOK, f"in/{names[0]}": MESSAGES} | others)},
        "excel": {
            names[0]: (b"Time;Type;Id;Size;Price;Side\n" + MESSAGES.replace(b",", b";").replace(b".", b","))
            .decode()
            .replace("\n", "\r\n")
            .encode("utf-16"),
            names[1]: BOOK,
        },
        "numpy": {
            names[0]: re.sub(rb"[\d.]+", lambda found: b"%.18e" % float(found[0]), MESSAGES),
            names[1]: re.sub(rb"\d+", lambda found: found[0] + b".0", BOOK),
        },
        "joined": {names[0]: joined.encode()},
    }
    days = {}
    for name, files in packings.items():
        (tmp_path / name).mkdir()
        for file, data in files.items():
            (tmp_path / name / file).write_bytes(data)
        days[name] = Rig({"history.files": tmp_path / name / next(iter(files))})
        days[name].at("09:31")
    assert (
        days["plain"].sent
        == days["gzip"].sent
        == days["zip"].sent
        == days["excel"].sent
        == days["numpy"].sent
    )
    assert levels(days["joined"]) == levels(days["plain"])


@pytest.mark.parametrize(
    ("messages", "book", "words"),
    [
        (MESSAGES[:70], BOOK, "message_2.csv:3: it has 5 columns; .* \\(at byte 54\\)"),
        (MESSAGES.replace(b"34203", b"09:30:03"), BOOK, "message_2.csv:3: its time is not in seconds"),
        (MESSAGES, b"".join(BOOK.splitlines(keepends=True)[:2]), "orderbook_2.csv:3: it ends after 2 rows"),
        (
            MESSAGES,
            BOOK.replace(b"100000,300", b"1.0E+05,300"),
            "orderbook_2.csv:3: '1.0E.05' is not a whole",
        ),
    ],
)
def test_damage_names_its_line_and_the_venue_goes_on(tmp_path, messages, book, words):
    rig = Rig({"history.files": saved(tmp_path, messages, book)})
    rig.at("09:31")
    assert levels(rig) == [[("10.05", 700)], [("9.99", 200), ("9.98", 100)]]
    assert re.search(words, rig.day.history.sources[0].problem)


@pytest.mark.parametrize("error", ["#VALUE!", "#N/A", "#REF!", "#NAME?", "Err:502", "########"])
@pytest.mark.parametrize("cells", [1, 7])
def test_a_spreadsheets_error_in_the_first_row_is_no_header(tmp_path, error, cells):
    first = ",".join([error] * cells + ROWS[0][0].split(",")[cells:])
    path = saved(tmp_path, first.encode() + b"\n" + MESSAGES.partition(b"\n")[2], None)
    with pytest.raises(UserError, match="csv:1: '"):
        load_config(None, {"history.files": path})
