"""The Extended Trading Close, Rule 4755. E1 to E15 are the clauses in docs/extended-trading-close.md."""

import pytest

from afterbell.engine.auction import closing
from afterbell.engine.model.times import SECOND
from support.stock import Stock, both_sides

ETC = {"cross": "etc", "time_in_force": "extended"}
ON_CLOSE = {"cross": "closing", "time_in_force": "ioc"}
ROLLING = ON_CLOSE | {"rolls_into_etc": True}
ROLLS = "noted (Rule 4702(b)(12))"
TRADE = "100 @ 10.00: b i, s i"


def before_close(side="buy", close="10.00", **more):
    """With two orders that will cross at `close`."""
    stock = Stock(side, at="15:54", **more)
    stock.buy("x", 100, close, **ON_CLOSE)
    stock.sell("y", 100, close, **ON_CLOSE)
    return stock


def close_now(stock):
    """Returns the events but the fills of the cross. OUCH cancels what a cross leaves as an IOC."""
    stock.skip_to("16:00")
    return [line for line in stock.events() if not line.endswith(" C")]


def running(side="buy", close="10.00", **more):
    stock = before_close(side, close, **more)
    assert close_now(stock) == []
    return stock


def send_pair(stock):
    stock.buy("b", 100, None, **ETC)
    stock.sell("s", 100, None, **ETC)
    return stock.events()


def assert_suspended(stock, cause):
    assert send_pair(stock) == ["b noted (Rule 4755(b))", "s noted (Rule 4755(b))"]
    assert f": {cause} (" in stock.why


@both_sides
def test_the_filings_example(side):
    stock = before_close(side)
    stock.away("9.95", "10.05")
    stock.buy("one", 100, "10.00", **ROLLING)
    assert close_now(stock) == [f"one {ROLLS}"]
    for enter in (
        lambda: stock.buy("two", 2000, "10.00", minimum=500, **ETC),
        lambda: stock.buy("three", 500, "10.00", **ETC),
        lambda: stock.sell("four", 200, "10.00", **ETC),
        lambda: stock.sell("five", 500, "10.00", **ETC),
    ):
        enter()
        stock.wait(5 * SECOND)
    assert stock.events() == [
        "100 @ 10.00: one i, four i",
        "100 @ 10.00: three i, four i",
        "500 @ 10.00: two i, five i",
    ]
    assert stock.etc_indicators() == [
        "16:00:05 0 done, +100 @ 10.00",
        "16:00:10 0 done, +600 @ 10.00",
        "16:00:15 200 done, +400 @ 10.00",
        "16:00:20 700 done, +400 @ 10.00",
    ]


def test_e1_a_symbol_that_is_listed_elsewhere_has_none():
    stock = running(listing="nyse")
    stock.buy("b", 100, "10.00", **ETC)
    assert stock.events() == ["b refused cross (Rule 4755(b))"]
    assert "Nasdaq-listed" in stock.why
    stock.wait(5 * SECOND)
    assert stock.etc_indicators() == []


def test_e2_it_takes_no_order_before_it_starts():
    stock = before_close()
    stock.buy("b", 100, "10.00", **ETC)
    assert stock.events() == ["b refused cross (Rule 4755(b))"]
    assert "16:00:00 to 16:05:00" in stock.why


def test_e2_without_a_cross_there_is_none():
    stock = Stock(at="15:54")
    stock.buy("loc", 100, "10.00", **ROLLING)
    assert close_now(stock) == ["loc canceled 100 ioc (Rule 4755(b))"]
    assert "there was no Closing Cross" in stock.why


@both_sides
def test_e3_rolled_orders_keep_their_order_and_are_ahead_of_etc_orders(side):
    stock = before_close(side)
    stock.buy("first", 100, "10.00", **ROLLING)
    stock.buy("second", 100, "10.00", **ROLLING)
    assert close_now(stock) == [f"first {ROLLS}", f"second {ROLLS}"]
    stock.buy("b", 100, "10.00", **ETC)
    stock.sell("s", 300, "10.00", **ETC)
    assert stock.events() == ["100 @ 10.00: first i, s i", "100 @ 10.00: second i, s i", TRADE]


@pytest.mark.parametrize("shares", [1, 100])
def test_e3_a_loc_rolls_in_whatever_its_size_unless_its_cancel_is_pending(shares):
    stock = before_close()
    stock.buy("gone", shares, "10.00", **ROLLING)
    stock.buy("b", shares, "10.00", **ROLLING)
    stock.cancel("gone")
    assert close_now(stock) == ["gone refused cancel-pending", f"gone canceled {shares} user", f"b {ROLLS}"]


