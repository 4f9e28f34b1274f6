"""Trade Now, Rule 4703(m). T1 to T6 are the clauses in docs/trade-now.md; test_melo.py has T7 and T8."""

import pytest

from afterbell.engine.model.times import MILLISECOND
from support.stock import Stock, both_sides

TRADE_NOW = {"display": "hidden", "trade_now": True}
FIRES = "t noted (Rule 4703(m))"


@both_sides
def test_t1_it_takes_a_post_only_order_that_locks_it(side):
    stock = Stock(side)
    stock.buy("t", 300, "10.00", **TRADE_NOW)
    stock.sell("p", 100, "10.00", post_only=True)
    assert stock.events() == [FIRES, "100 @ 10.00: p A, t R"]


@both_sides
def test_t1_without_it_the_book_stays_locked(side):
    stock = Stock(side)
    stock.buy("elsewhere", 100, "9.00", **TRADE_NOW)
    stock.buy("h", 300, "10.00", display="hidden")
    stock.sell("p", 100, "10.00", post_only=True)
    assert stock.events() == []


@both_sides
def test_t1_when_crossed_it_trades_at_the_other_orders_price(side):
    stock = Stock(side)
    stock.away("9.99", "10.02")
    stock.buy("t", 100, "10.02", peg="midpoint", repricing="follow", **TRADE_NOW)
    stock.forget()
    stock.sell("p", 100, "10.00", post_only=True)
    assert stock.events() == [FIRES, "100 @ 10.00: p 7, t R"]


@both_sides
def test_t1_it_takes_a_midpoint_peg_post_only_order(side):
    stock = Stock(side)
    stock.away("9.99", "10.01")
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    stock.sell("p", 100, "10.00", peg="midpoint", post_only=True)
    assert stock.events() == [FIRES, "100 @ 10.00: p k, t m"]


@both_sides
def test_t1_an_order_that_can_take_it_does_so_in_the_ordinary_way(side):
    stock = Stock(side)
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    stock.sell("s", 100, "10.00")
    assert stock.events() == ["100 @ 10.00: t J, s R"]


@both_sides
def test_t1_a_slid_order_sets_off_nothing_at_its_hidden_price(side):
    stock = Stock(side)
    stock.away(bid="10.00")
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    stock.sell("p", 100, "10.00", post_only=True)
    assert stock.book() == ["bid t 100 @ 10.00 hidden", "ask p 100 @ 10.00 shown at 10.01"]


@both_sides
def test_t1_a_displayed_order_fires_at_its_hidden_price(side):
    stock = Stock(side)
    stock.away("9.98", "10.00")
    stock.buy("t", 100, "10.00", trade_now=True)
    stock.away("9.99", "10.01")
    stock.forget()
    stock.sell("p", 100, "10.00", peg="midpoint", post_only=True)
    assert stock.events() == [FIRES, "100 @ 10.00: p k, t m"]


@both_sides
def test_t1_an_order_never_fires_at_its_displayed_price(side):
    stock = Stock(side)
    stock.away("10.00", "10.00")
    stock.buy("t", 100, "10.00", trade_now=True, iso=True)
    stock.sell("p", 100, "10.00", peg="midpoint", post_only=True)
    assert stock.book() == ["bid t 100 @ 10.00", "ask p 100 @ 10.00 hidden"]


@both_sides
def test_t2_the_filings_first_example(side):
    stock = Stock(side)
    stock.sell("one", 100, "10.00")
    stock.buy("t", 200, "10.00", minimum=200, **TRADE_NOW)
    assert stock.events() == ["t noted (Rule 4703(e))"]
    stock.sell("three", 100, "10.00", display="hidden")
    assert stock.events() == [FIRES, "100 @ 10.00: one A, t R", "100 @ 10.00: three J, t R"]


@both_sides
def test_t2_hidden_orders_alone_can_meet_its_minimum(side):
    stock = Stock(side)
    stock.buy("t", 200, "10.00", minimum=200, **TRADE_NOW)
    stock.sell("a", 100, "10.00", display="hidden")
    stock.sell("b", 100, "10.00", display="hidden")
    assert stock.events() == [FIRES, "100 @ 10.00: a J, t R", "100 @ 10.00: b J, t R"]


