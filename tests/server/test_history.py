"""A recorded day as a participant: each row of the tables in docs/history-events.md."""

import pytest

from afterbell.clients import feed_events
from afterbell.protocol import itch
from afterbell.protocol.notation import parse_price, parse_time
from afterbell.server.errors import ConflictError
from afterbell.server.venue import commands
from support.recordings import Day
from support.rig import Rig


class Played(Rig):
    """The operator's account stands for a client."""

    def __init__(self, path, day, at="10:00", **settings):
        path.write_bytes(day.binary())
        super().__init__({"history.files": [path], "day.at": at} | settings)

    def place(self, side, shares, price, time_in_force="extended", **terms):
        self.apply(commands.PlaceOrder("ABC", side, shares, price, time_in_force, **terms))

    def fills(self):
        notes = [str(detail) for *_, detail in self.day.house("_DESK").log.after(0, 1000)]
        return [note.split("executed ")[1].split(" match=")[0] for note in notes if ": executed " in note]

    def queue(self, side="buy", symbol="ABC"):
        """In the engine's priority. The feed must show the same orders."""
        pieces = self.market(symbol).side(1 if side == "buy" else -1).pieces()
        shown = [(piece.shares, piece.shown_price) for piece in pieces if piece.shown_price]
        on_feed = [(each.quantity, int(each.price * 10_000)) for each in self.book.orders(symbol, side)]
        assert sorted(shown) == sorted(on_feed)
        assert not self.market(symbol).halt.faulted
        return [f"{shares} @ {price / 10_000:.2f}" for shares, price in shown]

    def of(self, kind):
        return [each for each in self.feed if isinstance(each, kind) and each.symbol == "ABC"]

    def prints(self):
        return [f"{each.quantity} @ {each.price} {each.kind}" for each in self.of(feed_events.Execution)]

    def crosses(self):
        return [f"{each.cross} {each.quantity} @ {each.price}" for each in self.of(feed_events.Cross)]


@pytest.fixture
def play(tmp_path):
    return lambda day, at="10:00", **settings: Played(tmp_path / "day.itch", day, at, **settings)


def quoted():
    return Day().at("09:45").add(1, "B", 300, "10.00").add(2, "S", 200, "10.05")


def test_adds_cancels_and_replaces_come_at_their_own_times(play):
    day = Day().at("10:00:01").add(1, "B", 300, "10.00").at("10:00:02.000000007").cancel(1, 100)
    day.at("10:00:03").replace(1, 2, 500, "10.01").at("10:00:04").delete(2)
    rig = play(day.at("10:00:05").put(itch.AddOrderWithMpid, 3, "S", 100, "ABC", 100_500, "GSCO"))
    rig.at("10:01")
    changes = rig.of(feed_events.BookChange)
    assert [(each.message.TYPE, each.message.timestamp, each.quantity) for each in changes] == [
        (b"A", parse_time("10:00:01"), 300),
        (b"X", parse_time("10:00:02.000000007"), 100),
        (b"U", parse_time("10:00:03"), 500),
        (b"D", parse_time("10:00:04"), 500),
        (b"F", parse_time("10:00:05"), 100),
    ]
    assert changes[-1].message.attribution == "GSCO"


def test_an_add_that_crosses_a_client_trades_with_it_and_rests_the_remainder(play):
    rig = play(quoted().at("10:00:01").add(3, "S", 500, "10.02").at("10:00:02").cancel(3, 450))
    rig.place("buy", 100, "10.03")
    rig.at("10:00:01")
    assert (rig.fills(), rig.queue("sell")) == (["100 @ 10.03"], ["400 @ 10.02", "200 @ 10.05"])
    rig.at("10:00:02")
    assert rig.queue("sell") == ["200 @ 10.05"]


def test_a_client_fills_once_the_shares_ahead_are_gone_and_the_named_order_still_loses_them(play):
    day = quoted().at("10:00:01").add(3, "B", 400, "10.00").at("10:00:02").execute(1, 300)
    rig = play(day.at("10:00:03").execute(3, 150))
    rig.place("buy", 100, "10.00")
    rig.at("10:00:02")
    assert (rig.fills(), rig.queue()) == ([], ["100 @ 10.00", "400 @ 10.00"])
    rig.at("10:00:03")
    assert (rig.fills(), rig.queue()) == (["100 @ 10.00"], ["250 @ 10.00"])
    assert rig.prints() == ["300 @ 10.00 displayed", "100 @ 10.00 displayed", "50 @ 10.00 displayed"]


