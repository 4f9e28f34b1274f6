"""Whole days as history: our own served again, jumps, restarts, scenarios and the fixture."""

import random
import shutil
from contextlib import suppress
from decimal import Decimal

import pytest
from msgspec import structs

from afterbell.clients import ControlError, Exchange, Inexpressible, Order, SessionError, events, feed_events
from afterbell.protocol.captures.capture_writer import record
from afterbell.protocol.notation import parse_time
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.history import files
from afterbell.server.venue import commands
from support import flow
from support.agreement import assert_agreement
from support.recordings import Day
from support.rig import Rig
from support.simulation import Restartable
from support.wire import afterbell, eventually

BOTS = {"bots.enabled": True, "symbols": "ZVZZT,AAPL,NTEST,PENNY", "symbols.PENNY.prior_close": "0.43"}


def exported(path, settings, until):
    rig = Rig(BOTS | settings)
    rig.at(until)
    path.write_bytes(b"".join(map(record, rig.sent["_FEED"])))
    return rig


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "close.itch"
    exported(path, {"day.at": "15:45", "bots.rate": 4}, "16:06")
    return {"history.files": str(path), "day.at": "15:45"}


def book_changes(rig):
    """Each message that changes the displayed book, with orders numbered as they appear."""
    numbers, changes = {}, []
    for event in rig.feed:
        fields = event.message.describe()
        if event.message.TYPE in b"AFECXDU":
            for name in fields.keys() & {"original_reference"}:
                fields[name] = numbers[fields[name]]
            if event.message.TYPE in b"AFU":
                numbers[fields["reference"]] = len(changes)
            changes.append(fields | {"reference": numbers[fields["reference"]], "match_number": 0})
    return changes


def trades(rig):
    kinds = feed_events.Cross | feed_events.Execution
    return [
        (
            each.message.timestamp,
            each.symbol,
            each.quantity,
            each.price,
            each.message.TYPE,
            getattr(each, "kind", ""),
        )
        for each in rig.feed
        if isinstance(each, kinds)
    ]


@pytest.mark.parametrize(
    ("settings", "until"),
    [
        ({"day.at": "15:45", "bots.rate": 5}, "16:06"),
        ({"day.at": "09:15", "bots.rate": 3, "bots.stress": True, "day.seed": 2}, "10:15"),
        pytest.param(
            {"day.at": "04:00", "bots.rate": 1, "bots.stress": True}, "20:05", marks=pytest.mark.long
        ),
    ],
)
def test_a_bot_day_served_again_has_the_same_book_after_each_message(tmp_path, settings, until):
    first = exported(tmp_path / "day", settings, until)
    again = Rig({"history.files": tmp_path / "day", "day.at": settings["day.at"]})
    again.at(until)
    assert book_changes(again) == book_changes(first)
    assert trades(again) == trades(first)
    assert sum(isinstance(each, feed_events.Cross) and each.quantity > 0 for each in first.feed) >= 4
    for kind in (b"H", b"Y", b"J"):
        states = [{each for each in rig.sent["_FEED"] if each[:1] == kind} for rig in (first, again)]
        assert states[1] == states[0]


