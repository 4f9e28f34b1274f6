"""The operator's commands. Each is one call of the control API."""

from typing import Annotated, Any

from typer import Argument, BadParameter, Option, Typer

from ....engine.model.orders import MAX_QUANTITY
from ....protocol.defaults import DEFAULT_ADDRESS
from ....protocol.digits import is_number
from . import completion
from .common import AsJson, Connect, Settings, control, pairs, print_json, say
from .help import commands_of

app = Typer()
command = commands_of(app, "Operate")
Symbol = Annotated[str, Argument(help="A symbol, such as ZVZZT.", autocompletion=completion.symbols)]
AccountName = Annotated[str, Argument(help="An account, such as USER1.", autocompletion=completion.accounts)]
OrderId = Annotated[str, Argument(help="The order's UserRefNum, token or ClOrdID.")]
Size = Annotated[
    str | None,
    Option(
        metavar="SHARES", help="What routed orders can take. With none, or a new price, there is no limit."
    ),
]
Venue = Annotated[
    str | None, Option(metavar="CODE", help="The market that quotes it, such as XNYS; none is any.")
]


def _print_symbol(view: dict[str, Any]) -> None:
    bid, ask = (price or "none" for price in view["nbbo"].values())
    test = ", short sale price test on" if view["short_sale_test"] else ""
    say(f"{view['symbol']} {view['state']}, NBBO {bid} x {ask}{test}")


def _shares(flag: str, text: str | None) -> int | str | None:
    if text is None or text.lower() == "none":
        return text
    if not (is_number(text) and len(text) <= len(str(MAX_QUANTITY))):
        raise BadParameter(f"{text!r} is not 0 to {MAX_QUANTITY} shares, or none", param_hint=flag)
    return int(text)


def _away_side(view: dict[str, Any], side: str) -> str:
    size, venue = (view["away_markets"][f"{side}_{name}"] for name in ("size", "venue"))
    return (
        (view["away"][side] or "none")
        + (f" for {size:,}" if size else "")
        + (f" on {venue}" if venue else "")
    )


def _in_flight(account: dict[str, Any]) -> str:
    if not account.get("in_flight"):
        return "nothing in flight"
    full = "; no more are read (limits.in_flight)" if account["backed_up"] else ""
    return f"{account['in_flight']:,} in flight, the next until {account['next_turn']}{full}"


def _print_time(view: dict[str, Any]) -> None:
    say(f"{view['date']} {view['time']} {view['phase']}, speed {view['speed']:g}")


@command("afterbell status")
def status(connect: Connect = DEFAULT_ADDRESS, as_json: AsJson = False) -> None:
    """Show the time, the ports, who is connected and what is in flight."""
    view = control(connect).status()
    if as_json:
        print_json(view)
        return
    _print_time(view)
    build = "compiled" if view["compiled"] else "plain Python"
    say(f"session {view['session']}, {view['edition']} edition of the rules, {build}")
    say(" ".join(["ports:", *[f"{name}={port}" for name, port in view["ports"].items()]]))
    for session in view["sessions"]:
        say(f"{session['account']:<6} {session['protocol']:<7} {session['peer']}")
    waiting = {name: "0s" for name, account in view["accounts"].items() if account["in_flight"]}
    for name, latency in sorted((waiting | view["latencies"]).items()):
        say(f"{name:<6} latency {latency}, {_in_flight(view['accounts'].get(name, {}))}")
    for each in view["history"]:
        counts = f"{each['messages']:,} messages read, {each['unknown_orders']:,} for unknown orders"
        say(f"history {each['problem'] or each['file']}; {'ended' if each['ended'] else 'playing'}, {counts}")
    if view["failure"]:
        say(view["failure"])


