"""Waiting for the client under test. It is judged by its log, which is read after the status."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Final

from .....protocol.notes import Kind
from ....control import Json
from ...conduct.candidate import Candidate, Sent
from ...failure import Failure, death
from ..play import Play

Check = Callable[[Play, Candidate], Awaitable[object]]
_FIRST_POLL: Final = 0.002  # seconds; it doubles up to the next
_LONGEST_POLL: Final = 0.05
_DYING: Final = 1.0  # seconds from the end of its connection to the end of its process


def instruct(play: Play, client: Candidate, text: str, instruction: Json) -> None:
    if instruction["do"] in ("enter", "replace", "cancel"):
        client.instructed_ns = time.time_ns()
    play.options.subject.instruct(text, instruction)


async def hear_out(play: Play, client: Candidate) -> None:
    """A request is judged by its answer, so a still clock is moved to the turn of each that is in flight."""
    await play.settle()
    while not play.status["speed"] and (turn := play.state_of(client.account)["next_turn"]):
        await play.ask(play.control.clock, turn)
        await play.settle()


async def raise_breach(play: Play, client: Candidate) -> None:
    """The earliest, if the script is strict."""
    if play.preamble.strict and client.breaches:
        kind = next(iter(client.breaches))
        # Its death would explain a lost connection better, and comes a moment later.
        gone = await play.ask(play.options.subject.gone, _DYING) if kind == Kind.DISCONNECTED else ""
        raise death(gone) if gone else client.breaches[kind]


async def until(
    play: Play,
    client: Candidate,
    wanted: str,
    found: Callable[[], object],
    *,
    seconds: float = 0,
    instead: Callable[[], str] = str,
    may_disconnect: bool = False,
    in_flight: bool = False,
) -> None:
    """Raises `Failure` if `found` gives nothing true in time. `instead` may know what happened."""
    seconds, pause = seconds or play.options.wait, _FIRST_POLL
    give_up = time.monotonic() + seconds
    while True:
        gone, is_late = play.options.subject.gone(), time.monotonic() >= give_up
        await (play.settle() if in_flight else hear_out(play, client))
        if may_disconnect:
            client.excuse_disconnection()
        if found():
            return
        is_connected = play.state_of(client.account)["connected"]
        if not gone:
            await raise_breach(play, client)
        elif is_late or not is_connected:  # until then, its last words may be on their way
            raise death(gone)
        if is_late:
            why = client.last_words or play.options.venue_said() or "it has never logged in"
            absent = "" if is_connected else f"; it is not connected ({why})"
            raise Failure(wanted, (instead() or f"that did not happen within {seconds:g} s") + absent)
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_POLL)


def label(play: Play, client: Candidate, order_id: str) -> str:
    name = play.name_of(client.account, order_id)
    return f"order {name} (id {order_id})" if name else f"id {order_id}"


def told(play: Play, client: Candidate, sent: Sent) -> str:
    """A request, in plain words."""
    request = sent.request
    if request.kind == "enter":
        return f"a new order, for {request.quantity:,} shares, with id {request.id}"
    if not request.target:
        return "a mass cancel" if request.kind == "cancel-all" else "a request of another kind"
    what = f"a {request.kind} of {label(play, client, request.target)}"
    if sent.target_was_open:
        return what
    return f"{what}, which was {client.ended.get(request.target, 'never open')}"
