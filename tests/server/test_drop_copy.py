"""Nasdaq's core drop for OUCH orders, and its RASH drop for RASH and FIX orders."""

import pytest

from afterbell.protocol import ouch42, ouch50, rash
from afterbell.protocol.ouch50 import Options
from afterbell.server.venue import commands
from support.rig import Rig
from support.wire import has

ORDER = "21=1|55=ZVZZT|54=1|38=500|40=2|44=10.00|"


@pytest.fixture
def drop():
    return Rig({"accounts.DROP.drop_copy": "FRM1,FRM2", "accounts.USER3.other_firms": "FRM1"}).login(
        "DROP", "fix"
    )


def sell(drop, shares):
    drop.rig.apply(commands.PlaceOrder("ZVZZT", "sell", shares, "10.00"))


def test_it_hears_its_firms_from_every_protocol_and_takes_no_orders(drop):
    rig = drop.rig
    line = rig.login("USER1", "fix")
    line.send(f"35=D|11=A|{ORDER}")
    line.send(f"35=G|11=G|41=A|{ORDER.replace('500', '300')}")
    rig.login("USER2", "ouch").send(ouch50.EnterOrder(7, "S", 100, "ZVZZT", 100_000))
    rig.login("USER4", "ouch").send(ouch50.EnterOrder(8, "S", 100, "ZVZZT", 110_000))
    rig.apply(commands.BreakTrade("ZVZZT", 1))
    wanted = [
        "11=A|150=0|128=USER1",
        "11=G|41=A|150=5|38=300",
        "11=7|150=0|128=USER2|109=FRM2",
        "11=G|150=1|17=1",
        "11=7|150=2|17=1",
        "11=G|20=1|19=1",
        "11=7|20=1|19=1",
    ]
    assert all(has(*pair) for pair in zip(drop.take(), wanted, strict=True))
    assert has(*drop.send(f"35=D|11=X|{ORDER}"), "35=j|380=3")


def test_the_core_drop_follows_an_ouch_order_by_its_client_order_id(drop):
    line = drop.rig.login("USER1", "ouch")
    options = Options(
        max_floor=200, random_reserves=100, expire_time=60, trade_now="Y", group_id=7, customer_type="R"
    )
    line.send(ouch50.EnterOrder(1, "B", 900, "ZVZZT", 100_000, "6", "A", "P", "Y", "N", "FIRST", options))
    terms = "47=P|29=4|18=f B|59=6|126=60|111=0|8020=100|9355=D|20107=7|40=2|44=10.00|99=10.00|76=INET"
    (accepted,) = drop.take()
    assert has(
        accepted, f"50=INET|57=FIRS|128=USER1|11=FIRST|20001=1|150=0|39=0|9140=A|20006=R|109=FRM1|{terms}"
    )
    sell(drop, 100)
    (fill,) = drop.take()
    assert has(fill, f"11=FIRST|150=1|17=1|32=100|9882=e|30=Q|20006=R|{terms}")
    line.send(ouch50.ReplaceOrder(1, 2, 800, 99_900, "6", "A", "N", "SECOND"))
    line.send(ouch50.ModifyOrder(2, "B", 700))
    line.send(ouch50.CancelOrder(2, 600))
    drop.rig.apply(commands.BreakTrade("ZVZZT", 1, "consent"))
    replaced, modified, cut, broken = drop.take()
    assert has(replaced, "11=SECOND|41=FIRST|20001=2|20007=1|150=5|39=5|14=100|151=700|44=9.99")
    assert has(modified, "11=SECOND|39=5|378=1|151=600")
    assert has(cut, "150=4|39=4|151=500")
    assert has(broken, "11=SECOND|20=1|19=1|150=2|39=2|32=0|31=0|14=0|6=0|151=500|9882=C")
    assert not {"150"} & set(modified) | {"9140"} & set(fill) | {"99", "30"} & set(broken)
    assert len({each["17"] for each in (accepted, fill, replaced, modified, cut, broken)}) == 6


