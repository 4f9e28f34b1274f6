"""Orders for a cross, Rule 4702(b)(8) to (13). L1 to L6 are the clauses in docs/extended-trading-close.md."""

import pytest

from afterbell.clients import Order
from afterbell.engine.auction import closing
from afterbell.engine.model.reasons import Cancel
from afterbell.engine.model.state import OffBook
from afterbell.engine.model.times import MINUTE, time_of_day
from afterbell.engine.rules import cross_orders
from afterbell.protocol.notation import parse_time
from afterbell.server.venue import commands
from support.stock import Stock, both_sides

ON_OPEN = {"cross": "opening", "time_in_force": "ioc"}
ON_CLOSE = {"cross": "closing", "time_in_force": "ioc"}
OIO = ON_OPEN | {"imbalance_only": True}
IO = ON_CLOSE | {"imbalance_only": True}
FLAGGED_FOR_OPEN = {"cross": "opening"}
MARKET_HOURS = {"cross": "market-hours"}  # the opening flag of RASH and FIX
LOC_RULE, LOO_RULE = "(Rule 4702(b)(12))", "(Rule 4702(b)(9))"


def just_before(time):
    return time_of_day(parse_time(time) - 1)


def place(stock, name):
    """Where an order is: waiting in one of the off-book queues, on the book, or gone."""
    order = stock.orders[name]
    waits = [kind.value for kind in OffBook if stock.market.is_in(order, kind)]
    return waits[0] if waits else "book" if order in stock.market.orders() else "gone"


def with_references(side, first, second):
    """At 15:55, with those First and Second Reference Prices."""
    stock = Stock(side, at="15:49")
    stock.buy("x", 100, None, **ON_CLOSE)
    stock.sell("y", 100, None, **ON_CLOSE)
    for time, price in (("15:50", first), ("15:55", second)):
        stock.away(last=price)  # with no quote, the last sale stands in for it
        stock.skip_to(time)
    return stock


@pytest.mark.parametrize(
    ("price", "terms", "cutoff", "what", "rule"),
    [
        (None, ON_OPEN, "09:28:00", "a MOO", 8),
        ("10.00", ON_OPEN, "09:29:30", "a LOO", 9),
        ("10.00", OIO, "09:30:00", "an order for the open", 10),
        ("10.00", MARKET_HOURS | {"imbalance_only": True}, "09:30:00", "an order for the open", 10),
        (None, FLAGGED_FOR_OPEN, "09:28:00", "a MOO", 8),
        (None, FLAGGED_FOR_OPEN | {"route": "SCAN"}, "09:30:00", "an order for the open", 8),
        (None, ON_CLOSE, "15:55:00", "a MOC", 11),
        ("10.00", IO, "16:00:00", "an imbalance-only order", 13),
        ("10.00", IO | {"time_in_force": "extended"}, "16:00:00", "an imbalance-only order", 13),
    ],
)
def test_entry_ends_at_the_cutoff(price, terms, cutoff, what, rule):
    stock = Stock(at=just_before(cutoff))
    stock.buy("early", 100, price, **terms)
    stock.forget()
    stock = Stock(at=cutoff)
    stock.buy("late", 100, price, **terms)
    assert stock.events() == [f"late refused cross (Rule 4702(b)({rule}))"]
    assert stock.why.startswith(f"{what} is taken from 04:00:00 to before {cutoff}")


@pytest.mark.parametrize("time_in_force", ["ioc", "extended"])
def test_l2_l5_a_loc_is_taken_until_1558(time_in_force):
    stock = with_references("buy", "10.00", "10.00")
    stock.skip_to(just_before("15:58"))
    stock.buy("early", 100, "10.00", cross="closing", time_in_force=time_in_force)
    stock.skip_to("15:58")
    stock.buy("late", 100, "10.00", cross="closing", time_in_force=time_in_force)
    assert stock.events() == [f"late refused cross {LOC_RULE}"]
    assert stock.why.startswith("a LOC is taken from 04:00:00 to before 15:58:00")


def test_on_an_early_close_day_the_times_are_three_hours_earlier():
    stock = Stock(at="12:55", settings={"day.early_close": True})
    stock.buy("moc", 100, None, **ON_CLOSE)
    assert stock.events() == ["moc refused cross (Rule 4702(b)(11))"]


