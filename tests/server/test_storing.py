"""Nothing is sent or shown before it is stored, and what runs out is named with the room that it needs."""

import os
import resource
import signal
import socket
import threading
from contextlib import suppress
from functools import partial

import pytest

from afterbell.clients import Control, ControlError, Exchange
from afterbell.protocol import ouch50
from afterbell.server.config import load_config
from afterbell.server.forked_work import Forked
from afterbell.server.running_venue import RunningVenue
from afterbell.server.store import snapshot
from afterbell.server.store.journal import Journal, journals
from afterbell.server.store.store import Store
from afterbell.server.venue import commands
from support.processes import descriptors, serving
from support.rig import Rig
from support.simulation import Restartable
from support.wire import Fix, Soup, afterbell, eventually, login, metrics

ORDER = ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000)


@pytest.fixture
def venue(tmp_path):
    with Restartable(tmp_path) as started:
        yield started


def use_up_descriptors(exchange):
    held = descriptors(exchange.process.pid)
    lowest_free = min(set(range(len(held) + 1)) - set(held))
    _, hard = resource.prlimit(exchange.process.pid, resource.RLIMIT_NOFILE)
    return resource.prlimit(exchange.process.pid, resource.RLIMIT_NOFILE, (lowest_free, hard))


@pytest.mark.parametrize("how", ["reset", "roll"])
async def test_a_session_hears_of_its_end_only_once_the_next_day_is_stored(tmp_path, how):
    config = load_config(None, {"storage.data_dir": str(tmp_path), "day.at": "20:04", "day.speed": 0})
    store, latest = Store(config), []
    running = RunningVenue(config, store)
    running.day_ending.append(lambda: latest.append(Journal(tmp_path).start.number))
    if how == "reset":
        running.reset({})
    else:
        await running.move_clock(by=60 * 10**9)
    running.close()
    store.close()
    assert latest == [2]


@pytest.mark.long
@pytest.mark.parametrize("stored_by", ["snapshot", "new day"])
def test_a_kill_during_a_jump_keeps_the_clocks_speed(tmp_path, stored_by):
    settings = {"bots.enabled": True, "bots.rate": 1000, "day.speed": 2}
    settings |= {"day.at": "20:04"} if stored_by == "new day" else {"storage.snapshot_every": 100}
    with Restartable(tmp_path, settings) as venue, Control(venue.exchange.url) as control:

        def jump():
            with suppress(ControlError):
                control.clock(by="100h")

        jumping = threading.Thread(target=jump)
        jumping.start()
        eventually(
            lambda: "04:01" < (status := venue.exchange.status())["time"] < "20" and not status["speed"]
        )
        venue.kill()
        jumping.join()
        venue.start()
        assert venue.exchange.status()["speed"] == 2


def test_after_a_full_disk_nothing_that_was_not_stored_is_shown(venue):
    exchange = venue.exchange
    with Soup(exchange.ports["ouch"], login(sequence=0)) as client:
        client.next()
        venue.limit_files(10)
        client.send(ORDER)
        assert client.rest() == b""
    for route in ("symbols/ZVZZT/book", "symbols/ZVZZT", "symbols/ZVZZT/tape", "accounts/USER1/log"):
        with pytest.raises(ControlError, match=r"order entry has stopped.*It needs about 1 MB in "):
            exchange.call("GET", f"/v1/{route}")
    assert exchange.status()["accounts"] == {}
    assert "afterbell_healthy 0" in metrics(exchange)
    assert "afterbell_open_orders" not in metrics(exchange)


def test_nor_a_time_that_was_not_stored(venue):
    venue.limit_files(100)
    with pytest.raises(ControlError, match="order entry has stopped"):
        venue.exchange.clock("15:00")
    shown = venue.exchange.status()["time"]
    venue.kill()
    venue.start()
    assert shown == venue.exchange.status()["time"] == "09:30:00"


@pytest.mark.long
def test_a_restart_with_too_little_disk_says_how_much_it_needs_and_loses_nothing(tmp_path):
    with Restartable(tmp_path, {"bots.enabled": True, "bots.rate": 200}) as venue:
        venue.exchange.clock(by="4m")
        before = venue.exchange.book("ZVZZT")
        venue.kill()
        megabytes = journals(tmp_path)[0].stat().st_size // 10**6 + 1
        little = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (50_000, 50_000))
        settings = ["--bots", "--set", "bots.rate=200", "--data-dir", tmp_path]
        run = afterbell("serve", "--free-ports", *settings, preexec_fn=little)
        assert (run.returncode, run.stderr.count("\n"), megabytes > 1) == (2, 1, True)
        assert f"allows 50,000 bytes). It needs about {megabytes} MB in {tmp_path}, which has " in run.stderr
        venue.start()
        assert venue.exchange.book("ZVZZT") == before


