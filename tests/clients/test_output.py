"""What the commands print for a person: short lines in words, within the terminal's width."""

import json
import os
import pty
import re
import shlex
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from afterbell.clients.log_lines import raw_lines
from afterbell.clients.terminal import fold, fold_lines
from afterbell.clients.tools.cli import app
from support.processes import COMMAND, started

FAILING = """
USER2 sell 100 ZVZZT @ 10.01 as offer
USER3 buy 100 ZVZZT @ 9.00 as bystander
USER1 buy 300 ZVZZT @ 10.00 as bid
USER2 sell 100 ZVZZT @ 10.00
expect bid executed 200 @ 10.00
"""


def afterbell(*arguments, code=0, **environment):
    given = {name: value for name, value in os.environ.items() if name != "COLUMNS"} | environment
    run = subprocess.run(
        [*COMMAND, *map(str, arguments)], env=given, capture_output=True, text=True, check=False
    )
    assert run.returncode == code, run.stdout + run.stderr
    return run.stdout + run.stderr


def on_a_terminal(*arguments):
    ours, its = pty.openpty()
    termios.tcsetwinsize(its, (24, 80))
    given, printed = {name: value for name, value in os.environ.items() if name != "COLUMNS"}, b""
    with started(*arguments, stdout=its, stderr=its, env=given), suppress(OSError):  # which is its end
        os.close(its)
        while more := os.read(ours, 4096):
            printed += more
    os.close(ours)
    return printed.decode()


def widest(text):
    return max(map(len, text.splitlines()))


def commands(group, path=()):
    yield path, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*path, name))


COMMANDS = dict(commands(get_command(app)))


@pytest.mark.long
def test_a_fix_sell_is_three_lines_and_the_raw_fields_are_a_flag_away(exchange):
    exchange.place("buy", 100, "ZVZZT", "10.00")
    order = ["order", "sell", "100", "ZVZZT", "@", "10.00", "--protocol", "fix", "--account", "USER2"]
    assert re.sub(r"order \S+:", "order ID:", afterbell(*order, "--connect", exchange.url)).splitlines() == [
        "09:30:00 -> order ID: sell 100 ZVZZT @ 10.00",
        "09:30:00 <- order ID: accepted sell 100 ZVZZT @ 10.00",
        "09:30:00 <- order ID: executed 100 @ 10.00 match=1, removed liquidity (R)",
    ]
    raw = afterbell("log", "USER2", "--raw", "--connect", exchange.url)
    assert "exec_type(150)=2" in raw
    assert widest(raw) <= 80
    fill = next(entry for entry in exchange.log("USER2") if (entry["message"] or {}).get("exec_type") == "2")
    assert bytes.fromhex(fill["hex"]).decode().replace("\x01", "|") in re.sub(r"\n +", "", raw)
    as_json = afterbell("log", "USER2", "--json", "--connect", exchange.url)
    assert [json.loads(line) for line in as_json.splitlines()] == exchange.log("USER2")
    assert list(fill) == [
        "number",
        "time",
        "direction",
        "message",
        "hex",
        "reason",
        "kind",
        "order",
        "sequence",
        "line",
        "raw",
    ]
    assert "--raw is for text" in afterbell("log", "USER2", "--json", "--raw", code=2)


@pytest.mark.long
@pytest.mark.parametrize("protocol", ["ouch", "fix"])
def test_a_failure_shows_the_deciding_messages_in_the_order_of_time(tmp_path, protocol):
    (tmp_path / "a.scenario").write_text(FAILING)
    said = afterbell(
        "run", tmp_path / "a.scenario", "--protocol", protocol, "--html", tmp_path / "a.html", code=1
    )
    deciding = said.partition("the deciding messages:\n")[2]
    assert re.findall(r"09:30:00 (\w+) +(\S+) order \S+?( \(bid\))?: (\w+)", deciding) == [
        ("USER1", "->", " (bid)", "buy"),
        ("USER1", "<-", " (bid)", "accepted"),
        ("USER2", "->", "", "sell"),
        ("USER2", "<-", "", "accepted"),
        ("USER2", "<-", "", "executed"),
        ("USER1", "<-", " (bid)", "executed"),
    ]
    assert deciding.count("09:30:00") == 6
    assert widest(deciding) <= 80
    page = (tmp_path / "a.html").read_text()
    assert re.search(r"<summary>[^<]* buy 100 ZVZZT @ 9.00</summary><pre>fields: [^<]*\nbytes: ", page)


@pytest.mark.parametrize("protocol", ["ouch", "fix"])
def test_an_order_is_followed_through_a_replace_and_from_an_earlier_step(tmp_path, protocol):
    (tmp_path / "a.scenario").write_text("""
        step "one"
        USER1 buy 500 ZVZZT @ 10.00 as first
        USER3 buy 100 ZVZZT @ 9.00
        replace first 300 @ 10.01
        expect first replaced
        step "two"
        USER2 sell 100 ZVZZT @ 10.00
        advance 1s
        expect first executed 200
    """)
    said = afterbell("run", tmp_path / "a.scenario", "--protocol", protocol, code=1)
    assert re.findall(r"USER(\d) +\S+ order .*?: (\w+)", said.partition("the deciding messages")[2]) == [
        *[("1", word) for word in ("buy", "accepted", "replace", "replaced")],
        *[("2", word) for word in ("sell", "accepted", "executed")],
        ("1", "executed"),
    ]


