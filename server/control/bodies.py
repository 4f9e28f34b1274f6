"""Request bodies. An unknown field is an error, so a typo never passes for success."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import msgspec
from aiohttp import web
from msgspec import Meta, Struct

from ..config.settings import MAX_SPEED
from ..errors import UserError

B = TypeVar("B", bound="Body")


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


async def read_body(request: web.Request, body: type[B]) -> B:
    try:
        return msgspec.json.decode(await request.read() or b"{}", type=body)
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError) as problem:
        allowed = ", ".join(body.__struct_fields__) or "none"
        raise UserError(f"bad request body: {problem}; its fields are: {allowed}") from None


def parsed(name: str, text: str, parse: Callable[[str], int]) -> int:
    try:
        return parse(text)
    except ValueError as problem:
        raise UserError(f"{name}: {problem}") from None