def test_a_client_in_the_etc_is_filled_by_the_recorded_trades(close):
    rig = Rig(close)
    rig.at("16:00")
    rig.apply(commands.PlaceOrder("ZVZZT", "buy", 300, None, "etc"))
    assert rig.day.house("_DESK").blotter.orders
    rig.at("16:04")
    assert not rig.day.house("_DESK").blotter.orders
    untouched = Rig(close)
    untouched.at("16:04")
    assert rig.market().etc.executed == untouched.market().etc.executed > 300


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_clients_of_every_kind_leave_the_feed_true_and_the_book_uncrossed(tmp_path, seed):
    exported(
        tmp_path / "day",
        {"day.at": "15:30", "day.seed": seed, "bots.stress": True, "symbols": "ZVZZT"},
        "16:06",
    )
    rig, seeded = Rig({"history.files": tmp_path / "day", "day.at": "15:40"}), random.Random(seed)
    lines, market = [rig.login(f"USER{n}", each) for n, each in enumerate(PROTOCOLS, start=1)], rig.market()
    for number in range(1, 500):
        rig.at(rig.day.now + seeded.randrange(6 * 10**9))
        order, line = flow.random_order(seeded, "ZVZZT"), seeded.choice(lines)
        near = Decimal((market.side(1).quote(1) or 100_000) // 100 + seeded.randint(-3, 4)) / 100
        with suppress(Inexpressible):
            line.submit(line.dialect.enter(str(number), structs.replace(order, price=order.price and near)))
        assert not market.halt.faulted
        assert not (market.is_trading() and market.own_quote(1) > market.own_quote(-1) > 0)
    assert_agreement(rig.day)
    assert (
        sum(
            isinstance(each, events.Executed)
            for line in lines
            for sent in line.take_raw()
            for each in line.dialect.tracker.read(sent)
        )
        > 50
    )


def traded_in(rig, step, each_step=lambda: None):
    for minute in range(46, 65, 2):
        now = parse_time(f"{15 + minute // 60}:{minute % 60:02d}")
        for time in [*range(rig.day.now + step, now, step), now]:
            rig.at(time)
        each_step()
        price = str(rig.book.orders("AAPL", "buy")[0].price)
        rig.apply(commands.PlaceOrder("AAPL", "sell" if minute % 4 else "buy", 450, price, "extended"))
    return rig.sent


def test_the_same_file_and_orders_give_the_same_bytes_by_jumps_by_steps_and_across_snapshots(close):
    restored = Rig(close)
    assert (
        traded_in(Rig(close), 10**12)
        == traded_in(Rig(close), 333_333_333)
        == traded_in(restored, 10**12, restored.swap_for_snapshot)
    )


def test_a_start_at_any_time_has_the_book_of_a_day_that_lived_until_then(close):
    lived = Rig(close)
    for time in ("15:47:13", "15:59:59", "16:02"):
        lived.at(time)
        books = [
            [(piece.price, piece.shares) for sign in (1, -1) for piece in rig.market().side(sign).pieces()]
            for rig in (lived, Rig(close | {"day.at": time}))
        ]
        assert books[0] == books[1] != []


def test_a_long_stretch_of_other_symbols_is_read_only_as_the_clock_comes_to_it(tmp_path):
    day = Day().at("09:31").add(1, "B", 100, "10.00")
    for minute in range(20):
        day.at(f"10:{minute:02d}", "XYZ").cancel(2, 1)
        day.messages += day.messages[-1:] * (files.CHUNK // 50)
    (tmp_path / "day").write_bytes(day.at("15:00").delete(1).binary())
    rig = Rig({"history.files": tmp_path / "day", "history.symbols": "ABC"})
    rig.at("09:59")
    assert rig.day.history.sources[0].count < len(day.messages) / 4
    rig.at("15:00")
    assert (rig.day.history.sources[0].count, rig.book.orders("ABC", "buy")) == (len(day.messages), [])


def test_a_long_read_shows_its_progress(tmp_path, monkeypatch):
    said, seconds = [], iter(range(100))
    monkeypatch.setattr(files, "tell", said.append)
    monkeypatch.setattr(files, "time", type("Clock", (), {"monotonic": lambda: next(seconds)}))
    (tmp_path / "day").write_bytes(bytes(4 * files.CHUNK))
    assert len(list(files.chunks(files.File(tmp_path / "day")))) == 4
    assert said == [f"reading {tmp_path / 'day'}: {percent}%" for percent in (50, 100)]


@pytest.mark.long
@pytest.mark.parametrize("snapshot_every", [50, 10**6])
def test_it_goes_on_after_a_kill_as_if_nothing_had_happened(close, tmp_path, snapshot_every):
    feeds = []
    for kills in (0, 1):
        with Restartable(tmp_path / str(kills), close | {"storage.snapshot_every": snapshot_every}) as venue:
            for time in ("15:55", "16:00", "16:05"):
                venue.exchange.clock(time)
                venue.exchange.place("buy", 300, "AAPL", "100.00", time_in_force="extended")
                if kills:
                    venue.kill()
                    venue.start()
            venue.exchange.clock("16:06")
            assert "answers otherwise" not in venue.exchange.output()
            feeds.append(venue.streams())
    assert feeds[0] == feeds[1]


@pytest.mark.long
def test_a_stored_day_resumes_on_its_own_files_wherever_they_are_and_on_no_others(close, tmp_path):
    stored = close | {"storage.data_dir": str(tmp_path / "data")}
    with Exchange(stored) as venue:
        venue.clock("15:50")
        book = venue.book("AAPL")
    moved = shutil.copy(close["history.files"], tmp_path / "moved")
    with Exchange(stored | {"history.files": moved}) as venue:
        assert venue.book("AAPL") == book
    moved.write_bytes(moved.read_bytes() + b"\0\0")
    with pytest.raises(SessionError, match=r"plays .*close.itch \(SHA-256 .* cannot resume on .*moved"):
        Exchange(stored | {"history.files": moved})
    with pytest.raises(SessionError, match=r"history.files was .*close.itch"):
        Exchange({"storage.data_dir": stored["storage.data_dir"]})


@pytest.mark.long
def test_a_history_that_came_with_a_reset_is_resumed_and_plays_again_the_next_day(close, tmp_path):
    with Restartable(tmp_path) as venue:
        venue.exchange.reset(close)
        venue.exchange.clock("15:50")
        book = venue.exchange.book("PENNY")
        venue.kill()
        venue.start()
        assert venue.exchange.book("PENNY") == book
        venue.exchange.clock(by="5h")
        venue.exchange.clock("15:50")
        assert venue.exchange.book("PENNY") == book


@pytest.mark.long
def test_a_day_that_ends_without_its_file_waits_for_it(close, tmp_path):
    file = shutil.copy(close["history.files"], tmp_path / "day")
    with Exchange({"history.files": file, "day.at": "20:00"}) as venue:
        file.rename(tmp_path / "away")
        with pytest.raises(ControlError, match=r"a new day cannot be started: .*day: there is no such file"):
            venue.clock(by="10m")
        (tmp_path / "away").rename(file)
        eventually(lambda: venue.status()["failure"] is None)


SCENARIO = """\
set history.files "a day.itch"
at 10:00
USER1 buy 100 ABC @ 10.00 as mine
at 10:00:02
expect mine executed 100 @ 10.00
"""


@pytest.mark.long
async def test_a_scenario_finds_its_history_beside_it_and_a_day_against_it_can_be_recorded(tmp_path):
    day = Day().at("10:00:01").add(1, "B", 300, "10.00").at("10:00:02").execute(1, 300)
    (tmp_path / "a day.itch").write_bytes(day.binary())
    (tmp_path / "join.scenario").write_text(SCENARIO)
    run = afterbell("run", tmp_path / "join.scenario", "--protocol", "all", "--mirror")
    assert run.returncode == 0, run.stdout + run.stderr
    with Exchange({"history.files": tmp_path / "a day.itch", "storage.data_dir": tmp_path / "data"}) as venue:
        async with venue.client("fix") as client:
            client.enter(Order("buy", 100, "ABC", "10.00"))
            await client.wait_for(events.Accepted)
            venue.clock("10:01")
            await client.wait_for(events.Executed)
    moved = (tmp_path / "a day.itch").rename(tmp_path / "that day.itch")
    command = ["record", tmp_path / "again.scenario", "--data-dir", tmp_path / "data"]
    assert "say where it is with --history" in afterbell(*command).stderr
    run = afterbell(*command, "--history", moved)
    assert run.stdout.endswith("it passes\n"), run.stdout + run.stderr


@pytest.mark.long
def test_export_plays_a_history_with_no_bots(close, tmp_path):
    run = afterbell(
        "export", tmp_path / "one", "--history", close["history.files"], "--set", "history.symbols=AAPL"
    )
    assert (run.returncode, run.stderr[:8], " ends after " in run.stderr) == (0, "notice: ", True)
    ours, its = (
        [
            line.partition(" reference")[0].split()[1:]
            for line in afterbell("decode", file, "--symbol=AAPL", "--kind=orders").stdout.splitlines()
        ]
        for file in (tmp_path / "one", close["history.files"])
    )
    assert ours[: len(its)] == its != []
