"""How a recorded day meets the book. Its orders trade with clients, and with each other only as recorded.

They passed Nasdaq's checks on their day, so none is applied here, and no rule ever moves one.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from .auction import halts
from .auction.interest import crossed_recorded, recorded_pieces
from .continuous import matching
from .continuous.last_sale import record_sale, record_trade
from .continuous.pricing import prepare
from .model.attributes import Attributes, Cross, TimeInForce
from .model.events import OrderState, Origin, Owner
from .model.market import Market
from .model.orders import Order, Piece, Side
from .model.prices import shifted, within
from .model.reasons import Liquidity
from .model.schedule import Phase
from .model.state import OffBook, Trading
from .rules import extended_trading_close, luld

_NOBODY: Final = Owner()
# What the file shows as executed did not trade through other markets.
_INCOMING: Final = Attributes(time_in_force=TimeInForce.IOC, iso=True, recorded=True)
_FOR_CROSS: Final = {
    cross: (Attributes(time_in_force=TimeInForce.IOC, cross=cross, recorded=True), book)
    for cross, book in (
        (Cross.OPENING, OffBook.ON_OPEN),
        (Cross.CLOSING, OffBook.ON_CLOSE),
        (Cross.HALT, OffBook.HELD),
    )
}


def add(market: Market, order: Order, previous: Order | None, origin: Origin) -> None:
    """Among the recorded orders at its price, it ranks by its key. It replaces `previous`."""
    order.reference = market.day.new_reference()
    piece = order.piece = Piece(order, order.open, order.reference)
    vacated = None if previous is None else previous.piece
    if vacated is not None:
        market.consume(vacated, vacated.shares)
    order.owner.accepted(order, previous, order.limit, OrderState.LIVE)
    contra = market.side(-order.sign).best
    if contra is not None and within(order.sign, contra.price, order.limit) and market.is_trading():
        if vacated is not None:
            market.feed.deleted(vacated)
            vacated = None
        matching.take_from_clients(market, piece, order.limit, None)
    if order.open == 0:
        return
    prepare(market, piece, order.limit, order.limit)
    market.side(order.sign).add(piece)
    _move_up(market, piece)
    if vacated is None:
        market.feed.added(piece, origin)
    else:
        market.feed.replaced(vacated, piece)


def _move_up(market: Market, piece: Piece) -> None:
    """Nasdaq shows an order that waited for the open late, and ranks it by its older number."""
    key, other = piece.order.key, piece.ahead
    overtaken: Piece | None = None
    while other is not None and (other.order.key > key or not other.order.attributes.recorded):
        if key < 0 or other.order.attributes.recorded:
            overtaken = other
        other = other.ahead
    if overtaken is not None:
        market.side(piece.order.sign).move_ahead_of(piece, overtaken)


def execute(market: Market, named: Order | None, sign: int, shares: int, price: int) -> None:
    """An order from the other side. `named` is what it met in the file, unless a client has taken that."""
    taker = _incoming(market, -sign, shares, price, _INCOMING)
    piece = None if named is None else named.piece
    if piece is not None:
        matching.take_from_clients(market, taker, price, piece)
    if piece is not None and taker.shares:
        matching.fill(market, taker, piece, price)
    if taker.shares:  # what a client took from it goes to those who were next, up to a recorded order
        matching.take_from_clients(market, taker, price, None, up_to_recorded=True)


def execute_in_cross(market: Market, named: Order, shares: int, price: int) -> None:
    """The cross counts these shares in its own print."""
    piece, match = named.piece, market.day.new_match()
    assert piece is not None
    market.execute(piece, shares, price, Liquidity.ADDED, match)
    market.feed.executed(piece, shares, price, match, in_cross=True)


def execute_hidden(market: Market, sign: int, shares: int, price: int) -> None:
    """Clients that rank ahead of a hidden order at that price fill first. A `sign` of 0 is either side."""
    for side in [sign] if sign else [1, -1]:
        best = market.side(side).best
        if shares and best is not None and within(-side, best.price, price):
            taker = _incoming(market, -side, shares, price, _INCOMING)
            matching.take_from_clients(market, taker, price, None, ahead_of_hidden=True)
            shares = taker.shares
    if shares:
        print_trade(market, shares, price)


def print_trade(market: Market, shares: int, price: int) -> None:
    market.feed.traded(market.security, shares, price, market.day.new_match(), in_etc=False)
    record_trade(market, price, shares)


def print_unplaced(market: Market, shares: int, price: int) -> None:
    """Of an order that the file never adds. With no price, it prints at the last sale and sets nothing."""
    if price:
        print_trade(market, shares, price)
    elif market.data.last_sale:
        market.feed.traded(
            market.security, shares, market.data.last_sale, market.day.new_match(), in_etc=False
        )


def execute_in_etc(market: Market, shares: int) -> None:
    """Clients that wait in the ETC fill first."""
    price = market.crosses.official_close
    for sign in (1, -1):
        if shares and market.off_book(OffBook.ETC).side(sign).best is not None:
            taker = _incoming(market, -sign, shares, price, _INCOMING)
            extended_trading_close.join(market, taker)
            extended_trading_close.match(market)
            shares = taker.shares
            _withdraw(market, taker)
    if shares:
        extended_trading_close.print_trade(market, shares, market.day.new_match())


def _incoming(market: Market, sign: int, shares: int, price: int, attributes: Attributes) -> Piece:
    side = Side.BUY if sign > 0 else Side.SELL
    order = Order(_NOBODY, 0, b"", market.security, side, shares, price, attributes)
    order.reference = market.day.new_reference()
    piece = order.piece = Piece(order, shares, order.reference)
    return piece


def _withdraw(market: Market, piece: Piece) -> None:
    if piece.shares:
        market.consume(piece, piece.shares)


@contextmanager
def crossing(market: Market, cross: Cross, shares: int, price: int) -> Iterator[None]:
    """Meanwhile there is interest that crosses at that price and size, unless clients change either.

    It stands for all that traded in the file's cross. The recorded orders that are left at the price are
    there for clients, and rank behind it. Any that would change the cross by themselves sit out.
    """
    attributes, book = _FOR_CROSS[cross]
    interest: list[Piece] = []
    sitting_out: list[Piece] = []
    for sign in (1, -1):
        through = recorded_pieces(market, sign, shifted(sign, price, 1)) if shares else []
        sitting_out += dict.fromkeys(through + crossed_recorded(market, sign))
    for sign in (1, -1) if shares else ():
        piece = _incoming(market, sign, shares, price, attributes)
        piece.reference = min(
            [piece.reference, *[each.reference for each in recorded_pieces(market, sign, price)]]
        )
        market.park(piece, book, price)
        interest.append(piece)
    _count(sitting_out, counted=False)
    market.recorded_price = price
    try:
        yield
    finally:
        market.recorded_price = 0
        _count(sitting_out, counted=True)
        for piece in interest:
            _withdraw(market, piece)


def _count(pieces: list[Piece], *, counted: bool) -> None:
    for piece in pieces:
        if piece.level is not None:
            piece.level.counted += piece.shares if counted else -piece.shares
        piece.counted = counted


def print_cross(market: Market, cross: Cross, shares: int, price: int) -> None:
    """One that comes when the venue holds none, so that no client can join it."""
    market.feed.crossed(market.security, cross, shares, price, market.day.new_match())
    if shares:
        record_sale(market, price, shares)
    if shares and cross is Cross.OPENING:
        luld.restart(market, price)
    if cross is Cross.CLOSING and market.phase is Phase.POST_MARKET:
        is_the_close = shares > 0 and market.day.now == market.day.schedule.close  # the day began just then
        market.crosses.official_close = price if is_the_close else market.crosses.official_close or price


def reopen(market: Market, shares: int, price: int) -> None:
    with crossing(market, Cross.HALT, shares, price):
        halts.reopen(market)


def change_trading(market: Market, trading: Trading, reason: str) -> None:
    """No timer is set: the file says when it ends."""
    halt = market.halt
    if trading is Trading.TRADING:
        if not market.is_trading():
            reopen(market, 0, 0)
    elif market.is_trading():
        halts.stop(market, trading, reason)
        halt.lower_collar = halt.upper_collar = halt.reference
    else:
        halts.announce(market, trading, reason)
