"""Each reason for not trading is true: without the cause that it names, the same orders trade."""

import subprocess
import sys
from pathlib import Path

import pytest

from afterbell.engine.explain import order_status
from afterbell.engine.model.times import MILLISECOND, SECOND
from support.invariants import ROUTING
from support.reasons import ReasonAudit
from support.stock import Stock, both_sides

IOC = {"time_in_force": "ioc"}
HIDDEN = {"display": "hidden"}
MIDPOINT = HIDDEN | {"peg": "midpoint", "repricing": "follow"}
ON_CLOSE = IOC | {"cross": "closing"}
ETC = {"cross": "etc", "time_in_force": "extended"}
MELO = {"melo": "melo"}


# Each of these enters the order `it`, with the cause in its way or without.


def away_quote(stock, cause):
    stock.away("9.90", "10.00" if cause else None)
    stock.sell("other", 100, "10.02")
    return stock.buy("it", 100, "10.02", **IOC)


def locked_post_only(stock, cause):
    stock.away("9.90", "10.10")
    stock.buy("shown", 100, "10.00")
    stock.away("9.90", "10.00")
    stock.sell("other", 100, "9.95", post_only=True, **MIDPOINT)
    return stock.buy("it", 100, "10.00" if cause else "10.01", **IOC)


def own_minimum(stock, cause):
    stock.sell("other", 200, "10.00")
    return stock.buy("it", 500, "10.00", minimum=300 * cause, **IOC)


def individual_minimum(stock, cause):
    stock.sell("other", 200, "10.00")
    stock.sell("more", 200, "10.00")
    return stock.buy("it", 500, "10.00", minimum=300, individual_minimum=cause, **IOC)


def contra_minimum(stock, cause):
    stock.sell("other", 500, "10.00", minimum=300 * cause, **HIDDEN)
    return stock.buy("it", 200, "10.00", **IOC)


def peg(stock, cause):
    stock.away("9.90", "10.10")
    stock.sell("other", 100, "10.02", **HIDDEN)
    return stock.buy("it", 100, "10.02", **IOC, **(MIDPOINT if cause else {}))


def crossed_market(stock, cause):
    stock.away("9.98", "10.02")
    stock.sell("other", 100, "9.90", **MIDPOINT | {"repricing": "stay"})
    stock.away(*(("10.02", "9.98") if cause else ("9.98", "10.02")))
    return stock.buy("it", 100, "10.02", **IOC)


def price_band(stock, cause):
    stock.sell("other", 100, "10.60")
    if not cause:
        stock.market.bands.lower = stock.market.bands.upper = 0
    return stock.buy("it", 100, "10.60", **IOC)


IOC_CASES = {
    away_quote: "to take the offer at 10.02 would trade through the away offer of 10.00 (Rule 611)",
    locked_post_only: "the offer at 10.00 is Midpoint Peg Post-Only and locks a displayed order",
    own_minimum: "it has a minimum of 300, and can reach 200 shares, from the offer at 10.00 on (Rule",
    individual_minimum: "each order must meet its minimum of 300, and the offer at 10.00 has 200 shares",
    contra_minimum: "the offer at 10.00 has a minimum of 300, and this order has 200 shares (Rule 4703(e))",
    peg: "its midpoint peg prices it at 10.00, short of the offer at 10.02 (Rule 4703(d))",
    crossed_market: "the offer at 10.00 is a midpoint peg, and the NBBO of 10.02 x 9.98 is crossed",
    price_band: "the offer at 10.60 is outside the price band of 10.50 (Rule 4120(b)(1)(C)(ii))",
}


def reasons(stock):
    return " / ".join(str(entry[-1]) for entry in stock.port.log.after(0, 1000))


@pytest.mark.parametrize("scene", IOC_CASES)
def test_an_ioc_that_reaches_an_order_is_told_what_was_in_the_way(scene):
    stock = Stock(luld_tier=1)
    assert scene(stock, cause=True).executed == 0
    assert IOC_CASES[scene] in reasons(stock)
    assert "nothing to trade with" not in reasons(stock)


@both_sides
@pytest.mark.parametrize("scene", IOC_CASES)
def test_and_trades_without_it(scene, side):
    assert [bool(scene(Stock(side, luld_tier=1), cause).executed) for cause in (True, False)] == [False, True]


def test_one_that_reaches_none_is_told_so():
    stock = Stock()
    stock.away("9.90", "10.00")
    stock.sell("other", 100, "10.02")
    stock.buy("it", 100, "10.01", **IOC)
    assert "accepted dead: nothing to trade with" in reasons(stock)


def test_the_rest_of_an_ioc_or_a_market_order_is_told_too():
    for price, terms in (("10.02", IOC), (None, IOC | {"peg": "market"})):
        stock = Stock()
        stock.away("9.90", "10.00")
        stock.sell("near", 100, "10.00")
        stock.sell("far", 100, "10.02")
        assert stock.buy("it", 200, price, **terms).executed == 100
        assert "would trade through the away offer of 10.00 (Rule 611)" in reasons(stock)


