"""M-ELO and M-ELO+CB, Rule 4702(b)(14) and (15). T7 and T8 are the clauses in docs/trade-now.md."""

import pytest

from afterbell.engine.model.times import MILLISECOND
from afterbell.engine.reactions import melo
from support.stock import Stock, both_sides

HOLD = 10 * MILLISECOND
MELO = {"melo": "melo"}
MELO_CB = {"melo": "melo-cb"}
PEG = {"peg": "midpoint", "repricing": "follow"}
TRADE_NOW_PEG = PEG | {"trade_now": True}
IOC = MELO | {"time_in_force": "ioc"}
TRADE = "100 @ 10.00: b n, s n"
RULE = "(Rule 4702(b)(14))"


def quoted(side="buy", **more):
    """With a midpoint of 10.00."""
    stock = Stock(side, **more)
    stock.away("9.98", "10.02")
    return stock


def send_pair(stock):
    stock.buy("b", 100, None, **MELO)
    stock.sell("s", 100, None, **MELO)


def trades(stock):
    return [line for line in stock.events() if line[0].isdigit()]


def assert_trades_after(stock, duration_ns, expected):
    stock.wait(duration_ns - 1)
    assert trades(stock) == []
    stock.wait(1)
    assert trades(stock) == expected


@both_sides
@pytest.mark.parametrize("limit", ["10.00", "10.01", None])
def test_two_trade_at_the_midpoint_when_both_have_been_held(side, limit):
    stock = quoted(side)
    stock.buy("b", 300, limit, **MELO)
    stock.wait(MILLISECOND)
    stock.sell("s", 100, "10.00", **MELO)
    assert_trades_after(stock, HOLD, [TRADE])
    assert stock.feed() == ["traded 100 @ 10.00"]


@pytest.mark.parametrize(("shares", "last_sale"), [(100, 100_000), (99, 0)])
def test_a_round_lot_is_a_last_sale(shares, last_sale):
    stock = quoted()
    stock.buy("b", shares, None, **MELO)
    stock.sell("s", shares, None, **MELO)
    stock.wait(HOLD)
    assert stock.events() == [f"{shares} @ 10.00: b n, s n"]
    assert stock.market.data.last_sale == last_sale


def test_a_midpoint_on_half_of_the_smallest_unit_rounds_down():
    stock = Stock(prior_close="0.50")
    stock.away("0.5000", "0.5003")
    send_pair(stock)
    stock.wait(HOLD)
    assert stock.events() == ["100 @ 0.5001: b n, s n"]


@both_sides
def test_the_clock_starts_when_the_midpoint_is_first_within_the_limit(side):
    stock = quoted(side)
    stock.sell("s", 100, None, **MELO)
    stock.buy("b", 100, "9.99", **MELO)
    stock.wait(HOLD)
    stock.away("9.98", "10.00")
    assert_trades_after(stock, HOLD, ["100 @ 9.99: s n, b n"])


@both_sides
@pytest.mark.parametrize("held", [0, HOLD])
def test_it_keeps_its_clock_and_its_rank_while_the_midpoint_is_outside_its_limit(side, held):
    stock = quoted(side)
    stock.buy("b", 100, "10.00", **MELO)
    stock.buy("later", 100, "10.00", **MELO)
    stock.wait(held)
    stock.away("10.00", "10.02")
    stock.sell("s", 100, None, **MELO)
    stock.wait(HOLD)
    assert stock.events() == []
    stock.away("9.98", "10.02")
    assert stock.events() == [TRADE]


@both_sides
def test_t8_orders_of_every_kind_rank_by_when_they_became_eligible(side):
    stock = quoted(side)
    stock.buy("last", 100, "9.99", **MELO)
    stock.buy("peg", 100, None, **TRADE_NOW_PEG)
    stock.buy("cb", 100, None, **MELO_CB)
    stock.away("9.98", "10.00")
    stock.sell("s", 300, None, **MELO_CB)
    stock.wait(HOLD)
    assert trades(stock) == ["100 @ 9.99: peg n, s n", "100 @ 9.99: cb n, s n", "100 @ 9.99: last n, s n"]


