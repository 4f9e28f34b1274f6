"""Requests in flight, on a day with no sockets."""

import random
from contextlib import suppress

import pytest

from afterbell.clients import Inexpressible, Order, events
from afterbell.engine.model.tasks import Job
from afterbell.engine.model.times import MILLISECOND
from afterbell.protocol import ouch50
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.notation import parse_time
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.ports.directory import NO_SYMBOL
from afterbell.server.venue import commands
from support.flow import random_order
from support.rig import Rig
from support.wire import has

OPEN = parse_time("09:30")
SLOW = {"accounts.USER1.latency": "5ms"}
BUY, SELL = Order("buy", 100, "ZVZZT", "10.00"), Order("sell", 100, "ZVZZT", "10.00")
FIX_ORDER = "21=1|55=ZVZZT|54=1|38=100|40=2|44=10.00|"
each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)


def enter(line, name, order):
    line.submit(line.dialect.enter(str(name), order))


def heard(line):
    found = [event for message in line.take_raw() for event in line.dialect.tracker.read(message) if event.id]
    return [(type(event), event.id) for event in found]


def waiting_for(rig, symbol):
    directory = rig.day.directory
    locate = directory.locate_of(symbol) if symbol else NO_SYMBOL
    return sum(task.job is Job.REQUEST for _, task in directory.queue_of(locate).waiting())


def seeded_requests(seed, start):
    """(time of its turn, account, bytes). Odd times keep clear of the orders' own timers."""
    draws, found, now = random.Random(seed), [], parse_time(start)
    accounts = {
        f"USER{number}": (kind.dialect(), {}) for number, kind in enumerate(PROTOCOLS.values(), start=1)
    }
    for number in range(1, 400):
        now += draws.choice([0, 0, 1, 3, 9000]) * MILLISECOND + 1
        account = draws.choice(list(accounts))
        dialect, own = accounts[account]
        name, earlier = str(number), draws.choice(list(own)[-5:] or ["0"])
        with suppress(Inexpressible, KeyError):
            if (draw := draws.random()) < 0.6:
                own[name] = random_order(draws, draws.choice(["ZVZZT", "ZVZZT", "ZXZZT", "NOSUCH"]))
                found.append((now, account, dialect.enter(name, own[name])))
            elif draw < 0.8:
                found.append((now, account, dialect.cancel(earlier, own[earlier], 0, name)))
            elif draw < 0.98:
                own[name] = own[earlier]
                found.append((now, account, dialect.replace(earlier, own[earlier], name, own[name])))
            else:
                found.append((now, account, dialect.cancel_all(name, "", f"FRM{account[-1]}")))
    return found


def play(requests, start, latencies, after_each=lambda rig: None):
    """Each request is sent so that it has its turn at its time."""
    settings = {f"accounts.{name}.latency": f"{latency}ns" for name, latency in latencies.items()}
    rig = Rig(settings | {"day.at": start, "rules.replenish_delay": "2ms"})
    lines = {name: rig.login(name, protocol) for name, protocol in zip(latencies, PROTOCOLS, strict=True)}
    for turn, account, message in sorted(requests, key=lambda each: each[0] - latencies[each[1]]):
        rig.at(turn - latencies[account])
        lines[account].submit(message)
        after_each(rig)
    rig.at(requests[-1][0] + 60_000 * MILLISECOND)
    return rig.sent


@pytest.mark.parametrize(("seed", "start", "first"), [(1, "09:20", "09:22"), (2, "15:50", "15:52")])
def test_a_request_with_latency_is_answered_as_one_sent_that_much_later(seed, start, first):
    """Also when the day is swapped for its snapshot on the way."""
    requests = seeded_requests(seed, first)
    latencies = {
        "USER1": 4 * MILLISECOND,
        "USER2": 20_000 * MILLISECOND,
        "USER3": 0,
        "USER4": 9_000 * MILLISECOND,
        "USER5": 2 * MILLISECOND,
    }
    at_once = play(requests, start, dict.fromkeys(latencies, 0))
    assert all(len(at_once[name]) > 40 for name in latencies)
    assert play(requests, start, latencies) == at_once
    turns = iter(range(len(requests)))
    assert (
        play(requests, start, latencies, lambda rig: next(turns) % 10 or rig.swap_for_snapshot()) == at_once
    )


@each_protocol
def test_a_request_waits_on_its_symbols_queue_until_its_turn(protocol):
    rig = Rig(SLOW)
    line = rig.login("USER1", protocol)
    enter(line, 1, BUY)
    line.submit(line.dialect.cancel("1", BUY, 0, "2"))  # of an order that is itself in flight
    enter(line, 3, Order("buy", 100, "NOSUCH", "10.00"))
    enter(line, 4, Order("buy", 100, "AAPL", "10.00"))
    assert [waiting_for(rig, symbol) for symbol in ("ZVZZT", "", "AAPL")] == [2, 1, 1]
    assert line.reasons().count("in flight until 09:30:00.005000000") == 4
    rig.at(OPEN + 5 * MILLISECOND - 1)
    assert heard(line) == []
    rig.at(OPEN + 5 * MILLISECOND)
    assert heard(line) == [
        (events.Accepted, "1"),
        (events.Canceled, "1"),
        (events.Rejected, "3"),
        (events.Accepted, "4"),
    ]


