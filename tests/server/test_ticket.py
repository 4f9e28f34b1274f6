"""The operator's own orders take every term, and mean by it what a client's order means."""

import random
from contextlib import suppress

import pytest
from msgspec import structs

from afterbell.clients.tools.scenarios.lines.orders import fitted
from afterbell.engine.model.times import SECOND
from afterbell.protocol.errors import UserError
from afterbell.protocol.line_parser import Words, split
from afterbell.protocol.orders.order_text import read_order
from afterbell.protocol.orders.terms import TERMS
from afterbell.server.control.accounts import order_view
from afterbell.server.control.views import terms_view
from afterbell.server.store import names
from afterbell.server.venue import commands
from afterbell.server.words.lines import order_line
from support.rig import DATE, Rig

OF_THE_ACCOUNT = ("firm", "repricing", "rolls_into_etc", "cancels_whole", "organization", "affiliate")
SHOWN_AS = {"day": "", "anonymous": "", "expire-at=15:30": "expire=330m"}
SHOWN_AS |= {"moo": "on-open", "loo": "on-open", "moc": "on-close", "loc": "on-close"}
CASES = [
    *[
        ("ouch", f"10.00 {terms}")
        for terms in (
            "day anonymous",
            "extended attributed",
            "expire=30s hidden minimum=200 trade-now",
            "on-open imbalance-only",
            "on-close",
            "loo",
            "loc",
            "cross=closing",
            "reserve=300 reserve-range=200",
            "post-only",
            "iso",
            "melo",
            "melo-cb",
            "supplemental",
            "peg=midpoint",
            "peg=midpoint-fixed",
            "peg=primary offset=-0.01",
            "peg=market-maker",
            "discretion=10.04",
            "discretion-peg=primary discretion-offset=0.02",
            "group=7 self-match=cancel-oldest self-match-level=affiliate self-match-group=A1",
        )
    ],
    ("ouch", "market moo"),
    ("ouch", "market moc"),
    ("rash", "10.00 gtmc route=SCAN"),
    ("fix", "10.00 expire-at=15:30"),
]


def venue(at="09:00"):
    rig = Rig({"day.at": at}, only="ZVZZT")
    rig.apply(commands.SetAway("ZVZZT", "9.95", "10.05"))
    return rig


def place(rig, text, side="buy"):
    price, _, terms = text.partition(" ")
    rig.apply(commands.PlaceOrder("ZVZZT", side, 1000, None if price == "market" else price, terms=terms))


def standing(rig, account):
    (order,) = rig.day.ports[account].blotter.orders.values()
    terms = {
        name: value for name, value in terms_view(order.attributes).items() if name not in OF_THE_ACCOUNT
    }
    return terms, [(piece.shares, piece.price, piece.shown_price) for piece in order.pieces()]


@pytest.mark.parametrize(("protocol", "text"), CASES)
def test_it_stands_as_the_same_order_of_a_client_does(protocol, text):
    at = "09:00" if "open" in text or "oo" in text else "10:00"
    ours, theirs = venue(at), venue(at)
    place(ours, text)
    client, status = theirs.login("USER1", protocol), {"date": str(DATE), "time_ns": theirs.day.now}
    order = fitted(read_order(Words(split(f"buy 1000 ZVZZT @ {text}")[0])), protocol, status)
    client.send(client.dialect.enter("1", order))
    terms, pieces = standing(ours, "_DESK")
    if "reserve-range" in text:  # each draws its own size
        assert terms == standing(theirs, "USER1")[0]
    else:
        assert (terms, pieces) == standing(theirs, "USER1")


@pytest.mark.parametrize("text", [text for _, text in CASES])
def test_an_open_order_is_shown_with_its_terms(text):
    rig = venue("09:00" if "open" in text or "oo" in text else "10:00")
    place(rig, text)
    (order,) = rig.day.ports["_DESK"].blotter.orders.values()
    shown = order_line(order_view(rig.day.ports["_DESK"], order)).split()[5:]
    assert {SHOWN_AS.get(word, word) for word in text.split()[1:]} - {""} <= set(shown)


