"""What depends on real time, with the gateway told the time instead of waiting for it."""

import asyncio
import socket
from contextlib import asynccontextmanager
from unittest.mock import Mock

import pytest

from afterbell.protocol import ouch50
from afterbell.protocol.fix import codec
from afterbell.protocol.fix.framing import Framer
from afterbell.protocol.notation import parse_time
from afterbell.server.gateway.connection import BATCH
from support.gateways import listening, until
from support.rig import fix_message
from support.wire import login, packet

QUERY = packet(b"U", ouch50.AccountQuery().encode())
BACKED_UP = {"accounts.USER1.latency": "1ms", "limits.in_flight": 1}


@asynccontextmanager
async def connected(protocol, first, settings=None):
    async with listening(settings or {}) as (gateway, sockets):
        sockets[protocol].setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        reader, writer = await asyncio.open_connection(*sockets[protocol].getsockname())
        writer.write(first)
        await until(lambda: gateway.roster.trading if first else gateway.roster.connections)
        try:
            yield gateway, reader, writer
        finally:
            writer.close()


def last_note(gateway):
    return str(gateway.venue.day.ports["USER1"].log.after(0, 1 << 20)[-1][-1])


async def test_soup_beats_after_a_second_and_hangs_up_after_fifteen():
    async with connected("ouch", login(sequence=0)) as (gateway, reader, _):
        await reader.readexactly(33)
        start = gateway.clock.time
        gateway.tick(start + 1)
        assert await reader.readexactly(3) == packet(b"H")
        gateway.tick(start + 15.1)
        assert await reader.read() == b""
        assert "limits.idle_timeout" in last_note(gateway)


async def test_withheld_heartbeats_do_not_come():
    async with connected("ouch", login(sequence=0)) as (gateway, reader, _):
        await reader.readexactly(33)
        gateway.faults_of("USER1").withhold_heartbeats = True
        start = gateway.clock.time
        for seconds in (2, 16):
            gateway.tick(start + seconds)
        assert await reader.read() == b""


async def test_a_connection_must_log_in_in_time():
    async with connected("ouch", b"") as (gateway, reader, _):
        gateway.tick(gateway.clock.time + 30.1)
        assert await reader.read() == b""


async def test_fix_beats_then_tests_three_times_and_hangs_up():
    async with connected("fix", fix_message("USER1", 1, "35=A|108=30|")) as (gateway, reader, _):
        start = gateway.clock.time
        for seconds in (30, 31.1, 62.2, 93.3, 124.4):
            gateway.tick(start + seconds)
        framer = Framer(8192)
        framer.receive(await reader.read())
        assert [codec.parse(message)["35"] for message in framer.messages(10)] == ["A", "0", "1", "1", "1"]


async def test_replies_keep_pace_with_batches_that_are_too_large_for_one_write():
    order = "35=D|11={:064d}|21=1|55=AAPL|54={}|38=100|40=2|44=10|"
    orders = [
        fix_message("USER1", 2 + place, order.format(place, 1 + place % 2)) for place in range(8 * BATCH)
    ]
    async with connected("fix", fix_message("USER1", 1, "35=A|108=30|")) as (gateway, *_):
        connection, written = gateway.roster.trading["USER1"], []
        real, connection.transport = (
            connection.transport,
            Mock(write=written.append, is_closing=lambda: False),
        )
        connection.data_received(b"".join(orders))
        await until(lambda: connection.received > len(orders))
        connection.transport = real
        assert b"".join(written).count(b"\x01150=0\x01") >= len(orders) - 2 * BATCH


async def test_a_client_that_stops_reading_is_cut_off_and_can_resume():
    async with connected("ouch", login(), {"limits.unsent_bytes": 1000}) as (gateway, _, writer):
        writer.transport.pause_reading()
        stream, connection = gateway.venue.day.ports["USER1"].stream, gateway.roster.trading["USER1"]

        async def enter(count):
            numbers = range(stream.count, stream.count + count)
            orders = (ouch50.EnterOrder(number, "B", 1, "ZVZZT", 100) for number in numbers)
            writer.write(b"".join(packet(b"U", order.encode()) for order in orders))
            await until(lambda: stream.count == numbers.stop)

        await enter(10_000)
        # The kernel can make room once more, at a time of its own choosing, which looks like a read.
        while not (connection.must_wait() and connection.lag > 1000):
            assert stream.count < 20_000
            await enter(100)
        last = stream.count
        gateway.tick(gateway.clock.time + 2)
        assert "limits.unsent_bytes" in last_note(gateway)
        reader, again = await asyncio.open_connection(*writer.get_extra_info("peername"))
        again.write(login(sequence=last))
        assert ouch50.OUTBOUND.decode((await reader.readexactly(33 + 73))[36:]).user_ref_num == last - 1
        again.close()


async def test_a_fast_sender_does_not_starve_another():
    async with connected("ouch", login()) as (gateway, _, fast):
        _, other = await asyncio.open_connection(*fast.get_extra_info("peername"))
        other.write(login("USER2"))
        await until(lambda: "USER2" in gateway.roster.trading)
        cancel = packet(b"U", ouch50.CancelOrder(1).encode())
        fast.write(cancel * 100_000)
        await until(lambda: gateway.roster.trading["USER1"].received)
        other.write(cancel)
        await until(lambda: gateway.roster.trading["USER2"].received)
        assert gateway.roster.trading["USER1"].received < 10_000
        other.close()


@pytest.mark.parametrize("protocol", ["ouch", "fix"])
async def test_a_client_that_we_have_stopped_reading_is_not_taken_for_silent(protocol):
    requests = {
        "ouch": login() + QUERY * 2,
        "fix": b"".join(
            fix_message("USER1", *each) for each in enumerate(["35=A|108=30|", "35=H|", "35=H|"], start=1)
        ),
    }
    async with connected(protocol, requests[protocol], BACKED_UP) as (gateway, _, _):
        await until(gateway.roster.trading["USER1"].is_backed_up)
        start = gateway.clock.time
        for minutes in range(1, 10):
            gateway.tick(start + 60 * minutes)
        assert "USER1" in gateway.roster.trading


async def test_a_request_that_had_no_room_arrives_when_a_jump_ends_however_slow_that_is(monkeypatch):
    monkeypatch.setattr("afterbell.server.running_venue._TURN", -1)
    monkeypatch.setattr("afterbell.server.running_venue._ALARMS_PER_FLUSH", 1)
    async with connected("ouch", login() + QUERY * 2, BACKED_UP) as (gateway, _, _):
        await until(gateway.roster.trading["USER1"].is_backed_up)
        await gateway.venue.move_clock(parse_time("15:50:30"))
        port = gateway.venue.day.ports["USER1"]
        await until(lambda: port.in_flight.delayed == 2)
        assert [request.due for request in port.in_flight.requests] == [parse_time("15:50:30.001")]
