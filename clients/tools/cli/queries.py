"""Commands that ask how things stand, and why: book, orders, why and log."""

import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Final

from typer import Option, Typer

from ....protocol.defaults import DEFAULT_ADDRESS
from ...terminal import fold, one_line
from .common import AsJson, Connect, Raw, console, control, notice, print_json, refuse_raw_json, say
from .help import commands_of
from .operator import AccountName, OrderId, Symbol

if TYPE_CHECKING:
    from ...control import Control

app = Typer()
command = commands_of(app, "Trade and watch")
_POLL: Final = 0.1  # seconds


@command("afterbell book ZVZZT --depth 5")
def book(
    symbol: Symbol,
    depth: Annotated[
        int | None, Option(min=1, metavar="N", help="Only the best N prices of each side.")
    ] = None,
    connect: Connect = DEFAULT_ADDRESS,
    as_json: AsJson = False,
) -> None:
    """Show a symbol's resting orders in priority, hidden ones too."""
    from rich.table import Column, Table

    view = control(connect).book(symbol, depth)
    if as_json:
        print_json(view)
        return
    columns = ("side", "shares", "price", "shown at", "owner", Column("order", overflow="fold"))
    table = Table(*columns, title=view["symbol"], title_justify="left")
    for side, style, pieces in (
        ("ask", "red", view["asks"][::-1]),
        ("bid", "green", view["bids"]),
        ("", "", view["waiting"]),
    ):
        for piece in pieces:
            shown = (
                piece.get("for") or piece["display_price"] or ("reserve" if piece["reserve"] else "hidden")
            )
            cells = (
                f"{piece['shares']:,}",
                piece["price"] or "market",
                shown,
                piece["owner"],
                one_line(piece["order"]),
            )
            table.add_row(side or piece["side"], *cells, style=style)
        table.add_section()
    console().print(table if table.rows else f"{view['symbol']} has no resting orders")


@command("afterbell orders USER1")
def orders(account: AccountName, connect: Connect = DEFAULT_ADDRESS, as_json: AsJson = False) -> None:
    """Show an account's open orders, and its position in each symbol."""
    from ....server.words.lines import counted

    view = control(connect).orders(account)
    if as_json:
        print_json(view)
        return
    count, listed = view["open_orders"], view["orders"]
    cut = f"; these are the oldest {len(listed):,}" if len(listed) < count else ""
    print(f"{view['account']} has {counted(count, 'open order')}{cut}")
    width = max([len(order["id"]) for order in listed], default=0)
    for order in listed:
        print(fold(one_line(order["line"]), f"  {one_line(order['id']):>{width}}  "))
    for held in (view["positions"] or {}).values():
        say(held["line"])
    if view["positions"] is None:
        print("The venue keeps no positions for this account")
    elif not view["positions"]:
        print("It has no position")


@command("afterbell why USER1 1")
def why(
    account: AccountName,
    order: OrderId,
    connect: Connect = DEFAULT_ADDRESS,
    as_json: AsJson = False,
    raw: Raw = False,
) -> None:
    """Tell an order's story, where it ranks, and what keeps it from trading."""
    from ...log_lines import logged

    refuse_raw_json(raw=raw, as_json=as_json)
    venue = control(connect)
    view = venue.why(account, order)
    if as_json:
        print_json(view)
        return
    status = venue.status()
    for entry in view["story"]:
        print(logged(entry).show(raw=raw))
    if not view["story"]:
        print("Its messages are no longer in the log.")
    if view["order"] is None:
        print(
            "\nIt is in flight, and has yet to have its turn."
            if view["state"] == "in-flight"
            else "\nIt is not open. Its last messages tell how it ended."
        )
        return
    say("\n" + one_line(f"Order {view['order']['id']} is open: {view['order']['line']}"))
    for place in view["places"]:
        say(f"  {place['line']}")
    print("It does not trade, because:")
    for obstacle in view["obstacles"]:
        say(f"  {obstacle['reason']}")
    if status["history"] and all(each["ended"] for each in status["history"]):
        say("The recording has ended, so it will bring no more orders or trades.")


@command("afterbell log USER1 --follow", "afterbell log USER1 --order 1 --raw")
def log(
    account: AccountName,
    order: Annotated[
        str | None, Option(metavar="ID", help="Only the order with this UserRefNum, token or ClOrdID.")
    ] = None,
    follow: Annotated[bool, Option("--follow", "-f", help="Go on with new entries, until Ctrl-C.")] = False,
    connect: Connect = DEFAULT_ADDRESS,
    as_json: AsJson = False,
    raw: Raw = False,
) -> None:
    """Show an account's messages, with the venue's reasons."""
    from ...log_lines import logged

    refuse_raw_json(raw=raw, as_json=as_json)
    entry = None
    for entry in _entries(control(connect), account, order, follow=follow):
        if as_json:
            print_json(entry)
        else:
            print(logged(entry).show(raw=raw))
    if entry is None:
        notice("the log is empty" if order is None else "the log has no entry for that order")


def _entries(venue: "Control", account: str, order: str | None, *, follow: bool) -> Iterator[dict[str, Any]]:
    read, session = 0, ""
    while True:
        status = venue.status()
        logged = status["accounts"].get(account.upper(), {}).get("logged", 0)
        if session and (status["session"] != session or logged < read):
            notice(f"the log starts again, in session {status['session']}")
            read = 0
        entries = venue.log(account, read, order) if logged > read or not session else []
        session = status["session"]
        if entries and read and order is None and entries[0]["number"] > read + 1:
            notice(f"{entries[0]['number'] - read - 1:,} entries left the log unread (limits.account_log)")
        yield from entries
        read = entries[-1]["number"] if entries else max(read, logged)
        if read >= logged and not follow:
            return
        if read >= logged:
            sys.stdout.flush()
            time.sleep(_POLL)