def test_a_first_day_that_cannot_be_stored_is_no_venue(tmp_path):
    little = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (100, 100))
    run = afterbell("serve", "--free-ports", "--data-dir", tmp_path, preexec_fn=little)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("error: a new day cannot be started: File too large")
    assert list(tmp_path.iterdir()) == []


def test_a_venue_asks_for_the_descriptors_that_it_needs_and_no_more(tmp_path):
    def allow(limit):
        return partial(resource.setrlimit, resource.RLIMIT_NOFILE, (limit, limit))

    run = afterbell("serve", "--free-ports", "--data-dir", tmp_path, preexec_fn=allow(11))
    assert (run.returncode, run.stderr) == (
        2,
        "error: a venue needs 32 file descriptors, and one for each client; `ulimit -n` is 11\n",
    )
    with (
        serving("--data-dir", tmp_path, preexec_fn=allow(33)) as (_, ports),
        Control(str(ports["http"])) as control,
    ):
        assert [control.reset()["session"][-1] for _ in range(3)] == ["2", "3", "4"]


@pytest.mark.parametrize("short_of", ["descriptors", "disk"])
def test_a_reset_that_finds_no_room_leaves_the_day_as_it_was(venue, short_of):
    exchange = venue.exchange
    with Soup(exchange.ports["ouch"], login(sequence=0)) as client:
        client.next()
        session = exchange.status()["session"]
        if short_of == "disk":
            kind, words = resource.RLIMIT_FSIZE, "needs about 1 MB"
            limits = resource.prlimit(exchange.process.pid, kind, (100, resource.RLIM_INFINITY))
        else:
            kind, words, limits = (
                resource.RLIMIT_NOFILE,
                "needs 2 free file descriptors",
                use_up_descriptors(exchange),
            )
        with pytest.raises(ControlError, match=f"^a new day cannot be started: .*{words}"):
            exchange.reset()
        resource.prlimit(exchange.process.pid, kind, limits)
        client.send(ORDER)
        assert client.next()[:2] == b"SA"
    venue.kill()
    venue.start()
    assert (venue.exchange.status()["session"], len(venue.exchange.book("ZVZZT")["bids"])) == (session, 1)


@pytest.mark.long
@pytest.mark.parametrize("then", ["room again", "a restart"])
def test_a_roll_that_finds_no_descriptor_ends_no_session_and_goes_on_later(venue, then):
    with Soup(venue.exchange.ports["ouch"], login(sequence=0)) as client:
        client.next()
        venue.exchange.clock("20:04")
        limits = use_up_descriptors(venue.exchange)
        with pytest.raises(ControlError, match=r"order entry has stopped.*needs 2 free file descriptors"):
            venue.exchange.clock(by="1h")
        assert not client.rest().endswith(b"\0\1Z")
    assert "Traceback" not in venue.exchange.output()
    if then == "a restart":
        venue.kill()
        venue.start()
    else:
        resource.prlimit(venue.exchange.process.pid, resource.RLIMIT_NOFILE, limits)
    assert eventually(lambda: not venue.exchange.status()["failure"])
    assert venue.exchange.status()["time"] == "04:00:00"
    assert venue.exchange.place("buy", 100, "ZVZZT", "10.00", time_in_force="extended") == "1"


@pytest.mark.long
def test_an_old_journal_with_no_room_for_its_last_records_does_not_stop_the_new_day(venue):
    ports = venue.exchange.ports
    with Soup(ports["ouch"], login(sequence=0)) as soup, Fix(ports["fix"], "USER2") as fix:
        soup.next()
        fix.log_on()
        venue.limit_files(5)
        assert venue.exchange.reset()["failure"] is None
        assert (soup.next(), fix.next()["35"]) == (b"Z", "5")
    assert afterbell("journal", venue.folder, "--verify").returncode == 0


