"""A client that is behind when its session ends, with the gateway told the time instead of waiting for it."""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress

import pytest

from afterbell.engine.model.times import HOUR
from afterbell.protocol import ouch50
from afterbell.protocol.soup.framing import split_packets
from afterbell.server.venue import commands
from support.gateways import listening, until
from support.rig import fix_message
from support.wire import login, packet

ORDERS = 6000
PER_TICK = 2000  # bytes in a tenth of a second, so that the kernel's buffers last far longer than any timeout
FIX_ORDER = "35=D|11={}|21=1|55=ZVZZT|54={}|38=100|40=2|44=10|59=7|"


@asynccontextmanager
async def behind(protocol, first):
    """Yields the gateway, and a socket that has logged in and reads only when a test does."""
    settings = {"day.at": "15:00", "symbols": "ZVZZT", "limits.idle_timeout": "5s"}
    async with listening(settings) as (gateway, sockets):
        if protocol == "glimpse":
            for _ in range(ORDERS):
                gateway.venue.apply(commands.PlaceOrder("ZVZZT", "buy", 100, "10.00"))
        with socket.socket() as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 14)
            client.connect(sockets[protocol].getsockname())
            client.settimeout(0)
            await asyncio.get_running_loop().sock_sendall(client, first)
            yield gateway, client


async def read_slowly(gateway, client, heartbeat):
    data, now = bytearray(), gateway.clock.time
    while part := await asyncio.get_running_loop().sock_recv(client, PER_TICK):
        data += part
        now += 0.1 * len(part) / PER_TICK
        with suppress(BlockingIOError):
            client.send(heartbeat)
        await asyncio.sleep(0)
        gateway.tick(now)
    return bytes(data)


def locs(protocol):
    if protocol == "fix":
        bodies = ["35=A|108=0|", *[FIX_ORDER.format(each, 1 + each % 2) for each in range(ORDERS)]]
        return b"".join(fix_message("USER1", *each) for each in enumerate(bodies, start=1))
    orders = [
        ouch50.EnterOrder(each, "BS"[each % 2], 100, "ZVZZT", 100_000, "3", cross_type="C")
        for each in range(1, ORDERS + 1)
    ]
    return login() + b"".join(packet(b"U", order.encode()) for order in orders)


@pytest.mark.parametrize(("protocol", "heartbeat"), [("ouch", packet(b"R")), ("ouch", b""), ("fix", b"")])
async def test_it_gets_every_fill_though_two_more_days_have_begun(protocol, heartbeat):
    async with behind(protocol, locs(protocol)) as (gateway, client):
        day = gateway.venue.day
        await until(lambda: "USER1" in day.ports and len(day.ports["USER1"].blotter.orders) == ORDERS)
        await gateway.venue.move_clock(by=22 * HOUR)
        assert gateway.venue.day.start.number == 3
        data = await read_slowly(gateway, client, heartbeat)
    if protocol == "fix":
        assert (data.count(b"\x01150=2\x01"), b"\x0135=5\x01" in data[-200:]) == (ORDERS, True)
    else:
        kinds = [each[2:4] for each in split_packets(data)]
        assert (kinds.count(b"SE"), kinds[-1]) == (ORDERS, b"Z")


@pytest.mark.parametrize("how", ["reads", "does not read", "hurried"])
async def test_a_venue_that_is_stopped_waits_only_for_a_client_that_reads(how):
    async with behind("ouch", locs("ouch")) as (gateway, client):
        day, hurry = gateway.venue.day, asyncio.Event()
        await until(lambda: "USER1" in day.ports and len(day.ports["USER1"].blotter.orders) == ORDERS)
        await gateway.venue.move_clock(by=6 * HOUR)
        stopping = asyncio.create_task(gateway.stop(hurry))
        await asyncio.wait([stopping], timeout=0.05)
        assert not stopping.done()
        if how == "reads":
            data = await read_slowly(gateway, client, packet(b"R"))
            assert [each[2:4] for each in split_packets(data)].count(b"SE") == ORDERS
        elif how == "hurried":
            hurry.set()
        while how == "does not read" and not stopping.done():
            gateway.tick(gateway.clock.time + 1)
            await asyncio.wait([stopping], timeout=0.01)
        await asyncio.wait_for(stopping, 3)


async def test_so_does_a_reader_of_glimpse_get_its_whole_snapshot():
    async with behind("glimpse", login()) as (gateway, client):
        kinds = [each[2:4] for each in split_packets(await read_slowly(gateway, client, packet(b"R")))]
    assert (kinds.count(b"SA"), kinds[-2:]) == (ORDERS, [b"SG", b"Z"])


async def test_one_that_neither_reads_nor_speaks_is_let_go_and_its_days_file_with_it():
    async with behind("ouch", locs("ouch")) as (gateway, _):
        day = gateway.venue.day
        await until(lambda: "USER1" in day.ports and len(day.ports["USER1"].blotter.orders) == ORDERS)
        await gateway.venue.move_clock(by=22 * HOUR)
        assert day.ports["USER1"].stream.read(1)
        while gateway.roster.connections:
            gateway.tick(gateway.clock.time + 6)
            await asyncio.sleep(0)
        with pytest.raises(ValueError, match="closed file"):
            day.ports["USER1"].stream.read(1)
