"""Days that draw every field of an answer, and every kind of order event, out of a real venue."""

import re
from contextlib import suppress

from afterbell.clients import Exchange, Inexpressible, Order


class Recorder(Exchange):
    """It keeps each answer of the control API, with its request's method and path."""

    def __init__(self, settings=None):
        self.answers = []
        super().__init__(settings)

    def call(self, method, path, body=None):
        answer = super().call(method, path, body)
        self.answers.append((f"{method} {path.partition('?')[0]}", answer))
        return answer

    def answers_to(self, route):
        pattern = re.sub(r"\{\w+\}", "[^/]+", route)
        return [answer for request, answer in self.answers if re.fullmatch(pattern, request)]


def look_at(venue, symbol, *accounts):
    venue.status()
    venue.book(symbol)
    venue.symbol(symbol)
    venue.call("GET", f"/v1/symbols/{symbol}/tape?broken=1")
    for account in accounts:
        venue.call("GET", f"/v1/symbols/{symbol}?account={account}")
        venue.log(account)
        for order in venue.orders(account)["orders"]:
            venue.why(account, order["id"])


async def set_every_fault(venue):
    async with venue.client("fix", "USER2"):
        venue.skip_sequence("USER2")
        venue.send("USER2", "test-request")
    venue.reject_next("USER2", "halted")
    venue.line_faults("USER2", "1ms", 10, withhold_heartbeats=True)
    venue.cut("USER2", 5, mid_packet=True)
    venue.cut("USER3", lose_request=True)
    venue.feed_faults(duplicate=0.5)
    venue.call("GET", "/v1/faults")
    venue.feed_faults()
    venue.clear_faults("USER2")


async def call_every_route(venue):
    """The venue starts before the open."""
    for path in ("/health", "/v1/symbols", "/v1/order-terms"):
        venue.call("GET", path)
    venue.accounts()
    await set_every_fault(venue)
    async with venue.client("ouch", "USER1") as client, venue.feed() as feed:
        venue.place("buy", 200, "ZVZZT", "10.00", time_in_force="on-open")
        venue.place("sell", 100, "ZVZZT", "10.00")
        venue.clock("15:40")
        venue.away("ZVZZT", "9.90", "10.10", bid_size=100, ask_size=100)
        reserve = client.enter(Order("buy", 900, "ZVZZT", "10.00", reserve=100))
        client.enter(Order("buy", 100, "ZVZZT", "10.01", display="hidden"))
        client.enter(Order("buy", 100, "ZVZZT", None, "on-close"))
        for_close = client.enter(Order("short", 300, "ZVZZT", "10.00", "on-close"))
        moved = client.enter(Order("sell", 300, "ZVZZT", "10.05"))
        moved = client.replace(moved, Order("sell", 300, "ZVZZT", "10.06"))
        client.cancel(moved, 200)
        await client.catch_up()
        venue.place("sell", 200, "ZVZZT", "10.00", terms="ioc")
        venue.correct("USER1", for_close, size=200)
        venue.cancel("USER1", moved)
        venue.why("USER1", moved)
        venue.break_trade("ZVZZT", venue.call("GET", "/v1/symbols/ZVZZT/tape")["entries"][-2]["match"])
        venue.latency("USER1", "1ms")
        client.cancel(reserve, 800)
        await client.catch_up()
        look_at(venue, "ZVZZT", "USER1", "_DESK")
        venue.halt("AAPL")
        venue.resume("AAPL", "1m")
        venue.pause("MSFT")
        venue.contingency("GOOG")
        venue.short_sale_test("GOOG")
        venue.announce("W")
        venue.clock("16:00:30")
        venue.place("buy", 100, "ZVZZT", "10.00", time_in_force="etc")
        venue.place("sell", 200, "ZVZZT", "10.00", time_in_force="etc")
        venue.clock(by="10s")
        look_at(venue, "ZVZZT", "USER1", "_DESK")
        await feed.catch_up()


async def events_of(venue, protocol):
    """All that one protocol gives for the same requests, of which it may not be able to send some."""
    venue.reset({"day.at": "15:40", "accounts.USER1.repricing": "show"})

    async def attempt(request, *arguments):
        with suppress(Inexpressible):
            name = request(*arguments)
            await client.catch_up()
            return name

    async with venue.client(protocol) as client:
        await attempt(client.enter, Order("buy", 100, "NOSUCH", "10.00"))
        await attempt(client.enter, Order("buy", 500, "ZVZZT", "10.00", reserve=100))
        await attempt(client.enter, Order("buy", 100, "ZVZZT", "10.00"))
        venue.place("sell", 100, "ZVZZT", "10.00")
        venue.break_trade("ZVZZT", 1)
        name = await attempt(client.enter, Order("sell", 300, "ZVZZT", "10.50"))
        name = await attempt(client.replace, name, Order("sell", 300, "ZVZZT", "10.40")) or name
        await attempt(client.cancel, name)
        venue.away("ZXZZT", "9.90", "10.10")
        await attempt(client.enter, Order("buy", 100, "ZXZZT", "10.10"))
        await attempt(client.enter, Order("buy", 100, "ZXZZT", peg="primary"))
        venue.away("ZXZZT", "9.95", "10.20")
        for_close = await attempt(client.enter, Order("buy", 300, "ZVZZT", "10.00", "on-close"))
        venue.correct("USER1", for_close, size=400)
        await attempt(client.cancel_all, "ZXZZT", "FRM1")
        venue.clock("15:59")
        await attempt(client.cancel, for_close, 100)
        await attempt(client.cancel, for_close)
        venue.clock("20:00")
        await client.catch_up()
        return client.take()
