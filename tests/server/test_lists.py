"""Lists of symbols and accounts: no column misread, and no row lost."""

import csv
import re

import pytest

from afterbell.clients import Exchange
from afterbell.protocol import itch
from afterbell.protocol.errors import UserError
from afterbell.server.config import ConfigFiles, load_config
from afterbell.server.plain_text import decode_text
from support.rig import Rig
from support.wire import afterbell


@pytest.fixture
def read(tmp_path):
    def entries(text, section="symbols", notice=print):
        (tmp_path / "list.csv").write_text(text)
        return getattr(load_config(ConfigFiles(**{section: tmp_path / "list.csv"}), {}, notice), section)

    return entries


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Ticker Symbol,Name\nIBM,Armonk\nT,Dallas", ["IBM", "T"]),
        ("Name,Round Lot\nIBM,100", ["IBM"]),
        ("Symbols\n\nSymbol\nIBM", ["IBM"]),
        ("Symbol|CQS Symbol|NASDAQ Symbol\nABR$D|ABRpD|ABR-D\nAAC.U|AAC.U|AAC=", ["ABR-D", "AAC="]),
        ("Symbol\nBRK/B\nABR^D\nTY^\nNE/WS/A", ["BRK.B", "ABR-D", "TY-", "NE+A"]),
        ("Symbol\nABC^\nABC^#", ["ABC^", "ABC^#"]),
        ("Company,Symbol\n#N/A,IBM\n#1 Foods,T\n# a note\nTotal,TTE", ["IBM", "T", "TTE"]),
        ("Symbol\nIBM\nTOTAL", ["IBM", "TOTAL"]),
        ("Symbol,Close\nIBM,1\nSUM,2\ntotal,3\nAverage,1.5\n# exported today", ["IBM", "SUM"]),
        ("# symbol, as on the wire\nSymbol\nIBM", ["IBM"]),
        ("#Symbol,Close\nIBM,1", ["IBM"]),
        ("#Symbol,Name\nIBM,Armonk", ["IBM"]),
        (",Symbol\n0,IBM", ["IBM"]),
        ('Symbol,Note\nIBM,"two\nlines"\nT,"5"" disks" or so', ["IBM", "T"]),
    ],
)
def test_the_symbols_are_those_on_the_wire(read, text, names):
    assert list(read(text)) == names


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("User ID,Name,Pwd\nALGO1,Desk,rather-lengthy", {"ALGO1": "rather-lengthy"}),
        ("Password,Account\nabc,ALGO1\n#1pass,ALGO2", {"ALGO1": "abc", "ALGO2": "#1pass"}),
        ("Accounts\nALGO1\nUSER\nALGO2", dict.fromkeys(["ALGO1", "USER", "ALGO2"], "secret")),
        ("Accounts\nUSER\nALGO2", dict.fromkeys(["USER", "ALGO2"], "secret")),
        ("#Account,Username,# Pwd\n100234,ALGO1,old", {"ALGO1": "secret"}),
        ("Login\nUSER\nNAME", {"USER": "secret", "NAME": "secret"}),
    ],
)
def test_an_account_has_its_own_name_and_password(read, text, wanted):
    assert {name: each.password for name, each in read(text, "accounts").items()} == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Symbol,Close,Lot Size,Exchange\nA,7500.00,10,XNGS", (75_000_000, 10, "nasdaq", "global-select")),
        ("Symbol,Last Sale,Primary Exchange\nA,$12.50,XNCM", (125_000, 100, "nasdaq", "capital")),
        ("Symbol,Last,Prev Close,Market Category\nA,9,8,G", (80_000, 100, "nasdaq", "global")),
        ("Symbol,#Close,# Lot Size,#Last Sale\nA,147,10,9", (0, 100, "nasdaq", "global-select")),
        ("Symbol,Market Category,Market Cap,# Close Date\nA,P,5,today", (0, 100, "arca", "global-select")),
        ("Symbol\tRound Lot\tPrior Close\nA\t1,000\t1,250.00", (12_500_000, 1000, "nasdaq", "global-select")),
    ],
)
def test_a_column_that_is_meant_as_a_setting_is_read(read, text, wanted):
    found = read(text)["A"]
    assert (found.prior_close, found.round_lot, found.listing, found.market_category) == wanted


