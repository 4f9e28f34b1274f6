"""OUCH 5.0's own rules. Whole replies are compared."""

import pytest

from afterbell.protocol import ouch50 as o
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.ouch50 import Options
from afterbell.server.venue import commands
from support.rig import Rig

NOW = 34_200 * 10**9
FIRM = Options(firm="FRM1")


@pytest.fixture
def line():
    return Rig({"accounts.USER1.other_firms": "FRM9"}).login("USER1", "ouch")


def buy(number, quantity=100, price=100_000, **more):
    return o.EnterOrder(number, "B", quantity, "ZVZZT", price, **more)


def sell(number, quantity=100, price=100_000, **more):
    return o.EnterOrder(number, "S", quantity, "ZVZZT", price, **more)


def test_the_day_starts_with_a_system_event(line):
    assert line.rig.sent["USER1"] == [b"S" + NOW.to_bytes(8) + b"S"]


def test_a_trade_is_accepted_and_then_executed_on_both_sides(line):
    assert line.send(buy(1, cl_ord_id="A")) == [
        o.Accepted(NOW, 1, "B", 100, "ZVZZT", 100_000, "0", "Y", 1, "A", "N", "N", "L", "A", FIRM)
    ]
    assert line.send(sell(2, 150, 99_000, time_in_force="3"))[1:] == [
        o.Executed(NOW, 1, 100, 100_000, "A", 1),
        o.Executed(NOW, 2, 100, 100_000, "R", 1),
        o.Canceled(NOW, 2, 50, "I"),
    ]


def test_an_ioc_with_nothing_to_trade_is_accepted_dead(line):
    assert [reply.order_state for reply in line.send(buy(1, time_in_force="3"))] == ["D"]


def test_a_number_that_is_not_higher_is_a_resend_and_gets_no_reply(line):
    line.send(buy(5))
    assert line.send(buy(5)) == line.send(buy(4)) == []
    assert "counts as a resend" in line.reasons()
    assert line.send(o.AccountQuery()) == [o.AccountQueryResponse(NOW, 6)]


@pytest.mark.parametrize(
    ("order", "code"),
    [
        (o.EnterOrder(1, "B", 100, "NOSUCH", 100_000), 0x17),
        (o.EnterOrder(1, "X", 100, "ZVZZT", 100_000), 0x09),
        (buy(1, 0), 0x13),
        (buy(1, 1_000_000), 0x13),
        (buy(1, price=0), 0x1D),
        (buy(1, price=100_001), 0x1D),
        (buy(1, price=0x7FFFFFFF), 0x1D),
        (buy(1, display="X"), 0x03),
        (buy(1, cross_type="S"), 0x03),
        (buy(1, options=Options(route="SCAN")), 0x16),
        (buy(1, options=Options(handle_inst="O")), 0x1A),
        (buy(1, options=Options(discretion_price=99_900)), 0x0F),
        (buy(1, options=Options(price_type="Q")), 0x03),
        (buy(1, options=Options(firm="FRM2")), 0x0C),
        (buy(1, 500, display="N", options=Options(min_qty=150)), 0x0D),
    ],
)
def test_a_bad_or_unsupported_order_is_rejected_and_uses_its_number(line, order, code):
    assert line.send(order) == [o.Rejected(NOW, 1, code, "")]
    assert line.reasons()
    assert line.send(buy(1)) == []


def test_a_cancel_gives_the_size_to_leave_with_fills_counted(line):
    line.send(buy(1, 500))
    line.send(sell(2))
    assert line.send(o.CancelOrder(1, 500)) == []
    assert line.send(o.CancelOrder(1, 300)) == [o.Canceled(NOW, 1, 200, "U")]
    assert line.send(o.CancelOrder(1, 50)) == [o.Canceled(NOW, 1, 200, "U")]
    assert line.send(o.CancelOrder(1)) == []
    assert "cancel ignored" in line.reasons()


def test_a_replace_covers_the_chain(line):
    line.send(buy(1, 500))
    line.send(sell(2))
    (replaced,) = line.send(o.ReplaceOrder(1, 3, 500, 100_100))
    assert replaced == o.Replaced(
        NOW, 1, 3, "B", 400, "ZVZZT", 100_100, "0", "Y", 3, "A", "N", "N", "L", "", FIRM
    )
    (dead,) = line.send(o.ReplaceOrder(3, 4, 100, 100_100))
    assert (dead.quantity, dead.order_state) == (0, "D")


def test_an_invalid_replace_cancels_the_original_and_leaves_its_number_free(line):
    line.send(buy(1))
    assert line.send(o.ReplaceOrder(1, 2, 100, 100_001)) == [o.Canceled(NOW, 1, 100, "U")]
    assert line.send(o.ReplaceOrder(1, 2, 100, 100_000)) == []
    assert len(line.send(buy(2))) == 1


def test_a_modify_can_only_cut_the_size_or_re_mark_a_sale(line):
    line.send(sell(1, 300))
    assert line.send(o.ModifyOrder(1, "T", 200)) == [o.Modified(NOW, 1, "T", 200)]
    assert line.send(o.ModifyOrder(1, "B", 200)) == line.send(o.ModifyOrder(1, "T", 400)) == []


