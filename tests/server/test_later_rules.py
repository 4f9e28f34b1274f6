"""Days of the release with rules 2 under today's rules and later ones. tests/fixtures/README.md has them."""

import json
import shutil
import stat
from pathlib import Path

import pytest

from afterbell.clients import Exchange, SessionError
from support import next_release
from support.flow import MOMENTS
from support.random_day import RandomDay

RELEASED = Path(__file__).parents[1] / "fixtures" / "rules-2"
SEEDS = {"killed-before-the-open": 2, "killed-in-the-etc": 15, "stopped": 3}
# Equity 4 answers many of their requests otherwise, and gives some of their orders another place.
BEFORE_EQUITY_4 = {
    "killed-in-the-last-half-minute": 179,
    "killed-after-the-open": 199,
    "killed-in-a-halt": 192,
    "killed-before-the-close": 129,
    "killed-after-a-fix-cut": 117,
    "killed-with-an-unpriced-peg": 107,
    "killed-after-the-close": 170,
}
FROZEN = r"if not market.off_books:\n        return \"\""
# None of them changes a trade, so each must leave every order open that was.
OTHER_RULES = {
    "every order is frozen before the open": {
        "engine/rules/cross_orders.py": (
            FROZEN,
            r"if market.phase is Phase.PRE_MARKET: return 'frozen'\n    \g<0>",
        )
    },
    "no order is frozen": {"engine/rules/cross_orders.py": (FROZEN, "return ''")},
    "no order can be replaced": {"engine/engine.py": (r"if order.away\(\) is not None:  # G18", "if True:")},
    "no sale can be re-marked": {
        "engine/engine.py": (r"\(side is Side.BUY\) == \(order.side is Side.BUY\)", "side is order.side")
    },
}


def copied(name, tmp_path):
    return shutil.copytree(RELEASED / name, tmp_path / name)


def as_released(name):
    orders = json.loads((RELEASED / f"{name}.json").read_text())
    if name == "killed-before-the-open":  # this Market Maker Peg now waits at its own price, for the cross
        orders["USER7 14"][-1] = [[250, 72_000, 0]]
    return orders


def sizes(orders):
    return {name: terms[:4] for name, terms in orders.items() if not name.startswith("_")}


@pytest.mark.parametrize("name", SEEDS)
def test_a_released_day_opens_whole_and_again_without_its_snapshot(tmp_path, name):
    folder = copied(name, tmp_path)
    assert next_release.opened(folder, SEEDS[name]) == as_released(name)
    next(folder.glob("*.snapshot")).unlink()
    assert next_release.opened(folder, SEEDS[name]) == as_released(name)


@pytest.mark.parametrize("name", BEFORE_EQUITY_4)
def test_a_day_that_equity_4_would_have_run_otherwise_keeps_every_share(tmp_path, name):
    folder = copied(name, tmp_path)
    assert sizes(next_release.opened(folder, BEFORE_EQUITY_4[name])) == sizes(as_released(name))
    next(folder.glob("*.snapshot")).unlink()
    assert sizes(next_release.opened(folder, BEFORE_EQUITY_4[name])) == sizes(as_released(name))


def test_an_order_that_was_live_before_the_open_stays_so_when_the_rules_are_raised_again(tmp_path):
    live = [terms for terms in as_released("killed-before-the-open").values() if terms[6]]
    assert len(live) == 2
    days = {copied(name, tmp_path): seed for name, seed in SEEDS.items()}
    assert next_release.open_with(tmp_path, {}, days) == [as_released(name) for name in SEEDS]


@pytest.mark.long
@pytest.mark.parametrize("rules", OTHER_RULES)
async def test_no_order_is_lost_to_rules_that_refuse_what_was_taken_or_take_what_was_refused(tmp_path, rules):
    days = {copied(name, tmp_path): seed for name, seed in SEEDS.items()}
    wanted = [as_released(name) for name in SEEDS]
    for seed in range(12):
        with RandomDay(
            seed, tmp_path / f"live-{seed}", odd=0.1, latencies=("0", "1ms")[: 1 + seed % 2]
        ) as day:
            await day.play(50, MOMENTS[: 2 + seed % 10])
            days[day.as_if_killed(tmp_path / f"killed-{seed}")] = seed
            wanted.append(next_release.as_json(day.open_orders()))
    found = next_release.open_with(tmp_path, OTHER_RULES[rules], days)
    assert [*map(sizes, found)] == [*map(sizes, wanted)]


@pytest.mark.parametrize(
    ("name", "history", "symbol", "bids"),
    [
        ("half-day", "half.itch", "ABC", [("10.01", 100), ("10.00", 300)]),
        ("lone-lobster", "IBM_2026-03-16_message_5.csv", "IBM", [("147.14", 100), ("147.13", 700)]),
    ],
)
def test_a_day_whose_history_is_now_read_otherwise_goes_on_as_it_began(tmp_path, name, history, symbol, bids):
    settings = {"storage.data_dir": copied(name, tmp_path), "history.files": RELEASED / history}
    for _ in range(2):
        with Exchange(settings) as venue:
            assert [(each["price"], each["shares"]) for each in venue.book(symbol)["bids"]] == bids
            assert (venue.status()["time"], venue.status()["close"]) == ("10:02:00", "16:00:00")


def test_so_does_one_whose_lists_are_until_a_reset(tmp_path):
    settings = {"storage.data_dir": copied("lists", tmp_path)}
    lists = {name: RELEASED / f"{name}.csv" for name in ("symbols", "accounts")}
    with pytest.raises(SessionError, match="the settings do not fit"):
        Exchange(settings | {"day.seed": 1}, **lists)
    with Exchange(settings, **lists) as venue:
        assert [each["shares"] for each in venue.book("AAAA")["bids"]] == [100]
        assert (venue.symbol("AAAA")["prior_close"], "keeps its own settings" in venue.output()) == (
            None,
            True,
        )
        venue.reset()
        assert venue.symbol("AAAA")["prior_close"] == "75.00"
        assert [each["name"] for each in venue.accounts()] == ["ALGO1"]


def test_files_that_every_user_could_read_are_made_private(tmp_path):
    folder = copied("stopped", tmp_path)
    for file in [*folder.iterdir(), folder / "notes.txt"]:
        file.touch()
        file.chmod(0o644)
    next_release.opened(folder, SEEDS["stopped"])
    modes = {file.suffix: stat.S_IMODE(file.stat().st_mode) for file in folder.iterdir()}
    assert modes == {".journal": 0o600, ".snapshot": 0o600, ".txt": 0o644}
