"""Whether a day's books are what its clients and its feed have been told, as our own clients read that."""

from afterbell.clients import events
from afterbell.clients.feed.book import FeedBook
from afterbell.protocol import itch
from afterbell.protocol.money import to_units
from afterbell.protocol.protocols import PROTOCOLS


def open_orders(protocol, messages):
    """Shares by id."""
    dialect, told = PROTOCOLS[protocol].dialect(), {}
    for event in [event for message in messages for event in dialect.tracker.read(message)]:
        if isinstance(event, events.Replaced):
            del told[event.previous]
        if isinstance(event, events.Accepted | events.Replaced | events.Modified):
            told[event.id] = event.quantity
        elif isinstance(event, events.Executed | events.Canceled):
            told[event.id] -= event.quantity
    return {name: shares for name, shares in told.items() if shares}


def assert_prices(port, messages, market_of):
    """An OUCH order that is priced once cannot trade beyond what its client has heard since it last moved."""
    dialect, told = PROTOCOLS[port.protocol].dialect(), {}
    for event in [event for message in messages for event in dialect.tracker.read(message)]:
        if isinstance(event, events.Accepted | events.Replaced | events.Reprioritized):
            told[event.id] = [event.price]
        elif isinstance(event, events.Repriced):
            told[event.id].append(event.price)
    for order in port.blotter.orders.values():
        prices = told[port.client_id(order)]
        if order.piece in market_of(order).side(order.sign).pieces() and all(prices):
            assert (
                any((to_units(price) - order.piece.price) * order.sign >= 0 for price in prices)
                or order.attributes.follows_peg()
            )


def feed_book(messages):
    book = FeedBook()
    for message in messages:
        book.apply(0, itch.decode(message))
    return book


def assert_agreement(day):
    streams = {
        name: [packet[3:] for packet in stream.backward()][::-1]
        for name, stream in day.outbox.streams.items()
    }
    for name, port in day.ports.items():
        if port.protocol != "house" and not port.account.drop_copy:
            held = {port.client_id(order): order.open for order in port.blotter.orders.values()}
            assert held == open_orders(port.protocol, streams[name]), name
        if port.protocol in ("ouch", "ouch42"):
            assert_prices(port, streams[name], lambda order: day.directory.engine_of(order).market)
    book = feed_book(streams[day.feed.stream.name])
    for symbol, engine in day.directory.by_symbol.items():
        market = engine.market
        assert set(market.orders()) == {
            order
            for port in day.ports.values()
            for order in port.blotter.orders.values()
            if order.security is market.security
        }
        for side, sign in (("buy", 1), ("sell", -1)):
            shown = {
                (each.reference, each.shares, each.shown_price)
                for each in market.side(sign).pieces()
                if each.shown_price
            }
            assert shown == {
                (each.reference, each.quantity, to_units(each.price)) for each in book.orders(symbol, side)
            }
