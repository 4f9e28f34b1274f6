"""Days that were stored under rules that have since changed. tests/fixtures/README.md has their orders."""

import shutil
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from afterbell.clients import Exchange, Order, events
from afterbell.protocol import ouch42
from afterbell.protocol.soup.framing import split_packets
from afterbell.server.config import load_config
from afterbell.server.store.journal import Journal
from afterbell.server.store.records import framed, framed_record, header
from afterbell.server.store.store import Store
from support.agreement import assert_agreement

FIXTURES = Path(__file__).parents[1] / "fixtures"
OPEN = {
    "USER1": {"2": 300, "3": 200, "5": 100},
    "USER2": {"TWICE": 100, "ETC": 400},
    "USER3": {"ICE": 900},
    "USER4": {"SLID": 200, "LOCKED": 100, "LOWER": 100},
}


@contextmanager
def opened(folder, settings=None):
    config = load_config(None, {"storage.data_dir": str(folder)} | (settings or {}))
    with closing(Store(config)) as store, closing(store.resume(config)[0]) as day:
        yield day


def open_orders(day):
    return {
        name: {port.client_id(order): order.open for order in port.blotter.orders.values()}
        for name, port in day.ports.items()
        if name in OPEN
    }


def sent(folder):
    return [record.outputs for record in Journal(folder).records() if record.outputs]


