"""The clock, the bots, and one day after another."""

import datetime
from collections import Counter

import pytest

from afterbell.clients import feed_events
from afterbell.protocol.notation import parse_time
from afterbell.server.dates import eastern, midnight_ms
from support.rig import Rig

BOTS = {"bots.enabled": True, "day.at": "15:45", "day.seed": 5}


@pytest.mark.long
def test_a_jump_gives_the_same_bytes_as_living_through_it():
    jumped, lived, other = Rig(BOTS), Rig(BOTS), Rig(BOTS | {"day.seed": 6, "day.at": "16:05"})
    for now in range(parse_time("15:45"), parse_time("16:06"), 777_000_001):
        lived.at(now)
    for rig in (jumped, lived, other):
        rig.at("16:06")
    assert jumped.sent == lived.sent != other.sent


@pytest.mark.parametrize("seed", range(3))
def test_with_bots_every_close_has_an_imbalance_and_etc_trades(seed):
    rig = Rig(BOTS | {"day.seed": seed, "bots.rate": 5})
    rig.at("16:06")
    nasdaq_listed = set(rig.config.symbols) - {"NTEST"}
    assert {each.symbol for each in rig.feed if getattr(each, "kind", "") == "etc"} == nasdaq_listed
    assert {
        each.symbol for each in rig.feed if isinstance(each, feed_events.Imbalance) and each.quantity
    } >= nasdaq_listed
    assert any(isinstance(each, feed_events.Replenishment) for each in rig.feed)
    assert all(rig.book.orders(symbol, side) for symbol in rig.config.symbols for side in ("buy", "sell"))


def test_the_bots_mix_is_near_that_of_the_aapl_sample():
    rig = Rig({"bots.enabled": True})
    rig.at("09:50")
    counts = Counter(message[:1] for message in rig.sent["_FEED"])
    mix = [sum(counts[bytes([letter])] for letter in letters) for letters in (b"AF", b"XD", b"ECP")]
    assert [share / sum(mix) for share in mix] == pytest.approx(
        [44_256 / 91_997, 41_473 / 91_997, 6_268 / 91_997], abs=0.02
    )


def test_the_close_has_30_early_indicators_and_300_full_ones():
    rig = Rig({"day.at": "15:49"})
    rig.at("16:06")
    times = [
        each.message.timestamp // 10**9
        for each in rig.feed
        if isinstance(each, feed_events.Imbalance) and each.symbol == "AAPL"
    ]
    assert times == [*range(57_000, 57_300, 10), *range(57_300, 57_600)]


@pytest.mark.afterbell({"day.date": "2026-03-13"})
def test_the_next_day_is_a_weekday_with_a_new_session_and_yesterdays_close(exchange):
    session = exchange.status()["session"]
    for side in ("buy", "sell"):
        exchange.place(side, 100, "ZVZZT", "10.20", time_in_force="on-close")
    exchange.clock("20:05")
    status = exchange.status()
    assert (status["date"], status["time"]) == ("2026-03-16", "04:00:00")
    assert status["session"] > session
    assert exchange.symbol("ZVZZT")["prior_close"] == "10.20"


@pytest.mark.afterbell({"day.date": "2026-03-16"})
def test_a_week_later_it_still_trades(exchange):
    assert exchange.clock(by=f"{5 * (16 * 60 + 5)}m")["date"] == "2026-03-23"
    for side in ("buy", "sell"):
        exchange.place(side, 100, "ZVZZT", "10.20")
    assert exchange.symbol("ZVZZT")["last"] == "10.20"


@pytest.mark.parametrize(
    ("utc", "date"),
    [
        ("2026-03-06T14:30Z", "2026-03-06"),
        ("2026-03-08T13:30Z", "2026-03-08"),
        ("2026-11-01T14:30Z", "2026-11-01"),
    ],
)
def test_eastern_time_follows_daylight_saving(utc, date):
    epoch_ns, day = (
        int(datetime.datetime.fromisoformat(utc).timestamp()) * 10**9,
        datetime.date.fromisoformat(date),
    )
    assert eastern(epoch_ns) == (day, parse_time("09:30"))
    assert midnight_ms(day) * 10**6 + parse_time("09:30") == epoch_ns


@pytest.mark.afterbell({"bots.enabled": True, "bots.rate": 10_000, "day.speed": 100_000})
def test_a_clock_too_fast_for_the_work_falls_behind_and_the_venue_still_answers(exchange):
    assert exchange.clock(speed=0)["phase"] == "market-hours"
