"""The faults with which a client's session duties are examined."""

import pytest

from afterbell.clients import ControlError, Order, events
from afterbell.protocol.protocols import PROTOCOLS
from support.simulation import Restartable
from support.wire import Fix, Soup, has, login, reasons

ORDER = "35=D|11=A|21=1|55=ZVZZT|54=1|38=100|40=2|44=10|"


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_a_lost_request_is_sent_again_and_entered_once(exchange, protocol):
    async with exchange.client(protocol) as client:
        exchange.cut("USER1", lose_request=True)
        await client.wait_for(events.Accepted, client.enter(Order("buy", 100, "ZVZZT", "10.00")))
    assert "lost on its way" in reasons(exchange)
    assert len(exchange.book("ZVZZT")["bids"]) == 1


def test_the_session_messages_before_a_lost_request_are_not_lost(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        exchange.cut("USER1", lose_request=True)
        client.send("35=1|112=X|")
        client.send(ORDER)
        assert has(client.next(), "35=0|112=X")
        assert client.rest() == b""
    assert exchange.book("ZVZZT")["bids"] == []


def test_fix_is_sent_what_an_operator_asks_for(exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on()
        with pytest.raises(ControlError, match="no Execution Report to repeat"):
            exchange.send("USER1", "poss-dup")
        client.send(ORDER)
        exec_id = client.next()["17"]
        for message, wanted in [
            ("test-request", "35=1|34=3|112=TEST-3"),
            ("poss-dup", f"35=8|34=2|43=Y|17={exec_id}"),
            ("poss-resend", f"35=8|34=4|97=Y|17={exec_id}"),
            ("resend-request", "35=2|34=5|7=1|16=0"),
        ]:
            exchange.send("USER1", message)
            assert has(client.next(), wanted)
        with pytest.raises(ControlError, match="no Debug packet"):
            exchange.send("USER1", "debug")


def test_soup_is_sent_a_debug_packet(exchange):
    with Soup(exchange.ports["ouch"], login(sequence=0)) as client:
        client.next()
        exchange.send("USER1", "debug")
        assert client.next()[:1] == b"+"
        with pytest.raises(ControlError, match="not logged on by FIX"):
            exchange.send("USER1", "test-request")


async def test_a_repeated_fill_counts_once_for_our_client_for_a_break_and_after_a_restart(tmp_path):
    with Restartable(tmp_path) as venue:
        async with venue.exchange.client("fix") as client:
            name = client.enter(Order("buy", 300, "ZVZZT", "10.00"))
            await client.catch_up()
            venue.exchange.place("sell", 100, "ZVZZT", "10.00")
            venue.exchange.send("USER1", "poss-resend")
            venue.exchange.break_trade("ZVZZT", 1)
            await client.catch_up()
            assert [type(each) for each in client.take()] == [events.Accepted, events.Executed, events.Broken]
            assert client.open == {name: 200}
        venue.kill()
        venue.start()
        assert venue.exchange.orders("USER1")["orders"][0]["open"] == 200


async def test_faults_that_have_yet_to_happen_can_be_cleared(exchange):
    async with exchange.client() as client:
        exchange.cut("USER1", lose_request=True)
        exchange.reject_next("USER1", "halted")
        exchange.clear_faults("USER1")
        await client.wait_for(events.Accepted, client.enter(Order("buy", 100, "ZVZZT", "10.00")))
        assert "disconnected" not in reasons(exchange)