@pytest.mark.parametrize(
    ("text", "section", "words"),
    [
        ("Symbol,Official Close\nA,1", "symbols", "1: the column 'Official Close' .* if it is prior_close"),
        ("Symbol,MinLotQty\nA,1", "symbols", "1: the column 'MinLotQty' .* if it is round_lot"),
        ("Symbol,Close (cents)\nA,1250", "symbols", "1: the column .* is not plainly in dollars"),
        ("Symbol,Close,Prev Close\nA,1,2", "symbols", "1: the columns 'Close' and 'Prev Close' are one"),
        ("Code,Name\nIBM,Armonk", "symbols", "1: the column 'Code' may hold the symbols"),
        ("Account,Login Secret\nA,x", "accounts", "1: the column 'Login Secret' .* if it is password"),
        ("Symbol\tPrior Close\nA\t1,250", "symbols", "2: .*'1,250' is ambiguous"),
        ("Symbol|Prior Close\nA|1.250", "symbols", "2: .*'1.250' is ambiguous"),
        ("Symbol,Close\nA,1\n#N/A,2", "symbols", "3: symbols.#N/A is a bad name"),
        ('Symbol,Note\nA,"see below\nB,x\nC,y', "symbols", " line 2 has a quotation mark that is not closed"),
        ('Symbol,Note\nA,"see\nB,"x"\nC,y', "symbols", " line 2 has a quotation mark"),
        ('Symbol,Note\nA,x\nB,"last', "symbols", " line 3 has a quotation mark"),
        ("Symbol,PREVDAYCLOSE\nA,1", "symbols", "1: the column .* if it is prior_close"),
        ("Symbol,Market\nA,NYSE", "symbols", "1: the column .* if it is listing"),
        ("Account,Passphrase\nA,x", "accounts", "1: the column .* if it is password"),
        ("Symbol,Close %\nA,1", "symbols", "1: the column .* is not plainly in dollars"),
        ("Account,Username\n100234,ALGO1", "accounts", "1: the column 'Username' may hold the accounts"),
        ("Stock,Code\nApple,AAPL", "symbols", "1: the column 'Code' may hold the symbols"),
        ("Symbol,Suffix\nBRK,B", "symbols", "1: the column 'Suffix' may hold the symbols"),
        ("Symbol,Close\nIBM,1\n\nSymbol,Close,Lot\nT,2", "symbols", "4: this is a second header"),
        ("Symbol,Close,\nNVR,7,500.00", "symbols", "2: '500.00' is in a column that has no header"),
        ('Symbol,Sector,Close\nMSFT,",2\nAAPL,",3', "symbols", " line 2 has a quotation mark"),
        ('Symbol,Note\nIBM,"big\nMSFT,soft\nT,phone"', "symbols", " line 2 has a quotation mark"),
        ("Account\nAlgo\nTotal", "accounts", "3: 'Total' may be a footer or a name"),
    ],
)
def test_or_else_it_is_refused_and_so_is_a_row_in_doubt(read, text, section, words):
    with pytest.raises(UserError, match=f"list.csv:{words}"):
        read(text, section)


@pytest.mark.long
@pytest.mark.parametrize(
    "text",
    [
        "Symbol\nA\n#B",
        "B\nSymbol\nA",
        "Symbol,Close\nA,1\nTotal,1",
        "Symbol,Close\nA,1\n#B,2",
        "B,2\nSymbol,Close\nA,1",
    ],
)
def test_a_row_that_is_skipped_is_named_to_a_program_as_on_the_command_line(tmp_path, text):
    (tmp_path / "list.csv").write_text(text)
    with pytest.warns(UserWarning, match=r"list.csv:\d: this row .* is not read") as caught:
        Exchange(symbols=tmp_path / "list.csv").__exit__()
    run = afterbell(
        "export", "out.itch", "--symbols", tmp_path / "list.csv", "--until", "04:00", cwd=tmp_path
    )
    assert run.stderr.splitlines() == [f"notice: {caught[0].message}"]


