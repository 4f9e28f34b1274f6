import datetime
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from afterbell.clients.tools.cli import app
from afterbell.clients.tools.files import export
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.config import load_config
from support.reserved_ports import reserved_ports
from support.wire import Soup, afterbell, login, unfolded


@pytest.fixture
def command(exchange):
    def run(text, code=0):
        done = afterbell(*text.split(), "--connect", exchange.url)
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout + done.stderr

    return run


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_serve_announces_its_ports_and_stops_cleanly(ending):
    arguments = [sys.executable, "-P", "-m", "afterbell.clients", "serve", "--free-ports", "--at", "now"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as venue:
        ports = json.loads(venue.stdout.readline())["ports"]
        with Soup(ports["ouch"], login()) as client:
            client.next()
            venue.send_signal(ending)
            assert client.rest().endswith(b"\0\x01Z")
        logged = [json.loads(line)["event"] for line in venue.stderr]
    assert list(ports) == ["ouch", "ouch42", "rash", "fix", "flite", "itch", "glimpse", "rerequest", "http"]
    assert (venue.returncode, logged[-1]) == (0, "stopped")


@pytest.mark.long
def test_a_port_in_use_names_the_port_and_the_flag(exchange):
    port = exchange.ports["fix"]
    run = afterbell("serve", "--free-ports", "--set", f"ports.fix={port}")
    assert (run.returncode, run.stderr) == (
        2,
        f"error: port {port} (fix) is in use; choose another with --set ports.fix=N, or pass --free-ports\n",
    )


@pytest.mark.parametrize("command", ["book", "latency USER1", "fault cut", "book A B", "order --protocol"])
def test_a_missing_or_spare_argument_is_a_usage_error(command):
    run = afterbell(*command.split())
    assert (run.returncode, "Error" in run.stderr, "Traceback" in run.stderr) == (2, True, False)


def test_every_command_has_help():
    for name, each in [("", get_command(app)), *get_command(app).commands.items()]:
        done = CliRunner().invoke(app, [*name.split(), "--help"])
        assert (done.exit_code, each.help.split()[0] in done.output) == (0, True), name


def test_no_venue_is_a_clear_error():
    with reserved_ports() as ports:
        run = afterbell("book", "ZVZZT", "--connect", f"http://127.0.0.1:{ports['http']}")
    assert "is `afterbell serve` running?" in run.stderr


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_order_shows_the_replies_and_their_reasons(command, protocol):
    assert "ZVZZT" in command(f"order buy 100 ZVZZT @ 10.00 --protocol {protocol}")
    assert "did you mean ZVZZT" in unfolded(command(f"order buy 100 ZVZT @ 10.00 --protocol {protocol}", 1))


@pytest.mark.long
def test_the_operators_commands(command, exchange):
    assert "NBBO 9.95 x 10.05" in command("away ZVZZT --bid 9.95 --ask 10.05")
    assert "did you mean hidden" in command("order buy 300 ZVZZT @ 10.00 hiden", 2)
    command("order buy 300 ZVZZT @ 10.00 reserve=100")
    assert "reserve" in command("book ZVZZT")
    exchange.place("sell", 100, "ZVZZT", "10.00")
    command("break ZVZZT 1")
    command("cancel USER1 1")
    assert "an operator broke the trade" in command("log USER1")
    assert "halted" in command("halt ZVZZT")
    assert "trading" in command("resume ZVZZT")
    assert "paused" in command("pause ZVZZT")
    assert "price test on" in command("short-sale-test ZXZZT")
    command("contingency ZXZZT")
    command("announce N ZVZZT")
    for fault in (
        "line USER1 --delay 1ms",
        "reject-next USER1 halted",
        "cut USER1 --after 1",
        "feed --drop 0.5",
    ):
        command(f"fault {fault}")
    assert "only FIX" in command("fault skip-sequence USER1", 2)
    assert "15:50:00 market-hours" in command("clock 15:50")
    assert "only forward" in command("clock 10:00", 2)
    assert "09:30:00" in command("reset")
    assert "ouch42=" in command("status")


def test_feed_filters_by_symbol_and_kind(command, exchange):
    for symbol in ("ZVZZT", "ZXZZT"):
        exchange.place("buy", 300, symbol, "10.00", reserve=100)
        exchange.place("sell", 100, symbol, "10.00")
    lines = map(
        json.loads,
        command("feed --no-follow --json --symbol zvzzt --kind executions,replenishments").splitlines(),
    )
    assert [(each["event"], each["symbol"], each["price"]) for each in lines] == [
        ("execution", "ZVZZT", "10.00"),
        ("replenishment", "ZVZZT", "10.00"),
    ]
    assert command("feed --no-follow --snapshot --tcp --kind orders").count("added buy 100") == 2


def test_load_answers_for_every_order(command):
    figures = json.loads(command("load --rate 1000 --seconds 0.1 --json"))
    assert (figures["orders"], figures["rejected"]) == (100, 0)


def test_the_tour_tells_of_all_three_rules():
    run = afterbell("tour")
    assert run.returncode == 0
    for words in (
        "replenishment buy 100 ZVZZT @ 9.99",
        "TRADE NOW",
        "execution 100 ZVZZT @ 10.00 match=9, etc",
    ):
        assert words in run.stdout


@pytest.mark.long
def test_export_and_decode_a_scenario(tmp_path):
    (tmp_path / "s").write_text("USER1 buy 100 ZVZZT @ 10.00\nexpect feed added ZVZZT\n")
    for name in ("day.itch", "day.pcap.gz"):
        assert afterbell("export", name, "--scenario", "s", cwd=tmp_path).returncode == 0
        assert afterbell("decode", name, "--kind", "orders", cwd=tmp_path).stdout.endswith(
            "added buy 100 ZVZZT @ 10.00 reference=1\n"
        )
    assert "--force" in afterbell("export", "day.itch", cwd=tmp_path).stderr
    assert "cut short or damaged" in afterbell("decode", "s", cwd=tmp_path).stderr


@pytest.mark.long
def test_export_a_stored_day(tmp_path):
    stored = Path(__file__).parents[1] / "fixtures" / "format-1"
    assert afterbell("export", tmp_path / "day", "--data-dir", stored).returncode == 0
    lines = afterbell(
        "decode", tmp_path / "day", "--symbol", "ZVZZT", "--kind", "executions"
    ).stdout.splitlines()
    assert [" ".join(line.split()[2:7]) for line in lines] == [
        "execution 100 ZVZZT @ 9.90",
        "cross 100 ZVZZT @ 10.00",
    ]


def test_a_generated_day_has_new_yorks_date_in_the_evening(monkeypatch):
    evening = datetime.datetime.fromisoformat("2026-03-16T21:00-04:00")  # the 17th in UTC
    monkeypatch.setattr(time, "time_ns", lambda: int(evening.timestamp()) * 10**9)
    day = export.generated_day(load_config(None, {"day.at": "04:00"}), "04:00")
    assert list(day.batches)
    assert (str(day.date), day.session) == ("2026-03-16", "2603160001")


@pytest.mark.long
def test_the_commands_show_a_request_in_flight(command):
    assert command("latency user1 1ms") == "USER1 has a latency of 1ms\n"
    assert "USER1  latency 1ms, nothing in flight" in command("status")
    assert command("order buy 100 ZVZZT @ 10.00 --account USER1").endswith(
        ": in flight until 09:30:00.001000000\n"
    )
    assert "USER1  latency 1ms, 1 in flight, the next until 09:30:00.001000000" in command("status")
    assert "still in flight" in command("cancel USER1 1", 2)
    assert "as the clock stands still" in command("load", 2)
    command("clock --speed 1")
    assert "<- order 2: accepted buy 100" in command("order buy 100 ZVZZT @ 10.00")
    command("latency USER1 1h")
    assert "too slow for its latency" in command("load", 2)


@pytest.mark.long
def test_the_away_quote_and_a_cancel_that_must_wait_for_it(command, exchange):
    exchange.reset({"rules.route_delay": "1s"})
    assert "away 9.95 x 10.01 for 300 on XNYS\n" in command(
        "away ZVZZT --bid 9.95 --ask 10.01 --ask-size 300 --ask-venue XNYS"
    )
    assert "--ask-size" in command("away ZVZZT --ask-size 1000000", 2)
    command("order buy 300 ZVZZT @ 10.01 route=SCAN --protocol rash")
    (order,) = exchange.orders("USER1")["orders"]
    assert "waits for 200 shares" in command(f"cancel USER1 {order['id']} --size 100")
    assert "away 9.95 x 10.01, and other markets are down" in command(
        "away ZVZZT --ask-size none --ask-venue none --down"
    )
