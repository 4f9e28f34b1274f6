"""`await client` lines about the duties of the session."""

import asyncio
from collections.abc import Callable
from typing import Final

from .....protocol.line_parser import Words
from .....protocol.notes import Kind
from .....protocol.orders.order import Order
from .....protocol.protocols import FIX_PROTOCOLS
from ...conduct.candidate import Candidate
from ...failure import Failure
from ..play import Play
from ..script import Script
from .client_wait import Check, hear_out, instruct, until

_BEAT_SLACK: Final = 0.7  # seconds
_FILLS: Final = 8  # while it waits for one heartbeat


async def log_in(play: Play, client: Candidate) -> None:
    client.is_leaving = False
    instruct(play, client, f"Log in as {client.account}", {"do": "login"})
    await until(play, client, "a login", lambda: client.logins, may_disconnect=True)
    client.logins.popleft()
    await play.settle()  # the status in hand was read before the log that had the login
    if play.state_of(client.account)["protocol"] != play.protocol:
        raise Failure(f"a login by {play.protocol}", f"one by {play.state_of(client.account)['protocol']}")
    if client.ending == Kind.WRONG_NUMBER and not play.state_of(client.account)["connected"]:
        raise Failure("a Logon with the session's next MsgSeqNum", client.last_words)


def _beats(play: Play, client: Candidate) -> int:
    return sum(
        each["heartbeats"]
        for each in play.status["sessions"]
        if each["account"] == client.account and each["protocol"] == play.protocol
    )


async def _next_beat(play: Play, client: Candidate, wanted: str, seconds: float) -> None:
    before = _beats(play, client)
    await until(play, client, wanted, lambda: _beats(play, client) > before, seconds=seconds)


async def _fill_by_shares(play: Play, order: Order, pause: float) -> None:
    """So that the client has something to read, and still nothing to say."""
    side = "sell" if order.side == "buy" else "buy"
    while True:
        await asyncio.sleep(pause)
        await play.ask(play.control.place, side, 1, order.symbol, order.price, time_in_force="ioc")


def _heartbeats(words: Words, script: Script) -> Check:
    count = words.shares()
    name = script.order_name(words) if words.accept("filling") else ""
    who = "a client that only reads" if name else "an idle client"
    wanted = f"{count} heartbeat{'s' * (count != 1)} from {who}, each within its interval"

    async def check(play: Play, client: Candidate) -> None:
        if client.fix.heartbeat_interval == 0:
            play.checks_missed.append("its HeartBtInt is 0, which asks for none")
            return
        instruct(play, client, "Stay idle, and send heartbeats", {"do": "idle"})
        seconds = 1.2 * client.fix.heartbeat_interval + _BEAT_SLACK
        orders = [play.tracked(name).order] if name else []
        fills = [asyncio.create_task(_fill_by_shares(play, order, seconds / _FILLS)) for order in orders]
        try:
            for _ in range(count):
                await _next_beat(play, client, wanted, seconds)
        finally:
            for task in fills:
                task.cancel()
            await asyncio.gather(*fills, return_exceptions=True)

    return check


async def _resume(play: Play, client: Candidate) -> None:
    instruct(play, client, "The connection was cut: reconnect, and resume the session", {"do": "resume"})
    await until(play, client, "a new login", lambda: client.logins, may_disconnect=True)
    number = client.logins.popleft()
    if play.protocol not in FIX_PROTOCOLS and number != client.resume_at:
        wanted = f"a login at sequence number {client.resume_at}, the first message that it did not get whole"
        raise Failure(wanted, f"a login at sequence number {number}")
    await play.settle()  # the status in hand was read before the log that had the login
    if client.ending == Kind.WRONG_NUMBER:
        client.excuse_disconnection()
        raise Failure("a Logon with the session's next MsgSeqNum", client.last_words)
    if play.protocol in FIX_PROTOCOLS and client.missed:
        await _asks_resend(play, client)


async def _asks_resend(play: Play, client: Candidate) -> None:
    wanted = f"a ResendRequest from {client.resume_at}, the first message that it missed"
    await until(play, client, wanted, lambda: client.fix.resend_requests)
    first = client.fix.resend_requests.popleft()
    if not 1 <= first <= client.resume_at:  # an earlier one is wasteful, and no more
        raise Failure(wanted, f"one from {first}")


async def _resend_request(play: Play, client: Candidate) -> None:
    instruct(play, client, "There is a gap in the sequence numbers: recover it", {"do": "recover"})
    await _asks_resend(play, client)


async def answers_resend(play: Play, client: Candidate) -> None:
    wanted = "each message that was asked for to come again with PossDupFlag, or to be covered by a gap fill"
    instruct(play, client, "Answer the ResendRequest", {"do": "recover"})

    def done() -> bool:
        resend = client.fix.resend
        if resend is not None and resend.faults:
            raise Failure(wanted, resend.faults[:3])
        return resend is not None and not resend.missing

    def instead() -> str:
        resend = client.fix.resend
        if resend is None:
            return "the venue has sent no ResendRequest"
        return f"it left out {len(resend.missing):,} messages, from number {min(resend.missing)} on"

    await until(play, client, wanted, done, instead=instead)
    client.fix.resend = None


async def _answers_test(play: Play, client: Candidate) -> None:
    instruct(play, client, "Answer the TestRequest", {"do": "idle"})
    wanted = f"a Heartbeat with the TestReqID (112) of the TestRequest, {client.fix.test_request}"

    def instead() -> str:
        return f"one with {client.fix.test_answers[-1]!r}" if client.fix.test_answers else ""

    await until(
        play, client, wanted, lambda: client.fix.test_request in client.fix.test_answers, instead=instead
    )


async def _sending_time(play: Play, client: Candidate) -> None:
    await hear_out(play, client)
    client.fix.judge_times(client.instructed_ns)


async def _log_out(play: Play, client: Candidate) -> None:
    client.is_leaving = True
    instruct(play, client, "Log out", {"do": "logout"})
    await until(
        play, client, "a logout", lambda: not play.state_of(client.account)["connected"], may_disconnect=True
    )
    if client.ending != Kind.LOGGED_OUT:
        raise Failure("the protocol's own logout", client.last_words)


def _for_fix(check: Check, what: str) -> Callable[[Words, Script], Check]:
    def read(words: Words, script: Script) -> Check:
        script.need_one_of(script.preamble.examined, FIX_PROTOCOLS, what)
        return check

    return read


LINES: Final[dict[str, Callable[[Words, Script], Check]]] = {
    "login": lambda words, script: log_in,
    "heartbeats": _heartbeats,
    "resume": lambda words, script: _resume,
    "resend-request": _for_fix(_resend_request, "ResendRequest"),
    "resend-answer": _for_fix(answers_resend, "ResendRequest"),
    "test-answer": _for_fix(_answers_test, "TestRequest"),
    "sending-time": _for_fix(_sending_time, "SendingTime"),
    "logout": lambda words, script: _log_out,
}
