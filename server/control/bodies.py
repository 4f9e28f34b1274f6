"""Request bodies, beside those in `commands`. An unknown field is an error, so a typo never passes."""

from typing import Annotated, Literal, TypeVar

import msgspec
from aiohttp import web
from aiohttp.http import HttpProcessingError
from msgspec import Meta, Struct

from ...protocol.errors import UserError
from ..config.settings import MAX_SPEED

B = TypeVar("B", bound=Struct)
Share = Annotated[float, Meta(ge=0, le=1)]


class Body(Struct, forbid_unknown_fields=True):
    pass


class MoveClock(Body):
    to: str | None = None
    by: str | None = None
    speed: Annotated[float, Meta(ge=0, le=MAX_SPEED)] | None = None


class Reset(Body):
    settings: dict[str, object] = msgspec.field(default_factory=dict)


class Subscribe(Body):
    port: Annotated[int, Meta(ge=1, le=65535)]


class Cut(Body):
    account: str
    after: Annotated[int, Meta(ge=0, le=1 << 40)] = 0
    mid_packet: bool = False
    lose_request: bool = False


class Send(Body):
    account: str
    message: Literal["test-request", "resend-request", "poss-resend", "poss-dup", "debug"]


class LineFaults(Body):
    account: str
    delay: str | None = None
    fragment: Annotated[int, Meta(ge=0, le=65_536)] | None = None
    withhold_heartbeats: bool | None = None


class FeedFaults(Body):
    drop: Share = 0
    duplicate: Share = 0
    reorder: Share = 0


async def body_bytes(request: web.Request) -> bytes:
    try:
        return await request.read()
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError):
        raise UserError("the request's body is cut short, or is not encoded as its headers say") from None


async def read_body(request: web.Request, body: type[B]) -> B:
    """The parts of the path count as fields."""
    data = await body_bytes(request)
    try:
        given = msgspec.json.decode(data or b"{}", type=dict[str, object])
        return msgspec.convert(given | dict(request.match_info), body)
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as problem:
        allowed = ", ".join(name for name in body.__struct_fields__ if name not in request.match_info)
        raise UserError(f"bad request body: {problem}; its fields are: {allowed or 'none'}") from None


def as_json(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")
