"""Broken trades (Rule 11890). Trades are not kept in memory, so they are found in what was sent."""

from itertools import takewhile

from ...engine.auction import closing, halts, official_close
from ...engine.continuous import last_sale
from ...engine.model.market import Market
from ...engine.rules import luld
from ...protocol import itch
from ...protocol.protocols import PROTOCOLS
from ...protocol.soup.framing import PACKET_HEADER
from ..errors import ConflictError, NotFoundError
from ..feed import prints
from ..ports.base import Port
from ..ports.house import HousePort
from .day import TradingDay


def _fills(port: Port, matches: set[int]) -> list[bytes]:
    """Its reports of those trades, oldest first. In a stream, match numbers rise."""
    fills: list[bytes] = []
    earliest, reader = min(matches), PROTOCOLS[port.protocol].reader
    for packet in port.stream.backward():
        match = reader.match_of(packet[PACKET_HEADER:])
        if match in matches:
            fills.append(packet[PACKET_HEADER:])
        elif 0 < match < earliest:
            break
    return fills[::-1]


def break_trade(day: TradingDay, market: Market, match: int, reason: str) -> None:
    crosses = zip(market.crosses.first_matches, market.crosses.bulk_matches, strict=True)
    cross, bulk = next(((first, bulk) for first, bulk in crosses if first <= match <= bulk), (0, 0))
    since = takewhile(
        lambda each: each.match_number >= (cross or match), prints.prints(day.feed.stream, market)
    )
    printed = {each.match_number: each.shares for each in since}
    if match not in printed and not cross:
        why = f"has no trade with match number {match} today; a fill on another market cannot be broken here"
        raise NotFoundError(f"{market.security.symbol} {why}")
    if match in day.broken:
        raise ConflictError(f"the trade with match number {match} is already broken")
    if cross and set(range(cross, bulk)) - day.broken == {match}:  # nothing of the cross would be left
        match = bulk
    matches = set(closing.trades_broken_with(market, match)) - day.broken
    day.broken |= matches
    for port in day.ports.values():
        if isinstance(port, HousePort):
            port.note_broken(matches, reason)
        elif fills := _fills(port, matches):
            port.report_broken(fills, reason)
    # A fill between two orders that were never displayed has no print of its own in a cross.
    for number in sorted(matches & printed.keys()):
        day.feed.send(itch.BrokenTrade(market.security.locate, 0, day.now, number))
    market.etc.executed -= sum(printed[number] for number in matches.intersection(market.etc.matches))
    _strike(day, market, matches)


def _strike(day: TradingDay, market: Market, matches: set[int]) -> None:
    feed, earliest = day.feed.stream, min(matches)
    since = takewhile(lambda each: each.match_number >= earliest, prints.executions(feed, market))
    broken = [each for each in since if each.match_number in matches]
    struck = [prints.as_sale(feed, each) for each in broken if prints.is_sale(each, market)]
    for sale in struck:
        last_sale.strike(market, sale)
    if not broken:
        return
    restate_sales(day, market, with_open=any(sale.price == market.crosses.official_open for sale in struck))
    halts.follow_last_sale(market)
    if struck and struck[0].time >= market.data.own_last_sale_time:
        luld.fall_back(market)


def restate_sales(day: TradingDay, market: Market, *, with_open: bool) -> None:
    """The last sale and the official prices, from the trades that stand. The open is far back on the feed."""
    feed, schedule = day.feed.stream, day.schedule
    execution = latest = before_close = first = None
    for each in prints.executions(feed, market):
        if each.match_number in day.broken:
            continue
        execution = execution or each
        if not prints.is_sale(each, market):
            continue
        latest = latest or each
        if each.timestamp < schedule.close:
            before_close = before_close or each
            if not with_open or each.timestamp < schedule.open:
                break
            first = each
    last_execution, last, last_before_close, opening = [
        None if each is None else prints.as_sale(feed, each)
        for each in (execution, latest, before_close, first)
    ]
    last_sale.fall_back(market, last_execution, last)
    if day.now >= schedule.close and market.crosses.closing_match == 0:
        consolidated = last_sale.consolidated(market, last_before_close, schedule.close)
        market.crosses.official_close = official_close.without_cross(market, last_before_close, consolidated)
    if with_open:
        market.crosses.official_open = 0 if opening is None else opening.price
