import pytest

from afterbell.server.venue import commands
from support.rig import Rig
from support.wire import has

ORDER = "21=1|55=ZVZZT|54=1|38=500|40=2|44=10.00|"


@pytest.fixture
def line():
    return Rig({"accounts.USER1.other_firms": "FRM9"}).login("USER1", "fix")


def order_with(changes):
    pairs = [pair.split("=", 1) for pair in (ORDER + changes).split("|") if pair]
    return "".join(f"{tag}={value}|" for tag, value in dict(pairs).items())


def sell(line, shares, name="S", price="10"):
    return line.send(f"35=D|11={name}|21=1|55=ZVZZT|54=2|38={shares}|40=2|44={price}|")


def test_an_order_is_acknowledged_filled_and_cancelled(line):
    (new,) = line.send(f"35=D|50=DESK|11=A|{ORDER}7777=unknown|")
    assert has(
        new,
        "35=8|57=DESK|11=A|37=1|150=0|39=0|20=0|38=500|151=500|14=0|44=10.00|60=20260316-13:30:00.000",
    )
    _, maker, taker = sell(line, 200)
    assert has(maker, "11=A|150=1|39=1|17=1|32=200|31=10.00|151=300|14=200|6=10.00|9882=A")
    assert has(taker, "11=S|150=2|39=2|17=1|151=0|9882=R")
    assert has(*line.send("35=F|11=C|41=A|55=ZVZZT|54=1|38=500|"), "150=4|39=4|11=C|41=A|151=0|14=200")
    assert has(
        *line.send("35=F|11=D|41=A|55=ZVZZT|54=1|38=500|109=FRM1|"), "35=9|37=1|39=4|102=0|434=1|109=FRM1"
    )
    assert has(*line.send("35=F|11=E|41=Z|55=ZVZZT|54=1|38=500|"), "35=9|37=Unknown|39=8|102=1")


def test_a_repeated_cl_ord_id_is_ignored(line):
    line.send(f"35=D|11=A|{ORDER}")
    assert line.send(f"35=D|11=A|{ORDER}") == []
    assert "counts as a resend" in line.reasons()


@pytest.mark.parametrize(
    ("old", "new", "letter"),
    [
        ("ZVZZT", "NOSUCH", "S"),
        ("54=1", "54=5", "Y"),
        ("38=500", "38=1000000", "Z"),
        ("10.00", "10.001", "X"),
        ("40=2", "40=3", "V"),
        ("21=1", "21=1|76=NOPE", "W"),
        ("21=1", "21=1|76=SCAN|18=f", "N"),
        ("21=1", "21=1|76=ISNY", "A"),
        ("21=1", "21=1|9392=10.01", "A"),
        ("21=1", "21=1|9395=1", "A"),
        ("21=1", "21=1|9355=S", "V"),
    ],
)
def test_a_reject_has_nasdaqs_letter(line, old, new, letter):
    assert has(
        *line.send(f"35=D|50=DESK|11=A|{ORDER.replace(old, new)}"), f"150=8|39=8|151=0|57=DESK|58={letter}"
    )


@pytest.mark.parametrize(
    ("entered", "replaced", "first"),
    [
        ("", "38=300|", "G"),
        ("18=N B|", "38=300|18=N|", "G"),
        ("111=100|", "38=300|111=100.0|", "G"),
        ("", "38=600|", "B"),
        ("", "38=300|111=100|", "B"),
    ],
)
def test_a_replace_keeps_its_place_only_if_it_just_lowers_the_size(line, entered, replaced, first):
    line.send(f"35=D|11=A|{ORDER}{entered}")
    line.send(f"35=D|11=B|{ORDER}")
    assert has(*line.send(f"35=G|11=G|41=A|{order_with(replaced)}"), "150=5|39=5|11=G|41=A|37=1")
    assert sell(line, 100)[1]["11"] == first


def test_a_replace_is_no_iso_unless_it_says_so(line):
    sell(line, 100, price="10.10")
    line.rig.apply(commands.SetAway("ZVZZT", ask="10.05"))
    line.send(f"35=D|11=A|{ORDER}18=f|")
    assert [reply["150"] for reply in line.send(f"35=G|11=G|41=A|{order_with('44=10.10|')}")] == ["5"]


