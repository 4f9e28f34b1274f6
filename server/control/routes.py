"""The routes. Each returns once all that it caused has been written to the clients' sockets."""

from aiohttp import web

from ..errors import NotFoundError, UserError
from ..exchange import Exchange
from ..feed.publisher import LEASE_SECONDS, MoldPublisher
from ..gateway.gateway import Gateway
from ..text import parse_duration, parse_shares, parse_time, suggest
from . import bodies, views
from .bodies import parsed, read_body
from .guard import errors_as_json, guard, is_loopback


class ControlApi:
    def __init__(
        self, exchange: Exchange, gateway: Gateway, publisher: MoldPublisher, ports: dict[str, int]
    ) -> None:
        self._exchange = exchange
        self._gateway = gateway
        self._publisher = publisher
        self._ports = ports

    def application(self) -> web.Application:
        app = web.Application(middlewares=[guard(self._exchange.venue.config.network), errors_as_json])
        app.add_routes(
            [
                web.get("/v1/status", self._status),
                web.post("/v1/clock", self._clock),
                web.post("/v1/reset", self._reset),
                web.get("/v1/symbols/{symbol}/book", self._book),
                web.get("/v1/accounts/{name}/log", self._log),
                web.post("/v1/feed/subscribers", self._subscribe),
                web.delete("/v1/feed/subscribers/{port}", self._unsubscribe),
            ]
        )
        return app

    async def _status(self, _: web.Request) -> web.Response:
        exchange = self._exchange
        exchange.catch_up()
        venue = exchange.venue
        return web.json_response(
            {
                **views.clock_view(exchange),
                "phase": "market-hours",
                "session": venue.session,
                "compiled": views.is_compiled(),
                "ports": self._ports,
                "sessions": self._gateway.sessions(),
                "accounts": views.accounts_view(exchange),
                "feed": {"sent": venue.feed.stream.count},
            }
        )

    async def _clock(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.MoveClock)
        if body.to is not None and body.by is not None:
            raise UserError('give "to" or "by", not both')
        if body == bodies.MoveClock():
            raise UserError('give "to", "by" or "speed", as in {"to": "15:50:00"}')
        self._exchange.move_clock(
            to=None if body.to is None else parsed("to", body.to, parse_time),
            by=0 if body.by is None else parsed("by", body.by, parse_duration),
            speed=body.speed,
        )
        return web.json_response(views.clock_view(self._exchange))

    async def _reset(self, request: web.Request) -> web.Response:
        self._exchange.reset((await read_body(request, bodies.Reset)).settings)
        return await self._status(request)

    async def _book(self, request: web.Request) -> web.Response:
        self._exchange.catch_up()
        engine = self._exchange.venue.directory.find(request.match_info["symbol"])
        return web.json_response(views.book_view(engine.market))

    async def _log(self, request: web.Request) -> web.Response:
        self._exchange.catch_up()
        venue = self._exchange.venue
        name = request.match_info["name"].upper()
        if name not in venue.config.accounts:
            raise NotFoundError(f"there is no account {name!r}{suggest(name, venue.config.accounts)}")
        after = parsed("after", request.query.get("after", "0"), parse_shares)
        return web.json_response({"account": name, "entries": views.log_view(venue.ports.get(name), after)})

    async def _subscribe(self, request: web.Request) -> web.Response:
        body = await read_body(request, bodies.Subscribe)
        self._publisher.subscribe(_local_peer(request), body.port)
        venue = self._exchange.venue
        return web.json_response(
            {"session": venue.session, "next": venue.feed.stream.count + 1, "lease_seconds": LEASE_SECONDS}
        )

    async def _unsubscribe(self, request: web.Request) -> web.Response:
        self._publisher.unsubscribe(
            _local_peer(request), parsed("port", request.match_info["port"], parse_shares)
        )
        return web.json_response({})


def _local_peer(request: web.Request) -> str:
    if request.remote is None or not is_loopback(request.remote):
        raise UserError(
            "only consumers on this machine can subscribe; use the itch port, or --feed HOST:PORT"
        )
    return request.remote
