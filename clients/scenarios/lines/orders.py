"""Lines in which an account trades."""

import datetime
from collections.abc import Callable
from typing import Any, Final, cast

from msgspec import structs

from ....engine.model.times import MILLISECOND, SECOND
from ....server.config.text import parse_duration, parse_time
from ....server.dates import midnight_ms
from ....server.ports.house import OPERATOR
from ....server.words.order import CHOICES, EPOCH, Order, Side
from ....server.words.words import FLAG, Words, one_of, plain
from ...control import Json
from ...orders.client import DIALECTS
from ...orders.dialect import Dialect
from ...orders.fix import Fix
from ..play import Play
from ..script import Action, Named, Script

_RESERVED: Final = ("feed", "book", "nothing", "log", "nbbo", "bands", "close", "etc", "cross")
# The words that stand for a value of a field.
_SHORTHANDS: Final = {
    word: field for field in ("time_in_force", "display", "melo") for word in CHOICES[field] if word
}
_FOR_CROSS: Final = {"moo": "on-open", "loo": "on-open", "moc": "on-close", "loc": "on-close"}


def _lifetime(words: Words) -> int:
    nanoseconds = parse_duration(words.duration())
    if nanoseconds % SECOND or not nanoseconds:
        raise ValueError("expire is a whole number of seconds, from 1s")
    return nanoseconds // SECOND


