"""FLITE on the wire. The expected tags and letters are those of its specification."""

import pytest

from afterbell.server.venue import commands
from support.rig import Rig
from support.wire import Fix, has

ORDER = {"55": "ZVZZT", "54": "1", "38": "500", "40": "2", "44": "10.00"}
NOT_LISTED = {"20", "1", "18", "40", "47", "111", "375", "382", "22204"}


def request(kind, changes, **fields):
    """A tag with no value is left out."""
    given = ORDER | fields | dict(pair.split("=", 1) for pair in changes.split("|") if pair)
    return f"35={kind}|" + "".join(f"{tag}={value}|" for tag, value in given.items() if value)


def enter(line, name, changes=""):
    return line.send(request("D", changes, **{"11": name, "21": "1", "9140": "Y", "47": "A"}))


def replace(line, previous, name, changes=""):
    return line.send(request("G", changes, **{"11": name, "41": previous}))


def queue(line, sign=1):
    return [piece.order.label.decode() for piece in line.rig.market().side(sign).pieces()]


@pytest.fixture
def line():
    return Rig({"day.at": "10:00"}).login("USER1", "flite")


def test_an_order_is_acknowledged_filled_broken_and_cancelled(line):
    (new,) = enter(line, "ORDER1", "109=FRM1|59=0|1=X|76=SCAN|111=100")
    assert has(new, "50=INET|57=ORDE|11=ORDER1|150=0|39=0|76=INET|38=500|151=500|32=0|31=0|9140=Y|109=FRM1")
    _, maker, taker = enter(line, "S", "54=5|38=200")
    assert has(maker, "150=1|32=200|31=10.00|151=300|14=200|9882=A")
    assert has(taker, f"150=2|17={maker['17']}|9882=R")
    line.rig.apply(commands.BreakTrade("ZVZZT", int(maker["17"])))
    broken = line.take()[0]
    assert has(broken, f"19={maker['17']}|11=ORDER1|151=300")
    (canceled,) = line.send("35=F|41=ORDER1|55=ZVZZT|54=1|")
    assert has(canceled, "150=4|39=4|11=ORDER1|38=300|151=0|14=0")
    assert not NOT_LISTED & {tag for each in (new, maker, broken, canceled) for tag in each}


def test_a_cancel_that_is_late_or_names_another_side_gets_no_answer(line):
    enter(line, "A")
    assert line.send("35=F|41=A|55=ZVZZT|54=2|") == line.send("35=F|41=NONE|55=ZVZZT|54=1|") == []
    assert len(line.send("35=F|41=A|55=ZVZZT|54=1|")) == 1
    assert line.send("35=F|41=A|55=ZVZZT|54=1|") == []
    assert "no order with that token is open" in line.reasons()


@pytest.mark.parametrize(
    ("changes", "letter"),
    [
        ("55=NOSUCH", "S"),
        ("9140=L", "D"),
        ("44=10.001", "X"),
        ("44=", "X"),
        ("40=1|44=", "X"),
        ("40=1|44=|9140=M", "X"),
        ("38=1000000", "Z"),
        ("109=ABCD", "L"),
        ("59=4", "N"),
        ("9355=H|59=3", "X"),
        ("59=4|110=400", "N"),
        ("9355=A|59=E", "R"),
        ("59=7", "O"),
        ("18=B", "O"),
        ("18=M", "O"),
    ],
)
def test_a_reject_has_ouchs_letter_and_uses_the_id(line, changes, letter):
    (rejected,) = enter(line, "A", changes)
    assert has(rejected, f"150=8|39=8|11=A|58={letter}")
    assert enter(line, "A") == []


@pytest.mark.parametrize(
    ("changes", "tag"), [("9140=", "9140"), ("47=", "47"), ("11=A-1", "11"), ("11=" + "A" * 15, "11")]
)
def test_a_missing_or_invalid_field_gets_a_session_reject(line, changes, tag):
    assert has(enter(line, "A", changes)[0], f"35=3|371={tag}")