@each_protocol
def test_lowering_the_latency_lets_nothing_overtake(protocol):
    rig = Rig(SLOW)
    line = rig.login("USER1", protocol)
    enter(line, 1, BUY)
    for name, latency in ((2, "1ms"), (3, "0")):
        rig.apply(commands.SetLatency("USER1", latency))
        enter(line, name, Order("buy", 100, "AAPL", "10.00"))
    rig.at(OPEN + 4 * MILLISECOND)
    assert heard(line) == []
    rig.at(OPEN + 5 * MILLISECOND)
    enter(line, 4, BUY)  # nothing is left ahead of it
    assert heard(line) == [(events.Accepted, name) for name in "1234"]


def test_requests_of_two_accounts_that_are_due_together_go_as_they_arrived():
    rig = Rig({"accounts.USER2.latency": "5ms", "accounts.USER1.latency": "2ms"})
    fast, slow = rig.login("USER1", "ouch"), rig.login("USER2", "ouch")
    enter(slow, 1, Order("buy", 100, "ZXZZT", "10.00"))
    rig.at(OPEN + 3 * MILLISECOND)
    enter(fast, 1, Order("buy", 100, "AAPL", "10.00"))
    rig.at(OPEN + 5 * MILLISECOND)
    assert [event.symbol for event in rig.feed[-2:]] == ["ZXZZT", "AAPL"]


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(("post_only_first", "best_bid"), [(True, "9.99"), (False, "10.00")])
def test_a_request_and_a_piece_that_are_due_together_go_as_they_were_made(post_only_first, best_bid, restart):
    rig = Rig({"rules.replenish_delay": "5ms", **SLOW})
    slow, other = rig.login("USER1", "ouch"), rig.login("USER2", "ouch")
    enter(other, 1, Order("buy", 3100, "ZVZZT", "10.00", reserve=100))
    rig.at(OPEN + 5 * MILLISECOND)
    steps = [(slow, 1, Order("sell", 1000, "ZVZZT", "10.00", post_only=True)), (other, 2, SELL)]
    for step in steps if post_only_first else steps[::-1]:
        enter(*step)
    if restart:
        rig.swap_for_snapshot()
    rig.at(OPEN + 10 * MILLISECOND)
    assert [str(order.price) for order in rig.book.orders("ZVZZT", "buy")] == [best_bid]


def test_with_no_replenish_delay_a_piece_shows_before_the_next_request_of_that_instant():
    rig = Rig(SLOW)
    enter(rig.login("USER2", "ouch"), 1, Order("buy", 3100, "ZVZZT", "10.00", reserve=100))
    slow = rig.login("USER1", "ouch")
    enter(slow, 1, SELL)
    enter(slow, 2, Order("sell", 1000, "ZVZZT", "10.00", post_only=True))
    rig.at(OPEN + 5 * MILLISECOND)
    prices = [str(order.price) for side in ("buy", "sell") for order in rig.book.orders("ZVZZT", side)]
    assert prices == ["10.00", "10.01"]


def test_a_request_that_is_due_at_the_close_comes_after_the_cross():
    rig = Rig({"day.at": "15:54", "accounts.USER1.latency": "6m"})
    slow, other = rig.login("USER1", "ouch"), rig.login("USER2", "ouch")
    enter(slow, 1, Order("buy", 100, "ZVZZT", "10.00", "etc"))
    for name, side in enumerate(("buy", "sell"), start=1):
        enter(other, name, Order(side, 100, "ZVZZT", "10.00", "on-close"))
    rig.at("16:00")
    assert heard(slow) == [(events.Accepted, "1")]


@pytest.mark.parametrize("restart", [False, True])
def test_a_request_that_is_due_at_the_close_does_not_keep_an_expired_order_for_the_cross(restart):
    rig = Rig({"day.at": "15:54", "accounts.USER1.latency": "6m"})
    slow, other = rig.login("USER1", "ouch"), rig.login("USER2", "ouch")
    enter(slow, 1, Order("buy", 100, "ZVZZT", "5.00"))
    enter(rig.login("USER3", "ouch"), 1, Order("sell", 100, "ZVZZT", "10.00", "on-close"))
    enter(other, 1, Order("buy", 100, "ZVZZT", "10.00", expire=360))
    if restart:
        rig.swap_for_snapshot()
    rig.at("16:00")
    assert heard(other) == [(events.Accepted, "1"), (events.Canceled, "1")]


@each_protocol
def test_a_request_that_would_outlast_the_day_is_rejected_as_it_ends(protocol):
    rig = Rig({"day.at": "19:00", "accounts.USER1.latency": "24h"})
    line = rig.login("USER1", protocol)
    enter(line, 1, BUY)
    rig.at("20:05")
    assert heard(line) == [(events.Rejected, "1")]