@pytest.mark.parametrize("change", ["9140=N|", "211=0.01|", "54=2|", "18=M|", "44=10.001|"])
def test_a_replace_that_may_not_be_made_is_refused_and_changes_nothing(line, change):
    line.send(f"35=D|11=A|{ORDER}")
    assert has(*line.send(f"35=G|11=G|41=A|{order_with(change)}"), "35=9|434=2|39=0|11=G|41=A")
    assert [order.quantity for order in line.rig.book.orders("ZVZZT", "buy")] == [500]


def test_a_replace_with_an_unknown_order_type_has_the_letter_for_that(line):
    line.send(f"35=D|11=A|{ORDER}")
    assert has(*line.send(f"35=G|11=G|41=A|{order_with('40=3|')}"), "35=9|58=V")


def test_a_self_match_decrement_is_a_restatement():
    line = Rig({"accounts.USER1.self_match": "decrement"}).login("USER1", "fix")
    line.send(f"35=D|11=A|{ORDER}")
    assert has(sell(line, 300)[1], "11=A|150=D|39=0|378=5|38=200|151=200")


def test_a_purge_cancels_blocks_and_unblocks(line):
    line.send(f"35=D|11=A|{ORDER}")
    answer, canceled = line.send("35=PQ|11=P|1=X|22202=1|109=FRM1|")
    assert has(answer, "35=PR|22203=1")
    assert has(canceled, "11=A|150=4")
    line.send("35=PQ|11=Q|1=X|22202=2|109=FRM1|")
    assert has(*line.send(f"35=D|11=B|{ORDER}"), "150=8|58=L")
    line.send("35=PQ|11=R|1=X|22202=3|109=FRM1|")
    assert has(*line.send(f"35=D|11=C|{ORDER}"), "150=0")
    assert has(*line.send("35=PQ|11=T|1=X|22202=1|109=FRM2|"), "35=PR|22203=0")


def test_a_purge_keeps_to_its_firm_and_its_account(line):
    for name, more in {"A": "1=X|", "B": "1=Y|", "C": "1=X|109=FRM9|", "D": ""}.items():
        line.send(f"35=D|11={name}|{ORDER}{more}")
    assert [each["11"] for each in line.send("35=PQ|11=P|1=X|22202=1|109=FRM1|")] == ["P", "A", "D"]
    assert [each["11"] for each in line.send("35=PQ|11=Q|1=X|22202=1|109=FRM9|")] == ["Q", "C"]


def test_each_report_but_a_fill_has_an_exec_id_of_its_own(line):
    other = line.rig.login("USER2", "fix")
    reports = line.send(f"35=D|11=A|{ORDER}") + other.send(f"35=D|11=A|{order_with('55=NOSUCH|')}")
    reports += sell(line, 100) + line.send(f"35=G|11=B|41=A|{order_with('38=300|')}")
    line.rig.swap_for_snapshot()
    reports += line.send("35=F|11=C|41=B|55=ZVZZT|54=1|38=300|")
    ids = [each["17"] for each in reports if each["150"] not in "12"]
    assert len(ids) == len(set(ids) - {"0", "1"}) == 5


@pytest.mark.parametrize("change", ["38=300|", "44=10.01|"])
def test_a_replace_of_a_partly_filled_order_says_partly_filled(line, change):
    line.send(f"35=D|11=A|{ORDER}")
    sell(line, 100)
    assert has(*line.send(f"35=G|11=G|41=A|{order_with(change)}"), "150=5|39=1|14=100")


@pytest.mark.parametrize(
    ("later", "now"),
    [
        ("35=F|11=C|41=A|55=ZVZZT|54=1|38=500|", "11=A|39=4|38=500|151=0"),
        (f"35=G|11=G|41=A|{order_with('38=300|44=9.99|')}", "11=G|39=0|38=200|44=9.99|151=200"),
    ],
)
def test_a_break_reports_the_order_as_it_is_now(line, later, now):
    line.send(f"35=D|11=A|{ORDER}")
    sell(line, 100)
    line.send(later)
    line.rig.apply(commands.BreakTrade("ZVZZT", 1))
    buyer, seller = line.take()
    assert has(buyer, f"20=1|19=1|150=1|32=0|14=0|{now}")
    assert len({buyer["17"], seller["17"], "1"}) == 3


