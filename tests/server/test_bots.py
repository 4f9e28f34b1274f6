"""How the bots quote, and that a day which earlier bots traded in still opens."""

import math
import shutil
import statistics
from collections import Counter
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest

from afterbell.clients import Exchange, feed_events
from afterbell.engine.model.times import MINUTE
from afterbell.protocol.soup.framing import split_packets
from afterbell.server.config import load_config
from afterbell.server.store.journal import Journal
from afterbell.server.store.store import Store
from support.agreement import assert_agreement, feed_book
from support.rig import Rig

FIXTURES = Path(__file__).parents[1] / "fixtures"


def quotes(close, minutes=120, **settings):
    """The bid and the offer, each minute."""
    own = {f"symbols.ONE.{key}": value for key, value in settings.items()}
    rig = Rig(
        {"bots.enabled": True, "bots.rate": 3, "symbols": "ONE", "symbols.ONE.prior_close": close} | own
    )
    found = []
    for _ in range(minutes):
        rig.at(rig.day.now + MINUTE)
        found.append((rig.market("ONE").own_quote(1), rig.market("ONE").own_quote(-1)))
    return [quote for quote in found if all(quote)]


def spread(found):
    return statistics.median(ask - bid for bid, ask in found) / 10_000


def volatility(found):
    """In percent, for the 390 minutes of a day."""
    steps = [math.log(sum(later) / sum(earlier)) for earlier, later in pairwise(found)]
    return 100 * statistics.pstdev(steps) * math.sqrt(390)


@pytest.mark.parametrize(
    ("close", "width", "percent"), [("3838", 1.15, 1.5), ("10", 0.01, 2.5), ("0.70", 0.0021, 6)]
)
def test_spread_and_volatility_follow_the_price(close, width, percent):
    found = quotes(close)
    assert (spread(found), volatility(found)) == pytest.approx((width, percent), rel=0.25)


def test_they_can_be_set():
    found = quotes("100", bot_spread="0.40", bot_volatility=8)
    assert (spread(found), volatility(found)) == pytest.approx((0.40, 8), rel=0.25)
    assert max(bid for bid, _ in quotes("100", 20, bot_volatility=0)) == 1_000_000


def test_a_price_that_wanders_across_a_dollar_keeps_to_the_tick_on_each_side():
    prices = {price for quote in quotes("1.00", bot_volatility=20) for price in quote}
    assert any(price % 100 for price in prices if price < 10_000)
    assert {price % 100 for price in prices if price >= 10_000} == {0}


def test_activity_shares_out_their_actions():
    weights = {f"symbols.{name}.bot_activity": weight for name, weight in zip("ABC", (3, 1, 0), strict=True)}
    rig = Rig({"bots.enabled": True, "symbols": "A,B,C"} | weights)
    rig.at("09:40")
    counts = Counter(each.symbol for each in rig.feed if isinstance(each, feed_events.BookChange))
    assert (counts["A"] / counts["B"], counts["C"]) == (pytest.approx(3, rel=0.2), 0)


@pytest.mark.parametrize("rate", [2, 20])
def test_they_replace_as_often_as_a_real_day_does(rate):
    rig = Rig({"bots.enabled": True, "bots.rate": rate})
    rig.at(rig.day.now + 200 // rate * MINUTE)
    kinds = Counter(message[:1] for message in rig.sent["_FEED"])
    assert 0.08 < kinds[b"U"] / kinds.total() < 0.24


@pytest.mark.parametrize("stress", [False, True])
def test_only_under_stress_do_they_run_into_pauses_and_the_price_test(stress):
    settings = {"symbols": "AAPL,ZVZZT", "symbols.ZVZZT.luld_tier": 2, "bots.rate": 4, "bots.stress": stress}
    rig = Rig({"bots.enabled": True} | settings)
    rig.at("11:30")
    expected = {"AAPL", "ZVZZT"} if stress else set()
    assert {each.symbol for each in rig.feed if getattr(each, "reason", "") == "LUDP"} == expected
    assert {each.symbol for each in rig.feed if getattr(each.message, "action", "") == "1"} == expected
    assert {each.symbol for each in rig.feed if getattr(each, "cross", "") == "halt"} == expected


FIRST = {"symbols": "ZVZZT,ZXZZT", "symbols.ZXZZT.prior_close": "0.60"}


@pytest.mark.parametrize(
    ("name", "settings", "left_out", "left_open"),
    [
        ("format-1-bots-killed", FIRST, "", {"USER1": [1700, 300]}),
        ("format-1-bots-killed", FIRST, "*.snapshot", {"USER1": [1700, 300]}),
        ("rules-2/bots-model-1", {"symbols": "ZVZZT"}, "", {"USER1": [2200, 300], "USER2": [200]}),
        ("rules-2/bots-model-2", {"symbols": "ZVZZT"}, "", {"USER1": [300], "USER2": [5000]}),
    ],
)
def test_a_killed_day_of_earlier_bots_opens_whole_and_ours_go_on(
    tmp_path, name, settings, left_out, left_open
):
    folder = shutil.copytree(FIXTURES / name, tmp_path / "day", ignore=shutil.ignore_patterns(left_out))
    settings = settings | {
        "day.seed": 3,
        "bots.rate": 2,
        "bots.enabled": True,
        "storage.data_dir": str(folder),
    }

    def outputs():
        return [output for record in Journal(folder).records() for output in record.outputs]

    sent = outputs()
    with Exchange(settings) as venue:
        before = venue.status()["feed"]["sent"]
        assert {
            each: [order["open"] for order in venue.orders(each)["orders"]] for each in left_open
        } == left_open
    assert outputs()[: len(sent)] == sent
    assert {stream for stream, *_ in outputs()[len(sent) :]} <= {"_FEED"}  # no client is told anything new
    assert outputs() == sent or not name.endswith("model-2")  # which can be run again exactly
    config = load_config(None, settings)
    with closing(Store(config)) as store, closing(store.resume(config)[0]) as day:
        assert_agreement(day)
    with Exchange(settings) as venue:
        assert "answers otherwise" not in venue.output()
        venue.clock(by="5m")
        assert venue.status()["feed"]["sent"] > before + 400


def test_bots_that_cannot_be_run_again_take_up_from_the_prices_that_the_feed_showed(tmp_path):
    folder = shutil.copytree(FIXTURES / "rules-2/bots-model-1", tmp_path / "day")
    sent = [
        data for record in Journal(folder).records() for name, _, data in record.outputs if name == "_FEED"
    ]
    book = feed_book([packet[3:] for data in sent for packet in split_packets(data)])
    best = [str(book.orders("ZVZZT", side)[0].price) for side in ("buy", "sell")]
    settings = {"symbols": "ZVZZT", "day.seed": 3, "bots.rate": 2, "bots.enabled": True}
    with Exchange(settings | {"storage.data_dir": folder}) as venue:
        assert list(venue.symbol("ZVZZT")["away"].values()) == best
        assert venue.orders("_BOTS")["orders"] == []
