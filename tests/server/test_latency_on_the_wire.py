"""Requests in flight, over sockets: disconnects, kills, a full queue and a running clock."""

import asyncio
import socket
import struct

import pytest

from afterbell.clients import ControlError, Order, events
from afterbell.protocol import ouch50
from afterbell.protocol.protocols import PROTOCOLS
from support.simulation import Restartable
from support.wire import Fix, Soup, eventually, has, login, metrics, packet, reasons

BUY = Order("buy", 100, "ZVZZT", "10.00")
SLOW = {"accounts.USER1.latency": "1ms"}
TIGHT = {"limits.in_flight": 2, **SLOW}
FIX_ORDER = "21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00|"
each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)


def state(exchange, *fields):
    account = exchange.status()["accounts"]["USER1"]
    return tuple(account[field] for field in fields)


@each_protocol
async def test_the_status_and_the_log_show_what_is_in_flight(exchange, protocol):
    assert exchange.latency("user1", "1.5ms") == {"account": "USER1", "latency": "1500us"}
    async with exchange.client(protocol) as client:
        name = client.enter(BUY)
        await client.catch_up()
        assert state(exchange, "latency", "in_flight", "next_turn") == ("1500us", 1, "09:30:00.001500000")
        entry = exchange.log("USER1")[-1]
        assert (entry["direction"], entry["reason"]) == ("in", "in flight until 09:30:00.001500000")
        assert 'afterbell_in_flight{account="USER1"} 1.0' in metrics(exchange)
        exchange.clock("10:00")
        await client.wait_for(events.Accepted, name)
        assert state(exchange, "in_flight", "next_turn") == (0, None)
        assert exchange.log("USER1")[-1]["time"] == "09:30:00.001500000"


@pytest.mark.parametrize(
    ("account", "duration", "status", "words"),
    [
        ("USER1", "5", 400, "not a duration"),
        ("USER1", "-1ms", 400, "not a duration"),
        ("USER1", "25h", 400, "over the longest latency, 24h"),
        ("USR1", "1ms", 404, "did you mean USER1"),
        ("_DESK", "1ms", 409, "has no latency"),
    ],
)
def test_a_bad_latency_names_the_cause(exchange, account, duration, status, words):
    with pytest.raises(ControlError, match=words) as caught:
        exchange.latency(account, duration)
    assert caught.value.status == status


@pytest.mark.afterbell(SLOW)
def test_the_next_day_has_the_settings_latency_again(exchange):
    exchange.latency("USER1", "1h")
    exchange.clock("20:05")
    with Soup(exchange.ports["ouch"], login()) as client:
        client.next()
        assert state(exchange, "latency") == ("1ms",)


@each_protocol
@pytest.mark.afterbell(SLOW)
async def test_requests_outlive_their_clients_and_a_new_client_takes_new_ids(exchange, protocol):
    names = []
    for _ in range(3):
        async with exchange.client(protocol) as client:
            names.append(client.enter(BUY))
    exchange.clock(by="1ms")
    assert [piece["order"] for piece in exchange.book("ZVZZT")["bids"]] == names


@pytest.mark.long
@pytest.mark.parametrize("ending", ["kill", "kill after a snapshot", "stop"])
async def test_requests_in_flight_and_the_latency_survive_a_restart(tmp_path, ending):
    every = {"storage.snapshot_every": 1} if ending == "kill after a snapshot" else {}
    with Restartable(tmp_path, every) as venue:
        accounts = {f"USER{number}": protocol for number, protocol in enumerate(PROTOCOLS, start=1)}
        for milliseconds, account in enumerate(reversed(accounts), start=1):
            venue.exchange.latency(account, f"{milliseconds}ms")
            async with venue.exchange.client(accounts[account], account) as client:
                for _ in range(10):
                    client.cancel(client.enter(BUY))
                client.enter(BUY)
        assert bool(list(tmp_path.glob("*.snapshot"))) == bool(every)
        venue.exchange.__exit__() if ending == "stop" else venue.kill()
        venue.start()
        assert state(venue.exchange, "latency", "in_flight") == ("5ms", 21)
        assert "in flight until 09:30:00.005000000" in reasons(venue.exchange)
        venue.exchange.clock(by="5ms")
        assert [piece["owner"] for piece in venue.exchange.book("ZVZZT")["bids"]] == [*reversed(accounts)]
        assert "answers otherwise" not in venue.exchange.output()


