"""A day's state as plain values, and back. Streams are not in it: the journal has what was sent."""

from typing import Any, Final

from ...engine.model import ranges
from ...engine.model.attributes import Attributes
from ...engine.model.book import Book
from ...engine.model.market import Market
from ...engine.model.orders import Order, Piece, Side
from ...engine.model.pool import Pool
from ...engine.model.reasons import Liquidity
from ...engine.model.schedule import Phase
from ...engine.model.state import OffBook
from ...engine.model.tasks import Job
from ..ports.base import Port
from ..ports.blotter import blotter_of
from ..ports.directory import NO_SYMBOL
from ..ports.in_flight import Request
from ..venue.day import TradingDay
from ..venue.sequencer import BOTS
from . import names, salvage
from . import ports as stored_ports
from .names import fill, values_of
from .records import RULES
from .state import MarketState, OrderRow, PieceRow, Snapshot

_CONTINUOUS: Final = ""


def capture(day: TradingDay, journal_end: int, speed: float) -> Snapshot:
    places: dict[Attributes, int] = {}
    stranded = salvage.open_orders(day)
    markets = {
        symbol: _capture_faulted(engine.market, stranded[symbol], places)
        if engine.market.halt.faulted
        else _capture(engine.market, places)
        for symbol, engine in day.directory.by_symbol.items()
    }
    bots = day.bots
    return Snapshot(
        journal_end,
        speed,
        day.now,
        (day.sequencer.inputs, day.last_reference, day.last_match),
        sorted(day.broken),
        {
            name: (port.protocol, port.connected, stored_ports.capture(port))
            for name, port in day.ports.items()
        },
        [values_of(attributes, names.ATTRIBUTES) for attributes in places],
        markets,
        None if bots is None else values_of(bots, names.BOTS) | {"random": bots.random.getstate()[1]},
        day.operational_halts,
        day.context.latencies,
        {
            name: (port.in_flight.delayed, stored_ports.rows_of(port.in_flight.requests))
            for name, port in day.ports.items()
            if port.in_flight.delayed
        },
        day.context.exec_ids,
        RULES,
    )


def _books(market: Market) -> dict[str, Book]:
    return {_CONTINUOUS: market.book} | {kind.value: book for kind, book in market.off_books.items()}


def _capture(market: Market, places: dict[Attributes, int]) -> MarketState:
    pieces = {name: book.bids.pieces() + book.asks.pieces() for name, book in _books(market).items()}
    state = _capture_pieces(market, pieces, places)
    state.followers = [
        (piece.order.reference, piece.order.pieces().index(piece)) for piece in market.followers
    ]
    state.melo_orders = [order.reference for order in market.melo_orders]
    state.pools = [_pool(market.melo_pool), _pool(market.etc_pool)]
    return state


def _capture_faulted(market: Market, orders: list[Order], places: dict[Attributes, int]) -> MarketState:
    """It trades no more today. All that counts is that its orders can be cancelled, and requests answered."""
    state = _capture_pieces(market, salvage.pieces(orders, _books(market)), places)
    state.tasks = [task for task in state.tasks if task[1] == Job.REQUEST.value]
    return state


def _capture_pieces(
    market: Market, pieces: dict[str, list[Piece]], places: dict[Attributes, int]
) -> MarketState:
    orders = dict.fromkeys([piece.order for row in pieces.values() for piece in row])
    parts = {name: values_of(getattr(market, part), its) for name, (part, its) in names.MARKET_PARTS.items()}
    return MarketState(
        market.phase.value,
        values_of(market, names.MARKET) | parts,
        [_order_row(order, places.setdefault(order.attributes, len(places))) for order in orders],
        {order.reference: _extras(order) for order in orders if order.extras is not None},
        {name: [_piece_row(piece) for piece in row] for name, row in pieces.items()},
        [],
        [],
        [(0, [], []), (0, [], [])],
        [
            (due, task.job.value, task.order.reference if task.order else 0, task.token)
            for due, task in market.tasks.waiting()
        ],
    )


def _order_row(order: Order, attributes: int) -> OrderRow:
    owner = blotter_of(order).account
    head = (owner, order.key, order.label, str(order.side), order.limit, attributes, order.reference)
    return (*head, order.open, order.executed, order.prevented, order.chain, order.value)


def _piece_row(piece: Piece) -> PieceRow:
    place = (piece.order.reference, piece.reference, piece.shares, piece.price, piece.shown_price)
    return (*place, str(piece.liquidity), piece.is_reserve, piece.counted, piece.pegged)


def _extras(order: Order) -> dict[str, Any]:
    extras = order.ensure_extras()
    return values_of(extras, names.EXTRAS) | {"shown": [piece.reference for piece in extras.shown]}


def _pool(pool: Pool) -> tuple[int, list[int], list[tuple[int, str, list[int]]]]:
    queues = [
        (sign, str(kind), [order.reference for order in queue.orders()])
        for (sign, kind), queue in pool.queues.items()
    ]
    return pool.ranked, [order.reference for order in pool.pending], queues