def test_under_contingency_procedures_no_order_is_taken_for_the_close():
    stock = Stock()
    closing.invoke_contingency(stock.market)
    stock.buy("loc", 100, "10.00", **ON_CLOSE)
    assert stock.events() == ["loc refused cross (Rule 4754(b))"]


def test_l3_from_1555_a_loc_needs_a_reference_price():
    stock = Stock(at=just_before("15:55"))
    stock.buy("early", 100, "10.00", **ON_CLOSE)
    stock.wait(1)
    stock.buy("late", 100, "10.00", **ON_CLOSE)
    assert stock.events() == [f"late refused no-reference {LOC_RULE}"]


@both_sides
@pytest.mark.parametrize("references", [("10.02", "9.98"), ("9.98", "10.02")])
def test_l3_a_late_loc_is_repriced_to_the_further_reference(side, references):
    stock = with_references(side, *references)
    at, beyond = stock.buy("at", 100, "10.02", **ON_CLOSE), stock.buy("beyond", 100, "10.03", **ON_CLOSE)
    assert stock.events() == [f"beyond noted {LOC_RULE}"]
    assert stock.why.startswith("repriced: ")
    assert at.limit == beyond.limit == stock.units("10.02")


def test_l3_an_account_may_have_it_refused_instead():
    stock = with_references("buy", "10.02", "9.98")
    stock.buy("loc", 100, "10.03", reject_late=True, **ON_CLOSE)
    assert stock.events() == [f"loc refused late-price {LOC_RULE}"]
    assert "reference price of 10.02" in stock.why


@both_sides
@pytest.mark.parametrize("terms", [ON_OPEN, FLAGGED_FOR_OPEN])
def test_from_0928_a_loo_is_held_to_the_prior_close(side, terms):
    stock = Stock(side, at=just_before("09:28"))
    early = stock.buy("early", 100, "10.05", **terms)
    stock.wait(1)
    late = stock.buy("late", 100, "10.05", **terms)
    assert stock.events() == [f"late noted {LOO_RULE}"]
    assert (early.limit, late.limit) == (stock.units("10.05"), stock.units("10.00"))


@both_sides
def test_a_late_loo_may_go_as_far_as_the_reference_price_of_0928(side):
    stock = Stock(side, at="09:27")
    stock.buy("x", 100, None, **ON_OPEN)
    stock.sell("y", 100, None, **ON_OPEN)
    stock.away(last="10.03")
    stock.skip_to("09:28")
    assert stock.buy("late", 100, "10.05", **ON_OPEN).limit == stock.units("10.03")


def test_a_late_loo_with_no_prior_close_and_no_reference_is_refused():
    stock = Stock(at="09:28", prior_close="0")
    stock.buy("late", 100, "10.00", **ON_OPEN)
    assert stock.events() == [f"late refused no-reference {LOO_RULE}"]


@pytest.mark.parametrize(
    ("time", "price", "terms", "expected"),
    [
        (just_before("09:29:30"), "10.05", {}, "on-open"),
        ("09:29:30", "10.05", {"route": "SCAN", "managed": True} | FLAGGED_FOR_OPEN, "held"),
        ("09:29:30", "10.05", {}, "open-imbalance-only"),
        (just_before("09:29:30"), "10.00", FLAGGED_FOR_OPEN, "on-open"),
        ("09:29:30", "10.05", FLAGGED_FOR_OPEN, "open-imbalance-only"),
        ("09:00", "10.05", OIO, "open-imbalance-only"),
        ("09:29", "10.05", OIO, "open-imbalance-only"),
        ("09:00", "10.05", MARKET_HOURS, "on-open"),
        ("09:00", "10.05", MARKET_HOURS | {"post_only": True}, "on-open"),
        ("09:00", "10.05", MARKET_HOURS | {"minimum": 100, "display": "hidden"}, "held"),
        (just_before("09:28"), None, MARKET_HOURS | {"peg": "market"}, "on-open"),
        ("09:28", None, MARKET_HOURS | {"peg": "market", "route": "SCAN"}, "held"),
        ("09:30", "10.05", MARKET_HOURS, "book"),
        ("04:00", "10.05", ON_CLOSE, "on-close"),
        ("15:00", "10.05", ON_CLOSE | {"display_size": 100}, "on-close"),
        ("15:00", "10.05", {"cross": "closing", "post_only": True}, "on-close"),
        ("15:00", "10.05", IO, "close-imbalance-only"),
    ],
)
def test_where_an_order_waits_at_its_own_limit(time, price, terms, expected):
    stock = Stock(at=time)
    order = stock.buy("b", 200, price, **terms)
    assert (place(stock, "b"), order.limit) == (expected, stock.units(price))