@both_sides
def test_e3_a_loc_whose_limit_excludes_the_close_is_cancelled(side):
    stock = before_close(side)
    stock.buy("loc", 100, "9.99", **ROLLING)
    assert close_now(stock) == ["loc canceled 100 ioc (Rule 4755)"]


@pytest.mark.parametrize(
    ("price", "terms", "cause"),
    [
        ("10.00", ON_CLOSE, "only from RASH or FIX"),
        ("10.00", ROLLING | {"post_only": True}, "a Post-Only order does not roll"),
        ("10.00", ROLLING | {"imbalance_only": True}, "only a LOC"),
        (None, ROLLING, "only a LOC"),
    ],
)
def test_e4_l6_other_orders_for_the_close_do_not_roll(price, terms, cause):
    stock = Stock(at="15:54")
    stock.buy("x", 100, None, **ON_CLOSE)
    stock.sell("y", 200, "10.00", **ON_CLOSE)
    stock.buy("b", 200, price, **terms)
    assert close_now(stock)[-1] == "b canceled 100 ioc"
    assert cause in stock.why


@both_sides
def test_a_loc_that_missed_the_close_and_could_never_roll_is_told_just_that(side):
    stock = before_close(side)
    stock.buy("loc", 100, "9.99", **ON_CLOSE)
    assert close_now(stock) == ["loc canceled 100 ioc (Rule 4702(b)(12))"]
    assert f"its limit of {'9.99' if side == 'buy' else '10.01'} missed the cross price of 10.00" in stock.why
    assert "ETC" not in stock.why


@both_sides
@pytest.mark.parametrize("limit", ["10.00", "10.50", None])
def test_e5_e12_any_limit_that_allows_the_close_trades_there_and_is_printed(side, limit):
    stock = running(side)
    stock.buy("b", 300, limit, **ETC)
    stock.sell("s", 100, "10.00", **ETC)
    assert stock.events() == [TRADE]
    assert stock.feed() == ["traded 100 @ 10.00 in the ETC"]


@both_sides
def test_e5_a_limit_that_excludes_the_close_is_refused(side):
    stock = running(side)
    stock.buy("b", 100, "9.99", **ETC)
    assert stock.events() == ["b refused price (Rule 4755)"]
    assert "closing price of 10.00" in stock.why


@both_sides
def test_e5_it_does_not_meet_the_continuous_book(side):
    stock = running(side)
    stock.sell("book", 100, "10.00", time_in_force="extended")
    stock.buy("b", 100, "10.00", **ETC)
    assert stock.events() == []


def closed_on_half_a_cent():
    stock = Stock(at="15:54")
    stock.away(last="10.005")  # market orders alone cross there
    stock.buy("x", 100, None, **ON_CLOSE)
    stock.sell("y", 100, None, **ON_CLOSE)
    close_now(stock)
    return stock


def test_e5_a_close_on_half_a_cent_is_a_valid_limit_here_alone():
    stock = closed_on_half_a_cent()
    stock.buy("b", 100, "10.005", **ETC)
    stock.sell("s", 100, "10.005", **ETC)
    stock.buy("other", 100, "10.015", **ETC)
    stock.buy("book", 100, "10.005", time_in_force="extended")
    assert stock.events() == [
        "100 @ 10.005: b i, s i",
        "other refused price (Rule 612)",
        "book refused price (Rule 612)",
    ]


@both_sides
def test_e6_each_contra_order_must_meet_a_minimum_alone(side):
    stock = running(side)
    stock.sell("small", 100, "10.00", **ETC)
    stock.sell("small", 100, "10.00", **ETC)
    stock.buy("b", 200, "10.00", minimum=200, **ETC)
    assert stock.events() == []
    stock.sell("s", 200, "10.00", **ETC)
    assert stock.events() == ["200 @ 10.00: b i, s i"]


@both_sides
def test_e6_a_minimum_falls_to_the_remainder(side):
    stock = running(side)
    stock.buy("b", 300, "10.00", minimum=200, **ETC)
    stock.sell("s", 100, "10.00", **ETC)
    stock.sell("large", 200, "10.00", **ETC)
    assert stock.events() == ["200 @ 10.00: b i, large i", TRADE]


@both_sides
def test_e6_when_a_minimum_falls_the_earliest_order_that_waited_goes_first(side):
    stock = running(side)
    stock.buy("b", 100, "10.00", **ETC)
    stock.sell("s", 400, "10.00", minimum=300, **ETC)
    stock.buy("large", 300, "10.00", **ETC)
    assert stock.events() == ["300 @ 10.00: s i, large i", TRADE]


