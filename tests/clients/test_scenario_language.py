import codecs
from xml.etree import ElementTree

import pytest

from afterbell.clients.tools.scenarios import reader
from afterbell.protocol.errors import UserError
from afterbell.server.config import load_config
from support.scenarios import play
from support.wire import afterbell, unfolded

CLEAN = """# caf\xe9
set rules.replenish_delay 0
USER1 buy 3000 ZVZZT @ 10.00 reserve=100 as iceberg
USER2 sell 100 ZVZZT @ 10.00
expect iceberg executed 100 @ 10.00 maker
expect book ZVZZT
  bid 100 @ 10.00
  bid 2800 @ 10.00 hidden
"""
TRADE = "USER1 buy 300 ZVZZT @ 10.00 as order\nUSER2 sell 100 ZVZZT @ 10.00\n"


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(" ", "\t").encode(),
        CLEAN.upper().encode(),
        CLEAN.lower().encode(),
        CLEAN.replace("@ 10.00", "@$10").replace("3000", "3,000").replace("=", " = ").encode(),
    ],
)
async def test_a_file_plays_the_same_however_it_is_written(exchange, tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    script = reader.read(tmp_path / "file", load_config())
    assert sum(line.checks for line in script.steps[0].lines) == 2
    assert (await play(exchange, script)).detail == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("expct order accepted", "did you mean expect"),
        ("expect ordr accepted", "did you mean order"),
        ("expect order exected 100", "did you mean executed"),
        ("expect order executed 100 @ 10.00 makr", "did you mean maker"),
        ("expect order executed 100 10.00", "'10.00' is not a word that fits"),
        ("expect feed replenishd 100 ZVZZT", "did you mean replenished"),
        ("USR1 buy 100 ZVZZT @ 10.00", "did you mean USER1"),
        ("USER1 by 100 ZVZZT @ 10.00", "did you mean buy"),
        ("USER1 buy 100 ZVZZT @ 10,50", "ambiguous"),
        ("USER1 buy 1.000 ZVZZT @ 10.00", "not a whole number"),
        ("USER1 buy 100 ZVZZT", "the price is missing"),
        ("USER1 buy 100 ZVZZT @ 10.00 resrve=100", "did you mean reserve"),
        ("USER1 buy 100 ZVZZT @ 10.00 ioc extended", "cannot be both"),
        ("USER1 buy 100 ZVZZT @ 10.00 as order", "is taken"),
        ("halt ZVZT", "did you mean ZVZZT"),
        ("advance 10", "not a duration"),
        ("latency USER1", "a duration, such as 10ms is missing"),
        ("latency USER1 25h", "over the longest latency"),
        ("set rules.replenish_delay 1ms", "belongs at the top"),
        ('expect log USER1 "open', "not closed"),
        ("bid 100 @ 10.00", "not a word that starts a line"),
        ("await client login", "client USER1"),
    ],
)
def test_a_typo_is_an_error_with_its_line(line, words):
    with pytest.raises(UserError, match=f"file:3: .*{words}"):
        reader.parse(f"{TRADE}{line}\nexpect nothing", "file", load_config())


def test_a_clock_that_goes_back_is_an_error_unless_a_new_day_may_have_begun():
    with pytest.raises(UserError, match=r"file:2: .*only forward, and is at 15:00:00"):
        reader.parse("at 15:00\nat 14:00\nexpect nothing", "file", load_config())
    for between in ("at 20:05", "advance 6h"):
        assert reader.parse(f"at 15:00\n{between}\nat 14:00\nexpect nothing", "file", load_config()).has_begun


async def test_an_account_may_have_the_name_of_a_line(exchange):
    text = "set accounts.HALT.firm ABCD\nHALT via fix\nhalt ZVZZT\n"
    text += "HALT buy 1 ZVZZT @ 10 as it\nexpect it accepted"
    assert (await play(exchange, reader.parse(text, "file", load_config()))).detail == []


def test_a_file_with_no_expectation_is_an_error():
    with pytest.raises(UserError, match="could never fail"):
        reader.parse(TRADE, "file", load_config())


