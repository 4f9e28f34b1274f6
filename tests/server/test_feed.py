import asyncio
import socket
import time
from contextlib import suppress

import pytest

from afterbell.clients import ControlError, SessionError
from afterbell.clients.feed.sources import MoldSource
from afterbell.protocol import datagrams, itch, mold, ouch50
from afterbell.server.venue import commands
from support.namespace import in_own_network
from support.rig import Rig
from support.wire import Soup, eventually, login

BUSY = {"bots.enabled": True, "day.at": "15:45"}


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.bind(("127.0.0.1", 0))
        sock.settimeout(10)
        yield sock


def books(consumer, symbols=("AAPL", "ZVZZT", "NTEST")):
    return [consumer.book.orders(symbol, side) for symbol in symbols for side in ("buy", "sell")]


@pytest.mark.afterbell(BUSY)
async def test_mold_and_soup_number_alike_and_build_the_displayed_book(exchange):
    async with exchange.feed() as by_udp, exchange.feed(tcp=True) as by_tcp:
        exchange.clock("15:51")
        assert await by_udp.catch_up() == await by_tcp.catch_up()
    shown = [
        (piece["reference"], piece["shares"], piece["display_price"])
        for piece in exchange.book("ZVZZT")["bids"]
        if piece["displayed"]
    ]
    assert sorted(shown) == sorted(
        (order.reference, order.quantity, str(order.price)) for order in by_udp.book.orders("ZVZZT", "buy")
    )


@pytest.mark.afterbell(BUSY | {"day.speed": 100})
async def test_a_snapshot_under_load_and_the_feed_from_its_number_give_the_whole_book(exchange):
    exchange.clock("15:47")
    exchange.announce("h", "AAPL")
    async with exchange.feed(snapshot=True) as late, exchange.feed() as early:
        assert late.sequence > 1000
        exchange.clock(by="1m", speed=0)
        joined = await late.catch_up()
        await early.catch_up()
    assert sum(isinstance(event.message, itch.OperationalHalt) for event in joined) == 1
    assert [sorted(map(repr, side)) for side in books(late)] == [
        sorted(map(repr, side)) for side in books(early)
    ]


@pytest.mark.afterbell(BUSY)
@pytest.mark.parametrize("faults", [{"drop": 0.3}, {"duplicate": 0.5}, {"reorder": 0.5}, {"drop": 1}])
async def test_the_consumer_comes_through_packet_faults(exchange, faults):
    async with exchange.feed() as faulty, exchange.feed(tcp=True) as sound:
        exchange.feed_faults(**faults)
        for _ in range(20):
            exchange.clock(by="2s")
        assert await faulty.catch_up() == await sound.catch_up()


def test_a_dropped_packet_does_not_come_but_a_heartbeat_tells_of_it(exchange, udp):
    first = exchange.call("POST", "/v1/feed/subscribers", {"port": udp.getsockname()[1]})["next"]
    exchange.feed_faults(drop=1)
    exchange.place("buy", 100, "ZVZZT", "10.00")
    while (header := datagrams.unpack(udp.recv(2000))[0]).sequence_number == first:
        assert header.message_count == 0
    assert (header.sequence_number, header.message_count) == (first + 1, 0)
    exchange.call("DELETE", f"/v1/feed/subscribers/{udp.getsockname()[1]}")


async def test_what_cannot_be_filled_is_reported(udp):
    source = MoldSource(
        ("127.0.0.1", 0), udp.getsockname(), "127.0.0.1", patience=0.1
    )  # no one answers there
    source.start("DAY", 1)
    udp.sendto(datagrams.pack("DAY", 4, [b"fourth"])[0], ("127.0.0.1", source.port))
    assert [await source.next(), await source.next()] == [3, [b"fourth"]]
    with pytest.raises(SessionError, match="silent"):
        await source.next()
    await source.close()


async def test_a_poll_that_will_not_wait_gets_what_has_come(udp):
    source = MoldSource(("127.0.0.1", 0), udp.getsockname(), "127.0.0.1", patience=1)
    source.start("DAY", 1)
    for packet in datagrams.pack("DAY", 1, [b"%d" % number for number in range(1200)]):
        udp.sendto(packet, ("127.0.0.1", source.port))
    found = await source.next()
    for _ in range(4):
        with suppress(TimeoutError):
            async with asyncio.timeout(0):
                found += await source.next()
    await source.close()
    assert list(map(int, found)) == list(range(1200))


async def test_the_consumer_goes_on_into_the_next_day(exchange):
    async with exchange.feed() as consumer:
        exchange.place("buy", 100, "ZVZZT", "10.00", time_in_force="extended")
        exchange.clock("20:05")
        news = await consumer.catch_up()
    assert (
        "".join(event.message.event_code for event in news if isinstance(event.message, itch.SystemEvent))
        == "OSQMECOS"
    )


