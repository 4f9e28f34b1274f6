"""The routes that show accounts: their logs, their open orders and positions, and how one order stands."""

from typing import Final

from aiohttp import web

from ...protocol.notation import quoted
from ...protocol.orders.positions import Position
from ..errors import NotFoundError
from ..ports.base import Port
from ..ports.house import HousePort
from ..ports.order_history import OrderHistory
from ..running_venue import RunningVenue
from . import accounts
from .bodies import as_json
from .log_entries import entry_views
from .positions import Ledger, house_positions
from .queries import count_in, present_day

_LISTED: Final = 10_000  # entries or orders in one answer, unless it is asked for more


class AccountRoutes:
    def __init__(self, venue: RunningVenue) -> None:
        self._venue = venue
        self._ledgers: dict[Port, Ledger] = {}
        venue.day_starting.append(self._ledgers.clear)

    async def configured(self, _: web.Request) -> web.Response:
        config = self._venue.day.config
        accounts = [
            {"name": name, "firm": config.firm_of(name), "drop_copy": account.drop_copy}
            for name, account in config.accounts.items()
        ]
        return as_json({"accounts": accounts})

    def _port(self, request: web.Request) -> tuple[str, Port | None]:
        """The account's name, and its port once it has logged in."""
        day = present_day(self._venue)
        name = day.account_name(request.match_info["name"])
        return name, day.ports.get(name)

    async def log(self, request: web.Request) -> web.Response:
        name, port = self._port(request)
        after, limit = count_in(request, "after", 0), count_in(request, "limit", _LISTED)
        session, shown = self._venue.day.session, []
        if port is not None and "order" in request.query:
            story = OrderHistory(port, request.query["order"]).entries
            shown = await entry_views(port.protocol, [each for each in story if each[0] > after][:limit])
        elif port is not None:
            shown = await entry_views(port.protocol, port.log.after(after, limit))
        return as_json({"account": name, "session": session, "entries": shown})

    async def orders(self, request: web.Request) -> web.Response:
        (name, port), day = self._port(request), self._venue.day
        limit = count_in(request, "limit", _LISTED)
        positions: dict[str, Position] | None = {}
        if isinstance(port, HousePort):
            positions = house_positions(port, day.broken)
        elif port is not None:
            if port not in self._ledgers:
                self._ledgers[port] = Ledger(port)
            positions = await self._ledgers[port].positions(day.broken)
        return as_json({"account": name} | accounts.orders_view(port, positions, limit))

    async def why(self, request: web.Request) -> web.Response:
        (name, port), given = self._port(request), request.match_info["id"]
        if port is None:
            raise NotFoundError(f"{name} has not logged in today, so it has no orders")
        if port.account.drop_copy:
            raise NotFoundError(f"{name} is a drop copy; ask the account that entered the order")
        story = OrderHistory(port, given)
        orders = [port.blotter.orders.get(port.key_named(each)) for each in story.ids]
        order = next(filter(None, orders), None) or (None if story.entries else port.order_named(given))
        if order is None and not story.entries:
            kept = self._venue.day.config.limits.account_log
            raise NotFoundError(
                f"{name} has no open order {quoted(given)}, and none is in its log, which keeps the latest "
                f"{kept:,} entries since the venue started (limits.account_log). Name an order by the "
                "UserRefNum, token or ClOrdID that its client gave it"
            )
        view = {"account": name} | accounts.why_view(port, story, order)
        return as_json(view | {"story": await entry_views(port.protocol, story.entries)})
