"""A snapshot of a large book, which another process makes."""

import asyncio
import resource
import socket
import struct
from contextlib import ExitStack
from pathlib import Path

import pytest

from afterbell.clients import Exchange
from afterbell.protocol import itch, ouch50
from afterbell.protocol.layout import layout_of
from support.gateways import listening, until
from support.processes import descriptors
from support.wire import Soup, eventually, login

ORDERS = 3000
HEAD = 24  # three events, and three messages for each of seven symbols


def fill(exchange):
    with Soup(exchange.ports["ouch"], login(sequence=0)) as client:
        client.send(
            *[ouch50.EnterOrder(n, "B", n, "ZVZZT", 100_000 - 100 * (n % 2)) for n in range(1, ORDERS + 1)]
        )
        assert [client.next()[:2] for _ in range(ORDERS + 1)][-1] == b"SA"
    eventually(lambda: not exchange.status()["accounts"]["USER1"]["connected"])  # it has written all of that


def read_snapshot(client):
    assert client.next()[:1] == b"A"
    *packets, last = iter(client.next, b"")
    assert last == b"Z"
    *messages, end = [packet[1:] for packet in packets]
    return [*map(itch.decode, messages), layout_of(itch.EndOfSnapshot).decode(end)]


def children(exchange):
    return Path(f"/proc/{exchange.process.pid}/task/{exchange.process.pid}/children").read_text().split()


def test_each_of_many_clients_gets_the_whole_book_in_priority(exchange):
    fill(exchange)
    following = exchange.status()["feed"]["sent"] + 1
    with ExitStack() as stack:
        clients = [stack.enter_context(Soup(exchange.ports["glimpse"], login())) for _ in range(5)]
        clients[1].socket.shutdown(socket.SHUT_WR)  # as `nc` does
        for client in clients:
            *messages, end = read_snapshot(client)
            assert [each.shares for each in messages[HEAD:]] == [
                *range(2, ORDERS + 1, 2),
                *range(1, ORDERS, 2),
            ]
            assert end == itch.EndOfSnapshot(following)


@pytest.mark.parametrize("large", [False, True])
def test_a_login_may_start_within_the_snapshot(exchange, large):
    if large:
        fill(exchange)
    with (
        Soup(exchange.ports["glimpse"], login()) as whole,
        Soup(exchange.ports["glimpse"], login(sequence=9)) as part,
    ):
        assert read_snapshot(part) == read_snapshot(whole)[8:]


def test_clients_that_leave_early_leave_no_process_and_no_file():
    with Exchange() as exchange:
        fill(exchange)
        before = len(descriptors(exchange.process.pid))
        for _ in range(10):
            with Soup(exchange.ports["glimpse"], login()) as client:
                client.next()
                client.socket.setsockopt(
                    socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
                )  # a reset
        with Soup(exchange.ports["glimpse"], login()) as client:
            assert len(read_snapshot(client)) == HEAD + ORDERS + 1
        assert eventually(lambda: len(descriptors(exchange.process.pid)) <= before and not children(exchange))
        assert "Traceback" not in exchange.output()


@pytest.mark.filterwarnings("error::DeprecationWarning")  # from Python 3.12, of a fork beside a thread
async def test_a_client_that_has_closed_its_half_is_not_given_up_while_it_waits_its_turn():
    async with listening({f"symbols.S{n}.round_lot": 100 for n in range(100)}) as (gateway, sockets):
        streams = [await asyncio.open_connection(*sockets["glimpse"].getsockname()) for _ in range(4)]
        for _, writer in streams:
            writer.write(login())
            writer.write_eof()
        await until(lambda: any(each.closed for each in list(gateway.roster.connections)[1:]))
        gateway.tick(gateway.clock.time + 60)  # well past limits.idle_timeout
        snapshots = [await reader.read() for reader, _ in streams]
    for _, writer in streams:
        writer.close()
    assert [snapshot[-3:] for snapshot in snapshots] == [b"\0\1Z"] * 4


def test_with_no_room_for_it_the_client_gets_no_part_of_it_and_the_log_says_why():
    with Exchange() as exchange:
        fill(exchange)
        resource.prlimit(exchange.process.pid, resource.RLIMIT_FSIZE, (50_000, 50_000))
        with Soup(exchange.ports["glimpse"], login()) as client:
            assert [client.next()[:1], client.next()] == [b"A", b""]
        assert "its snapshot could not be made: File too large" in exchange.output()
        assert exchange.status()["failure"] is None
