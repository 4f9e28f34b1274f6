"""A message's line. What each code means is taken from the specifications' tables."""

import random
import re
from contextlib import suppress

import pytest

from afterbell.clients import Inexpressible
from afterbell.clients.feed.book import FeedBook
from afterbell.clients.tools.event_lines import feed_event_line
from afterbell.engine.model.reasons import Cancel, Liquidity, Reject
from afterbell.protocol import codes, itch, meanings, ouch42, ouch50, rash
from afterbell.protocol.errors import ProtocolError
from afterbell.protocol.layout import layout_of
from afterbell.protocol.ouch50 import Options
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.control.log_entries import entry_view
from afterbell.server.words.messages import raw_pairs, worded
from support.fingerprint import damaged, request
from support.flow import MOMENTS
from support.rig import Rig, fix_message

ORDER = "35=D|11=A1|21=1|55=ZVZZT|38=100|"
REPORT = "35=8|37=1|11=A1|55=ZVZZT|54=1|38=300|17=9|"
RAW = re.compile(r"(order .*?: )?[A-Z][a-z]+\w* \w+=")  # a line that has fallen back on the fields


def line(protocol, message, reason=""):
    if isinstance(message, str):
        data, outbound = fix_message("USER1", 4, message), message.startswith(("35=8", "35=9"))
    else:
        data, outbound = message.encode(), "timestamp" in message.__struct_fields__
    return worded(protocol, data, outbound=outbound, reason=reason).line


@pytest.mark.parametrize(
    ("protocol", "message", "expected"),
    [
        (
            "ouch",
            ouch50.EnterOrder(7, "T", 500, "ZVZZT", 100_100, "5", options=Options(max_floor=100)),
            "order 7: short 500 ZVZZT @ 10.01 extended reserve=100",
        ),
        (
            "ouch",
            ouch50.ReplaceOrder(7, 8, 200, 99_900, "3"),
            "order 8: replace 7 with 200 @ 9.99, ioc or only for its cross",
        ),
        ("ouch", ouch50.CancelOrder(7, 100, Options(user_ref_idx=2)), "order 2/7: cancel to 100"),
        ("ouch", ouch50.MassCancel(9, "FRM1", "ZVZZT"), "mass cancel user_ref_num=9 firm=FRM1 symbol=ZVZZT"),
        (
            "ouch",
            ouch50.Executed(0, 7, 100, 100_000, "J", 12),
            "order 7: executed 100 @ 10.00 match=12, added while hidden (J)",
        ),
        ("ouch", ouch50.Rejected(0, 7, 0x17, ""), "order 7: rejected, invalid symbol (0x0017)"),
        ("ouch", ouch50.Rejected(0, 7, 0xABC, ""), "order 7: rejected, code 0x0ABC"),
        ("ouch42", ouch42.Canceled(0, "T1", 200, "K"), "order T1: canceled 200, market collar (K)"),
        ("ouch42", ouch42.BrokenTrade(0, "T1", 5, "C"), "order T1: broken match=5, by consent (C)"),
        # One letter means three things.
        ("ouch42", ouch42.Rejected(0, "T1", "R"), "order T1: rejected, not allowed in this cross (R)"),
        ("rash", rash.Rejected(0, "T1", "R"), "order T1: rejected, routing not allowed (R)"),
        ("rash", rash.Rejected(0, "T1", "D"), "order T1: rejected, invalid display (D)"),
        ("fix", REPORT + "150=8|39=8|58=D|", "order A1: rejected, invalid reserve (D)"),
        ("fix", ORDER + "54=2|40=2|44=10.00|59=7|", "order A1: sell 100 ZVZZT @ 10.00 on-close"),
        ("fix", ORDER + "54=1|40=1|44=10|", "order A1: buy 100 ZVZZT @ 10.00, as a market order (1)"),
        ("fix", ORDER + "54=1|40=2|", "order A1: buy 100 ZVZZT @ market, as a limit order (2)"),
        (
            "fix",
            ORDER + "54=1|40=2|44=10|59=6|126=20260316-19:30:00|",
            "order A1: buy 100 ZVZZT @ 10.00 expire-at=15:30:00, on 2026-03-16",
        ),
        (
            "fix",
            ORDER + "54=1|40=2|44=10|43=Y|",
            "order A1: buy 100 ZVZZT @ 10.00, possible duplicate of number 4",
        ),
        ("fix", ORDER + "54=1|40=2|44=300000|", "order A1: buy 100 ZVZZT @ 300000.00"),
        (
            "fix",
            REPORT + "150=5|41=A0|44=9.99|14=100|151=200|",
            "order A1: replaced A0 with buy 300 ZVZZT @ 9.99, 200 left",
        ),
        ("fix", "35=F|11=C1|41=A1|55=ZVZZT|54=1|", "order A1: cancel request=C1"),
        (
            "fix",
            REPORT + "150=1|39=1|14=100|32=100|31=10.00|151=200|9882=X|375=XNYS|",
            "order A1: executed 100 @ 10.00 match=9, routed (X), on XNYS, 200 left",
        ),
        ("fix", REPORT + "150=4|14=100|151=0|58=T|", "order A1: canceled 200, timeout (T)"),
        (
            "flite",
            REPORT + "150=4|14=0|151=50|58=Partial|",
            "order A1: canceled in part, user requested (U), 50 left",
        ),
        ("fix", "35=2|7=3|16=0|", "resend request number=4, from 3 to the latest"),
        ("fix", "35=4|123=Y|36=9|", "gap fill number=4, the next number is 9"),
        ("fix", "35=3|45=2|371=55|373=1|", "reject of message 2 number=4, required tag missing (1), tag 55"),
    ],
)
def test_a_message_in_words(protocol, message, expected):
    assert line(protocol, message) == expected


