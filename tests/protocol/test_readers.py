"""The readers, the tracker and the ITCH book, on messages that are written out from the specifications."""

from decimal import Decimal

import pytest
from hypothesis import given, strategies

from afterbell.clients import Inexpressible, Order, events
from afterbell.protocol import ouch42, ouch50, rash
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.itch.book import Book, Shown
from afterbell.protocol.orders.positions import Position, Positions
from afterbell.protocol.orders.request import Request
from afterbell.protocol.orders.tracker import OpenOrder, Tracker
from afterbell.protocol.protocols import PROTOCOLS
from support.rig import fix_message

TEN = 100_000


def report(fields):
    return fix_message("INET", 2, f"35=8|37=5|55=ZVZZT|54=5|38=300|44=10.00|{fields}")


# Order 7 sells 300 short at 10.00, trades 100 of them, and is cut by 50.
FIX = [
    report("11=7|17=90|150=0|151=300|14=0|"),
    report("11=7|17=3|150=1|151=200|14=100|32=100|31=10.00|9882=A|"),
]
LIVES = {
    "ouch": [
        ouch50.Accepted(0, 7, "T", 300, "ZVZZT", TEN, "0", "Y", 5, "A", "N", "N", "L", "").encode(),
        ouch50.Executed(0, 7, 100, TEN, "A", 3).encode(),
        ouch50.Canceled(0, 7, 50, "S").encode(),
    ],
    "ouch42": [
        ouch42.Accepted(0, "7", "T", 300, "ZVZZT", TEN, 99998, "", "Y", 5, "A", "N", 0, "N", "L").encode(),
        ouch42.Executed(0, "7", 100, TEN, "A", 3).encode(),
        ouch42.Canceled(0, "7", 50, "S").encode(),
    ],
    "rash": [
        rash.Accepted(0, "7", "T", 300, "ZVZZT", TEN, 99998, "", "Y", 5).encode(),
        rash.Executed(0, "7", 100, TEN, "A", 3).encode(),
        rash.Canceled(0, "7", 50, "S").encode(),
    ],
    "fix": [*FIX, report("11=7|17=91|150=D|378=5|151=150|14=100|58=S|")],
    "flite": [*FIX, report("11=7|17=91|150=4|151=150|14=100|58=Partial S|")],
}
CANCELS = {
    "ouch": (ouch50.CancelOrder(7, 50).encode(), Request("cancel", "", "7", 50)),
    "ouch42": (ouch42.CancelOrder("7", 50).encode(), Request("cancel", "", "7", 50)),
    "rash": (rash.CancelOrder("7", 50).encode(), Request("cancel", "", "7", 50)),
    "fix": (fix_message("A", 2, "35=F|11=8|41=7|38=300|55=ZVZZT|"), Request("cancel", "8", "7", 0, "ZVZZT")),
    "flite": (fix_message("A", 2, "35=F|41=7|55=ZVZZT|"), Request("cancel", "", "7", 0, "ZVZZT")),
}
each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)


def tracker_of(protocol, positions=None):
    return Tracker(PROTOCOLS[protocol].reader, OpenOrder, positions)


def read(tracker, messages):
    return [event for message in messages for event in tracker.read(message)]


@each_protocol
def test_one_life_gives_the_same_events_order_and_position_on_every_protocol(protocol):
    positions = Positions(set())
    tracker = tracker_of(protocol, positions)
    assert read(tracker, LIVES[protocol]) == [
        events.Accepted("7", "short", 300, "ZVZZT", Decimal(10), 5),
        events.Executed("7", 100, Decimal(10), "A", 3),
        events.Canceled("7", 50, "S"),
    ]
    order = tracker.orders["7"]
    assert (tracker.open, order.executed, order.value, order.limit) == ({"7": 150}, 100, 100 * TEN, TEN)
    assert positions.by_symbol == {"ZVZZT": Position(0, 100, -100 * TEN)}
    assert [PROTOCOLS[protocol].reader.match_of(each) for each in LIVES[protocol]] == [0, 3, 0]


@each_protocol
def test_a_broken_trade_is_in_no_position_and_gives_no_shares_back(protocol):
    positions = Positions({3})
    tracker = tracker_of(protocol, positions)
    read(tracker, LIVES[protocol])
    assert (positions.by_symbol, tracker.open) == ({}, {"7": 150})


@each_protocol
def test_a_cancel_names_its_order(protocol):
    message, request = CANCELS[protocol]
    assert PROTOCOLS[protocol].reader.request(message) == request