@pytest.mark.parametrize(
    "line",
    [
        "expect nothing",
        "expect order nothing",
        "expect order executed 200",
        "expect order executed 100 @ 10.01",
        "expect order executed 100 taker",
        "expect order executed 100\nexpect order executed 100",
        "expect order canceled",
        'expect order accepted because "never said"',
        "expect feed nothing",
        "expect feed no executed ZVZZT",
        "expect feed no executed ZVZT",
        "expect feed executed 100 ZVZZT hidden",
        "expect feed executed ZVZZT\nexpect feed added ZVZZT",
        "expect feed imbalance ZVZZT",
        "expect feed message W",
        "expect book ZVZZT empty",
        "expect book ZVZZT\nbid 200 @ 10.00 hidden",
        "expect nbbo ZVZZT 10.00 x 10.01",
        "expect close ZVZZT 10.00",
        "expect etc ZVZZT running",
        "USER1 buy 100 ZVZT @ 10.00\nexpect order accepted",
        "at 09:00\nexpect order accepted",
    ],
)
async def test_each_kind_of_expectation_can_fail(exchange, line):
    assert (await play(exchange, reader.parse(TRADE + line, "file", load_config()))).outcome == "failed"


async def test_operator_and_fault_lines(exchange):
    text = """
    announce W breached_level=2
    expect feed message W breached_level=2
    fault feed drop=10%
    fault USER1 fragment=40 delay=1ms
    fault USER1 reject-next rate
    USER1 buy 100 ZVZZT @ 10.00 as refused
    expect refused rejected code=0x0029
    fault USER1 cut mid-packet
    USER1 buy 100 ZVZZT @ 10.00 as resent
    expect resent accepted because "cut the connection"
    """
    assert (await play(exchange, reader.parse(text, "file", load_config()))).detail == []


@pytest.mark.parametrize(
    "text",
    [
        """
        set limits.in_flight 1
        latency USER1 1ms
        USER1 buy 100 ZVZZT @ 10.00 as first
        USER1 buy 100 ZVZZT @ 10.00 as unread
        advance 1ms
        expect book ZVZZT
          bid 100 @ 10.00
        advance 1ms
        expect unread accepted
        """,
        """
        set day.speed 1
        latency USER1 50ms
        USER1 buy 100 ZVZZT @ 10.00 as order
        expect order accepted
        """,
    ],
    ids=["a full queue", "a running clock"],
)
async def test_a_line_knows_what_to_wait_for(exchange, text):
    assert (await play(exchange, reader.parse(text, "file", load_config()))).detail == []


def test_a_failure_shows_the_line_both_sides_the_book_and_the_reasons(tmp_path):
    (tmp_path / "a<b>.txt").write_text(TRADE + "cancel order to 900\nexpect order executed 200\n")
    (tmp_path / "good.scenario").write_text(CLEAN)
    run = afterbell("run", ".", "--junit", "r.xml", "--html", "r.html", "--verbose", cwd=tmp_path)
    assert run.returncode == 1
    for words in (
        "a<b>.txt:4",
        "expected: order executed 200",
        "actual:   order executed 100",
        "bid 200 @ 10.00",
        "would take nothing off",
        "feed: replenishment",
    ):
        assert unfolded(words) in unfolded(run.stdout)
    suite = ElementTree.parse(tmp_path / "r.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    page = (tmp_path / "r.html").read_text()
    assert "a&lt;b&gt;.txt" in page
    assert "type=EnterOrder user_ref_num=1" in page


def test_a_protocol_that_cannot_express_it_is_skipped_with_the_reason(tmp_path):
    (tmp_path / "file").write_text(CLEAN)
    run = afterbell("run", tmp_path / "file", "--protocol", "all")
    assert run.returncode == 0
    assert "[ouch42]: OUCH 4.2 has no reserve" in run.stdout
    assert "[flite]: FLITE has no reserve" in run.stdout
    assert run.stdout.endswith("3 passed, 0 failed, 2 skipped\n")


def test_a_file_that_cannot_be_read_exits_2(tmp_path):
    run = afterbell("run", tmp_path / "missing")
    assert (run.returncode, run.stderr) == (2, f"error: {tmp_path / 'missing'}: No such file or directory\n")


def test_a_running_venues_day_is_not_ended_unasked(exchange, tmp_path):
    (tmp_path / "file").write_text(CLEAN)
    exchange.place("buy", 100, "AAPL", "10.00")
    assert "--reset" in afterbell("run", tmp_path / "file", "--connect", exchange.url).stdout
    assert exchange.book("AAPL")["bids"]
    assert afterbell("run", tmp_path / "file", "--connect", exchange.url, "--reset").returncode == 0
