"""What the routes that only show something have in common: their options, and the day that they show."""

from aiohttp import web

from ...protocol.digits import is_number
from ...protocol.errors import UserError
from ..running_venue import RunningVenue
from ..venue.day import TradingDay


def count_in(request: web.Request, name: str, default: int) -> int:
    given = request.match_info.get(name) or request.query.get(name, str(default))
    if not is_number(given):
        raise UserError(f"{name}: {given!r} is not a whole number")
    return int(given)


def flag_in(request: web.Request, name: str) -> bool:
    given = request.query.get(name, "0")
    if given not in ("0", "1"):
        raise UserError(f"{name}: {given!r} is not 0 or 1")
    return given == "1"


def present_day(venue: RunningVenue) -> TradingDay:
    """The day as it stands now, all of which is stored."""
    venue.catch_up()
    venue.require_health()
    return venue.day