def test_an_execution_passes_over_other_recorded_orders_as_the_file_does(play):
    rig = play(quoted().add(3, "B", 400, "10.00").add(4, "B", 50, "10.01").at("10:00:01").execute(3, 100))
    rig.at("10:01")
    assert rig.queue() == ["50 @ 10.01", "300 @ 10.00", "300 @ 10.00"]


def test_when_a_client_has_taken_the_named_order_the_execution_meets_who_was_next(play):
    rig = play(quoted().at("10:00:01").add(3, "B", 400, "10.00").at("10:00:02").execute(1, 300))
    rig.place("buy", 100, "10.00")
    rig.at("10:00:01")
    rig.place("sell", 300, "10.00")
    rig.at("10:00:02")
    assert (rig.fills(), rig.queue()) == (["300 @ 10.00", "100 @ 10.00"], ["400 @ 10.00"])


def test_an_execution_at_another_price_does_not_reach_a_client_at_the_displayed_one(play):
    rig = play(Day().at("10:00:01").add(1, "B", 300, "10.00").at("10:00:02").execute(1, 100, "10.01"))
    rig.place("buy", 100, "10.00")
    rig.at("10:01")
    assert (rig.fills(), rig.prints()) == ([], ["100 @ 10.01 displayed"])


def test_an_order_that_is_shown_late_goes_ahead_by_its_number(play):
    day = Day().at("09:45").add(50, "B", 300, "10.00").at("10:00:01").add(60, "B", 600, "10.00")
    rig = play(day.add(55, "B", 550, "10.00").add(40, "B", 400, "10.00"))
    rig.place("buy", 100, "10.00")
    rig.at("10:01")
    assert rig.queue() == [f"{shares} @ 10.00" for shares in (400, 300, 100, 550, 600)]


@pytest.mark.parametrize(
    ("side", "price", "hidden", "fill"),
    [
        ("buy", "10.03", True, ["100 @ 10.03"]),
        ("buy", "10.02", False, ["100 @ 10.02"]),
        ("buy", "10.02", True, []),
        ("buy", "10.01", False, []),
        ("sell", "10.02", False, ["100 @ 10.02"]),
        ("sell", "10.03", False, []),
    ],
)
def test_a_hidden_execution_first_fills_a_client_that_ranks_ahead_of_it(play, side, price, hidden, fill):
    rig = play(quoted().at("10:00:01").hidden(250, "10.02"))
    rig.place(side, 100, price, hidden=hidden)
    rig.at("10:01")
    assert (rig.fills(), rig.prints()[-1]) == (fill, f"{150 if fill else 250} @ 10.02 hidden")


def test_the_log_says_which_recorded_event_filled_a_client(play):
    day = quoted().at("10:00:01").hidden(10, "10.01").execute(1, 20).add(3, "S", 30, "10.02")
    rig = play(day)
    rig.place("buy", 100, "10.02")
    rig.at("10:01")
    assert [
        str(detail) for *_, detail in rig.day.house("_DESK").log.after(0, 100) if "recording" in str(detail)
    ] == [
        "order 1: the recording has a hidden trade at 10.01, and this order was first in line for it",
        "order 1: the recording has a trade at 10.00, and this order was first in line for it",
        "order 1: the recording adds a sell order at 10.02, which reached this one",
    ]


def test_a_clients_reserve_is_replenished(play):
    rig = play(quoted().at("10:00:01").execute(1, 100).at("10:00:02").execute(1, 100))
    rig.place("buy", 500, "10.01", reserve=100)
    rig.at("10:01")
    assert (rig.fills(), rig.queue()) == (["100 @ 10.01"] * 2, ["100 @ 10.01", "100 @ 10.00"])


def test_events_for_unknown_orders_are_counted_and_an_execution_still_prints(play):
    day = quoted().at("10:00:01").execute(2, 100).delete(70).cancel(71, 5).replace(72, 73, 100, "10.00")
    rig = play(day.execute(74, 30).execute(75, 40, "10.03"))
    rig.at("10:01")
    assert rig.prints() == ["100 @ 10.05 displayed", "30 @ 10.05 hidden", "40 @ 10.03 hidden"]
    assert rig.day.history.sources[0].unknown == 5


def closing():
    day = quoted().add(3, "B", 400, "10.00").at("16:00:00.2").add(4, "B", 50, "10.01")
    day.at("16:00:00.4").execute(4, 50, "10.00", "N").execute(1, 200, "10.00", "N")
    return day.cross("C", 5_000_000, "10.00").at("16:00:01").delete(3)