def test_the_opening_flag_makes_an_order_a_late_loo_on_every_protocol():
    stock = Stock(at="09:29")
    order = stock.buy("b", 100, "10.05", **MARKET_HOURS)
    assert (place(stock, "b"), order.limit) == ("on-open", stock.units("10.00"))


@pytest.mark.parametrize(
    ("price", "terms", "refusal"),
    [
        ("10.00", ON_CLOSE | {"peg": "primary"}, f"cross {LOC_RULE}"),
        ("10.00", ON_CLOSE | {"peg": "midpoint", "post_only": True}, f"cross {LOC_RULE}"),
        ("10.00", MARKET_HOURS | {"peg": "primary"}, f"cross {LOO_RULE}"),
        ("10.00", FLAGGED_FOR_OPEN | {"post_only": True}, f"cross {LOO_RULE}"),
        ("10.00", {"cross": "etc", "post_only": True}, f"cross {LOC_RULE}"),
        ("10.00", {"cross": "closing", "time_in_force": "extended", "post_only": True}, f"cross {LOC_RULE}"),
        ("10.00", ON_CLOSE | {"minimum": 100}, "minimum (Rule 4703(e))"),
        ("10.00", {"cross": "etc", "display_size": 100}, "reserve (Rule 4755)"),
        (None, IO, "price (Rule 4702(b)(13))"),
        (None, OIO, "price (Rule 4702(b)(10))"),
    ],
)
def test_l4_l6_what_no_cross_takes(price, terms, refusal):
    stock = Stock(at="09:00")
    stock.buy("b", 200, price, **terms)
    assert stock.events() == [f"b refused {refusal}"]


@both_sides
@pytest.mark.parametrize(
    ("price", "terms", "expected"),
    [
        ("10.00", {"time_in_force": "extended"}, "book"),
        ("10.00", {"time_in_force": "timed", "lifetime_ns": 7 * MINUTE}, "book"),
        ("10.00", {"time_in_force": "day"}, "etc"),
        ("10.00", {"time_in_force": "ioc"}, "etc"),
        (None, {"time_in_force": "extended"}, "gone"),
    ],
)
def test_l5_a_limit_order_with_a_longer_time_in_force_skips_the_etc(side, price, terms, expected):
    stock = Stock(side, at="15:54")
    stock.buy("b", 300, price, cross="closing", rolls_into_etc=True, **terms)
    stock.sell("s", 100, "10.00", **ON_CLOSE)
    stock.skip_to("16:00")
    assert (stock.orders["b"].executed, place(stock, "b")) == (100, expected)


@pytest.mark.parametrize(
    ("time", "cross", "rule"),
    [("16:00", "closing", LOC_RULE), ("10:00", "halt", "(Rule 4753)")],
)
def test_l5_after_its_cross_the_flag_of_a_lasting_order_is_ignored(time, cross, rule):
    stock = Stock(at=time)
    stock.buy("b", 100, "10.00", cross=cross, time_in_force="extended")
    assert stock.events() == [f"b noted {rule}"]
    assert stock.book() == ["bid b 100 @ 10.00"]


def test_l5_after_the_cross_an_order_for_it_alone_is_refused():
    stock = Stock(at="16:00")
    stock.buy("b", 100, "10.00", **ON_CLOSE)
    assert stock.events() == [f"b refused cross {LOC_RULE}"]


def test_in_a_halt_an_order_flagged_for_its_cross_waits_for_it():
    stock = Stock()
    stock.halt()
    stock.buy("b", 100, "10.00", cross="halt")
    assert place(stock, "b") == "held"


FREEZES = pytest.mark.parametrize(
    ("terms", "freeze", "rule"),
    [
        (ON_CLOSE, "15:50:00", LOC_RULE),
        (IO, "15:50:00", "(Rule 4702(b)(13))"),
        (ON_OPEN, "09:25:00", LOO_RULE),
        (OIO, "09:25:00", "(Rule 4702(b)(10))"),
        ({}, "09:25:00", "(Rule 4752(a)(10))"),
    ],
)