@pytest.mark.long
def test_snapshots_aside_go_on_when_sigchld_came_ignored(tmp_path):
    def enter(first, last):
        client.send(*[ouch50.EnterOrder(number, "B", 100, "ZVZZT", 100) for number in range(first, last)])
        assert [client.next()[:2] for _ in range(first, last)][-1] == b"SA"

    ignore = partial(signal.signal, signal.SIGCHLD, signal.SIG_IGN)
    arguments = ["--data-dir", tmp_path, "--set", "storage.snapshot_every=10100"]
    with (
        serving(*arguments, preexec_fn=ignore) as (venue, ports),
        Soup(ports["ouch"], login(sequence=0)) as client,
    ):
        client.next()
        enter(1, 10_200)
        (file,) = eventually(lambda: list(tmp_path.glob("*.snapshot")))
        size = file.stat().st_size
        enter(10_200, 32_000)
        assert eventually(lambda: file.stat().st_size > size)
        venue.terminate()
        assert venue.wait(10) == 0


@pytest.mark.parametrize(
    ("work", "failure"),
    [
        (lambda: None, ""),
        (lambda: os.write(os.open("/dev/full", os.O_WRONLY), b"x"), "No space left on device"),
        (lambda: 1 / 0, "an error in afterbell; please report it: ZeroDivisionError('division by zero')"),
        (lambda: signal.raise_signal(signal.SIGKILL), "its process was ended by signal 9"),
    ],
)
def test_work_on_the_side_reports_how_it_ended(work, failure):
    assert Forked(work).wait() == failure


def test_it_holds_none_of_the_venues_sockets():
    ours, theirs = socket.socketpair()
    child = Forked(signal.pause)
    ours.close()
    with theirs:
        theirs.settimeout(10)
        assert theirs.recv(1) == b""
    child.cancel()


def break_a_symbol(rig):
    line = rig.login("USER1", "ouch")
    for number, price in enumerate((100_000, 99_000), start=1):
        line.send(ouch50.EnterOrder(number, "B", 100, "ZVZZT", price))
    line.send(ouch50.EnterOrder(3, "B", 100, "ZXZZT", 100_000))
    rig.market().book.bids.best.first.level = None  # as a bug might leave it
    line.send(ouch50.EnterOrder(4, "S", 100, "ZVZZT", 100_000))
    assert rig.market().halt.faulted
    return line


def test_a_day_in_which_our_code_failed_still_takes_snapshots(tmp_path):
    rig = Rig({"storage.data_dir": str(tmp_path)})
    store = Store(rig.config)
    store.switch_to(store.create(rig.day, rig.config, 0, []), rig.day)
    break_a_symbol(rig)
    store.snapshot(rig.day, 0)
    store.close()
    assert list(tmp_path.glob("*.snapshot"))


def test_from_such_a_snapshot_the_symbol_stays_halted_and_its_orders_can_be_cancelled():
    def go_on(restored):
        rig = Rig()
        line = break_a_symbol(rig)
        rig.apply(commands.SetLatency("USER1", "1ms"))
        line.send(ouch50.CancelOrder(2))
        if restored:
            rig.swap_for_snapshot()
        for request in (ouch50.CancelOrder(1), ouch50.CancelOrder(4)):
            line.send(request)
        for number, symbol in ((5, "ZVZZT"), (6, "ZXZZT")):
            line.send(ouch50.EnterOrder(number, "S", 100, symbol, 100_000))
        rig.at("09:31")
        assert snapshot.capture(rig.day, 0, 0).markets["ZVZZT"].orders == []
        return [(type(reply).__name__, reply.user_ref_num) for reply in line.take()], rig.sent

    replies, sent = go_on(restored=True)
    assert replies == [
        *[("Canceled", number) for number in (2, 1, 4)],
        *[("Rejected", 5), ("Accepted", 6), ("Executed", 3), ("Executed", 6)],
    ]
    assert sent == go_on(restored=False)[1]


@pytest.mark.long
def test_only_the_latest_days_are_kept_and_no_file_of_the_users_goes(tmp_path):
    def days():
        return sorted(path.name[:6] + path.suffix for path in tmp_path.iterdir())

    settings = {"storage.data_dir": str(tmp_path), "storage.snapshot_every": 1, "day.date": "2026-03-16"}
    with Exchange(settings) as exchange:
        for _ in range(3):
            exchange.place("buy", 100, "ZVZZT", "10.00")
            exchange.reset()
    assert days() == [f"00000{n}{suffix}" for n in range(1, 5) for suffix in (".journal", ".snapshot")]
    for name in ("000001-2026-03-16.torn-1", "000001-2026-03-16.journal.bak"):
        (tmp_path / name).touch()
    with Exchange(settings | {"storage.keep_days": 2}) as exchange:
        assert days() == [
            "000001.bak",
            "000003.journal",
            "000003.snapshot",
            "000004.journal",
            "000004.snapshot",
        ]
        exchange.clock(by="12h")
        assert [path.name[:6] for path in journals(tmp_path)] == ["000004", "000005"]