@pytest.mark.afterbell({"limits.rerequest_rate": 2, "ports.rerequest": 0})
def test_re_requests_are_answered_up_to_their_limit(exchange, udp):
    request = mold.Header(exchange.status()["session"], 2, 3).encode()
    for _ in range(20):
        udp.sendto(request, ("127.0.0.1", exchange.ports["rerequest"]))
    with Soup(exchange.ports["itch"], login(sequence=2)) as tcp:
        assert datagrams.unpack(udp.recv(2000))[1] == [tcp.next()[1:] for _ in range(4)][1:]
    assert eventually(lambda: "limits.rerequest_rate" in exchange.output())


@pytest.mark.afterbell({"limits.feed_subscribers": 0})
def test_the_limit_on_subscribers(exchange, udp):
    with pytest.raises(ControlError, match=r"limits\.feed_subscribers"):
        exchange.call("POST", "/v1/feed/subscribers", {"port": udp.getsockname()[1]})


MULTICAST = """
import asyncio
from afterbell.clients import Exchange

async def main():
    with Exchange({"feed.destinations": "239.1.1.1:26400"}) as exchange:
        group = ("239.1.1.1", 26400)
        async with exchange.feed(listen=group) as one, exchange.feed(listen=group) as other:
            await one.catch_up(), await other.catch_up()
            exchange.place("buy", 100, "ZVZZT", "10.00")
            print((await one.next()).quantity, (await other.next()).quantity)

asyncio.run(main())
"""


def test_two_consumers_hear_one_multicast_group():
    run = in_own_network(MULTICAST)
    assert run.stdout == "100 100\n", run.stderr


async def test_the_consumer_follows_a_reset_to_an_earlier_date(exchange):
    exchange.clock("20:05")
    async with exchange.feed() as consumer:
        await consumer.catch_up()
        session = exchange.reset()["session"]
        assert await consumer.catch_up()
        assert consumer.session == session


def since(rig, count):
    return [event.message for event in rig.feed[count:]]


def test_a_replace_in_a_halt_is_one_message():
    rig = Rig()
    line = rig.login("USER1", "ouch")
    line.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000))
    rig.apply(commands.Halt("ZVZZT"))
    count = len(rig.feed)
    line.send(ouch50.ReplaceOrder(1, 2, 200, 100_100))
    assert [type(each) for each in since(rig, count)] == [itch.OrderReplace]


@pytest.mark.parametrize(("halt", "quoting"), [("MWC1", "MWCQ"), ("IPO1", "IPOQ"), ("T1", "T3")])
def test_a_quoting_period_has_the_reason_that_goes_with_its_halt(halt, quoting):
    rig = Rig()
    count = len(rig.feed)
    rig.apply(commands.Halt("ZVZZT", halt))
    rig.apply(commands.Resume("ZVZZT", after="5m"))
    assert [each.reason for each in since(rig, count) if hasattr(each, "trading_state")] == [halt, quoting]


@pytest.mark.parametrize(("time_in_force", "named"), [("on-close", []), ("day", [1])])
def test_a_break_of_one_fill_of_a_cross_names_it_only_if_the_feed_has_had_it(time_in_force, named):
    rig = Rig({"day.at": "15:40"}, only="ZVZZT")
    rig.apply(commands.PlaceOrder("ZVZZT", "buy", 200, "10.00", time_in_force))
    for _ in range(2):
        rig.apply(commands.PlaceOrder("ZVZZT", "sell", 100, "10.00", "on-close"))
    rig.at("16:00")
    count = len(rig.feed)
    rig.apply(commands.BreakTrade("ZVZZT", 1))
    assert [each.match_number for each in since(rig, count)] == named


@pytest.mark.long
def test_end_of_session_goes_on_in_place_of_heartbeats(exchange, udp):
    exchange.call("POST", "/v1/feed/subscribers", {"port": udp.getsockname()[1]})
    exchange.feed_faults(drop=1)  # of the messages, which would overrun the socket
    session = exchange.status()["session"]
    exchange.clock("20:05")
    heard = []
    while len(heard) < 3:
        header = datagrams.unpack(udp.recv(2000))[0]
        heard += [time.monotonic()] if header.message_count == mold.END_OF_SESSION else []
        assert (header.session == session) == (header.message_count == mold.END_OF_SESSION) or not heard
    assert heard[-1] - heard[0] > 0.5
    exchange.call("DELETE", f"/v1/feed/subscribers/{udp.getsockname()[1]}")