def restore(day: TradingDay, snapshot: Snapshot) -> None:
    """Into a venue that has not been started."""
    day.now = snapshot.now
    day.sequencer.inputs, day.last_reference, day.last_match = snapshot.counters
    day.operational_halts = snapshot.operational_halts
    day.broken = set(snapshot.broken)
    day.context.exec_ids = snapshot.exec_ids
    for name, (protocol, connected, saved) in snapshot.ports.items():
        port = day.add_port(name, protocol)
        port.connected = connected
        stored_ports.restore(port, saved)
    requests = _restore_requests(day, snapshot)
    attributes = [Attributes() for _ in snapshot.attributes]
    for each, values in zip(attributes, snapshot.attributes, strict=True):
        fill(each, names.ATTRIBUTES, values)
    for symbol, state in snapshot.markets.items():
        _restore(day.directory.by_symbol[symbol].market, state, attributes, day.ports, requests)
    day.plan_next_event()
    if day.history is not None:
        day.history.resume()
    if day.bots is not None and snapshot.bots is not None:
        fill(day.bots, names.BOTS, snapshot.bots)
        day.bots.random.setstate((3, tuple(snapshot.bots["random"]), None))
        if day.bots.next_due < day.schedule.end:
            day.set_alarm(day.bots.next_due, BOTS)


def _restore_requests(day: TradingDay, snapshot: Snapshot) -> dict[int, Request]:
    """By turn. Those for a symbol are left to join its queue among its other tasks."""
    day.context.latencies = dict(snapshot.latencies)
    for name, (delayed, rows) in snapshot.in_flight.items():
        stored_ports.restore_in_flight(day.ports[name], delayed, rows)
    requests = {each.token: each for port in day.ports.values() for each in port.in_flight.requests}
    for port in day.ports.values():
        requests |= port.suspended.requests
    for turn in sorted(requests):
        day.last_turn, request = turn, requests[turn]
        if request.locate == NO_SYMBOL:
            day.directory.queue_of(NO_SYMBOL).add_request(request.due, request)
    return requests


def _restore(
    market: Market,
    state: MarketState,
    attributes: list[Attributes],
    ports: dict[str, Port],
    requests: dict[int, Request],
) -> None:
    orders: dict[int, Order] = {}
    for row in state.orders:
        owner, key, label, side, limit, place, reference, shares, executed, prevented, chain, value = row
        blotter = ports[owner].blotter
        order = Order(blotter, key, label, market.security, Side(side), shares, limit, attributes[place])
        order.reference, order.executed, order.prevented = reference, executed, prevented
        order.chain, order.value = chain, value
        orders[reference] = order
        blotter.keep(order)
        if order.attributes.discretion:
            ranges.watch(market.ranges, order)
    for name, rows in state.books.items():
        book = market.book if name == _CONTINUOUS else market.off_book(OffBook(name))
        _restore_book(book, rows, orders, state.specials, is_away=name == OffBook.AWAY.value)
    for reference, values in state.specials.items():
        extras = orders[reference].ensure_extras()
        fill(extras, names.EXTRAS, values)
        extras.shown = [
            piece for number in values["shown"] for piece in extras.shown if piece.reference == number
        ]
    for reference, place in state.followers:
        market.start_following(orders[reference].pieces()[place])
    market.melo_orders = dict.fromkeys([orders[reference] for reference in state.melo_orders])
    for pool, (ranked, pending, queues) in zip((market.melo_pool, market.etc_pool), state.pools, strict=True):
        for sign, kind, references in queues:
            for reference in references:
                pool.queue(sign, kind).append(orders[reference])
        pool.ranked = ranked
        pool.pending.clear()
        pool.pending.update(dict.fromkeys([orders[reference] for reference in pending]))
    for due, job, reference, token in state.tasks:
        if Job(job) is Job.REQUEST:
            market.tasks.add_request(due, requests[token])
        else:
            market.tasks.add(due, Job(job), orders.get(reference), token)
    market.phase = Phase(state.phase)
    for name, (part, its) in names.MARKET_PARTS.items():
        fill(getattr(market, part), its, state.values[name])
    fill(market, names.MARKET, state.values)
    if not market.halt.faulted:
        market.tasks.set_alarm()


def _restore_book(
    book: Book,
    rows: list[PieceRow],
    orders: dict[int, Order],
    extras: dict[int, dict[str, Any]],
    *,
    is_away: bool,
) -> None:
    for owner, reference, shares, price, shown, flag, is_reserve, counted, pegged in rows:
        order = orders[owner]
        piece = Piece(order, shares, reference)
        piece.price, piece.shown_price, piece.liquidity = price, shown, Liquidity(flag)
        piece.is_reserve, piece.counted, piece.pegged = is_reserve, counted, pegged
        if is_away:
            order.ensure_extras().away = piece
        elif owner in extras and reference in extras[owner]["shown"] and not is_reserve:
            order.ensure_extras().shown.append(piece)
        else:
            order.piece = piece
        book.side(order.sign).add(piece)
