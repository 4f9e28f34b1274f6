import asyncio
import shutil
from pathlib import Path

import pytest

from afterbell.clients import ControlError, Exchange, Order, SessionError, events
from afterbell.protocol import ouch50
from afterbell.server.store.journal import Journal, journals
from afterbell.server.store.records import framed, framed_record, header
from support.invariants import ROUTING, Audit
from support.rig import Rig
from support.simulation import Restartable, simulate
from support.wire import Fix, Soup, afterbell, eventually, has, login

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.mark.parametrize("seed", [*range(4), *range(ROUTING, ROUTING + 4)])
def test_a_venue_restored_from_a_snapshot_at_any_step_sends_the_same_bytes(seed):
    restored = Audit(seed)
    restored.run(600, lambda: restored.count % 3 or restored.rig.swap_for_snapshot())
    assert restored.rig.sent == Audit(seed).run(600).rig.sent


@pytest.mark.long
def test_so_do_its_bots():
    plain, restored = (Rig({"bots.enabled": True, "bots.rate": 5, "day.at": "15:48"}) for _ in range(2))
    for minute in ("15:49", "15:56", "16:01", "16:06"):
        restored.at(minute)
        restored.swap_for_snapshot()
    plain.at("16:06")
    assert plain.sent == restored.sent


@pytest.mark.long
async def test_a_simulated_day_with_crashes_loses_and_doubles_nothing():
    simulation = await simulate(seed=1, steps=900, crashes=4)
    assert simulation.crashes >= 4
    assert simulation.crashes_in_etc
    assert simulation.in_flight_at_crashes
    assert simulation.away_at_crashes
    assert simulation.routed_fills


@pytest.fixture
def venue(tmp_path):
    with Restartable(tmp_path / "day", {"rules.replenish_delay": "1s"}) as started:
        started.exchange.away("ZVZZT", "9.90", "10.10")
        started.exchange.place("buy", 500, "ZVZZT", "10.00", reserve=100)
        yield started


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_kill_keeps_the_clock_the_quote_and_the_timers(venue):
    venue.exchange.clock(by="600ms")
    before = venue.exchange.symbol("ZVZZT"), venue.exchange.status()["time"]
    venue.kill()
    venue.start()
    assert (venue.exchange.symbol("ZVZZT"), venue.exchange.status()["time"]) == before
    venue.exchange.clock(by="400ms")
    assert [piece["shares"] for piece in venue.exchange.book("ZVZZT")["bids"]] == [100, 400]


@pytest.mark.long
async def test_a_kill_under_load_during_the_etc(tmp_path):
    with Restartable(tmp_path, {"day.at": "15:54", "storage.fsync": True}) as venue:
        for side in ("buy", "sell"):
            venue.exchange.place(side, 100, "ZVZZT", "10.00", time_in_force="on-close")
        venue.exchange.clock("16:01")
        async with venue.exchange.client("fix") as buyer, venue.exchange.client("ouch", "USER2") as seller:
            for _ in range(3000):
                buyer.enter(Order("buy", 100, "ZVZZT", "10.00", "etc"))
                seller.enter(Order("sell", 100, "ZVZZT", "10.00", "etc"))
            await seller.wait_for(events.Accepted)
            venue.kill()
            await asyncio.to_thread(venue.start)
            matches = [
                [(await client.wait_for(events.Executed, timeout=30)).match for _ in range(3000)]
                for client in (buyer, seller)
            ]
        assert matches[0] == matches[1] == sorted(set(matches[0]))
        assert venue.exchange.symbol("ZVZZT")["etc"]["executed"] == 300_000


@pytest.mark.long
def test_a_large_books_snapshot_is_written_aside_and_restores(tmp_path):
    with Restartable(tmp_path, {"storage.snapshot_every": 11_000}) as venue:
        with Soup(venue.exchange.ports["ouch"], login(sequence=0)) as client:
            client.send(
                *[ouch50.EnterOrder(number, "B", number, "ZVZZT", 100) for number in range(1, 12_001)]
            )
            assert [client.next()[:2] for _ in range(12_001)][-1] == b"SA"
        assert eventually(lambda: list(tmp_path.glob("*.snapshot")))
        venue.kill()
        venue.start()
        assert [piece["shares"] for piece in venue.exchange.book("ZVZZT")["bids"]] == list(range(1, 12_001))


