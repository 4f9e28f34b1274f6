"""The console in a real browser, at the width of a desktop and of a phone."""

import itertools
import re
import shutil
import signal

import pytest

from afterbell.protocol import ouch42, ouch50
from afterbell.protocol.orders.terms import TERMS
from support.simulation import Restartable
from support.wire import Fix, Soup, eventually, login

sync_api = pytest.importorskip(
    "playwright.sync_api", reason="the console's test needs playwright and Chromium"
)
expect = sync_api.expect
# The clients here send no heartbeats, and a browser on a busy machine takes its time.
pytestmark = [pytest.mark.long, pytest.mark.afterbell({"limits.idle_timeout": "10m"})]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
MARKUP = "<img src=x>"


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        pytest.skip("there is no Chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(params=[1440, 390])
def page(request, chromium, exchange):
    """Whatever a test does, the page raises no error, asks only its venue, and fits its width."""
    page = chromium.new_page(viewport={"width": request.param, "height": 860})
    errors, requested = [], []
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
    page.on("request", lambda each: requested.append(each.url))
    page.goto(exchange.url)
    expect(page.locator("#link")).to_have_text(re.compile("live|needs the token"))
    yield page
    fits = fits_its_width(page)
    page.close()
    assert (errors, fits) == ([], True)
    assert all(url.startswith(exchange.url) for url in requested)


def fits_its_width(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def submit(page, form, **fields):
    for name, value in fields.items():
        field = page.locator(f"#{form} [name={name}]")
        (field.select_option if field.evaluate("field => field.tagName") == "SELECT" else field.fill)(value)
    page.locator(f"#{form} button:not([type=button])").click()


def row(page, price):
    return page.locator(f'#ladder tr[data-key="{price}"]')


def axis(page):
    return page.locator("#ladder td.price").all_text_contents()


def let_rounds_pass(page, rounds=3):
    for _ in range(rounds):
        page.wait_for_event("request", lambda request: request.url.endswith("/v1/status"))


def skip_rests(page):
    """The page rests after a slow answer, so on a busy machine it would ask about old news rounds later."""
    page.evaluate("() => { let now = performance.now(); performance.now = () => (now += 60_000); }")


def test_a_reserve_order_from_the_ticket_to_a_fresh_day(page, exchange):
    exchange.place("sell", 100, "ZVZZT", "10.02")
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(ouch50.EnterOrder(1, "B", 300, "ZVZZT", 100_000))
        expect(row(page, "10.00").locator(".mark")).to_have_text("300 1st")
        press(page, "Words")
        page.locator(".word[value=reserve]").click()
        assert fits_its_width(page)
        submit(page, "ticket", quantity="1000", price="10.00")
        expect(page.locator("#message")).to_have_text("Order 2 accepted in ZVZZT")
        expect(row(page, "10.00").locator("td.reserve").first).to_have_text("900")
        expect(row(page, "10.00").locator(".mark")).to_have_text("1,000 2nd")

        row(page, "10.00").locator(".mark").click()
        expect(page.locator("#obstacles")).to_contain_text("does not reach the offer at 10.02")
        expect(page.locator("#obstacles")).to_be_in_viewport()
        expect(page.locator("#places li").first).to_contain_text("behind 300 shares in 1 order")
        expect(page.locator("#story")).to_contain_text("accepted")
        client.send(ouch50.CancelOrder(1, 0))
        expect(page.locator("#places li").first).to_contain_text("first in line")
        expect(row(page, "10.00").locator(".mark")).to_have_text("1,000 1st")

        expect(page.locator("#orders li").last).to_contain_text("buy 1,000 ZVZZT @ 10.00 reserve=100")
        press(page, "Cancel order 2")
        expect(page.locator("#why-state")).to_have_text("finished")
        expect(page.locator("#orders li")).to_have_count(1)
        expect(row(page, "10.00")).to_have_text("10.00")

        submit(page, "ticket", quantity="100", price="", terms="on-close")
        expect(page.locator("#orders li")).to_have_count(2)
        press(page, "16:00")
        expect(page.locator("#etc")).to_contain_text("Closing price10.02")
        expect(page.locator("#tape tbody tr").first).to_contain_text("closing cross")
        expect(page.locator("#close-chart .time").first).to_have_text("15:50")

        session = exchange.status()["session"]
        press(page, "Fresh day")
        expect(page.get_by_role("dialog")).to_contain_text("It disconnects 1 client.")
        press(page, "Keep this day")
        let_rounds_pass(page)
        assert exchange.status()["session"] == session
        press(page, "Fresh day")
        press(page, "Start a fresh day")
        expect(page.locator("#time")).to_have_text("09:30:00.000")
        assert exchange.status()["sessions"] == []
    expect(page.locator("#tape tbody tr")).to_have_count(0)
    expect(page.locator("#log li")).to_have_count(0)
    expect(page.locator("#why")).to_be_hidden()
    press(page, "Fresh day")
    submit(page, "fresh-dialog", at="09:00")
    expect(page.locator("#phase")).to_contain_text("pre-market")


@pytest.mark.afterbell({"day.at": "15:45", "network.token": "sesame"})
def test_the_token_the_keys_the_etc_and_reconnecting(page, exchange, tmp_path):
    page.get_by_label("control token").fill("sesame")
    page.keyboard.press("Enter")
    expect(page.locator("#link")).to_have_text("live")

    page.keyboard.press("Escape")
    page.keyboard.press("o")
    for text in ("1000", "10.00", "extended reserve=100"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(row(page, "10.00").locator("td.reserve").first).to_have_text("900")
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(ouch50.EnterOrder(1, "S", 100, "ZVZZT", 100_000))
        expect(page.locator("#tape tr.replenished")).to_contain_text("10.00")
    expect(row(page, "10.00").locator("td.reserve").first).to_have_text("800")

    page.keyboard.press("Escape")
    for state in ("halted", "trading"):
        page.keyboard.press("h")
        expect(page.locator("#state")).to_have_text(state)
    page.keyboard.press("a")
    page.keyboard.type("9.95")
    page.keyboard.press("Enter")
    expect(page.locator("#away [name=bid]")).to_have_attribute("placeholder", "9.95")

    exchange.place("sell", 200, "ZVZZT", "10.00", time_in_force="on-close")
    page.keyboard.press("Escape")
    page.keyboard.press("1")
    expect(page.locator("#time")).to_have_text("15:50:00.000")
    page.keyboard.press("2")
    expect(page.locator("#etc")).to_contain_text("running")
    for side in ("buy", "sell"):
        exchange.place(side, 300, "ZVZZT", time_in_force="etc")
    expect(page.locator("#etc")).to_contain_text("Shares done300")

    expect(page.locator("#history")).to_be_hidden()
    (tmp_path / "IBM_1_message_5.csv").write_text("34201,1,1,700,1471300,1\n34202,1,2")
    exchange.reset(
        {"history.files": str(tmp_path / "IBM_1_message_5.csv"), "history.without_orderbook": True}
    )
    expect(page.locator("#history")).to_have_text("history damaged")
    expect(row(page, "147.13")).to_contain_text("700")
    exchange.reset({"history.files": []})
    expect(page.locator("#history")).to_be_hidden()

    page.route("**/v1/**", lambda route: route.abort())
    expect(page.locator("#link")).to_have_text("reconnecting")
    page.unroute("**/v1/**")
    expect(page.locator("#link")).to_have_text("live")


def test_what_a_client_or_a_user_writes_stays_text(page, exchange):
    with Soup(exchange.ports["ouch42"], login()) as client:
        client.send(ouch42.EnterOrder(MARKUP, "B", 100, "ZVZZT", 100_000))
        expect(page.locator("#orders")).to_contain_text(MARKUP)
    page.locator("#ladder .mark").click()
    expect(page.locator("#why-state")).to_have_text("open")
    page.locator("#log").get_by_role("button", name="raw").first.click()
    for place in ("#why-title", "#story", "#log", "#log .raw"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    submit(page, "ticket", terms="<img>")
    expect(page.locator("#message.bad")).to_contain_text("<img>")
    assert page.locator("img").count() == 0
    press(page, "Cancel order")
    expect(page.locator("#why-state")).to_have_text("finished")


def test_the_ticket_offers_every_word(page, exchange):
    press(page, "Words")
    expect(page.locator(".word")).to_have_text([f"{each.example} {each.meaning}" for each in TERMS.values()])
    for word in ("iso", "hidden", "iso", "minimum"):
        page.locator(f".word[value={word}]").click()
    page.keyboard.type("300")
    expect(page.locator("#ticket [name=terms]")).to_have_value("hidden minimum=300")
    expect(page.locator("#meaning")).to_contain_text(TERMS["minimum"].meaning)
    page.locator("#ticket [name=quantity]").fill("500")
    row(page, "10.03").locator("td.ask").click()
    press(page.locator("#ticket"), "Send")
    expect(page.locator("#orders")).to_contain_text("sell 500 ZVZZT @ 10.03 hidden minimum=300")


def test_the_axis_stays_still_until_the_market_leaves_it(page, exchange):
    expect(page.locator("#ladder-note")).to_have_text("The book is empty")
    before = axis(page)
    cents = [round(float(price) * 100) for price in before]
    assert cents == list(range(cents[0], cents[-1] - 1, -1))
    bid = exchange.place("buy", 100, "ZVZZT", "9.98")
    exchange.place("sell", 100, "ZVZZT", "10.03")
    midpoint = exchange.place("buy", 300, "ZVZZT", terms="peg=midpoint")
    far = exchange.place("sell", 700, "ZVZZT", "10.90")
    expect(page.locator("#ladder-note")).to_contain_text("300 bid at 10.005")
    expect(row(page, "10.00").locator(".between")).to_have_text("300")
    expect(page.locator("#ladder-up")).to_contain_text("from 10.90, with 1 order of _DESK")
    assert axis(page) == before

    page.locator("#ladder-up").click()
    expect(row(page, "10.90").locator(".mark")).to_have_text("700 2nd")
    let_rounds_pass(page)
    expect(row(page, "10.90")).to_be_visible()
    press(page, "Centre")
    expect(row(page, "10.00")).to_be_visible()
    page.locator(f'#orders [data-id="{far}"] .order').click()
    expect(row(page, "10.90").locator(".mark.chosen")).to_be_visible()
    press(page, "Centre")

    for order in (midpoint, bid):
        exchange.cancel("_DESK", order)
    exchange.place("buy", 200, "ZVZZT", "10.50")
    expect(row(page, "10.50").locator("td.bid")).to_have_text("100")


def test_the_ladder_shows_a_stock_that_straddles_a_dollar(page, exchange):
    exchange.place("buy", 100, "ZVZZT", "0.9998")
    first = exchange.place("sell", 123_400, "ZVZZT", "1.01")
    second = exchange.place("sell", 100, "ZVZZT", "1.01")
    expect(row(page, "1.01").locator(".mine")).to_have_text("1st+1")
    assert " 1.01 1.00 0.9999 0.9998 " in " ".join(axis(page))
    expect(row(page, "1.01").locator("td.ask")).to_have_text("124K")
    for order in (second, first):
        row(page, "1.01").locator(".more").click()
        expect(page.locator("#why-title")).to_have_text(f"Order {order}")
        expect(row(page, "1.01").locator(".chosen")).to_have_attribute("value", order)


def test_a_chart_has_round_ticks(page, exchange):
    for time, price in (("09:31:07", "10.01"), ("09:47:13", "10.13"), ("10:08:59", "9.97")):
        exchange.clock(time)
        for side in ("buy", "sell"):
            exchange.place(side, 100, "ZVZZT", price)
    expect(page.locator("#price-chart .value")).to_have_text(["9.95", "10.00", "10.05", "10.10", "10.15"])
    expect(page.locator("#price-chart .time")).to_have_text(["09:40", "09:50", "10:00"])


def test_refreshing_keeps_focus_and_selection_and_asks_nothing_twice(page, exchange):
    skip_rests(page)
    exchange.place("buy", 1000, "ZVZZT", "10.00")
    page.locator("#orders .order").click()
    expect(page.locator("#why-state")).to_have_text("open")
    page.locator("#obstacles li").select_text()
    let_rounds_pass(page)
    asked = []
    page.on("request", lambda request: "/accounts/" in request.url and asked.append(request.url))
    let_rounds_pass(page)
    assert asked == []

    exchange.place("sell", 100, "ZVZZT", "10.00")
    expect(page.locator("#why-order")).to_contain_text("buy 900")
    assert "there is no offer" in page.evaluate("getSelection().toString()")
    page.locator("#ladder .mark").focus()
    exchange.place("sell", 100, "ZVZZT", "10.00")
    expect(page.locator("#ladder .mark")).to_have_text("800 1st")
    expect(page.locator("#ladder .mark")).to_be_focused()


def test_a_flooding_accounts_positions_are_not_asked_for(page, exchange):
    exchange.place("buy", 100, "ZVZZT", "10.00")
    expect(page.locator("#orders li")).to_have_count(1)
    logged, asked = itertools.count(10_000, 10_000), []

    def flood(route):
        status = exchange.status()
        status["accounts"]["_DESK"]["logged"] = next(logged)
        route.fulfill(json=status)

    page.route("**/v1/status", flood)
    expect(page.locator("#orders-note")).to_contain_text("very busy")
    page.on("request", lambda request: "/orders" in request.url and asked.append(request.url))
    let_rounds_pass(page)
    assert asked == []
    page.unroute_all(behavior="wait")
    expect(page.locator("#orders li")).to_have_count(1)


def test_the_log_is_filtered_paused_and_shown_raw(page, exchange):
    lines = page.locator("#log .line")
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(ouch50.EnterOrder(1, "B", 100, "ZVZZT", 100_000))
        client.send(ouch50.EnterOrder(2, "B", 100, "NOSUCH", 100_000))
        expect(lines.first).to_contain_text("rejected")
        entries = exchange.call("GET", "/v1/accounts/USER1/log")["entries"]
        expect(lines).to_have_text([entry["line"] for entry in reversed(entries)])
        assert page.locator("#log-panel .scroll").evaluate("list => list.scrollWidth <= list.clientWidth")
        assert lines.first.bounding_box()["width"] > 280

        page.get_by_label("Filter the log").fill("zvzzt -ACCEPTED")
        expect(lines).to_have_text([re.compile(r"buy 100 ZVZZT @ 10\.00")])
        press(page.locator("#log"), "raw")
        expect(page.locator("#log .raw")).to_contain_text("price=100000")
        expect(page.locator("#log .bytes")).to_contain_text("4f 00 00 00 01 42")
        page.get_by_label("Filter the log").fill("")
        page.get_by_label("Kind of entry").select_option("in")
        expect(lines).to_have_count(2)

        press(page, "Pause")
        client.send(ouch50.CancelOrder(1, 0))
        expect(page.locator("#log-pause")).to_have_text("Resume (2 new)")
        assert lines.count() == 2
        page.locator("#log-pause").click()
        expect(lines).to_have_count(3)


def test_a_trade_is_broken_from_the_tape(page, exchange):
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(ouch50.EnterOrder(1, "B", 500, "ZVZZT", 100_000))
        expect(page.locator("#orders li")).to_have_count(1)
        for shares in (100, 200):
            exchange.place("sell", shares, "ZVZZT", "10.00")
        expect(page.locator("#positions")).to_contain_text("ZVZZT: long 300")
        expect(page.locator("#tape tbody tr")).to_have_count(2)
        press(page.locator("#tape tbody tr").last, "Break")
        expect(page.get_by_role("dialog")).to_contain_text("100 ZVZZT at 10.00")
        submit(page, "break-dialog", reason="consent")
        expect(page.locator("#tape .broken td").nth(1)).to_have_text("100")
        expect(page.locator("#positions")).to_contain_text("ZVZZT: long 200")
        replies = [entry["message"] for entry in exchange.log("USER1") if entry["direction"] == "out"]
        assert (replies[-1]["type"], replies[-1]["reason"]) == ("BrokenTrade", "C")


def test_latency_and_faults_are_set_shown_and_cleared(page, exchange):
    in_force = page.locator("#in-force li")
    page.get_by_role("tab", name="Faults and latency").click()
    page.get_by_label("Accounts that have not logged in").select_option("USER3")
    expect(page.locator("#clear-faults")).to_contain_text("USER3")
    submit(page, "latency", latency="5ms")
    page.get_by_label("no heartbeats").check()
    submit(page, "line-faults", delay="20ms", fragment="7")
    submit(page, "cut", how="mid", after="3")
    submit(page, "cut", how="lose")
    submit(page, "feed-faults", drop="10", reorder="2.5")
    expect(page.locator("#fault-count")).to_have_text("9")
    faults = exchange.call("GET", "/v1/faults")
    assert faults["feed"] == {"drop": 0.1, "duplicate": 0, "reorder": 0.025}
    line = {"delay": "20ms", "fragment": 7, "withhold_heartbeats": True}
    assert faults["accounts"] == {"USER3": line | {"cut_after": 3, "mid_packet": True, "lose_request": True}}
    assert fits_its_width(page)
    press(page, "Clear the faults of USER3")
    press(page, "Clear")
    expect(in_force).to_have_text(["USER3: its latency is 5ms"])
    submit(page, "latency", latency="")
    expect(in_force).to_have_count(0)


def test_faults_reach_a_fix_client(page, exchange):
    with Fix(exchange.ports["fix"]) as client:
        client.log_on("108=600|")
        page.get_by_role("tab", name="Faults and latency").click()
        submit(page, "reject-next", code="halted")
        expect(page.locator("#in-force")).to_contain_text("USER1: the next order will be rejected")
        submit(page, "provoke", message="debug")
        expect(page.locator("#message.bad")).to_be_visible()
        page.locator("#message").click()
        submit(page, "skip-sequence", count="40")
        expect(page.locator("#message")).to_contain_text("skipped")
        submit(page, "provoke", message="test-request")
        expect(page.locator("#log")).to_contain_text(re.compile(r"TEST-4\d"))
        submit(page, "cut")
        eventually(lambda: not exchange.status()["sessions"])
    expect(page.locator("#accounts")).to_contain_text("fix (off)")


def test_the_clock_and_a_symbols_state_are_set(page, exchange):
    for given, time in (("10:00", "10:00:00.000"), ("250ms", "10:00:00.250")):
        submit(page, "clock", to=given)
        expect(page.locator("#time")).to_have_text(time)
    page.get_by_label("Symbol").select_option("ZXZZT")
    page.get_by_role("tab", name="Away quote and halts").click()
    for name in ("Price test", "Away down"):
        press(page, name)
        expect(page.get_by_role("button", name=name)).to_have_attribute("aria-pressed", "true")
    press(page, "LULD pause")
    expect(page.locator("#state")).to_have_text("paused, price test")
    assert [exchange.symbol(symbol)["state"] for symbol in ("ZVZZT", "ZXZZT")] == ["trading", "paused"]


def trade(exchange, shares, price="10.00"):
    for side in ("buy", "sell"):
        exchange.place(side, shares, "ZVZZT", price)


def hide(page, is_hidden):
    script = "hidden => Object.defineProperty(document, 'hidden', {value: hidden, configurable: true})"
    page.evaluate(script, is_hidden)
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def test_a_restart_behind_a_hidden_tab_breaks_no_other_trade_and_a_suspended_venue_is_not_live(
    chromium, tmp_path
):
    with Restartable(tmp_path, {"storage.data_dir": ""}) as venue, chromium.new_page() as page:
        trade(venue.exchange, 100)
        page.goto(venue.exchange.url)
        expect(page.locator("#tape tbody")).to_contain_text("100")
        hide(page, is_hidden=True)
        expect(page.locator("#link")).to_have_text("paused")
        venue.kill()
        venue.start()
        trade(venue.exchange, 700)
        press(page.locator("#tape"), "Break")
        press(page, "Break the trade")
        expect(page.locator("#message.bad")).to_contain_text("the venue has started again")
        assert venue.exchange.symbol("ZVZZT")["last"] == "10.00"
        hide(page, is_hidden=False)
        expect(page.locator("#tape tbody td:nth-child(2)")).to_have_text(["700"])
        expect(page.locator("#link")).to_have_text("live")

        venue.exchange.process.send_signal(signal.SIGSTOP)
        try:
            expect(page.locator("#link")).to_have_text("not answering")
        finally:
            venue.exchange.process.send_signal(signal.SIGCONT)
        expect(page.locator("#link")).to_have_text("live")


def click_twice(page, button, between):
    """A double click, with time for the page to change under the pointer."""
    button.hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        between()
    let_rounds_pass(page)


def test_a_double_click_acts_once(page, exchange):
    orders = page.locator("#orders li")
    for _ in range(2):
        exchange.place("buy", 100, "ZVZZT", "9.90")
    page.locator("#ticket [name=price]").fill("9.95")
    click_twice(page, page.locator("#send"), lambda: expect(orders).to_have_count(3))
    assert exchange.orders("_DESK")["open_orders"] == 3
    click_twice(page, page.get_by_label("Cancel order 1"), lambda: expect(orders).to_have_count(2))
    assert exchange.orders("_DESK")["open_orders"] == 2
    page.get_by_role("tab", name="Away quote and halts").click()
    click_twice(page, page.locator("#halt"), lambda: expect(page.locator("#halt")).to_have_text("Resume"))
    assert exchange.symbol("ZVZZT")["state"] == "halted"


def test_typing_a_number_or_a_word_is_no_shortcut(page, exchange):
    row(page, "10.01").locator("td.bid").click()
    page.keyboard.type("200")
    expect(page.locator("#ticket [name=quantity]")).to_have_value("200")
    page.keyboard.press("Escape")
    page.keyboard.type("200 hidden 12")
    for key, regret in (("2", "Backspace"), ("h", "Escape")):
        let_rounds_pass(page, 3)
        page.keyboard.press(key)
        page.keyboard.press(regret)
    let_rounds_pass(page, 4)
    assert (exchange.status()["time"], exchange.symbol("ZVZZT")["state"]) == ("09:30:00", "trading")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_setting_one_fault_leaves_the_others_and_no_form_follows_to_the_next_account(page, exchange):
    exchange.line_faults("USER3", delay="20ms", withhold_heartbeats=True)
    exchange.feed_faults(drop=0.1)
    page.get_by_role("tab", name="Faults and latency").click()
    others = page.get_by_label("Accounts that have not logged in")
    others.select_option("USER3")
    expect(page.locator("#line-faults [name=delay]")).to_have_value("20ms")
    submit(page, "line-faults", fragment="7")
    submit(page, "feed-faults", reorder="5")
    expect(page.locator("#fault-count")).to_have_text("5")

    for name, value in (("latency", "9ms"), ("after", "3")):
        page.locator(f"#faults [name={name}]").fill(value)
    others.select_option("USER4")
    for name in ("latency", "after", "delay", "fragment"):
        expect(page.locator(f"#faults [name={name}]")).to_have_value("")
    submit(page, "line-faults", delay="1ms")
    expect(page.locator("#fault-count")).to_have_text("6")
    faults = exchange.call("GET", "/v1/faults")
    assert (faults["feed"], faults["accounts"]) == (
        {"drop": 0.1, "duplicate": 0, "reorder": 0.05},
        {"USER3": {"delay": "20ms", "fragment": 7, "withhold_heartbeats": True}, "USER4": {"delay": "1ms"}},
    )


def test_the_chart_draws_no_line_over_trades_that_it_missed(page, exchange):
    trade(exchange, 100, "9.50")
    expect(page.locator("#price-chart .value").first).to_have_text(re.compile(r"9\.[45]"))
    hide(page, is_hidden=True)
    expect(page.locator("#link")).to_have_text("paused")
    exchange.clock("11:00")
    exchange.place("buy", 500, "ZVZZT", "10.00")
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(*[ouch50.EnterOrder(number, "S", 1, "ZVZZT", 100_000) for number in range(1, 501)])
        eventually(lambda: not exchange.book("ZVZZT")["bids"])
    hide(page, is_hidden=False)
    expect(page.locator("#price-chart .time").first).to_have_text("11:00:00")
    expect(page.locator("#price-chart .value").first).to_have_text("9.99")


def test_the_desks_position_and_log_show_a_break(page, exchange):
    exchange.place("buy", 300, "ZVZZT", "10.00")
    page.get_by_role("button", name="_DESK").click()
    with Soup(exchange.ports["ouch"], login()) as client:
        client.send(ouch50.EnterOrder(1, "S", 100, "ZVZZT", 100_000))
        expect(page.locator("#positions")).to_contain_text("ZVZZT: long 100")
    exchange.break_trade("ZVZZT", 1)
    expect(page.locator("#log .line").first).to_contain_text("order 1: broken 100 @ 10.00 match=1")
    expect(page.locator("#positions")).to_have_text("No position")
