"""Reserve Size, Rule 4703(h). R1 to R10 are the clauses in docs/reserve-size.md."""

import pytest

from afterbell.engine.continuous import reserve
from afterbell.engine.model.times import MILLISECOND
from support.stock import Stock, both_sides

RULE = "(Rule 4703(h))"
RACE = {"rules.replenish_delay": "1ms"}


@both_sides
def test_r1_the_whole_size_trades_on_entry_and_the_rest_is_split(side):
    stock = Stock(side)
    stock.sell("s", 1000, "10.00")
    stock.forget()
    stock.buy("r", 3200, "10.00", display_size=200)
    assert stock.events() == ["1000 @ 10.00: s A, r R"]
    assert stock.book() == ["bid r 200 @ 10.00", "bid r 2000 @ 10.00 hidden"]
    assert stock.feed() == ["entered 200 @ 10.00"]


@both_sides
@pytest.mark.parametrize("shares", [150, 200])
def test_r1_what_fits_on_display_has_no_reserve_and_waits_for_no_piece(side, shares):
    stock = Stock(side, settings=RACE)
    stock.buy("r", shares, "10.00", display_size=200)
    assert stock.book() == [f"bid r {shares} @ 10.00"]


@pytest.mark.parametrize(("lot", "asked", "shown"), [(100, 250, 200), (100, 199, 100), (40, 100, 80)])
def test_r2_a_mixed_lot_rounds_down(lot, asked, shown):
    stock = Stock(round_lot=lot)
    stock.buy("r", 1000, "10.00", display_size=asked)
    assert stock.events() == [f"r noted {RULE}"]
    assert f"display size is {shown}" in stock.why
    assert stock.book() == [f"bid r {shown} @ 10.00", f"bid r {1000 - shown} @ 10.00 hidden"]


def test_r2_a_mixed_lot_range_rounds_down():
    stock = Stock()
    order = stock.buy("r", 1000, "10.00", display_size=300, display_range=150)
    assert stock.events() == [f"r noted {RULE}"]
    assert (order.attributes.display_size, order.attributes.display_range) == (300, 100)


@pytest.mark.parametrize("spread", [0, 100])
def test_r2_an_odd_lot_shows_the_whole_order(spread):
    stock = Stock()
    order = stock.buy("r", 1000, "10.00", display_size=99, display_range=spread)
    assert stock.events() == [f"r noted {RULE}"]
    assert "99 is an odd lot" in stock.why
    assert stock.book() == ["bid r 1000 @ 10.00"]
    assert (order.attributes.display_size, order.attributes.display_range) == (0, 0)


def test_r2_where_a_lot_is_one_share_one_share_may_show():
    stock = Stock(round_lot=1)
    stock.buy("r", 10, "10.00", display_size=1)
    assert stock.events() == []
    assert stock.book() == ["bid r 1 @ 10.00", "bid r 9 @ 10.00 hidden"]


@pytest.mark.parametrize(
    ("terms", "fault"),
    [
        ({"display_size": 100, "display": "hidden"}, "non-displayed"),
        ({"display_range": 100}, "needs a display size"),
        ({"display_size": 200, "display_range": 200}, "less than the display size"),
    ],
)
def test_r3_a_hidden_order_or_a_bad_range_is_refused(terms, fault):
    stock = Stock()
    stock.buy("r", 1000, "10.00", **terms)
    assert stock.events() == [f"r refused reserve {RULE}"]
    assert fault in stock.why


@both_sides
def test_r3_a_hidden_ioc_is_one_hidden_order(side):
    stock = Stock(side)
    stock.sell("s", 600, "10.00")
    order = stock.buy("r", 600, "10.00", display_size=100, display="hidden", time_in_force="ioc")
    assert stock.events() == ["600 @ 10.00: s A, r R", f"r noted {RULE}"]
    assert (order.attributes.display_size, order.attributes.display_range) == (0, 0)


@both_sides
def test_r4_the_filings_first_example(side):
    stock = Stock(side)
    stock.buy("r", 3200, "10.00", display_size=200)
    stock.buy("shown", 100, "10.00")
    stock.buy("hidden", 100, "10.00", display="hidden")
    stock.forget()
    stock.sell("s", 150, "10.00")
    assert stock.events() == ["150 @ 10.00: r A, s R", f"r replenished 200 @ 10.00 {RULE}"]
    assert "less than a round lot" in stock.why
    assert stock.feed() == ["replenished 200 @ 10.00"]
    assert stock.book() == [
        "bid r 50 @ 10.00",
        "bid shown 100 @ 10.00",
        "bid r 200 @ 10.00",
        "bid r 2800 @ 10.00 hidden",
        "bid hidden 100 @ 10.00 hidden",
    ]