@each_protocol
@given(
    strategies.sampled_from([b"", b"O", b"X", b"U", b"8=FIX.4.2\x0135=G\x0138="]),
    strategies.binary(max_size=50),
)
def test_any_bytes_are_read_as_some_request(protocol, head, rest):
    assert "type" in PROTOCOLS[protocol].reader.request(head + rest).message


@each_protocol
def test_a_reply_that_lacks_a_part_is_the_peers_mistake(protocol):
    with pytest.raises(ProtocolError):
        PROTOCOLS[protocol].reader.reply(LIVES[protocol][1][:-20])


def test_a_replacement_takes_over_the_chain_on_its_channel():
    tracker, channel = tracker_of("ouch"), ouch50.Options(user_ref_idx=2)
    terms = ("ZVZZT", TEN, "0", "Y")
    read(
        tracker,
        [
            ouch50.Accepted(0, 7, "B", 300, *terms, 5, "A", "N", "N", "L", "", channel).encode(),
            ouch50.Executed(0, 7, 100, TEN, "A", 3, channel).encode(),
            ouch50.Replaced(0, 7, 8, "B", 400, *terms, 6, "A", "N", "N", "L", "", channel).encode(),
        ],
    )
    order = tracker.orders["2/8"]
    assert (tracker.open, order.chain, order.reference, order.executed) == ({"2/8": 400}, 5, 6, 100)


def test_a_resent_fill_counts_once():
    tracker = tracker_of("fix")
    assert len(read(tracker, [*FIX, report("97=Y|11=7|17=3|150=1|151=200|14=100|32=100|31=10|9882=A|")])) == 2
    assert tracker.orders["7"].value == 100 * TEN


def test_a_fix_order_of_an_earlier_session_has_true_events_and_is_not_counted_as_open():
    tracker = tracker_of("fix")
    assert read(tracker, LIVES["fix"][1:])[-1] == events.Canceled("7", 50, "S")
    assert tracker.open == {}


@pytest.mark.parametrize("protocol", ["fix", "flite"])
def test_a_cut_of_an_earlier_sessions_order_repeats_the_price_that_the_venue_last_gave(protocol):
    dialect = PROTOCOLS[protocol].dialect()
    dialect.tracker.read(FIX[1])
    assert b"\x0144=10.00\x01" in dialect.cancel("7", Order("short", 300, "ZVZZT", "9.90"), 200, "8")


def test_on_a_drop_copy_two_accounts_may_use_one_id():
    other = fix_message("INET", 3, "35=8|37=6|55=ZVZZT|54=1|38=20|11=7|17=92|150=0|151=20|14=0|")
    positions = Positions(set())
    heard = read(tracker_of("fix", positions), [FIX[0], other, *LIVES["fix"][1:]])
    assert (heard[-1], positions.by_symbol["ZVZZT"].sold) == (events.Canceled("7", 50, "S"), 100)


def test_a_flite_refusal_is_for_the_oldest_replace_of_that_order():
    tracker, refusal = tracker_of("flite"), fix_message("INET", 2, "35=9|41=7|58=X|")
    for name in ("8", "9"):
        tracker.note_replace("7", name)
    assert read(tracker, [refusal] * 3) == [
        events.Rejected("8", "X"),
        events.Rejected("9", "X"),
        events.CancelRejected("7"),
    ]


@pytest.mark.parametrize(
    ("protocol", "terms"),
    [
        ("ouch", {"route": "SCAN"}),
        ("ouch42", {"group": 0}),
        ("rash", {"group": 0}),
        ("fix", {"self_match_group": "A"}),
        ("flite", {"reserve": 100}),
    ],
)
def test_a_term_that_a_dialect_does_not_list_is_refused(protocol, terms):
    with pytest.raises(Inexpressible, match=f"has no {next(iter(terms)).replace('_', '-')} on an order"):
        PROTOCOLS[protocol].dialect().enter("1", Order("buy", 300, "ZVZZT", "10.00", **terms))


def test_the_book_follows_an_order_to_its_end():
    book = Book()
    book.orders[1] = Shown("ZVZZT", -1, TEN, 300, "FRM1")
    assert (book.reduce(1, 100).shares, book.taken) == (200, 100)
    assert (book.replace(1, 2, 500, TEN + 100).price, book.taken, list(book.orders)) == (TEN, 200, [2])
    new = book.orders[2]
    assert (new.sign, new.price, new.shares, new.firm) == (-1, TEN + 100, 500, "FRM1")
    assert (book.reduce(2, 900), book.taken, book.orders) == (new, 500, {})
    assert [book.reduce(2, 1), book.delete(2), book.replace(2, 3, 1, 1), book.orders] == [
        None,
        None,
        None,
        {},
    ]
