"""`await client` lines, and those among them that wait for one request and judge it."""

from collections.abc import Callable
from functools import partial
from typing import Final

import msgspec

from ....protocol.codes import FIX_PROTOCOLS
from ....server.words.money import optional, to_units
from ....server.words.order import CHOICES, Order
from ....server.words.order_text import read_order, read_replacement
from ....server.words.words import Words
from ...control import Json
from ...display import reply_line
from ...orders import events
from ...orders.client import SOUP_DIALECTS
from ..candidate import Candidate, Sent
from ..failure import Failure, Unplayable
from ..play import Play
from ..script import Action, Script
from . import bookkeeping, orders, session
from .waiting import Check, hear_out, instruct, label, told, until

_CROSSES: Final = {
    "N": "none",
    "O": "opening",
    "C": "closing",
    "H": "halt",
    "A": "etc",
    "E": "none",
    "S": "none",
}


def tell(words: Words, script: Script) -> Action:
    text = words.text()

    async def act(play: Play) -> None:
        play.options.subject.instruct(text, {"do": "read"})

    return act


def await_client(words: Words, script: Script) -> Action:
    words.choice("whom to wait for", ["client"])
    if not script.preamble.examined:
        raise ValueError("name the account of the client under test first, as in `client USER1`")
    in_flight, is_optional = words.accept("in-flight"), words.accept("optional")
    others = {} if in_flight else _AWAITED
    if words.peek() in CHOICES["side"]:
        check = _order(words, script, in_flight=in_flight)
    elif (
        verb := words.choice("something that a client does", [*_CHANGES, *others, *CHOICES["side"]])
    ) in others:
        check = others[verb](words, script)
    else:
        check = _CHANGES[verb](words, script, in_flight=in_flight)

    async def act(play: Play) -> None:
        assert play.candidate is not None
        try:
            await check(play, play.candidate)
        except Failure as failure:
            if not is_optional or play.options.subject.supports:
                raise
            raise Unplayable("a client that can follow this", f"with this one {failure.actual[0]}") from None

    return act


def _describe(order: Order) -> str:
    terms = [
        f"{name.replace('_', '-')}={value}"
        for name, value in msgspec.to_builtins(order).items()
        if name not in ("side", "quantity", "symbol", "price")
    ]
    return " ".join([f"{order.side} {order.quantity} {order.symbol} @ {order.price or 'market'}", *terms])


def _differences(
    order: Order, event: events.Accepted, terms: Json, protocol: str, *, trade_now: bool
) -> list[str]:
    """Between the order that was asked for and the one that the venue understood.

    `trade_now` is whether its account gives Trade Now to orders that do not say.
    """
    cross = _CROSSES[order.cross_type()]
    if protocol in ("ouch42", "rash") and cross == "opening" and order.time_in_force == "day":
        # There the flag is what makes a Market Hours order of it.
        cross = cross if terms.get("live_on_entry") else terms.get("cross", "none")
    lasting = {"on-open": "ioc", "on-close": "ioc", "etc": "extended", "gtmc": "day"}.get(
        order.time_in_force, order.time_in_force
    )
    given = terms.get("time_in_force", "day")
    if order.time_in_force == "on-close" and given == "day":  # with the closing flag, that is a LOC too
        lasting = given
    pairs = {
        "side": (order.side, event.side),
        "quantity": (order.quantity, event.quantity),
        "symbol": (order.symbol, event.symbol),
        "time in force": ("timed" if order.expire else lasting, given),
        "cross": (cross, terms.get("cross", "none")),
        "reserve": (order.reserve, terms.get("display_size", 0)),
        "minimum": (order.minimum, terms.get("minimum", 0)),
        "peg": (
            "market" if order.is_market_order() else order.peg.removesuffix("-fixed") or "none",
            terms.get("peg", "none"),
        ),
        "route": (order.route.replace("INET", "") or "none", terms.get("route", "none")),
        "discretionary price": (
            optional(to_units(order.discretion or 0)),
            optional(terms.get("discretion", 0)),
        ),
        "discretion peg": (order.discretion_peg or "none", terms.get("discretion_peg", "none")),
        "M-ELO": (order.melo or "none", terms.get("melo", "none")),
        **{
            flag: (getattr(order, flag), terms.get(flag, False))
            for flag in ("trade_now", "post_only", "iso", "imbalance_only", "supplemental")
        },
    }
    if trade_now and not order.trade_now:
        del pairs["trade_now"]
    if not (order.peg or order.melo or cross == "etc"):  # the venue chooses these for such orders
        pairs["display"] = (order.shown_as(), terms.get("display", "anonymous"))
        is_told = not (order.post_only or (protocol == "fix" and order.has_range()))
        pairs["price"] = (order.price, event.price) if is_told else (None, None)
    return [
        f"its {name} is {actual}, not {asked}" for name, (asked, actual) in pairs.items() if asked != actual
    ]