@FREEZES
def test_l2_an_order_can_be_changed_until_the_freeze(terms, freeze, rule):
    stock = Stock(at=just_before(freeze))
    stock.buy("b", 300, "10.00", **terms)
    stock.forget()
    stock.cancel("b", 200)
    stock.wait(1)
    stock.cancel("b", 100)
    stock.replace("b", "new", "buy", 200, "10.01", **terms)
    assert stock.events() == ["b canceled 100 user", f"b refused frozen {rule}", f"new refused frozen {rule}"]
    assert f"from {freeze}" in stock.why


@pytest.mark.parametrize(("terms", "time", "paragraph"), [(ON_CLOSE, "15:50", 11), (ON_OPEN, "09:25", 8)])
def test_a_frozen_market_order_is_told_its_own_rule(terms, time, paragraph):
    stock = Stock(at=time)
    stock.buy("b", 300, None, **terms)
    stock.cancel("b", 100)
    assert stock.events() == [f"b refused frozen (Rule 4702(b)({paragraph}))"]


def late_market_order_in_a_halt(side, time_in_force):
    stock = Stock(side, at="09:28:30")
    stock.buy("b", 100, None, time_in_force=time_in_force, route="SCAN", **FLAGGED_FOR_OPEN)
    stock.halt()
    stock.sell("s", 100, "10.00", time_in_force="extended")
    stock.forget()
    return stock


@both_sides
@pytest.mark.parametrize("time_in_force", ["day", "extended"])
def test_a_halt_cross_before_the_open_leaves_alone_an_order_that_waits_for_the_open(side, time_in_force):
    stock = late_market_order_in_a_halt(side, time_in_force)
    stock.resume()
    assert (stock.events(), place(stock, "b")) == ([], "held")
    stock.skip_to("09:30")
    assert stock.events() == ["100 @ 10.00: s A, b R"]


@both_sides
def test_an_order_that_waited_for_the_open_joins_a_halt_cross_after_it(side):
    stock = late_market_order_in_a_halt(side, "day")
    stock.skip_to("09:30")
    stock.resume()
    assert stock.events() == ["100 @ 10.00: " + ("b K, s K" if side == "buy" else "s K, b K")]


def test_a_late_market_hours_order_is_frozen_too_and_an_order_on_the_book_is_not():
    stock = Stock(at="09:29")
    stock.buy("late", 100, "10.00")
    stock.buy("book", 100, "10.00", time_in_force="extended")
    stock.forget()
    stock.cancel("late")
    stock.cancel("book")
    assert stock.events() == ["late refused cancel-pending", "book canceled 100 user"]


@pytest.mark.parametrize(
    ("cross", "entry", "time"), [("closing", "15:54", "16:00"), ("opening", "09:27", "09:30")]
)
def test_l2_a_full_cancel_waits_until_after_the_cross(cross, entry, time):
    stock = Stock(at=entry)
    stock.buy("b", 300, "10.00", cross=cross, time_in_force="extended")
    stock.sell("s", 100, "10.00", cross=cross, time_in_force="ioc")
    stock.cancel("b")
    assert stock.events() == ["b refused cancel-pending"]
    stock.skip_to(time)
    assert stock.events()[1:] == ["b canceled 200 user"]
    assert stock.why == "as requested before the cross"


def test_an_order_for_the_close_expires_before_the_freeze():
    stock = Stock(at="15:00")
    stock.buy("b", 100, "10.00", cross="closing", time_in_force="timed", lifetime_ns=MINUTE)
    stock.wait(MINUTE)
    assert stock.events() == ["b canceled 100 timeout (Rule 4703(a))"]


@pytest.mark.parametrize("minutes", [5, 6])
def test_a_frozen_order_that_expires_stays_for_its_cross(minutes):
    stock = Stock(at="15:54")
    stock.buy("b", 300, "10.00", cross="closing", time_in_force="timed", lifetime_ns=minutes * MINUTE)
    stock.sell("s", 100, "10.00", **ON_CLOSE)
    stock.skip_to("15:59:59")
    stock.at("16:00")
    noted, _, *after = stock.events()
    assert (noted, after) == (f"b noted {LOC_RULE}", ["b canceled 200 timeout (Rule 4703(a))"])


def test_a_repriced_order_with_no_expiry_outlives_its_cross():
    stock = Stock(at="09:29")
    stock.buy("b", 100, "10.05", **FLAGGED_FOR_OPEN)
    stock.skip_to("09:30")
    assert stock.book() == ["bid b 100 @ 10.00"]


