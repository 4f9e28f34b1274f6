"""The routes and options that the console needs, without a browser."""

import pytest

from afterbell.clients import ControlError, Order, events
from afterbell.protocol import ouch50
from afterbell.protocol.orders.terms import TERMS
from afterbell.server.control.positions import Position, house_positions
from afterbell.server.venue import commands
from support.rig import Rig
from support.simulation import Restartable
from support.wire import Fix, Soup, afterbell, eventually, login


def get(exchange, path):
    return exchange.call("GET", f"/v1/{path}")


@pytest.mark.afterbell({"bots.enabled": True})
def test_marks_agree_with_why(exchange):
    exchange.clock(by="1m")
    quote = exchange.symbol("ZVZZT")["nbbo"]
    orders = [
        exchange.place(side, 1000, "ZVZZT", price, **terms)
        for side, price in (("buy", quote["bid"]), ("sell", quote["ask"]), ("buy", "9.50"))
        for terms in ({"reserve": 100}, {"hidden": True}, {})
    ]
    exchange.place("buy", 100, "ZVZZT", "10.00", time_in_force="on-close")
    marks = get(exchange, "symbols/ZVZZT?depth=1000&account=_desk")["marks"]
    fields = ("price", "shares", "orders_ahead", "shares_ahead")
    assert len(marks) == 12
    for order in orders:
        places = [[place[name] for name in fields] for place in exchange.why("_DESK", order)["places"]]
        assert [[mark[name] for name in fields] for mark in marks if mark["id"] == order] == places


def test_marks_are_one_accounts_and_end_where_the_ladder_does(exchange):
    exchange.place("buy", 100, "ZVZZT", "10.00")
    assert "marks" not in exchange.symbol("ZVZZT")
    assert get(exchange, "symbols/ZVZZT?account=USER1")["marks"] == []
    with Soup(exchange.ports["ouch"], login()) as client:
        assert client.next()[:1] == b"A"
        client.send(ouch50.EnterOrder(1, "B", 200, "ZVZZT", 99_900))
        for number in range(2, 2_100):
            client.send(ouch50.EnterOrder(number, "B", 100, "ZVZZT", 99_800))
        eventually(lambda: exchange.status()["accounts"]["USER1"]["open_orders"] == 2_099)
    assert get(exchange, "symbols/ZVZZT?account=USER1&depth=2")["marks"] == [
        {"id": "1", "side": "buy", "price": "9.99", "shares": 200, "orders_ahead": 1, "shares_ahead": 100}
    ]
    assert len(get(exchange, "symbols/ZVZZT?account=USER1")["marks"]) == 1_999
    with pytest.raises(ControlError, match="there is no account 'NOBODY'"):
        get(exchange, "symbols/ZVZZT?account=NOBODY")


def test_the_tape_says_which_of_its_trades_are_broken(exchange):
    for symbol in ("ZVZZT", "ZVZZT", "ZXZZT"):
        exchange.place("buy", 100, symbol, "10.00")
        exchange.place("sell", 100, symbol, "10.00")
    exchange.break_trade("ZVZZT", 2)
    exchange.break_trade("ZXZZT", 3)
    assert get(exchange, "symbols/ZVZZT/tape?after=99&broken=1")["broken"] == [2]
    assert "broken" not in get(exchange, "symbols/ZVZZT/tape")
    with pytest.raises(ControlError, match="broken: 'yes' is not 0 or 1"):
        get(exchange, "symbols/ZVZZT/tape?broken=yes")


def test_the_faults_in_force_are_listed_until_they_end(exchange):
    quiet = get(exchange, "faults")
    assert (quiet["accounts"], quiet["feed"]) == ({}, {"drop": 0, "duplicate": 0, "reorder": 0})
    with Soup(exchange.ports["ouch"], login()) as client:
        assert client.next()[:1] == b"A"
        assert "halted" in quiet["reject_codes"]
        exchange.reject_next("USER1", "halted")
        exchange.line_faults("USER2", delay="30ms", fragment=7)
        exchange.cut("USER3", mid_packet=True)
        exchange.cut("USER4", lose_request=True)
        exchange.feed_faults(drop=0.25)
        faults = get(exchange, "faults")
    assert faults["feed"] == {"drop": 0.25, "duplicate": 0, "reorder": 0}
    assert faults["accounts"] == {
        "USER1": {"reject_next": "0x0007"},
        "USER2": {"delay": "30ms", "fragment": 7},
        "USER3": {"cut_after": 0, "mid_packet": True},
        "USER4": {"lose_request": True},
    }
    exchange.clear_faults("USER2")
    assert "USER2" not in get(exchange, "faults")["accounts"]
    exchange.reset()
    assert get(exchange, "faults") == quiet