async def _request(
    play: Play, client: Candidate, wanted: str, kind: str, target: str = "", *, in_flight: bool
) -> Sent:
    """Its next request, resends aside, which must be of that kind and for that order."""
    resent: list[Sent] = []

    def found() -> Sent | None:
        while client.requests:
            sent = client.requests.popleft()
            request = sent.request
            again = kind == request.kind == "cancel" and request.target == target and not request.id
            if again or not (sent.is_repeat or request.target in client.forgiven):
                return sent
            resent[:] = [sent]
        return None

    def instead() -> str:
        return "".join(
            f"it sent {told(play, client, each)} again, which counts as a resend" for each in resent
        )

    sent = await until(play, client, wanted, found, instead=instead, in_flight=in_flight)
    is_cut = (kind, sent.request.kind) == ("cancel", "modify")  # OUCH has both
    if sent.request.target != target or not (sent.request.kind == kind or is_cut):
        raise Failure(
            wanted,
            told(play, client, sent),
            [each for each in (sent.request.id, sent.request.target, target) if each],
        )
    earlier = play.name_of(client.account, sent.request.id)
    if earlier and sent.request.id in client.answers:
        raise Failure(
            f"{wanted}, under a new id",
            f"it used the id of {label(play, client, sent.request.id)}",
            [sent.request.id],
        )
    return sent


async def _answer(play: Play, client: Candidate, wanted: str, sent: Sent) -> tuple[events.Event, Json]:
    request = sent.request

    def found() -> tuple[events.Event, Json] | None:
        why = client.ignored.get(request.id) or (
            request.target not in client.open and client.ignored.get(request.target)
        )
        if request.id not in client.answers and why:
            raise Failure(wanted, f"the venue ignored it: {why}", [request.id])
        return client.answers.get(request.id)

    return await until(play, client, wanted, found)


def _track(play: Play, client: Candidate, name: str, order_id: str, order: Order) -> None:
    play.track(name, client.account, order_id, order)
    for event in client.name(order_id):
        play.record(client.account, event)


def _judge_terms(play: Play, client: Candidate, order: Order, event: events.Event, entry: Json) -> None:
    config = play.preamble.config
    trade_now = config is not None and config.accounts[client.account].trade_now
    if isinstance(event, events.Accepted):
        wrong = _differences(order, event, entry["terms"], play.protocol, trade_now=trade_now)
        if wrong:
            raise Failure(f"an order: {_describe(order)}", wrong, [event.id])


def _order(words: Words, script: Script, *, in_flight: bool) -> Check:
    order = read_order(words)
    name = orders.name_it(words, script, script.preamble.examined, order)
    orders.need_order(script, script.preamble.examined, order)

    async def check(play: Play, client: Candidate) -> None:
        wanted = f"an order: {_describe(order)}"
        instruct(
            play,
            client,
            f"Enter: {_describe(order)}",
            {"do": "enter", "name": name, **msgspec.to_builtins(order)},
        )
        sent = await _request(play, client, wanted, "enter", in_flight=in_flight)
        _track(play, client, name, sent.request.id, order)
        if not (in_flight or sent.is_lost):
            _judge_terms(play, client, order, *await _answer(play, client, wanted, sent))

    return check