@both_sides
def test_an_order_whose_minimum_is_not_met_is_passed_over(side):
    stock = quoted(side)
    stock.buy("passed", 500, None, minimum=500, **MELO)
    send_pair(stock)
    stock.wait(HOLD)
    assert stock.events() == [TRADE]


@both_sides
def test_an_order_that_was_ready_is_ahead_of_one_that_becomes_so_with_its_partner(side):
    stock = quoted(side)
    stock.buy("b", 100, None, **MELO)
    stock.wait(HOLD)
    stock.buy("better", 100, "10.01", display="hidden")  # so that the next two are matched in one go
    stock.buy("later", 100, None, **MELO)
    stock.sell("s", 100, None, **MELO)
    stock.wait(HOLD)
    stock.cancel("better")
    assert trades(stock) == [TRADE]


@both_sides
def test_when_a_minimum_falls_the_earliest_order_that_waited_goes_first(side):
    stock = quoted(side)
    stock.buy("b", 100, None, **MELO)
    stock.sell("s", 400, None, minimum=300, **MELO)
    stock.wait(HOLD)
    stock.buy("large", 300, None, **MELO)
    stock.wait(HOLD)
    assert stock.events() == ["300 @ 10.00: s n, large n", TRADE]


@both_sides
@pytest.mark.parametrize(
    ("buyer", "seller", "expected"),
    [
        (MELO, MELO_CB, [TRADE]),
        (MELO_CB, MELO_CB, [TRADE]),
        (TRADE_NOW_PEG, MELO_CB, [TRADE]),
        (TRADE_NOW_PEG, MELO, []),
        (TRADE_NOW_PEG, MELO_CB | {"minimum": 200}, []),
        (TRADE_NOW_PEG | {"post_only": True}, MELO_CB, []),
        (PEG, MELO_CB, []),
        ({"display": "hidden", "trade_now": True}, MELO_CB, []),
    ],
)
def test_t7_who_meets_whom(side, buyer, seller, expected):
    stock = quoted(side)
    stock.buy("b", 100, "10.00", **buyer)
    stock.sell("s", 200, "10.00", **seller)
    stock.forget()
    assert_trades_after(stock, HOLD, expected)


