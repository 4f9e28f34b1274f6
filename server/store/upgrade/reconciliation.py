"""Making the books agree with what a stored day has sent. Where they cannot, the wire says what changes."""

from collections import defaultdict
from typing import Final

from ....engine.auction import halts
from ....engine.model import ranges
from ....engine.model.events import Feed, Origin
from ....engine.model.market import Market
from ....engine.model.orders import Order, Piece
from ....engine.model.prices import beyond
from ....engine.model.schedule import ETC_INDICATOR_INTERVAL
from ....engine.model.state import OffBook, Trading
from ....engine.model.tasks import Job
from ....engine.reinstatement import cut_back
from ....engine.rules import short_sale
from ....protocol import itch
from ...feed.itch import trading_state
from ...ports.base import Port
from ...ports.blotter import blotter_of
from ...ports.house import HousePort
from ...ports.listener import OwnListener
from ...venue.breaks import restate_sales
from .bot_handover import hand_over
from .order_repair import drop, rank_told, restore
from .rerun import Recall
from .sent_state import SentOrder, SentSymbol, Terms

_MOVED: Final = "the venue was restarted under other rules, which give it another place"

Claim = tuple[Port, str, SentOrder]  # an order that its account was told is open, with its id


def reconcile(recall: Recall) -> None:
    day = recall.day
    for port in day.ports.values():
        port.forget_translations()
        port.realign()
    claims: dict[str, list[Claim]] = defaultdict(list)
    for account, told in recall.accounts.items():
        for name, order in told.orders.items():
            claims[order.symbol].append((day.ports[account], name, order))
    _settle_breaks(recall)
    for symbol, engine in day.directory.by_symbol.items():
        market = engine.market
        shown = recall.feed.symbols[market.security.locate]
        market.feed = Feed()  # it is told only of what differs in the end
        _settle_halt(market, shown)
        _settle_trades(recall, market, shown)
        if day.bots is not None and recall.has_diverged:
            hand_over(day.bots, market, shown)
        _settle_orders(market, claims[symbol], shown)
        market.feed = day.feed
        for piece in _settle_feed(recall, market, shown) | _told_otherwise(claims[symbol]):
            piece.order.owner.repriced(piece, _MOVED)
        engine.settle()
    recall.has_diverged = False


def _settle_breaks(recall: Recall) -> None:
    broken = recall.day.broken = recall.broken_before | recall.feed.broken
    broken.update(*[told.broken for told in recall.accounts.values()])
    for symbol in recall.feed.symbols.values():
        for first, bulk in zip(symbol.first_matches, symbol.bulk_matches, strict=True):
            broken.update(range(first, bulk) if bulk in broken else [])


def _settle_halt(market: Market, told: SentSymbol) -> None:
    """A pause that the feed never heard of did not happen. The orders that came in it are put back."""
    if told.trading != Trading.TRADING or market.is_trading() or market.halt.faulted:
        return
    halts.announce(market, Trading.TRADING, "")
    for order in market.orders():
        if market.is_in(order, OffBook.HELD) or (order.extras is not None and order.extras.in_halt):
            drop(market, order)


def _settle_trades(recall: Recall, market: Market, told: SentSymbol) -> None:
    """The crosses, the ETC and the last sale are those that were printed."""
    day, crosses, etc = recall.day, market.crosses, market.etc
    short_sale.set_price_test(market, int(told.price_test))
    if market.security.locate not in recall.printed_otherwise:
        return
    crosses.first_matches, crosses.bulk_matches = list(told.first_matches), list(told.bulk_matches)
    crosses.closing_match = 0 if told.closing_match in day.broken else told.closing_match
    matches, executed = recall.etc_before[market.security.locate]
    etc.matches = matches + list(told.etc_trades)
    etc.executed = executed + sum(
        shares for match, shares in told.etc_trades.items() if match not in day.broken
    )
    running = (
        crosses.closing_match != 0 and market.security.is_nasdaq_listed and day.now < day.schedule.etc_end
    )
    if (running, told.close) != (etc.running, crosses.official_close):
        for piece in market.waiting_in(OffBook.ETC):
            drop(market, piece.order)
    if running and not etc.running:
        market.tasks.add(
            day.now - day.now % ETC_INDICATOR_INTERVAL + ETC_INDICATOR_INTERVAL, Job.ETC_INDICATOR
        )
    etc.running, crosses.official_close = running, told.close
    restate_sales(day, market, with_open=True)


