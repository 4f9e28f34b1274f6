"""No OUCH or RASH message names a price, a display or a life that the order does not have."""

import pytest

from afterbell.clients import Order, events
from afterbell.protocol import ouch42, ouch50, rash
from afterbell.protocol.errors import UserError
from afterbell.protocol.ouch50 import Options
from afterbell.server.errors import ConflictError
from afterbell.server.venue import commands
from support.rig import Rig

PROTOCOLS = ["ouch", "ouch42", "rash", "fix"]


def away(rig, bid, ask):
    rig.apply(commands.SetAway("ZVZZT", bid, ask))


def place(rig, side, quantity, price, **terms):
    rig.apply(commands.PlaceOrder("ZVZZT", side, quantity, price, **terms))


def enter(line, *order, name="1", **terms):
    side, quantity, price = order
    return line.send(line.dialect.enter(name, Order(side, quantity, "ZVZZT", price, **terms)))


def heard(line):
    return [event for message in line.take_raw() for event in line.dialect.tracker.read(message)]


RETAIL = {
    "ouch": ouch50.EnterOrder(1, "B", 200, "ZVZZT", 100_000, options=Options(customer_type="R")),
    "ouch42": ouch42.EnterOrder("1", "B", 200, "ZVZZT", 100_000, customer_type="R"),
    "rash": rash.EnterOrder("1", "B", 200, "ZVZZT", 100_000, customer_type="R"),
    "fix": "35=D|11=1|21=1|55=ZVZZT|54=1|38=200|40=2|44=10.00|20006=R|",
}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_retail_flow_earns_its_flag_only_when_it_adds_displayed_liquidity(protocol):
    rig = Rig()
    line = rig.login("USER1", protocol)
    place(rig, "sell", 100, "10.00")
    line.submit(RETAIL[protocol])
    place(rig, "sell", 100, "10.00")
    assert [event.liquidity for event in heard(line) if isinstance(event, events.Executed)] == ["R", "e"]


def test_ouch_echoes_the_customer_type():
    (accepted,) = Rig().login("USER1", "ouch").send(RETAIL["ouch"])
    assert accepted.options.customer_type == "R"


@pytest.mark.parametrize(
    ("protocol", "order", "waits"),
    [
        ("ouch42", ouch42.EnterOrder("A", "B", 100, "ZVZZT", 100_000, 99998), False),
        ("ouch42", ouch42.EnterOrder("A", "B", 100, "ZVZZT", 100_000, 99998, cross_type="O"), True),
        ("rash", rash.EnterOrder("A", "B", 100, "ZVZZT", 100_000, 99998), False),
        ("rash", rash.EnterOrderWithCross("A", "B", 100, "ZVZZT", 100_000, 99998, cross_type="N"), False),
        ("rash", rash.EnterOrderWithCross("A", "B", 100, "ZVZZT", 100_000, 99998, cross_type="O"), True),
    ],
)
def test_99998_waits_for_the_open_only_with_the_opening_flag_and_ends_at_the_close(protocol, order, waits):
    rig = Rig({"day.at": "09:00"}, only="ZVZZT")
    line = rig.login("USER1", protocol)
    line.send(order)
    assert len(rig.book.orders("ZVZZT", "buy")) == (0 if waits else 1)
    rig.at("15:59:59")
    assert (line.take(), len(rig.book.orders("ZVZZT", "buy"))) == ([], 1)
    rig.at("16:00")
    assert heard(line) == [events.Canceled("A", 100, "T")]


def test_an_ouch42_day_order_can_be_replaced_by_an_ioc():
    rig = Rig()
    line = rig.login("USER1", "ouch42")
    place(rig, "sell", 100, "10.01")
    enter(line, "buy", 100, "10.00")
    replaced, fill = line.send(ouch42.ReplaceOrder("1", "2", 100, 100_100, 0))
    assert (replaced.time_in_force, replaced.cross_type, fill.shares) == (0, "N", 100)