@pytest.mark.parametrize(
    ("encoding", "company"),
    [("cp932", "ソニーグループ"), ("gbk", "中国石油天然气"), ("cp949", "삼성전자"), ("cp1251", "Газпром")],
)
def test_a_windows_code_page_is_not_taken_for_utf_16(tmp_path, encoding, company):
    (tmp_path / "list.csv").write_text(
        f"Symbol,Company,Close\r\nA,{company},90.13\r\nB,{company},2\r\n", encoding
    )
    assert list(load_config(ConfigFiles(symbols=tmp_path / "list.csv")).symbols) == ["A", "B"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_one_sign_in_a_short_file_stays_what_it_is(encoding):
    texts = [form.format(sign) for sign in "€£é—µ°½™" for form in ("# {}\n", 'data_dir = "a{}"\n')]
    assert [decode_text(text.encode(encoding)) for text in texts] == texts


def directory_of(path):
    no_makers = {f"accounts.USER{number}.market_maker": False for number in range(1, 9)}
    rig = Rig(no_makers, files=ConfigFiles(symbols=path))
    return {
        each.message.stock: each.message for each in rig.feed if type(each.message) is itch.StockDirectory
    }


def test_the_feed_has_a_lists_tiers_statuses_and_test_issues(tmp_path):
    (tmp_path / "list.txt").write_text(
        "Symbol|Listing Exchange|Market Category|Test Issue|Financial Status\n"
        "A|Q|S|N|D\nB|N| |Y|\nZVZZT|Q|G||N\n"
    )
    found = directory_of(tmp_path / "list.txt").values()
    assert [(each.market_category, each.financial_status, each.authenticity) for each in found] == [
        ("S", "D", "P"),
        ("N", "", "T"),
        ("G", "N", "T"),
    ]


@pytest.mark.parametrize(
    ("name", "count"), [("nasdaqlisted.txt", 3275), ("nasdaqtraded.txt", 11_216), ("otherlisted.txt", 6388)]
)
def test_nasdaqs_own_directories_reach_the_feed_as_they_are_downloaded(test_data, name, count):
    path = test_data / "symbol-lists" / name
    *rows, _ = csv.DictReader(path.read_text().splitlines(), delimiter="|")
    wanted = {
        row.get("NASDAQ Symbol") or row["Symbol"]: (
            row.get("Market Category", "").strip() or row.get("Listing Exchange") or row["Exchange"],
            row.get("Financial Status", ""),
            "T" if row["Test Issue"] == "Y" else "P",
            int(row["Round Lot Size"]),
            "Y" if row["ETF"] == "Y" else "N",
        )
        for row in rows
    }
    assert len(wanted) == count
    assert wanted == {
        symbol: (
            each.market_category,
            each.financial_status,
            each.authenticity,
            each.round_lot_size,
            each.etp_flag,
        )
        for symbol, each in directory_of(path).items()
    }


def test_so_does_its_screener_whose_spellings_are_not_those_of_the_wire(test_data):
    notices = []
    symbols = load_config(
        ConfigFiles(symbols=test_data / "symbol-lists/nasdaq_screener.csv"), {}, notices.append
    ).symbols
    on_the_wire = load_config(
        ConfigFiles(symbols=test_data / "symbol-lists/otherlisted.txt"), {}, print
    ).symbols
    assert (len(symbols), symbols["A"].prior_close, symbols["BRK.A"].prior_close) == (7831, 1_319_600, 0)
    assert {"BRK.B", "ABR-D", "TY-", "SAND"} <= symbols.keys() & on_the_wire.keys()
    assert not any(re.search(r"[/^]", each) for each in symbols)
    assert "BRK.A has no prior close" in notices[-1]
