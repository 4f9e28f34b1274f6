"""Each function of `hot_list.py` against construct: for the interpreter, for mypyc, and as installed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from afterbell.protocol import hot, hot_list, itch
from afterbell.protocol.derive.slots import values
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.fields import Form
from afterbell.protocol.fix import codec
from afterbell.protocol.fix.scanner import scan
from afterbell.protocol.itch import reader
from afterbell.protocol.layout import layout_of

NATIVE = {"__name__": "afterbell.protocol.native", "__package__": "afterbell.protocol"}
exec(hot_list.native_source(), NATIVE)
FLAVOURS = (hot_list.plain_function, NATIVE.get, lambda name: getattr(hot, name))
APPENDAGES = (b"\0\0", b"\0\x03\x02\x1c\x07", b"\0\x06\x05\x02FRM1")


def field_bytes(slot):
    if slot.constant:
        return st.just(slot.constant)
    if slot.size == 0:
        return st.sampled_from(APPENDAGES)
    if slot.form is Form.DIGITS:
        return st.integers(0, 10**slot.size - 1).map(lambda number: b"%0*d" % (slot.size, number))
    if slot.form is Form.INTEGER:
        return st.just(b"\xff" * slot.size) | st.binary(min_size=slot.size, max_size=slot.size)
    return st.binary(max_size=slot.size).map(lambda text: text.ljust(slot.size))


def messages(message):
    return st.tuples(*map(field_bytes, layout_of(message).slots)).map(b"".join)


def by_construct(listed, raw):
    """The values that the function deals in. Where a raw one lies comes from construct's own sizes."""
    declared = layout_of(listed.message).construct
    parsed, start, spans = declared.parse(raw), 0, {}
    for subcon in declared.subcons:
        spans[subcon.name] = (start, start := start + len(subcon.build(parsed[subcon.name])))
    found = []
    for slot in values(listed.slots()):
        ends = slot.name.split("_to_")
        first, last = spans[ends[0]][0], spans[ends[-1]][1]
        found.append(raw[first:last] if slot.form is Form.RAW else parsed[slot.name])
    return tuple(found)


@pytest.mark.parametrize("name", hot_list.READERS)
@settings(max_examples=20)
@given(data=st.data())
def test_a_reader_agrees_with_construct(name, data):
    listed = hot_list.READERS[name]
    raw = data.draw(messages(listed.message))
    assert [flavour(name)(raw) for flavour in FLAVOURS] == [by_construct(listed, raw)] * 3


@pytest.mark.parametrize("name", hot_list.WRITERS)
@settings(max_examples=20)
@given(data=st.data())
def test_a_writer_agrees_with_construct(name, data):
    listed = hot_list.WRITERS[name]
    raw = data.draw(messages(listed.message))
    packet = (len(raw) + 1).to_bytes(2) + b"S" + raw if listed.sequenced else raw
    assert [flavour(name)(*by_construct(listed, raw)) for flavour in FLAVOURS] == [packet] * 3


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_what_does_not_fit_its_field_is_refused(flavour):
    for shares in (b"00 100", b"-00100", b"1e0000", b"00010\xb2"):
        with pytest.raises(ProtocolError, match=r"CancelOrder\.shares: .* is not a number"):
            flavour("read_rash_cancel")(b"X" + b"TOKEN".ljust(14) + shares)
    for token, shares in (("T" * 15, 1), ("T", 1_000_000), ("T", -1)):
        with pytest.raises(ValueError, match=r"longer than|does not fit|negative"):
            flavour("write_rash_canceled")(0, token, shares, "U")


@given(st.sampled_from(list(itch.MESSAGES.messages.values())).flatmap(messages))
def test_the_feeds_reader_gives_what_construct_does(raw):
    decoded = reader.decode(raw)
    parsed = layout_of(itch.MESSAGES.messages[raw[:1]]).construct.parse(raw)
    assert raw[:1] == decoded.TYPE
    assert all(getattr(decoded, name) == parsed[name] for name in decoded.__struct_fields__)
    for wrong in (b"", raw[:-1], raw + b" "):
        with pytest.raises(ProtocolError):
            reader.decode(wrong)


TAGS = st.sampled_from(["11", "55", "9882", "22204", "7777", "95", "96", "011", "0", "", "x", "1234567"])


@settings(max_examples=300)
@given(
    st.lists(st.tuples(TAGS, st.sampled_from(["=", "=", ""]), st.text("A1=\x01\xe9", max_size=3)), max_size=4)
)
def test_the_quick_fix_scan_agrees_with_the_general_parser_or_declines(parts):
    message = "".join("".join(part) + "\x01" for part in parts).encode("latin-1")
    fields = scan(message)
    if fields is not None:
        assert list(fields.items()) == list(codec.any_fields(message).items())
        assert codec.repeated(message, fields) == ""


def test_the_quick_fix_scan_takes_a_usual_order():
    order = b"8=FIX.4.2|9=5|35=D|11=a=b|58=|9140=Y|22204=1|10=000|".replace(b"|", b"\x01")
    tags, texts = (
        ["8", "9", "35", "11", "58", "9140", "22204", "10"],
        ["FIX.4.2", "5", "D", "a=b", "", "Y", "1", "000"],
    )
    assert scan(order) == dict(zip(tags, texts, strict=True))