@pytest.mark.parametrize("protocol", ["ouch", "ouch42"])
@pytest.mark.parametrize(
    ("quantity", "terms", "price", "display"),
    [
        (200, {}, 100_200, "Z"),
        (200, {"display": "hidden"}, 100_200, "N"),
        (200, {"display": "attributed"}, 100_100, "A"),
        (200, {"post_only": True}, 100_200, "Z"),
        (100, {}, 100_500, "Y"),  # nothing is left to rest
    ],
)
def test_an_order_that_trades_and_then_rests_is_acknowledged_where_it_rests(
    protocol, quantity, terms, price, display
):
    rig = Rig()
    line = rig.login("USER1", protocol)
    away(rig, "9.90", "10.02")
    place(rig, "sell", 100, "10.01")
    accepted, fill = enter(line, "buy", quantity, "10.05", **terms)
    assert (accepted.price, accepted.display, fill.price) == (price, display, 100_100)
    assert [piece.price for piece in rig.market().book.bids.pieces()] == [price] * (quantity > 100)


def test_a_post_only_order_that_takes_is_acknowledged_behind_what_it_leaves():
    rig = Rig()
    line = rig.login("USER1", "ouch")
    place(rig, "sell", 100, "10.01")
    place(rig, "sell", 100, "10.05")
    accepted, _ = enter(line, "buy", 200, "10.05", post_only=True)
    assert (accepted.price, accepted.display) == (100_400, "Y")


@pytest.mark.parametrize(
    "first", [commands.Halt("ZVZZT"), commands.PlaceOrder("ZVZZT", "buy", 100, "10.02", hidden=True)]
)
def test_a_restricted_short_sale_is_acknowledged_above_the_bid(first):
    rig = Rig()
    line = rig.login("USER1", "ouch42")
    away(rig, "10.00", "10.05")
    rig.apply(commands.ShortSaleTest("ZVZZT"))
    rig.apply(first)
    replies = enter(line, "short", 200, "9.90")
    assert [each.price for each in replies if not isinstance(each, ouch42.Executed)] == [100_100]


def test_it_hears_of_its_new_price_before_it_trades_there():
    rig = Rig()
    line = rig.login("USER1", "ouch42")
    away(rig, "10.00", "10.05")
    rig.apply(commands.ShortSaleTest("ZVZZT"))
    enter(line, "short", 200, "9.90")
    place(rig, "buy", 100, "9.98", hidden=True)
    away(rig, "9.95", "10.05")
    assert [(type(each), each.price) for each in line.take()] == [
        (ouch42.PriorityUpdate, 99_600),
        (ouch42.Executed, 99_800),
    ]


def test_a_peg_that_follows_is_acknowledged_at_its_limit():
    rig = Rig()
    line = rig.login("USER1", "ouch")
    away(rig, "10.00", "10.02")
    (midpoint,) = enter(line, "buy", 100, "10.20", peg="midpoint")
    primary, restated = enter(line, "buy", 100, "10.20", peg="primary", name="2")
    (fixed,) = enter(line, "buy", 100, "10.20", peg="midpoint-fixed", name="3")
    assert (midpoint.price, primary.price, restated.options.display_price) == (102_000, 102_000, 100_000)
    assert fixed.price == 100_100


@pytest.mark.parametrize(
    ("display", "price", "told"), [("Y", 100_200, "Z"), ("N", 100_200, "N"), ("A", 100_100, "A")]
)
def test_a_priority_update_has_the_price_and_display_at_which_the_order_rests(display, price, told):
    rig = Rig()
    line = rig.login("USER1", "ouch42")
    away(rig, "9.90", "10.02")
    line.send(ouch42.EnterOrder("A", "B", 100, "ZVZZT", 100_500, display=display))
    _, update = line.send(ouch42.ModifyOrder("A", "B", 200))
    assert update == ouch42.PriorityUpdate(update.timestamp, "A", price, told, 2)


@pytest.mark.parametrize("protocol", ["ouch", "ouch42"])
def test_an_order_that_slides_when_the_market_opens_is_told_so(protocol):
    rig = Rig({"day.at": "09:00"}, only="ZVZZT")
    line = rig.login("USER1", protocol)
    away(rig, "9.90", "10.02")
    enter(line, "buy", 100, "10.05")
    rig.at("09:30")
    update = line.take()[-1]
    assert (type(update).__name__, update.price, update.display) == ("PriorityUpdate", 100_200, "Z")


