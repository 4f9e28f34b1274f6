"""Routing, Discretion and their kin on the wire, and what `why` says of them. The rulebook has the rules."""

import pytest

from afterbell.clients import Order
from afterbell.engine.explain import order_status
from afterbell.engine.model.routes import NOT_MODELLED, STRATEGIES
from afterbell.engine.reinstatement import cut_back, reinstate
from afterbell.protocol import ouch50, rash
from afterbell.protocol.errors import UserError
from afterbell.protocol.ouch50 import Options
from afterbell.server.venue import commands
from support.rig import Rig
from support.wire import has

ORDER = "21=1|55=ZVZZT|54=1|38=1000|40=2|44=10.01|"
# Tag 76 of the INET FIX specification, and the Route field of RASH.
LISTED = """
DOTA DOTD DOTI DOTM DOTZ TFTY QTFY MOPP MOPB STGY SCAN SKIP SKNY SAVE QSAV SOLV QSLV LIST LSTY CART ESCN
QDRK QCST RFTY QRTY SCAR MIDP ISAM ISPA ISBX ISCB ISCX ISCN ISNY ISBZ ISBY ISNA ISNX ISPX ISIX ISLT ISMX
ISMI IS24 ISTX
"""


@pytest.fixture
def rig():
    made = Rig({"day.at": "10:00", "rules.route_delay": "1s", "accounts.USER8.drop_copy": "FRM1"})
    made.apply(commands.SetAway("ZVZZT", "9.90", "10.01", ask_size=300))
    return made


def why(rig, symbol="ZVZZT"):
    market = rig.market(symbol)
    return [(each.cause, each.why) for each in order_status.in_the_way(market, market.orders()[0])]


def test_every_route_that_nasdaq_lists_is_modelled_or_refused_with_its_reason():
    assert sorted([*STRATEGIES, *NOT_MODELLED]) == sorted(LISTED.split())


@pytest.mark.parametrize(
    ("route", "venue", "tags"),
    [
        ("SCAN", None, "9882=X|375=ARCX"),
        ("SCAN", "XBOS", "9882=B|375=XBOS"),
        ("SKIP", "xpsx", "9882=P|375=XPSX"),
        ("ISIX", None, "9882=X|375=IEXG"),
    ],
)
def test_fix_names_the_strategy_and_the_venue_and_so_does_the_drop_copy(rig, route, venue, tags):
    drop, line = rig.login("USER8", "fix"), rig.login("USER1", "fix")
    rig.apply(commands.SetAway("ZVZZT", ask_venue=venue))
    line.send(f"35=D|11=A|{ORDER}59=3|76={route}|")
    rig.at("10:00:01")
    for fill in (line.take()[0], drop.take()[1]):
        assert has(fill, f"150=1|32=300|31=10.01|382=1|76={route}|{tags}")


def test_a_fill_on_nasdaq_names_nasdaq(rig):
    line = rig.login("USER1", "fix")
    line.send("35=D|11=S|21=1|55=ZVZZT|54=2|38=100|40=2|44=10.00|")
    assert has(line.send(f"35=D|11=A|{ORDER}76=SCAN|")[-1], "11=A|9882=R|375=XNAS|76=SCAN")


def test_a_fix_cancel_keeps_the_orders_size_until_its_shares_are_back(rig):
    line = rig.login("USER1", "fix")
    line.send(f"35=D|11=A|{ORDER.replace('10.01', '10.03')}9392=10.00|76=SCAN|")
    (pending,) = line.send("35=F|11=B|41=A|55=ZVZZT|54=1|38=1000|")
    assert has(pending, "150=6|39=6|38=1000|151=1000|44=10.03")
    assert rig.market().side(1).pieces() == []
    assert has(line.send("35=F|11=C|41=A|55=ZVZZT|54=1|38=1000|")[0], "35=9|39=6")
    rig.at("10:00:01")
    fill, canceled = line.take()
    assert has(fill, "150=1|39=6|11=A|38=1000|151=700")
    assert has(canceled, "150=4|11=B|41=A|38=1000|14=300|151=0")


def test_a_cancel_that_the_fill_makes_too_late_is_rejected(rig):
    line = rig.login("USER1", "fix")
    line.send(f"35=D|11=A|{ORDER.replace('1000', '300')}76=SCAN|")
    line.send("35=F|11=B|41=A|55=ZVZZT|54=1|38=300|")
    rig.at("10:00:01")
    fill, refusal = line.take()
    assert has(fill, "150=2")
    assert has(refusal, "35=9|11=B|102=0|39=2")


@pytest.mark.parametrize(("size", "taken_off", "left"), [(100, 700, 0), (500, 500, 200)])
def test_a_partial_cancel_counts_what_fills_meanwhile(rig, size, taken_off, left):
    line = rig.login("USER1", "rash")
    line.send(rash.EnterOrder("A", "B", 1000, "ZVZZT", 100_100, route="SCAN"))
    assert line.send(rash.CancelOrder("A", size)) == []
    rig.at("10:00:01")
    assert [each.shares for each in line.take()] == [300, taken_off]
    assert sum(piece.shares for piece in rig.market().side(1).pieces()) == left


