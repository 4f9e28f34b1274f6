"""A firm's own accounts and symbols, in every tool."""

import codecs
from xml.etree import ElementTree

import pytest

from afterbell.clients import Exchange, Order, events, feed_events
from afterbell.clients.tools.certification.standard_script import Casting
from afterbell.clients.tools.scenarios import reader
from afterbell.protocol import itch
from afterbell.protocol.errors import UserError
from afterbell.server.config import ConfigFiles, load_config
from support.rig import Rig
from support.scenarios import play
from support.wire import afterbell

FIRM = """
[accounts.DROP1]
drop_copy = ["ABCD"]
[accounts.ALGO1]
password = "s3cret"
firm = "ABCD"
[symbols.IBM]
prior_close = "147.13"
listing = "nyse"
"""
SYMBOLS = (
    'Symbol,Prior Close,Listing,Round Lot,ETP\nIBM,$147.13,NYSE,100,No\nAAC=,"$1,250.50",NASDAQ,10,Yes\n'
)
LISTED = {"IBM": (1_471_300, "nyse", 100, False), "AAC=": (12_505_000, "nasdaq", 10, True)}


def symbols_in(tmp_path, data, notice=print):
    (tmp_path / "s.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    config = load_config(ConfigFiles(symbols=tmp_path / "s.csv"), {}, notice)
    return {name: (s.prior_close, s.listing, s.round_lot, s.etp) for name, s in config.symbols.items()}


@pytest.mark.parametrize(
    "data",
    [
        SYMBOLS,
        codecs.BOM_UTF8 + SYMBOLS.replace("\n", "\r\n").encode(),
        "symbol\tprior_close\tlisting\tround_lot\tetp\nibm\t147.13\tN\t\t\naac=\t1250.5\tQ\t10\tTRUE".encode(
            "utf-16"
        ),
        (
            "Symbol;Prior Close;Listing;Round Lot;ETP\nIBM;147,13;NYSE;100;N\n"
            "AAC=;1.250,50 $;Nasdaq GS;10,00;Y\n"
        ),
        (
            "sep=;\nSymbol;Prior Close;Listing;Round Lot;ETP\nIBM;$147.13;NYSE;100;\n"
            "AAC=;$1,250.50;NASDAQ;10;1\n"
        ),
        "Symbols,,,,\n,,,,\n" + SYMBOLS.replace("\n", ",,\n") + ",,,,,,\n",
        (
            'ETP, Round Lot, Ticker, Exchange, Prior Close ($)\n-, 100.0, ="IBM", XNYS, 147.13\n'
            'yes, 10, AAC=, , "1,250.5"'
        ),
    ],
)
def test_a_list_reads_the_same_however_a_spreadsheet_saved_it(tmp_path, data):
    assert symbols_in(tmp_path, data) == LISTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Symbol;Prior Close\nA;1,250", "s.csv:2: symbols.A.prior_close: '1,250' is ambiguous"),
        ("Symbol,Prior Close\nA,1,250.50", "s.csv:2: it has 3 cells.*needs quotation marks"),
        ("Symbol,Round Lot\nA,1.000", "s.csv:2: symbols.A.round_lot: '1.000' is ambiguous"),
        ("Symbol,Prior Clse\nA,1", r"s.csv:1: the column 'Prior Clse' .*did you mean prior_close"),
        ("Symbol\nA\n\na", "s.csv:4: 'a' is also on line 2"),
        ("Symbol,Listing\n,nyse", "s.csv:2: its symbol is missing"),
        ("Symbol,Listing\nA,LSE", "s.csv:2: symbols.A.listing cannot be 'LSE'; allowed: one of nasdaq"),
        ("IBM,147.13", "no header was found"),
        ("Symbol,Listing\n", "a header and no symbols"),
    ],
)
def test_a_mistake_in_a_list_names_its_line(tmp_path, text, words):
    with pytest.raises(UserError, match=words):
        symbols_in(tmp_path, text)


@pytest.mark.parametrize(
    "rows",
    [
        'A,"1,000",1.25E+01\nTotal,1000,12.5',
        "A;1.000;12,50",
        "A;1 000;12,5",
        "A|1000|12.500000000001\nFile Creation Time: 1224202618:01||",
        "A\t1000.00\t12.500",
    ],
)
def test_numbers_are_read_as_their_cells_are_formatted(tmp_path, rows):
    text = rows[1].join(["Symbol", "Round Lot", "Prior Close"]) + "\n" + rows
    assert symbols_in(tmp_path, text) == {"A": (125_000, "nasdaq", 1000, False)}


