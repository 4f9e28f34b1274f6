"""A recording that is short, partial or of a half day gives the right result, or none."""

import gzip
from pathlib import Path

import pytest

from afterbell.clients import Exchange, SessionError, feed_events
from afterbell.protocol import itch
from afterbell.protocol.captures.capture_writer import record
from afterbell.protocol.errors import UserError
from afterbell.server.config import load_config
from afterbell.server.history import closing_time, files
from afterbell.server.venue import commands
from support.recordings import Day, ethernet, pcap
from support.rig import Rig
from support.wire import afterbell, unfolded

BANDS = {"symbols.ABC.luld_tier": 1, "symbols.ABC.prior_close": "10"}


def quoted():
    return Day().at("09:45").add(1, "B", 300, "10.00").add(2, "S", 200, "10.05")


def saved(folder, data, name="day.itch"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.binary())
    return folder / name


WHOLE = quoted().at("10:00").delete(1).at("10:30").delete(2).at("10:40").add(3, "B", 1, "9")
PACKETS = [*map(ethernet, WHOLE.packets())]
LACKING = {
    "cut": WHOLE.binary()[:-5],
    "cut gzip": gzip.compress(WHOLE.binary(), mtime=0)[:-12],
    "gap": pcap(PACKETS[:5] + PACKETS[6:]),
}


@pytest.mark.long
@pytest.mark.parametrize("how", LACKING)
def test_no_scenario_passes_and_nothing_is_exported_on_a_history_that_lacks_a_part(tmp_path, how):
    path = saved(tmp_path, LACKING[how])
    scenarios = {"on": "at 09:50\nat 11:00", "late": "at 11:00", "next day": "at 09:50\nadvance 12h"}
    for name, lines in scenarios.items():
        (tmp_path / f"{name}.scenario").write_text(f"{lines}\nexpect nothing")
    run = afterbell("run", tmp_path, "--history", path, "--set", "history.symbols=ABC")
    assert (run.returncode, run.stdout.splitlines()[-1]) == (1, "0 passed, 3 failed, 0 skipped")
    assert unfolded(run.stdout).count("day.itch: ") == 3
    run = afterbell("export", tmp_path / "out", "--history", path, "--set", "history.symbols=ABC")
    assert (run.returncode, "error: " in run.stderr, (tmp_path / "out").exists()) == (2, True, False)


@pytest.mark.long
def test_the_part_before_the_damage_can_be_asked_for_and_so_can_a_capture_with_gaps(tmp_path):
    command = ["export", tmp_path / "out", "--force", "--history", tmp_path / "day.itch"]
    saved(tmp_path, LACKING["cut"])
    assert "--until 10:29:59 exports the part before that" in afterbell(*command).stderr
    assert afterbell(*command, "--until", "10:29:59").returncode == 0
    saved(tmp_path, LACKING["gap"])
    assert afterbell(*command, "--set", "history.with_gaps=true").returncode == 0


@pytest.mark.long
def test_a_lobster_message_file_is_refused_without_its_orderbook_unless_that_is_asked_for(tmp_path):
    path = saved(tmp_path, b"34201,1,1,100,99800,1\n", "ABC_1_message_5.csv")
    with pytest.raises(SessionError, match=r"needs its orderbook file beside it, ABC_1_orderbook_5\.csv"):
        Exchange({"history.files": path})
    for command in (["replay", path], ["export", tmp_path / "out", "--history", path]):
        run = afterbell(*command)
        assert (run.returncode, "ABC_1_orderbook_5.csv" in run.stderr) == (2, True)
    assert afterbell("replay", path, "--without-orderbook").returncode == 0