@pytest.mark.parametrize(("offer", "is_beyond"), [("10.50", False), ("10.51", True)])
def test_each_cause_is_named_where_there_are_two(offer, is_beyond):
    stock = Stock()
    stock.away("9.90", "10.00")
    stock.sell("far", 100, offer)
    stock.buy("it", 100, None, peg="market", **IOC)
    assert "would trade through the away offer of 10.00" in reasons(stock)
    assert ("is beyond its collar of 10.50 (Rule 4703(d))" in reasons(stock)) == is_beyond


def post_only(stock, cause):
    stock.sell("other", 100, "10.00", **HIDDEN)
    return stock.buy("it", 100, "10.00", post_only=cause)


def resting(stock, cause):
    order = stock.buy("it", 100, "10.00", trade_now=not cause, **HIDDEN)
    stock.sell("other", 100, "10.00", post_only=True)
    return order


def short_sale(stock, cause):
    stock.buy("other", 100, "10.00")
    stock.engine.set_price_test(int(cause))
    return stock.enter("it", "short", 100, "10.00")


def halt(stock, cause):
    stock.halt()
    stock.sell("other", 100, "10.00")
    order = stock.buy("it", 100, "10.00")
    if not cause:
        stock.resume()
    return order


def melo_pair(stock, limit="10.00", wait=SECOND, size=200, **terms):
    stock.away("9.98", "10.02")
    stock.sell("other", size, "9.90", **MELO)
    order = stock.buy("it", 300, limit, **MELO, **terms)
    stock.wait(wait)
    return order


def holding_period(stock, cause):
    return melo_pair(stock, wait=9 * MILLISECOND if cause else SECOND)


def midpoint(stock, cause):
    return melo_pair(stock, "9.99" if cause else "10.00")


def melo_minimum(stock, cause):
    return melo_pair(stock, minimum=300 * cause)


def better_price(stock, cause):
    stock.buy("better", 100, "10.01" if cause else "9.99", **HIDDEN)
    return melo_pair(stock)


def etc_pair(stock, last=None, **terms):
    stock.skip_to("15:54")
    stock.buy("x", 100, "10.00", **ON_CLOSE)
    stock.sell("y", 100, "10.00", **ON_CLOSE)
    stock.skip_to("15:59:59")
    stock.at("16:00")
    stock.away(last=last)
    stock.sell("other", 500, "10.00", **ETC, **terms)
    return stock.buy("it", 200, "10.00", **ETC)


def suspended(stock, cause):
    return etc_pair(stock, "10.06" if cause else "10.05")


def etc_minimum(stock, cause):
    return etc_pair(stock, minimum=300 * cause)


def cross(stock, cause):
    stock.sell("other", 100, "10.00")
    return stock.buy("it", 100, "10.00", **(ON_CLOSE if cause else {}))


OPEN_CASES = {
    post_only: ("post-only", "the offer at 10.00 does not improve enough on its own price (Rule 4702(b)(4))"),
    resting: (
        "resting",
        "takes only by Trade Now, which it lacks (Rule 4703(m)); of that order: it is Post-Only",
    ),
    short_sale: ("short-sale", "above the national best bid of 10.00 (Rule 4763)"),
    halt: ("halt", "ZVZZT is halted, with reason T1"),
    holding_period: ("holding-period", "it is in its holding period"),
    midpoint: ("midpoint", "the midpoint of 10.00 is beyond its limit of 9.99"),
    melo_minimum: ("minimum", "it has a minimum of 300, and the largest"),
    better_price: ("better-price", "the bid at 10.01 on the book is better than the midpoint of 10.00"),
    suspended: ("suspended", "the band is 9.95 to 10.05, the quote none x none and the last sale 10.06"),
    etc_minimum: ("contra-minimum", "least minimum is 300, and this order has 200 shares (Rule 4755)"),
    cross: ("cross", "it waits for the Closing Cross at 16:00:00 (Rule 4702(b)(12))"),
}


@pytest.mark.parametrize("scene", OPEN_CASES)
def test_an_open_order_says_what_is_in_its_way_and_trades_without_that(scene):
    stock, (cause, words) = Stock(), OPEN_CASES[scene]
    order = scene(stock, cause=True)
    (obstacle,) = order_status.in_the_way(stock.market, order)
    assert (order.executed, obstacle.cause) == (0, cause)
    assert words in obstacle.why
    assert scene(Stock(), cause=False).executed > 0


@both_sides
@pytest.mark.parametrize(("has_company", "cause"), [(False, "resting"), (True, "post-only")])
def test_a_post_only_order_is_not_kept_from_a_better_price_by_its_own_quote(side, has_company, cause):
    stock = Stock(side)
    stock.sell("other", 500, "9.99", minimum=500, **HIDDEN)
    order = stock.buy("it", 100, "10.00", post_only=True)
    if has_company:  # this bid holds the hidden offer at 10.00 (Rule 4703(e))
        stock.buy("beside", 100, "10.00")
    stock.cancel("other", 100)
    assert [each.cause for each in order_status.in_the_way(stock.market, order)] == [cause]
    stock.cancel("it")
    assert bool(stock.buy("again", 100, "10.00", post_only=True).executed) == (cause == "resting")


