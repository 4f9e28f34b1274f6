"""Real order flow: LOBSTER's free samples of 2012-06-21."""

import gzip
import json

import pytest

from afterbell.clients.tools.files import lobster
from afterbell.protocol.errors import UserError
from support.wire import afterbell

CLEAN = "34200.004,1,7,100,5853300,1\n34200.025,4,7,60,5853300,1\n"
ROWS = [(1, 7, 100, 5853300, 1), (4, 7, 60, 5853300, 1)]


def replay(test_data, symbol):
    messages, orderbook = sorted((test_data / "flow").glob(f"{symbol}_*"))
    run = afterbell("replay", messages, "--orderbook", orderbook, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


@pytest.mark.long
def test_an_hour_of_aapl(test_data):
    score = replay(test_data, "AAPL")
    assert (score["scored"], score["unknown"], score["tops_agreeing"]) == (4055, 12, 91_700)
    assert score["missed_rows"] == [2411, 2419, 2420, 36332, 42575, 42576, 42577, 63789, 88000]


@pytest.mark.long
def test_a_day_of_goog(test_data):
    score = replay(test_data, "GOOG")
    assert (score["scored"], score["missed_rows"]) == (4193, [22969, 41953, 41954, 41955, 47986])


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n").encode(),
        CLEAN.replace("34200.004", "n/a").encode(),
        b"Time,Type,Order ID,Size,Price,Direction\n" + CLEAN.encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    rows = lobster.read(tmp_path / "file", None, without_orderbook=True).rows
    assert [(row.kind, row.order, row.size, row.price, row.sign) for row in rows] == ROWS


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("file", CLEAN.replace("5853300", "585.33").encode(), "file:1: '585.33' is not a whole number"),
        ("file", b"5859400,200,5853300,18\n", "file:1: it has 4 columns"),
        ("file", b"", "holds no messages"),
        ("file", gzip.compress(CLEAN.encode(), mtime=0)[:-9], "ended before"),
        ("X_message_1.csv", CLEAN.encode(), "--orderbook"),
    ],
)
def test_a_bad_file_names_the_cause(tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(UserError, match=words):
        lobster.read(tmp_path / name, None, without_orderbook=name == "file")