def _settle_orders(market: Market, claims: list[Claim], feed: SentSymbol) -> None:
    wanted = {told.order: told for _, _, told in claims if told.order is not None}
    on_feed = set(feed.shown.values())
    for order in market.orders():
        told, port = wanted.get(order), blotter_of(order).port
        if isinstance(port, HousePort):  # only the feed has been told of these
            if market.is_trading() and any(
                _terms(piece) not in on_feed for piece in order.pieces() if piece.shown_price
            ):
                drop(market, order)
        elif (
            told is None
            or told.open > order.open
            or told.side != order.side
            or _is_too_far(port, order, told)
        ):
            drop(market, order)
        elif told.open < order.open:
            cut_back(market, order, told.open)
    _renumber(market, wanted)
    for port, name, told in sorted(claims, key=lambda claim: claim[2].reference or claim[2].chain):
        restore(market, port, name, told, on_feed)


def _is_too_far(port: OwnListener, order: Order, told: SentOrder) -> bool:
    """Whether it could now trade beyond every price that its owner has heard."""
    rank, piece = rank_told(port, order, told), order.piece
    return (
        rank != 0
        and piece is not None
        and beyond(order.sign, piece.price, rank)
        and beyond(order.sign, piece.price, told.limit)
    )


def _told_otherwise(claims: list[Claim]) -> dict[Piece, None]:
    """The pieces that rank at another price than their owners know."""
    return {
        told.order.piece: None
        for port, _, told in claims
        if told.order is not None
        and told.order.piece is not None
        and rank_told(port, told.order, told) not in (0, told.order.piece.price)
    }


def _renumber(market: Market, wanted: dict[Order, SentOrder]) -> None:
    """An order has the reference that it was told, and no other order has that one."""
    references = {order: told.reference for order, told in wanted.items() if told.reference}
    taken = set(references.values())
    for order in dict.fromkeys([*market.orders(), *wanted]):
        if order not in references and order.reference in taken:
            references[order] = market.day.new_reference()
    moved = {
        piece: reference
        for order, reference in references.items()
        for piece in order.pieces()
        if piece.reference == order.reference != reference
    }
    for order, reference in references.items():
        order.reference = reference
    _requeue(market, moved)


def _requeue(market: Market, references: dict[Piece, int]) -> None:
    sides = {piece: piece.level.side for piece in references if piece.level is not None}
    for piece, side in sides.items():
        assert piece.level is not None
        side.remove(piece, piece.level)
        piece.reference = references[piece]
    for piece, side in sides.items():
        side.add(piece, by_age=True)
        if piece.order.attributes.discretion:
            ranges.watch(market.ranges, piece.order)


def _terms(piece: Piece) -> Terms:
    return piece.order.sign, piece.shown_price, piece.shares


def _settle_feed(recall: Recall, market: Market, told: SentSymbol) -> dict[Piece, None]:
    """A displayed piece takes the reference of the order on the feed that is like it, or else is added.

    Returns those that are added under a new reference.
    """
    day, security = recall.day, market.security
    pieces = [piece for piece in market.book.by_age() if piece.shown_price]
    left = dict(told.shown)
    unmatched: list[Piece] = []
    for piece in pieces:
        if left.get(piece.reference) == _terms(piece):
            del left[piece.reference]
        else:
            unmatched.append(piece)
    alike: dict[Terms, list[int]] = defaultdict(list)
    for reference in sorted(left, reverse=True):
        alike[left[reference]].append(reference)
    references: dict[Piece, int] = {}
    added: list[Piece] = []
    for piece in unmatched:
        if alike[_terms(piece)]:
            references[piece] = alike[_terms(piece)].pop()
            continue
        added.append(piece)
        if piece.reference in recall.feed.ever_shown or piece.reference != piece.order.reference:
            references[piece] = day.new_reference()
    _requeue(market, references)
    for reference in sorted(reference for unclaimed in alike.values() for reference in unclaimed):
        day.feed.send(itch.OrderDelete(security.locate, 0, day.now, reference))
    for piece in added:
        day.feed.added(piece, Origin.ENTERED)
    if told.trading != trading_state(security, market.halt):
        day.feed.trading_changed(security, market.halt)
    return {piece: None for piece in added if piece in references}