@both_sides
def test_e7_a_cut_in_size_keeps_priority_and_a_replace_does_not(side):
    stock = running(side)
    for name in ("replaced", "cut", "b"):
        stock.buy(name, 200, "10.00", **ETC)
    stock.replace("replaced", "new", "buy", 300, "10.00", **ETC)
    stock.cancel("cut", 100)
    stock.forget()
    stock.sell("s", 600, "10.00", **ETC)
    assert stock.events() == ["100 @ 10.00: cut i, s i", "200 @ 10.00: b i, s i", "300 @ 10.00: new i, s i"]


@both_sides
def test_e7_what_replaces_a_rolled_loc_is_an_etc_order_with_no_reserve(side):
    stock = before_close(side)
    terms = ROLLING | {"display_size": 200, "display_range": 100}
    stock.buy("loc", 500, "10.00", **terms)
    close_now(stock)
    stock.replace("loc", "b", "buy", 600, "10.00", **terms)
    stock.sell("s", 600, "10.00", **ETC)
    assert stock.events() == ["600 @ 10.00: b i, s i"]
    assert stock.orders["b"].attributes.time_in_force == "extended"


@pytest.mark.parametrize(
    ("limit", "keeps"), [(None, True), ("10.005", True), ("10.01", True), ("10.015", False), ("10.00", False)]
)
def test_e7_any_valid_limit_that_allows_the_close_is_the_same_price(limit, keeps):
    stock = closed_on_half_a_cent()
    previous = stock.buy("b", 100, "10.02", **ETC)
    assert stock.engine.keeps_price(previous, stock.order("new", "buy", 100, limit, **ETC)) is keeps


def test_e7_on_the_continuous_book_another_limit_is_another_price():
    stock = running()
    previous = stock.buy("b", 100, "10.01", time_in_force="extended")
    assert not stock.engine.keeps_price(previous, stock.order("new", "buy", 100, "10.02"))


@both_sides
def test_e8_e9_a_last_sale_beyond_the_band_suspends_until_one_is_back(side):
    stock = running(side)
    stock.away(last="10.0501")
    assert_suspended(stock, "the last sale is outside the band")
    stock.away(last="10.05")
    assert stock.events() == [TRADE]


@pytest.mark.parametrize(
    ("quote", "cause"),
    [
        ({"bid": "10.06"}, "the best bid is above the band"),
        ({"ask": "9.94"}, "the best offer is below the band"),
        ({"ask": "0.0001"}, "the best offer is below the band"),
    ],
)
def test_e8_a_quote_beyond_the_band_suspends(quote, cause):
    stock = running()
    stock.away(**quote)
    assert_suspended(stock, cause)


@both_sides
@pytest.mark.parametrize(("bid", "ask"), [("10.05", "10.06"), ("9.00", "11.00")])
def test_e8_a_quote_at_the_band_or_a_wide_spread_suspends_nothing(side, bid, ask):
    stock = running(side)
    stock.away(bid, ask)
    assert send_pair(stock) == [TRADE]


@pytest.mark.parametrize(
    ("close", "edge", "beyond"), [("1.00", "1.01", "1.0101"), ("5000.00", "5025.00", "5025.0001")]
)
def test_e8_the_band_is_half_a_percent_and_at_least_a_cent(close, edge, beyond):
    stock = running(close=close, prior_close="0")
    stock.away(last=beyond)
    assert_suspended(stock, "the last sale is outside the band")
    stock.away(last=edge)
    assert stock.events() == [f"100 @ {close}: b i, s i"]


@both_sides
@pytest.mark.parametrize(("guard", "bid"), [(False, "10.01"), (True, "10.00")])
def test_the_book_guard_is_off_by_default_and_allows_an_order_at_the_close(side, guard, bid):
    stock = running(side, settings={"rules.etc_book_guard": guard})
    stock.buy("book", 100, bid, time_in_force="extended")
    assert send_pair(stock) == [TRADE]


@both_sides
def test_the_book_guard_suspends_while_an_order_is_priced_through_the_close(side):
    stock = running(side, settings={"rules.etc_book_guard": True})
    stock.buy("book", 100, "10.01", time_in_force="extended", display="hidden")
    assert_suspended(stock, "an order on the continuous book is priced through the closing price")
    stock.cancel("book")
    assert stock.events() == ["book canceled 100 user", TRADE]