@both_sides
@pytest.mark.parametrize("rested", [HOLD // 2, HOLD])
def test_t7_a_peg_rests_all_over_again_once_the_midpoint_has_left_its_limit(side, rested):
    stock = quoted(side)
    stock.buy("b", 100, "10.00", **TRADE_NOW_PEG)
    stock.sell("s", 200, None, minimum=200, **MELO_CB)
    stock.wait(rested)
    stock.away("10.00", "10.02")
    stock.cancel("s", 100)  # its minimum falls to what the peg can meet
    stock.wait(MILLISECOND)
    stock.away("9.98", "10.02")
    assert_trades_after(stock, HOLD, ["100 @ 10.00: s n, b n"])


@both_sides
def test_t7_a_peg_keeps_its_rest_while_the_midpoint_moves_within_its_limit(side):
    stock = quoted(side)
    stock.buy("b", 100, "10.01", **TRADE_NOW_PEG)
    stock.sell("s", 100, None, **MELO_CB)
    stock.wait(HOLD // 2)
    stock.away("10.00", "10.02")
    assert_trades_after(stock, HOLD // 2, ["100 @ 10.01: b n, s n"])


@both_sides
def test_a_better_price_on_the_book_blocks_them_and_an_equal_one_does_not(side):
    stock = quoted(side)
    stock.buy("equal", 100, "10.00", display="hidden")
    stock.buy("better", 100, "10.01", display="hidden")
    send_pair(stock)
    stock.wait(HOLD)
    stock.cancel("better")
    assert stock.events() == ["better canceled 100 user", TRADE]


@both_sides
def test_they_trade_at_a_price_band_and_not_beyond_it(side):
    stock = Stock(side, luld_tier=1)
    stock.away("10.49", "10.53")
    send_pair(stock)
    stock.wait(HOLD)
    assert stock.events() == []
    stock.away("10.49", "10.51")
    assert stock.events() == ["100 @ 10.50: b n, s n"]


@pytest.mark.parametrize("quote", [("10.01", "9.99"), ("9.98", None)])
def test_a_crossed_or_one_sided_quote_holds_them_and_a_locked_one_does_not(quote):
    stock = quoted()
    send_pair(stock)
    stock.away(*quote)
    stock.wait(HOLD)
    assert stock.events() == []
    stock.away("10.00", "10.00")
    assert stock.events() == [TRADE]


def test_they_are_held_through_a_halt():
    stock = quoted()
    stock.halt()
    send_pair(stock)
    stock.wait(HOLD)
    stock.resume()
    assert_trades_after(stock, HOLD, [TRADE])


def test_they_are_held_until_the_open():
    stock = quoted(at="09:29:59")
    send_pair(stock)
    stock.at("09:30")
    assert_trades_after(stock, HOLD, [TRADE])


def test_they_are_cancelled_at_the_close_and_refused_after_it():
    stock = quoted(at="15:59:59")
    stock.buy("b", 100, None, time_in_force="extended", **MELO)
    stock.at("16:00")
    stock.buy("late", 100, None, **MELO)
    assert stock.events() == ["b canceled 100 timeout (Rule 4703(a))", f"late refused peg-hours {RULE}"]


def test_a_new_order_is_judged_afresh_after_a_time_with_none():
    stock = quoted()
    stock.buy("gone", 100, None, **MELO)
    stock.cancel("gone")
    stock.away("10.00", "10.02")
    stock.buy("b", 100, "10.00", **MELO)
    stock.away("9.98", "10.02")
    stock.sell("s", 100, None, **MELO)
    assert_trades_after(stock, HOLD, [TRADE])


def test_under_the_price_test_a_short_sale_waits_while_the_quote_is_locked():
    stock = quoted()
    stock.start_price_test()
    stock.buy("b", 100, None, **MELO)
    stock.enter("s", "short", 100, None, **MELO)
    stock.away("10.00", "10.00")
    stock.wait(HOLD)
    assert stock.events() == []
    stock.away("9.99", "10.01")
    assert stock.events() == [TRADE]


def test_under_the_price_test_a_midpoint_that_rounds_to_the_bid_stops_a_short_sale():
    stock = Stock(prior_close="0.50")
    stock.away("0.4999", "0.5001")
    stock.start_price_test()
    stock.enter("s", "short", 100, None, **MELO)
    stock.wait(HOLD)
    stock.away("0.5000", "0.5001")
    stock.buy("b", 100, None, **MELO)
    stock.wait(HOLD)
    assert stock.events() == []
    stock.away("0.4999", "0.5001")
    assert stock.events() == ["100 @ 0.50: s n, b n"]


def test_under_the_price_test_a_short_sale_that_is_marked_long_is_free():
    stock = quoted()
    stock.start_price_test()
    stock.buy("b", 100, None, **MELO)
    short = stock.enter("s", "short", 100, None, **MELO)
    stock.away("10.00", "10.00")
    stock.wait(HOLD)
    stock.engine.modify(short, stock.side("sell"), 100)
    assert stock.events() == ["s modified to 100", TRADE]


def test_under_the_price_test_a_short_sale_that_is_ready_stops_when_the_quote_locks():
    stock = quoted()
    stock.start_price_test()
    stock.enter("short", "short", 100, None, **MELO)
    stock.wait(HOLD)
    stock.away("10.00", "10.00")
    send_pair(stock)
    stock.wait(HOLD)
    assert stock.events() == [TRADE]


@both_sides
def test_an_ioc_is_dead_if_its_clock_cannot_start(side):
    stock = quoted(side)
    stock.buy("b", 100, "9.99", **IOC)
    assert stock.events() == ["b dead", f"b noted {RULE}"]


@both_sides
def test_an_ioc_gets_one_try_with_all_that_are_ready_at_that_instant(side):
    stock = quoted(side)
    stock.buy("b", 300, None, **IOC)
    stock.sell("s", 100, None, **MELO)
    stock.wait(HOLD - 1)
    assert stock.events() == []
    stock.wait(1)
    assert stock.events() == [TRADE, f"b canceled 200 ioc {RULE}"]


@both_sides
def test_an_iocs_one_try_takes_in_a_minimum_that_falls_meanwhile(side):
    stock = quoted(side)
    stock.buy("b", 100, None, **IOC)
    stock.sell("s", 400, None, minimum=300, **MELO)
    stock.buy("large", 300, None, **MELO)
    stock.wait(HOLD)
    assert stock.events() == ["300 @ 10.00: s n, large n", TRADE]


@both_sides
@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        ("cancel-oldest", ["b prevented 300 @ 10.00 n (Rule 4757(a)(4))"]),
        ("cancel-newest", ["s prevented 100 @ 10.00 n (Rule 4757(a)(4))"]),
        (
            "decrement",
            ["b prevented 100 @ 10.00 n (Rule 4757(a)(4))", "s prevented 100 @ 10.00 n (Rule 4757(a)(4))"],
        ),
    ],
)
def test_self_match_prevention_follows_the_newer_order(side, strategy, expected):
    stock = quoted(side)
    stock.buy("b", 300, None, firm="FIRM", prevention="use-remover", **MELO)
    stock.sell("s", 100, None, firm="FIRM", prevention=strategy, **MELO)
    stock.wait(HOLD)
    assert stock.events() == expected


@pytest.mark.parametrize(
    ("reopened", "entered", "period_us"),
    [
        ("10:00:10", "10:00:10", 12_000),
        ("10:00:10", "10:00:29.995", 5_000),
        ("10:00:10", "10:00:30", 1_250),
        ("09:29:59", "09:30", 1_250),
    ],
)
def test_today_the_period_is_longer_from_a_halt_to_the_next_change_event(reopened, entered, period_us):
    stock = quoted(at=reopened, settings={"rules.edition": "current"})
    stock.halt()
    stock.resume()
    stock.at(entered)
    send_pair(stock)
    assert_trades_after(stock, 1000 * period_us, [TRADE])


def test_a_halt_starts_again_only_a_holding_period_that_it_cuts_short():
    stock = quoted()
    stock.buy("b", 100, None, **MELO)
    stock.wait(HOLD)
    stock.sell("s", 100, None, **MELO)
    stock.halt()
    stock.wait(2 * HOLD)
    stock.resume()
    assert_trades_after(stock, HOLD, [TRADE])


@both_sides
@pytest.mark.parametrize("hides_more", [False, True])
def test_a_displayed_odd_lot_inside_the_midpoint_keeps_only_a_peg_from_them(side, hides_more):
    stock = quoted(side)
    stock.buy("odd", 10, "10.01")
    if hides_more:
        stock.buy("hidden", 100, "10.01", display="hidden")
    send_pair(stock)
    stock.wait(HOLD)
    assert trades(stock) == ([] if hides_more else [TRADE])


@both_sides
def test_t7_a_peg_meets_a_melo_cb_once_a_better_odd_lot_has_gone(side):
    stock = quoted(side)
    stock.buy("odd", 10, "10.01")
    stock.buy("b", 100, None, **TRADE_NOW_PEG)
    stock.sell("s", 100, None, **MELO_CB)
    stock.wait(HOLD)
    assert trades(stock) == []
    stock.cancel("odd")
    assert trades(stock) == [TRADE]


@both_sides
def test_t7_a_peg_does_not_meet_one_beyond_its_collar(side):
    stock = quoted(side)
    stock.buy("b", 100, None, **TRADE_NOW_PEG)
    stock.away("10.58", "10.62")
    stock.sell("s", 100, None, **MELO_CB)
    stock.wait(HOLD)
    assert (trades(stock), stock.orders["b"].open) == ([], 0)


def test_its_partners_are_on_the_other_side_and_of_a_kind_that_it_meets():
    stock = quoted()
    order = stock.buy("b", 100, None, **MELO)
    stock.buy("beside", 100, None, **MELO)
    stock.sell("peg", 100, "10.01", **TRADE_NOW_PEG)
    partner = stock.sell("s", 100, None, **MELO_CB)
    assert melo.partners(stock.market, order) == [partner]
