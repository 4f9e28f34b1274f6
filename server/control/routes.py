"""The routes. Each returns once all that it caused has been written to the clients' sockets."""

from functools import partial
from pathlib import Path
from typing import Any, Final

import msgspec
from aiohttp import web

from ...protocol.errors import UserError
from ...protocol.notation import parse_duration, parse_time, parsed
from ...protocol.orders.terms import TERMS
from ..gateway.gateway import Gateway
from ..gateway.publisher import LEASE_SECONDS, MoldPublisher
from ..logs import log
from ..ports.house import OPERATOR
from ..venue import commands
from . import bodies, views
from .account_routes import AccountRoutes
from .bodies import as_json, read_body
from .faults import FaultRoutes
from .guard import errors_as_json, guard, is_loopback, same_opening
from .queries import count_in, flag_in, present_day

_CONSOLE: Final = Path(__file__).parent.with_name("console")
_CONSOLE_KINDS: Final = (".html", ".css", ".js")
_ANY_ID: Final = "{id:[^/]+}"  # aiohttp's own pattern refuses braces, which a ClOrdID may have
_ALL: Final = 1 << 40
_PAGE_POLICY: Final = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"
_COMMANDS: Final[dict[str, Any]] = {
    "PUT /v1/symbols/{symbol}/away": commands.SetAway,
    "POST /v1/symbols/{symbol}/halt": commands.Halt,
    "POST /v1/symbols/{symbol}/resume": commands.Resume,
    "POST /v1/symbols/{symbol}/pause": commands.Pause,
    "POST /v1/symbols/{symbol}/contingency": commands.Contingency,
    "POST /v1/symbols/{symbol}/short-sale-test": commands.ShortSaleTest,
    "POST /v1/symbols/{symbol}/breaks": commands.BreakTrade,
    "POST /v1/symbols/{symbol}/orders": commands.PlaceOrder,
    "POST /v1/accounts/{account}/cancel": commands.CancelOrder,
    "POST /v1/accounts/{account}/correct": commands.CorrectOrder,
    "PUT /v1/accounts/{account}/latency": commands.SetLatency,
    "POST /v1/accounts/{account}/reject-next": commands.RejectNext,
    "POST /v1/accounts/{account}/skip-sequence": commands.SkipSequence,
    "POST /v1/feed/messages": commands.Announce,
}