def test_fill_or_kill_is_an_ioc_with_a_minimum_of_its_size(line):
    enter(line, "S", "54=2|38=400")
    assert [each["150"] for each in enter(line, "A", "59=4|110=500")] == ["0", "4"]
    assert enter(line, "B", "38=400|59=4|110=400")[-1]["150"] == "2"


def test_a_market_order_with_a_price_is_a_limit_order(line):
    assert has(enter(line, "A", "40=1")[0], "150=0|44=10.00")
    assert queue(line) == ["A"]


def test_time_in_force_can_be_seconds(line):
    enter(line, "A", "59=30")
    line.rig.at("10:00:20")
    replace(line, "A", "B", "44=9.99")
    line.rig.at("10:00:30")
    assert has(line.take()[0], "11=B|150=4|58=T")


@pytest.mark.parametrize(
    ("terms", "changes", "answer", "keeps_place"),
    [
        ("", "38=400", "150=4|39=0|151=400|38=400|58=Partial", True),
        ("", "38=400|44=", "150=4|151=400|44=10.00", True),
        ("", "38=600|44=", "150=5|151=600|44=10.00", False),
        ("", "59=1", "150=D|378=1|151=500|59=1", True),
        ("", "38=400|59=60", "150=D|378=1|151=400", True),
        ("54=2", "54=5|38=300", "150=D|378=1|54=5|151=300", True),
        ("9140=N", "110=200", "150=D|378=1", True),
        ("9140=N", "18=B", "150=D|378=1", True),
        ("", "38=600", "150=5|151=600", False),
        ("", "9140=A", "150=5|9140=A", False),
        ("", "18=f", "150=5", False),
        ("18=f", "18=y", "150=5", False),
        ("18=f", "18=f|59=1", "150=D", True),
    ],
)
def test_a_replace_keeps_its_place_where_it_can(line, terms, changes, answer, keeps_place):
    enter(line, "A", terms)
    enter(line, "LATER", terms)
    (report,) = replace(line, "A", "B", changes)
    assert has(report, f"11=B|41=A|57=B|{answer}")
    assert queue(line, -1 if "54" in terms else 1) == (["B", "LATER"] if keeps_place else ["LATER", "B"])


def test_what_was_changed_in_place_takes_effect(line):
    enter(line, "A", "9140=N")
    replace(line, "A", "B", "110=300|59=1")
    assert [each["150"] for each in enter(line, "S", "54=2|38=200|59=3")] == ["0", "4"]
    line.rig.at("16:00")
    assert queue(line) == ["B"]


def test_a_lock_at_another_price_does_not_cost_a_new_minimum_its_place(line):
    enter(line, "FAR", "9140=N|44=9.50")
    enter(line, "LOCKED", "9140=N")
    enter(line, "S", "54=2|9140=P")
    assert has(replace(line, "FAR", "B", "44=9.50|110=200")[0], "150=D")
    assert has(replace(line, "LOCKED", "C", "110=200")[0], "150=5")


def test_a_cut_to_what_has_executed_cancels_the_rest(line):
    enter(line, "A")
    enter(line, "S", "54=2|38=200")
    assert has(replace(line, "A", "B", "38=200")[0], "150=4|39=4|151=0|14=200")
    assert has(replace(line, "B", "C")[0], "35=9|41=B|39=4|102=0")


def test_a_trade_now_request_takes_what_locks_the_order(line):
    enter(line, "A", "9140=N")
    enter(line, "S", "54=2|38=200|9140=P")
    assert has(replace(line, "A", "B", "18=B|38=400")[0], "35=9")
    restated, maker, taker = replace(line, "A", "C", "18=B")
    assert has(restated, "150=D|11=C")
    assert has(maker, "11=S|32=200|9882=A")
    assert has(taker, "11=C|32=200|9882=R")


@pytest.mark.parametrize(
    ("previous", "changes", "answer"),
    [
        ("NONE", "", "37=Unknown|102=1"),
        ("A", "54=2", "37=1|39=0|109=FRM1"),
        ("A", "9140=W", "58=D"),
        ("A", "44=10.001", "58=X"),
    ],
)
def test_a_refused_replace_names_only_the_order_and_leaves_it_alone(line, previous, changes, answer):
    enter(line, "A", "109=FRM1")
    (refusal,) = replace(line, previous, "B", changes)
    assert has(refusal, f"35=9|41={previous}|{answer}")
    assert (refusal.keys() & {"11", "434"}, queue(line)) == (set(), ["A"])