def test_those_cases_have_every_word():
    tried = {word.partition("=")[0] for _, text in CASES for word in text.split()}
    assert TERMS.keys() - tried == {"ioc", "etc", "firm"}  # the next test has these


def test_an_ioc_order_routes_and_an_etc_order_trades_at_the_close():
    rig = venue("15:00")
    place(rig, "10.05 ioc route=SCAN")
    rig.at(rig.day.now + SECOND)
    place(rig, "10.00 attributed firm=abcd")
    assert rig.feed[-1].message.attribution == "ABCD"
    place(rig, "10.00 on-close", "sell")
    rig.at("16:00:01")
    place(rig, "market etc")
    place(rig, "10.00 etc", "short-exempt")
    said = " / ".join(str(entry[-1]) for entry in rig.day.ports["_DESK"].log.after(0, 100))
    assert "order 1: executed 1000 @ 10.05 match=1, routed (X)" in said
    assert "accepted buy 1000 ZVZZT @ 10.05, entered as ioc route=SCAN" in said
    assert said.count("Extended Trading Close (i)") == 2


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"terms": "hiden"}, "terms: 'hiden' is not a word that fits here.*hidden"),
        ({"terms": "attributed", "hidden": True}, "cannot be both hidden and attributed"),
        ({"terms": "reserve=200", "reserve": 100}, "reserve is given twice"),
        ({"terms": "moc"}, "a moc order has no price"),
        ({"terms": "as mine"}, "one word too many"),
        ({"terms": "attributed firm=\N{EURO SIGN}"}, "a firm is up to 4 letters or digits"),
        ({"terms": "self-match-group=ABC"}, "up to 2 letters or digits"),
        ({"terms": "group=65536"}, "from 0 to 65535"),
        ({"terms": "expire=24h"}, "at most 86399s"),
        ({"terms": "expire=1s expire-at=15:00"}, "not both"),
        ({"terms": "expire-at=08:00"}, "must be later than now, 10:00:00"),
        ({"terms": "supplemental cross=opening"}, "joins no cross"),
        ({"terms": "etc cross=opening"}, "name different crosses"),
        ({"terms": "supplemental route=NOPE"}, "rejected: a Supplemental Order"),
        ({"terms": "route=NOPE"}, "rejected: 'NOPE' is no routing strategy"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(fields, complaint):
    rig = venue("10:00")
    with pytest.raises(UserError, match=complaint):
        rig.apply(commands.PlaceOrder("ZVZZT", "buy", 1000, "10.00", **fields))
    place(rig, "10.00 day")
    assert list(rig.day.ports["_DESK"].blotter.orders) == [1]


@pytest.mark.long
def test_no_mixture_of_terms_faults_the_engine():
    draws, rig = random.Random(5), venue("08:00")
    words = [term.example for term in TERMS.values()] + ["route=NOPE", "route=LIST", "cross=opening"]
    for step in range(6000):
        rig.at(rig.day.now + 5 * SECOND)
        price = draws.choice(["market", "9.95", "10.00", "10.05"])
        with suppress(UserError):
            place(
                rig, " ".join([price, *draws.sample(words, step % 4)]), draws.choice(["buy", "sell", "short"])
            )
    assert rig.day.ports["_DESK"].last_key > 2000
    assert not rig.market().halt.faulted


def test_its_terms_are_stored_and_a_ticket_that_was_stored_without_them_opens():
    placed = commands.PlaceOrder("ZVZZT", "buy", 100, "10.00", terms="peg=midpoint")
    stored = names.stored_command(placed)
    assert names.read_command(stored) == placed
    del stored["terms"]
    assert names.read_command(stored) == structs.replace(placed, terms="")