@each_protocol
@pytest.mark.afterbell(TIGHT)
async def test_a_full_queue_stops_reading_loses_nothing_and_disturbs_nobody(exchange, protocol):
    async with exchange.client(protocol) as client, exchange.client("ouch", "USER2") as other:
        names = [client.enter(BUY) for _ in range(5)]
        await other.wait_for(events.Accepted, other.enter(BUY))
        found = []
        for _ in range(4):
            await client.catch_up()
            answered = [event.id for event in client.take() if not isinstance(event, events.Notice)]
            found.append((*state(exchange, "in_flight", "backed_up"), answered))
            exchange.clock(by="1ms")
    assert found == [(2, True, []), (2, True, names[:2]), (1, False, names[2:4]), (0, False, names[4:])]


@pytest.mark.afterbell(TIGHT)
def test_a_session_message_needs_no_room_and_a_logout_waits_for_the_requests_before_it(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        for name in "AB":
            client.send(f"35=D|11={name}|{FIX_ORDER}")
        client.send("35=1|112=there|")
        assert has(client.next(), "35=0|112=there")
    exchange.latency("USER2", "1ms")
    orders = [packet(b"U", ouch50.EnterOrder(n, "B", 100, "AAPL", 100_000).encode()) for n in (1, 2, 3)]
    with Soup(exchange.ports["ouch"], login("USER2") + b"".join(orders) + packet(b"O")) as client:
        eventually(lambda: exchange.status()["accounts"].get("USER2", {}).get("backed_up"))
        exchange.clock(by="1ms")
        client.rest()
    exchange.clock(by="1ms")
    assert len(exchange.book("AAPL")["bids"]) == 3


@each_protocol
@pytest.mark.afterbell({"day.speed": 1, "limits.in_flight": 100, **SLOW})
async def test_a_running_clock_gives_each_its_turn(exchange, protocol):
    async with exchange.client(protocol) as client:
        names = [client.enter(BUY) for _ in range(1200)]
        assert [(await client.wait_for(events.Accepted)).id for _ in names] == names


@each_protocol
@pytest.mark.afterbell({"limits.in_flight": 2, "accounts.USER1.cancel_on_disconnect": True})
async def test_a_backed_up_client_that_hangs_up_is_noticed(exchange, protocol):
    async with exchange.client(protocol, patience=0) as client:
        await client.wait_for(events.Accepted, client.enter(BUY))
        exchange.latency("USER1", "1ms")
        for _ in range(3):
            client.enter(BUY)
        await client.catch_up()
        client.reconnect()
        await asyncio.to_thread(eventually, lambda: state(exchange, "connected") == (False,))
        assert state(exchange, "open_orders", "in_flight") == (0, 2)
        assert "was never read (limits.in_flight)" in reasons(exchange)


@pytest.mark.afterbell(TIGHT)
def test_a_backed_up_client_that_has_hung_up_can_log_in_again_at_once(exchange):
    with Soup(exchange.ports["ouch"], login() + packet(b"U", ouch50.AccountQuery().encode()) * 3) as client:
        client.next()
        eventually(lambda: state(exchange, "backed_up") == (True,))
    with Soup(exchange.ports["ouch"], login()) as client:
        assert client.next()[:1] == b"A"


@pytest.mark.parametrize("unread", [0, 1])
@pytest.mark.afterbell({"day.at": "19:59", "limits.in_flight": 10_000, "accounts.USER1.latency": "1h"})
def test_a_slow_reader_gets_all_its_replies_though_it_talks_as_the_day_ends(exchange, unread):
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(*[ouch50.EnterOrder(n + 1, "B", 100, "ZVZZT", 100_000) for n in range(10_000 + unread)])
        eventually(lambda: exchange.status()["accounts"].get("USER1", {}).get("in_flight") == 10_000)
        exchange.clock("20:05")
        client.socket.sendall(packet(b"R"))
        kinds = [each[:2] for each in iter(client.next, b"")]
    assert (kinds.count(b"SJ"), kinds[-1]) == (10_000, b"Z")


@pytest.mark.afterbell(SLOW)
async def test_a_wait_that_times_out_tells_of_the_request_in_flight(exchange):
    async with exchange.client() as client:
        client.enter(BUY)
        await client.catch_up()
        with pytest.raises(TimeoutError, match=r"in flight until the market clock reaches 09:30:00\.001"):
            await client.wait_for(events.Accepted, timeout=0)


@pytest.mark.afterbell(TIGHT)
def test_the_day_ends_though_a_backed_up_client_has_just_reset_its_connection(exchange):
    with Soup(exchange.ports["ouch"], login() + packet(b"U", ouch50.AccountQuery().encode()) * 3) as client:
        client.next()
        eventually(lambda: state(exchange, "backed_up") == (True,))
        client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    exchange.reset()
    assert exchange.status()["sessions"] == []
    assert "Traceback" not in exchange.output()
