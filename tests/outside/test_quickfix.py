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
def client(exchange, tmp_path):
    started = runpy.run_path(str(EXAMPLE))["Initiator"](exchange.ports["fix"], tmp_path)
    started.engine.start()
    yield started
    started.engine.stop()
    del started.engine  # QuickFIX keeps one session of a name in a process, until its engine is freed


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
    assert not [
        entry for entry in exchange.log("USER1") if entry["message"] and entry["message"]["type"] == "Reject"
    ]


def test_the_orders_that_it_resends_after_a_reset_do_not_rest_on_the_fresh_book(exchange, client):
    client.reports.get(timeout=20)
    client.send("D", {11: "A", **ORDER})
    assert has(client.reports.get(timeout=20), "150=0")
    exchange.reset()
    while (report := client.reports.get(timeout=20))["35"] != "8":
        pass
    assert has(report, "11=A|150=8|58=U")
    assert exchange.book("ZVZZT")["bids"] == []


@pytest.mark.afterbell({"accounts.USER1.drop_copy": "FRM2,FRM3"})
async def test_both_drops_pass_its_validation(exchange, client):
    client.reports.get(timeout=20)
    async with exchange.client("ouch", "USER2") as buyer, exchange.client("rash", "USER3") as seller:
        name = buyer.enter(Order("buy", 500, "ZVZZT", "10.00", reserve=200, reserve_range=100, expire=60))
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


def test_the_example_runs_as_it_stands(exchange, tmp_path):
    run = subprocess.run(
        [sys.executable, EXAMPLE, str(exchange.ports["fix"])],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "'150': '0'" in run.stdout
