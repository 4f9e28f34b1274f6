"""`why`, `orders`, and the options of `log` and `book`."""

import subprocess
import sys

import pytest
from msgspec import structs

from afterbell.clients import ControlError, Order, events
from afterbell.protocol import ouch50
from afterbell.protocol.protocols import PROTOCOLS
from support.simulation import Restartable
from support.wire import Fix, Soup, afterbell, eventually, login

BID = Order("buy", 300, "ZVZZT", "10.00")


def types(entries):
    return [entry["message"]["type"] if entry["message"] else entry["reason"] for entry in entries]


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_positions_follow_fills_and_breaks(exchange, protocol):
    async with exchange.client(protocol) as client:
        assert exchange.orders("user1") == {
            "account": "USER1",
            "open_orders": 0,
            "orders": [],
            "positions": {},
        }
        bid = client.enter(BID)
        client.enter(Order("short", 500, "ZXZZT", "10.05"))
        await client.catch_up()
        exchange.place("sell", 100, "ZVZZT", "9.99")
        exchange.place("sell", 50, "ZVZZT", "9.99")
        exchange.place("buy", 500, "ZXZZT", "10.05")
        view = exchange.orders("USER1")
        assert [(each["id"], each["open"], each["executed"], each["where"]) for each in view["orders"]] == [
            (bid, 150, 150, "book")
        ]
        assert view["positions"] == {
            "ZVZZT": {
                "shares": 150,
                "bought": 150,
                "sold": 0,
                "cost": "1500.00",
                "line": "ZVZZT: long 150 (bought 150, sold 0, net cost 1500.00)",
            },
            "ZXZZT": {
                "shares": -500,
                "bought": 0,
                "sold": 500,
                "cost": "-5025.00",
                "line": "ZXZZT: short 500 (bought 0, sold 500, net cost -5025.00)",
            },
        }
        if protocol == "fix":
            exchange.send("USER1", "poss-resend")
        exchange.break_trade("ZVZZT", 1)
        held = exchange.orders("USER1")["positions"]
        assert {symbol: each["shares"] for symbol, each in held.items()} == {"ZVZZT": 50, "ZXZZT": -500}


@pytest.mark.long
async def test_positions_and_open_orders_outlive_a_restart(tmp_path):
    with Restartable(tmp_path, {"storage.snapshot_every": 1}) as venue:
        async with venue.exchange.client() as client:
            await client.wait_for(events.Accepted, client.enter(BID))
        venue.exchange.place("sell", 100, "ZVZZT", "10.00")
        venue.exchange.__exit__()
        venue.start()
        assert venue.exchange.orders("USER1")["positions"]["ZVZZT"]["shares"] == 100
        why = venue.exchange.why("USER1", 1)
        assert (why["state"], why["story"], why["order"]["open"]) == ("open", [], 200)


@pytest.mark.parametrize("protocol", ["ouch", "ouch42", "fix"])
async def test_a_story_has_its_whole_chain_and_no_other_order(exchange, protocol):
    async with exchange.client(protocol) as client:
        first = client.enter(BID)
        for _ in range(10):  # among their ids are some that hold the first's
            client.enter(structs.replace(BID, price="9.00"))
        second = client.replace(first, structs.replace(BID, price="10.01"))
        third = client.replace(second, structs.replace(BID, price="10.02"))
        await client.catch_up()
        exchange.place("sell", 300, "ZVZZT", "10.02")
        client.cancel(third, order=BID)
        await client.catch_up()
    views = [exchange.why("USER1", each) for each in (first, second, third)]
    assert views[0] == views[1] == views[2]
    assert (views[0]["ids"][:3], views[0]["state"], views[0]["order"]) == (
        [first, second, third],
        "finished",
        None,
    )
    assert [entry["direction"] for entry in views[0]["story"]] == [
        *["in", "out"] * 3,
        "out",
        "in",
        "out" if protocol == "fix" else "note",
    ]
    assert exchange.log("USER1", order=second) == views[0]["story"]


def test_an_ouch_order_is_found_by_its_channel_and_by_its_cl_ord_id(exchange):
    order = ouch50.EnterOrder(
        7, "B", 100, "ZVZZT", 100_000, cl_ord_id="a/b c", options=ouch50.Options(user_ref_idx=2)
    )
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(order)
        eventually(lambda: exchange.orders("USER1")["orders"])
    assert [exchange.why("USER1", each)["order"]["id"] for each in ("2/7", "a/b c")] == ["2/7", "2/7"]
    with pytest.raises(ControlError, match="no open order '7', and none is in its log") as error:
        exchange.why("USER1", 7)
    assert error.value.status == 404


