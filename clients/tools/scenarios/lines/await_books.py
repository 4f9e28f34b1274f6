"""`await client` lines that find out whether the client knows how its orders stand."""

import asyncio
import time
from collections.abc import Callable
from functools import partial
from typing import Final

from .....engine.model.times import SECOND
from .....protocol.line_parser import Words
from .....protocol.notation import parse_duration
from ....control import Json
from ...conduct.candidate import Candidate, Sent
from ...conduct.client_books import PARTS, Report, read_report
from ...failure import Failure
from ..play import Play
from ..script import Script
from .client_wait import Check, hear_out, instruct, label, raise_breach, told, until

_GRACE: Final = 0.3  # seconds, for a client to read what it was sent, or for a request too many to show
_SHORT_GRACE: Final = 0.05  # where its own report says how far it has read
_PATIENCE: Final = 2.0  # seconds of wrong reports, and then so many, after which it is not just slow
_WRONG_REPORTS: Final = 5
_RIGHT_CANCELS: Final = (
    "a cancel of each open order, and none of an order that is already filled or cancelled"
)


async def ask_report(play: Play, client: Candidate) -> tuple[Report, Json]:
    """What it says, and what is so."""
    subject = play.options.subject
    subject.answers.clear()
    instruct(play, client, "Say what is open, and what you hold", {"do": "report"})
    await until(play, client, "an answer to `report`, on one line of its stdout", lambda: subject.answers)
    return read_report(subject.answers.pop()), await play.ask(play.control.orders, client.account)


async def _let_it_read(play: Play, client: Candidate) -> None:
    await until(play, client, "the client to read", lambda: not play.state_of(client.account)["writing"])
    if not play.options.subject.reports:
        await asyncio.sleep(_GRACE)


async def _check_report(play: Play, client: Candidate) -> bool:
    """False if nothing could be checked."""
    if not play.options.subject.reports:
        play.unchecked |= dict.fromkeys(PARTS.values())
        return False
    give_up, asked = time.monotonic() + min(_PATIENCE, play.options.wait), 0
    while True:
        is_late, asked = time.monotonic() >= give_up and asked >= _WRONG_REPORTS, asked + 1
        report, truth = await ask_report(play, client)
        play.unchecked |= {words: None for part, words in PARTS.items() if getattr(report, part) is None}
        names = {order["id"]: play.name_of(client.account, order["id"]) for order in truth["orders"]}
        wrong, orders = client.books.differences(report, truth, names)
        if not wrong:
            return report != Report()
        if is_late:
            about = [play.orders[name].id for name in orders if name in play.orders]
            raise Failure("the client's books to agree with its replies", wrong, about)
        await asyncio.sleep(_SHORT_GRACE * asked)


async def _report(play: Play, client: Candidate) -> None:
    await _let_it_read(play, client)
    if not await _check_report(play, client):
        play.checks_missed.append("the client does not answer `report`")


def _is_stray(client: Candidate, sent: Sent) -> bool:
    request = sent.request
    return not sent.is_repeat and not {request.id, request.target} & client.forgiven


def _refuse_strays(play: Play, client: Candidate) -> None:
    strays = [sent for sent in client.requests if _is_stray(client, sent)][:5]
    client.requests.clear()
    if not strays:
        return
    about = [sent.request.target or sent.request.id for sent in strays]
    found = [told(play, client, sent) for sent in strays]
    if strays[0].request.kind == "cancel" and not strays[0].target_was_open:
        raise Failure("no cancel of an order that is already filled or cancelled", found, about)
    raise Failure(
        "no further request; an order that is sent again must keep its id, or it is doubled", found, about
    )


def _idle(words: Words, script: Script) -> Check:
    seconds = parse_duration(words.duration()) / SECOND if words else _GRACE

    async def check(play: Play, client: Candidate) -> None:
        await asyncio.sleep(seconds)
        await hear_out(play, client)
        _refuse_strays(play, client)

    return check


def _take_cancels(play: Play, client: Candidate, wanted: set[str], allowed: set[str]) -> bool:
    """True once none is still wanted. One that it sends twice does no harm."""
    for sent in list(client.requests):
        request = sent.request
        if request.kind == "cancel" and request.target in allowed and request.quantity == 0:
            wanted.discard(request.target)
            # A resend by FIX has crossed our instruction, and the cancel that follows that has a new id.
            if sent.is_recovery and request.id:
                client.forgiven.add(request.target)
            if not sent.is_repeat and (why := client.ignored.get(request.id)):
                raise Failure(
                    "a cancel under a new id", f"the venue gave no answer ({why})", [request.target]
                )
        elif (
            request.kind == "cancel"
            and request.target not in client.forgiven
            and not (sent.is_recovery or (request.id and sent.is_repeat))
        ):
            size = f", which leaves {request.quantity:,} shares" if request.target in allowed else ""
            raise Failure(_RIGHT_CANCELS, told(play, client, sent) + size, [request.target])
        elif request.kind != "cancel-all":
            continue
        client.requests.remove(sent)
    _refuse_strays(play, client)
    wanted &= client.open.keys()
    return not wanted


async def _cancel_open(play: Play, client: Candidate) -> None:
    """Only a client that has followed every reply knows which those are."""
    had_orders = bool(client.open)
    await _have_it_cancel(play, client)
    if had_orders and not client.open and not play.options.subject.reports:
        await _have_it_cancel(play, client)  # it may think that those cancels have left shares


async def _have_it_cancel(play: Play, client: Candidate) -> None:
    await _let_it_read(play, client)
    await _check_report(play, client)
    early = {sent.request.target for sent in client.requests if sent.target_was_open}  # it need not be told
    for sent in [sent for sent in client.requests if sent.is_repeat]:
        client.requests.remove(sent)
    allowed = early | client.open.keys()
    wanted = {name for name, each in client.dialect.tracker.orders.items() if not each.pending_cancel}
    wanted -= client.forgiven
    instruct(play, client, "Cancel each order that is still open, and no other", {"do": "cancel-open"})

    def instead() -> str:
        left = [
            f"{label(play, client, each)}, with {client.open[each]:,} shares open" for each in sorted(wanted)
        ]
        return f"it did not cancel {' or '.join(left)}"

    take = partial(_take_cancels, play, client, wanted, allowed)
    try:
        await until(play, client, _RIGHT_CANCELS, take, instead=instead)
    except Failure as failure:
        failure.about = failure.about or sorted(wanted)
        raise
    await asyncio.sleep(_SHORT_GRACE if await _check_report(play, client) else _GRACE)
    await hear_out(play, client)
    take()
    for order_id in sorted(allowed & client.open.keys() & client.refused_cancels.keys()):
        raise Failure("a cancel that the venue can carry out", client.refused_cancels[order_id], [order_id])
    await raise_breach(play, client)


LINES: Final[dict[str, Callable[[Words, Script], Check]]] = {
    "cancel-open": lambda words, script: _cancel_open,
    "report": lambda words, script: _report,
    "idle": _idle,
}