def test_the_reason_comes_before_the_code():
    said = line("rash", rash.Rejected(0, "T1", "H"), "it is halted")
    assert said == "order T1: rejected: it is halted; halted (H)"


@pytest.mark.parametrize(
    ("protocol", "message", "fault"),
    [
        ("ouch", ouch50.EnterOrder(7, "Q", 500, "ZVZZT", 100_100), "side=Q"),
        ("ouch", ouch50.EnterOrder(7, "B", 500, "ZVZZT", 0), "price=0.00"),
        ("ouch", ouch50.EnterOrder(7, "B", 500, "ZVZZT", 100_100, "6"), "time_in_force=6"),
        ("ouch", ouch50.EnterOrder(7, "B", 500, "ZVZZT", 100_100, "0", "P"), "display=P"),
        ("ouch42", ouch42.EnterOrder("T1", "B", 500, "ZVZZT", 0), "price=0.00"),
        ("fix", ORDER + "54=1|40=2|44=10|59=9|", "time_in_force=9"),
        ("fix", ORDER + "54=1|40=2|44=-10|", "price=-10"),
        ("fix", ORDER + "54=1|40=2|44=$10|", "price=$10"),
        ("fix", ORDER + "54=1|40=2|44=10|110=100.5|", "min_qty=100.5"),
        ("fix", ORDER + "54=1|40=3|44=10|", "ord_type=3"),
        ("fix", ORDER + "54=1|40=P|44=10|", "ord_type=P"),
        ("fix", ORDER + "54=1|40=2|44=10|18=G|", "exec_inst=G"),
    ],
)
def test_a_faulty_order_shows_the_field_that_is_wrong(protocol, message, fault):
    assert fault in line(protocol, message).split()


def test_raw_fields_are_as_they_were_sent():
    fields = PROTOCOLS["ouch42"].reader.describe(
        ouch42.Executed(5, "T1", 100, 100_100, "A", 3).encode(), outbound=True
    )
    assert " ".join(raw_pairs(fields)) == (
        "type=Executed timestamp=5 token=T1 shares=100 price=100100 liquidity_flag=A match_number=3"
    )
    assert {"side(54)=2", "7777=x"} < set(
        raw_pairs(PROTOCOLS["fix"].reader.describe(fix_message("A", 1, "35=D|54=2|7777=x|"), outbound=False))
    )


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_code_that_we_send_has_words_and_no_other_has(protocol):
    assert {PROTOCOLS[protocol].reject_code(kind) for kind in Reject} == meanings.REJECTS[protocol].keys()
    assert {codes.CANCEL_REASONS[kind] for kind in Cancel} == meanings.CANCELS.keys()
    assert set(Liquidity) == meanings.LIQUIDITY.keys()
    assert set(codes.BREAK_REASONS.values()) == meanings.BREAKS.keys()


def lines_of_a_day(damage):
    draws, accounts = random.Random(3), {f"USER{place}": each for place, each in enumerate(PROTOCOLS, 1)}
    copy = {"accounts.DROP.password": "secret", "accounts.DROP.drop_copy": [f"FRM{n}" for n in range(1, 6)]}
    known = {f"accounts.{name}.password": "secret" for name in accounts}
    rig, steps = Rig({"day.at": "04:00", "limits.account_log": 10**6} | known | copy, only="ZVZZT"), 1500
    clients = [(rig.login(name, protocol), {}) for name, protocol in accounts.items()]
    for step in range(steps):
        moment = MOMENTS[step * len(MOMENTS) // steps]
        rig.at(moment if step * len(MOMENTS) % steps < len(MOMENTS) else rig.day.now + 10**7)
        client, orders = draws.choice(clients)
        with suppress(Inexpressible, ProtocolError):
            message = request(draws, client.dialect, str(step + 1), orders)
            message = message[:5] + damaged(draws, message[5:] + b" ")[:-1] if damage else message
            client.submit(message.decode("latin-1") if PROTOCOLS[client.protocol].is_fix else message)
    return [
        entry_view(port.protocol, entry)["line"]
        for port in rig.day.ports.values()
        for entry in port.log.after(0, port.log.count)
    ]


def test_no_sound_message_of_any_protocol_is_left_as_raw_fields():
    lines = lines_of_a_day(damage=False)
    assert len(lines) > 3000
    assert [each for each in lines if RAW.match(each)] == []


def test_damaged_requests_have_lines_too():
    lines = lines_of_a_day(damage=True)
    assert all(lines)
    assert sum(bool(RAW.match(each)) for each in lines) > 50


@pytest.mark.parametrize("kind", itch.MESSAGES.messages.values(), ids=lambda kind: kind.__name__)
def test_every_itch_type_has_a_line_whatever_its_codes(kind):
    said = feed_event_line(FeedBook().read(1, kind.TYPE + b"?" * (layout_of(kind).size - 1)))
    assert said
    assert kind.__name__ not in said


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (itch.SystemEvent(0, 0, 0, "Q"), "start of Market Hours (Q)"),
        (itch.StockTradingAction(1, 0, 0, "ABC", "P", "", "LUDP"), "paused ABC, volatility pause (LUDP)"),
        (itch.RegShoRestriction(1, 0, 0, "ABC", "2"), "short sale test ABC, still on (2)"),
        (itch.MwcbDeclineLevel(0, 0, 0, 3 * 10**8, 2 * 10**8, 10**8), "circuit breakers at 3.00, 2.00, 1.00"),
        (itch.Trade(1, 0, 0, 0, "B", 100, "ABC", 100_000, 4), "execution 100 ABC @ 10.00 match=4, hidden"),
    ],
)
def test_a_feed_message_in_words(message, expected):
    assert feed_event_line(FeedBook().apply(1, message)) == expected
