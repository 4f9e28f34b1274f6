"""Who may use the control API, and how its errors look."""

import hmac
import ipaddress
from typing import Final

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from ...protocol.errors import UserError
from ..config.settings import Network
from ..errors import ConflictError, NotFoundError, cause_of
from ..logs import log
from ..running_venue import RunningVenue

_OPENING: Final = "Afterbell-Opening"


def error(status: int, message: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response({"error": message}, status=status, headers=headers)


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def _is_private_name(host: str) -> bool:
    """An address, or a name with no dot such as a container's: no web site can be served under either."""
    return "." not in host or host.replace(".", "").isdigit()


def guard(network: Network, public: set[str]) -> Middleware:
    """The `public` paths tell nothing of the market, and need no token."""
    local_only = is_loopback(network.host)
    token = network.token.encode()

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        # A web page can reach loopback directly (its Origin shows) or under its own name (its Host shows).
        host = request.host.rsplit(":", 1)[0]
        if not (is_loopback(host) if local_only else network.token or _is_private_name(host)):
            return error(403, f"the Host {request.host!r} is not this machine; use its address or localhost")
        if request.headers.get("Origin", f"http://{request.host}") != f"http://{request.host}":
            return error(403, "requests from other sites' pages are refused")
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        is_known = scheme.lower() == "bearer" and hmac.compare_digest(
            given.strip().encode(errors="replace"), token
        )
        if network.token and request.path not in public and not is_known:
            why = "this venue needs its control token, as 'Authorization: Bearer TOKEN'"
            return error(401, why, {"WWW-Authenticate": 'Bearer realm="afterbell"'})
        return await handler(request)

    return check


def same_opening(venue: RunningVenue) -> Middleware:
    """Match numbers and ids start again. A caller that names the day that it saw cannot act on another."""

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        opening = venue.opening
        if request.headers.get(_OPENING, opening) == opening:
            response = await handler(request)
        else:
            response = error(412, "the venue has started again or begun another day, so nothing was done")
        response.headers[_OPENING] = venue.opening
        return response

    return check


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except NotFoundError as problem:
        return error(404, str(problem))
    except ConflictError as problem:
        return error(409, str(problem))
    except UserError as problem:
        return error(400, str(problem))
    except web.HTTPClientError as problem:
        allowed = {"Allow": problem.headers["Allow"]} if "Allow" in problem.headers else None
        return error(problem.status, f"{problem.reason}: {request.method} {request.path}", allowed)
    except OSError as problem:
        return error(503, f"the venue cannot do that now: {cause_of(problem)}")
    except Exception:  # noqa: BLE001 - aiohttp's own report of it would reach the log without its text
        log.exception("an error in afterbell has failed a control request; please report it")
        return error(500, "the venue failed on this request; its log has the cause")
