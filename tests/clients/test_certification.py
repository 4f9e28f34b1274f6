import html
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest

from support.bugs import ALL, CATALOGUE
from support.certifying import STEPS, certify, client
from support.wire import Soup, afterbell, login, packet

EXAMPLES = Path(__file__).parents[2] / "examples"
FIX_ONLY = {step for step in STEPS if step.startswith("FIX")} | {"A duplicate report"}
SKIPPED = {
    "ouch": FIX_ONLY,
    "ouch42": FIX_ONLY | {"Reserve Size"},
    "rash": FIX_ONLY | {step for step in STEPS if "replace" in step.lower()},
    "fix": {"A Debug packet", "A partial cancel"},
    "flite": {"A Debug packet", "A partial cancel", "Reserve Size"},
}
FIRM = """
[day]
early_close = true
[bots]
enabled = true
[storage]
data_dir = "{folder}"
[accounts.DROP1]
drop_copy = ["ABCD"]
[accounts.ALGO1]
password = "s3cret"
firm = "ABCD"
cancel_on_disconnect = true
trade_now = true
latency = "1ms"
[symbols."BRK.B"]
prior_close = "480.13"
listing = "nyse"
round_lot = 40
luld_tier = 1
"""


def example(protocol):
    return f"{sys.executable} {EXAMPLES}/{protocol}_client.py"


def side_by_side(work, cases):
    """They mostly wait."""
    with ThreadPoolExecutor(4) as pool:
        return dict(zip(cases, pool.map(work, cases), strict=True))


def own(tmp_path, text, command=None, *more):
    (tmp_path / "own").write_text(text)
    return certify("ouch", command or example("ouch"), "--script", tmp_path / "own", *more)


@pytest.mark.long
def test_the_example_clients_pass():
    verdicts = side_by_side(lambda protocol: certify(protocol, example(protocol)), ALL)
    assert {protocol: (each.failed, set(each.skipped)) for protocol, each in verdicts.items()} == {
        protocol: ({}, SKIPPED[protocol]) for protocol in ALL
    }
    assert not any("Not checked" in each.output for each in verdicts.values())


@pytest.mark.long
def test_so_do_they_with_a_firms_own_account_and_symbol(tmp_path):
    (tmp_path / "firm.toml").write_text(FIRM.format(folder=tmp_path / "days"))
    verdicts = side_by_side(
        lambda each: certify(each, example(each), "--config", tmp_path / "firm.toml"), ["ouch", "fix"]
    )
    assert [(each.code, each.failed) for each in verdicts.values()] == [(0, {})] * 2
    assert not (tmp_path / "days").exists()


@pytest.mark.long
def test_a_client_that_asks_for_no_optional_instruction_passes_and_is_told_what_was_not_checked():
    steps = [
        f"--step={step}"
        for step in ("A sale", "A partial cancel", "An IOC order", "Open orders and positions", "End of day")
    ]
    verdict = certify("ouch", client("Sound", "--no-report"), *steps)
    assert (verdict.code, verdict.skipped["Open orders and positions"]) == (
        0,
        "the client does not answer `report`",
    )
    assert "has not said that it supports it" in verdict.skipped["A partial cancel"]
    assert "PASS An IOC order" in verdict.output
    assert "PASS End of day" in verdict.output
    for flags in (["--no-ioc"], ["--no-ioc", "--no-report"]):
        assert list(certify("ouch", client("Sound", *flags), "--step=An IOC order").failed) == [
            "An IOC order"
        ]
    assert "Not checked: open shares, positions, fill prices" in verdict.output


@pytest.mark.long
def test_a_legal_habit_is_no_failure():
    cases = {
        "RepeatsItsCancelsAfterALogin": ("ouch", "A cancel that crosses a fill", "A fill during a cut"),
        "AsksForAllAndStampsWholeSeconds": (
            "fix",
            "FIX SendingTime",
            "FIX ResendRequest",
            "A fill during a cut",
        ),
        "IsOnASlowLine": ("fix", "A lost cancel", "An IOC order"),
        "ExitsWithItsLogoutOnTheWay": ("ouch", "End of day"),
        "ReportsNothing": ("rash", "A sale"),
        "NamesItsHeartbeats": ("fix", "Heartbeats", "FIX TestRequest"),
    }
    verdicts = side_by_side(
        lambda name: certify(cases[name][0], client(name), *[f"--step={step}" for step in cases[name][1:]]),
        cases,
    )
    assert {name: each.failed for name, each in verdicts.items()} == {name: {} for name in cases}
    assert "Not checked" in verdicts["ReportsNothing"].output


