import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from support.wire import has

pytest.importorskip("quickfix", reason="needs the `quickfix` extra")
EXAMPLE = Path(__file__).parents[2] / "examples" / "quickfix_initiator.py"
ORDER = {21: 1, 55: "ZVZZT", 54: 1, 38: 500, 40: 2, 44: "10.00", 111: 100}


def test_it_trades_replaces_and_recovers_the_fills_that_it_missed(exchange, tmp_path):
    client = runpy.run_path(str(EXAMPLE))["Initiator"](exchange.ports["fix"], tmp_path)

    def hears(wanted):
        return has(client.reports.get(timeout=20), wanted)

    client.engine.start()
    try:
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
    finally:
        client.engine.stop()
    assert not [
        entry for entry in exchange.log("USER1") if entry["message"] and entry["message"]["type"] == "Reject"
    ]


def test_the_example_runs_as_it_stands(exchange, tmp_path):
    run = subprocess.run(
        [sys.executable, EXAMPLE, str(exchange.ports["fix"])],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "'150': '0'" in run.stdout