def test_a_column_that_is_no_setting_gets_a_notice(tmp_path):
    notices = []
    assert list(symbols_in(tmp_path, "Name,Symbol\nApple Inc.,AAPL\n", notices.append)) == ["AAPL"]
    assert ["the column 'Name' is not read" in each for each in notices] == [True]


def test_a_list_of_accounts_goes_over_the_config(tmp_path):
    (tmp_path / "firm.toml").write_text(FIRM)
    (tmp_path / "a.csv").write_text('Account,Password,MPID,Other Firms\nalgo1,,,"EFGH, IJKL"\nB,-,wxyz,\n')
    accounts = load_config(ConfigFiles(tmp_path / "firm.toml", accounts=tmp_path / "a.csv")).accounts
    assert {name: (each.password, each.firm, each.other_firms) for name, each in accounts.items()} == {
        "DROP1": ("secret", "", ()),
        "ALGO1": ("s3cret", "ABCD", ("EFGH", "IJKL")),
        "B": ("-", "WXYZ", ()),
    }


def test_all_the_mistakes_in_a_config_come_at_once(tmp_path):
    text = (
        "[day]\nspeed = -1\nsed = 1\n[symbols.BRK.B]\n"
        '[accounts.TOOLONGX]\nfirm = "X"\n[storage]\nkeep_days = 2'
    )
    (tmp_path / "c.toml").write_text(text)
    lines = afterbell("serve", "--config", tmp_path / "c.toml", "--set", "ports.fix=x").stderr.splitlines()
    wanted = [
        "error: 7 mistakes",
        "day.speed cannot be -1; allowed: a number from 0",
        "(did you mean seed?)",
        'needs quotes: [symbols."BRK.B"]',
        "allowed: 1 to 6 letters",
        "firm cannot be 'X'; allowed: 4 letters",
        "ports.fix cannot be 'x'; allowed: a whole number from 0 to 65535",
        "storage.keep_days needs --data-dir",
    ]
    assert [words for words, line in zip(wanted, lines, strict=True) if words not in line] == []


@pytest.mark.parametrize(("text", "noticed"), [("", True), ("# later\n[day]\n", True), (FIRM, False)])
def test_an_empty_config_gets_a_notice(tmp_path, text, noticed):
    (tmp_path / "c.toml").write_text(text)
    with Exchange(config=tmp_path / "c.toml") as venue:
        venue.status()
        assert ("it sets nothing" in venue.output()) == noticed


def test_a_cboe_etp_is_listed_as_nasdaq_lists_one():
    """As in Nasdaq's Stock Directory of 2019-12-30."""
    rig = Rig({"symbols.ARKK.listing": "Cboe BZX", "symbols.ARKK.etp": True}, only="ARKK")
    (it,) = [each.message for each in rig.feed if isinstance(each.message, itch.StockDirectory)]
    assert (it.market_category, it.issue_classification, it.issue_sub_type) == ("Z", "Q", "I")
    assert (it.etp_flag, it.etp_leverage_factor) == ("Y", 1)


@pytest.mark.parametrize("symbol", [f"AAC{suffix}" for suffix in [*"=+^#*~$!%@", ".A", "-A"]])
@pytest.mark.parametrize("protocol", ["ouch", "fix"])
async def test_every_suffix_is_a_symbol_in_a_scenario(exchange, symbol, protocol):
    text = f"""
    set symbols.{symbol}.prior_close 10
    set symbols.{symbol}.round_lot=10
    away {symbol} 9.90 x 10.10
    away {symbol} last=10.00
    USER1 buy 100 {symbol} @ 10.00 as bid
    USER2 sell 10 {symbol}@10.00
    USER2 sell 10 {symbol} moc
    announce N {symbol} interest-flag=B
    expect feed executed 10 {symbol} @ 10.00
    expect feed message N stock={symbol}
    expect nbbo {symbol} 10.00 x 10.10
    expect book {symbol}
      bid 90 @ 10.00
    """
    assert (await play(exchange, reader.parse(text, "file", load_config()), protocol)).detail == []


def test_such_a_symbol_works_on_the_command_line(tmp_path):
    (tmp_path / "file").write_text("USER1 buy 100 AAC= @ 10 as it\nexpect it accepted")
    assert afterbell("run", tmp_path / "file", "--set", "symbols.AAC=.listing=nyse").returncode == 0