@pytest.mark.long
def test_bots_go_on_after_a_kill_as_if_nothing_had_happened(tmp_path):
    feeds = []
    for kills in (0, 1):
        with Restartable(tmp_path / str(kills), {"bots.enabled": True}) as venue:
            for _ in range(2):
                if kills:
                    venue.kill()
                    venue.start()
                venue.exchange.clock(by="10s")
            assert "answers otherwise" not in venue.exchange.output()
            feeds.append(venue.streams())
    assert feeds[0] == feeds[1]


def test_a_reset_cannot_set_a_password_that_a_restart_would_lose(venue):
    with pytest.raises(ControlError, match="a restart would undo it"):
        venue.exchange.reset({"accounts.NEW1.password": "strong"})


def test_at_now_does_not_move_a_stored_day(venue):
    venue.kill()
    venue.settings |= {"day.at": "now", "day.speed": 1}
    venue.start()
    assert venue.exchange.status()["time"] == "09:30:00"


def test_a_torn_last_record_is_dropped_with_a_notice(venue):
    venue.kill()
    (journal,) = journals(venue.folder)
    journal.write_bytes(journal.read_bytes()[:-3])
    venue.start()
    assert "torn last record" in venue.exchange.output()
    assert venue.exchange.book("ZVZZT")["bids"] == []
    assert venue.exchange.symbol("ZVZZT")["away"]["bid"] == "9.90"


@pytest.mark.parametrize("suffix", [".journal", ".snapshot"])
def test_damage_elsewhere_is_refused_and_nothing_is_overwritten(tmp_path, suffix):
    folder = shutil.copytree(FORMAT_1, tmp_path / "day")
    (file,) = folder.glob("*" + suffix)
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)
    before = contents(folder)
    with pytest.raises(SessionError, match=f"{file.name} is damaged at offset [0-9]+"):
        Exchange({"storage.data_dir": str(folder)})
    assert "is damaged at offset" in afterbell("journal", folder, "--verify").stderr
    assert contents(folder) == before


def test_a_second_process_is_refused(venue):
    with pytest.raises(SessionError, match="another afterbell is using"):
        Exchange({"storage.data_dir": str(venue.folder)})


@pytest.mark.long
def test_settings_that_no_longer_fit_are_refused_with_the_difference(venue):
    venue.kill()
    with pytest.raises(SessionError, match=r"rules\.replenish_delay was '1s' and is '0s'"):
        Exchange({"storage.data_dir": str(venue.folder)})
    with pytest.raises(SessionError, match="account NEW1 is new"):
        Exchange(venue.settings | {"accounts.NEW1.firm": "NEW1"})
    venue.start()


def test_a_full_disk_stops_order_entry_and_nothing_unwritten_is_sent(venue):
    with Soup(venue.exchange.ports["ouch"], login(sequence=0)) as client:
        client.next()
        venue.limit_files(10)
        client.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000))
        assert client.rest() == b""
    with pytest.raises(ControlError, match="order entry has stopped"):
        venue.exchange.call("GET", "/health")
    venue.exchange.__exit__()
    venue.start()
    assert venue.exchange.status()["accounts"]["USER1"]["open_orders"] == 0


def test_no_secret_is_stored_or_logged(tmp_path):
    with Restartable(tmp_path, {"accounts.USER1.password": "hunter2", "network.token": "sesame"}) as venue:
        with Fix(venue.exchange.ports["fix"]) as client:
            assert client.log_on("108=30|554=hunter2|")
        seen = venue.exchange.output() + str(venue.exchange.log("USER1"))
    for secret in ("hunter2", b"hunter2".hex(), "sesame"):
        assert secret not in seen + str(contents(tmp_path))


