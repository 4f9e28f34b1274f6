"""What the Tab key offers beside commands and options. Names come from the venue, if one is running."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from typer import Context

from ....protocol.defaults import DEFAULT_ADDRESS
from ....protocol.errors import UserError

if TYPE_CHECKING:
    from ...control import Control


def _from_venue(context: Context, typed: str, ask: Callable[["Control"], list[str]]) -> list[str]:
    from ...control import Control

    try:
        names = ask(Control(context.params.get("connect") or DEFAULT_ADDRESS))
    except UserError:
        return []
    return [name for name in names if name.startswith(typed)]


def symbols(ctx: Context, incomplete: str) -> list[str]:
    return _from_venue(ctx, incomplete, lambda venue: venue.call("GET", "/v1/symbols")["symbols"])


def accounts(ctx: Context, incomplete: str) -> list[str]:
    return _from_venue(ctx, incomplete, lambda venue: [each["name"] for each in venue.accounts()])


def order_words(ctx: Context, incomplete: str) -> list[str]:
    """Of `buy 100 ZVZZT @ 10.00 hidden`: the side, the symbol and the terms."""
    from ....protocol.orders.order import CHOICES
    from ....protocol.orders.terms import TERMS

    place = len(ctx.params.get("words") or ())
    if place in (1, 2):
        return symbols(ctx, incomplete) if place == 2 else []
    words = [word + "=" * bool(term.read) for word, term in TERMS.items()] if place else CHOICES["side"]
    return [word for word in words if word.startswith(incomplete)]
