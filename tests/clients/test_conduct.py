"""The session checks go by the kinds of notes and by the time that they are given, so a file will do."""

import calendar

import pytest

from afterbell.clients.tools.conduct.candidate import Candidate
from afterbell.clients.tools.conduct.fix_session import FixConduct
from afterbell.clients.tools.failure import Failure
from afterbell.engine.model.times import MINUTE, SECOND
from afterbell.server.control.log_entries import entry_view
from support.rig import Rig, fix_message

STAMPED = calendar.timegm((2026, 3, 16, 14, 0, 0)) * SECOND  # as `fix_message` does
ORDER = "35=D|11={}|21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00|"


def judge(seen_ns):
    conduct = FixConduct()
    conduct.client_sent(fix_message("USER1", 1, "35=A|98=0|108=30|"), seen_ns)
    conduct.judge_times(seen_ns)
    return conduct


def test_a_session_of_another_day_is_judged_by_when_its_messages_arrived():
    assert judge(STAMPED + SECOND).heartbeat_interval == 30
    with pytest.raises(Failure, match="10 minutes slow"):
        judge(STAMPED + 10 * MINUTE)


def entries_of(line):
    return [entry_view("fix", each) for each in line.rig.day.ports["USER1"].log.after(0, 100)]


def test_notes_have_a_kind_and_name_their_order_or_message():
    line = Rig().login("USER1", "fix")
    for message in (ORDER.format("A: b"), ORDER.format("A: b"), "35=D|11=C|"):
        line.submit(message)
    line.number += 1
    line.submit("35=0|")
    notes = [(each["kind"], each["order"], each["sequence"]) for each in entries_of(line) if each["kind"]]
    assert notes == [("ignored", "A: b", None), ("session-reject", None, 4), ("gap", None, 5)]
    client = Candidate("USER1", "fix")
    client.follow([each | {"reason": "other words"} for each in entries_of(line)], STAMPED)
    assert (list(client.breaches), list(client.ignored)) == (["session-reject", "gap"], ["A: b"])


def test_a_clients_own_words_make_no_breach():
    line = Rig().login("USER1", "fix")
    for _ in range(2):
        line.submit(ORDER.format("came where"))
    client = Candidate("USER1", "fix")
    client.follow(entries_of(line), STAMPED)
    assert (client.breaches, client.open) == ({}, {"came where": 100})
