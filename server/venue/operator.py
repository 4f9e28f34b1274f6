"""What an operator can do to the market. An act that is refused raises `UserError` and changes nothing."""

import re
from typing import Final

import msgspec

from ...engine.auction import closing, halts
from ...engine.engine import Engine
from ...engine.model.market import Market
from ...engine.model.orders import Order, Side
from ...engine.model.prices import MARKET, MAX_PRICE, dollars
from ...engine.model.reasons import Cancel, Refusal
from ...engine.model.routes import VENUES
from ...engine.model.schedule import Phase
from ...engine.model.state import AwaySide, Trading
from ...protocol import codes, itch
from ...protocol.errors import UserError
from ...protocol.notation import parse_duration, parse_latency, parse_price, parsed, show_duration
from ...protocol.notes import Kind
from ...protocol.orders.order_text import term_words
from ...protocol.protocols import PROTOCOLS
from ..errors import ConflictError, NotFoundError
from ..ports.base import Port
from ..ports.fix.base import FixSessionPort
from ..ports.house import OPERATOR
from . import commands, ticket
from .breaks import break_trade
from .day import TradingDay

# The ITCH types that only an operator sends, with the values that they have unless others are given.
RARE_MESSAGES: Final[dict[str, dict[str, object]]] = {
    "V": dict(zip(("level_1", "level_2", "level_3"), itch.OUR_DECLINE_LEVELS, strict=True)),
    "W": {"breached_level": "1"},
    "K": {"release_time": 36_000, "release_qualifier": "A", "ipo_price": 100_000},
    "h": {"market_code": "X", "action": "H"},
    "N": {"interest_flag": "A"},
    "O": {
        "open_eligibility": "Y",
        "minimum_price": 80_000,
        "maximum_price": 180_000,
        "near_execution_price": 100_000,
        "near_execution_time": 36_000 * 10**9,
        "lower_collar": 90_000,
        "upper_collar": 110_000,
    },
}


def act(day: TradingDay, command: commands.OperatorCommand) -> None:
    if isinstance(command, commands.Announce):
        _announce(day, command)
    elif isinstance(command, commands.SetLatency):
        _set_latency(day, command)
    elif isinstance(command, commands.CancelOrder | commands.CorrectOrder):
        _act_on_order(day, command)
    elif isinstance(command, commands.RejectNext | commands.SkipSequence):
        _act_on_account(day, command)
    elif isinstance(command, commands.SendFix):
        _send_fix(_port_of(day, command.account), command.message)
    else:
        engine = day.directory.find(command.symbol)
        if engine.market.halt.faulted:
            raise ConflictError(f"{command.symbol} is halted for the day after an error in the venue")
        try:
            _act_on_symbol(day, engine, command)
            engine.settle()
        except UserError:
            raise
        except Exception:  # noqa: BLE001 - a fault of ours stops one symbol, not the venue
            day.directory.quarantine(engine)


def _act_on_symbol(day: TradingDay, engine: Engine, command: commands.OperatorCommand) -> None:
    market = engine.market
    if isinstance(command, commands.SetAway):
        _set_away(engine, command)
    elif isinstance(command, commands.Halt):
        _require(market.halt.trading is not Trading.HALTED, market, "is already halted")
        halts.stop(market, Trading.HALTED, command.reason)
    elif isinstance(command, commands.Resume):
        is_recorded = day.history is not None and day.history.has_halted(market.security.symbol)
        _require(not is_recorded, market, "is halted in the recorded day, which says when it resumes")
        _resume(market, parsed("after", command.after, parse_duration))
    elif isinstance(command, commands.Pause):
        _require(market.phase is Phase.MARKET_HOURS, market, "can be paused in Market Hours only")
        _require(market.is_trading(), market, "is not trading")
        halts.pause(market, {"upper": 1, "lower": -1, None: 0}[command.band])
    elif isinstance(command, commands.Contingency):
        _require(market.day.now < market.day.schedule.close, market, "has already closed")
        _require(not market.crosses.contingency_at, market, "is already under contingency procedures")
        closing.invoke_contingency(market)
    elif isinstance(command, commands.ShortSaleTest):
        engine.set_price_test(int(command.on))
    elif isinstance(command, commands.BreakTrade):
        break_trade(day, market, command.match, codes.BREAK_REASONS[command.reason])
    elif isinstance(command, commands.PlaceOrder):
        _enter(day, engine, command)


