"""The replay. Each real execution becomes an IOC, and the venue alone decides which order it hits."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from msgspec import Struct

from ...engine.model.prices import best_of
from ...protocol.errors import UserError
from ...protocol.money import to_decimal
from ...protocol.orders import events
from ...protocol.orders.order import Order
from ...server.history.lobster import ADD, DELETE, EXECUTE, Levels, Row
from ..orders.client import OrderClient
from .files.lobster import Sample

_BATCH: Final = 2_000  # rows between waits, at the most
_MISSES_SHOWN: Final = 50


class Score(Struct):
    rows: int
    scored: int = 0
    missed_rows: list[int] = []
    unknown: int = 0  # executions of orders that the file never adds
    tops_agreeing: int | None = None
    messages: int = 0
    seconds: float = 0

    def lines(self) -> list[str]:
        hits = self.scored - len(self.missed_rows)
        share = hits / max(1, self.scored)
        lines = [f"{hits:,} of {self.scored:,} executions hit the same resting order ({share:.2%})"]
        if self.missed_rows:
            more = ", ..." if len(self.missed_rows) > _MISSES_SHOWN else ""
            lines.append(f"missed rows: {', '.join(map(str, self.missed_rows[:_MISSES_SHOWN]))}{more}")
        lines.append(f"{self.unknown:,} more were of orders that the file does not show, and are not scored")
        if self.tops_agreeing is not None:
            lines.append(
                f"the top of the book agrees with the orderbook file on {self.tops_agreeing:,} of "
                f"{self.rows:,} rows"
            )
        rate = self.messages / self.seconds
        return [
            *lines,
            f"{self.rows:,} rows as {self.messages:,} messages in {self.seconds:.1f} s: {rate:,.0f} a second",
        ]


@dataclass
class _Resting:
    sign: int
    price: int
    size: int
    name: str = ""  # the venue's id for it
    executed: int = 0


class Replay:
    def __init__(self, client: OrderClient, symbol: str, sample: Sample) -> None:
        self.score = Score(len(sample.rows))
        self._client = client
        self._symbol = symbol
        self._sample = sample
        self._orders: dict[int, _Resting] = {}  # by Nasdaq's id
        self._levels: dict[tuple[int, int], dict[int, _Resting]] = {}  # by sign and price, in time order
        self._ids: dict[str, int] = {}
        self._bounds = {1: 0, -1: 0}  # no order on that side is better

    async def run(self, progress: Callable[[int], None]) -> None:
        sample, started, agreeing = self._sample, time.perf_counter(), 0
        for number, row in enumerate(sample.rows, start=1):
            if row.kind == ADD:
                self._add(row)
            elif row.kind <= EXECUTE and row.order not in self._orders:
                self.score.unknown += row.kind == EXECUTE
            elif row.kind == EXECUTE:
                await self._execute(number, row)
            elif row.kind < EXECUTE:
                self._take_off(row.order, self._orders[row.order].size if row.kind == DELETE else row.size)
            if row.depth >= sample.depth > 0:
                self._keep_only(row)
            if row.depth and sample.depth > 1:
                agreeing += self._top() == (row.asks[:1], row.bids[:1])
            if number % _BATCH == 0 or number == len(sample.rows):
                await self._fills(Order("buy", 1, self._symbol, "0.0001", "ioc"))  # it can hit nothing
                progress(number)
        self.score.seconds = time.perf_counter() - started
        self.score.tops_agreeing = agreeing if sample.rows[0].depth and sample.depth > 1 else None

    def _order(self, sign: int, size: int, price: int, ioc: bool = False) -> Order:
        return Order(
            "buy" if sign > 0 else "sell", size, self._symbol, to_decimal(price), "ioc" if ioc else "extended"
        )

    def _enter(self, order_id: int, order: _Resting) -> None:
        order.name, order.executed = self._client.enter(self._order(order.sign, order.size, order.price)), 0
        self.score.messages += 1
        self._orders[order_id], self._ids[order.name] = order, order_id
        self._levels.setdefault((order.sign, order.price), {})[order_id] = order

    def _forget(self, order_id: int) -> _Resting:
        order = self._orders.pop(order_id)
        level = self._levels[order.sign, order.price]
        del level[order_id], self._ids[order.name]
        if not level:
            del self._levels[order.sign, order.price]
        return order

    def _withdraw(self, order_id: int) -> _Resting:
        self._client.cancel(self._orders[order_id].name)
        self.score.messages += 1
        return self._forget(order_id)

    def _take_off(self, order_id: int, size: int) -> None:
        order = self._orders[order_id]
        if size >= order.size:
            self._withdraw(order_id)
        else:
            order.size -= size
            self._client.cancel(order.name, order.size + order.executed)
            self.score.messages += 1

    def _add(self, row: Row) -> None:
        """An add with a lower id than those at its price is an older order shown late, and goes ahead."""
        if row.order in self._orders:
            self._withdraw(row.order)
        if self._may_be_crossed(row):  # those orders were deleted beyond the last level, or this had traded
            others = [(sign, price) for sign, price in self._levels if sign != row.sign]
            self._drop([(sign, price) for sign, price in others if row.sign * (row.price - price) >= 0])
        later = [other for other in self._levels.get((row.sign, row.price), ()) if other > row.order]
        moved = [(other, self._withdraw(other)) for other in later]
        for order_id, order in [(row.order, _Resting(row.sign, row.price, row.size)), *moved]:
            self._enter(order_id, order)

    async def _fills(self, ioc: Order) -> list[tuple[int, int]]:
        """The ids and sizes that it hit. Whatever came before it has been answered by then."""
        name, left, accepted = self._client.enter(ioc), ioc.quantity, False
        fills: list[tuple[int, int]] = []
        self.score.messages += 1
        while left:
            event = await self._client.next()
            if isinstance(event, events.Rejected):
                raise UserError(
                    f"the venue rejected an order with {event.code}; `afterbell log` gives the reason"
                )
            if isinstance(event, events.Executed) and not accepted:
                raise UserError("an add traded, so someone else has orders in the symbol")
            if event.id == name:
                accepted = True
                left -= event.quantity if isinstance(event, events.Executed | events.Canceled) else 0
            elif isinstance(event, events.Executed):
                fills.append((self._ids[event.id], event.quantity))
        return fills

    async def _execute(self, number: int, row: Row) -> None:
        fills = await self._fills(self._order(-row.sign, row.size, row.price, ioc=True))
        self.score.scored += 1
        if fills == [(row.order, row.size)]:
            order = self._orders[row.order]
            order.size -= row.size
            order.executed += row.size
            if order.size == 0:
                self._forget(row.order)
            return
        self.score.missed_rows.append(number)
        touched = dict.fromkeys((self._orders[hit].sign, self._orders[hit].price) for hit, _ in fills)
        for order_id in [order_id for level in touched for order_id in self._levels[level]]:
            self._enter(order_id, self._withdraw(order_id))  # as it was, and in its old order
        self._take_off(row.order, row.size)

    def _may_be_crossed(self, row: Row) -> bool:
        """By a bound on the other side's best price, which is made exact only when it is reached."""
        other = -row.sign
        self._bounds[row.sign] = best_of(row.sign, self._bounds[row.sign], row.price)
        if row.sign * (row.price - self._bounds[other]) < 0:
            return False
        self._bounds[other] = self._best(other)
        return True

    def _keep_only(self, row: Row) -> None:
        """A file does not show what becomes of an order that leaves its levels."""
        shown = {(sign, price) for sign in (1, -1) for price, _ in row.levels(sign)}
        self._drop([level for level in self._levels if level not in shown])

    def _drop(self, levels: list[tuple[int, int]]) -> None:
        for order_id in [order_id for level in levels for order_id in self._levels[level]]:
            self._withdraw(order_id)

    def _best(self, sign: int) -> int:
        return sign * max((sign * price for side, price in self._levels if side == sign), default=0)

    def _top(self) -> tuple[Levels, ...]:
        """The best ask and the best bid, each with its size, if there is one."""
        return tuple(
            [(price, sum(order.size for order in self._levels[sign, price].values()))] if price else []
            for sign in (-1, 1)
            for price in [self._best(sign)]
        )
