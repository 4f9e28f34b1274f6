"""The engine beside two C++ books, through their Python bindings: alone, and with its events heard."""

import time
from functools import partial

import liquibook
from limit_order_book import LimitOrderBook

from afterbell.engine.engine import Engine
from afterbell.engine.model.day import Day, Parameters
from afterbell.engine.model.events import Feed, Owner
from afterbell.engine.model.orders import Order, Side
from afterbell.engine.model.security import Security
from afterbell.engine.model.times import HOUR
from afterbell.server.collector import hold_off_full_collections

from . import flows
from .measuring import interleaved, notice, row
from .offline import PLAIN, OfflineDay


def play_alone(flow, orders=None):
    day, security, owner = Day(10 * HOUR, Parameters()), Security("AAPL", 1), Owner()
    orders = {} if orders is None else orders
    engine = Engine(security, day, Feed())
    enter, cancel, buy, sell = engine.enter, engine.cancel, Side.BUY, Side.SELL
    start = time.perf_counter()
    for number, sign, shares, price in flow.commands:
        if shares:
            order = orders[number] = Order(
                owner, number, b"", security, buy if sign > 0 else sell, shares, price, PLAIN
            )
            enter(order)
        else:
            cancel(orders.pop(number))
    return len(flow.commands) / (time.perf_counter() - start)


def play_liquibook(flow, listener=None):
    book, orders = liquibook.DepthOrderBook(), {}
    if listener:
        book.set_order_listener(listener)
    add, cancel, make = book.add, book.cancel, liquibook.SimpleOrder
    start = time.perf_counter()
    for number, sign, shares, price in flow.commands:
        if shares:
            order = orders[number] = make(sign > 0, price, shares)
            add(order)
        else:
            cancel(orders.pop(number))
    return len(flow.commands) / (time.perf_counter() - start)


def play_limit_order_book(flow):
    book = LimitOrderBook()
    limit, cancel = book.limit, book.cancel
    start = time.perf_counter()
    for number, sign, shares, price in flow.commands:
        if shares:
            limit(sign > 0, number, shares, price)
        else:
            cancel(number)
    return len(flow.commands) / (time.perf_counter() - start)


class Fills(liquibook.OrderListener):
    volume = 0

    def on_fill(self, passive, aggressive, shares, cost):
        self.volume += shares

    def ignore(self, *_):
        """It must have them all."""

    on_accept = on_cancel = on_reject = on_cancel_reject = ignore


class AllOrders(dict):
    """It keeps the cancelled ones too."""

    pop = dict.__getitem__


def check_volumes(flow):
    """Untimed. limit-order-book reports no fills, so its volume is what left its book."""
    fills, book, left = Fills(), LimitOrderBook(), 0
    play_liquibook(flow, fills)
    for number, sign, shares, price in flow.commands:
        before = book.volume()
        book.limit(sign > 0, number, shares, price) if shares else book.cancel(number)
        left += before + shares - book.volume() if shares else 0
    play_alone(flow, orders := AllOrders())
    volumes = {
        "afterbell": sum(order.executed for order in orders.values()) // 2,
        "liquibook": fills.volume,
        "limit-order-book": left // 2,
    }
    assert set(volumes.values()) == {flow.volume}, f"traded volumes differ from {flow.volume}: {volumes}"


def run():
    hold_off_full_collections()
    for name, flow in {"seeded flow": flows.seeded(200_000), "AAPL": flows.aapl()}.items():
        if flow is None:
            notice("AAPL; set AFTERBELL_TEST_DATA to the folder with LOBSTER's sample")
            continue
        check_volumes(flow)
        contenders = {
            "alone": partial(play_alone, flow),
            "liquibook": partial(play_liquibook, flow),
            "limit-order-book": partial(play_limit_order_book, flow),
            "heard": lambda flow=flow: OfflineDay().rate(flow),
            "liquibook heard": partial(play_liquibook, flow, Fills()),
        }
        rates = interleaved(contenders, turns=9)
        row(f"{name}: commands; all agree on {flow.volume:,} shares traded", rates["alone"], "/s")
        row(f"{name}: against liquibook", rates["alone"] / rates["liquibook"], "x")
        row(f"{name}: against limit-order-book", rates["alone"] / rates["limit-order-book"], "x", at_least=1)
        row(f"{name}: with a port and ITCH encoding", rates["heard"], "/s")
        row(
            f"{name}: that, against liquibook with a listener", rates["heard"] / rates["liquibook heard"], "x"
        )