def filler(day, time):
    """Enough to end a chunk."""
    day.at(time, "XYZ").cancel(99, 1).messages.extend(day.messages[-1:] * (files.CHUNK // 25))
    return day


def with_event(day, time, code):
    day.messages.append(itch.SystemEvent(0, 0, day.at(time).now, code))
    return day


@pytest.mark.parametrize(
    ("data", "close"),
    [
        (lambda: quoted().at("13:00:00.4").cross("C", 900, "10.02"), "13:00"),
        (lambda: with_event(quoted(), "13:00", "M"), "13:00"),
        (lambda: quoted().at("12:50").indicate("C", 100, "10.02"), "13:00"),
        (
            lambda: (
                filler(filler(filler(quoted(), "10:00"), "12:40"), "12:45").at("13:00").cross("C", 9, "10")
            ),
            "13:00",
        ),
        (lambda: quoted().at("12:55").state("P").at("13:00").cross("H", 900, "10.02").state("T"), "16:00"),
        (lambda: with_event(quoted().at("16:00").cross("C", 900, "10.02"), "16:00", "M"), "16:00"),
        (quoted, "16:00"),
        (lambda: b"34201,1,1,100,99800,1\n46800.3,6,-1,900,100200,-1\n", "13:00"),
        (lambda: b"34201,1,1,100,99800,1\n46500,7,0,0,-1,-1\n46800.3,6,-1,900,100200,-1\n", "16:00"),
    ],
)
def test_a_recorded_day_closes_when_it_did(tmp_path, data, close):
    settings = {"history.files": saved(tmp_path, data(), "ABC_1"), "history.symbols": "ABC"}
    assert load_config(None, settings).day.early_close == (close == "13:00")
    assert load_config(None, settings | {"day.early_close": False}).day.early_close is False


def test_a_client_joins_the_close_of_a_half_day_and_a_restart_keeps_that_day(tmp_path):
    path = saved(tmp_path, quoted().at("13:00:00.4").cross("C", 900, "10.02"))
    settings = {"history.files": path, "storage.data_dir": tmp_path / "days"}
    with Exchange(settings) as venue:
        venue.place("buy", 100, "ABC", time_in_force="on-close")
    with Exchange(settings) as venue:
        venue.clock("13:00")
        assert (venue.symbol("ABC")["official_close"], venue.orders("_DESK")["open_orders"]) == ("10.02", 0)


@pytest.mark.long
def test_a_half_day_that_was_played_as_a_whole_one_is_recorded_so(tmp_path):
    path = saved(tmp_path, quoted().at("13:00:00.4").cross("C", 900, "10.02"))
    with Exchange({"history.files": path, "day.early_close": False, "storage.data_dir": tmp_path}) as venue:
        venue.clock("14:00")
        venue.place("buy", 100, "ABC", time_in_force="on-close")
    assert afterbell("record", tmp_path / "day.scenario", "--data-dir", tmp_path).returncode == 0
    assert "set day.early_close false" in (tmp_path / "day.scenario").read_text()


def test_a_large_file_is_searched_only_if_its_date_could_be_a_half_day(tmp_path, monkeypatch):
    monkeypatch.setattr(closing_time, "_LARGE", 0)
    half = quoted().at("13:00").cross("C", 900, "10.02")
    found = [
        load_config(None, {"history.files": saved(tmp_path, half, name)}).day.early_close
        for name in ("07032019.itch", "11292019.itch", "12242019.itch", "undated.itch", "10302019.itch")
    ]
    assert found == [True, True, True, True, False]


def test_a_file_that_ends_before_it_shows_a_close_goes_by_the_calendar(tmp_path):
    dates = {
        "2025-07-03": True,
        "2025-11-28": True,
        "2025-12-24": True,
        "2025-11-26": False,
        "2025-11-21": False,
    }
    for date, is_early in dates.items():
        path = saved(tmp_path, b"46799,1,1,100,99800,1\n", f"ABC_{date}_34200000_46800000_message_5.csv")
        assert load_config(None, {"history.files": path}).day.early_close == is_early


@pytest.mark.parametrize(("crossed", "close"), [(0, 100_100), (900, 100_200)])
@pytest.mark.parametrize("start", ["15:59:59", "16:00", "16:00:01"])
def test_a_start_at_the_bell_has_the_official_close(tmp_path, start, crossed, close):
    day = quoted().at("15:00").hidden(100, "10.01").at("16:00:00.3")
    day = day.cross("C", crossed, "10.02") if crossed else day
    rig = Rig({"history.files": saved(tmp_path, day), "day.at": start})
    rig.at("16:10")
    assert rig.market("ABC").crosses.official_close == close


def test_a_half_day_and_a_whole_one_are_not_played_as_one(tmp_path):
    half = saved(tmp_path, b"46800.3,6,-1,900,100200,-1\n", "ABC_1")
    whole = saved(tmp_path, b"57600.3,6,-1,900,100200,-1\n", "XYZ_1")
    with pytest.raises(UserError, match=r"ABC_1 closes at 13:00 and .*XYZ_1 does not"):
        load_config(None, {"history.files": [half, whole]})


def prices(rig, symbol="ABC"):
    market = rig.market(symbol)
    bands, crosses = market.bands, market.crosses
    return (
        *(market.data.last_sale, market.data.price_test, crosses.official_open, crosses.official_close),
        *(bands.lower, bands.upper, market.halt.reference if not market.is_trading() else 0),
    )


def test_a_late_start_counts_no_odd_lot_and_takes_the_mean_of_five_minutes(tmp_path):
    day = quoted().at("09:50").hidden(100, "10.20").at("09:52").hidden(100, "10.60").hidden(99, "9.00")
    rig = Rig({"history.files": saved(tmp_path, day), "day.at": "09:53"} | BANDS)
    assert prices(rig) == (106_000, 0, 102_000, 0, 98_800, 109_200, 0)  # 5% about 10.40


def assert_every_start_is_as_lived(settings, symbol, times):
    lived = Rig(settings | {"day.at": times[0]})
    late = []
    for time in times[1:]:
        lived.at(time)
        for rig in late[-1:]:
            rig.at(time)
        late.append(Rig(settings | {"day.at": time}))
        assert [prices(rig, symbol) for rig in late[-2:]] == [prices(lived, symbol)] * len(late[-2:]), time


@pytest.mark.long
def test_it_has_the_prices_and_bands_of_a_day_that_lived_through_pauses_and_crosses(tmp_path):
    bots = Rig(
        {"bots.enabled": True, "bots.stress": True, "bots.rate": 0.5, "symbols": "ZVZZT", "day.at": "09:20"}
    )
    bots.at("16:10")
    assert any(getattr(each, "state", "") == "paused" for each in bots.feed)
    path = saved(tmp_path, b"".join(map(record, bots.sent["_FEED"])))
    times = ["09:20", "09:30", "09:31", *[f"{hour}:17" for hour in range(10, 16)], "15:35", "16:00", "16:02"]
    assert_every_start_is_as_lived(
        {"history.files": path, "symbols.ZVZZT.luld_tier": 2, "symbols.ZVZZT.prior_close": 10}, "ZVZZT", times
    )


@pytest.mark.long
def test_and_those_of_a_real_day(test_data):
    settings = {"history.files": next((test_data / "flow").glob("AMZN*message*"))}
    settings |= {"symbols.AMZN.luld_tier": 1, "symbols.AMZN.prior_close": 223}
    assert_every_start_is_as_lived(settings, "AMZN", ["09:30", "09:33", "10:41", "12:07", "14:30", "15:50"])


@pytest.mark.parametrize("start", ["09:40", "10:01"])
def test_an_execution_with_no_known_price_sets_none(tmp_path, start):
    day = Day().at("09:45").add(1, "B", 100, "0.01").at("10:00").execute(70, 500)
    rig = Rig({"history.files": saved(tmp_path, day), "day.at": start} | BANDS)
    rig.at("10:02")
    assert prices(rig) == (0, 0, 0, 0, 95_000, 105_000, 0)
    assert not any(isinstance(each, feed_events.Execution) for each in rig.feed)


@pytest.mark.parametrize(
    ("start", "bell", "term"), [("09:20", "09:30", "on-open"), ("15:40", "16:00", "on-close")]
)
@pytest.mark.parametrize(
    ("side", "printed"), [("", []), ("buy", [(100, "9.98")]), ("sell", [(100, "10.02")])]
)
def test_a_crossed_recording_trades_with_clients_in_our_cross_and_not_with_itself(
    tmp_path, start, bell, term, side, printed
):
    day = Day().at("09:00").add(1, "B", 300, "10.02").add(2, "S", 200, "9.98")
    rig = Rig({"history.files": saved(tmp_path, day), "day.at": start})
    if side:
        rig.apply(commands.PlaceOrder("ABC", side, 100, None, term))
    rig.at(bell)
    ours = [each for each in rig.feed if each.symbol == "ABC"]
    assert [
        (each.quantity, str(each.price)) for each in ours if type(each) is feed_events.Cross and each.quantity
    ] == printed
    assert max(each.paired for each in ours if type(each) is feed_events.Imbalance) <= 100 * bool(side)
    left = sum(each.quantity for which in ("buy", "sell") for each in rig.book.orders("ABC", which))
    assert left == 500 - 100 * bool(side)


def test_a_scenario_can_name_the_symbols_of_its_own_history(tmp_path):
    saved(tmp_path, quoted())
    top = "set history.files day.itch\nat 10:00\n"
    lines = "expect book ABC\n bid 300 @ 10.00\n ask 200 @ 10.05\n"
    lines += "away ABC 9.90 x 10.10\nhalt ABC\nexpect feed halted ABC"
    Path(tmp_path, "good.scenario").write_text(top + lines)
    Path(tmp_path, "wrong.scenario").write_text(top + "halt ZVZZT\nexpect nothing")
    run = afterbell("run", tmp_path)
    assert run.stdout.splitlines()[-1] == "1 passed, 0 failed, 0 skipped, 1 unreadable"
    assert "'ZVZZT' is not a listed symbol" in run.stderr
