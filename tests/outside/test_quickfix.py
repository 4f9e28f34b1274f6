import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from afterbell.clients import Order, events
from support.wire import has

pytest.importorskip("quickfix", reason="needs the `quickfix` extra")
EXAMPLE = Path(__file__).parents[2] / "examples" / "quickfix_initiator.py"
ORDER = {21: 1, 55: "ZVZZT", 54: 1, 38: 500, 40: 2, 44: "10.00", 111: 100}


@pytest.fixture
def client(exchange, tmp_path, request):
    protocol = getattr(request, "param", "fix")
    dictionary = EXAMPLE.with_name(f"afterbell-{protocol.upper()}42.xml")
    started = runpy.run_path(str(EXAMPLE))["Initiator"](exchange.ports[protocol], tmp_path, dictionary)
    started.engine.start()
    yield started
    started.engine.stop()
    del started.engine  # QuickFIX keeps one session of a name in a process, until its engine is freed


def session_rejects(exchange):
    return [
        entry for entry in exchange.log("USER1") if entry["message"] and entry["message"]["type"] == "Reject"
    ]


@pytest.mark.long
def test_it_trades_replaces_and_recovers_the_fills_that_it_missed(exchange, client):
    def hears(wanted):
        return has(client.reports.get(timeout=20), wanted)

    assert hears("35=A")
    client.send("D", {11: "A", **ORDER})
    assert hears("150=0")
    client.send("G", {11: "B", 41: "A", **ORDER, 38: 600})
    assert hears("150=5|151=600")
    exchange.cut("USER1")
    for _ in range(2):
        exchange.place("sell", 100, "ZVZZT", "10.00")
    assert hears("35=A")
    assert hears("150=1|43=Y|14=100")
    assert hears("150=1|43=Y|14=200")
    exchange.break_trade("ZVZZT", 1)
    assert hears("20=1|19=1")
    client.send("D", {11: "C", **ORDER, 55: "NOSUCH"})
    assert hears("150=8")
    client.send("F", {11: "D", 41: "A", 55: "ZVZZT", 54: 1, 38: 1})
    assert hears("35=9")
    client.send("PQ", {11: "E", 1: "X", 22202: 1, 109: "FRM1"})
    assert hears("35=PR")
    assert hears("150=4")
    assert not session_rejects(exchange)


@pytest.mark.long
@pytest.mark.afterbell({"rules.route_delay": "1ms"})
def test_it_accepts_the_routed_fill_of_a_scan_order(exchange, client):
    def hears(wanted):
        return has(client.reports.get(timeout=20), wanted)

    assert hears("35=A")
    exchange.away("ZVZZT", "9.90", "10.00", ask_size=300)
    client.send("D", {11: "A", **ORDER, 76: "SCAN"})
    assert hears("150=0|76=SCAN")
    client.send("F", {11: "B", 41: "A", 55: "ZVZZT", 54: 1, 38: 500})
    assert hears("150=6|151=500")
    exchange.clock(by="1ms")
    assert hears("150=1|32=300|31=10.00|9882=X|382=1|375=ARCX|76=SCAN|151=200")
    assert hears("150=4|11=B|41=A|14=300|151=0|58=U")
    assert not session_rejects(exchange)


@pytest.mark.long
@pytest.mark.parametrize("client", ["flite"], indirect=True)
def test_it_trades_by_flite(exchange, client):
    def hears(wanted):
        return has(client.reports.get(timeout=20), wanted)

    order = {55: "ZVZZT", 54: 1, 38: 500, 40: 2, 44: "10.00"}
    assert hears("35=A")
    assert hears("35=h|340=2")
    client.send("D", {11: "A", **order, 9140: "Y", 47: "A"})
    assert hears("150=0")
    for name, previous, changes, answer in (
        ("B", "A", {38: 400}, "150=4|58=Partial"),
        ("C", "B", {38: 400, 59: 1}, "150=D"),
        ("D", "C", {38: 600}, "150=5"),
        ("E", "C", {}, "35=9"),
    ):
        client.send("G", {11: name, 41: previous, **order, **changes})
        assert hears(answer)
    exchange.place("sell", 100, "ZVZZT", "10.00")
    assert hears("150=1|151=500")
    exchange.break_trade("ZVZZT", 1)
    assert hears("19=1")
    client.send("D", {11: "F", **order, 55: "NOSUCH", 9140: "Y", 47: "A"})
    assert hears("150=8|58=S")
    client.send("F", {41: "D", 55: "ZVZZT", 54: 1})
    assert hears("150=4|151=0")
    assert not session_rejects(exchange)


@pytest.mark.long
def test_the_orders_that_it_resends_after_a_reset_do_not_rest_on_the_fresh_book(exchange, client):
    client.reports.get(timeout=20)
    client.send("D", {11: "A", **ORDER})
    assert has(client.reports.get(timeout=20), "150=0")
    exchange.reset()
    while (report := client.reports.get(timeout=20))["35"] != "8":
        pass
    assert has(report, "11=A|150=8|58=U")
    assert exchange.book("ZVZZT")["bids"] == []


@pytest.mark.long
@pytest.mark.afterbell({"accounts.USER1.drop_copy": "FRM2,FRM3"})
async def test_both_drops_pass_its_validation(exchange, client):
    client.reports.get(timeout=20)
    async with exchange.client("ouch", "USER2") as buyer, exchange.client("rash", "USER3") as seller:
        name = buyer.enter(
            Order("buy", 500, "ZVZZT", "10.00", reserve=200, reserve_range=100, expire=60, discretion="10.01")
        )
        buyer.modify(name, "buy", 400)
        buyer.enter(Order("buy", 100, "NOSUCH", "10.00"))
        await buyer.wait_for(events.Rejected)
        seller.cancel(seller.enter(Order("sell", 300, "ZVZZT", "10.10")), 200)
        seller.enter(Order("sell", 100, "NOSUCH", "10.00"))
        seller.enter(Order("sell", 100, "ZVZZT", "10.00"))
        await seller.wait_for(events.Executed)
    exchange.break_trade("ZVZZT", 1)
    kinds = [client.reports.get(timeout=20).get("150", "-") for _ in range(11)]
    assert "".join(kinds) == "0-80D801222"


@pytest.mark.long
def test_the_example_runs_as_it_stands(exchange, tmp_path):
    run = subprocess.run(
        [sys.executable, EXAMPLE, str(exchange.ports["fix"])],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "'150': '0'" in run.stdout