@both_sides
def test_r4_a_whole_lot_on_display_brings_no_piece(side):
    stock = Stock(side)
    stock.buy("r", 1000, "10.00", display_size=200)
    stock.sell("s", 100, "10.00")
    assert stock.book() == ["bid r 100 @ 10.00", "bid r 800 @ 10.00 hidden"]


@both_sides
def test_r4_the_last_piece_is_what_the_reserve_has_left(side):
    stock = Stock(side)
    stock.buy("r", 450, "10.00", display_size=200)
    stock.sell("s", 200, "10.00")
    stock.sell("s", 200, "10.00")
    assert stock.book() == ["bid r 50 @ 10.00"]
    stock.sell("s", 20, "10.00")
    assert stock.book() == ["bid r 30 @ 10.00"]


@both_sides
def test_r4_a_sweep_reaches_the_reserve_before_a_new_piece_shows(side):
    stock = Stock(side)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.sell("s", 400, "10.00")
    assert stock.events() == [
        "100 @ 10.00: r A, s R",
        "300 @ 10.00: r u, s R",
        f"r replenished 100 @ 10.00 {RULE}",
    ]
    assert stock.book() == ["bid r 100 @ 10.00", "bid r 500 @ 10.00 hidden"]


@both_sides
def test_r4_a_new_piece_has_a_new_timestamp_and_the_first_has_its_orders(side):
    stock = Stock(side)
    order = stock.buy("r", 1000, "10.00", display_size=100)
    seller = stock.sell("s", 50, "10.00")
    first, second, hidden = stock.market.side(order.sign).pieces()
    assert first.reference == hidden.reference == order.reference < seller.reference < second.reference


@both_sides
def test_a_piece_shows_when_the_delay_is_over_and_only_one_is_pending(side):
    stock = Stock(side, settings=RACE)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.wait(MILLISECOND)
    stock.sell("s", 50, "10.00")
    stock.sell("s", 50, "10.00")
    stock.wait(MILLISECOND - 1)
    assert stock.book() == ["bid r 900 @ 10.00 hidden"]
    stock.wait(1)
    assert stock.book() == ["bid r 100 @ 10.00", "bid r 800 @ 10.00 hidden"]


@both_sides
def test_a_late_first_piece_with_nothing_in_between_is_no_news(side):
    stock = Stock(side, settings=RACE)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.wait(MILLISECOND)
    assert stock.events() == []
    assert stock.feed() == ["entered 100 @ 10.00"]


@both_sides
def test_a_late_first_piece_goes_behind_an_order_that_came_in_between(side):
    stock = Stock(side, settings=RACE)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.buy("b", 100, "10.00")
    stock.wait(MILLISECOND)
    assert stock.events() == [f"r replenished 100 @ 10.00 {RULE}"]
    assert stock.book() == ["bid b 100 @ 10.00", "bid r 100 @ 10.00", "bid r 900 @ 10.00 hidden"]


def test_a_reserve_that_is_cut_away_brings_no_piece():
    stock = Stock(settings=RACE)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.wait(MILLISECOND)
    stock.sell("s", 40, "10.00")
    stock.cancel("r", 100)
    stock.wait(MILLISECOND)
    assert stock.book() == ["bid r 60 @ 10.00"]


def lose_the_race(side, **terms):
    """The filing's second example."""
    stock = Stock(side, settings=RACE)
    stock.buy("r", 3100, "10.00", display_size=100, **terms)
    stock.wait(MILLISECOND)
    stock.sell("s", 100, "10.00")
    stock.sell("p", 1000, "10.00", post_only=True)
    stock.forget()
    stock.wait(MILLISECOND)
    return stock


@both_sides
def test_r5_r6_a_piece_rests_a_tick_behind_a_displayed_order(side):
    stock = lose_the_race(side)
    assert stock.events() == [f"r replenished 100 @ 9.99 {RULE}"]
    assert "would lock or cross a displayed order" in stock.why
    assert stock.feed() == ["replenished-repriced 100 @ 9.99"]
    assert stock.book() == ["bid r 2900 @ 10.00 hidden", "bid r 100 @ 9.99", "ask p 1000 @ 10.00"]


@both_sides
def test_r6_the_piece_stays_there_when_that_order_leaves(side):
    stock = lose_the_race(side, repricing="follow")
    stock.cancel("p")
    assert stock.book() == ["bid r 2900 @ 10.00 hidden", "bid r 100 @ 9.99"]


