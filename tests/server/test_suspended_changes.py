"""From 09:25, a change to a Market Hours order waits until after the Opening Cross (Rule 4752(a)(10))."""

import pytest

from afterbell.clients import Order, events
from afterbell.server.venue import commands
from support.rig import Rig

REPLACING = ["ouch", "ouch42", "fix", "flite"]
BID = Order("buy", 500, "ZVZZT", "10.00")


def bid(quantity, price="10.00"):
    return Order("buy", quantity, "ZVZZT", price)


def waiting(protocol, settings=None):
    """Order 1 waits for the open, and a seller there will take 200 of it."""
    rig = Rig({"day.at": "09:00"} | (settings or {}), only="ZVZZT")
    line = rig.login("USER1", protocol)
    line.submit(line.dialect.enter("1", BID))
    rig.apply(commands.PlaceOrder("ZVZZT", "sell", 200, "10.00", "on-open"))
    assert heard(line) == [(events.Accepted, "1", 500)]
    rig.at("09:25")
    return line


def heard(line):
    told = [event for message in line.take_raw() for event in line.dialect.tracker.read(message)]
    return [
        (type(each), each.id, getattr(each, "quantity", None))
        for each in told
        if not isinstance(each, events.Reprioritized)
    ]


def bids(line):
    return [(each.quantity, str(each.price)) for each in line.rig.book.orders("ZVZZT", "buy")]


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("protocol", REPLACING)
def test_replaces_take_effect_in_their_order_after_the_cross_has_filled_the_original(protocol, restarts):
    line = waiting(protocol)
    first, second = bid(600, "9.99"), bid(700, "9.98")
    line.submit(line.dialect.replace("1", BID, "2", first))
    line.submit(line.dialect.replace("2", first, "3", second))
    assert heard(line) == []
    if restarts:
        line.rig.swap_for_snapshot()
    line.rig.at("09:30")
    assert heard(line) == [
        (events.Executed, "1", 200),
        (events.Replaced, "2", 400),
        (events.Replaced, "3", 500),
    ]
    assert bids(line) == [(500, "9.98")]


@pytest.mark.parametrize("protocol", REPLACING)
def test_a_cancel_does_not_overtake_a_replace(protocol):
    line = waiting(protocol)
    line.submit(line.dialect.replace("1", BID, "2", bid(600, "9.99")))
    line.submit(line.dialect.cancel("2", bid(600, "9.99"), 0, "3"))
    line.rig.at("09:30")
    assert heard(line) == [
        (events.Executed, "1", 200),
        (events.Replaced, "2", 400),
        (events.Canceled, "2", 400),
    ]


@pytest.mark.parametrize("protocol", ["ouch", "ouch42", "rash"])
def test_a_partial_cancel_waits_too(protocol):
    line = waiting(protocol)
    line.submit(line.dialect.cancel("1", BID, 100, "2"))
    assert heard(line) == []
    line.rig.at("09:30")
    assert heard(line)[0] == (events.Executed, "1", 200)
    assert sum(quantity for quantity, _ in bids(line)) <= 100


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("protocol", REPLACING)
def test_its_id_is_used_up_at_once_and_later_orders_do_not_wait(protocol, restarts):
    line = waiting(protocol)
    request = line.dialect.replace("1", BID, "2", bid(600, "9.99"))
    line.submit(request)
    if restarts:
        line.rig.swap_for_snapshot()
    line.submit(request)
    line.submit(line.dialect.enter("2", bid(100, "9.00")))
    line.submit(line.dialect.enter("3", bid(300, "9.50")))
    assert heard(line) == [(events.Accepted, "3", 300)]
    line.rig.at("09:30")
    assert bids(line) == [(400, "9.99"), (300, "9.50")]


@pytest.mark.parametrize("protocol", REPLACING)
def test_beyond_the_bound_a_replace_is_refused(protocol):
    line = waiting(protocol, {"limits.in_flight": 1})
    line.submit(line.dialect.enter("2", bid(100, "9.00")))
    line.submit(line.dialect.replace("1", BID, "3", bid(600, "9.99")))
    line.submit(line.dialect.replace("2", bid(100, "9.00"), "4", bid(100, "9.10")))
    line.rig.at("09:30")
    assert bids(line) == [(400, "9.99"), (100, "9.00")]