@pytest.mark.parametrize(("terms", "time"), [(ON_CLOSE, just_before("15:58")), (ON_OPEN, "09:29:59")])
def test_l2_an_operator_can_cancel_an_error_in_the_freeze(terms, time):
    stock = Stock(at="15:54" if terms is ON_CLOSE else "09:27")
    stock.buy("b", 100, "10.00", **terms)
    stock.skip_to(time)
    stock.cancel("b", kind=Cancel.SUPERVISORY)
    assert stock.events() == ["b canceled 100 supervisory"]


def test_l2_from_1558_not_even_an_error_can_be_corrected():
    stock = Stock(at="15:54")
    stock.buy("b", 100, "10.00", **ON_CLOSE)
    stock.skip_to("15:58")
    stock.correct("b", "buy", 200, "10.00")
    stock.cancel("b", kind=Cancel.SUPERVISORY)
    assert stock.events() == [f"b refused frozen {LOC_RULE}"] * 2


@both_sides
@pytest.mark.parametrize(("wrong", "right"), [("11.00", "10.00"), (None, None)])
def test_l2_a_corrected_order_joins_the_cross_on_its_new_terms(side, wrong, right):
    stock = Stock(side, at="15:54")
    stock.sell("b", 100, wrong, **ON_CLOSE)
    stock.sell("s", 500, "10.00", **ON_CLOSE)
    stock.correct("b", "buy", 300, right)
    assert stock.events() == ["b modified to 300", f"b reprioritized {LOC_RULE}"]
    stock.skip_to("16:00")
    order = stock.orders["b"]
    assert (order.side, order.limit, order.executed) == (stock.side("buy"), stock.units(right), 300)
    assert stock.market.crosses.official_close == stock.units("10.00")


def test_l2_on_rash_a_correction_cancels_the_old_size_and_accepts_the_new():
    rig = Stock(at="15:54").rig
    line = rig.login("USER2", "rash")
    line.send(line.dialect.enter("loc", Order("buy", 100, "ZVZZT", "10.00", time_in_force="on-close")))
    rig.apply(commands.CorrectOrder("USER2", "loc", size=300))
    assert [(type(reply).__name__, reply.shares) for reply in line.take()] == [
        ("Canceled", 100),
        ("AcceptedWithCross", 300),
    ]


@both_sides
def test_l2_a_corrected_order_goes_to_the_back_and_keeps_its_limit(side):
    stock = Stock(side, at="15:54")
    corrected = stock.buy("corrected", 100, "9.00", **ON_CLOSE)
    other = stock.buy("other", 100, "10.00", **ON_CLOSE)
    stock.sell("s", 100, "10.00", **ON_CLOSE)
    stock.correct("corrected", "buy", 100, "10.00")
    stock.skip_to("16:00")
    assert (corrected.executed, other.executed) == (0, 100)


@pytest.mark.parametrize(
    ("price", "terms", "refusal"),
    [("10.01", {}, "cross (Rule 4702(b))"), (None, ON_CLOSE, "price (Rule 4702(b)(11))")],
)
def test_l2_neither_a_book_order_nor_the_price_of_a_moc_can_be_corrected(price, terms, refusal):
    stock = Stock(at="15:54")
    stock.buy("b", 100, price, **terms)
    stock.correct("b", "buy", 100, "10.00")
    assert stock.events() == [f"b refused {refusal}"]


@pytest.mark.parametrize(
    ("at", "terms", "cause"),
    [
        ("10:00", {"cross": "halt"}, "the symbol is not halted"),
        ("16:01", {"cross": "closing"}, "the closing cross is past"),
    ],
)
def test_the_log_says_why_a_flag_is_ignored(at, terms, cause):
    stock = Stock(at=at)
    stock.buy("b", 100, "10.00", time_in_force="extended", **terms)
    stock.events()
    assert stock.why.startswith(f"its flag is ignored, as {cause} (")


def test_an_order_that_has_been_through_the_open_is_replaced_without_its_flag():
    stock = Stock(at="09:20")
    stock.buy("b", 100, "9.90", **FLAGGED_FOR_OPEN)
    stock.replace("b", "early", "buy", 100, "9.91", **FLAGGED_FOR_OPEN)
    assert place(stock, "early") == "on-open"
    stock.skip_to("09:30")
    stock.replace("early", "late", "buy", 100, "9.92", **FLAGGED_FOR_OPEN)
    assert (stock.book(), stock.orders["late"].attributes.cross) == (["bid late 100 @ 9.92"], "none")
    stock.replace("late", "alone", "buy", 100, "9.92", **ON_OPEN)
    assert stock.events() == [f"alone refused cross {LOO_RULE}"]