@both_sides
def test_e9_the_backlog_matches_in_time_priority(side):
    stock = running(side)
    stock.away(last="11.00")
    stock.buy("passed", 500, "10.00", minimum=500, **ETC)
    stock.buy("b", 100, "10.00", **ETC)
    stock.sell("s", 200, "10.00", **ETC)
    stock.buy("last", 200, "10.00", **ETC)
    stock.forget()
    stock.away(last="10.00")
    assert stock.events() == [TRADE, "100 @ 10.00: s i, last i"]


@both_sides
def test_e9_an_order_from_before_a_suspension_is_ahead_of_the_backlog(side):
    stock = running(side)
    stock.buy("b", 100, "10.00", **ETC)
    stock.away(last="11.00")
    stock.buy("later", 100, "10.00", **ETC)
    stock.sell("s", 100, "10.00", **ETC)
    stock.forget()
    stock.away(last="10.00")
    assert stock.events() == [TRADE]


def test_e10_all_that_is_left_is_cancelled_at_five_past_suspended_or_not():
    stock = running()
    stock.away(last="11.00")
    send_pair(stock)
    stock.at("16:04:59.999999999")
    assert stock.events() == []
    stock.at("16:05")
    assert stock.events() == ["b canceled 100 timeout (Rule 4755)", "s canceled 100 timeout (Rule 4755)"]
    assert stock.market.etc.suspension == ""
    stock.buy("late", 100, "10.00", **ETC)
    assert stock.events() == ["late refused cross (Rule 4755(b))"]
    assert "it ended at 16:05:00" in stock.why


@both_sides
def test_e11_the_indicator_is_net_and_runs_from_five_seconds_to_the_end(side):
    stock = running(side)
    stock.away(last="11.00")
    stock.buy("b", 300, "10.00", **ETC)
    stock.sell("s", 100, "10.00", **ETC)
    stock.at("16:06")
    times = [f"16:{seconds // 60:02}:{seconds % 60:02}" for seconds in range(5, 301, 5)]
    assert stock.etc_indicators() == [f"{time} 0 done, +200 @ 10.00" for time in times]


@pytest.mark.parametrize(
    ("bid", "events"), [("9.99", ["100 @ 10.00: b i, s i"]), ("10.00", ["s refused short-sale (Rule 4755)"])]
)
def test_e13_under_the_price_test_a_short_sale_needs_a_close_above_the_bid(bid, events):
    stock = before_close()
    stock.away(bid, "10.05")
    stock.start_price_test()
    close_now(stock)
    stock.buy("b", 100, "10.00", **ETC)
    stock.enter("s", "short", 100, "10.00", **ETC)
    assert stock.events() == events


def test_e14_breaking_the_cross_breaks_its_trades_and_ends_it():
    stock = running()
    fill, bulk, trade = 1, 2, 3  # the day's match numbers
    send_pair(stock)
    stock.buy("left", 100, "10.00", **ETC)
    assert closing.trades_broken_with(stock.market, bulk) == [fill, bulk, trade]
    assert stock.events() == ["left canceled 100 supervisory (Rule 4755)"]
    stock.wait(5 * SECOND)
    assert stock.etc_indicators() == []


def test_e15_a_halt_suspends_it():
    stock = running()
    stock.halt()
    assert_suspended(stock, "the symbol is halted")
    stock.resume()
    assert stock.events() == [TRADE]


CURRENT = {"settings": {"rules.edition": "current"}}


@both_sides
def test_e8_today_a_quote_elsewhere_must_be_inside_the_band(side):
    stock = running(side, **CURRENT)
    stock.away("10.05", "10.20")
    assert send_pair(stock) == [TRADE]
    stock.away("10.06", "10.20")
    assert_suspended(
        stock, "the best bid is above the band" if side == "buy" else "the best offer is below the band"
    )


@pytest.mark.parametrize(("edition", "is_suspended"), [("filed", True), ("current", False)])
def test_e8_our_own_sale_counts_only_as_filed(edition, is_suspended):
    stock = running(settings={"rules.edition": edition})
    stock.buy("one", 100, "10.20", time_in_force="extended")
    stock.sell("other", 100, "10.20", time_in_force="extended")
    assert bool(stock.market.etc.suspension) == is_suspended


def test_e8_today_the_latest_sale_elsewhere_since_the_close_counts():
    stock = before_close(**CURRENT)
    stock.away(last="10.20")
    assert (close_now(stock), send_pair(stock)) == ([], [TRADE])
    stock.away(last="10.06")
    assert_suspended(stock, "the last sale is outside the band")