@pytest.mark.parametrize(
    ("protocol", "asked", "accepted"),
    [
        *[("ouch", *pair) for pair in ("00", "33", "5E", "EE")],
        *[(each, *pair) for each in ("ouch42", "rash") for pair in ((99998, 99998), (0, 0), (99999, 99996))],
    ],
)
def test_an_etc_order_is_never_accepted_for_longer_than_it_asked(protocol, asked, accepted):
    rig = Rig({"day.at": "15:54"}, only="ZVZZT")
    for side in ("buy", "sell"):
        place(rig, side, 100, "10.00", time_in_force="on-close")
    rig.at("16:00")
    kind = {"ouch": ouch50.EnterOrder, "ouch42": ouch42.EnterOrder, "rash": rash.EnterOrderWithCross}[
        protocol
    ]
    order = kind(1 if protocol == "ouch" else "A", "B", 100, "ZVZZT", 100_000, asked, cross_type="A")
    (reply,) = rig.login("USER1", protocol).send(order)
    assert reply.time_in_force == accepted


def test_modified_repeats_the_locate_options():
    line = Rig().login("USER1", "ouch")
    enter(line, "sell", 200, "10.00")
    located = Options(shares_located="Y", locate_broker="BRKR")
    assert line.send(ouch50.ModifyOrder(1, "T", 200, located))[0].options == located
    assert line.send(ouch50.ModifyOrder(1, "T", 100))[0].options is None


def test_rash_does_not_echo_a_display_size_that_does_not_hold():
    (accepted,) = (
        Rig().login("USER1", "rash").send(rash.EnterOrder("A", "B", 500, "ZVZZT", 100_000, max_floor=50))
    )
    assert accepted.max_floor == 0


@pytest.mark.parametrize("protocol", ["ouch", "ouch42", "rash"])
def test_start_of_day_comes_when_orders_are_taken(protocol):
    rig = Rig({"day.at": "03:59"}, only="ZVZZT")
    line = rig.login("USER1", protocol)
    assert "USER1" not in rig.sent
    rig.swap_for_snapshot()
    rig.at("09:30")
    assert [event.event_code for event in line.take()] == ["S"]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_client_hears_of_an_operators_correction(protocol):
    rig = Rig({"day.at": "15:51"}, only="ZVZZT")
    line = rig.login("USER1", protocol)
    enter(line, "buy", 100, "10.00", time_in_force="on-close")
    rig.apply(commands.CorrectOrder("USER1", "1", "sell", "10.25", 300))
    raw = line.rig.sent["USER1"][line.read :]
    news = heard(line)
    (order,) = [event for event in news if isinstance(event, events.Modified | events.Accepted)]
    assert (order.side, order.quantity) == ("sell", 300)
    assert b"\x0144=10.25\x01" in raw[-1] if protocol == "fix" else str(news[-1].price) == "10.25"


@pytest.mark.parametrize(
    ("at", "terms", "change", "error", "why"),
    [
        ("15:58", {"time_in_force": "on-close"}, {"price": "10.01"}, ConflictError, "from 15:58:00"),
        ("15:57", {"time_in_force": "on-close"}, {"price": "10.001"}, ConflictError, "whole cents"),
        ("15:57", {"time_in_force": "on-close"}, {"size": 1_000_000}, ConflictError, "quantity"),
        ("15:57", {"time_in_force": "on-close"}, {"side": "buy"}, UserError, "differs"),
        ("15:57", {}, {"price": "10.01"}, ConflictError, "waits for the Closing Cross"),
    ],
)
def test_a_correction_that_is_refused_changes_nothing(at, terms, change, error, why):
    rig = Rig({"day.at": "15:51"}, only="ZVZZT")
    line = rig.login("USER1", "ouch")
    enter(line, "buy", 100, "10.00", **terms)
    rig.at(at)
    with pytest.raises(error, match=why):
        rig.apply(commands.CorrectOrder("USER1", "1", **change))
    assert (line.take(), [(order.open, order.limit) for order in rig.market().orders()]) == (
        [],
        [(100, 100_000)],
    )