def test_with_no_client_the_close_is_the_recorded_one_and_the_etc_follows(play):
    rig = play(closing(), "15:59")
    rig.at("16:00")
    assert rig.crosses() == ["closing 5000000 @ 10.00"]
    assert rig.prints() == ["50 @ 10.00 in-cross", "200 @ 10.00 in-cross"]
    assert rig.queue() == ["100 @ 10.00", "400 @ 10.00"]
    rig.place("buy", 100, None, "etc")
    rig.place("sell", 100, None, "etc")
    assert rig.fills() == ["100 @ 10.00"] * 2


@pytest.mark.parametrize(
    ("side", "price", "time_in_force", "fill", "more"),
    [
        ("buy", None, "on-close", 700, 0),
        ("buy", "10.01", "on-close", 700, 0),
        ("sell", None, "on-close", 700, 500),  # the bids that the file's cross left at its price
        ("sell", "10.00", "on-close", 700, 500),  # it came before the recorded interest
        ("sell", "10.01", "on-close", 0, 0),
        ("buy", "10.00", "day", 0, 0),  # behind those bids
    ],
)
def test_a_client_joins_the_close(play, side, price, time_in_force, fill, more):
    rig = play(closing(), "15:49")
    rig.place(side, 700, price, time_in_force)
    rig.at("16:00:02")
    assert sum(int(each.split()[0]) for each in rig.fills()) == fill
    assert (rig.crosses(), rig.queue()) == (
        [f"closing {5_000_000 + more} @ 10.00"],
        [] if more else ["100 @ 10.00"],
    )


def test_a_large_sale_meets_the_bids_that_were_left_at_the_price_before_worse_ones(play):
    rig = play(
        quoted().add(3, "B", 5000, "10.00").add(4, "B", 5000, "9.90").at("16:00").cross("C", 100, "10"),
        "15:49",
    )
    rig.place("sell", 1500, None, "on-close")
    rig.at("16:00")
    assert (rig.crosses(), rig.queue()) == (["closing 1600 @ 10.00"], ["3800 @ 10.00", "5000 @ 9.90"])


@pytest.mark.parametrize("command", [commands.Halt("ABC"), commands.Contingency("ABC")])
def test_when_an_operator_calls_the_close_off_its_executions_are_cancels(play, command):
    rig = play(closing(), "15:49")
    rig.apply(command)
    rig.at("16:00")
    assert (rig.prints(), rig.crosses()) == ([], ["closing 0 @ None"])
    assert rig.queue() == ["100 @ 10.00", "400 @ 10.00"]


def test_a_client_that_is_larger_than_the_cross_moves_it(play):
    rig = play(quoted().at("16:00").cross("C", 100, "10.02"), "15:49")
    rig.place("buy", 300, None, "on-close")
    rig.at("16:00")
    assert rig.crosses() == ["closing 300 @ 10.05"]


@pytest.mark.parametrize("price", ["10.025", "25.00", "0.5123"])
def test_a_recorded_cross_is_held_to_none_of_our_limits(play, price):
    day = Day().at("09:00").add(1, "B", 300, "10.00").add(2, "S", 200, "10.05")
    rig = play(day.at("09:30:01").cross("O", 700, price), "09:20", **{"symbols.ABC.prior_close": "10"})
    rig.at("09:31")
    assert rig.crosses() == [f"opening 700 @ {price}"]
    assert (rig.queue(), rig.market("ABC").crosses.official_open) == (["300 @ 10.00"], parse_price(price))


def test_the_files_indicators_replace_ours_and_hold_a_late_order(play):
    day = quoted().at("15:50:00.03").indicate("C", 900, "10.02").at("15:55:00.03").indicate("C", 950, "10.03")
    for start in ("15:49", "15:56"):
        rig = play(day.at("16:00").cross("C", 1000, "10.04"), start)
        rig.at("15:56")
        assert [each.paired for each in rig.of(feed_events.Imbalance)] == [900, 950] * (start == "15:49")
        rig.place("buy", 100, "10.50", "on-close")
        assert rig.day.house("_DESK").blotter.orders[1].limit == parse_price("10.03")


def test_once_the_file_has_ended_the_venue_closes_by_itself(play):
    rig = play(quoted())
    rig.place("buy", 100, None, "on-close")
    rig.at("16:00")
    assert (rig.crosses(), len(rig.of(feed_events.Imbalance))) == (["closing 100 @ 10.05"], 330)


