"""Every duration, number and file has a bound, where it is read."""

import json
import shutil
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from msgspec import msgpack

from afterbell.clients import ControlError, Exchange
from afterbell.clients.tools.scenarios import reader
from afterbell.protocol.errors import UserError
from afterbell.server.config import load_config
from afterbell.server.config.schema import LISTINGS, SECTIONS, settings_of
from afterbell.server.store import snapshot
from support.rig import Rig
from support.wire import afterbell

DIGITS = "9" * 5000
NUMBERS = [str(2**31), str(2**63), str(2**64), str(-(2**64)), "1e308", "1e999", "9" * 400, DIGITS]
TEXTS = [*NUMBERS, "9999999h", "999999999999999h", "nan", "x" * 100_000]
ROUTES = {
    "POST clock": {"by": "1s", "speed": 0},
    "POST reset": {"settings": {}},
    "PUT symbols/ZVZZT/away": {"bid": "9.90", "ask": "10.10", "last": "10.00"},
    "POST symbols/AAPL/halt": {"reason": "T1"},
    "POST symbols/ZXZZT/resume": {"after": "1s"},
    "POST symbols/ZVZZT/breaks": {"match": 1},
    "POST symbols/ZVZZT/orders": {
        "side": "buy",
        "quantity": 500,
        "price": "10.00",
        "reserve": 0,
        "minimum": 0,
    },
    "POST accounts/_DESK/cancel": {"order": "1", "size": 0},
    "POST accounts/_DESK/correct": {"order": "1", "price": "10.01", "size": 200},
    "PUT accounts/USER1/latency": {"latency": "1s"},
    "POST accounts/_DESK/reject-next": {"code": "X"},
    "POST accounts/USER1/cut": {"after": 1},
    "PUT accounts/USER1/faults": {"delay": "1ms", "fragment": 1},
    "PUT feed/faults": {"drop": 0},
    "POST feed/messages": {"message": "V", "fields": {"level_1": 1}},
}


def answer(exchange, route, body):
    method, path = route.split()
    request = urllib.request.Request(f"{exchange.url}/v1/{path}", body.encode(), method=method)
    try:
        with urllib.request.urlopen(request) as response:
            return response.status
    except urllib.error.HTTPError as error:
        error.close()
        return error.code


def bodies(sound):
    """With each field in turn as each extreme value."""
    for field, value in sound.items():
        holder = {"level_1": "@"} if field == "fields" else {"day.seed": "@"} if value == {} else "@"
        for extreme in [*NUMBERS, *map(json.dumps, TEXTS)]:
            yield json.dumps(sound | {field: holder}).replace('"@"', extreme)


@pytest.mark.long
def test_no_extreme_value_in_a_control_request_harms_the_day(tmp_path):
    settings = {"storage.data_dir": str(tmp_path), "storage.snapshot_every": 1, "storage.keep_days": 1}
    with Exchange(settings) as exchange:
        for route, sound in ROUTES.items():
            exchange.reset()
            exchange.place("buy", 100, "ZVZZT", "10.00", time_in_force="on-close")
            exchange.halt("ZXZZT")
            answers = {answer(exchange, route, body) for body in bodies(sound)}
            assert {400} <= answers <= {200, 400, 404, 409}, route
            exchange.place("buy", 100, "MSFT", "10.00")
        exchange.process.terminate()
        assert exchange.process.wait(10) == 0
        assert "report it" not in exchange.output()


def test_a_period_too_long_to_store_is_refused_and_the_longest_is_stored(tmp_path):
    with Exchange({"storage.data_dir": str(tmp_path)}) as exchange:
        exchange.halt("ZVZZT")
        with pytest.raises(ControlError, match=r"^after: '9999999h' is over the longest duration, 100000h$"):
            exchange.resume("ZVZZT", "9999999h")
        assert exchange.resume("ZVZZT", "100000h")["state"] == "quoting"
    assert list(tmp_path.glob("*.snapshot"))