@command("afterbell clock 15:50", "afterbell clock --by 10ms")
def clock(
    to: Annotated[
        str | None, Argument(metavar="TIME", help="Jump to this time of day, such as 15:50.")
    ] = None,
    by: Annotated[str | None, Option(metavar="DURATION", help="Jump by this much, such as 10ms.")] = None,
    speed: Annotated[
        float | None, Option(metavar="N", help="Market seconds per real second; 0 stands still.")
    ] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Move the market clock forward, or show it."""
    venue = control(connect)
    _print_time(
        venue.status() if (to, by, speed) == (None, None, None) else venue.clock(to, by=by, speed=speed)
    )


@command("afterbell reset --set day.at=15:49")
def reset(settings: Settings = None, connect: Connect = DEFAULT_ADDRESS) -> None:
    """End the day, and start a fresh one."""
    _print_time(control(connect).reset(pairs(settings)))


@command("afterbell away ZVZZT --bid 9.95 --ask 10.05")
def away(
    symbol: Symbol,
    bid: Annotated[
        str | None, Option(metavar="PRICE", help="Other markets' best bid; none clears it.")
    ] = None,
    ask: Annotated[str | None, Option(metavar="PRICE", help="Their best offer; none clears it.")] = None,
    last: Annotated[str | None, Option(metavar="PRICE", help="Their last sale; none clears it.")] = None,
    bid_size: Size = None,
    ask_size: Size = None,
    bid_venue: Venue = None,
    ask_venue: Venue = None,
    down: Annotated[
        bool | None, Option("--down/--up", help="Whether other markets refuse routed orders.")
    ] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Set other markets' bid, offer or last sale."""
    given: dict[str, object] = {"bid": bid, "ask": ask, "last": last, "down": down}
    given |= {"bid_size": _shares("--bid-size", bid_size), "ask_size": _shares("--ask-size", ask_size)}
    given |= {"bid_venue": bid_venue, "ask_venue": ask_venue}
    values = {
        name: None if str(value).lower() == "none" else value
        for name, value in given.items()
        if value is not None
    }
    view = control(connect).away(symbol, **values)
    _print_symbol(view)
    is_down = ", and other markets are down" if view["away_markets"]["down"] else ""
    say(f"away {_away_side(view, 'bid')} x {_away_side(view, 'ask')}{is_down}")


@command("afterbell halt ZVZZT --reason T12")
def halt(
    symbol: Symbol,
    reason: Annotated[str, Option(metavar="CODE", help="ITCH's reason code.")] = "T1",
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Halt a symbol."""
    _print_symbol(control(connect).halt(symbol, reason))


@command("afterbell resume ZVZZT --after 5m")
def resume(
    symbol: Symbol,
    after: Annotated[
        str, Option(metavar="DURATION", help="Take orders for this long before the cross.")
    ] = "0",
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """End a halt, with a Halt Cross."""
    _print_symbol(control(connect).resume(symbol, after))


@command("afterbell pause ZVZZT --band upper")
def pause(
    symbol: Symbol,
    band: Annotated[
        str | None, Option(metavar="upper|lower", help="The price band that was reached.")
    ] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Start a five-minute LULD pause."""
    _print_symbol(control(connect).pause(symbol, band))


@command("afterbell contingency ZVZZT")
def contingency(symbol: Symbol, connect: Connect = DEFAULT_ADDRESS) -> None:
    """Invoke contingency procedures, so that there is no Closing Cross and no ETC."""
    _print_symbol(control(connect).contingency(symbol))


@command("afterbell short-sale-test ZVZZT --on")
def short_sale_test(
    symbol: Symbol,
    on: Annotated[bool, Option("--on/--off", help="It is turned on, unless you say --off.")] = True,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Turn the short sale price test on or off."""
    _print_symbol(control(connect).short_sale_test(symbol, on))


@command("afterbell break ZVZZT 17 --reason consent", name="break")
def break_trade(
    symbol: Symbol,
    match: Annotated[int, Argument(help="The match number; a cross's breaks all its trades.")],
    reason: Annotated[str, Option(help="erroneous, consent, supervisory or external.")] = "erroneous",
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Break a trade."""
    control(connect).break_trade(symbol, match, reason)
    say(f"trade {match} is broken")


@command("afterbell cancel USER1 1")
def cancel(
    account: AccountName,
    order: OrderId,
    size: Annotated[int, Option(metavar="SHARES", help="Cut it to this size, which counts its fills.")] = 0,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Cancel an order as a supervisor, even one that is frozen for its cross."""
    pending = control(connect).cancel(account, order, size).get("pending")
    if pending:
        say(f"the cancel of order {order} waits for {pending:,} shares that are away, and may still fill")
    else:
        say(f"order {order} is {f'cut to {size:,}' if size else 'cancelled'}")


@command("afterbell correct USER1 1 --price 10.01")
def correct(
    account: AccountName,
    order: OrderId,
    side: Annotated[str | None, Option(help="buy, sell, short or short-exempt.")] = None,
    price: Annotated[str | None, Option(help="The right limit.")] = None,
    size: Annotated[int | None, Option(metavar="SHARES", help="The right size.")] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Correct the side, price or size of an order for the close, until 15:58."""
    control(connect).correct(account, order, side=side, price=price, size=size)
    say(f"order {order} is corrected")


@command("afterbell latency USER1 1ms")
def latency(
    account: AccountName,
    duration: Annotated[str, Argument(metavar="DURATION", help="Market time, such as 1ms; 0 is none.")],
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Keep each of an account's requests in flight for a time, before it has its turn."""
    view = control(connect).latency(account, duration)
    say(f"{view['account']} has a latency of {view['latency']}")


@command("afterbell announce h ZVZZT --field action=H")
def announce(
    message: Annotated[str, Argument(metavar="TYPE", help="The message type: V, W, K, h, N or O.")],
    symbol: Annotated[str, Argument(help="The symbol, for a type that has one.")] = "",
    fields: Annotated[
        list[str] | None, Option("--field", metavar="NAME=VALUE", help="A field of the message; repeatable.")
    ] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Send one of the rare ITCH types."""
    control(connect).announce(message, symbol, **pairs(fields))
    say(f"sent {message}")
