"""The venue's state, as the JSON that the control API returns."""

import dataclasses
from typing import Final

from ...engine.model import book
from ...engine.model.attributes import Attributes
from ...engine.model.book import BookSide, age
from ...engine.model.market import Market
from ...engine.model.orders import Order, Piece
from ...engine.model.prices import MARKET, dollars
from ...engine.model.times import time_of_day
from ...engine.rules import extended_trading_close
from ...protocol.notation import show_duration
from ..feed.tape import Tape
from ..gateway.gateway import Gateway
from ..ports.base import Port
from ..ports.blotter import blotter_of
from ..ports.fix.base import FixSessionPort
from ..ports.ouch50.port import OuchPort
from ..running_venue import RunningVenue
from ..venue.day import TradingDay
from ..venue.history import History

Json = dict[str, object]

_LADDER_PIECES: Final = 2_000  # of one side, which bounds the cost of a console
_PLAIN: Final = Attributes()
_TERMS: Final = [
    field.name
    for field in dataclasses.fields(Attributes)
    if field.name not in ("source", "plain", "cancels_whole", "managed")
]


def is_compiled() -> bool:
    return not (book.__file__ or "").endswith(".py")


def price_view(price: int) -> str | None:
    return dollars(price) if 0 < price < MARKET else None


def clock_view(venue: RunningVenue) -> Json:
    day = venue.day
    return {
        "date": str(day.start.date),
        "time": time_of_day(day.now),
        "time_ns": day.now,
        "speed": venue.clock.speed,
        "phase": day.schedule.phase(day.now),
    }


def status_view(gateway: Gateway, ports: dict[str, int]) -> Json:
    day, failure = gateway.venue.day, gateway.venue.failure
    shown = {} if failure else day.ports  # which may then hold what was never stored
    latencies = {} if failure else day.context.latencies
    sessions = [
        {"account": each.account, "protocol": each.protocol, "peer": each.peer, "heartbeats": each.heartbeats}
        for each in gateway.roster.connections
        if each.account and not each.closed
    ]
    return {
        **clock_view(gateway.venue),
        "session": day.session,
        "close": time_of_day(day.schedule.close),
        "edition": day.config.rules.edition,
        "compiled": is_compiled(),
        "failure": failure or None,
        "ports": ports,
        "sessions": sessions,
        "accounts": {name: _account_view(gateway, port) for name, port in shown.items()},
        "latencies": {name: show_duration(latency) for name, latency in latencies.items()},
        "feed": {"sent": day.feed.stream.count},
        "history": [] if day.history is None else _history_view(day.history),
    }


def _history_view(history: History) -> list[Json]:
    return [
        {
            "file": source.name,
            "symbols": len(symbols),
            "messages": source.count,
            "unknown_orders": source.unknown,
            "ended": source.name in history.ended,
            "problem": source.problem or None,
        }
        for (_, symbols), source in zip(history.files, history.sources, strict=True)
    ]


def _account_view(gateway: Gateway, port: Port) -> Json:
    connection = gateway.roster.trading.get(port.name)
    return {
        "protocol": port.protocol,
        "connected": connection is not None,
        "open_orders": len(port.blotter.orders),
        "received": 0 if connection is None else connection.received,
        "sent": port.stream.count - (port.offset if isinstance(port, FixSessionPort) else 0),
        "logged": port.log.count,
        **_in_flight_view(port),
        "writing": connection is not None and connection.is_writing(),
        "backed_up": connection is not None and connection.is_backed_up(),
    }


def _in_flight_view(port: Port) -> Json:
    in_flight = port.in_flight
    due = in_flight.requests[0].due if in_flight.requests else None
    return {
        "latency": show_duration(in_flight.latency()),
        "in_flight": len(in_flight.requests),
        "next_turn": None if due is None else time_of_day(due),
        "next_turn_ns": due,
        "delayed": in_flight.delayed,
        "next_user_ref_num": port.next_number() if isinstance(port, OuchPort) else None,
    }


def latency_view(day: TradingDay, account: str) -> Json:
    return {"account": account, "latency": show_duration(day.context.latencies.get(account, 0))}


