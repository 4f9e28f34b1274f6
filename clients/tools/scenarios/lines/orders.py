"""Lines in which an account trades."""

import datetime
from contextlib import suppress
from typing import Final, cast
from urllib.parse import unquote

from msgspec import structs

from .....engine.model.times import MILLISECOND
from .....protocol.errors import Inexpressible
from .....protocol.line_parser import Words
from .....protocol.orders.dialect import Dialect
from .....protocol.orders.order import CHOICES, EPOCH, Order, Side
from .....protocol.orders.order_text import read_order, read_replacement
from .....protocol.protocols import PROTOCOLS
from .....server.dates import midnight_ms
from .....server.ports.house import OPERATOR
from ....control import Json
from ....orders.verbatim import Verbatim
from ..play import Play
from ..script import Action, Named, Script

_RESERVED: Final = ("feed", "book", "nothing", "log", "nbbo", "bands", "close", "etc", "cross")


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


def fitted(order: Order, protocol: str, status: Json | None = None) -> Order:
    """FIX gives an order's end as a time of day."""
    midnight = midnight_ms(datetime.date.fromisoformat(status["date"])) if status else 0
    if order.expire_at is not None:
        return structs.replace(order, expire_at=order.expire_at + datetime.timedelta(milliseconds=midnight))
    if not (order.expire and PROTOCOLS[protocol].has_expire_time):
        return order
    now_ms = midnight + (status["time_ns"] // MILLISECOND if status else 0)
    end = EPOCH + datetime.timedelta(seconds=order.expire, milliseconds=now_ms)
    return structs.replace(order, expire=0, expire_at=end)


def need_order(script: Script, account: str, order: Order) -> None:
    script.need(account, lambda dialect: dialect.enter("1", fitted(order, dialect.name)))


def by_account(words: Words, script: Script) -> Action | None:
    account = script.account(words)
    if account == script.preamble.examined:
        raise ValueError(f"{account} is the client under test; write `await client ...`")
    if words.accept("via"):
        if account in script.preamble.traders:
            raise ValueError(f"{account} has already traded, and an account keeps one protocol a day")
        script.preamble.protocols[account] = words.choice("a protocol", PROTOCOLS)
        return None
    if words.accept("cancel-all"):
        return _cancel_all(words.symbol() if words else "", account, script)
    if words.accept("send"):
        return _send(words, script, account)
    order = read_order(words)
    name = name_it(words, script, account, order)
    need_order(script, account, order)

    async def enter(play: Play) -> None:
        client = await play.client(account)
        sent = fitted(order, client.protocol, play.status)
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


def _send(words: Words, script: Script, account: str) -> Action:
    """As in `ReplaceOrder quantity=200 price=100100 of first as second`."""
    protocol = script.preamble.protocols.get(account)
    if protocol is None:
        raise ValueError(f"fields belong to one protocol; name it first, as in `{account} via ouch`")
    request = Verbatim(words.word("a type of message"), {})
    while "=" in words.peek():
        field, _, value = words.word("").partition("=")
        request.fields[field] = unquote(value, "latin-1")
    target, previous = _own(words, script) if words.accept("of") else ("", None)
    read = PROTOCOLS[protocol].reader.request(request.encode(protocol, "2", "1"))
    if read.kind == "session":
        raise ValueError(f"{request.kind} is no request about orders")
    if bool(target) != (read.kind in ("replace", "cancel", "modify")) or (
        previous and previous.account != account
    ):
        raise ValueError(f"`of NAME` is for a request that changes one of {account}'s orders, which needs it")
    order, name = None, ""
    if read.kind in ("enter", "replace"):
        order = previous.order if previous else Order("buy", 0, read.symbol)
        if previous is None:
            with suppress(Inexpressible):  # so that later lines in words can change it, if it has words
                order = structs.replace(PROTOCOLS[protocol].dialect().order(read.message), expire_at=None)
        name = name_it(words, script, account, order, default=target)
    script.preamble.traders[account] = None
    script.pivot = script.pivot if script.mirrored else 0

    async def act(play: Play) -> None:
        sent = (await play.client(account)).send_verbatim(request, target and play.tracked(target).id, order)
        if order is not None:
            play.track(name, account, sent, order)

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
        lambda dialect: dialect.cancel("1", fitted(named.order, dialect.name), size, "2"),
    )

    async def act(play: Play) -> None:
        tracked = play.tracked(name)
        (await play.client(named.account)).cancel(tracked.id, size, order=tracked.order)

    return act


def need_replace(script: Script, named: Named, order: Order) -> None:
    def trial(dialect: Dialect) -> None:
        dialect.replace("1", fitted(named.order, dialect.name), "2", fitted(order, dialect.name))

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
        client = await play.client(named.account)
        sent = structs.replace(sent, side=client.side_of(previous.id) or sent.side)
        play.track(new_name, named.account, client.replace(previous.id, sent), sent)

    return act


def modify(words: Words, script: Script) -> Action:
    name, named = _own(words, script)
    side = cast(Side, named.order.side if words.has_number() else words.sided("a side", CHOICES["side"]))
    quantity = words.shares()
    script.need(named.account, lambda dialect: dialect.modify("1", side, quantity))

    async def act(play: Play) -> None:
        (await play.client(named.account)).modify(play.tracked(name).id, side, quantity)

    return act