def _require(condition: bool, market: Market, otherwise: str) -> None:
    if not condition:
        raise ConflictError(f"{market.security.symbol} {otherwise}")


def _price(name: str, text: commands.PriceText, unchanged: int) -> int:
    if text is msgspec.UNSET or text is None:
        return 0 if text is None else unchanged
    price = parsed(name, str(text), parse_price)
    if not 0 < price <= MAX_PRICE:
        raise UserError(f"{name} must be from 0.0001 to {dollars(MAX_PRICE)}; null clears it")
    return price


def away_sides(market: Market, command: commands.SetAway) -> tuple[AwaySide, AwaySide]:
    bid = _away_side("bid", market.away_side(1), command.bid, command.bid_size, command.bid_venue)
    return bid, _away_side("ask", market.away_side(-1), command.ask, command.ask_size, command.ask_venue)


def _set_away(engine: Engine, command: commands.SetAway) -> None:
    bid, ask = away_sides(engine.market, command)
    last = _price("last", command.last, 0)
    if command.last is None:
        engine.forget_away_sale()
    engine.set_away(bid, ask, last, down=None if command.down is msgspec.UNSET else command.down)


def _away_side(
    name: str,
    was: AwaySide,
    price: commands.PriceText,
    size: commands.Size,
    venue: str | msgspec.UnsetType | None,
) -> AwaySide:
    side = was if price is msgspec.UNSET else AwaySide(_price(name, price, 0))
    if size is not msgspec.UNSET:
        side = side._replace(size=size or 0)
    if venue is not msgspec.UNSET:
        side = side._replace(venue=(venue or "").upper())
    if side.venue and side.venue not in VENUES:
        raise UserError(
            f"{name}_venue must be one of {', '.join(VENUES)}; for any, give none (in JSON, null)"
        )
    if side.price == 0 and (side.size or side.venue):
        raise UserError(f"there is no away {name} to have a size or a venue; give {name} too")
    return AwaySide(0) if size == 0 else side


def _resume(market: Market, period: int) -> None:
    _require(not market.is_trading(), market, "is not halted")
    _require(market.phase is not Phase.CLOSED, market, "can resume in System Hours only")
    if period:
        halts.quote(market, period)
    else:
        halts.reopen(market)


def _enter(day: TradingDay, engine: Engine, placed: commands.PlaceOrder) -> None:
    limit = _price("price", placed.price, 0) or MARKET
    order, port = ticket.order_of(placed), day.house(OPERATOR)
    attributes = ticket.attributes_of(order, port.firm, day.now)
    refusal = port.place(
        engine, Side(placed.side), placed.quantity, limit, attributes, " ".join(term_words(order, 0))
    )
    if refusal is not None:
        port.last_key -= 1
        raise ConflictError(f"rejected: {refusal.why}")


def _set_latency(day: TradingDay, command: commands.SetLatency) -> None:
    """Requests that are in flight keep their turns. The account need not have logged in."""
    name, latency = day.account_name(command.account), parsed("latency", command.latency, parse_latency)
    if name not in day.config.accounts:
        raise ConflictError(f"{name} is inside the venue, so it has no latency")
    if latency:
        day.context.latencies[name] = latency
    else:
        day.context.latencies.pop(name, None)
    day.note(name, Kind.OPERATOR, f"an operator set its latency to {show_duration(latency)}")


def _port_of(day: TradingDay, account: str) -> Port:
    port = day.ports.get(day.account_name(account))
    if port is None:
        raise ConflictError(f"{account} has not logged in today")
    return port


