from decimal import Decimal
from itertools import permutations

import pytest

from afterbell.clients import Inexpressible, Order, SessionError, events, feed_events
from afterbell.protocol.protocols import PROTOCOLS

BUY, SELL = Order("buy", 100, "ZVZZT", "10.00"), Order("sell", 100, "ZVZZT", "10.00")
FAULTS = {
    "cut now": lambda exchange: exchange.cut("USER1"),
    "cut later": lambda exchange: exchange.cut("USER1", after=7),
    "cut mid-packet": lambda exchange: exchange.cut("USER1", after=3, mid_packet=True),
    "delay": lambda exchange: exchange.line_faults("USER1", delay="20ms"),
    "fragment": lambda exchange: exchange.line_faults("USER1", fragment=90),
    "no heartbeats": lambda exchange: exchange.line_faults("USER1", withhold_heartbeats=True),
    "gap": lambda exchange: exchange.skip_sequence("USER1"),
}


@pytest.mark.parametrize(("first", "second"), list(permutations(PROTOCOLS, 2)))
async def test_any_two_protocols_trade_with_one_match_number(exchange, first, second):
    async with (
        exchange.client(first) as buyer,
        exchange.client(second, "USER2") as seller,
        exchange.feed() as feed,
    ):
        bought = buyer.enter(BUY)
        await buyer.wait_for(events.Accepted)
        sold = seller.enter(SELL)
        assert await buyer.wait_for(events.Executed) == events.Executed(bought, 100, Decimal(10), "A", 1)
        assert await seller.wait_for(events.Executed) == events.Executed(sold, 100, Decimal(10), "R", 1)
        assert [
            event.match for event in await feed.catch_up() if isinstance(event, feed_events.Execution)
        ] == [1]


@pytest.mark.parametrize(
    ("protocol", "fault"),
    [(each, fault) for each in PROTOCOLS for fault in FAULTS if fault != "gap" or each == "fix"],
)
async def test_it_comes_through_a_fault_with_nothing_lost_or_doubled(exchange, protocol, fault):
    async with exchange.client(protocol) as client:
        names = [client.enter(order) for order in [BUY, SELL] * 5]
        FAULTS[fault](exchange)
        names += [client.enter(order) for order in [BUY, SELL] * 5]
        assert [(await client.wait_for(events.Executed)).id for _ in names] == names
        last = client.enter(BUY)
        assert (await client.next()).id == last
        assert client.open == {last: 100}
    assert len(exchange.book("ZVZZT")["bids"]) == 1


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_a_new_client_carries_on_the_accounts_day(exchange, protocol):
    for _ in range(3):
        async with exchange.client(protocol) as client:
            await client.wait_for(events.Accepted, client.enter(BUY))
    assert len(exchange.book("ZVZZT")["bids"]) == 3


@pytest.mark.parametrize(
    ("protocol", "code"), [("ouch", "0x0029"), ("ouch42", "T"), ("rash", "T"), ("fix", "T")]
)
async def test_the_next_order_is_rejected_with_a_chosen_code(exchange, protocol, code):
    async with exchange.client(protocol) as client:
        exchange.reject_next("USER1", code)
        first, second = client.enter(BUY), client.enter(BUY)
        assert await client.wait_for(events.Rejected) == events.Rejected(first, code)
        assert (await client.wait_for(events.Accepted)).id == second


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_a_wrong_password_is_an_error_at_once(exchange, protocol):
    with pytest.raises(SessionError):
        await exchange.client(protocol, password="wrong").__aenter__()


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_its_events_end_with_the_day(exchange, protocol):
    async with exchange.client(protocol) as client:
        name = client.enter(BUY)
        await client.wait_for(events.Accepted)
        exchange.clock("20:05")
        assert [event async for event in client if event.id] == [events.Canceled(name, 100, "T")]


async def test_what_a_protocol_cannot_say_is_refused_and_not_dropped(exchange):
    async with exchange.client("ouch42") as client:
        with pytest.raises(Inexpressible, match="no reserve"):
            client.enter(Order("buy", 500, "ZVZZT", "10.00", reserve=100))


async def test_a_flite_cancel_behind_an_unanswered_cut_is_not_lost(exchange):
    async with exchange.client("flite") as client:
        name = client.enter(BUY)
        await client.wait_for(events.Accepted)
        client.cancel(name, 30)
        client.cancel(name)
        await client.catch_up()
        assert client.open == {}
