"""`expect` lines about how things stand: the book, the quote, the close, and an account's log."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Final

from .....protocol.line_parser import FLAG, Words
from ....control import Json
from ...event_lines import book_lines, piece_line
from ...failure import Failure
from ..play import Play
from ..script import Action, Script


def book_row(words: Words) -> str:
    """As in `bid 2900 @ 10.00 hidden`."""
    side, shares = words.sided("a side", ["bid", "ask"]), words.shares()
    words.choice("the @ before a price", ["@"])
    price = words.price()
    options = words.options({"hidden": FLAG, "shown": Words.price})
    if len(options) > 1:
        raise ValueError("a hidden order is shown nowhere")
    shown = None if "hidden" in options else options.get("shown", price)
    return piece_line(side, {"shares": shares, "price": price, "display_price": shown})


def _book(words: Words, script: Script) -> Action:
    symbol = script.symbol(words)
    rows: list[str] = []
    script.rows = None if words.accept("empty") else rows

    async def check(play: Play) -> None:
        expected = sorted(rows, key=lambda row: row.startswith("ask"))
        actual = book_lines(await play.ask(play.control.book, symbol))
        if expected != actual:
            raise Failure(expected or "an empty book", actual or "an empty book")
        for row in actual:
            play.options.narrate("book", row)

    return check


def _of_symbol(symbol: str, what: str, expected: str, actual: Callable[[Json], str]) -> Action:
    async def check(play: Play) -> None:
        found = actual(await play.ask(play.control.symbol, symbol))
        if found != expected:
            raise Failure(f"{what} {symbol} {expected}", f"{what} {symbol} {found}")

    return check


def _prices(*prices: Decimal | str | None) -> str:
    return " x ".join(str(price or "none") for price in prices)


def _quote(what: str, words: Words, script: Script) -> Action:
    symbol, expected = script.symbol(words), _prices(*words.quote())
    return _of_symbol(symbol, what, expected, lambda view: _prices(*view[what].values()))


def _close(words: Words, script: Script) -> Action:
    symbol = script.symbol(words, priced=True)
    words.accept("@")
    return _of_symbol(symbol, "close", _prices(words.price()), lambda view: _prices(view["official_close"]))


def _etc(words: Words, script: Script) -> Action:
    def state(view: Json) -> str:
        return "suspended" if view["etc"]["suspended"] else "running" if view["etc"]["running"] else "off"

    return _of_symbol(
        script.symbol(words), "etc", words.choice("a state", ["running", "suspended", "off"]), state
    )


async def find_reason(play: Play, account: str, text: str) -> None:
    reasons = [entry["reason"] for entry in await play.ask(play.control.log, account) if entry["reason"]]
    if not any(text.lower() in reason.lower() for reason in reasons):
        raise Failure(f'a reason in the log of {account} that holds "{text}"', reasons[-5:] or "none")


def _log(words: Words, script: Script) -> Action:
    account, text = script.account(words), words.text()
    return lambda play: find_reason(play, account, text)


LINES: Final[dict[str, Callable[[Words, Script], Action]]] = {
    "book": _book,
    "nbbo": partial(_quote, "nbbo"),
    "bands": partial(_quote, "bands"),
    "close": _close,
    "etc": _etc,
    "log": _log,
}