def symbol_view(market: Market) -> Json:
    data, etc, close = market.data, market.etc, market.crosses.official_close
    indicator, band = (
        extended_trading_close.indicator(market) if etc.running else None,
        extended_trading_close.band(market),
    )
    return {
        "symbol": market.security.symbol,
        "state": market.halt.trading.name.lower(),
        "round_lot": market.security.round_lot,
        "prior_close": price_view(market.security.prior_close),
        "official_open": price_view(market.crosses.official_open),
        "official_close": price_view(close),
        "last": price_view(data.last_sale),
        "nbbo": {"bid": price_view(market.national(1)), "ask": price_view(market.national(-1))},
        "away": {"bid": price_view(data.away_bid), "ask": price_view(data.away_ask)},
        "away_markets": {
            "bid_size": data.away_bid_size or None,
            "ask_size": data.away_ask_size or None,
            "bid_venue": data.away_bid_venue or None,
            "ask_venue": data.away_ask_venue or None,
            "down": data.away_down,
        },
        "bands": {"lower": price_view(market.bands.lower), "upper": price_view(market.bands.upper)},
        "short_sale_test": data.price_test != 0,
        "etc": {
            "running": etc.running,
            "why_not": None if etc.running else etc.why_not,
            "suspended": etc.suspension or None,
            "lower": price_view(close - band) if close else None,
            "upper": price_view(close + band) if close else None,
            "executed": etc.executed,
            "imbalance": 0 if indicator is None else indicator.imbalance,
        },
    }


def book_view(market: Market, depth: int) -> Json:
    """To `depth` prices on each side of each book."""
    waiting = [
        (kind, sorted(_best(book.bids, depth) + _best(book.asks, depth), key=age))
        for kind, book in market.off_books.items()
    ]
    return {
        "symbol": market.security.symbol,
        "bids": [_piece_view(piece) for piece in _best(market.book.bids, depth)],
        "asks": [_piece_view(piece) for piece in _best(market.book.asks, depth)],
        "waiting": [
            _piece_view(piece) | {"for": kind, "side": piece.order.side}
            for kind, pieces in waiting
            for piece in pieces
        ],
    }


def _best(side: BookSide, depth: int) -> list[Piece]:
    levels = side.levels()[:depth]
    return side.pieces(levels[-1].price) if levels else []


def _piece_view(piece: Piece) -> Json:
    order = piece.order
    blotter = blotter_of(order)
    return {
        "price": price_view(piece.price),
        "shares": piece.shares,
        "displayed": piece.shown_price != 0,
        "display_price": price_view(piece.shown_price),
        "reserve": piece.is_reserve,
        "owner": blotter.account,
        "order": blotter.port.client_id(order),
        "reference": piece.reference,
    }


def _in_ladder(side: BookSide, depth: int) -> list[Piece]:
    """In priority, to `depth` prices."""
    pieces: list[Piece] = []
    piece = side.first()
    while piece is not None and len(pieces) < _LADDER_PIECES:
        if not pieces or piece.price != pieces[-1].price:
            if depth == 0:
                break
            depth -= 1
        pieces.append(piece)
        piece = side.after(piece)
    return pieces


def ladder_view(side: BookSide, depth: int) -> list[Json]:
    """Shares by ranked price. An order that shows a tick behind its rank counts as hidden there."""
    levels: dict[int, dict[str, int]] = {}
    for piece in _in_ladder(side, depth):
        level = levels.setdefault(piece.price, {"displayed": 0, "reserve": 0, "hidden": 0})
        level[
            "reserve" if piece.is_reserve else "displayed" if piece.shown_price == piece.price else "hidden"
        ] += piece.shares
    return [{"price": dollars(price), **shares} for price, shares in levels.items()]


def marks_view(side: BookSide, depth: int, port: Port) -> list[Json]:
    """An account's pieces in the ladder. It counts as `order_status.places` does, but all in one walk."""
    marks: list[Json] = []
    orders_ahead: set[Order] = set()
    shares_ahead = 0
    for piece in _in_ladder(side, depth) if port.blotter.orders else []:
        order = piece.order
        if order.owner is port.blotter:
            own = {"id": port.client_id(order), "side": order.side, "price": dollars(piece.price)}
            ahead = {"orders_ahead": len(orders_ahead), "shares_ahead": shares_ahead}
            marks.append({**own, "shares": piece.shares, **ahead})
        orders_ahead.add(order)
        shares_ahead += piece.shares
    return marks


def tape_view(tape: Tape, after: int) -> list[Json]:
    entries: dict[int, Json] = {
        number: {
            "time_ns": now,
            "kind": kind,
            "shares": shares,
            "price": dollars(price),
            "match": match or None,
        }
        for number, now, kind, shares, price, match in tape.prints
        if number > after
    }
    for number, now, each in tape.indicators:
        if number > after:
            prices = {
                "price": price_view(each.reference),
                "near": price_view(each.near),
                "far": price_view(each.far),
            }
            shares = {"paired": each.paired, "imbalance": each.imbalance}
            entries[number] = {"time_ns": now, "kind": "indicator", "cross": each.cross, **shares, **prices}
    return [{"number": number, **entries[number]} for number in sorted(entries)]


def terms_view(attributes: Attributes) -> Json:
    return {
        name: getattr(attributes, name)
        for name in _TERMS
        if getattr(attributes, name) != getattr(_PLAIN, name)
    }
