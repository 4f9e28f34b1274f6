"""The examiner's verdict on an order's terms, for orders whose true verdict is known."""

import pytest
from msgspec import structs

from afterbell.clients import Inexpressible, Order
from afterbell.clients.orders.verbatim import Verbatim
from afterbell.clients.tools.conduct.term_differences import differences
from afterbell.protocol.line_parser import Words
from afterbell.protocol.orders.order_text import read_order
from afterbell.protocol.orders.terms import TERMS
from afterbell.protocol.protocols import PROTOCOLS
from afterbell.server.config import Account

# Each term, after any others that it needs.
WITH = {
    "reserve-range": "reserve=300",
    "offset": "peg=primary attributed",
    "discretion-offset": "discretion-peg=primary",
    "self-match-level": "self-match=decrement",
    "imbalance-only": "on-close",
    "cross": "extended",
}
NO_TERMS = {"day", "anonymous", "moo", "moc", "expire-at"}


def order(terms):
    return read_order(Words(f"buy 1000 ZVZZT @ 10.00 {terms}".split()))


def verdict(protocol, asked, message, before_open=False, **account):
    sent = PROTOCOLS[protocol].reader.request(message).message
    return differences(
        asked, sent, PROTOCOLS[protocol].dialect(), Account(**account), firm="FRM1", before_open=before_open
    )


@pytest.mark.parametrize("term", sorted(TERMS.keys() - NO_TERMS))
def test_a_client_passes_with_a_term_and_fails_without_it_on_every_protocol_that_has_it(term):
    asked, tried = order(f"{WITH.get(term, '')} {TERMS[term].example}"), 0
    for protocol, kind in PROTOCOLS.items():
        try:
            right, lacking = (kind.dialect().enter("1", each) for each in (asked, order(WITH.get(term, ""))))
        except Inexpressible:
            continue
        tried += 1
        assert verdict(protocol, asked, right) == []
        assert verdict(protocol, asked, lacking) != [], protocol
    assert tried


@pytest.mark.parametrize(
    ("asked", "sent", "words"),
    [
        (
            "reserve=300 reserve-range=200",
            "reserve=300 reserve-range=100",
            "its reserve-range is 100, not 200",
        ),
        ("self-match=decrement", "", "its self-match is off, not decrement"),
        ("group=7", "group=8", "its group is 8, not 7"),
        ("group=0", "", "its group is none, not 0"),
        ("expire=30s", "expire=3s", "its expire is 3, not 30"),
        ("peg=midpoint", "peg=midpoint-fixed", "its peg is midpoint-fixed, not midpoint"),
        ("", "iso", "its iso is True, not False"),
    ],
)
def test_a_wrong_value_is_named(asked, sent, words):
    assert verdict("ouch", order(asked), PROTOCOLS["ouch"].dialect().enter("1", order(sent))) == [words]


def test_so_is_the_limit_of_a_peg_or_a_post_only_order():
    for asked in (order("peg=primary"), order("post-only")):
        sent = PROTOCOLS["fix"].dialect().enter("1", structs.replace(asked, price="10.01"))
        assert verdict("fix", asked, sent) == ["its price is 10.01, not 10.00"]


@pytest.mark.parametrize(
    ("protocol", "asked", "fields"),
    [
        ("rash", "", {"max_floor": "1000", "firm": "FRM1", "cross_type": "N"}),
        ("ouch42", "on-close", {"time_in_force": "99998"}),
        ("ouch", "peg=midpoint", {"display": "N", "group_id": "3"}),
        ("fix", "on-close", {"59": "3"}),
        ("fix", "extended", {"59": "1", "38": "1000.0", "44": "10", "111": "0"}),
        ("fix", "", {"9355": "O", "109": "FRM9"}),
    ],
)
def test_another_spelling_of_the_same_order_passes(protocol, asked, fields):
    ours = Verbatim.of(protocol, PROTOCOLS[protocol].dialect().enter("1", order(asked)))
    assert (
        verdict(protocol, order(asked), Verbatim(ours.kind, ours.fields | fields).encode(protocol, "1", ""))
        == []
    )


def test_a_day_order_must_wait_for_the_open_only_before_it():
    live_at_once = PROTOCOLS["ouch42"].dialect().enter("1", order("gtmc"))
    assert verdict("ouch42", order(""), live_at_once) == []
    assert verdict("ouch42", order(""), live_at_once, before_open=True) == [
        "its time-in-force is gtmc, not day"
    ]


def test_a_term_may_be_left_to_the_account_but_not_declined():
    asked, plain = order("trade-now self-match=decrement"), Order("buy", 1000, "ZVZZT", "10.00")
    account, silent = (
        {"trade_now": True, "self_match": "decrement"},
        PROTOCOLS["ouch"].dialect().enter("1", plain),
    )
    assert verdict("ouch", asked, silent, **account) == []
    declined = Verbatim("EnterOrder", Verbatim.of("ouch", silent).fields | {"trade_now": "N"})
    assert verdict("ouch", asked, declined.encode("ouch", "1", ""), **account) == [
        "its trade-now is False, not True"
    ]