def _replace(words: Words, script: Script, *, in_flight: bool) -> Check:
    name = script.order_name(words)
    order = read_replacement(words, script.orders[name].order)
    orders.need_replace(script, script.orders[name], order)
    new_name = orders.name_it(words, script, script.preamble.examined, order, default=name)

    async def check(play: Play, client: Candidate) -> None:
        previous = play.tracked(name).id
        wanted = f"a replace of {label(play, client, previous)} by {_describe(order)}"
        instruction = {"do": "replace", "name": name, "new_name": new_name, **msgspec.to_builtins(order)}
        instruct(play, client, f"Replace {name} by: {_describe(order)}, earlier fills included", instruction)
        sent = await _request(play, client, wanted, "replace", previous, in_flight=in_flight)
        _track(play, client, new_name, sent.request.id, order)
        if sent.request.quantity != order.quantity:
            why = f"its quantity is {sent.request.quantity:,}; that of a replace counts the earlier fills too"
            raise Failure(wanted, why, [previous])
        if in_flight or sent.is_lost:
            return
        if client.ended.get(previous) == "cancelled" and sent.request.id not in client.answers:
            raise Failure(wanted, "the replace is not valid, so the venue cancelled the order", [previous])
        event, _ = await _answer(play, client, wanted, sent)
        if isinstance(event, events.Replaced) and event.price not in (order.price, order.discretion):
            raise Failure(wanted, reply_line(event, play.protocol), [previous])

    return check


def _cancel(words: Words, script: Script, *, in_flight: bool) -> Check:
    name = script.order_name(words)
    size = words.shares() if words.accept("to") else 0
    if size:
        script.need_one_of(script.preamble.examined, SOUP_DIALECTS, "cancel that leaves shares")

    async def check(play: Play, client: Candidate) -> None:
        target = play.tracked(name).id
        wanted = f"a cancel of {label(play, client, target)}" + f" down to {size:,} shares" * bool(size)
        if size and "reduce" not in play.options.subject.supports:
            raise Unplayable("the instruction `reduce`", "the client has not said that it supports it")
        if size:
            instruct(
                play, client, f"Cut {name} to {size} shares", {"do": "reduce", "name": name, "quantity": size}
            )
        else:
            instruct(play, client, f"Cancel {name}", {"do": "cancel", "name": name})
        sent = await _request(play, client, wanted, "cancel", target, in_flight=in_flight)
        if sent.request.quantity != size:
            why = f"its quantity is {sent.request.quantity:,}; that of a cancel is the size to leave"
            raise Failure(wanted, why, [target])
        if in_flight or sent.is_lost:
            return
        await hear_out(play, client)
        why = client.refused_cancels.pop(target, "") or client.ignored.get(sent.request.id, "")
        if why and target in client.open:
            raise Failure(wanted, f"the venue did not take it: {why}", [target])

    return check


def _resend(words: Words, script: Script) -> Check:
    name = script.order_name(words)

    async def check(play: Play, client: Candidate) -> None:
        tracked = play.tracked(name)
        wanted = f"{label(play, client, tracked.id)}, which got no answer, to be sent again under that id"
        if play.protocol in FIX_PROTOCOLS:
            await session.answers_resend(play, client)

        def found() -> tuple[events.Event, Json] | None:
            for sent in client.requests:
                if sent.request.kind in ("enter", "replace") and not sent.is_repeat:
                    raise Failure(wanted, told(play, client, sent), [tracked.id, sent.request.id])
            return client.answers.get(tracked.id)

        instead = partial(str, f"it was not sent again within {play.options.wait:g} s")
        _judge_terms(play, client, tracked.order, *await until(play, client, wanted, found, instead=instead))

    return check


_CHANGES: Final = {"replace": _replace, "cancel": _cancel}
_AWAITED: Final[dict[str, Callable[[Words, Script], Check]]] = {
    "resend": _resend,
    **bookkeeping.LINES,
    **session.LINES,
}