@pytest.mark.parametrize(("protocol", "raw"), [("ouch", "symbol=ZVZZT"), ("fix", "symbol(55)=ZVZZT")])
async def test_answers_have_the_lines_that_the_commands_print(exchange, protocol, raw):
    assert get(exchange, "accounts/USER1/log")["entries"] == []
    async with exchange.client(protocol) as client:
        order = client.enter(Order("buy", 1000, "ZVZZT", "10.00", reserve=200))
        await client.wait_for(events.Accepted)
        exchange.place("sell", 100, "ZVZZT", "10.00")
        paths = [f"accounts/USER1/{path}" for path in ("log", "orders", f"orders/{order}")]
        log, orders, why = [get(exchange, f"{path}") for path in paths]
    assert all(entry["line"] and bool(entry["raw"]) == bool(entry["message"]) for entry in log["entries"])
    assert orders["orders"][0]["line"] == why["order"]["line"]
    assert why["order"]["line"].startswith("buy 900 ZVZZT @ 10.00")
    assert orders["positions"]["ZVZZT"]["line"].startswith("ZVZZT: long 100")
    assert why["places"][0]["line"] == "100 shares rank at 10.00, displayed, first in line"
    assert "buy 1000 ZVZZT @ 10.00" in why["story"][0]["line"]
    assert raw in why["story"][0]["raw"]


def test_every_word_of_an_order_is_offered(exchange):
    terms = {term.pop("word"): term for term in get(exchange, "order-terms")["terms"]}
    assert list(terms) == list(TERMS)
    assert terms["reserve"] == {
        "example": "reserve=100",
        "group": "Display",
        "meaning": TERMS["reserve"].meaning,
    }


def test_why_finds_an_id_with_any_punctuation(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        client.send("35=D|11={a/b}?#%|21=1|55=ZVZZT|54=1|38=100|40=2|44=9.00|60=20260316-13:30:00|")
        eventually(lambda: exchange.orders("USER1")["orders"])
    assert exchange.why("USER1", "{a/b}?#%")["state"] == "open"


@pytest.mark.long
def test_the_desks_position_outlives_a_restart_and_follows_breaks(tmp_path):
    with Restartable(tmp_path, {"storage.snapshot_every": 1}) as venue:
        with Soup(venue.exchange.ports["ouch"], login()) as client:
            client.send(ouch50.EnterOrder(1, "B", 500, "ZVZZT", 100_000))
            eventually(lambda: venue.exchange.orders("USER1")["orders"])
            for shares in (100, 200):
                venue.exchange.place("sell", shares, "ZVZZT", "10.00")
        venue.exchange.__exit__()
        venue.start()
        venue.exchange.break_trade("ZVZZT", 1)
        said = afterbell("orders", "_DESK", "--connect", venue.exchange.url).stdout
        assert said.splitlines()[-1] == "ZVZZT: short 200 (bought 0, sold 200, net cost -2000.00)"
        assert venue.exchange.orders("_DESK")["positions"]["ZVZZT"]["shares"] == -200


def test_the_desk_has_no_position_once_its_fills_are_not_all_kept():
    rig = Rig(only="ZVZZT")
    for side, shares in [*[("buy", 1)] * 5_000, ("sell", 5_000)]:
        rig.apply(commands.PlaceOrder("ZVZZT", side, shares, "10.00"))
    assert house_positions(rig.day.ports["_DESK"], set()) == {"ZVZZT": Position(5_000, 5_000, 0)}
    for side in ("buy", "sell"):
        rig.apply(commands.PlaceOrder("ZVZZT", side, 1, "10.00"))
    assert house_positions(rig.day.ports["_DESK"], set()) is None