@pytest.mark.parametrize("without_snapshot", [False, True])
def test_a_day_stored_in_format_1_opens_whole(tmp_path, without_snapshot):
    """tests/fixtures/README.md says what is in it."""
    folder = shutil.copytree(
        FORMAT_1, tmp_path / "day", ignore=shutil.ignore_patterns("*.snapshot" * without_snapshot)
    )
    with Exchange({"storage.data_dir": str(folder)}) as exchange:
        assert (exchange.status()["date"], exchange.status()["time"]) == ("2026-03-16", "16:01:00")
        assert [(piece["owner"], piece["shares"]) for piece in exchange.book("ZVZZT")["bids"]] == [
            ("USER1", 100),
            ("USER1", 800),
        ]
        exchange.place("sell", 500, "ZVZZT", time_in_force="etc")
        assert exchange.symbol("ZVZZT")["etc"]["executed"] == 200
        with Soup(exchange.ports["ouch"], login()) as client:
            client.send(ouch50.AccountQuery())
            assert b"".join(client.next()[1:2] for _ in range(7))[1:] == b"SQAERQ"
        with Fix(exchange.ports["fix"], "USER2") as client:
            assert has(client.log_on(number=4), "35=A|34=6")
        assert "answers otherwise" not in exchange.output()


@pytest.mark.parametrize("without_snapshot", [False, True])
def test_a_day_killed_in_format_1_opens_whole_and_takes_a_latency(tmp_path, without_snapshot):
    """tests/fixtures/README.md says what is in it."""
    ignored = shutil.ignore_patterns("*.snapshot" * without_snapshot)
    folder = shutil.copytree(FORMAT_1.with_name("format-1-killed"), tmp_path / "day", ignore=ignored)
    with Restartable(folder, {"rules.replenish_delay": "1s"}) as venue:
        assert "answers otherwise" not in venue.exchange.output()
        assert [venue.exchange.symbol(name)["state"] for name in ("GOOG", "MSFT")] == ["quoting", "paused"]
        assert venue.exchange.symbol("AMZN")["short_sale_test"]
        venue.exchange.latency("USER1", "1s")
        with Soup(venue.exchange.ports["ouch"], login(sequence=0)) as client:
            client.send(ouch50.CancelOrder(3))
            eventually(lambda: venue.exchange.status()["accounts"]["USER1"]["in_flight"])
            venue.kill()
        venue.start()
        found = []
        for _ in range(2):
            book = venue.exchange.book("ZVZZT")
            pieces = book["bids"] + book["asks"] + book["waiting"]
            found.append(" ".join(f"{piece['shares']}@{piece['price']}" for piece in pieces))
            venue.exchange.clock("09:30:30")
    assert found == [
        "500@9.95 200@9.85 200@9.80 100@9.70 100@10.20 100@9.90",
        "100@9.95 400@9.95 200@9.85 200@9.80 100@9.90",
    ]


def test_a_day_stored_before_there_was_latency_is_not_run_again_with_one(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "day")
    with pytest.raises(SessionError, match=r"accounts\.USER1\.latency was '0s' and is '1ms'"):
        Exchange({"storage.data_dir": str(folder), "accounts.USER1.latency": "1ms"})


def test_what_was_sent_stands_when_a_release_would_answer_otherwise(tmp_path):
    day = Journal(FORMAT_1)
    records = [
        framed_record(
            *record[:5],
            [(name, count, data.replace(b"FRM1", b"OLD1")) for name, count, data in record.outputs],
        )
        for record in day.records()
    ]
    (tmp_path / day.reader.path.name).write_bytes(header("journal") + framed(day.head) + b"".join(records))
    with (
        Exchange({"storage.data_dir": str(tmp_path)}) as exchange,
        Soup(exchange.ports["ouch"], login()) as client,
    ):
        assert [client.next() for _ in range(4)][-1].endswith(b"OLD1\x05\x05\0\0\0\x64")
        assert "answers otherwise" in exchange.output()


@pytest.mark.long
def test_the_journal_is_printed_and_filtered():
    lines = afterbell("journal", FORMAT_1, "--account", "user1", "--order", "1").stdout.splitlines()
    assert [line.split()[5] for line in lines] == ["buy", "accepted", "executed", "replenished"]
    by_symbol = afterbell("journal", FORMAT_1, "--symbol", "ZVZZT").stdout
    assert "FEED   <- execution 100 ZVZZT" in by_symbol
    assert "AAPL" not in by_symbol
    assert "are sound" in afterbell("journal", FORMAT_1, "--verify").stdout