def test_a_place_counts_price_then_display_then_time():
    stock = Stock()
    stock.buy("older hidden", 500, "10.00", **HIDDEN)
    stock.buy("older", 200, "10.00")
    order = stock.buy("it", 1000, "10.00", display_size=100)
    stock.buy("newer", 300, "10.00")
    stock.buy("better hidden", 50, "10.01", **HIDDEN)
    stock.buy("worse", 700, "9.99")
    places = [
        (each.piece.shares, each.orders_ahead, each.shares_ahead)
        for each in order_status.places(stock.market, order)
    ]
    assert places == [(100, 2, 250), (900, 5, 1150)]


@pytest.mark.parametrize(
    ("limit", "size", "words"),
    [
        ("9.99", 100, "its limit of 9.99 missed the cross price of 10.00"),
        ("10.00", 300, "the other side ran out at 10.00"),
    ],
)
@pytest.mark.parametrize("kind", ["opening", "halt"])
def test_what_any_cross_leaves_is_told_why(kind, limit, size, words):
    stock = Stock(at="09:27" if kind == "opening" else "10:00")
    if kind == "halt":
        stock.halt()
    stock.sell("s", 200, "10.00", cross=kind, **IOC)
    stock.buy("b", 100, "10.00", cross=kind, **IOC)
    stock.buy("it", size, limit, cross=kind, **IOC)
    stock.resume() if kind == "halt" else stock.at("09:30")
    assert words in reasons(stock)


def closed(scene, cause):
    stock = Stock(at="15:54")
    stock.buy("bid", 100, "10.00")
    stock.sell("ask", 100, "10.02")
    order = scene(stock, cause)
    stock.skip_to("15:59:59")
    stock.at("16:00")
    return order.executed, reasons(stock)


def threshold(stock, cause):
    stock.sell("other", 500, "12.00" if cause else "11.00", **ON_CLOSE)
    return stock.buy("it", 500, "12.00", **ON_CLOSE)


def price_test(stock, cause):
    stock.engine.set_price_test(int(cause))
    stock.buy("other", 100, "10.00", **ON_CLOSE)
    return stock.enter("it", "short", 100, None, **ON_CLOSE)


def others_ahead(stock, cause):
    stock.buy("other", 100 if cause else 200, None, **ON_CLOSE)
    return stock.sell("it", 100, "9.90", imbalance_only=True, **ON_CLOSE)


def nasdaqs_quote(stock, cause):
    stock.buy("other", 200, "10.01" if cause else "10.02", **ON_CLOSE)
    return stock.sell("it", 100, "9.90", imbalance_only=True, **ON_CLOSE)


CLOSE_CASES = {
    threshold: "at 10.02; the cross would have paired more outside its threshold of 8.999 to 11.021",
    price_test: "could pair no shares, and the short sale price test kept this order at 10.01 or above",
    others_ahead: "the other side's orders for the cross ran out at 10.02",
    nasdaqs_quote: "an imbalance-only order worked at Nasdaq's best offer of 10.02",
}


@pytest.mark.parametrize("scene", CLOSE_CASES)
def test_the_close_names_what_held_an_order_back(scene):
    (executed, said), (without, _) = closed(scene, cause=True), closed(scene, cause=False)
    assert (CLOSE_CASES[scene] in said, without > executed) == (True, True), said


def test_a_day_that_starts_after_the_close_says_why_it_has_no_etc():
    stock = Stock(at="16:01")
    stock.buy("it", 100, "10.00", **ETC)
    assert "as the day started after it" in reasons(stock)


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 14, 30, 45, ROUTING, ROUTING + 3])
def test_in_a_seeded_day_each_reason_is_put_to_the_test(seed):
    tried = ReasonAudit(seed).run(1200).tried
    assert tried.total() > 100
    assert tried.keys() >= {"away-quote", "peg", "resting"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("patch", "complaint"),
    [
        ("reasons._away_quote = lambda *_: []", "it does not trade without what was named"),
        (
            "order_status._stays = lambda *_: reasons.Obstacle(reasons.Cause.PEG, '(Rule 0)')",
            "it trades in spite of",
        ),
    ],
)
def test_that_audit_finds_a_reason_that_is_missing_or_false(patch, complaint):
    """From the source, as a compiled module cannot be patched."""
    root = Path(__file__).parents[2]
    program = f"""
import sys, types
sys.modules["afterbell"] = package = types.ModuleType("afterbell")
package.__path__ = [{str(root)!r}]
sys.path.insert(0, {str(root / "tests")!r})
from afterbell.engine.continuous import no_trade_reasons as reasons
from afterbell.engine.explain import order_status
from support.reasons import ReasonAudit
{patch}
ReasonAudit(0).run(1200)
"""
    run = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True, check=False)
    assert complaint in run.stderr