def _act_on_order(day: TradingDay, command: commands.CancelOrder | commands.CorrectOrder) -> None:
    port = _port_of(day, command.account)
    order = port.order_named(command.order)
    if order is None:
        unless = "; one that is still in flight is not open yet" if port.in_flight.requests else ""
        raise NotFoundError(f"{port.name} has no open order {command.order!r}{unless}")
    if isinstance(command, commands.CorrectOrder):
        refusal = _correct(port, order, command)
    elif command.size >= order.open + order.executed:
        raise ConflictError(f"a size of {command.size:,} would take nothing off")
    else:
        refusal = port.blotter.cancel(order, command.size, Cancel.SUPERVISORY, "an operator cancelled it")
    if refusal is not None:
        raise ConflictError(refusal.why)


def _correct(port: Port, order: Order, command: commands.CorrectOrder) -> Refusal | None:
    side, size = Side(command.side or order.side), command.size or order.open
    limit = _price("price", command.price, 0) or order.limit
    if (side, limit, size) == (order.side, order.limit, order.open):
        raise UserError("give a side, a price or a size that differs from the order's")
    return port.blotter.correct(order, side, size, limit)


def _act_on_account(day: TradingDay, command: commands.RejectNext | commands.SkipSequence) -> None:
    port = _port_of(day, command.account)
    is_numeric = port.protocol in PROTOCOLS and PROTOCOLS[port.protocol].reject_column is None
    if isinstance(command, commands.SkipSequence):
        if not isinstance(port, FixSessionPort):
            raise ConflictError(
                f"{port.name} trades by {port.protocol}; only FIX and FLITE have numbers to skip"
            )
        for _ in range(command.count):
            port.skip_number()
    elif not command.code:
        port.limits.next_reject = ""
    elif command.code in codes.REJECTS and port.protocol != "house":
        port.limits.next_reject = PROTOCOLS[port.protocol].reject_code(command.code)
    elif re.fullmatch(r"0x[0-9A-Fa-f]{1,4}" if is_numeric else r"[A-Za-z]", command.code):
        port.limits.next_reject = command.code
    else:
        form = "a code such as 0x0017" if is_numeric else "one letter"
        raise UserError(f"code must be {form}, or one of: {', '.join(codes.REJECTS)}")


def _send_fix(port: Port, message: str) -> None:
    if not isinstance(port, FixSessionPort) or not port.session.logged_on:
        raise ConflictError(f"{port.name} is not logged on by FIX")
    why = "an operator asked for it"
    if message == "test-request":
        port.send_test_request(f"TEST-{port.session.next_out}", why)
    elif message == "resend-request":
        port.send_fix("2", f"7=1\x0116={port.session.no_end()}\x01", why)
    else:
        port.send_again(port.latest_report()[1], why)


def _announce(day: TradingDay, command: commands.Announce) -> None:
    if command.message not in RARE_MESSAGES:
        raise UserError(
            f"message must be one of {', '.join(RARE_MESSAGES)}; the market itself causes the others"
        )
    kind, defaults = itch.MESSAGES.messages[command.message.encode()], RARE_MESSAGES[command.message]
    if not command.fields.keys() <= defaults.keys():
        raise UserError(f"the fields of {kind.__name__} are: {', '.join(defaults)}")
    values = {
        "stock_locate": 0,
        "tracking_number": 0,
        "timestamp": day.now,
        **defaults,
        **command.fields,
    }
    if "stock" in kind.__struct_fields__:
        security = day.directory.find(command.symbol).market.security
        values |= {"stock": security.symbol, "stock_locate": 0 if command.message == "K" else security.locate}
    elif command.symbol:
        raise UserError(f"{kind.__name__} is for the whole market, and takes no symbol")
    try:
        message = msgspec.convert(values, kind, strict=False)
        day.feed.send(message)
    except (msgspec.ValidationError, ValueError) as problem:
        raise UserError(str(problem)) from None
    if isinstance(message, itch.OperationalHalt):
        day.operational_halts[f"{message.stock} {message.market_code}"] = message.encode()