def _time_of_day(words: Words) -> datetime.datetime:
    """On the first day of 1970, until `fitted` knows the trading day."""
    return EPOCH + datetime.timedelta(milliseconds=parse_time(plain(words)) // MILLISECOND)


_TERMS: Final[dict[str, Callable[[Words], Any] | None]] = {
    **dict.fromkeys(
        [*_SHORTHANDS, *_FOR_CROSS, "trade-now", "post-only", "iso", "imbalance-only", "supplemental"], FLAG
    ),
    **dict.fromkeys(["reserve", "reserve-range", "minimum", "group"], Words.shares),
    **{
        name.replace("_", "-"): one_of(*filter(None, CHOICES[name]))
        for name in ("peg", "discretion_peg", "cross", "self_match", "self_match_level")
    },
    **dict.fromkeys(["offset", "discretion-offset"], Words.offset),
    "discretion": Words.price,
    "expire": _lifetime,
    "expire-at": _time_of_day,
    **dict.fromkeys(["firm", "route"], lambda words: plain(words).upper()),
    "self-match-group": plain,
}


def _terms(given: dict[str, Any]) -> dict[str, Any]:
    terms: dict[str, Any] = {}
    for written, value in given.items():
        word = _FOR_CROSS.get(written, written)
        field = _SHORTHANDS.get(word, word.replace("-", "_"))
        if field in terms:
            raise ValueError(f"an order cannot be both {terms[field]} and {written}")
        terms[field] = word if word in _SHORTHANDS else value
    return terms


def _checked(order: Order, given: dict[str, Any]) -> Order:
    for word in given.keys() & _FOR_CROSS:
        if word.startswith("m") and order.price is not None:
            raise ValueError(f"a {word} order has no price; one with a limit is `l{word[1:]}`")
        if word.startswith("l") and order.price is None:
            raise ValueError(f"a {word} order needs a limit, as in `@ 10.00`; one with none is `m{word[1:]}`")
    return order


def read_order(words: Words) -> Order:
    """As in `buy 100 ZVZZT @ 10.00 hidden`."""
    side, quantity, symbol = words.sided("a side", CHOICES["side"]), words.shares(), words.symbol(priced=True)
    priced = words.accept("@") or words.peek() == "market"
    if not priced and words.peek().lstrip("$")[:1].isdigit():
        raise ValueError("a price needs @ before it")
    price = words.price() if priced and words.peek() not in _FOR_CROSS else None
    given = words.options(_TERMS, until="as")
    order = Order(cast(Side, side), quantity, symbol, price, **_terms(given))
    if not priced and order.is_market_order():
        raise ValueError("the price is missing: write `@ 10.00`, or `@ market`")
    return _checked(order, given)


def read_replacement(words: Words, previous: Order) -> Order:
    """As in `200 @ 10.01`. What it leaves out stays as it was."""
    changes: dict[str, Any] = {"quantity": words.shares()} if words.has_number() else {}
    if words.accept("@"):
        changes["price"] = words.price()
    given = words.options(_TERMS, until="as")
    return _checked(Order(**structs.asdict(previous) | changes | _terms(given)), given)


def name_it(words: Words, script: Script, account: str, order: Order, default: str = "") -> str:
    name = default or f"number {len(script.orders) + 1}"
    if words.accept("as"):
        name = words.word("a name").lower()
        if name in script.orders or name in _RESERVED or not name[0].isalnum():
            raise ValueError(f"the name {name!r} is taken or cannot be used; choose another")
    script.orders[name] = Named(account, order)
    if account != OPERATOR:
        script.preamble.traders[account] = None
    if order.side.startswith("short") and script.pivot and not script.mirrored:
        script.pivot = 0  # buyers have nothing like it
    return name


def fitted(order: Order, is_fix: bool, status: Json | None = None) -> Order:
    """FIX gives an order's end as a time of day."""
    midnight = midnight_ms(datetime.date.fromisoformat(status["date"])) if status else 0
    if order.expire_at is not None:
        return structs.replace(order, expire_at=order.expire_at + datetime.timedelta(milliseconds=midnight))
    if not (order.expire and is_fix):
        return order
    now_ms = midnight + (status["time_ns"] // MILLISECOND if status else 0)
    end = EPOCH + datetime.timedelta(seconds=order.expire, milliseconds=now_ms)
    return structs.replace(order, expire=0, expire_at=end)


def need_order(script: Script, account: str, order: Order) -> None:
    script.need(account, lambda dialect: dialect.enter("1", fitted(order, isinstance(dialect, Fix))))


def by_account(words: Words, script: Script) -> Action | None:
    account = script.account(words)
    if account == script.preamble.examined:
        raise ValueError(f"{account} is the client under test; write `await client ...`")
    if words.accept("via"):
        if account in script.preamble.traders:
            raise ValueError(f"{account} has already traded, and an account keeps one protocol a day")
        script.preamble.protocols[account] = words.choice("a protocol", DIALECTS)
        return None
    if words.accept("cancel-all"):
        return _cancel_all(words.symbol() if words else "", account, script)
    order = read_order(words)
    name = name_it(words, script, account, order)
    need_order(script, account, order)

    async def enter(play: Play) -> None:
        client = await play.client(account)
        sent = fitted(order, client.protocol == "fix", play.status)
        play.track(name, account, client.enter(sent), sent)

    return enter


def _cancel_all(symbol: str, account: str, script: Script) -> Action:
    script.preamble.finish()  # no `set` line can follow this one
    config = script.preamble.config
    firm = config.firm_of(account) if config else ""
    script.need(account, lambda dialect: dialect.cancel_all("1", symbol, firm))

    async def act(play: Play) -> None:
        (await play.client(account)).cancel_all(symbol, firm)

    return act


def _own(words: Words, script: Script) -> tuple[str, Named]:
    name = script.order_name(words)
    if script.orders[name].account == script.preamble.examined:
        raise ValueError(f"{name} is the client's order; write `await client ...`")
    if script.orders[name].account == OPERATOR:
        raise ValueError(f"{name} is the operator's own order; write `operator cancel {name}`")
    return name, script.orders[name]


def cancel(words: Words, script: Script) -> Action:
    name, named = _own(words, script)
    size = words.shares() if words.accept("to") else 0
    script.need(
        named.account,
        lambda dialect: dialect.cancel("1", fitted(named.order, isinstance(dialect, Fix)), size, "2"),
    )

    async def act(play: Play) -> None:
        tracked = play.tracked(name)
        (await play.client(named.account)).cancel(tracked.id, size, order=tracked.order)

    return act


def need_replace(script: Script, named: Named, order: Order) -> None:
    def trial(dialect: Dialect) -> None:
        is_fix = isinstance(dialect, Fix)
        dialect.replace("1", fitted(named.order, is_fix), "2", fitted(order, is_fix))

    script.need(named.account, trial)


def replace(words: Words, script: Script) -> Action:
    name, named = _own(words, script)
    order = read_replacement(words, named.order)
    new_name = name_it(words, script, named.account, order, default=name)
    need_replace(script, named, order)

    async def act(play: Play) -> None:
        previous = play.tracked(name)
        end = previous.order.expire_at
        sent = structs.replace(order, expire=0, expire_at=end) if end else order
        play.track(
            new_name, named.account, (await play.client(named.account)).replace(previous.id, sent), sent
        )

    return act


def modify(words: Words, script: Script) -> Action:
    name, named = _own(words, script)
    side = cast(Side, named.order.side if words.has_number() else words.sided("a side", CHOICES["side"]))
    quantity = words.shares()
    script.need(named.account, lambda dialect: dialect.modify("1", side, quantity))

    async def act(play: Play) -> None:
        (await play.client(named.account)).modify(play.tracked(name).id, side, quantity)

    return act