@both_sides
def test_r6_a_pegged_piece_goes_back_to_its_peg(side):
    stock = Stock(side, settings=RACE)
    stock.away("10.00", "10.05")
    stock.buy(
        "r", 1000, "10.04", display_size=100, peg="market", peg_offset=-300 * stock.sign, repricing="follow"
    )
    stock.sell("p", 100, "10.02", post_only=True)
    stock.wait(MILLISECOND)
    stock.cancel("p")
    assert stock.book() == ["bid r 100 @ 10.02", "bid r 900 @ 10.02 hidden"]


@both_sides
def test_r7_a_piece_locks_hidden_interest_and_a_new_order_may_trade_with_it(side):
    stock = Stock(side)
    stock.sell("h", 2000, "10.00", display="hidden", minimum=2000)
    stock.buy("r", 1000, "10.00", display_size=100)
    assert stock.book() == ["bid r 100 @ 10.00", "bid r 900 @ 10.00 hidden", "ask h 2000 @ 10.00 hidden"]
    stock.sell("s", 100, "10.00")
    assert stock.events() == ["100 @ 10.00: r A, s R", f"r replenished 100 @ 10.00 {RULE}"]


@both_sides
def test_r8_a_first_piece_rests_behind_a_displayed_order_too(side):
    stock = Stock(side, settings=RACE)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.sell("p", 100, "10.00", post_only=True)
    stock.forget()
    stock.wait(MILLISECOND)
    assert stock.events() == [f"r repriced to 9.99 {RULE}"]
    assert stock.feed() == ["entered 100 @ 9.99"]


@both_sides
def test_r9_a_piece_is_repriced_for_a_protected_quote_and_the_reserve_is_not(side):
    stock = Stock(side)
    stock.buy("r", 1000, "10.00", display_size=100, display="attributed")
    stock.away(ask="10.00")
    stock.sell("s", 100, "10.00")
    assert stock.events()[1:] == ["r replenished 100 @ 9.99 (Rule 4702(b), Rule 610)"]
    assert stock.book() == ["bid r 800 @ 10.00 hidden", "bid r 100 @ 9.99"]


@both_sides
def test_r9_a_managed_piece_follows_the_protected_quote_back_to_its_limit(side):
    stock = Stock(side)
    stock.away(ask="10.00")
    stock.buy("r", 1000, "10.00", display_size=100, repricing="follow")
    assert stock.book() == ["bid r 900 @ 10.00 hidden", "bid r 100 @ 10.00 shown at 9.99"]
    stock.away(ask="10.01")
    assert stock.book() == ["bid r 100 @ 10.00", "bid r 900 @ 10.00 hidden"]


@both_sides
def test_r9_a_piece_at_its_peg_is_not_marked_as_repriced(side):
    stock = Stock(side)
    stock.away("10.00", "10.05")
    stock.buy("r", 1000, "10.03", display_size=100, peg="primary", repricing="follow")
    stock.forget()
    stock.sell("s", 100, "10.00")
    assert stock.feed() == ["replenished 100 @ 10.00"]


def test_r9_a_short_piece_above_the_bid_is_marked_as_repriced_and_follows_it_down():
    stock = Stock()
    stock.away("10.00", "10.05")
    stock.start_price_test()
    stock.enter("r", "short", 1000, "9.98", display_size=100)
    stock.forget()
    stock.buy("b", 100, "10.01")
    assert stock.feed() == ["replenished-repriced 100 @ 10.01"]
    stock.away("9.99", "10.05")
    assert stock.book() == ["ask r 100 @ 10.00", "ask r 800 @ 10.00 hidden"]


@both_sides
def test_r9_no_piece_shows_while_there_is_nothing_to_peg_to(side):
    stock = Stock(side, settings=RACE)
    stock.away("10.00", "10.05")
    stock.buy("r", 1000, "10.03", display_size=100, peg="primary", repricing="follow")
    stock.away(ask="10.05")
    stock.wait(MILLISECOND)
    assert stock.book() == []
    stock.away("10.01", "10.05")
    stock.wait(MILLISECOND)
    assert stock.book() == ["bid r 100 @ 10.01", "bid r 900 @ 10.01 hidden"]


def test_a_piece_with_no_price_left_cancels_its_order():
    stock = Stock(settings=RACE)
    stock.buy("r", 1000, "0.0001", display_size=100)
    stock.away(ask="0.0001")
    stock.wait(MILLISECOND)
    assert stock.events() == [f"r canceled 1000 regulatory {RULE}"]


@both_sides
def test_r10_a_repriced_reserve_locks_a_displayed_order_and_does_not_take_it(side):
    stock = Stock(side, settings=RACE)
    stock.away(ask="10.00")
    stock.sell("s", 100, "10.01")
    stock.buy("r", 1000, "10.02", display_size=100, repricing="follow")
    stock.away(ask="10.05")
    stock.wait(MILLISECOND)
    assert stock.book() == ["bid r 900 @ 10.01 hidden", "bid r 100 @ 10.00", "ask s 100 @ 10.01"]