def test_a_cancel_reject_has_the_orders_client_id(line):
    line.send(f"35=D|11=A|{ORDER}109=FRM9|")
    assert has(*line.send("35=F|11=B|41=A|55=ZVZZT|54=2|38=500|"), "35=9|39=0|109=FRM9")
    sell(line, 500)
    line.rig.swap_for_snapshot()
    assert has(*line.send("35=F|11=C|41=A|55=ZVZZT|54=1|38=500|"), "35=9|39=2|109=FRM9")


@pytest.mark.parametrize(
    ("asked", "accepted"),
    [
        ("110=100|59=0|", "59=3"),
        ("111=250|", "111=250"),
        ("111=500|", "111=500"),
        ("40=P|18=M|9140=Y|", "9140=N"),
        ("20006=R|", "20006=R"),
    ],
)
def test_a_report_has_the_terms_as_they_were_accepted(line, asked, accepted):
    assert has(line.send(f"35=D|11=A|{order_with(asked)}")[0], accepted)


def test_a_break_of_one_of_two_fills_leaves_the_other_in_this_report_and_later_ones(line):
    line.send(f"35=D|11=A|{ORDER}")
    sell(line, 100)
    sell(line, 150, "T")
    line.rig.apply(commands.BreakTrade("ZVZZT", 1))
    assert has(line.take()[0], "11=A|20=1|19=1|39=1|14=150|6=10.00|151=250|38=400")
    assert has(sell(line, 250, "U")[1], "11=A|39=2|14=400|151=0|38=400")


def test_a_late_loc_and_an_etc_order_keep_the_price_that_they_specified():
    rig = Rig({"day.at": "15:40"}, only="ZVZZT")
    line = rig.login("USER1", "fix")
    for side in ("buy", "sell"):
        rig.apply(commands.PlaceOrder("ZVZZT", side, 100, "10.00", "on-close"))
    rig.at("15:56")
    assert has(*line.send(f"35=D|11=LATE|{order_with('59=7|44=10.50')}"), "150=0|44=10.50")
    assert "beyond the reference price of 10.00" in line.reasons()
    rig.at("16:00")
    line.take()
    assert has(line.send(f"35=D|11=ETC|{order_with('59=E|54=2|44=9.00')}")[0], "150=0|44=9.00")
    line.send(f"35=D|11=REST|{order_with('59=E|54=2|44=9.00')}")
    assert has(*line.send(f"35=G|11=CUT|41=REST|{order_with('59=E|54=2|44=9.50|38=300')}"), "150=5|44=9.50")


def test_a_day_order_after_the_close_is_only_rejected(line):
    line.rig.at("16:00")
    assert has(*line.send(f"35=D|11=A|{ORDER}59=0|"), "150=8|39=8")


def test_a_replace_may_change_the_display_peg(line):
    line.rig.apply(commands.SetAway("ZVZZT", "9.90", "10.10"))
    line.send(f"35=D|11=A|{ORDER}9391=R|")
    assert has(*line.send(f"35=G|11=B|41=A|{ORDER}9391=M|9140=Y|"), "35=8|150=5")


@pytest.mark.parametrize("terms", ["76= |", "9392=10.00|", "9396=0|"])
def test_tags_that_ask_for_nothing_leave_a_plain_order(line, terms):
    assert has(*line.send(f"35=D|11=A|{ORDER}{terms}"), "150=0|76=INET")
    (order,) = line.rig.market().orders()
    assert (order.attributes.discretion, order.attributes.route, order.limit) == (0, "", 100_000)


def test_an_expire_time_on_the_real_clock_is_told_which_clock_counts(line):
    assert has(*line.send(f"35=D|11=A|{ORDER}59=6|126=20270102-12:01:00|"), "150=8")
    assert "market clock, not on real time" in line.reasons()