@pytest.mark.parametrize("cross_first", [True, False])
def test_a_halt_ends_with_the_recorded_cross(play, cross_first):
    day = quoted().at("10:00:01").state("P", "LUDP").at("10:01").add(3, "S", 100, "9.90").at("10:06:01")
    day.execute(1, 50, "9.98", "N")
    day = day.cross("H", 800, "9.98").state("T") if cross_first else day.state("T").cross("H", 800, "9.98")
    rig = play(day.at("10:06:01.001").execute(3, 100, "9.98", "N"))
    rig.at("10:06")
    assert (rig.market("ABC").halt.trading, rig.queue("sell")[0]) == ("P", "100 @ 9.90")
    rig.place("buy", 60, "9.99")
    rig.at("10:07")
    assert [each.state for each in rig.of(feed_events.TradingAction)] == ["trading", "paused", "trading"]
    assert (rig.crosses(), rig.fills()) == (["halt 800 @ 9.98"], ["60 @ 9.98"])
    assert (rig.queue(), rig.queue("sell")) == (["250 @ 10.00"], ["200 @ 10.05"])


def test_what_a_halt_cross_executes_after_the_resumption_is_not_there_for_a_client(play):
    day = (
        Day().at("10:00:01").state("P", "LUDP").add(1, "S", 500, "9.50").at("10:05").cross("H", 900, "10.20")
    )
    day.state("T").at("10:05:00.0005").execute(1, 500, "10.20", "N").add(2, "S", 400, "9.40")
    rig = play(day.execute(2, 400, "10.20", "N"))
    rig.at("10:01")
    rig.place("buy", 100, "9.60")
    rig.at("10:06")
    assert (rig.fills(), rig.crosses(), rig.queue("sell")) == ([], ["halt 900 @ 10.20"], [])


def test_the_orders_that_a_halt_cross_leaves_at_its_price_stay(play):
    rig = play(quoted().at("10:00:01").state("H", "T1").at("10:05").cross("H", 900, "10.00").state("T"))
    rig.at("10:06")
    assert (rig.crosses(), rig.queue()) == (["halt 900 @ 10.00"], ["300 @ 10.00"])


def test_after_a_resumption_a_recorded_order_takes_a_client_that_it_crosses_and_no_recorded_one(play):
    day = quoted().at("10:00:01").state("H", "T1").add(3, "S", 3000, "9.95")
    rig = play(day.at("10:05").state("T"))
    rig.place("buy", 2000, "10.01")
    rig.at("10:06")
    assert (rig.fills(), rig.queue(), rig.queue("sell")[0]) == (
        ["2000 @ 10.01"],
        ["300 @ 10.00"],
        "1000 @ 9.95",
    )


def test_neither_the_operator_nor_the_file_ends_the_others_halt(play):
    rig = play(
        quoted()
        .at("10:01")
        .state("P", "LUDP")
        .at("10:06")
        .cross("H", 100, "10.02")
        .state("T")
        .at("11:00")
        .delete(1)
    )
    rig.at("10:02")
    rig.swap_for_snapshot()
    with pytest.raises(ConflictError, match="is halted in the recorded day"):
        rig.apply(commands.Resume("ABC"))
    rig.apply(commands.Halt("ABC"))
    rig.at("10:07")
    assert (rig.market("ABC").halt.trading, rig.crosses()) == ("H", [])
    rig.apply(commands.Resume("ABC"))
    assert rig.market("ABC").is_trading()


def test_a_price_that_the_venue_cannot_hold_costs_only_its_order(play):
    rig = play(Day().at("10:00:01", "XYZ").add(1, "B", 1, "339000").at("10:00:02").add(2, "B", 100, "10.00"))
    rig.at("10:01")
    assert rig.queue() == ["100 @ 10.00"]
    assert rig.day.history.sources[0].summary() == [
        "left out 1 orders and trades whose size or price is out of range"
    ]


@pytest.mark.parametrize(("at", "bids"), [("16:00", 2), ("16:01", 1), ("20:00:01", 0)])
def test_a_start_after_the_close_knows_the_closing_price(play, at, bids):
    rig = play(closing(), at)
    assert (rig.market("ABC").crosses.official_close, len(rig.queue())) == (100_000, bids)