@both_sides
def test_an_order_that_fits_on_display_follows_the_quote_as_any_other(side):
    stock = Stock(side)
    stock.away("9.90", "10.00")
    stock.buy("r", 100, "10.00", display_size=100, repricing="follow")
    stock.away("9.90", "10.05")
    assert stock.book() == ["bid r 100 @ 10.00"]


@both_sides
def test_a_halt_holds_a_new_piece_back_until_it_ends(side):
    stock = Stock(side, settings=RACE)
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.halt()
    stock.wait(MILLISECOND)
    assert stock.book() == ["bid r 1000 @ 10.00 hidden"]
    stock.resume()
    stock.wait(MILLISECOND)
    assert stock.book() == ["bid r 100 @ 10.00", "bid r 900 @ 10.00 hidden"]


@both_sides
def test_an_order_that_comes_in_a_halt_shows_its_first_piece(side):
    stock = Stock(side)
    stock.halt()
    stock.buy("r", 1000, "10.00", display_size=100)
    assert stock.feed() == ["entered 100 @ 10.00"]


@both_sides
def test_after_the_open_a_first_piece_keeps_the_place_of_its_order(side):
    stock = Stock(side, at="09:20")
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.buy("later", 100, "10.00", time_in_force="extended")
    stock.skip_to("09:30")
    assert stock.book() == ["bid r 100 @ 10.00", "bid later 100 @ 10.00", "bid r 900 @ 10.00 hidden"]


@both_sides
def test_after_the_open_a_piece_shows_before_the_next_order_enters(side):
    stock = Stock(side, at="09:20")
    stock.buy("r", 1000, "10.00", display_size=100)
    stock.buy("next", 200, "10.00")
    stock.skip_to("09:30")
    assert stock.feed() == ["entered 100 @ 10.00", "entered 200 @ 10.00"]


def test_the_ten_thousandth_refresh_is_the_last():
    stock = Stock()
    order = stock.buy("r", 1000, "10.00", display_size=100)
    order.extras.updates += 9_999  # in place of that many fills; the first piece was no refresh
    stock.sell("s", 100, "10.00")
    stock.sell("s", 100, "10.00")
    assert stock.events() == [
        "100 @ 10.00: r A, s R",
        f"r replenished 100 @ 10.00 {RULE}",
        "100 @ 10.00: r A, s R",
        "r canceled 800 system (Rule 4703)",
    ]


def random_sizes(count, seed=1, orders_before=0):
    stock = Stock(settings={"day.seed": seed})
    for _ in range(orders_before):
        stock.buy("other", 100, "9.00")
    stock.buy("r", 900_000, "10.00", display_size=300, display_range=200)
    assert stock.events() == []
    sizes = []
    for _ in range(count):
        sizes.append(stock.market.book.bids.first().shares)
        stock.sell("s", sizes[-1], "10.00")
    return sizes


def test_a_random_size_is_whole_lots_from_the_range_below_to_a_lot_under_the_range_above():
    assert set(random_sizes(40)) == {100, 200, 300, 400}


def test_random_sizes_differ_by_seed_and_by_order_and_by_nothing_else():
    assert random_sizes(10) == random_sizes(10)
    assert random_sizes(10) != random_sizes(10, seed=2)
    assert random_sizes(10) != random_sizes(10, orders_before=1)


def test_the_hash_gives_the_published_outputs_of_splitmix64():
    states = [(1234567 + step * 0x9E3779B97F4A7C15) % 2**64 for step in range(3)]
    assert [reserve._mix(state) for state in states] == [
        6457827717110365317,
        3203168211198807973,
        9817491932198370423,
    ]


@pytest.mark.parametrize(
    ("edition", "terms", "book"),
    [
        ("filed", {"display_size": 50}, ["bid r 500 @ 10.00"]),
        ("current", {"display_size": 50, "managed": True}, ["bid r 500 @ 10.00"]),
        ("current", {"display_size": 100}, ["bid r 100 @ 10.00", "bid r 400 @ 10.00 hidden"]),
        ("current", {"display_size": 100, "display": "hidden"}, ["bid r 500 @ 10.00 hidden"]),
        ("current", {"display_size": 50}, []),
    ],
)
def test_r2_and_r3_by_edition(edition, terms, book):
    stock = Stock(settings={"rules.edition": edition})
    stock.buy("r", 500, "10.00", **terms)
    assert stock.book() == book
    assert (f"r refused reserve {RULE}" in stock.events()) == (book == [])
