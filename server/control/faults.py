"""The routes that make a connection or the feed misbehave."""

import msgspec
from aiohttp import web

from ...engine.model.times import SECOND
from ...protocol import codes
from ...protocol.errors import UserError
from ...protocol.notation import parse_duration, parsed, show_duration
from ...protocol.notes import Kind
from ..errors import ConflictError
from ..gateway.connection import Connection
from ..gateway.faults import Faults
from ..gateway.gateway import Gateway
from ..gateway.publisher import MoldPublisher
from ..logs import log
from ..venue import commands
from . import bodies
from .bodies import as_json, read_body
from .queries import present_day
from .views import Json


def _line_view(faults: Faults) -> Json:
    """Only what is set."""
    lasting = {
        "delay": faults.delay and show_duration(round(faults.delay * SECOND)),
        "fragment": faults.fragment,
        "withhold_heartbeats": faults.withhold_heartbeats,
        "lose_request": faults.lose_request,
    }
    view: Json = {name: value for name, value in lasting.items() if value}
    if faults.cut_after is not None:
        view |= {"cut_after": faults.cut_after, "mid_packet": faults.mid_packet}
    return view


def _in_words(body: bodies.Body) -> str:
    """As a scenario's `fault` line has it."""
    if isinstance(body, bodies.Cut):
        words = [f"after={body.after}"] * bool(body.after) + ["mid-packet"] * body.mid_packet
        return " ".join(["cut", *words, *["lose-request"] * body.lose_request])
    if isinstance(body, bodies.Send):
        return f"send {body.message}"
    assert isinstance(body, bodies.LineFaults)
    switch = {None: None, True: "on", False: "off"}[body.withhold_heartbeats]
    given = {"delay": body.delay, "fragment": body.fragment, "withhold-heartbeats": switch}
    return " ".join(f"{name}={value}" for name, value in given.items() if value is not None) or "no change"


class FaultRoutes:
    def __init__(self, gateway: Gateway, publisher: MoldPublisher) -> None:
        self._venue = gateway.venue
        self._gateway = gateway
        self._publisher = publisher
        self._feed = bodies.FeedFaults()  # as last set; the publisher drops them when a day ends

    def _connection(self, name: str) -> Connection:
        if name not in self._gateway.roster.trading:
            raise ConflictError(f"{name} is not connected")
        return self._gateway.roster.trading[name]

    async def in_force(self, _: web.Request) -> web.Response:
        """Those that last, and those that have yet to happen."""
        day = present_day(self._venue)
        accounts = {name: _line_view(faults) for name, faults in self._gateway.roster.faults.items()}
        for name, port in day.ports.items():
            if port.limits.next_reject:
                accounts.setdefault(name, {})["reject_next"] = port.limits.next_reject
        return as_json(
            {
                "accounts": {name: faults for name, faults in accounts.items() if faults},
                "feed": self._feed if self._publisher.faults else bodies.FeedFaults(),
                "reject_codes": list(codes.REJECTS),
            }
        )

    async def cut(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.Cut)
        name = self._venue.day.account_name(body.account)
        if body.lose_request and (body.after or body.mid_packet):
            raise UserError("a cut either loses a request or waits for replies, not both")
        if body.lose_request:
            self._gateway.faults_of(name).lose_request = True
        elif body.after or body.mid_packet:
            faults = self._gateway.faults_of(name)
            faults.cut_after, faults.mid_packet = body.after, body.mid_packet
        else:
            self._connection(name).cut()
        return await self._made(name, body)

    async def send(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.Send)
        name = self._venue.day.account_name(body.account)
        if body.message == "poss-dup" or body.message == "debug":
            self._connection(name).provoke(body.message)
        else:
            self._venue.apply(commands.SendFix(name, body.message))
        return await self._made(name, body)

    async def line(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.LineFaults)
        name = self._venue.day.account_name(body.account)
        delay = None if body.delay is None else parsed("delay", body.delay, parse_duration) / SECOND
        faults = self._gateway.faults_of(name)
        faults.delay = faults.delay if delay is None else delay
        faults.fragment = faults.fragment if body.fragment is None else body.fragment
        if body.withhold_heartbeats is not None:
            faults.withhold_heartbeats = body.withhold_heartbeats
        return await self._made(name, body)

    async def clear(self, request: web.Request) -> web.Response:
        day = self._venue.day
        name = day.account_name(request.match_info["account"])
        if name in day.ports and day.ports[name].limits.next_reject:
            self._venue.apply(commands.RejectNext(name, ""))
        if name in self._gateway.roster.faults:
            self._gateway.roster.faults[name].clear()
        self._venue.day.note(name, Kind.OPERATOR, "an operator cleared its faults")
        return as_json({})

    async def _made(self, name: str, body: bodies.Body) -> web.Response:
        details = {key: value for key, value in msgspec.structs.asdict(body).items() if value is not None}
        log.info("fault", kind=type(body).__name__, **details)
        self._venue.day.note(name, Kind.OPERATOR, f"an operator set a fault: {_in_words(body)}")
        await self._gateway.drained()
        return as_json({})

    async def feed(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.FeedFaults)
        self._publisher.set_faults(body.drop, body.duplicate, body.reorder)
        self._feed = body
        return as_json({})