@pytest.mark.parametrize("terms", [{"route": "DOTI"}, {"route": "DOTA", "time_in_force": 99992}])
def test_what_a_partial_cancel_leaves_stays_on_the_listing_market(rig, terms):
    line = rig.login("USER1", "rash")
    line.send(rash.EnterOrder("A", "B", 1000, "NTEST", 100_100, **terms))
    rig.at("10:00:05")
    line.send(rash.CancelOrder("A", 400))
    rig.at("10:00:06")
    assert [each.shares for each in line.take()] == [600]
    assert rig.market("NTEST").orders()[0].routed() == 400


def test_an_operators_cancel_waits_too(rig):
    line = rig.login("USER1", "rash")
    line.send(rash.EnterOrder("A", "B", 1000, "ZVZZT", 100_100, route="SCAN"))
    rig.apply(commands.CancelOrder("USER1", "A"))
    assert "its cancel waits for that too" in why(rig)[0][1]
    rig.at("10:00:01")
    assert line.take()[-1] == rash.Canceled(36_001_000, "A", 700, "S")


def test_shares_that_are_away_at_the_end_of_the_day_fill_no_more(rig):
    line = rig.login("USER1", "rash")
    rig.at("19:59:59.5")
    line.send(rash.EnterOrder("A", "B", 1000, "ZVZZT", 100_100, 99999, route="SCAN"))
    rig.at("20:00")
    assert line.take()[-1] == rash.Canceled(72_000_000, "A", 1000, "T")


def test_a_routed_fill_is_a_last_sale(rig):
    rig.login("USER1", "rash").send(rash.EnterOrder("A", "B", 100, "ZVZZT", 100_100, route="SCAN"))
    rig.at("10:00:01")
    assert rig.market().data.last_sale == 100_100


@pytest.mark.parametrize(
    ("protocol", "order", "cause", "words"),
    [
        ("rash", {"price": "10.01", "route": "SCAN"}, "routed", "answer is due at 10:00:01"),
        ("rash", {"symbol": "NTEST", "route": "DOTI"}, "routed", "until that quotes 10.00"),
        (
            "fix",
            {"symbol": "NTEST", "route": "LIST", "time_in_force": "on-close"},
            "routed",
            "closing auction",
        ),
        ("ouch", {"discretion": "10.01"}, "price", "its range ends at 10.01, short of the offer at 10.02"),
        ("ouch", {"discretion": "10.03"}, "away-quote", "the away offer of 10.01"),
        ("ouch", {"supplemental": True}, "supplemental", "about to be routed"),
        ("ouch", {"supplemental": True, "price": "9.80"}, "price", "9.90 is beyond its limit"),
        ("ouch", {"peg": "market-maker", "price": "10.05"}, "peg", "prices it at 7.13"),
    ],
)
def test_why_it_has_not_traded(rig, protocol, order, cause, words):
    line, terms = rig.login("USER1", protocol), {"symbol": "ZVZZT", "price": "10.00"} | order
    line.send(line.dialect.enter("1", Order("buy", 100, **terms)))
    rig.at("10:00:00.5" if "due" in words else "10:00:02")
    rig.apply(commands.PlaceOrder("ZVZZT", "sell", 100, "10.02"))
    found = why(rig, terms["symbol"])[0]
    assert (found[0], words in found[1]) == (cause, True), found


def test_why_an_escn_order_waits():
    rig = Rig({"day.at": "07:00"})
    rig.login("USER1", "rash").send(rash.EnterOrder("A", "B", 100, "ZVZZT", 100_000, 99999, route="ESCN"))
    assert why(rig) == [("asleep", "an ESCN order goes live at 08:00:00 (Rule 4758)")]


def test_ouch_echoes_a_range_and_the_core_drop_has_its_tags(rig):
    drop, line = rig.login("USER8", "fix"), rig.login("USER1", "ouch")
    options = Options(discretion_price=100_000, discretion_price_type="R", discretion_peg_offset=200)
    (accepted,) = line.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 99_000, options=options))
    assert accepted.options == Options(
        firm="FRM1", discretion_price=100_000, discretion_price_type="R", discretion_peg_offset=200
    )
    assert has(drop.take()[0], "44=9.90|20009=10.00|388=R|389=0.02")


def test_an_accounts_own_trade_now_does_not_reject_its_supplemental_orders():
    line = Rig({"accounts.USER1.trade_now": True}).login("USER1", "ouch")
    order = ("B", 100, "ZVZZT", 100_000, "0", "N", "A", "N", "S")
    assert isinstance(line.send(ouch50.EnterOrder(1, *order))[0], ouch50.Accepted)
    assert isinstance(line.send(ouch50.EnterOrder(2, *order, "", Options(trade_now="Y")))[0], ouch50.Rejected)


