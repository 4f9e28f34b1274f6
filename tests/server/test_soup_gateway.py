import json

import pytest

from afterbell.clients import Order, SessionError, events
from afterbell.protocol import ouch50, rash
from support.simulation import Restartable
from support.wire import Raw, Soup, eventually, login, metrics, packet, reasons


def buy(number, **more):
    return ouch50.EnterOrder(number, "B", 100, "ZVZZT", 100_000, **more)


def trading(exchange, account="USER1", sequence=0):
    client = Soup(exchange.ports["ouch"], login(account, sequence=sequence))
    assert client.next()[:1] == b"A"
    return client


@pytest.mark.parametrize(
    ("request_", "answer"),
    [(login(password="wrong"), b"JA"), (login("NOBODY"), b"JA"), (login(session="YESTERDAY"), b"JS")],
)
def test_a_bad_login_gets_soups_reject(exchange, request_, answer):
    with Soup(exchange.ports["ouch"], request_) as client:
        assert client.next() == answer
        assert client.rest() == b""


def test_an_account_has_one_connection_and_one_protocol_a_day(exchange):
    with trading(exchange) as first:
        with Soup(exchange.ports["ouch"], login()) as second:
            assert second.next() == b"JS"
        first.socket.sendall(packet(b"O"))
        first.rest()
    with Soup(exchange.ports["rash"], login()) as other:
        assert other.next() == b"JS"
    assert "keeps one protocol a day" in reasons(exchange)


def test_any_part_of_the_day_can_be_replayed(exchange):
    with trading(exchange) as client:
        client.send(*map(buy, range(1, 2001)))
        replies = [client.next() for _ in range(2000)]
    for sequence in (2, 700, 2001):
        eventually(lambda: not exchange.status()["sessions"])
        with trading(exchange, sequence=sequence) as again:
            assert [again.next() for _ in replies[sequence - 2 :]] == replies[sequence - 2 :]


@pytest.mark.parametrize("port", ["ouch", "itch"])
def test_a_login_beyond_the_stream_is_told_the_true_number_and_misses_nothing_after_it(exchange, port):
    sent = 1 if port == "ouch" else exchange.status()["feed"]["sent"]  # an account has had Start of Day
    with Soup(exchange.ports[port], login(sequence=5000)) as client:
        assert int(client.next()[11:]) == sent + 1
        client.send(buy(1)) if port == "ouch" else exchange.place("buy", 100, "ZVZZT", "10.00")
        assert client.next()[:2] == b"SA"
        exchange.place("sell", 100, "ZVZZT", "10.00")
        assert client.next()[:2] == b"SE"
    assert port == "itch" or "it asks for message 5000, and is told that the next is 2" in reasons(exchange)


async def test_our_own_client_does_not_carry_its_books_into_a_venue_that_has_forgotten_them(tmp_path):
    with Restartable(tmp_path, {"storage.data_dir": ""}) as venue:
        async with venue.exchange.client() as client:
            await client.wait_for(events.Accepted, client.enter(Order("buy", 100, "ZVZZT", "10.00")))
            venue.kill()
            venue.start()
            with pytest.raises(SessionError, match="has started again without the day that it had"):
                await client.next()


def test_a_login_and_an_order_may_come_a_byte_at_a_time(exchange):
    with Soup(exchange.ports["ouch"]) as client:
        for byte in login() + packet(b"U", buy(1).encode()):
            client.socket.sendall(bytes([byte]))
        assert [client.next()[:2] for _ in range(3)][1:] == [b"SS", b"SA"]


@pytest.mark.parametrize(
    ("garbage", "why"),
    [
        (b"\0\0", "empty"),
        (packet(b"?"), "not a Soup packet type"),
        (packet(b"U", b"O1"), "takes 45"),
        (b"\xff\xff", "over the limit"),
        (login(), "second Login"),
    ],
)
def test_broken_framing_closes_that_connection_only(exchange, garbage, why):
    with trading(exchange) as bad, trading(exchange, "USER2") as good:
        bad.socket.sendall(packet(b"U", buy(1).encode()) + garbage)
        assert bad.next()[:2] == b"SA"
        assert bad.rest() == b""
        good.send(buy(1))
        assert good.next()[:2] == b"SA"
    assert why in reasons(exchange)


def test_rash_also_speaks_in_lines(exchange):
    with Raw(exchange.ports["rash"], b"LUSER1 secret    " + b" " * 19 + b"1\n") as client:
        client.socket.sendall(b"U" + rash.EnterOrder("A", "B", 100, "ZVZZT", 100_000).encode() + b"\n")
        lines = [client.file.readline() for _ in range(3)]
        assert [len(lines[0]), lines[1], lines[2][:11]] == [22, b"S34200000SS\n", b"S34200000AA"]
        exchange.reset()
        assert client.rest().endswith(b"S\n")


@pytest.mark.parametrize(
    ("first", "speaks"), [(b"8=FIX.4.2", "FIX"), (b"GET / HTTP/1.1", "HTTP"), (b"LUSER1", "line-based")]
)
def test_a_client_on_the_wrong_port_is_told_so_in_the_log(exchange, first, speaks):
    before = len(exchange.output())
    with Raw(exchange.ports["ouch"], first) as client:
        assert client.rest() == b""
    (line,) = [json.loads(line) for line in exchange.output()[before:].splitlines() if speaks in line]
    assert line["event"] == "connection closed"


def test_the_day_ends_with_an_event_and_end_of_session(exchange):
    with trading(exchange) as client:
        exchange.clock("20:05")
        assert [client.next()[-1:], client.next()] == [b"E", b"Z"]


@pytest.mark.afterbell({"accounts.USER1.cancel_on_disconnect": True})
def test_cancel_on_disconnect_is_by_account(exchange):
    for account in ("USER1", "USER2"):
        with trading(exchange, account) as client:
            client.send(buy(1))
            client.next()
    eventually(lambda: not exchange.status()["sessions"])
    assert [piece["owner"] for piece in exchange.book("ZVZZT")["bids"]] == ["USER2"]


@pytest.mark.afterbell({"limits.open_orders": 2})
def test_the_limit_on_open_orders(exchange):
    with trading(exchange) as client:
        client.send(buy(1), buy(2), buy(3))
        assert [client.next()[:2] for _ in range(3)] == [b"SA", b"SA", b"SJ"]
    assert "limits.open_orders" in reasons(exchange)


@pytest.mark.afterbell({"limits.message_rate": 2})
def test_the_limit_on_message_rate_spares_cancels(exchange):
    with trading(exchange) as client:
        client.send(buy(1), buy(2), buy(3), ouch50.CancelOrder(1))
        assert [client.next()[:2] for _ in range(4)] == [b"SA", b"SA", b"SJ", b"SC"]


@pytest.mark.afterbell({"limits.connections": 1})
def test_the_limit_on_connections(exchange):
    eventually(lambda: "afterbell_connections 0.0" in metrics(exchange))
    with trading(exchange), Raw(exchange.ports["ouch"]) as second:
        assert second.rest() == b""
    assert "limits.connections" in exchange.output()


@pytest.mark.afterbell({"limits.account_log": 3})
def test_an_accounts_log_keeps_its_latest_entries(exchange):
    with trading(exchange) as client:
        client.send(buy(1), buy(2))
        client.next(), client.next()
        assert [entry["number"] for entry in exchange.log("USER1")] == [4, 5, 6]
