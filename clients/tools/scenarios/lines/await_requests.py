"""`await client` lines, and those among them that wait for one request and judge it."""

from collections.abc import Callable
from functools import partial
from typing import Final

import msgspec
from msgspec import structs

from .....protocol.errors import Inexpressible
from .....protocol.line_parser import Words
from .....protocol.orders import events
from .....protocol.orders.order import CHOICES, Order
from .....protocol.orders.order_text import order_words, read_order, read_replacement
from .....protocol.protocols import FIX_PROTOCOLS, SOUP_PROTOCOLS
from ...conduct.candidate import Candidate, Sent
from ...conduct.term_differences import differences
from ...failure import Failure, Unplayable
from ..play import Play
from ..script import Action, Script
from . import await_books, await_session, orders
from .client_wait import Check, hear_out, instruct, label, told, until


def tell(words: Words, script: Script) -> Action:
    text = words.text()

    async def act(play: Play) -> None:
        play.options.subject.instruct(text, {"do": "read"})

    return act


def await_client(words: Words, script: Script) -> Action:
    words.choice("whom to wait for", ["client"])
    if not script.preamble.examined:
        raise ValueError("name the account of the client under test first, as in `client USER1`")
    in_flight = words.accept("in-flight")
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
        await check(play, play.candidate)

    return act


async def _request(
    play: Play, client: Candidate, wanted: str, kind: str, target: str = "", *, in_flight: bool
) -> Sent:
    """Its next request, resends aside, which must be of that kind and for that order."""
    resent: list[Sent] = []

    def found() -> bool:
        while client.requests:
            request, is_repeat = client.requests[0].request, client.requests[0].is_repeat
            again = kind == request.kind == "cancel" and request.target == target and not request.id
            if again or not (is_repeat or request.target in client.forgiven):
                return True
            resent[:] = [client.requests.popleft()]
        return False

    def instead() -> str:
        return "".join(
            f"it sent {told(play, client, each)} again, which counts as a resend" for each in resent
        )

    await until(play, client, wanted, found, instead=instead, in_flight=in_flight)
    sent = client.requests.popleft()
    request = sent.request
    is_cut = (kind, request.kind) == ("cancel", "modify")  # OUCH has both
    if request.target != target or not (request.kind == kind or is_cut):
        about = [each for each in (request.id, request.target, target) if each]
        raise Failure(wanted, told(play, client, sent), about)
    if play.name_of(client.account, request.id) and request.id in client.answers:
        why = f"it used the id of {label(play, client, request.id)}"
        raise Failure(f"{wanted}, under a new id", why, [request.id])
    return sent


async def _answer(play: Play, client: Candidate, wanted: str, sent: Sent) -> None:
    request = sent.request

    def found() -> bool:
        why = client.ignored.get(request.id) or (
            request.target not in client.open and client.ignored.get(request.target)
        )
        if request.id not in client.answers and why:
            raise Failure(wanted, f"the venue gave no answer ({why})", [request.id])
        return request.id in client.answers

    await until(play, client, wanted, found)


def _track(play: Play, client: Candidate, name: str, order_id: str, order: Order) -> None:
    play.track(name, client.account, order_id, order)
    for event in client.name(order_id):
        play.record(client.account, event)


def _judge_terms(play: Play, client: Candidate, wanted: str, order: Order, order_id: str) -> None:
    config, account, protocol = play.preamble.config, client.account, play.protocol
    assert config is not None, "an examiner starts its own venue"
    try:
        message = client.terms_of(order_id)
        asked = orders.fitted(order, protocol, play.status)
        if order.expire and asked.expire_at:  # the client cannot know the market's time
            asked = structs.replace(
                asked, expire_at=client.dialect.order(message).expire_at or asked.expire_at
            )
        wrong = differences(
            asked,
            message,
            client.dialect,
            config.accounts[account],
            firm=config.firm_of(account),
            before_open=play.status["phase"] == "pre-market",
        )
    except Inexpressible as why:
        is_rejected = isinstance(client.answers.get(order_id, (None,))[0], events.Rejected)
        wrong = [] if is_rejected else [f"its terms are no order's: {why}"]  # a reject says why itself
    if wrong:
        raise Failure(wanted, wrong, [order_id])


def _order(words: Words, script: Script, *, in_flight: bool) -> Check:
    order = read_order(words)
    name = orders.name_it(words, script, script.preamble.examined, order)
    orders.need_order(script, script.preamble.examined, order)

    async def check(play: Play, client: Candidate) -> None:
        wanted = f"an order: {order_words(order, 0)}"
        instruction = {"do": "enter", "name": name, **msgspec.to_builtins(order)}
        instruct(play, client, f"Enter: {order_words(order, 0)}", instruction)
        sent = await _request(play, client, wanted, "enter", in_flight=in_flight)
        _track(play, client, name, sent.request.id, order)
        if not (in_flight or sent.is_lost):
            await _answer(play, client, wanted, sent)
        _judge_terms(play, client, wanted, order, sent.request.id)

    return check


def _replace(words: Words, script: Script, *, in_flight: bool) -> Check:
    name = script.order_name(words)
    order = read_replacement(words, script.orders[name].order)
    orders.need_replace(script, script.orders[name], order)
    new_name = orders.name_it(words, script, script.preamble.examined, order, default=name)

    async def check(play: Play, client: Candidate) -> None:
        previous = play.tracked(name).id
        wanted = f"a replace of {label(play, client, previous)} by {order_words(order, 0)}"
        instruction = {"do": "replace", "name": name, "new_name": new_name, **msgspec.to_builtins(order)}
        instruct(
            play, client, f"Replace {name} by: {order_words(order, 0)}, earlier fills included", instruction
        )
        sent = await _request(play, client, wanted, "replace", previous, in_flight=in_flight)
        _track(play, client, new_name, sent.request.id, order)
        if sent.request.quantity != order.quantity:
            why = f"its quantity is {sent.request.quantity:,}; that of a replace counts the earlier fills too"
            raise Failure(wanted, why, [previous])
        if not (in_flight or sent.is_lost):
            if client.ended.get(previous) == "cancelled" and sent.request.id not in client.answers:
                raise Failure(
                    wanted, "the replace is not valid, so the venue cancelled the order", [previous]
                )
            await _answer(play, client, wanted, sent)
        _judge_terms(play, client, wanted, order, sent.request.id)

    return check


def _cancel(words: Words, script: Script, *, in_flight: bool) -> Check:
    name = script.order_name(words)
    size = words.shares() if words.accept("to") else 0
    if size:
        script.need_one_of(script.preamble.examined, SOUP_PROTOCOLS, "cancel that leaves shares")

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
            await await_session.answers_resend(play, client)

        def found() -> bool:
            for sent in client.requests:
                if sent.request.kind in ("enter", "replace") and not sent.is_repeat:
                    raise Failure(wanted, told(play, client, sent), [tracked.id, sent.request.id])
            return tracked.id in client.answers

        instead = partial(str, f"it was not sent again within {play.options.wait:g} s")
        await until(play, client, wanted, found, instead=instead)
        _judge_terms(play, client, f"an order: {order_words(tracked.order, 0)}", tracked.order, tracked.id)

    return check


_CHANGES: Final = {"replace": _replace, "cancel": _cancel}
_AWAITED: Final[dict[str, Callable[[Words, Script], Check]]] = {
    "resend": _resend,
    **await_books.LINES,
    **await_session.LINES,
}