def test_ouchs_requests_that_name_no_order_keep_their_turn():
    line = Rig(SLOW).login("USER1", "ouch")
    for request in (
        ouch50.AccountQuery(),
        ouch50.EnterOrder(1, "S", 300, "ZVZZT", 100_000),
        ouch50.ModifyOrder(1, "S", 200),
        ouch50.DisableOrderEntry(2, "FRM1"),
        ouch50.MassCancel(3, "FRM1"),
        ouch50.MassCancel(4, options=ouch50.Options(min_qty=1)),
        ouch50.EnableOrderEntry(5, "FRM1"),
        ouch50.AccountQuery(),
    ):
        assert line.send(request) == []
    line.rig.at(OPEN + 5 * MILLISECOND)
    assert b"".join(reply.TYPE for reply in line.take()) == b"QAMGXCJKQ"


def test_fix_answers_its_session_at_once_and_its_requests_in_turn():
    line = Rig(SLOW).login("USER1", "fix")
    assert line.send(f"35=D|11=A|110=x|{FIX_ORDER}") == line.send("35=H|11=B|") == []
    assert has(*line.send("35=1|112=there|"), "35=0|112=there")
    assert has(*line.send(f"35=D|{FIX_ORDER}"), "35=3|45=5|371=11")
    line.rig.at(OPEN + 5 * MILLISECOND)
    bad_value, unsupported = line.take()
    assert has(bad_value, "35=3|45=2|371=110|373=6")
    assert has(unsupported, "35=j|45=3|372=H")


def test_a_fix_request_behind_a_gap_arrives_when_the_gap_is_filled():
    line = Rig(SLOW).login("USER1", "fix")
    line.number += 1
    assert has(*line.send(f"35=D|11=A|{FIX_ORDER}"), "35=2|7=2")
    line.rig.at(OPEN + 7 * MILLISECOND)
    line.number = 1
    assert line.send("35=4|43=Y|123=Y|36=3|") == []
    line.rig.at(OPEN + 12 * MILLISECOND)
    assert has(*line.take(), "11=A|150=0|60=20260316-13:30:00.012")


@pytest.mark.parametrize("protocol", ["ouch", "ouch42", "rash"])
@pytest.mark.parametrize("message", [b"", b"Z", b"O123", b"X1"])
def test_a_message_that_cannot_be_read_is_refused_as_it_arrives(protocol, message):
    line = Rig(SLOW).login("USER1", protocol)
    with pytest.raises(ProtocolError):
        line.submit(message)
    assert waiting_for(line.rig, "") == 0


@pytest.mark.parametrize("restart", [False, True])
def test_the_message_rate_is_judged_on_arrival(restart):
    rig = Rig({"limits.message_rate": 2, **SLOW})
    line = rig.login("USER1", "ouch")
    for name in range(1, 5):
        rig.day.context.wall_ms = 1000 * (name // 4)
        enter(line, name, BUY)
    if restart:
        rig.swap_for_snapshot()
    rig.at(OPEN + 5 * MILLISECOND)
    assert [kind for kind, _ in heard(line)] == [events.Accepted] * 2 + [events.Rejected, events.Accepted]


@each_protocol
@pytest.mark.parametrize("restart", [False, True])
def test_cancel_on_disconnect_reaches_an_order_in_flight_and_no_later_one(protocol, restart):
    rig = Rig({"accounts.USER1.cancel_on_disconnect": True, **SLOW})
    line = rig.login("USER1", protocol)
    enter(line, 1, BUY)
    rig.apply(commands.SessionEvent("USER1", "disconnected", "it left"))
    if restart:
        rig.swap_for_snapshot()
    rig.apply(commands.SessionEvent("USER1", "connected", protocol))
    if protocol in ("fix", "flite"):
        line.submit("35=A|98=0|108=30|")
    enter(line, 2, BUY)
    rig.at(OPEN + 5 * MILLISECOND)
    assert heard(line) == [(events.Accepted, "1"), (events.Canceled, "1"), (events.Accepted, "2")]


def test_a_symbol_that_our_error_has_halted_still_answers_what_was_in_flight():
    rig = Rig(SLOW)
    slow, other = rig.login("USER1", "ouch"), rig.login("USER2", "ouch")
    enter(other, 1, BUY)
    for name, order in enumerate([SELL, SELL, Order("buy", 100, "AAPL", "10.00")], start=1):
        enter(slow, name, order)
    rig.market().book.bids.best.first.level = None  # as a bug might leave it
    rig.at(OPEN + 5 * MILLISECOND)
    assert rig.market().halt.faulted
    assert heard(slow)[-2:] == [(events.Rejected, "2"), (events.Accepted, "3")]


def test_our_error_in_a_port_loses_that_request_alone(capsys):
    line = Rig(SLOW).login("USER1", "ouch")
    for name in (1, 2):
        enter(line, name, BUY)
    line.rig.day.ports["USER1"].in_flight.requests[0].message = b"?"  # as a bug might leave it
    line.rig.at(OPEN + 5 * MILLISECOND)
    assert heard(line) == [(events.Accepted, "2")]
    assert "the venue failed on it" in line.reasons()
    assert "has lost a request" in "".join(capsys.readouterr())