def test_a_frozen_loc_cannot_be_cut_and_its_cancel_is_pending_once(line):
    enter(line, "A", "9355=C|59=3")
    line.rig.at("15:51")
    assert has(replace(line, "A", "B", "38=100")[0], "35=9|102=0")
    assert has(line.send("35=F|41=A|55=ZVZZT|54=1|")[0], "150=6|39=6")
    assert line.send("35=F|41=A|55=ZVZZT|54=1|") == []
    line.rig.at("16:00")
    assert has(line.take()[0], "150=4|11=A|58=U")


def test_the_pre_market_has_no_flags_of_its_own():
    line = Rig({"day.at": "08:00"}).login("USER1", "flite")
    enter(line, "A", "59=6")
    assert [each["9882"] for each in enter(line, "S", "54=2|59=1")[1:]] == ["A", "R"]


def test_its_orders_go_to_the_core_drop():
    rig = Rig({"accounts.USER2.drop_copy": "FRM1"})
    drop, line = rig.login("USER2", "fix"), rig.login("USER1", "flite")
    enter(line, "A", "47=X|9140=N|9355=S")
    replace(line, "A", "B", "38=400")
    replace(line, "B", "C", "38=400|44=9.99")
    new, cut, replaced = drop.take()
    assert has(new, "128=USER1|57=A|150=0|47=O|9355=S|111=0")
    assert has(cut, f"37={new['37']}|150=4|151=400|11=B|41=A")
    assert has(replaced, "150=5|11=C|41=B|44=9.99")


def test_the_drop_links_the_ids_of_a_change_in_place_and_keeps_its_iso_letter():
    rig = Rig({"accounts.USER2.drop_copy": "FRM1"})
    drop, line = rig.login("USER2", "fix"), rig.login("USER1", "flite")
    enter(line, "A", "18=y")
    replace(line, "A", "B", "59=1")
    line.send("35=F|41=B|55=ZVZZT|54=1|")
    _, modified, canceled = drop.take()
    assert has(modified, "378=1|11=B|41=A|18=y")
    assert (canceled["11"], "41" in canceled) == ("B", False)


def test_the_days_events_follow_the_logon(exchange):
    with Fix(exchange.ports["flite"]) as client:
        assert has(client.log_on(), "35=A|34=1")
        assert has(client.next(), "35=h|340=2")
        exchange.clock("20:00")
        assert has(client.next(), "35=h|340=3")


def test_a_logon_needs_an_encrypt_method(exchange):
    with Fix(exchange.ports["flite"]) as client:
        client.send("35=A|108=30|")
        assert not client.next()


def test_its_session_rules_where_they_are_not_those_of_fix(line):
    assert has(line.send("35=1|112=X|43=Y|122=whenever|")[0], "35=0|112=X")
    line.number -= 1
    assert line.send("35=4|123=Y|36=3|") == []
    assert has(line.send("35=4|36=1|")[0], "35=5")


def test_a_resent_request_counts_whatever_its_orig_sending_time(line):
    long_ago = "43=Y|122=20000101-00:00:00"
    assert has(enter(line, "A", long_ago)[0], "150=0")
    assert has(replace(line, "A", "B", f"{long_ago}|38=600")[0], "150=5")
    assert has(line.send(f"35=F|{long_ago}|41=B|55=ZVZZT|54=1|")[0], "150=4|151=0")


@pytest.mark.parametrize("name", ["A", "B", "C"])
def test_an_order_that_has_kept_its_place_is_cancelled_by_any_id_that_it_has_had(line, name):
    enter(line, "A")
    replace(line, "A", "B", "38=400")
    replace(line, "B", "C", "38=300")
    line.rig.swap_for_snapshot()
    assert has(*line.send(f"35=F|41={name}|55=ZVZZT|54=1|"), "150=4|39=4|151=0")
    assert queue(line) == []
