"""Order flow as (id, sign, shares, price). No shares is a cancel; every cancel is of a live order."""

import os
import random
from collections import defaultdict
from pathlib import Path

from afterbell.clients.tools.files.lobster import read
from afterbell.server.history import lobster


class Flow:
    """Keeps a simple book of its own, to know which orders are live and how much should trade."""

    def __init__(self):
        self.commands, self.volume = [], 0
        self.live = {}  # by id: sign, price
        self._levels = {1: defaultdict(dict), -1: defaultdict(dict)}

    def best(self, sign):
        return sign * max((sign * price for price in self._levels[sign]), default=0)

    def add(self, sign, shares, price):
        number = len(self.commands) + 1
        self.commands.append((number, sign, shares, price))
        while shares and (best := self.best(-sign)) and (price - best) * sign >= 0:
            level = self._levels[-sign][best]
            maker = next(iter(level))
            traded = min(shares, level[maker])
            shares, self.volume = shares - traded, self.volume + traded
            level[maker] -= traded
            if not level[maker]:
                self._remove(maker)
        if shares:
            self._levels[sign][price][number] = shares
            self.live[number] = (sign, price)
        return number

    def cancel(self, number):
        if number in self.live:
            self.commands.append((number, self.live[number][0], 0, 0))
            self._remove(number)

    def _remove(self, number):
        sign, price = self.live.pop(number)
        del self._levels[sign][price][number]
        if not self._levels[sign][price]:
            del self._levels[sign][price]


def seeded(count, seed=1):
    """About 50% adds, 42% cancels and 8% marketable orders, around $100."""
    draws, flow, known = random.Random(seed), Flow(), []
    while len(flow.commands) < count:
        draw, sign = draws.random(), draws.choice((1, -1))
        if draw < 0.08 and flow.best(-sign):
            flow.add(sign, 100 * draws.randint(1, 3), flow.best(-sign))
        elif draw < 0.58 or len(flow.live) < 500:
            known.append(
                flow.add(
                    sign,
                    100 * draws.randint(1, 3),
                    1_000_000 - sign * 100 * (1 + int(draws.expovariate(0.2))),
                )
            )
        else:
            size = len(flow.commands)
            while len(flow.commands) == size and known:
                place = draws.randrange(len(known))
                known[place], known[-1] = known[-1], known[place]
                flow.cancel(known.pop())
    return flow


def aapl_file():
    data = os.environ.get("AFTERBELL_TEST_DATA")
    return min(Path(data).rglob("AAPL*message*"), default=None) if data else None


def aapl():
    """Adds and deletes as they were, and each execution as a limit order. None without the data."""
    if not (path := aapl_file()):
        return None
    flow, ids = Flow(), {}
    for each in read(path, None).rows:
        if each.kind == lobster.ADD:
            ids[each.order] = flow.add(each.sign, each.size, each.price)
        elif each.kind == lobster.DELETE:
            flow.cancel(ids.get(each.order))
        elif each.kind == lobster.EXECUTE and ids.get(each.order) in flow.live:
            flow.cancel(flow.add(-each.sign, each.size, each.price))
    return flow