def test_the_fills_of_a_sweep_are_in_the_order_of_their_trades(tmp_path):
    lines = ["USER1 sell 100 ZVZZT @ 10.01", "USER2 sell 100 ZVZZT @ 10.00", "USER3 buy 200 ZVZZT @ 10.01"]
    (tmp_path / "a.scenario").write_text("\n".join([*lines, "expect nothing"]))
    said = afterbell("run", tmp_path / "a.scenario", code=1).partition("the deciding messages")[2]
    fills = re.findall(r"(USER\d).* executed .* match=(\d)", said)
    assert fills == [("USER3", "1"), ("USER2", "1"), ("USER3", "2"), ("USER1", "2")]


def test_the_examples_are_copied_and_nothing_is_overwritten(tmp_path):
    afterbell("examples", tmp_path / "mine")
    ours = {path.name: path.read_bytes() for path in (Path(__file__).parents[2] / "examples").glob("*.*")}
    assert {path.name: path.read_bytes() for path in (tmp_path / "mine").iterdir()} == ours
    (tmp_path / "mine" / "trader.py").write_text("changed")
    assert "pass --force" in afterbell("examples", tmp_path / "mine", code=2)
    assert (tmp_path / "mine" / "trader.py").read_text() == "changed"
    afterbell("examples", tmp_path / "mine", "--force")
    assert (tmp_path / "mine" / "trader.py").read_bytes() == ours["trader.py"]


def test_a_feed_is_a_line_for_each_message_in_a_pipe_and_fits_a_terminal(exchange):
    exchange.place("buy", 100, "ZVZZT", "10.00", time_in_force="on-close")
    exchange.place("sell", 500, "ZVZZT", "10.00", time_in_force="on-close")
    exchange.clock("15:55:01")
    feed = ["feed", "--no-follow", "--connect", exchange.url]
    assert len(afterbell(*feed, COLUMNS="80").splitlines()) == exchange.status()["feed"]["sent"]
    assert widest(afterbell(*feed)) > 80
    assert 70 < widest(on_a_terminal(*feed, "--raw")) <= 80
    error = on_a_terminal("why", "USER1", "1", "--connect", "1")
    assert len(error) > 80 >= widest(error)


def test_text_is_folded_between_words_and_stays_text():
    assert fold("one two-three four", "> ", 12) == "> one\n  two-three\n  four"
    assert fold("x" * 20 + " y", width=12) == "x" * 20 + "\ny"
    assert (
        fold_lines("expected: one two\n  a \x1b b c d e", width=14)
        == "expected: one\n          two\n  a \\x1b b c d\n    e"
    )
    assert raw_lines([], b"8=a| b\n\x0110=0\x01", "")[1] == "bytes:  8=a\\x7c\\x20b\\x0a|10=0|"


@pytest.mark.parametrize("path", COMMANDS, ids=lambda path: " ".join(path) or "afterbell")
def test_its_help_fits_and_its_examples_are_understood(path):
    text = CliRunner().invoke(app, [*path, "--help"], prog_name="afterbell", env={"COLUMNS": "80"}).output
    assert widest(text) <= 80
    assert not re.search(r"[<>{}]|\b(bool|str|int|TEXT|INTEGER|None)\b", text.replace("config > ", ""))
    for parameter in COMMANDS[path].params:
        assert parameter.hidden or parameter.help, parameter.name
    examples = re.split(r"\nExamples?:\n", text)[1].splitlines()
    assert examples
    for example in examples:
        program, *words = shlex.split(example.partition(" > ")[0])
        assert (program, *words[: len(path)]) == ("afterbell", *path)
        known = max([each for each in COMMANDS if each == tuple(words[: len(each)])], key=len)
        if "--help" not in words:
            COMMANDS[known].make_context("afterbell", words[len(known) :])  # it raises a usage error


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("wh", ["why"]),
        ("log --ra", ["--raw"]),
        ("order --protocol f", ["fix", "flite"]),
        ("orders USER8", ["USER8"]),
        ("book Z", ["ZVZZT", "ZXZZT"]),
        ("order buy 100 ZV", ["ZVZZT"]),
        ("order buy 100 ZVZZT @ 10 rese", ["reserve=", "reserve-range="]),
        ("book --connect 1 Z", []),
    ],
)
def test_tab_completion_in_bash(exchange, typed, offered):
    script = f"""
        eval "$(afterbell --show-completion)"
        COMP_WORDS=(afterbell {typed}) COMP_CWORD={len(typed.split())}
        _afterbell_completion afterbell; echo "${{COMPREPLY[@]}}"
    """
    given = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "AFTERBELL_CONNECT": exchange.url}
    run = subprocess.run(
        ["bash", "-c", script], env=os.environ | given, capture_output=True, text=True, check=False
    )
    assert (run.stdout.split(), run.stderr) == (offered, "")
