"""Nasdaq's own Soup client. The OUCH bytes are packed here from the specification's offsets."""

import struct

import pytest

soup = pytest.importorskip("nasdaq_protocols.soup", reason="needs the `peers` extra")


def enter(number, side):
    return struct.pack(
        ">cIcI8sQ5s14sH", b"O", number, side, 100, b"ZVZZT   ", 100_000, b"0YANN", b" " * 14, 0
    )


async def test_it_logs_in_trades_and_resumes(exchange):
    address = ("127.0.0.1", exchange.ports["ouch"])
    session = await soup.connect_async(address, "USER1", "secret")
    session.send_unseq_data(enter(1, b"B"))
    assert [bytes((await session.receive_msg()).data[:1]) for _ in range(2)] == [b"S", b"A"]
    await session.close()
    exchange.place("sell", 100, "ZVZZT", "10.00")
    session = await soup.connect_async(address, "USER1", "secret", exchange.status()["session"], 3)
    assert struct.unpack(">c8xIIQcQH", (await session.receive_msg()).data) == (
        b"E",
        1,
        100,
        100_000,
        b"A",
        1,
        0,
    )
    await session.close()