def test_a_stopped_day_opens_whole_and_says_nothing(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1-rejects", tmp_path / "day")
    before = sent(folder)
    with opened(folder) as day:
        assert open_orders(day) == OPEN
        assert_agreement(day)
    assert sent(folder) == before


@pytest.mark.parametrize("without_snapshot", [False, True])
def test_in_a_killed_day_what_was_sent_decides(tmp_path, without_snapshot):
    ignored = shutil.ignore_patterns("*.snapshot" * without_snapshot)
    folder = shutil.copytree(FIXTURES / "format-1-rejects-killed", tmp_path / "day", ignore=ignored)
    before = sent(folder)
    with opened(folder) as day:
        assert open_orders(day) == OPEN
        assert_agreement(day)
        market = day.directory.by_symbol["ZVZZT"].market
        assert (market.crosses.official_close, market.etc.running, market.etc.executed) == (100_050, True, 0)
    *kept, news = sent(folder)
    assert kept == before
    assert [name for name, _, _ in news if name in OPEN] == ["USER4"]
    packets = [packet for name, _, data in news if name == "USER4" for packet in split_packets(data)]
    (update,) = [ouch42.OUTBOUND.decode(packet[3:]) for packet in packets]
    assert (update.token, update.price, update.display) == ("LOCKED", 100_000, "Y")  # it is no longer slid


def test_it_is_reconciled_once_even_if_the_new_snapshot_is_lost(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1-rejects-killed", tmp_path / "day")
    with opened(folder):
        first = sent(folder)
    for lose_snapshot in (False, True):
        for snapshot in folder.glob("*.snapshot") if lose_snapshot else []:
            snapshot.unlink()
        with opened(folder) as day:
            assert open_orders(day) == OPEN
            assert_agreement(day)
        assert sent(folder) == first


async def test_from_then_on_todays_rules_apply(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1-rejects-killed", tmp_path / "day")
    with Exchange({"storage.data_dir": str(folder)}) as exchange:
        assert "answers otherwise" in exchange.output()
        async with exchange.client("ouch") as client:
            client.enter(Order("buy", 100, "ZVZZT", "10.005", "etc"))
            assert (await client.wait_for(events.Executed)).quantity == 100
            client.enter(Order("buy", 100, "NTEST", "10.00", "extended"))
            assert (await client.wait_for(events.Rejected)).code == "0x0007"


@pytest.mark.parametrize("name", ["format-1-more-orders-killed", "format-1-more-orders-killed-later"])
async def test_orders_of_types_that_were_not_built_then_stay_rejected(tmp_path, name):
    folder = shutil.copytree(FIXTURES / name, tmp_path / "day")
    before, still_open = sent(folder), {"USER1": {"4": 400}, "USER2": {"BID": 700}, "USER3": {"BID": 600}}
    with opened(folder) as day:
        assert open_orders(day) == still_open | {"USER4": {"OFFER": 200}}
        assert_agreement(day)
    assert sent(folder) == before
    with Exchange({"storage.data_dir": str(folder)}) as exchange:
        async with exchange.client("rash", "USER3") as client:
            client.enter(Order("buy", 300, "ZVZZT", "10.05", route="SCAN"))
            fills = [await client.wait_for(events.Executed) for _ in range(2)]
            assert [(each.quantity, each.liquidity) for each in fills] == [(200, "R"), (100, "X")]
    next(folder.glob("*.snapshot")).unlink()  # so that the routed fill, which no feed has, is run again too
    with opened(folder) as day:
        assert open_orders(day) == still_open | {"USER4": {}}
        assert day.last_match == fills[1].match


def alter_requests(folder, sent_as, stored_as):
    """Makes a day that today's rules answer otherwise: a number in its requests is changed."""
    next(folder.glob("*.snapshot")).unlink()
    journal = Journal(folder)
    old, new = sent_as.to_bytes(4), stored_as.to_bytes(4)
    altered = [
        record._replace(messages=[each.replace(old, new) for each in record.messages])
        for record in journal.records()
    ]
    records = b"".join(framed_record(*record) for record in altered)
    journal.reader.path.write_bytes(header("journal") + framed(journal.head) + records)


async def test_a_day_that_this_release_answers_otherwise_is_reconciled_too(tmp_path):
    """As would one of a later release that failed to mark its rules."""
    with Exchange({"storage.data_dir": str(tmp_path)}) as exchange:
        async with exchange.client("ouch") as client:
            client.enter(Order("buy", 300, "ZVZZT", "10.00"))
            await client.wait_for(events.Accepted)
    alter_requests(tmp_path, 300, 900)
    with opened(tmp_path) as day:
        assert open_orders(day) == {"USER1": {"1": 300}}
        assert_agreement(day)


async def test_a_pause_that_the_feed_never_heard_of_did_not_happen(tmp_path):
    """Run again, the first buy sits at the upper band of 10.50 for over 15 seconds."""
    settings = {"storage.data_dir": str(tmp_path), "symbols.ZVZZT.luld_tier": 1, "day.at": "10:00"}
    with Exchange(settings) as exchange:
        async with exchange.client("ouch") as client:
            client.enter(Order("buy", 300, "ZVZZT", "10.01"))
            await client.wait_for(events.Accepted)
            exchange.clock(by="20s")
            client.enter(Order("sell", 200, "ZVZZT", "10.20"))
            await client.wait_for(events.Accepted)
    alter_requests(tmp_path, 100_100, 105_000)
    with opened(tmp_path, settings) as day:
        assert day.directory.by_symbol["ZVZZT"].market.is_trading()
        assert open_orders(day) == {"USER1": {"1": 300, "2": 200}}
        assert_agreement(day)


async def test_an_order_whose_terms_can_no_longer_be_read_is_cancelled_and_no_log_tells_of_a_reject(tmp_path):
    with Exchange({"storage.data_dir": str(tmp_path)}) as exchange:
        async with exchange.client("ouch42") as client:
            await client.wait_for(
                events.Accepted, client.enter(Order("buy", 300, "ZVZZT", "10.00", "extended"))
            )
    alter_requests(tmp_path, int.from_bytes(b"  YA"), int.from_bytes(b"  ?A"))
    with Exchange({"storage.data_dir": str(tmp_path)}) as exchange:
        (entry,) = [each["message"] for each in exchange.log("USER1") if each["direction"] == "out"]
        assert (entry["type"], entry["shares"], entry["reason"]) == ("Canceled", 300, "Z")