@pytest.mark.long
def test_a_released_day_that_took_such_a_period_opens_whole_and_stops_cleanly(tmp_path):
    folder = shutil.copytree(
        Path(__file__).parents[1] / "fixtures" / "format-1-endless-halt", tmp_path / "day"
    )
    for _ in range(2):
        with Exchange({"storage.data_dir": str(folder)}) as exchange:
            assert [exchange.book(symbol)["bids"][0]["shares"] for symbol in ("ZVZZT", "ZXZZT")] == [300, 200]
            exchange.clock(by="1h")
            assert exchange.symbol("ZVZZT")["state"] == "quoting"
            assert "answers otherwise" not in exchange.output()
        assert (exchange.process.returncode, len(list(folder.glob("*.snapshot")))) == (0, 1)


@pytest.mark.parametrize(
    "value", [DIGITS, "0x" + DIGITS, f"[0x{DIGITS}]", "1e999", "nan", '"9999999h"'], ids=len
)
def test_no_setting_takes_a_value_without_bound(tmp_path, value):
    tables = SECTIONS | {f"{name}.A": listing.entry for name, listing in LISTINGS.items()}
    texts = {"token", "data_dir", "password", "organization", "affiliate"} | (
        {"firm"} if value == "nan" else set()
    )
    texts |= {"files"} if value.startswith('"') else set()
    for name, table in tables.items():
        for key in settings_of(table).keys() - texts:
            (tmp_path / "f.toml").write_text(f"[{name}]\n{key} = {value}")
            with pytest.raises(UserError, match=r"f\.toml: ") as caught:
                load_config(tmp_path / "f.toml")
            assert len(str(caught.value)) < 400


@pytest.mark.parametrize("tag", [38, 44, 110, 111, 211, 8020, 20107, 126, 34, 52])
def test_nor_does_a_fix_tag(tag):
    for value in ("9" * 15, "9" * 18, "9" * 19, "9" * 30, "-" + "9" * 19, "9" * 5000, "99991231-23:59:59"):
        rig = Rig(only="ZVZZT")
        line = rig.login("USER1", "fix")
        order = {
            11: "A",
            21: 1,
            55: "ZVZZT",
            54: 1,
            38: 500,
            40: "P",
            18: "R",
            44: "10.00",
            59: 6 if tag == 126 else 0,
        }
        assert line.send("35=D|" + "".join(f"{key}={text}|" for key, text in (order | {tag: value}).items()))
        assert not rig.market().halt.faulted
        assert msgpack.encode(snapshot.capture(rig.day, 0, 0))


@pytest.mark.parametrize(
    "line",
    [
        "USER1 buy 100 ZVZZT @ 10.00 expire={}",
        "advance {}",
        "latency USER1 {}",
        "resume ZVZZT after={}",
        "fault USER1 delay={}",
        "set rules.replenish_delay {}",
    ],
)
def test_nor_a_duration_in_a_scenario(line):
    with pytest.raises(UserError, match=r"^s:1: .*'999999999999999h'"):
        reader.parse(line.format("999999999999999h") + "\nexpect nothing", "s", load_config())


@pytest.mark.long
@pytest.mark.parametrize(
    "command",
    [
        "serve --free-ports --config /dev/zero",
        "run /dev/zero",
        "journal /dev/zero",
        "order buy 100 ZVZZT @ 10.00 expire=999999999999999h --protocol fix",
        "order buy 999999999999999 ZVZZT @ 10.00",
        "order buy 100 ZVZZT @ 999999999999999 --protocol rash",
        "order buy 100 ZVZZT @ 10.00 --wait nan",
        "load --seconds nan",
        f"load --rate {'9' * 400}",
        "certify --wait nan",
        "certify --port 99999999999",
        "clock --speed inf",
        f"export day --seed {'9' * 400}",
        f"break ZVZZT {'9' * 400}",
        f"status --connect {'9' * 400}",
    ],
    ids=lambda command: command[:50],
)
def test_nor_a_command(exchange, command, tmp_path, monkeypatch):
    monkeypatch.setenv("AFTERBELL_CONNECT", exchange.url)
    run = afterbell(*command.split(), cwd=tmp_path)
    assert run.returncode == 2, run.stderr
    assert "Traceback" not in run.stderr