def test_while_an_operator_halts_it_nothing_trades_and_the_book_stays_true(play):
    rig = play(quoted().at("10:00:01").execute(1, 100).hidden(100, "10.01"))
    rig.apply(commands.Halt("ABC"))
    rig.at("10:01")
    assert (rig.prints(), rig.queue()) == ([], ["200 @ 10.00"])


def test_price_bands_that_the_user_sets_never_move_a_recorded_order(play):
    day = (
        quoted()
        .at("10:00:01")
        .add(3, "S", 100, "20.00")
        .delete(2)
        .add(4, "B", 100, "12.00")
        .hidden(100, "10.30")
    )
    rig = play(day, **{"symbols.ABC.luld_tier": 1, "symbols.ABC.prior_close": "10"})
    rig.at("10:00:02")
    assert rig.queue() == ["100 @ 12.00", "300 @ 10.00"]


def test_a_late_start_has_the_book_and_the_state_and_none_of_the_prints(play):
    day = (
        Day()
        .at("09:30:00.5")
        .cross("O", 700, "10.02")
        .at("09:45")
        .add(5, "B", 300, "10.00")
        .add(6, "S", 9, "11")
    )
    day.add(4, "B", 400, "10.00").execute(5, 100).replace(6, 7, 200, "10.05").hidden(100, "10.01")
    rig = play(day.put(itch.RegShoRestriction, "ABC", "1").state("H", "T1"))
    market = rig.market("ABC")
    assert (rig.queue(), rig.queue("sell")) == (["400 @ 10.00", "200 @ 10.00"], ["200 @ 10.05"])
    assert (market.halt.trading, market.halt.reason, market.data.price_test) == ("H", "T1", 1)
    assert (market.crosses.official_open, market.data.last_sale, rig.prints()) == (100_200, 100_100, [])


def test_only_the_chosen_symbols_are_played(play):
    day = quoted().at("09:50", "XYZ").add(3, "B", 100, "50.00")
    assert play(day).queue(symbol="XYZ") == ["100 @ 50.00"]
    rig = play(day, **{"history.symbols": "xyz"})
    assert (list(rig.config.symbols), len(rig.day.house("_HISTORY").blotter.orders)) == (["XYZ"], 1)


def test_a_real_firms_order_is_not_sent_to_its_drop_copy(play):
    day = Day().at("10:00:01").put(itch.AddOrderWithMpid, 3, "S", 100, "ABC", 100_500, "FRM1")
    rig = play(day, **{"accounts.DROP.drop_copy": "FRM1"})
    rig.at("10:01")
    assert (rig.queue("sell"), rig.sent.get("DROP", [])) == (["100 @ 10.05"], [])


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (b"\0\x24A\0\x07", "it ends in the middle of a message"),
        (bytes(500) + Day().binary(), "there is a run of zeros"),
        (b"\0\x05A" + bytes(60), "no ITCH 5.0 message has type 'A' and 5 bytes"),
        (Day().at("10:00:09").add(9, "?", 100, "10").binary()[-38:], "its side is neither B nor S"),
    ],
)
def test_damage_names_its_offset_and_the_venue_goes_on_with_what_it_had(tmp_path, damage, words):
    sound = quoted().at("10:00:01").add(3, "B", 100, "10.01").binary()
    (tmp_path / "day").write_bytes(sound + damage)
    rig = Rig({"history.files": [tmp_path / "day"]})
    rig.at("10:01")
    problem = rig.day.history.sources[0].problem
    assert f"at byte {len(sound)}: " in problem
    assert words in problem
    rig.apply(commands.PlaceOrder("ABC", "sell", 100, "10.01"))
    assert [each.quantity for each in rig.book.orders("ABC", "buy")] == [300]


def test_one_timestamp_that_is_far_too_late_holds_nothing_back(play):
    rig = play(quoted().at("19:00").add(3, "B", 100, "9.00").at("10:00:01").delete(1).at("08:00").delete(2))
    rig.at("10:01")
    assert (rig.queue(), rig.queue("sell")) == (["100 @ 9.00"], [])
    assert rig.day.history.sources[0].summary() == ["1 events were out of time order, and were played late"]


def test_with_no_directory_a_symbol_that_never_comes_is_reported_and_messages_are_counted_as_they_go(play):
    day = quoted().at("10:00:01").delete(1).at("10:00:02").delete(2)
    del day.messages[:3]
    rig = play(day, **{"history.symbols": "ABC,ABD"})
    assert 2 <= rig.day.history.sources[0].count <= 4
    assert rig.day.history.sources[0].summary() == ["it has no message for ABD"]