@both_sides
def test_t3_the_filings_second_example(side):
    stock = Stock(side)
    stock.sell("one", 300, "10.00", display="hidden", minimum=200)
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    assert stock.events() == []
    stock.buy("three", 200, "10.00")
    assert stock.events() == ["200 @ 10.00: one J, three R", FIRES, "100 @ 10.00: one J, t R"]


@both_sides
def test_t4_several_fire_in_book_priority_and_one_that_cannot_is_passed_over(side):
    stock = Stock(side)
    stock.buy("large", 500, "10.00", minimum=500, **TRADE_NOW)
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    stock.buy("last", 100, "10.00", **TRADE_NOW)
    stock.sell("p", 150, "10.00", post_only=True)
    assert stock.events() == [
        FIRES,
        "100 @ 10.00: p A, t R",
        "last noted (Rule 4703(m))",
        "50 @ 10.00: p A, last R",
    ]


@both_sides
def test_t4_if_both_sides_have_it_the_older_takes(side):
    stock = Stock(side)
    stock.buy("t", 300, "10.00", minimum=200, **TRADE_NOW)
    stock.sell("newer", 100, "10.00", **TRADE_NOW)
    stock.cancel("t", 100)
    assert stock.events() == ["t canceled 200 user", FIRES, "100 @ 10.00: newer J, t R"]


@both_sides
def test_t4_a_reserve_sets_off_nothing_until_its_piece_shows(side):
    stock = Stock(side, settings={"rules.replenish_delay": "1ms"})
    stock.away(bid="10.01")
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    stock.sell("r", 1000, "10.00", display_size=100, repricing="follow")
    stock.away()
    assert stock.book() == ["bid t 100 @ 10.00 hidden", "ask r 1000 @ 10.00 hidden"]
    stock.forget()
    stock.wait(MILLISECOND)
    assert stock.events()[-2:] == [FIRES, "100 @ 10.00: r A, t R"]


@both_sides
def test_t5_what_is_left_keeps_its_place(side):
    stock = Stock(side)
    stock.buy("t", 300, "10.00", **TRADE_NOW)
    stock.buy("h", 100, "10.00", display="hidden")
    stock.sell("p", 100, "10.00", post_only=True)
    assert stock.book() == ["bid t 200 @ 10.00 hidden", "bid h 100 @ 10.00 hidden"]


@pytest.mark.parametrize("peg", ["none", "midpoint"])
def test_t6_a_post_only_order_is_accepted_without_it(peg):
    stock = Stock()
    stock.away("9.99", "10.01")
    order = stock.buy("p", 100, "10.00", post_only=True, peg=peg, trade_now=True)
    assert stock.events() == ["p noted (Rule 4703(m))"]
    assert order.attributes.trade_now is False


@both_sides
def test_a_reserve_takes(side):
    stock = Stock(side, settings={"rules.replenish_delay": "1ms"})
    stock.buy("t", 1000, "10.00", display_size=100, trade_now=True)
    stock.sell("p", 300, "10.00", post_only=True)
    assert stock.events() == [FIRES, "300 @ 10.00: p A, t R"]


@both_sides
def test_a_reserve_orders_displayed_piece_never_takes_even_at_a_hidden_price(side):
    stock = Stock(side)
    stock.away("9.98", "10.00")
    stock.buy("t", 200, "10.00", display_size=100, trade_now=True)
    stock.away("9.99", "10.01")
    stock.sell("p", 200, "10.00", peg="midpoint", post_only=True)
    assert stock.book() == ["bid t 100 @ 10.00 shown at 9.99", "ask p 100 @ 10.00 hidden"]


@both_sides
def test_t4_it_takes_once_a_minimum_has_fallen_though_no_quote_has_changed(side):
    stock = Stock(side)
    stock.buy("t", 100, "10.00", **TRADE_NOW)
    stock.sell("h", 200, "10.00", display="hidden", minimum=200)
    stock.forget()
    stock.cancel("h", 100)
    assert stock.events() == ["h canceled 100 user", FIRES, "100 @ 10.00: h J, t R"]


@both_sides
def test_t4_it_takes_once_an_away_quote_has_gone_though_no_order_has_changed(side):
    stock = Stock(side, settings={"rules.replenish_delay": "1h"})
    stock.buy("t", 300, "10.00", display_size=100, trade_now=True)
    stock.away(ask="9.99")
    stock.sell("p", 100, "10.00", post_only=True)
    assert stock.orders["p"].open == 100
    stock.forget()
    stock.away()
    assert stock.events() == [FIRES, "100 @ 10.00: p A, t R"]
