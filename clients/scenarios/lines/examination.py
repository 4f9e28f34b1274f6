"""Lines that wait for the client under test, and judge what it sent."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Final, TypeVar

import msgspec

from ....engine.model.times import SECOND
from ....server.config.text import parse_duration
from ...control import Json
from ...display import event_line
from ...orders import events
from ...orders.fix import Fix
from ...orders.order import CHOICES, Order
from ..candidate import Candidate
from ..failure import Failure
from ..play import Play
from ..script import Action, Script
from ..words import Words
from . import orders

Check = Callable[[Play, Candidate], Awaitable[object]]
T = TypeVar("T")
_POLL: Final = 0.01  # seconds
_BEAT_SLACK: Final = 0.7  # seconds
_GRACE: Final = 0.3  # seconds in which a request too many would show
_CROSSES: Final = {"N": "none", "O": "opening", "C": "closing", "H": "halt", "A": "etc", "E": "none"}


def tell(words: Words, script: Script) -> Action:
    text = words.text()

    async def act(play: Play) -> None:
        play.options.instruct(text, {"do": "read"})

    return act


def await_client(words: Words, script: Script) -> Action:
    words.choice("whom to wait for", ["client"])
    if not script.preamble.examined:
        raise ValueError("name the account of the client under test first, as in `client USER1`")
    if words.peek() in CHOICES["side"]:
        check = _order(words, script)
    else:
        check = _AWAITED[words.choice("something that a client does", [*_AWAITED, *CHOICES["side"]])](
            words, script
        )

    async def act(play: Play) -> None:
        assert play.candidate is not None
        await check(play, play.candidate)

    return act


async def _hear_out(play: Play, client: Candidate) -> None:
    """A request is judged by its answer, so a still clock is moved to the turn of each that is in flight."""
    await play.settle()
    while not play.status["speed"] and (turn := play.state_of(client.account)["next_turn"]):
        await play.ask(play.control.clock, turn)
        await play.settle()


async def _until(
    play: Play, client: Candidate, wanted: str, found: Callable[[], T | None], seconds: float = 0
) -> T:
    """Raises `Failure` if `found` gives nothing in time."""
    seconds = seconds or play.options.wait
    give_up = asyncio.get_running_loop().time() + seconds
    while True:
        gone = play.options.gone()
        await _hear_out(play, client)
        if (result := found()) is not None:
            return result
        if gone or asyncio.get_running_loop().time() >= give_up:
            why = client.last_words or play.options.venue_said() or "it has never logged in"
            absent = "" if play.state_of(client.account)["connected"] else f"; it is not connected ({why})"
            raise Failure(wanted, (gone or f"that did not happen within {seconds:g} s") + absent)
        await asyncio.sleep(_POLL)


def _track(play: Play, client: Candidate, name: str, order_id: str, order: Order) -> None:
    play.track(name, client.account, order_id, order)
    for event in client.name(order_id):
        play.record(client.account, event)


def _login(words: Words, script: Script) -> Check:
    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct(f"Log in as {client.account}", {"do": "login"})
        await _until(play, client, "a login", lambda: client.logins.popleft() if client.logins else None)
        if play.state_of(client.account)["protocol"] != play.protocol:
            raise Failure(
                f"a login by {play.protocol}", f"one by {play.state_of(client.account)['protocol']}"
            )

    return check


def _heartbeats(words: Words, script: Script) -> Check:
    count = words.shares()

    def beats(play: Play, client: Candidate) -> int:
        return sum(
            each["heartbeats"]
            for each in play.status["sessions"]
            if each["account"] == client.account and each["protocol"] == play.protocol
        )

    def has_beaten(play: Play, client: Candidate, before: int) -> bool | None:
        return beats(play, client) > before or None

    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct("Stay idle, and send heartbeats", {"do": "idle"})
        wanted = f"{count} heartbeats from an idle client, each within its interval"
        for _ in range(count):
            seconds, before = 1.2 * client.heartbeat_interval + _BEAT_SLACK, beats(play, client)
            await _until(play, client, wanted, partial(has_beaten, play, client, before), seconds)

    return check


def _describe(order: Order) -> str:
    terms = [
        f"{name.replace('_', '-')}={value}"
        for name, value in msgspec.to_builtins(order).items()
        if name not in ("side", "quantity", "symbol", "price")
    ]
    return " ".join([f"{order.side} {order.quantity} {order.symbol} @ {order.price or 'market'}", *terms])


async def _answer(play: Play, client: Candidate, wanted: str) -> tuple[events.Event, Json]:
    return await _until(play, client, wanted, lambda: client.answers.popleft() if client.answers else None)


def _differences(order: Order, event: events.Accepted, terms: Json, protocol: str) -> list[str]:
    """Between the order that was asked for and the one that the venue understood."""
    cross = _CROSSES[order.cross_type()]
    if protocol in ("ouch42", "rash") and cross == "opening" and order.time_in_force == "day":
        # There the flag is what makes a Market Hours order of it.
        cross = cross if terms.get("live_on_entry") else terms.get("cross", "none")
    lasting = {"on-open": "ioc", "on-close": "ioc", "etc": "extended"}.get(
        order.time_in_force, order.time_in_force
    )
    pairs = {
        "side": (order.side, event.side),
        "quantity": (order.quantity, event.quantity),
        "symbol": (order.symbol, event.symbol),
        "time in force": ("timed" if order.expire else lasting, terms.get("time_in_force", "day")),
        "cross": (cross, terms.get("cross", "none")),
        "reserve": (order.reserve, terms.get("display_size", 0)),
        "minimum": (order.minimum, terms.get("minimum", 0)),
        "peg": (
            "market" if order.is_market_order() else order.peg.removesuffix("-fixed") or "none",
            terms.get("peg", "none"),
        ),
        "M-ELO": (order.melo or "none", terms.get("melo", "none")),
        **{
            flag: (getattr(order, flag), terms.get(flag, False))
            for flag in ("trade_now", "post_only", "iso", "imbalance_only")
        },
    }
    if not (order.peg or order.melo or cross == "etc"):  # the venue chooses these for such orders
        pairs["display"] = (order.display, terms.get("display", "anonymous"))
        pairs["price"] = (order.price, event.price) if not order.post_only else (None, None)
    return [
        f"its {name} is {actual}, not {asked}" for name, (asked, actual) in pairs.items() if asked != actual
    ]


def _order(words: Words, script: Script) -> Check:
    order = orders.read_order(words)
    name = orders.name_it(words, script, script.preamble.examined, order)
    orders.need_order(script, script.preamble.examined, order)

    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct(
            f"Enter: {_describe(order)}", {"do": "enter", "name": name, **msgspec.to_builtins(order)}
        )
        event, entry = await _answer(play, client, f"an order: {_describe(order)}")
        if not isinstance(event, events.Accepted | events.Rejected):
            raise Failure(f"an order: {_describe(order)}", event_line(event))
        wrong = (
            _differences(order, event, entry["terms"], play.protocol)
            if isinstance(event, events.Accepted)
            else []
        )
        if wrong:
            raise Failure(f"an order: {_describe(order)}", wrong)
        _track(play, client, name, event.id, order)

    return check


def _replace(words: Words, script: Script) -> Check:
    name = script.order_name(words)
    order = orders.read_replacement(words, script.orders[name].order)
    orders.need_replace(script, script.orders[name], order)
    new_name = orders.name_it(words, script, script.preamble.examined, order, default=name)

    async def check(play: Play, client: Candidate) -> None:
        wanted, previous = f"a replace of {name} by {_describe(order)}", play.tracked(name).id
        instruction = {"do": "replace", "name": name, "new_name": new_name, **msgspec.to_builtins(order)}
        play.options.instruct(f"Replace {name} by: {_describe(order)}", instruction)
        event, _ = await _answer(play, client, wanted)
        if not isinstance(event, events.Replaced) or event.previous != previous or event.price != order.price:
            raise Failure(wanted, event_line(event))
        _track(play, client, new_name, event.id, order)

    return check


def _cancel(words: Words, script: Script) -> Check:
    name = script.order_name(words)

    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct(f"Cancel {name}", {"do": "cancel", "name": name})
        event, _ = await _answer(play, client, f"a cancel of {name}")
        if not isinstance(event, events.Canceled) or event.id != play.tracked(name).id:
            raise Failure(f"a cancel of {name}", f"order {event.id}: {event_line(event)}")

    return check


async def _stay_quiet(play: Play, client: Candidate, seconds: float) -> None:
    await asyncio.sleep(seconds)
    await _hear_out(play, client)
    if client.late_cancels:
        raise Failure("no cancel of an order that is already filled or cancelled", client.late_cancels[:5])
    if client.answers:
        found = [f"order {event.id}: {event_line(event)}" for event, _ in client.answers]
        raise Failure(
            "no further request; an order that is sent again must keep its id, or it is doubled", found
        )


def _idle(words: Words, script: Script) -> Check:
    seconds = parse_duration(words.duration()) / SECOND if words else _GRACE
    return lambda play, client: _stay_quiet(play, client, seconds)


def _cancel_open(words: Words, script: Script) -> Check:
    """Only a client that has followed every reply knows which those are."""

    async def check(play: Play, client: Candidate) -> None:
        await asyncio.sleep(_GRACE / 2)  # for it to read what it has been sent
        play.options.instruct("Cancel each order that is still open, and no other", {"do": "cancel-open"})
        await _until(
            play,
            client,
            "a cancel of each open order",
            lambda: play.state_of(client.account)["open_orders"] == 0 or None,
        )
        client.answers = deque(pair for pair in client.answers if not isinstance(pair[0], events.Canceled))
        await _stay_quiet(play, client, _GRACE)

    return check


def _resume(words: Words, script: Script) -> Check:
    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct("The connection was cut: reconnect, and resume the session", {"do": "resume"})
        number = await _until(
            play, client, "a new login", lambda: client.logins.popleft() if client.logins else None
        )
        if play.protocol != "fix" and number != client.resume_at:
            wanted = (
                f"a login at sequence number {client.resume_at}, the first message that it did not get whole"
            )
            raise Failure(wanted, f"a login at sequence number {number}")
        await play.settle()  # the status in hand was read before the log that had the login
        if play.protocol == "fix" and not play.state_of(client.account)["connected"]:
            raise Failure("a Logon with the session's next MsgSeqNum", client.last_words)
        if play.protocol == "fix" and client.missed:
            await _ask_resend(play, client)

    return check


async def _ask_resend(play: Play, client: Candidate) -> None:
    wanted = f"a ResendRequest from {client.resume_at}"
    first = await _until(
        play, client, wanted, lambda: client.resend_requests.popleft() if client.resend_requests else None
    )
    if first != client.resume_at:
        raise Failure(wanted, f"one from {first}")


def _resend_request(words: Words, script: Script) -> Check:
    script.need_one_of(script.preamble.examined, [Fix], "ResendRequest")

    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct("There is a gap in the sequence numbers: recover it", {"do": "recover"})
        await _ask_resend(play, client)

    return check


def _logout(words: Words, script: Script) -> Check:
    async def check(play: Play, client: Candidate) -> None:
        play.options.instruct("Log out", {"do": "logout"})
        await _until(play, client, "a logout", lambda: not play.state_of(client.account)["connected"] or None)
        if "Logout" not in client.last_words:
            raise Failure("the protocol's own logout", client.last_words)

    return check


_AWAITED: Final[dict[str, Callable[[Words, Script], Check]]] = {
    "login": _login,
    "heartbeats": _heartbeats,
    "replace": _replace,
    "cancel": _cancel,
    "cancel-open": _cancel_open,
    "idle": _idle,
    "resume": _resume,
    "resend-request": _resend_request,
    "logout": _logout,
}