@pytest.mark.long
@pytest.mark.parametrize("part", range(6))
def test_each_bug_fails_its_step_for_its_reason(part):
    """On one of its protocols. `make certify` tries each on all, and after all the earlier steps."""

    def wrong_verdict(name):
        bug = CATALOGUE[name]
        protocol = bug.protocols[list(CATALOGUE).index(name) % len(bug.protocols)]
        before = ["--step=Heartbeats"] * ("HeartbeatsCounted" in name)
        verdict = certify(protocol, client(name), "--wait", 6, f"--step={bug.step}", *before)
        is_right = list(verdict.failed) == [bug.step] and bug.words in verdict.failed[bug.step]
        return "" if is_right and verdict.code == 1 else verdict.output

    outputs = side_by_side(wrong_verdict, list(CATALOGUE)[part::6])
    assert {name: output for name, output in outputs.items() if output} == {}


@pytest.mark.long
def test_the_run_goes_on_after_a_failure_and_after_a_death_and_blames_no_other_step():
    cases = {
        "BrokenTradeIgnored": ("rash", ["A broken trade", "An IOC order", "Open orders and positions"]),
        "RestatementIgnored": ("fix", ["A restatement", "A new priority", "Open orders and positions"]),
        "DiesOfADebugPacket": ("ouch", ["A Debug packet", "An ETC order"]),
        "StopsReadingAtARestatement": ("ouch", ["Reserve Size", "Trade Now"]),
    }
    verdicts = side_by_side(
        lambda name: certify(cases[name][0], client(name), *[f"--step={step}" for step in cases[name][1]]),
        cases,
    )
    for name, (_, steps) in cases.items():
        assert (list(verdicts[name].failed), set(steps) & set(verdicts[name].skipped)) == (steps[:1], set())


@pytest.mark.long
def test_a_failure_gives_the_rule_and_the_deciding_messages_and_the_page_can_be_signed(tmp_path):
    (tmp_path / "firm.toml").write_text(FIRM.format(folder=""))
    command = f"{sys.executable} {EXAMPLES}/faulty_client.py cancels-a-filled-order # <b>"
    files = ("--config", tmp_path / "firm.toml", "--html", tmp_path / "r.html")
    lines = certify("ouch", command, "--step", "a complete fill", *files).output.splitlines()
    start = lines.index("FAIL A complete fill [ouch]")
    assert "order 'whole': the client has 40 shares open, and the venue none" in lines[start + 3]
    assert "     rule: A filled order is finished, and is not cancelled." in lines
    deciding = "\n".join(lines[lines.index("     the deciding messages:") + 1 :])
    assert re.findall(r"order 1 \(whole\): (\w+)", deciding) == ["buy", "accepted", "executed"]
    first_screen = (tmp_path / "r.html").read_text().partition("<h2>")[0]
    wanted = [
        ": FAILED",
        " UTC",
        version("afterbell"),
        html.escape(command),
        "symbols.BRK.B.round_lot=40",
        "the client has 40 shares open",
        "BRK.B (round lot 40)",
        "The first failure is",
        *map(html.escape, STEPS),
    ]
    assert [words for words in wanted if words not in first_screen] == []
    assert "s3cret" not in (tmp_path / "r.html").read_text()


@pytest.mark.long
@pytest.mark.parametrize(
    ("command", "wait", "words"),
    [("exit 3", 60, "exited with code 3"), ("sleep 600", 0.2, "it has never logged in")],
)
def test_a_client_that_never_connects_fails_at_the_login(command, wait, words):
    verdict = certify("ouch", command, "--wait", wait)
    assert (list(verdict.failed), verdict.skipped["Heartbeats"]) == (["Login"], "the first step failed")
    assert words in verdict.failed["Login"]


