"""The operator's commands. Each is one call of the control API."""

from functools import partial
from typing import Annotated, Any

from typer import Argument, BadParameter, Option, Typer

from ...engine.model.orders import MAX_QUANTITY
from ...server.defaults import DEFAULT_ADDRESS
from .common import AsJson, Connect, Settings, control, pairs, print_json, say

app = Typer()
command = partial(app.command, rich_help_panel="Operate")
Symbol = Annotated[str, Argument(metavar="SYMBOL")]
AccountName = Annotated[str, Argument(metavar="ACCOUNT")]
Quote = Annotated[str | None, Option(metavar="PRICE|none")]
Size = Annotated[
    str | None,
    Option(metavar="SHARES|none", help="What routed orders can take. A new price without it has no limit."),
]
Venue = Annotated[str | None, Option(metavar="CODE|none", help="The market that quotes it, such as XNYS.")]


def _print_symbol(view: dict[str, Any]) -> None:
    bid, ask = (price or "none" for price in view["nbbo"].values())
    test = ", short sale price test on" if view["short_sale_test"] else ""
    say(f"{view['symbol']} {view['state']}, NBBO {bid} x {ask}{test}")


def _shares(flag: str, text: str | None) -> int | str | None:
    if text is None or text.lower() == "none":
        return text
    if not (text.isascii() and text.isdigit() and len(text) <= len(str(MAX_QUANTITY))):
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


@command()
def status(connect: Connect = DEFAULT_ADDRESS, as_json: AsJson = False) -> None:
    """Show the time, the ports, who is connected and what is in flight."""
    view = control(connect).status()
    if as_json:
        print_json(view)
        return
    _print_time(view)
    say(f"session {view['session']}, {'compiled' if view['compiled'] else 'plain Python'}")
    say(" ".join(["ports:", *[f"{name}={port}" for name, port in view["ports"].items()]]))
    for session in view["sessions"]:
        say(f"{session['account']:<6} {session['protocol']:<7} {session['peer']}")
    waiting = {name: "0s" for name, account in view["accounts"].items() if account["in_flight"]}
    for name, latency in sorted((waiting | view["latencies"]).items()):
        say(f"{name:<6} latency {latency}, {_in_flight(view['accounts'].get(name, {}))}")
    for each in view.get("history", []):
        counts = f"{each['messages']:,} messages read, {each['unknown_orders']:,} for unknown orders"
        say(f"history {each['problem'] or each['file']}; {'ended' if each['ended'] else 'playing'}, {counts}")
    if view["failure"]:
        say(view["failure"])


@command()
def clock(
    to: Annotated[str | None, Argument(metavar="[TIME]", help="Such as 15:50.")] = None,
    by: Annotated[str | None, Option(metavar="DURATION", help="Such as 10ms.")] = None,
    speed: Annotated[float | None, Option(help="Market seconds per real second; 0 stands still.")] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Move the market clock forward, or show it."""
    venue = control(connect)
    _print_time(
        venue.status() if (to, by, speed) == (None, None, None) else venue.clock(to, by=by, speed=speed)
    )


@command()
def reset(settings: Settings = None, connect: Connect = DEFAULT_ADDRESS) -> None:
    """End the day, and start a fresh one."""
    _print_time(control(connect).reset(pairs(settings)))


@command()
def away(
    symbol: Symbol,
    bid: Quote = None,
    ask: Quote = None,
    last: Quote = None,
    bid_size: Size = None,
    ask_size: Size = None,
    bid_venue: Venue = None,
    ask_venue: Venue = None,
    down: Annotated[bool | None, Option("--down/--up", help="Whether they refuse routed orders.")] = None,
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


@command()
def halt(
    symbol: Symbol,
    reason: Annotated[str, Option(help="ITCH's reason code.")] = "T1",
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Halt a symbol."""
    _print_symbol(control(connect).halt(symbol, reason))


@command()
def resume(
    symbol: Symbol,
    after: Annotated[str, Option(help="A display-only period, such as 5m.")] = "0",
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """End a halt, with a Halt Cross."""
    _print_symbol(control(connect).resume(symbol, after))


@command()
def pause(
    symbol: Symbol,
    band: Annotated[str | None, Option(metavar="upper|lower")] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Start a five-minute LULD pause."""
    _print_symbol(control(connect).pause(symbol, band))


@command()
def contingency(symbol: Symbol, connect: Connect = DEFAULT_ADDRESS) -> None:
    """Invoke contingency procedures: no Closing Cross, and no ETC."""
    _print_symbol(control(connect).contingency(symbol))


@command()
def short_sale_test(
    symbol: Symbol, on: Annotated[bool, Option("--on/--off")] = True, connect: Connect = DEFAULT_ADDRESS
) -> None:
    """Turn the short sale price test on or off."""
    _print_symbol(control(connect).short_sale_test(symbol, on))


@command("break")
def break_trade(
    symbol: Symbol,
    match: Annotated[int, Argument(help="The match number; a cross's breaks all its trades.")],
    reason: Annotated[str, Option(metavar="erroneous|consent|supervisory|external")] = "erroneous",
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Break a trade."""
    control(connect).break_trade(symbol, match, reason)
    say(f"trade {match} is broken")


@command()
def cancel(
    account: AccountName,
    order: str,
    size: Annotated[int, Option(help="The size to leave.")] = 0,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Cancel an order as a supervisor, even one that is frozen for its cross."""
    pending = control(connect).cancel(account, order, size).get("pending")
    if pending:
        say(f"the cancel of order {order} waits for {pending:,} shares that are away, and may still fill")
    else:
        say(f"order {order} is {f'cut to {size:,}' if size else 'cancelled'}")


@command()
def correct(
    account: AccountName,
    order: str,
    side: Annotated[str | None, Option(help="buy, sell, short or short-exempt.")] = None,
    price: Annotated[str | None, Option(help="The right limit.")] = None,
    size: Annotated[int | None, Option(help="The right size.")] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Correct the side, price or size of an order for the close, until 15:58."""
    control(connect).correct(account, order, side=side, price=price, size=size)
    say(f"order {order} is corrected")


@command()
def latency(
    account: AccountName,
    duration: Annotated[str, Argument(metavar="DURATION", help="Market time, such as 1ms; 0 is none.")],
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Keep each of an account's requests in flight for a time, before it has its turn."""
    view = control(connect).latency(account, duration)
    say(f"{view['account']} has a latency of {view['latency']}")


@command()
def announce(
    message: Annotated[str, Argument(metavar="V|W|K|h|N|O")],
    symbol: Annotated[str, Argument(metavar="[SYMBOL]")] = "",
    fields: Annotated[list[str] | None, Option("--field", metavar="NAME=VALUE")] = None,
    connect: Connect = DEFAULT_ADDRESS,
) -> None:
    """Send one of the rare ITCH types."""
    control(connect).announce(message, symbol, **pairs(fields))
    say(f"sent {message}")