@pytest.mark.parametrize(
    ("words", "time_in_force", "price"),
    [
        ("moc", "on-close", None),
        ("@ MOO", "on-open", None),
        ("@ 10 loc", "on-close", 10),
        ("@ 10 loo", "on-open", 10),
    ],
)
def test_the_orders_for_a_cross_have_their_usual_names(words, time_in_force, price):
    script = reader.parse(f"USER1 buy 100 ZVZZT {words} as loc\nexpect nothing", "file", load_config())
    assert script.orders["loc"].order == Order("buy", 100, "ZVZZT", price, time_in_force)


def test_one_bad_file_stops_neither_a_suite_nor_its_report(tmp_path):
    (tmp_path / "README.txt").write_text("Our scenarios. Each has lines such as\n\nexpect nothing\n")
    (tmp_path / "._good.scenario").write_bytes(b"\0\5\26\7")
    (tmp_path / "bad.scenario").write_text(
        "USER1 buy 100 ZVZZT @ 10 moc as a\nexpect a accepted\nUSER1 buy 1 ZVZZT loc\n"
        "expct book ZVZZT\nbid 1 @ 1"
    )
    (tmp_path / "good.scenario").write_text("expect book ZVZZT empty")
    (tmp_path / "worse.txt").write_text("expect noting")
    run = afterbell("run", ".", "--junit", "r.xml", cwd=tmp_path)
    assert (run.returncode, run.stdout.splitlines()[-1]) == (2, "1 passed, 0 failed, 1 skipped, 2 unreadable")
    assert [line for line in run.stderr.splitlines() if not line.startswith(" ")] == [
        "error: 3 mistakes",
        "bad.scenario:1: a moc order has no price; one with a limit is `loc`",
        "bad.scenario:3: a loc order needs a limit, as in `@ 10.00`; one with none is `moc`",
        "bad.scenario:4: 'expct' is not a word that starts a line (did you mean expect?)",
        "error: worse.txt:1: 'noting' is not an order named above with `as` (did you mean nothing?)",
    ]
    suite = ElementTree.parse(tmp_path / "r.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("errors"), len(suite.findall("testcase/error"))) == ("4", "2", 2)


@pytest.fixture
def firm(tmp_path):
    (tmp_path / "firm.toml").write_text(FIRM)
    with Exchange(config=tmp_path / "firm.toml") as venue:
        yield venue


async def test_an_exchange_logs_its_clients_in_with_the_firms_own_passwords(firm):
    async with firm.client("fix") as client, firm.feed(tcp=True) as feed:
        client.enter(Order("buy", 100, "IBM", "147.13"))
        await client.wait_for(events.Accepted)
        assert client.account == "ALGO1"
        assert isinstance((await feed.catch_up())[-1], feed_events.Added)


@pytest.mark.parametrize("command", ["order buy 100 IBM @ 147.13", "feed --tcp --no-follow"])
def test_a_command_uses_the_first_account_that_trades_and_says_so(firm, command):
    run = afterbell(*command.split(), "--connect", firm.url, "--password", "s3cret")
    assert (run.returncode, run.stderr.partition(";")[0]) == (0, "notice: logging in as ALGO1")


def test_load_takes_the_first_account_and_the_first_symbol(firm):
    run = afterbell("load", "--seconds", 0.01, "--connect", firm.url, "--password", "s3cret")
    assert run.returncode == 0, run.stderr
    assert firm.orders("ALGO1")["positions"]["IBM"]["bought"] == 2500


@pytest.mark.long
def test_a_drop_copy_is_told_that_it_has_no_orders(firm):
    for command in ("order buy 100 IBM @ 9 --account DROP1 --protocol fix", "why DROP1 1"):
        assert "DROP1 is a drop copy" in afterbell(*command.split(), "--connect", firm.url).stderr


def test_a_commands_own_venue_has_what_the_command_names():
    run = afterbell(
        "load", "--seconds", 0.01, "--symbol", "AAC=", "--account", "ALGO1", "--password", "s3cret"
    )
    assert run.returncode == 0, run.stderr


@pytest.mark.long
def test_the_rulebook_runs_on_a_firms_config(tmp_path):
    (tmp_path / "firm.toml").write_text(FIRM)
    run = afterbell("run", "--builtin", "--config", tmp_path / "firm.toml")
    assert run.returncode == 0, run.stdout + run.stderr


def test_a_small_round_lot_scales_the_sizes_of_a_certification_and_not_its_limits():
    fitted = Casting("ALGO1", "ABC", 100_000, 10, {}).fit("set limits.account_log 10000\nUSER1 buy 200 ZVZZT")
    assert fitted == "set limits.account_log 10000\nALGO1 buy 20 ABC"