def test_an_order_that_fix_s_session_rejects_is_told_why(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        client.send("35=D|11=A|55=ZVZZT|54=1|38=100|40=2|44=10|")
        client.next()
    order, note = types(exchange.why("USER1", "A")["story"])
    assert (order, note.partition(":")[0]) == ("NewOrderSingle", "message 2 gets a session Reject")


async def test_a_request_in_flight_and_a_reject_have_stories(exchange):
    async with exchange.client() as client:
        await client.wait_for(events.Rejected, client.enter(Order("buy", 100, "NOSUCH", "1.00")))
        exchange.latency("USER1", "1ms")
        client.enter(BID)
        await client.catch_up()
        assert [exchange.why("USER1", each)["state"] for each in (1, 2)] == ["finished", "in-flight"]
        assert types(exchange.log("USER1", order="1")) == ["EnterOrder", "Rejected"]


@pytest.mark.long
def test_the_commands_say_it_in_words(exchange):
    def run(text):
        return afterbell(*text.split(), "--connect", exchange.url).stdout.splitlines()

    exchange.away("ZVZZT", "9.90", "10.00")
    exchange.place("buy", 200, "ZVZZT", "10.00", hidden=True)
    exchange.place("sell", 100, "ZVZZT", "10.02")
    exchange.place("sell", 100, "ZVZZT", "10.03")
    run("order buy 300 ZVZZT @ 10.02 hidden")
    assert run("why USER1 1")[-5:] == [
        "Order 1 is open: buy 300 ZVZZT @ 10.02 hidden",
        "  300 shares rank at 10.00, hidden, behind 200 shares in 1 order",
        "It does not trade, because:",
        "  to take the offer at 10.02 would trade through the away offer of 10.00",
        "    (Rule 611)",
    ]
    assert run("orders USER1") == [
        "USER1 has 1 open order",
        "  1  buy 300 ZVZZT @ 10.02 hidden",
        "It has no position",
    ]
    assert run("log USER1 --order 1") == [
        "09:30:00 -> order 1: buy 300 ZVZZT @ 10.02 hidden",
        "09:30:00 <- order 1: accepted buy 300 ZVZZT @ 10.00 hidden reference=4",
        "09:30:00    order 1: ranked at 10.00: it would lock or cross the away quote of",
        "            10.00 (Rule 4702(b), Rule 610)",
    ]
    book = "\n".join(run("book ZVZZT --depth 1"))
    assert ("10.02" in book, "10.03" in book, book.count("10.00")) == (True, False, 2)


def test_log_follow_goes_on_into_the_next_day(exchange):
    command = [
        sys.executable,
        "-P",
        "-m",
        "afterbell.clients",
        "log",
        "_DESK",
        "--follow",
        "--connect",
        exchange.url,
    ]
    exchange.place("buy", 100, "ZVZZT", "10.00")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as follower:
        try:
            assert "buy 100 ZVZZT" in follower.stdout.readline()
            exchange.place("buy", 200, "ZVZZT", "10.00")
            assert "buy 200 ZVZZT" in follower.stdout.readline()
            exchange.reset()
            exchange.place("buy", 300, "ZVZZT", "10.00")
            assert "order 1: accepted buy 300 ZVZZT" in follower.stdout.readline()
        finally:
            follower.terminate()


def test_why_says_when_the_recording_has_ended(exchange, tmp_path):
    (tmp_path / "IBM_1_message_5.csv").write_text("34201,1,1,700,1471300,1\n34260,1,2,100,1472000,-1\n")
    exchange.reset(
        {"history.files": str(tmp_path / "IBM_1_message_5.csv"), "history.without_orderbook": True}
    )
    exchange.place("buy", 100, "IBM", "147.00")
    assert "recording" not in afterbell("why", "_DESK", "1", "--connect", exchange.url).stdout
    exchange.clock("10:00")
    assert "The recording has ended" in afterbell("why", "_DESK", "1", "--connect", exchange.url).stdout


async def test_an_empty_id_names_no_order(exchange):
    async with exchange.client("ouch42") as client:
        client.enter(BID)
        await client.catch_up()
    assert exchange.call("GET", "/v1/accounts/USER1/log?order=")["entries"] == []