def test_a_market_maker_peg_is_cancelled_after_a_thousand_moves(rig):
    line = rig.login("USER1", "ouch")
    line.send(line.dialect.enter("1", Order("buy", 100, "ZVZZT", "20.00", peg="market-maker")))
    for move in range(1001):
        assert rig.market().orders()
        rig.apply(commands.SetAway("ZVZZT", "11.00" if move % 2 else "15.00", "20.00"))
    *moves, last = line.take()
    assert (len({each.options.secondary_ord_ref_num for each in moves}), last.reason) == (1000, "Z")


@pytest.mark.parametrize(
    ("given", "words"),
    [({"ask_venue": "NYSE"}, "must be one of ARCX"), ({"bid": None, "bid_size": 100}, "no away bid")],
)
def test_a_bad_away_quote_changes_nothing(rig, given, words):
    with pytest.raises(UserError, match=words):
        rig.apply(commands.SetAway("ZVZZT", last="10.00", **given))
    assert (rig.market().away_side(-1), rig.market().data.last_sale) == ((100_100, 300, ""), 0)


def test_the_bots_quote_a_size_and_a_venue_that_a_routed_order_uses_up():
    rig = Rig({"day.at": "10:00", "bots.enabled": True}, only="ZVZZT")
    line = rig.login("USER1", "fix")
    rig.at("10:00:05")
    price, size, venue = rig.market().away_side(-1)
    reports = line.send(f"35=D|11=A|21=1|55=ZVZZT|54=1|38=99999|40=2|44={price / 10_000:.2f}|59=3|76=SCAN|")
    assert [(int(each["32"]), each["375"]) for each in reports if each.get("375", "XNAS") != "XNAS"] == [
        (size, venue)
    ]


def test_why_an_order_on_its_listing_market_does_not_fill_at_its_price(rig):
    line = rig.login("USER1", "fix")
    rig.apply(commands.SetAway("NTEST", "9.90", "10.05"))
    line.send("35=D|11=A|21=1|55=NTEST|54=1|38=100|40=2|44=10.00|76=DOTZ|")
    rig.at("10:00:02")
    rig.apply(commands.SetAway("NTEST", ask="9.99", ask_venue="BATS"))
    rig.at("10:00:04")
    assert "a market to which it does not go" in why(rig, "NTEST")[0][1]


def test_an_order_that_a_restart_cuts_back_is_not_overfilled(rig):
    line = rig.login("USER1", "fix")
    line.send(f"35=D|11=A|{ORDER}76=SCAN|")
    cut_back(rig.market(), rig.market().orders()[0], 200)
    rig.at("10:00:02")
    assert has(line.take()[0], "150=2|32=200|151=0")


@pytest.mark.parametrize(("route", "is_cancelled", "reason"), [("SCAN", True, "U"), ("DOTI", False, "Z")])
def test_a_restart_puts_no_order_on_the_book_that_was_not_to_rest_there(rig, route, is_cancelled, reason):
    line, market = rig.login("USER1", "fix"), rig.market("NTEST")
    rig.apply(commands.SetAway("NTEST", "9.90", "10.01"))
    line.send(f"35=D|11=A|{ORDER.replace('ZVZZT', 'NTEST')}76={route}|")
    if is_cancelled:
        line.send("35=F|11=B|41=A|55=NTEST|54=1|38=1000|")
    (order,) = market.orders()
    market.reduce(order, 1000)
    order.open = 1000
    reinstate(market, order, 0)
    rig.flush()
    assert has(line.take()[-1], f"150=4|151=0|58={reason}")
    assert market.orders() == []


def test_an_away_size_of_zero_takes_that_side_away(rig):
    rig.apply(commands.SetAway("ZVZZT", ask_size=0))
    assert (rig.market().national(1), rig.market().national(-1)) == (99_000, 0)


@pytest.mark.parametrize(
    ("route", "away", "words"),
    [
        ("SCAN", {"down": True}, "the other markets are down"),
        ("CART", {"ask_venue": "BATS"}, "a market to which it does not go"),
        ("QDRK", {}, "a market to which it does not go"),
    ],
)
def test_why_it_was_not_routed(rig, route, away, words):
    rig.apply(commands.SetAway("ZVZZT", **away))
    rig.login("USER1", "fix").send(f"35=D|11=A|{ORDER}76={route}|")
    assert [cause for cause, _ in why(rig)] == ["not-routed", "price"]
    assert words in why(rig)[0][1]


def test_why_scan_ignores_an_away_quote_that_came_later(rig):
    rig.login("USER1", "fix").send(f"35=D|11=A|{ORDER.replace('10.01', '10.00')}76=SCAN|")
    assert [cause for cause, _ in why(rig)] == ["price"]
    rig.apply(commands.SetAway("ZVZZT", ask="10.00"))
    assert "SCAN is not routed to the away offer of 10.00: once it has posted" in why(rig)[0][1]
