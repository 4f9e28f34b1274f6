"""`expect` lines, and those among them that are about an order's replies."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, Final

from .....protocol import codes
from .....protocol.line_parser import FLAG, Words, plain
from .....protocol.money import to_decimal
from .....protocol.orders import events
from .....protocol.protocols import FIX_PROTOCOLS, PROTOCOLS
from .....server.ports.house import OPERATOR
from ...failure import Failure
from ..play import Play, Tracked
from ..script import Action, Script
from . import feed, state

_KINDS: Final[dict[str, type[events.Event]]] = {
    "accepted": events.Accepted,
    "replaced": events.Replaced,
    "executed": events.Executed,
    "canceled": events.Canceled,
    "rejected": events.Rejected,
    "modified": events.Modified,
    "replenished": events.Replenished,
    "repriced": events.Repriced,
    "reprioritized": events.Reprioritized,
    "cancel-pending": events.CancelPending,
    "cancel-rejected": events.CancelRejected,
    "broken": events.Broken,
}
_ROLES: Final = {"maker": "A78eJuk2590", "taker": "Rm3", "routed": "XBPD"}
_OPTIONS: Final[dict[str, dict[str, Callable[[Words], Any] | None]]] = {
    "executed": {**dict.fromkeys(_ROLES, FLAG), "flag": plain},
    "canceled": dict.fromkeys(codes.CANCEL_REASONS, FLAG),
    "rejected": {**dict.fromkeys(codes.REJECTS, FLAG), "code": plain},
    "broken": dict.fromkeys(codes.BREAK_REASONS, FLAG),
}
# These say only what the script asked for, or go to some protocols alone.
_ROUTINE: Final = (
    events.Accepted,
    events.Replaced,
    events.Replenished,
    events.Repriced,
    events.Reprioritized,
)


def expect(words: Words, script: Script) -> Action:
    if words.accept("nothing"):
        return lambda play: _nothing(play, play.told.values())
    if words.accept("feed"):
        return feed.expect(words)
    if words.peek() in state.LINES:
        return state.LINES[words.choice("", state.LINES)](words, script)
    name = script.order_name(words, "what to expect", ["nothing", "feed", *state.LINES])
    if script.orders[name].account == OPERATOR:
        raise ValueError(f"{name} is the operator's own order, which gets no replies")
    kind = words.choice("a kind of reply", [*_KINDS, "nothing", "refused"])
    if kind == "refused":
        return lambda play: _refused(play.tracked(name))
    if kind == "nothing":
        return lambda play: _nothing(play, [play.tracked(name)])
    return _reply(words, script, name, kind)


async def _nothing(play: Play, orders: Iterable[Tracked]) -> None:
    found = [
        f"{tracked.name} {tracked.line(event)}"
        for tracked in orders
        for action, event in tracked.unclaimed
        if action == play.actions and not isinstance(event, _ROUTINE)
    ]
    if found:
        raise Failure("nothing more", found)


async def _refused(tracked: Tracked) -> None:
    """For a replace that comes too late, which FIX rejects and OUCH ignores."""
    taken = [tracked.line(event) for _, event in tracked.unclaimed if not isinstance(event, events.Rejected)]
    if taken:
        raise Failure(f"{tracked.name} to be rejected or ignored", taken)
    tracked.unclaimed.clear()


def _allowed(kind: str, options: dict[str, Any], protocol: str) -> dict[str, list[object]]:
    """The values that the words leave open, in the protocol's own codes."""
    if not options:
        return {}
    ((word, value),) = options.items()
    if kind == "executed":
        return {"liquidity": list(_ROLES[word]) if word in _ROLES else [value]}
    if kind == "rejected":
        return {"code": [value if word == "code" else PROTOCOLS[protocol].reject_code(word)]}
    if kind == "canceled":
        return {"reason": [PROTOCOLS[protocol].cancel_letter(word)]}
    return {"reason": [codes.BREAK_REASONS[word]]}


def _need(script: Script, account: str, kind: str) -> None:
    if kind in ("replenished", "repriced"):
        script.need_one_of(account, ["ouch"], f"message for an order that is {kind}")
    elif kind == "reprioritized":
        script.need_one_of(account, ["ouch", "ouch42", "flite"], "Priority Update")
    elif kind.startswith("cancel-"):
        script.need_one_of(account, PROTOCOLS.keys() - {"rash"}, "answer to a cancel that must wait")


async def _price_given(play: Play, tracked: Tracked) -> Decimal | None:
    """By a rule, to an order for a cross or the ETC. FIX repeats the entered one, so we ask."""
    order = tracked.order
    if tracked.protocol not in FIX_PROTOCOLS or order.cross_type() not in "OCA":
        return None
    if order.cross_type() == "A":
        price = (await play.ask(play.control.symbol, order.symbol))["official_close"]
    else:
        price = ((await play.ask(play.control.why, tracked.account, tracked.id))["order"] or {}).get("price")
    return Decimal(price) if price else None


def _reply(words: Words, script: Script, name: str, kind: str) -> Action:
    """The order's first reply of this kind that no earlier line has claimed must match."""
    fields, account = _KINDS[kind].__struct_fields__, script.orders[name].account
    wanted: dict[str, list[object]] = {}
    said = [name, kind]
    if "quantity" in fields and words.has_number():
        wanted["quantity"] = [words.shares()]
        said.append(str(wanted["quantity"][0]))
    if "price" in fields and words.accept("@"):
        wanted["price"] = [words.price()]
        said.append(f"@ {wanted['price'][0]}")
    options = words.options(_OPTIONS.get(kind, {}), until="because")
    if len(options) > 1:
        raise ValueError(f"give one of {' and '.join(options)}, not both")
    reason = words.text() if words.accept("because") else ""
    said += [word if value is True else f"{word}={value}" for word, value in options.items()]
    _need(script, account, kind)

    async def check(play: Play) -> None:
        tracked = play.tracked(name)
        found = next((pair for pair in tracked.unclaimed if isinstance(pair[1], _KINDS[kind])), None)
        if found is None:
            others = [f"{name} {tracked.line(event)}" for _, event in tracked.unclaimed]
            raise Failure(" ".join(said), others or "no further reply")
        event = found[1]
        if isinstance(event, events.Replenished) and event.price is None:
            event = events.Replenished(event.id, event.quantity, to_decimal(tracked.order.limit(0)))
        allowed = wanted | _allowed(kind, options, play.protocol_of(account))
        is_acknowledgement = isinstance(event, events.Accepted | events.Replaced)
        if is_acknowledgement and "price" in wanted and await _price_given(play, tracked) in wanted["price"]:
            del allowed["price"]
        if any(getattr(event, field) not in values for field, values in allowed.items()):
            raise Failure(" ".join(said), f"{name} {tracked.line(event)}")
        tracked.unclaimed.remove(found)
        if reason:
            await state.find_reason(play, account, reason)

    return check