@pytest.mark.parametrize(("managed", "after"), [(True, "book"), (False, "gone")])
def test_a_flagged_order_of_the_last_half_minute_goes_on_only_from_rash_and_fix(managed, after):
    stock = Stock(at="09:29:30")
    stock.buy("b", 100, "9.90", managed=managed, **FLAGGED_FOR_OPEN)
    assert stock.events() == ([] if managed else [f"b noted {LOO_RULE}"])
    stock.skip_to("09:30")
    assert place(stock, "b") == after


def test_a_routable_flagged_limit_order_is_held_only_from_the_last_half_minute():
    stock = Stock(at="09:29")
    stock.buy("b", 100, "9.90", route="SCAN", managed=True, **FLAGGED_FOR_OPEN)
    assert place(stock, "b") == "on-open"


@pytest.mark.parametrize(
    ("stop", "at", "pairs_first", "refusal"),
    [
        (commands.Pause, "15:50", True, "as trading stopped by 15:50:00 (Rule 4754(b)(6))"),
        (commands.Halt, "15:50", True, "as trading stopped by 15:50:00 (Rule 4754(b)(7))"),
        (
            commands.Pause,
            "15:55",
            False,
            "needs a First Reference Price, and there is none (Rule 4754(b)(6))",
        ),
        (commands.Pause, "15:55", True, ""),
        (commands.Pause, "15:55:01", False, ""),
        (commands.Halt, "15:55", False, ""),
    ],
)
def test_a_late_loc_when_trading_has_stopped(stop, at, pairs_first, refusal):
    stock = Stock(at="15:49", luld_tier=1)
    if not pairs_first:
        stock.skip_to("15:50")
    stock.buy("x", 100, None, **ON_CLOSE)
    stock.sell("y", 100, None, **ON_CLOSE)
    stock.at(at)
    stock.rig.apply(stop("ZVZZT"))
    stock.at("15:55:02")
    stock.buy("b", 100, "9.90", **ON_CLOSE)
    assert [line.split(" (")[0] for line in stock.events()] == (["b refused no-reference"] if refusal else [])
    assert stock.why.endswith(refusal)


@pytest.mark.parametrize(
    ("reference", "imbalance", "rounded"),
    [(100_040, 1, 100_100), (100_060, -1, 100_000), (100_040, 0, 100_000), (100_050, 0, 100_100)],
)
def test_l3_a_reference_price_is_rounded_with_the_imbalance(reference, imbalance, rounded):
    assert cross_orders.toward_imbalance(reference, imbalance) == rounded


@pytest.mark.parametrize(
    ("at", "terms", "waits"),
    [
        (just_before("09:25"), {}, False),
        ("09:25", {}, True),
        ("09:25", {"minimum": 100, "display": "hidden"}, True),
        ("09:25", ON_OPEN, False),
        ("09:25", FLAGGED_FOR_OPEN | {"imbalance_only": True}, False),
        ("09:25", {"time_in_force": "extended"}, False),
        ("09:30", {}, False),
    ],
)
def test_only_a_change_to_a_market_hours_order_waits_for_the_open(at, terms, waits):
    stock = Stock(at=at)
    order = stock.buy("b", 100, "9.90", **terms)
    assert cross_orders.suspends_changes(stock.market, order) == waits


def test_l2_an_order_with_discretion_cannot_be_corrected():
    stock = Stock(at="15:54")
    stock.buy("b", 100, "10.00", cross="closing", time_in_force="extended", discretion=100_200)
    stock.correct("b", "buy", 200, "10.00")
    assert stock.events() == ["b refused discretion (Rule 4703(g))"]


@pytest.mark.parametrize(("price", "entered"), [("10.00", "10.50"), ("9.99", "9.99")])
def test_l2_a_correction_of_a_late_locs_price_takes_the_place_of_the_one_entered(price, entered):
    stock = with_references("buy", "10.00", "10.00")
    order = stock.buy("b", 100, "10.50", **ON_CLOSE)
    stock.correct("b", "buy", 200, price)
    assert order.limit_as_entered() == stock.units(entered)