def test_the_core_drop_has_the_price_as_specified_but_in_a_priority_update(drop):
    drop.rig.apply(commands.SetAway("ZVZZT", ask="10.02"))
    line = drop.rig.login("USER1", "ouch42")
    line.send(ouch42.EnterOrder("TOKEN", "B", 100, "ZVZZT", 100_500))
    line.send(ouch42.ModifyOrder("TOKEN", "B", 200))
    drop.rig.swap_for_snapshot()
    sell(drop, 200)
    wanted = ["150=0|151=100", "378=1|151=200", "378=3|39=5|44=10.02", "150=2|31=10.02"]
    assert all(
        has(report, f"11=TOKEN|99=10.05|{more}" + "|44=10.05" * ("44=" not in more))
        for report, more in zip(drop.take(), wanted, strict=True)
    )


def test_the_rash_drop_has_its_own_header_and_instructions(drop):
    line = drop.rig.login("USER1", "rash")
    line.send(
        rash.EnterOrderWithCross(
            "A", "B", 500, "ZVZZT", 100_000, 99999, max_floor=100, iso="Y", trade_now="B"
        )
    )
    line.send(rash.CancelOrder("A", 300))
    drop.rig.login("USER2", "fix").send(f"35=D|50=DESK7|11=B|1=ACCT|18=M|{ORDER.replace('40=2', '40=P')}")
    accepted, restated, pegged = drop.take()
    assert has(
        accepted, f"57=USER|128=USER1|122={accepted['52']}|11=A|18=N f B|59=5|9140=Y|47=A|29=1|109=FRM1"
    )
    assert has(restated, "150=D|378=5|32=0|38=300|111=100")
    assert has(pegged, "57=DESK7|1=ACCT|18=M    |9140=N")


@pytest.mark.parametrize(
    ("protocol", "order", "code"),
    [
        (
            "ouch",
            ouch50.EnterOrder(1, "B", 100, "NOSUCH", 100_000, cl_ord_id="A", options=Options(firm="FRM1")),
            "0x0017",
        ),
        ("ouch42", ouch42.EnterOrder("A", "B", 100, "NOSUCH", 100_000, firm="FRM1"), "S"),
        ("rash", rash.EnterOrder("A", "B", 100, "NOSUCH", 100_000, firm="FRM1"), "S"),
        ("fix", "35=D|11=A|21=1|55=NOSUCH|54=1|38=100|40=2|44=10.00|109=FRM1|", "S"),
    ],
)
def test_a_reject_is_copied_to_the_firm_that_the_account_acts_for(drop, protocol, order, code):
    drop.rig.login("USER4", protocol).send(order)  # it may not name that firm
    drop.rig.login("USER3", protocol).send(order)
    (reject,) = drop.take()
    assert has(reject, f"128=USER3|11=A|150=8|39=8|55=NOSUCH|54=1|38=100|99=10.00|14=0|6=0|58={code}")
    assert ("32" in reject) == (protocol in ("rash", "fix"))


def test_another_protocols_bytes_stay_inside_their_field(drop):
    drop.rig.login("USER1", "ouch").send(
        ouch50.EnterOrder(1, "?", 100, "X\x0138=9", 100_000, cl_ord_id="\x01")
    )
    assert has(*drop.take(), "11=?|55=X?38=9|38=100|54=7")


def test_it_honours_reset_seq_num_flag(drop):
    drop.rig.apply(commands.SessionEvent("DROP", "disconnected"))
    drop.number = 0
    assert has(*drop.send("35=A|98=0|108=30|141=Y|"), "35=A|34=1|141=Y")


def test_a_slid_order_and_one_with_discretion_have_the_price_that_they_specified(drop):
    drop.rig.apply(commands.SetAway("ZVZZT", "9.90", "10.00"))
    drop.rig.login("USER1", "ouch").send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_500))
    own = drop.rig.login("USER2", "fix").send(f"35=D|11=A|{ORDER}9392=9.95|")
    slid, discretionary = drop.take()
    assert has(slid, "44=10.05|99=10.05")
    assert has(discretionary, f"44={own[0]['44']}|99=10.00")
