"""Soup, FIX and MoldUDP64, wherever the network splits them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from afterbell.protocol import datagrams
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.fix import codec
from afterbell.protocol.fix.framing import Framer
from afterbell.protocol.soup.client import ClientSession
from afterbell.protocol.soup.server import ServerSession
from support.wire import login, packet

payloads = st.lists(st.binary(min_size=1, max_size=300), max_size=8)
cuts = st.lists(st.integers(1, 40), min_size=1, max_size=6)
LOGON = b"8=FIX.4.2|9=63|35=A|34=1|49=TEST|52=20260316-20:01:00.000|56=INET|98=0|108=30|10=084|".replace(
    b"|", b"\x01"
)


def pieces(data, sizes):
    while data:
        for size in sizes:
            yield data[:size]
            data = data[size:]


@given(payloads, cuts)
def test_a_soup_server_reads_the_same_messages_however_they_are_split(messages, sizes):
    session, credentials, found = ServerSession(8192, lines_allowed=False), None, []
    for piece in pieces(
        login("user1", sequence=7) + b"".join(packet(b"R") + packet(b"U", each) for each in messages), sizes
    ):
        session.receive(piece)
        credentials = credentials or session.login()
        found += session.messages(100) if credentials else []
    assert (credentials.username, credentials.sequence, found) == ("USER1", 7, messages)


@given(payloads, cuts)
def test_a_soup_client_counts_them_too(messages, sizes):
    session = ClientSession("USER1", "secret")
    stream = packet(b"A", b"%10s%20d" % (b"DAY", 5)) + b"".join(
        packet(b"S", each) + packet(b"H") for each in messages
    )
    assert [message for piece in pieces(stream, sizes) for message in session.receive(piece)] == messages
    assert session.login() == login(session="DAY", sequence=5 + len(messages))


@given(st.lists(st.binary(min_size=1, max_size=30), max_size=4), cuts)
def test_fix_data_fields_may_hold_anything(values, sizes):
    messages = [
        codec.encode(f"35=0\x0195={len(value)}\x0196={value.decode('latin-1')}\x01112=x\x01")
        for value in values
    ]
    framer, found = Framer(8192), []
    for piece in pieces(b"".join(messages), sizes):
        framer.receive(piece)
        found += framer.messages(100)
    assert [(codec.parse(each)["96"].encode("latin-1"), codec.parse(each)["112"]) for each in found] == [
        (value, "x") for value in values
    ]


def test_fix_length_and_checksum_match_a_known_message():
    assert codec.rewritten(codec.parse(LOGON)) == LOGON


@given(st.lists(st.binary(min_size=1, max_size=60), max_size=200))
def test_mold_packets_fit_a_frame_and_number_their_messages(messages):
    found = []
    for each in datagrams.pack("DAY", 11, messages):
        header, held = datagrams.unpack(each)
        assert len(each) <= 1472
        assert each[:20] == b"DAY       " + (11 + len(found)).to_bytes(8) + len(held).to_bytes(2)
        assert header.sequence_number == 11 + len(found)
        found += held
    assert found == messages


def test_a_mold_packet_that_is_cut_short_is_refused():
    with pytest.raises(ProtocolError):
        datagrams.unpack(datagrams.pack("DAY", 1, [b"abc"])[0][:-1])


@pytest.mark.parametrize("early", range(6))
def test_a_wrong_checksum_is_one_fault_however_much_of_the_next_message_comes_with_it(early):
    framer = Framer(8192)
    framer.receive(LOGON[:-4] + b"999\x01" + LOGON[:early])
    assert framer.messages(100) == []
    framer.receive(LOGON[early:])
    assert framer.messages(100) == [LOGON]
    assert ["999" in why and "084" in why for why in framer.garbled] == [True]