@pytest.mark.long
def test_a_client_that_speaks_another_protocol_is_told_so():
    assert "seems to speak Soup" in certify("fix", example("ouch"), "--wait", 3).output


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--account USR1", "did you mean USER1"),
        ("--symbol ZVZT", "did you mean ZVZZT"),
        ("--step logn", "did you mean Login"),
        ("--protocol rash --step replace", "RASH has no replace"),
    ],
)
def test_a_mistaken_flag_gets_a_suggestion(flags, words):
    run = afterbell("certify", *flags.split())
    assert (run.returncode, words in run.stderr) == (2, True)


@pytest.mark.long
def test_a_teams_own_script_judges_an_orders_terms(tmp_path):
    verdict = own(
        tmp_path, "client USER3\nawait client login\nawait client buy 100 ZVZZT @ 10.00 post-only\n"
    )
    assert "its post-only is False, not True" in verdict.output


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            "await client buy 600 ZVZZT @ 10.00 reserve=300 reserve-range=100",
            "its reserve-range is 0, not 100",
        ),
        (
            "latency USER1 1s\nawait client in-flight buy 100 ZVZZT @ 10.00 group=7",
            "its group is none, not 7",
        ),
        (
            "await client buy 100 ZVZZT @ 10.00 as a\nawait client replace a 200 iso",
            "its iso is False, not True",
        ),
    ],
)
def test_so_it_does_in_flight_and_in_a_replace(tmp_path, lines, words):
    verdict = own(tmp_path, f"client USER1\nawait client login\n{lines}")
    assert (verdict.code, words in verdict.output) == (1, True)


@pytest.mark.long
def test_a_client_with_latency_is_heard_out(tmp_path):
    text = (
        "client USER1\nlatency USER1 1ms\nawait client login\nawait client buy 100 ZVZZT @ 10.00 as order\n"
    )
    assert own(tmp_path, text + "await client cancel order\nexpect book ZVZZT empty\n").code == 0


@pytest.mark.long
def test_a_later_step_keeps_what_earlier_ones_built_and_is_skipped_if_it_needs_a_failed_one(tmp_path):
    verdict = own(
        tmp_path,
        """client USER1
        step "first"
        await client login
        await client buy 100 ZVZZT @ 9.00 as kept
        step "wrong"
        halt ZVZZT
        await client buy 100 ZVZZT @ 10.00 post-only as bad
        resume ZVZZT
        step "dependent"
        await client cancel bad
        step "free"
        USER2 sell 100 ZVZZT @ 9.00
        expect kept executed 100 @ 9.00
        await client cancel-open""",
    )
    assert (list(verdict.failed), list(verdict.skipped)) == (["wrong"], ["dependent"])


@pytest.mark.long
@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"open": []}, "Expected `object | null`, got `array`"),
        ({"positions": {"X": 5}}, "position of 5 in X, and the venue 0"),
    ],
)
def test_a_report_that_is_malformed_or_made_up_fails(tmp_path, answer, words):
    (tmp_path / "c.py").write_text(
        f"import sys\nsys.path.insert(0, {str(EXAMPLES)!r})\nfrom ouch_client import OuchClient\n"
        f"OuchClient.report = lambda self: print('chatter') or print({json.dumps(answer)!r}, flush=True)\n"
        "OuchClient().run()"
    )
    verdict = own(
        tmp_path, "client USER1\nawait client login\nawait client report", f"{sys.executable} {tmp_path}/c.py"
    )
    assert (verdict.code, words in verdict.output, "chatter" in verdict.output) == (1, True, True)


@pytest.mark.long
def test_a_client_that_a_person_drives_is_told_what_to_do():
    command = [sys.executable, "-P", "-m", "afterbell.clients", "certify", "--step", "Heartbeats"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as examiner:
        port = int(examiner.stdout.readline().split(":")[1].split()[0])
        with Soup(port, login()) as by_hand:
            assert [examiner.stdout.readline().strip() for _ in range(5)] == [
                "Symbol: ZVZZT (round lot 100)",
                "Rules: the filed edition",
                "-> Log in as USER1",
                "PASS Login [ouch]",
                "-> Stay idle, and send heartbeats",
            ]
            with suppress(ConnectionError):  # it answers each heartbeat, until the venue is gone
                while by_hand.packet():
                    by_hand.socket.sendall(packet(b"R"))
        assert examiner.wait() == 0
