import urllib.error
import urllib.request
from decimal import Decimal

import pytest

from afterbell.clients import ControlError, Order, events
from afterbell.protocol import ouch50
from support.rig import Rig
from support.wire import metrics


def status_of(exchange, path="/v1/status", data=None, **headers):
    try:
        with urllib.request.urlopen(urllib.request.Request(exchange.url + path, data, headers)) as response:
            return response.status
    except urllib.error.HTTPError as error:
        error.close()
        return error.code


def test_the_book_lists_pieces_in_priority_with_their_owner(exchange):
    exchange.place("buy", 300, "ZVZZT", "10.00", reserve=100)
    pieces = [
        (each["price"], each["shares"], each["displayed"], each["owner"])
        for each in exchange.book("zvzzt")["bids"]
    ]
    assert pieces == [("10.00", 100, True, "_DESK"), ("10.00", 200, False, "_DESK")]


def test_an_away_price_stays_until_it_is_changed_or_cleared(exchange):
    exchange.away("ZVZZT", "9.95", Decimal("10.05"))
    assert exchange.away("ZVZZT", ask=None)["nbbo"] == {"bid": "9.95", "ask": None}


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "words"),
    [
        ("POST", "/v1/clock", {"to": "09:00"}, 409, "only forward"),
        ("POST", "/v1/clock", {"to": "25:00"}, 400, "not a time of day"),
        ("POST", "/v1/clock", {"too": "10:00"}, 400, "unknown field"),
        ("POST", "/v1/clock", {"speed": -1}, 400, "speed"),
        ("PUT", "/v1/symbols/ZVZZT/away", {"bid": "9.95", "ask": "10,5"}, 400, "ambiguous"),
        ("GET", "/v1/symbols/ZVZT/book", None, 404, "did you mean ZVZZT"),
        ("GET", "/v1/accounts/USR1/log", None, 404, "did you mean USER1"),
        ("POST", "/v1/symbols/ZVZZT/resume", None, 409, "not halted"),
        ("POST", "/v1/symbols/ZVZZT/breaks", {"match": 7}, 404, "no trade with match number 7"),
        ("POST", "/v1/reset", {"settings": {"ports.ouch": 1}}, 400, "cannot change"),
        ("POST", "/v1/feed/messages", {"message": "A"}, 400, "must be one of"),
        ("GET", "/v1/nothing", None, 404, "Not Found"),
    ],
)
def test_a_bad_call_names_the_cause_and_changes_nothing(exchange, method, path, body, status, words):
    before = exchange.status(), exchange.symbol("ZVZZT")
    with pytest.raises(ControlError, match=words) as caught:
        exchange.call(method, path, body)
    assert caught.value.status == status
    assert (exchange.status(), exchange.symbol("ZVZZT")) == before


async def test_from_1558_not_even_an_operator_can_cancel_a_loc(exchange):
    async with exchange.client() as client:
        name = client.enter(Order("buy", 100, "ZVZZT", "10.00", "on-close"))
        await client.wait_for(events.Accepted)
        exchange.clock("15:58")
        with pytest.raises(ControlError, match="from 15:58:00"):
            exchange.cancel("USER1", name)


def test_a_web_page_cannot_drive_it(exchange):
    assert status_of(exchange, "/v1/reset", b"{}", Origin="http://pages.invalid") == 403
    assert status_of(exchange, Host="pages.invalid") == 403
    assert status_of(exchange, Origin=exchange.url) == 200


def test_a_request_has_a_size_limit(exchange):
    assert status_of(exchange, "/v1/clock", b" " * (1 << 20) + b"{}") == 413


@pytest.mark.afterbell({"network.token": "open-sesame"})
def test_a_token_guards_all_but_the_health_route_and_is_never_logged(exchange):
    assert [
        status_of(exchange),
        status_of(exchange, "/metrics"),
        status_of(exchange, Authorization="Bearer x"),
    ] == [401] * 3
    assert [status_of(exchange, "/health"), status_of(exchange, Authorization="Bearer open-sesame")] == [
        200,
        200,
    ]
    assert "open-sesame" not in exchange.output()


def test_metrics_count_matches(exchange):
    for side in ("buy", "sell"):
        exchange.place(side, 100, "ZVZZT", "10.00")
    assert "afterbell_matches_total 1.0" in metrics(exchange)


def test_an_error_of_ours_halts_that_symbol_and_no_other(capsys):
    rig = Rig()
    line = rig.login("USER1", "ouch")
    line.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000))
    rig.market().book.bids.best.first.level = None  # as a bug might leave it
    line.send(ouch50.EnterOrder(2, "S", 100, "ZVZZT", 100_000))
    assert (rig.feed[-1].symbol, rig.feed[-1].state) == ("ZVZZT", "halted")
    assert "HALTED A SYMBOL" in "".join(capsys.readouterr())
    assert line.send(ouch50.EnterOrder(3, "S", 100, "ZVZZT", 100_000))[0].reason == 0x0A
    assert line.send(ouch50.EnterOrder(4, "S", 100, "ZXZZT", 100_000))[0].order_state == "L"


@pytest.mark.afterbell({"rules.edition": "current"})
def test_the_status_names_the_edition(exchange):
    assert exchange.status()["edition"] == "current"
