import pytest

from afterbell.protocol import ouch42, rash
from afterbell.server.venue import commands
from support.rig import Rig

NOW = 34_200 * 10**9


def test_ouch42_replies_byte_for_byte():
    line = Rig().login("USER1", "ouch42")
    terms = b"B" + (100).to_bytes(4) + b"ZVZZT   " + (100_000).to_bytes(4) + (99_998).to_bytes(4)
    line.submit(b"OA             " + terms + b"    YAN\0\0\0\0NN")
    assert line.take_raw() == [
        b"A" + NOW.to_bytes(8) + b"A             " + terms + b"FRM1Y" + (1).to_bytes(8) + b"AN\0\0\0\0NL "
    ]


def test_an_ouch42_token_is_good_once_a_day():
    line = Rig().login("USER1", "ouch42")
    assert line.send(ouch42.EnterOrder("A", "B", 100, "NOSUCH", 100_000)) == [ouch42.Rejected(NOW, "A", "S")]
    assert line.send(ouch42.EnterOrder("A", "B", 100, "ZVZZT", 100_000)) == []


def test_an_ouch42_increase_loses_its_place_but_keeps_its_end():
    rig = Rig()
    line = rig.login("USER1", "ouch42")
    line.send(ouch42.EnterOrder("A", "B", 100, "ZVZZT", 100_000, 10))
    line.send(ouch42.EnterOrder("B", "B", 200, "ZVZZT", 100_000))
    rig.at("09:30:08")
    assert line.send(ouch42.ModifyOrder("A", "B", 300))[0] == ouch42.Modified(NOW + 8 * 10**9, "A", "B", 300)
    assert [order.quantity for order in rig.book.orders("ZVZZT", "buy")] == [200, 300]
    rig.at("09:30:10")
    assert line.take() == [ouch42.Canceled(NOW + 10**10, "A", 300, "T")]


@pytest.mark.parametrize("trailing", ["", "N", "NN"])
def test_rash_replies_byte_for_byte_with_or_without_the_trailing_fields(trailing):
    line = Rig().login("USER1", "rash")
    head, rest = (
        "A             B000500ZVZZT   000010000099998",
        f"000000000100N+{0:020}N+{0:010}A000000INET{'':32}",
    )
    line.submit(f"O{head}    Y{rest}{trailing}".encode())
    assert line.take_raw() == [f"34200000A{head}FRM1Y000000001{rest}".encode()]


@pytest.mark.parametrize(
    ("terms", "letter"),
    [
        ({"route": "NOPE"}, "W"),
        ({"route": "ISNY"}, "F"),
        ({"route": "SCAN", "time_in_force": 99994}, "R"),
        ({"discretion_price": 1}, "A"),
        ({"peg_type": "Q"}, "D"),
        ({"discretion_peg_type": "Q"}, "E"),
        ({"display": "x"}, "D"),
        ({"firm": "FRM2"}, "L"),
    ],
)
def test_rash_rejects_with_its_own_letters(terms, letter):
    line = Rig().login("USER1", "rash")
    assert line.send(rash.EnterOrder("A", "B", 100, "ZVZZT", 100_000, **terms)) == [
        rash.Rejected(34_200_000, "A", letter)
    ]


def test_a_mixed_lot_minimum_rounds_down_on_rash():
    line = Rig().login("USER1", "rash")
    assert (
        line.send(rash.EnterOrder("A", "B", 500, "ZVZZT", 100_000, display="N", min_qty=150))[0].min_qty
        == 100
    )


@pytest.mark.parametrize(("price", "reply"), [(100_000, ouch42.Rejected), (0x7FFFFFFF, ouch42.Accepted)])
def test_an_ouch42_order_for_the_halt_cross_is_a_market_order(price, reply):
    line = Rig().login("USER1", "ouch42")
    line.rig.apply(commands.Halt("ZVZZT"))
    order = ouch42.EnterOrder("A", "B", 100, "ZVZZT", price, 0, cross_type="H")
    assert [type(each) for each in line.send(order)] == [reply]
