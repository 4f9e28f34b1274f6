import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.wire import afterbell

EXAMPLES = Path(__file__).parents[2] / "examples"
SKIPPED = {"ouch": ["FIX gap recovery"], "rash": ["Replace", "FIX gap recovery"], "fix": []}
FAULTS = [
    ("ouch", "no-heartbeats", "Heartbeats", "2 heartbeats from an idle client"),
    ("rash", "wrong-sequence", "A cut connection", "the first message that it did not get whole"),
    ("fix", "wrong-sequence", "A cut connection", "a ResendRequest from"),
    ("ouch", "doubles-an-order", "A cut connection", "must keep its id, or it is doubled"),
    ("fix", "doubles-an-order", "A cut connection", "must keep its id, or it is doubled"),
    ("ouch", "cancels-a-filled-order", "A complete fill", "already filled or cancelled"),
    ("fix", "cancels-a-filled-order", "A complete fill", "already filled or cancelled"),
]


def certify(tmp_path, protocol, command, *more):
    run = afterbell(
        "certify", "--protocol", protocol, "--exec", command, "--junit", tmp_path / "r.xml", *more
    )
    cases = list(ElementTree.parse(tmp_path / "r.xml").iter("testcase"))
    return run, {
        tag: [case.get("name").split(" [")[0] for case in cases if case.find(tag) is not None]
        for tag in ("failure", "skipped")
    }


@pytest.mark.long
@pytest.mark.parametrize("protocol", SKIPPED)
def test_the_example_client_passes(tmp_path, protocol):
    run, steps = certify(tmp_path, protocol, f"{sys.executable} {EXAMPLES}/{protocol}_client.py")
    assert (run.returncode, steps) == (0, {"failure": [], "skipped": SKIPPED[protocol]}), run.stdout


@pytest.mark.long
@pytest.mark.parametrize(("protocol", "fault", "step", "words"), FAULTS)
def test_a_faulty_client_fails_at_the_right_step(tmp_path, protocol, fault, step, words):
    run, steps = certify(
        tmp_path, protocol, f"{sys.executable} {EXAMPLES}/faulty_client.py {fault}", "--wait", 5
    )
    assert (run.returncode, steps["failure"]) == (1, [step]), run.stdout
    assert words in run.stdout
    assert "rule: " in run.stdout


@pytest.mark.long
@pytest.mark.parametrize(
    ("command", "wait", "words"),
    [("exit 3", 60, "exited with code 3"), ("sleep 600", 0.2, "it has never logged in")],
)
def test_a_client_that_never_connects_fails_at_the_login(tmp_path, command, wait, words):
    run, steps = certify(tmp_path, "ouch", command, "--wait", wait)
    assert steps["failure"] == ["Login"]
    assert words in run.stdout


@pytest.mark.long
def test_a_client_that_speaks_another_protocol_is_told_so(tmp_path):
    run, _ = certify(tmp_path, "fix", f"{sys.executable} {EXAMPLES}/ouch_client.py", "--wait", 3)
    assert "seems to speak Soup" in run.stdout


def test_a_teams_own_script_judges_an_orders_terms(tmp_path):
    (tmp_path / "own").write_text(
        "client USER3\nawait client login\nawait client buy 100 ZVZZT @ 10.00 post-only\n"
    )
    run, _ = certify(
        tmp_path, "ouch", f"{sys.executable} {EXAMPLES}/ouch_client.py", "--script", tmp_path / "own"
    )
    assert "its post_only is False, not True" in run.stdout


def test_a_client_with_latency_is_heard_out(tmp_path):
    (tmp_path / "own").write_text(
        "client USER1\nlatency USER1 1ms\nawait client login\nawait client buy 100 ZVZZT @ 10.00 as order\n"
        "await client cancel order\nexpect book ZVZZT empty\n"
    )
    run, _ = certify(
        tmp_path, "ouch", f"{sys.executable} {EXAMPLES}/ouch_client.py", "--script", tmp_path / "own"
    )
    assert run.returncode == 0, run.stdout
