"""Ten times the work, on a state ten times the size, takes about ten times the steps.

Steps are the lines and calls that Python runs, so nothing is timed. A compiled build hides most of them.
"""

import sys

import pytest

from afterbell.clients import Order
from afterbell.clients.tools.scenarios import reader
from afterbell.protocol import ouch50
from afterbell.protocol.money import to_decimal
from afterbell.server.config import load_config
from afterbell.server.venue import commands
from support.rig import Rig
from support.stock import Stock


def steps(action):
    count = 0

    def step(*_):
        nonlocal count
        count += 1
        return step

    sys.settrace(step)
    try:
        action()
    finally:
        sys.settrace(None)
    return count


def assert_linear(prepare, size=60):
    assert steps(prepare(10 * size)) <= 15 * steps(prepare(size))


@pytest.mark.parametrize("protocol", ["ouch", "fix"])
def test_mass_cancels_by_symbol(protocol):
    def prepare(size):
        rig = Rig({f"symbols.S{n}.round_lot": 100 for n in range(size)})
        line = rig.login("USER1", protocol)
        for n in range(size):
            line.submit(line.dialect.enter(str(n + 1), Order("buy", 100, f"S{n}", "10.00")))

        def act():
            for n in range(size):
                line.submit(line.dialect.cancel_all(str(size + n + 1), f"S{n}", "FRM1"))
                assert len(rig.day.ports["USER1"].blotter.orders) == size - n - 1

        return act

    assert_linear(prepare)


def test_fix_purges_by_account():
    def prepare(size):
        rig = Rig()
        line = rig.login("USER1", "fix")
        for n in range(size):
            line.submit(f"35=D|11=o{n}|1=A{n}|21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00|")

        def act():
            for n in range(size):
                line.submit(f"35=PQ|11=p{n}|1=A{n}|22202=1|109=FRM1|")
                assert len(rig.day.ports["USER1"].blotter.orders) == size - n - 1

        return act

    assert_linear(prepare)


@pytest.mark.parametrize("protocol", ["ouch", "rash"])
def test_an_operators_cancels(protocol):
    def prepare(size):
        rig = Rig()
        line = rig.login("USER1", protocol)
        for n in range(size):
            line.submit(line.dialect.enter(str(n + 1), Order("buy", 100, "ZVZZT", "10.00")))
        return lambda: [rig.apply(commands.CancelOrder("USER1", str(n))) for n in range(size, 0, -1)]

    assert_linear(prepare)


def test_a_mass_cancel_finds_an_order_that_came_or_was_re_marked_after_an_earlier_one():
    line = Rig().login("USER1", "ouch")

    def cancel_short_sales(number):
        request = ouch50.MassCancel(number, "FRM1", "", ouch50.Options(side="T"))
        return [reply.user_ref_num for reply in line.send(request)[1:]]

    for number, side in enumerate("STT", start=1):
        assert cancel_short_sales(100 * number) == ([] if number < 3 else [201])
        line.send(ouch50.EnterOrder(100 * number + 1, side, 100, "ZVZZT", 100_000))
    line.send(ouch50.ModifyOrder(101, "T", 100))
    line.send(ouch50.ModifyOrder(301, "S", 100))
    assert cancel_short_sales(400) == [101]


@pytest.mark.parametrize("behind", [False, True], ids=["nothing behind", "a plain order behind"])
@pytest.mark.parametrize("spread", ["one price", "many prices", "many minimums"])
def test_small_iocs_against_resting_minimum_orders(spread, behind):
    def prepare(size):
        stock = Stock(prior_close="0")
        for n in range(size):
            price = to_decimal(1_000_000 + 100 * n * (spread == "many prices"))
            minimum = 500 + 100 * n * (spread == "many minimums")
            stock.buy(f"m{n}", 100_000, str(price), display="hidden", minimum=minimum)
        if behind:
            stock.buy("plain", 100 * size, "100.00", display="hidden")

        def act():
            for n in range(size):
                assert stock.sell(f"s{n}", 100, "100.00", time_in_force="ioc").executed == 100 * behind

        return act

    assert_linear(prepare)


def test_orders_beside_a_lock_that_trade_now_cannot_end():
    def prepare(size):
        stock = Stock()
        for n in range(size):
            stock.buy(f"m{n}", 500, "10.00", display="hidden", minimum=500, trade_now=True)
        stock.sell("small", 100, "10.00")

        def act():
            for n in range(size):
                stock.sell(f"s{n}", 100, "10.00", time_in_force="ioc")
                stock.sell(f"r{n}", 100, "10.01")

        return act

    assert_linear(prepare)


def test_orders_with_a_minimum_against_a_long_queue():
    def prepare(size):
        stock = Stock()
        for n in range(2 * size):
            stock.buy(f"b{n}", 200, "10.00")
        return lambda: [
            stock.sell(f"s{n}", 200, "10.00", time_in_force="ioc", minimum=200) for n in range(size)
        ]

    assert_linear(prepare)


def test_one_away_quote_over_minimum_orders_that_small_ones_lock():
    def prepare(size):
        stock = Stock()
        for n in range(size):
            stock.buy(f"m{n}", 500, "10.00", display="hidden", minimum=500)
        for n in range(size):
            stock.sell(f"s{n}", 100, "10.00")
        return lambda: stock.away("9.90", "10.10")

    assert_linear(prepare)


def test_an_open_that_puts_many_orders_ahead_of_later_ones():
    def prepare(size):
        stock = Stock(at="08:00")
        for n in range(2 * size):
            stock.buy(f"b{n}", 100, "9.00", time_in_force="day" if n < size else "extended")
        stock.skip_to("09:29:59.5")
        return lambda: stock.at("09:30")

    assert_linear(prepare)


def test_one_order_that_sets_off_many_trade_now_orders():
    def prepare(size):
        stock = Stock()
        for n in range(size):
            stock.buy(f"b{n}", 100, "10.00", display="hidden", trade_now=True)
        return lambda: stock.sell("s", 100 * size, "10.00", post_only=True)

    assert_linear(prepare)


@pytest.mark.parametrize(
    "line", ["set symbols.S{}.round_lot 100", "# {}\nset accounts.A{}.firm ABCD\nA{} via fix"]
)
def test_a_scenarios_set_lines(line):
    def prepare(size):
        text = "\n".join(line.replace("{}", str(n)) for n in range(size)) + "\nexpect nothing"
        return lambda: reader.parse(text, "s", load_config())

    assert_linear(prepare)


def test_a_million_trailing_spaces():
    """At the square of its length, this would take half a day."""
    (line,) = reader.parse("expect nothing" + " " * 1_000_000, "s", None).steps[0].lines
    assert line.text == "expect nothing"


def test_one_sale_that_many_discretionary_ranges_reach():
    def prepare(size):
        stock = Stock()
        for n in range(size):
            stock.buy(f"d{n}", 100, "10.00", discretion=stock.units("10.03"))

        def act():
            assert stock.sell("large", 100 * size, "10.02").executed == 100 * size

        return act

    assert_linear(prepare)