class ControlApi:
    def __init__(self, gateway: Gateway, publisher: MoldPublisher, ports: dict[str, int]) -> None:
        self._venue = gateway.venue
        self._gateway = gateway
        self._publisher = publisher
        self._ports = ports

    def application(self) -> web.Application:
        config = self._venue.day.config
        files = [file for file in _CONSOLE.iterdir() if file.suffix in _CONSOLE_KINDS]
        pages = {"/" + file.name.removesuffix("index.html"): file for file in files}
        checks = [guard(config.network, {"/health", *pages}), same_opening(self._venue), errors_as_json]
        app = web.Application(middlewares=checks, client_max_size=config.limits.request_bytes)
        accounts, faults = AccountRoutes(self._venue), FaultRoutes(self._gateway, self._publisher)
        handlers: dict[str, Any] = {
            "GET /health": self._health,
            "GET /metrics": self._metrics,
            "GET /v1/status": self._status,
            "POST /v1/clock": self._clock,
            "POST /v1/reset": self._reset,
            "GET /v1/order-terms": self._order_terms,
            "GET /v1/symbols": self._symbols,
            "GET /v1/symbols/{symbol}": self._symbol,
            "GET /v1/symbols/{symbol}/book": self._book,
            "GET /v1/symbols/{symbol}/tape": self._tape,
            "GET /v1/accounts": accounts.configured,
            "GET /v1/accounts/{name}/log": accounts.log,
            "GET /v1/accounts/{name}/orders": accounts.orders,
            "GET /v1/accounts/{name}/orders/{id}": accounts.why,
            "GET /v1/faults": faults.in_force,
            "POST /v1/accounts/{account}/cut": faults.cut,
            "POST /v1/accounts/{account}/send": faults.send,
            "PUT /v1/accounts/{account}/faults": faults.line,
            "DELETE /v1/accounts/{account}/faults": faults.clear,
            "PUT /v1/feed/faults": faults.feed,
            "POST /v1/feed/subscribers": self._subscribe,
            "DELETE /v1/feed/subscribers/{port}": self._unsubscribe,
        }
        handlers |= {route: partial(self._act, command) for route, command in _COMMANDS.items()}
        handlers |= {f"GET {path}": partial(_page, file) for path, file in pages.items()}
        for route, handler in handlers.items():
            method, path = route.split()
            app.add_routes([web.route(method, path.replace("{id}", _ANY_ID), handler)])  # GET brings HEAD
        return app

    async def _done(self, value: object) -> web.Response:
        await self._gateway.drained()
        return as_json(value)

    async def _health(self, _: web.Request) -> web.Response:
        failure = self._venue.failure
        return as_json({"healthy": not failure, "failure": failure or None}, 503 if failure else 200)

    async def _metrics(self, _: web.Request) -> web.Response:
        from .metrics import render

        return web.Response(body=render(self._gateway), content_type="text/plain", charset="utf-8")

    async def _status(self, _: web.Request) -> web.Response:
        self._venue.catch_up()
        return as_json(views.status_view(self._gateway, self._ports))

    async def _clock(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.MoveClock)
        if body.to is not None and body.by is not None:
            raise UserError('give "to" or "by", not both')
        if body == bodies.MoveClock():
            raise UserError('give "to", "by" or "speed", as in {"to": "15:50:00"}')
        await self._venue.move_clock(
            to=None if body.to is None else parsed("to", body.to, parse_time),
            by=0 if body.by is None else parsed("by", body.by, parse_duration),
            speed=body.speed,
        )
        return await self._done(views.clock_view(self._venue))

    async def _reset(self, request: web.Request) -> web.Response:
        self._venue.reset((await read_body(request, bodies.Reset)).settings)
        return await self._done(views.status_view(self._gateway, self._ports))

    async def _act(self, kind: Any, request: web.Request) -> web.Response:
        command = await read_body(request, kind)
        self._venue.apply(command)
        day = self._venue.day
        if isinstance(command, commands.PlaceOrder):
            return await self._done({"account": OPERATOR, "order": str(day.house(OPERATOR).last_key)})
        if isinstance(command, commands.SetLatency):
            return await self._done(views.latency_view(day, day.account_name(command.account)))
        if isinstance(command, commands.CancelOrder):
            order = day.ports[day.account_name(command.account)].order_named(command.order)
            return await self._done({"pending": 0 if order is None else max(0, order.excess(command.size))})
        if isinstance(command, commands.RejectNext | commands.SkipSequence):
            log.info("fault", type=kind.__name__, **msgspec.to_builtins(command))
        symbol = request.match_info.get("symbol")
        return await self._done(views.symbol_view(day.directory.find(symbol).market) if symbol else {})

    async def _order_terms(self, _: web.Request) -> web.Response:
        terms = [
            {"word": word, "example": term.example, "group": term.group, "meaning": term.meaning}
            for word, term in TERMS.items()
        ]
        return as_json({"terms": terms})

    async def _symbols(self, _: web.Request) -> web.Response:
        return as_json({"symbols": list(self._venue.day.directory.by_symbol)})

    async def _symbol(self, request: web.Request) -> web.Response:
        day = present_day(self._venue)
        market = day.directory.find(request.match_info["symbol"]).market
        depth = count_in(request, "depth", 10)
        ladder = {
            "bids": views.ladder_view(market.book.bids, depth),
            "asks": views.ladder_view(market.book.asks, depth),
        }
        if "account" in request.query:
            port = day.ports.get(day.account_name(request.query["account"]))
            sides = (market.book.bids, market.book.asks)
            ladder["marks"] = [mark for side in sides if port for mark in views.marks_view(side, depth, port)]
        return as_json(views.symbol_view(market) | ladder)

    async def _book(self, request: web.Request) -> web.Response:
        market = present_day(self._venue).directory.find(request.match_info["symbol"]).market
        return as_json(views.book_view(market, count_in(request, "depth", _ALL)))

    async def _tape(self, request: web.Request) -> web.Response:
        day = present_day(self._venue)
        tape = day.feed.tape_of(day.directory.find(request.match_info["symbol"]).market.security)
        view = {"session": day.session, "entries": views.tape_view(tape, count_in(request, "after", 0))}
        if flag_in(request, "broken"):
            return as_json(view | {"broken": [match for *_, match in tape.prints if match in day.broken]})
        return as_json(view)

    async def _subscribe(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.Subscribe)
        self._publisher.subscribe(_local_peer(request), body.port)
        day = self._venue.day
        return as_json(
            {"session": day.session, "next": day.feed.stream.count + 1, "lease_seconds": LEASE_SECONDS}
        )

    async def _unsubscribe(self, request: web.Request) -> web.Response:
        self._publisher.unsubscribe(_local_peer(request), count_in(request, "port", 0))
        return as_json({})


async def _page(file: Path, _: web.Request) -> web.FileResponse:
    return web.FileResponse(
        file, headers={"Content-Security-Policy": _PAGE_POLICY, "Cache-Control": "no-cache"}
    )


def _local_peer(request: web.Request) -> str:
    if request.remote is None or not is_loopback(request.remote):
        raise UserError(
            "only consumers on this machine can subscribe; use the itch port, or --feed HOST:PORT"
        )
    return request.remote
