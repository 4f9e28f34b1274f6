"""`afterbell load` against a real venue: what it sends, and what it leaves behind."""

import json
from collections import Counter

import pytest
from typer.testing import CliRunner

from afterbell.clients import Order, events, feed_events
from afterbell.clients.tools.cli import app
from afterbell.clients.tools.load import mixes
from afterbell.clients.tools.load.login import logged_in
from afterbell.clients.tools.load.trials import offer
from afterbell.protocol.protocols import PROTOCOLS
from support.wire import afterbell


@pytest.fixture
def load(exchange):
    def run(text):
        done = CliRunner().invoke(
            app, ["load", *text.split(), "--json", "--connect", exchange.url], catch_exceptions=False
        )
        return json.loads(done.stdout)

    return run


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_the_realistic_mix_is_all_answered_and_leaves_no_order(exchange, load, protocol):
    figures = load(
        f"--protocol {protocol} --mix realistic --symbol-count 4 --account-count 3 --rate 20000 --seconds 0.1"
    )
    assert [figures[name] for name in ("orders", "rejected", "unanswered")] == [2000, 0, 0]
    accounts = exchange.status()["accounts"]
    assert {
        name: (each["open_orders"], each["connected"]) for name, each in accounts.items()
    } == dict.fromkeys(("USER1", "USER2", "USER3"), (0, False))
    async with exchange.feed() as feed:
        news = await feed.catch_up()
    kinds = Counter(type(event) for event in news)
    assert {event.symbol for event in news if isinstance(event, feed_events.Added)} == {
        "ZVZZT",
        "AAPL",
        "AMZN",
        "GOOG",
    }
    assert kinds[feed_events.Execution] == pytest.approx(100, rel=0.3)
    assert kinds[feed_events.Replaced] == (0 if protocol == "rash" else pytest.approx(200, rel=0.3))
    assert kinds[feed_events.Deleted] == pytest.approx(850, rel=0.15)


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_it_shares_an_accounts_day_with_other_clients(exchange, load, protocol):
    for _ in range(2):
        assert load(f"--protocol {protocol} --seconds 0.01")["unanswered"] == 0
        async with exchange.client(protocol) as client:
            await client.wait_for(events.Accepted, client.enter(Order("buy", 100, "ZVZZT", "9.99")))
    assert exchange.orders("USER1")["positions"]["ZVZZT"]["bought"] == 5000


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_rejects_are_counted_and_the_cancels_that_follow_them_do_not_hang_it(exchange, load, protocol):
    exchange.reset({"limits.open_orders": 1})
    async with exchange.client(protocol) as client:
        await client.wait_for(events.Accepted, client.enter(Order("buy", 100, "AAPL", "9.00")))
    figures = load(f"--protocol {protocol} --mix realistic --seconds 0.02")
    assert figures["rejected"] > 30
    assert protocol != "fix" or figures["unanswered"] == 0  # FIX refuses what OUCH ignores
    assert figures["rejected"] + figures["unanswered"] == 100


def test_it_quotes_around_the_symbols_own_price(exchange, load):
    exchange.reset({"symbols.AAPL.prior_close": "585.00"})
    assert load("--symbol AAPL --mix realistic --seconds 0.01")["rejected"] == 0
    assert exchange.symbol("AAPL")["last"] in ("584.99", "585.01")


@pytest.mark.parametrize("mix", ["pairs", "realistic"])
def test_it_leaves_no_order_inside_a_penny_spread_with_an_odd_count_for_each_account(exchange, load, mix):
    exchange.away("ZVZZT", "10.00", "10.01")
    load(f"--mix {mix} --account-count 2 --rate 10100 --seconds 0.02")
    assert [each["open_orders"] for each in exchange.status()["accounts"].values()] == [0, 0]


def test_it_tells_of_orders_that_could_not_trade(exchange):
    exchange.halt("ZVZZT")
    done = afterbell("load", "--seconds", 0.01, "--connect", exchange.url)
    assert done.stderr == "notice: 50 of its orders did not trade, and are still open\n"


def test_a_rate_made_of_rejects_does_not_hold(exchange, load):
    exchange.reset({"day.at": "03:00"})
    found = load("--find-rate --rate 400 --seconds 0.01")
    assert (found["highest_rate"], found["held"], found["rejected"]) == (0, False, found["orders"])


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("cut", [{"after": 20, "mid_packet": True}, {"lose_request": True}])
def test_it_goes_on_after_its_line_is_cut(exchange, load, protocol, cut):
    exchange.cut("USER1", **cut)
    figures = load(f"--protocol {protocol} --seconds 0.02")
    assert [figures[name] for name in ("orders", "rejected", "unanswered")] == [100, 0, 0]
    assert exchange.orders("USER1")["positions"]["ZVZZT"]["bought"] == 5000
    assert "an operator cut the connection" in str(exchange.log("USER1"))


@pytest.mark.parametrize("message", ["test-request", "resend-request"])
def test_it_answers_the_fix_session(exchange, message):
    with logged_in("fix", (exchange.host, exchange.ports["fix"]), ["USER1"], "secret") as lines:
        made = mixes.pairs(lines, PROTOCOLS["fix"].dialect(), ["ZVZZT"])
        offer(made, 1000, 0.01)
        exchange.send("USER1", message)
        assert offer(made, 1000, 0.02).figures["unanswered"] == 0
    assert exchange.orders("USER1")["positions"]["ZVZZT"]["bought"] == 1500


@pytest.mark.parametrize(
    ("options", "error"),
    [
        (
            "--account-count 9",
            "9 accounts that are free to trade by ouch were asked for, and the venue has 8",
        ),
        ("--symbol-count 8", "8 symbols were asked for, and the venue has 7"),
        ("--password wrong", "wrong account or password"),
        ("--password wrong --protocol fix", "its log gives the reason"),
    ],
)
def test_what_it_cannot_do_is_named(exchange, options, error):
    done = afterbell("load", *options.split(), "--connect", exchange.url)
    assert (done.returncode, done.stdout) == (2, "")
    assert error in done.stderr


def test_it_finds_a_rate_on_a_venue_of_its_own():
    options = (
        "--find-rate --seconds 0.02 --mix realistic --symbol-count 20 --account-count 12 --histogram --json"
    )
    found = json.loads(afterbell("load", *options.split()).stdout)
    held = [trial["offered_per_second"] for trial in found["trials"] if trial["held"]]
    assert found["highest_rate"] == max(held, default=0)
    assert sum(bucket["count"] for bucket in found["histogram"]) == found["orders"]
