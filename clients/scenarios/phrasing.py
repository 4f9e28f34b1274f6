"""Orders, replies, feed events and an operator's commands, in the words of a scenario."""

from typing import Final

import msgspec

from ...engine.model.prices import dollars
from ...engine.model.times import MILLISECOND, time_of_day
from ...protocol import codes
from ...server.config.text import parse_price
from ...server.errors import Inexpressible
from ...server.venue import commands
from ...server.words.order import EPOCH, Order
from ..display import event_name
from ..feed import events as feed_events
from ..orders import events

_PLAIN: Final = Order("buy", 0, "")
_HEAD: Final = ("side", "quantity", "symbol", "price")
_BY_VALUE: Final = ("time_in_force", "display", "melo")


def _terms(order: Order, base: Order, midnight_ms: int) -> list[str]:
    """Those in which it differs from `base`."""
    words: list[str] = []
    for field, value in msgspec.structs.asdict(order).items():
        word = field.replace("_", "-")
        if field in _HEAD or value == getattr(base, field):
            continue
        if value in (None, "") or value is False or (field == "expire" and not value):
            raise Inexpressible(f"a replace cannot be written that drops {word}")
        if field == "expire_at":
            since_midnight = round((value - EPOCH).total_seconds() * 1000) - midnight_ms
            value = time_of_day(since_midnight * MILLISECOND)  # noqa: PLW2901
        words.append(
            value
            if field in _BY_VALUE
            else word
            if value is True
            else f"{word}={value}{'s' * (field == 'expire')}"
        )
    return words


def order_words(order: Order, midnight_ms: int) -> str:
    head = f"{order.side} {order.quantity} {order.symbol} @ {order.price or 'market'}"
    return " ".join([head, *_terms(order, _PLAIN, midnight_ms)])


def replacement_words(previous: Order, order: Order, midnight_ms: int) -> str:
    if order.side != previous.side:
        raise Inexpressible("a replace cannot be written that changes the side")
    return " ".join([f"{order.quantity} @ {order.price or 'market'}", *_terms(order, previous, midnight_ms)])


def reply_words(event: events.Event) -> str:
    """As they follow `expect NAME`."""
    words = [event_name(event)]
    if hasattr(event, "quantity"):
        words.append(str(event.quantity))
    if getattr(event, "price", None):
        words.append(f"@ {getattr(event, 'price', '')}")
    if isinstance(event, events.Executed):  # the retail flag has no term
        words.append("maker" if event.liquidity == "e" else f"flag={event.liquidity}")
    elif isinstance(event, events.Rejected):
        words.append(f"code={event.code}")
    elif isinstance(event, events.Canceled | events.Broken):
        letters = codes.CANCEL_REASONS if isinstance(event, events.Canceled) else codes.BREAK_REASONS
        words += [word for word, letter in letters.items() if letter == event.reason]
    return " ".join(words)


def feed_words(event: feed_events.FeedEvent) -> str:
    """As they follow `expect feed`, for a print, a replenishment or a trading action; else empty."""
    if isinstance(event, feed_events.Execution) and event.kind != "in-cross":
        return f"executed {event.quantity} {event.symbol} @ {event.price} {event.kind}"
    if isinstance(event, feed_events.Cross) and event.quantity:
        return f"cross {event.quantity} {event.symbol} @ {event.price} {event.cross}"
    if isinstance(event, feed_events.Replenishment):
        return f"replenished {event.quantity} {event.symbol} @ {event.price}"
    return f"{event.state} {event.symbol}" if isinstance(event, feed_events.TradingAction) else ""


def price_word(given: object) -> str:
    return "none" if given is None else dollars(parse_price(str(given)))


def market_command_line(command: commands.Input) -> str:
    """For a command that names a symbol and no order; else empty."""
    symbol = getattr(command, "symbol", "").upper()
    match command:
        case commands.SetAway():
            prices = {name: getattr(command, name) for name in ("bid", "ask", "last")}
            given = [
                f"{name}={price_word(price)}" for name, price in prices.items() if price is not msgspec.UNSET
            ]
            given += [
                f"{name.replace('_', '-')}={value or 'none'}"
                for name in ("bid_size", "ask_size", "bid_venue", "ask_venue")
                if (value := getattr(command, name)) is not msgspec.UNSET
            ]
            given += [] if command.down is msgspec.UNSET else [f"down={'on' if command.down else 'off'}"]
            return " ".join(["away", symbol, *given]) if given else ""
        case commands.Halt():
            return f"halt {symbol} reason={command.reason}"
        case commands.Resume():
            return f"resume {symbol} after={command.after.replace(' ', '')}"
        case commands.Pause():
            return f"pause {symbol} {command.band or ''}".strip()
        case commands.Contingency():
            return f"contingency {symbol}"
        case commands.ShortSaleTest():
            return f"short-sale-test {symbol} {'on' if command.on else 'off'}"
        case commands.Announce():
            fields = [
                f"{name}={str(value).strip()}" for name, value in command.fields.items() if str(value).strip()
            ]
            return " ".join(filter(None, ["announce", command.message, symbol, *fields]))
    return ""


def placed_order(placed: commands.PlaceOrder) -> Order:
    return Order(
        placed.side,
        placed.quantity,
        placed.symbol.upper(),
        None if placed.price is None else price_word(placed.price),
        placed.time_in_force,
        "hidden" if placed.hidden else "anonymous",
        reserve=placed.reserve,
        minimum=placed.minimum,
        trade_now=placed.trade_now,
        post_only=placed.post_only,
    )