def test_a_mass_cancel_goes_by_firm_and_group(line):
    for number, options in enumerate(
        [Options(group_id=7), Options(), Options(firm="FRM9", group_id=7)], start=1
    ):
        line.send(buy(number, options=options))
    assert line.send(o.MassCancel(4, "FRM1", "", Options(group_id=7))) == [
        o.MassCancelResponse(NOW, 4, "FRM1", "", Options(group_id=7)),
        o.Canceled(NOW, 1, 100, "U"),
    ]


def test_entry_can_be_disabled_and_enabled(line):
    line.send(buy(1))
    assert line.send(o.DisableOrderEntry(2, "FRM1")) == [o.DisableOrderEntryResponse(NOW, 2, "FRM1")]
    assert line.send(buy(3)) == [o.Rejected(NOW, 3, 0x0C, "")]
    assert line.send(o.CancelOrder(1)) == [o.Canceled(NOW, 1, 100, "U")]
    assert line.send(o.EnableOrderEntry(4, "FRM1")) == [o.EnableOrderEntryResponse(NOW, 4, "FRM1")]
    assert isinstance(line.send(buy(5))[0], o.Accepted)


def test_each_channel_numbers_its_own_orders_even_when_an_option_is_bad(line):
    seven = Options(user_ref_idx=7)
    line.send(buy(1))
    line.send(buy(1, 200, options=seven))
    unknown_tag = o.ReplaceOrder(1, 2, 100, 100_000).encode()[:-2] + b"\0\x06\x02\x08A\x02\x1c\x07"
    assert line.send(unknown_tag) == [o.Canceled(NOW, 1, 200, "U", seven)]
    assert line.send(o.MassCancel(9, options=Options(min_qty=1, user_ref_idx=7))) == [
        o.Rejected(NOW, 9, 0x0F, "", seven)
    ]
    assert line.send(o.AccountQuery()) == [o.AccountQueryResponse(NOW, 2)]


def test_one_account_cannot_touch_anothers_order(line):
    line.send(buy(1))
    other = line.rig.login("USER2", "ouch")
    assert (
        other.send(o.CancelOrder(1))
        == other.send(o.ReplaceOrder(1, 2, 1, 100))
        == other.send(o.ModifyOrder(1, "B", 1))
        == []
    )
    assert other.send(o.MassCancel(3, "FRM1")) == [o.Rejected(NOW, 3, 0x0C, "")]
    assert line.take() == []


def test_a_replenishment_is_restated_with_its_new_reference(line):
    line.send(buy(1, 1000, options=Options(max_floor=100)))
    assert line.send(sell(2))[-1] == o.Restated(
        NOW, 1, "R", Options(secondary_ord_ref_num=3, display_quantity=100)
    )
    assert line.rig.sent["_FEED"][-1][:5] == b"A\0\x05\0\x01"


def test_marks_can_be_turned_off():
    line = Rig({"feed.marks": False}).login("USER1", "ouch")
    line.send(buy(1, 1000, options=Options(max_floor=100)))
    line.send(sell(2))
    assert line.rig.sent["_FEED"][-1][:5] == b"A\0\x05\0\0"


def test_a_slid_order_is_accepted_as_conformant(line):
    line.rig.apply(commands.SetAway("ZVZZT", ask="10.00"))
    assert [(reply.price, reply.display) for reply in line.send(buy(1, price=100_200))] == [(100_000, "Z")]


def test_self_match_prevention_gives_the_details(line):
    decrement = Options(aiq_strategy="D")
    line.send(buy(1, 500, options=decrement))
    assert line.send(sell(2, 300, options=decrement))[1:] == [
        o.AiqCanceled(NOW, 1, 300, "Q", 300, 100_000, "A", "D"),
        o.AiqCanceled(NOW, 2, 300, "Q", 300, 100_000, "R", "D"),
    ]


@pytest.mark.parametrize("message", [b"", b"Z", b"O123", b"X1"])
def test_a_message_that_cannot_be_read_is_a_protocol_error(line, message):
    with pytest.raises(ProtocolError):
        line.send(message)


def test_a_replace_over_the_rate_is_rejected_for_that_and_the_original_stays():
    line = Rig({"limits.message_rate": 1}).login("USER1", "ouch")
    line.send(buy(1))
    (rejected,) = line.send(o.ReplaceOrder(1, 2, 200, 100_000))
    assert (type(rejected), rejected.reason) == (o.Rejected, 0x0029)
    assert [order.open for order in line.rig.market().orders()] == [100]


def test_a_priority_update_after_the_open_has_a_new_reference():
    rig = Rig({"day.at": "09:00"}, only="ZVZZT")
    line = rig.login("USER1", "ouch")
    rig.apply(commands.SetAway("ZVZZT", "9.90", "10.00"))
    (accepted,) = line.send(buy(1, price=100_500))
    rig.at("09:30")
    (update,) = [each for each in line.take() if isinstance(each, o.PriorityUpdate)]
    (shown,) = rig.book.orders("ZVZZT", "buy")
    assert accepted.order_reference_number < update.order_reference_number == shown.reference
