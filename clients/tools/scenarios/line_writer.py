"""Replies, feed events and an operator's commands, in the words of a scenario."""

import msgspec

from ....engine.model.prices import dollars
from ....protocol import codes
from ....protocol.notation import parse_price
from ....protocol.orders import events
from ....protocol.orders.order_text import order_words
from ....server.venue import commands
from ....server.venue.ticket import order_of
from ...feed import events as feed_events
from ..event_lines import event_name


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


def _price_word(given: object) -> str:
    return "none" if given is None else dollars(parse_price(str(given)))


def market_command_line(command: commands.Input) -> str:
    """For a command that names a symbol and no order; else empty."""
    symbol = getattr(command, "symbol", "").upper()
    match command:
        case commands.SetAway():
            prices = {name: getattr(command, name) for name in ("bid", "ask", "last")}
            given = [
                f"{name}={_price_word(price)}" for name, price in prices.items() if price is not msgspec.UNSET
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


def change_line(command: commands.CancelOrder | commands.CorrectOrder, name: str = "") -> str:
    """`name` is the scenario's for that order."""
    if isinstance(command, commands.CancelOrder):
        words: list[object] = ["cancel", name, command.size and f"to {command.size}"]
    else:
        price = command.price and f"@ {_price_word(command.price)}"
        words = ["correct", name, command.side, command.size, price]
    return " ".join(["operator", *map(str, filter(None, words))])


def command_line(command: commands.Input) -> str:
    """Any stored command, for a person. The account that it names is left to stand before it."""
    match command:
        case commands.PlaceOrder():
            return f"operator {order_words(order_of(command), 0)}"
        case commands.SessionEvent():
            return command.event + f": {command.detail}" * bool(command.detail)
        case commands.SetSpeed():
            return f"speed {command.speed:g}"
        case commands.Reconcile():
            return "the day was reconciled with what had been sent"
        case commands.BreakTrade():
            return f"break match {command.symbol.upper()} {command.match} {command.reason}"
        case commands.CancelOrder() | commands.CorrectOrder():
            return f"order {command.order}: {change_line(command)}"
        case commands.RejectNext():
            return f"fault reject-next {command.code or 'is cleared'}"
        case commands.SkipSequence():
            return f"fault skip-sequence count={command.count}"
        case commands.SendFix():
            return f"fault send {command.message}"
        case commands.SetLatency():
            return f"latency {command.latency}"
    return market_command_line(command) or f"away {command.symbol.upper()}"  # one that changes nothing
