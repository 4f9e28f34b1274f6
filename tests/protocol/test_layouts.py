"""Every fixed-width message: its size by the specification, and the fast codec against construct's."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import structs

from afterbell.protocol import itch, ouch42, ouch50, rash
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.layout import layout_of
from afterbell.protocol.ouch50.options import Options, read_options, write_options

# With OUCH 5.0's AppendageLength left out.
SIZES = {
    itch.MESSAGES: "S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 "
    "E31 C36 X23 D19 U35 P44 Q40 B19 I50 N20 O48",
    ouch50.INBOUND: "O45 U38 X9 M10 C17 D9 E9 Q1",
    ouch50.OUTBOUND: "S10 A62 U66 C18 D32 E34 B36 J29 P13 I13 T30 M18 R14 X25 G17 K17 Q13",
    ouch42.INBOUND: "O49 U47 X19 M20",
    ouch42.OUTBOUND: "S10 A66 U80 C28 D38 E40 G45 B32 J24 P23 I23 T36 M28",
    rash.INBOUND: "O141 Q143 X21",
    rash.OUTBOUND: "S10 A156 R158 C30 J24 E49 B33 G60 F50",
}
MESSAGES = [(codec, message) for codec in SIZES for message in codec.messages.values()]
OPTIONS = {
    1: "secondary_ord_ref_num 8",
    2: "firm 4",
    3: "min_qty 4",
    4: "customer_type 1",
    5: "max_floor 4",
    6: "price_type 1",
    7: "peg_offset 4",
    9: "discretion_price 8",
    10: "discretion_price_type 1",
    11: "discretion_peg_offset 4",
    12: "post_only 1",
    13: "random_reserves 4",
    14: "route 4",
    15: "expire_time 4",
    16: "trade_now 1",
    17: "handle_inst 1",
    18: "bbo_weight_indicator 1",
    22: "display_quantity 4",
    23: "display_price 8",
    24: "group_id 2",
    25: "shares_located 1",
    26: "locate_broker 4",
    27: "side 1",
    28: "user_ref_idx 1",
    29: "aiq_strategy 1",
    30: "aiq_group_id 2",
}


@pytest.mark.parametrize("codec", SIZES, ids=lambda codec: codec.name)
def test_types_and_sizes_are_the_specifications(codec):
    assert {f"{kind.decode()}{layout_of(message).size}" for kind, message in codec.messages.items()} == set(
        SIZES[codec].split()
    )


@pytest.mark.parametrize(
    ("codec", "message"), MESSAGES, ids=lambda each: getattr(each, "__name__", None) or each.name
)
@settings(max_examples=8)
@given(data=st.data())
def test_the_fast_codec_agrees_with_construct(codec, message, data):
    layout, is_text = layout_of(message), ".rash." in message.__module__
    body = bytes(
        data.draw(
            st.lists(
                st.integers(48, 57) if is_text else st.integers(33, 255),
                min_size=layout.size,
                max_size=layout.size,
            )
        )
    )
    place = 8 if codec is rash.OUTBOUND else 0
    raw = (
        body[:place]
        + message.TYPE
        + body[place + 1 :]
        + (b"\0\x03\x02\x1c\x07" if "options" in layout.fields else b"")
    )
    decoded, parsed = codec.decode(raw), layout.construct.parse(raw)
    assert structs.asdict(decoded) == {name: parsed[name] for name in layout.fields}
    assert decoded.encode() == layout.construct.build(structs.asdict(decoded)) == raw


@pytest.mark.parametrize("tag", OPTIONS)
def test_each_ouch_option_has_its_tag_and_size(tag):
    name, size = OPTIONS[tag].split()
    appendage = bytes([0, int(size) + 2, int(size) + 1, tag]) + b"A" * int(size)
    options = read_options(appendage)
    assert options == Options(**{name: getattr(options, name)}) != Options()
    assert write_options(options) == appendage


@pytest.mark.parametrize(
    "appendage",
    [b"", b"\0\x01", b"\0\x01\0", b"\0\x03\x02\x08A", b"\0\x03\x02\x05A", b"\0\x06\x02\x10Y\x02\x10Y"],
)
def test_a_bad_appendage_is_the_peers_mistake(appendage):
    with pytest.raises(ProtocolError):
        read_options(appendage)


def test_a_value_too_long_for_its_field_is_not_cut_short():
    with pytest.raises(ValueError, match="longer than 8"):
        ouch50.EnterOrder(1, "B", 1, "NINECHARS", 1).encode()
