"""Lines in which the operator acts. Each is one call of the control API."""

from collections.abc import Callable
from typing import Any, Final

from .....engine.model.routes import VENUES
from .....protocol import codes
from .....protocol.line_parser import FLAG, Words, on_or_off, plain, unknown
from .....protocol.notation import parse_latency
from .....protocol.orders.order import CHOICES
from .....protocol.orders.order_text import read_order, term_words
from .....protocol.protocols import FIX_PROTOCOLS, SOUP_PROTOCOLS
from .....server.ports.house import OPERATOR
from .....server.venue.operator import RARE_MESSAGES
from ....control import Control
from ....feed.events import Cross
from ...failure import Failure
from ..play import Play
from ..script import Action, Script
from . import orders


def _call(method: Callable[..., object], *arguments: object, **named: Any) -> Action:
    options = {name.replace("-", "_"): value for name, value in named.items()}
    return lambda play: play.ask(method, play.control, *arguments, **options)


def _advance(words: Words, script: Script) -> Action:
    script.clock = 0  # it may pass into another day
    return _call(Control.clock, by=words.duration())


def _latency(words: Words, script: Script) -> Action:
    account, duration = script.account(words), words.duration()
    parse_latency(duration)
    return _call(Control.latency, account, duration)


def _away_size(words: Words) -> int | None:
    return None if words.accept("none") else words.shares()


def _away_venue(words: Words) -> str | None:
    return (
        None if words.accept("none") else words.choice("a venue", [each.lower() for each in VENUES]).upper()
    )


_AWAY: Final[dict[str, Callable[[Words], Any]]] = {
    **dict.fromkeys(["bid", "ask", "last"], Words.price),
    **dict.fromkeys(["bid-size", "ask-size"], _away_size),
    **dict.fromkeys(["bid-venue", "ask-venue"], _away_venue),
    "down": on_or_off,
}


def _away(words: Words, script: Script) -> Action:
    symbol = script.symbol(words)
    given = dict(zip(("bid", "ask"), words.quote(), strict=True)) if words.peek(1) == "x" else {}
    given |= words.options({name: read for name, read in _AWAY.items() if name not in given})
    if not given:
        raise ValueError("the quote is missing: write 9.95 x 10.05, or any of bid=, ask= and last=")
    return _call(Control.away, symbol, **given)


def _halt(words: Words, script: Script) -> Action:
    return _call(
        Control.halt, script.symbol(words), **words.options({"reason": lambda value: plain(value).upper()})
    )


def _resume(words: Words, script: Script) -> Action:
    return _call(Control.resume, script.symbol(words), **words.options({"after": Words.duration}))


def _pause(words: Words, script: Script) -> Action:
    return _call(
        Control.pause, script.symbol(words), words.sided("a band", ["upper", "lower"]) if words else None
    )


def _contingency(words: Words, script: Script) -> Action:
    return _call(Control.contingency, script.symbol(words))


def _short_sale_test(words: Words, script: Script) -> Action:
    return _call(Control.short_sale_test, script.symbol(words), on_or_off(words) if words else True)


def _break_reason(words: Words) -> str:
    return words.choice("a reason", codes.BREAK_REASONS) if words else "erroneous"


def _break(words: Words, script: Script) -> Action:
    """An order's latest fill, a symbol's latest cross, or a trade by its match number."""
    if "match" not in script.orders and words.accept("match"):
        return _call(Control.break_trade, script.symbol(words), words.shares(), _break_reason(words))
    name, symbol = ("", script.symbol(words)) if words.accept("cross") else (script.order_name(words), "")
    reason = _break_reason(words)

    async def act(play: Play) -> None:
        crosses = [
            each.match
            for each in play.feed
            if isinstance(each, Cross) and each.symbol == symbol and each.quantity
        ]
        match = play.tracked(name).last_match if name else max(crosses, default=0)
        if not match:
            raise Failure("a trade to break", f"{name or symbol} has had none")
        await play.ask(play.control.break_trade, symbol or play.tracked(name).order.symbol, match, reason)

    return act


def _correct(words: Words, name: str) -> Action:
    """As in `sell 200 @ 10.01`, of which any part may be left out."""
    side = None if words.has_number() or words.peek() == "@" else words.sided("a side", CHOICES["side"])
    size = words.shares() if words.has_number() else None
    price = words.price() if words.accept("@") else None

    async def act(play: Play) -> None:
        tracked = play.tracked(name)
        await play.ask(play.control.correct, tracked.account, tracked.id, side=side, price=price, size=size)

    return act


def _place(words: Words, script: Script) -> Action:
    """An order of the operator's own, which needs no login."""
    order = read_order(words)
    name, terms = orders.name_it(words, script, OPERATOR, order), " ".join(term_words(order, 0))

    async def act(play: Play) -> None:
        placed = await play.ask(
            play.control.place, order.side, order.quantity, order.symbol, order.price, terms=terms
        )
        play.track(name, OPERATOR, placed, order)

    return act


def _operator(words: Words, script: Script) -> Action:
    if words.peek() in CHOICES["side"]:
        return _place(words, script)
    verb = words.choice("what an operator does to an order", ["cancel", "correct"])
    name = script.order_name(words)
    if verb == "correct":
        return _correct(words, name)
    size = words.shares() if words.accept("to") else 0
    return lambda play: play.ask(play.control.cancel, play.tracked(name).account, play.tracked(name).id, size)


def _announce(words: Words, script: Script) -> Action:
    kind = words.word("an ITCH message type")
    kind = kind if kind in RARE_MESSAGES else kind.swapcase()
    if kind not in RARE_MESSAGES:
        raise unknown(kind.swapcase(), "a rare ITCH type", RARE_MESSAGES)
    table = {name.replace("_", "-"): plain for name in RARE_MESSAGES[kind]}
    is_field = words.has_option(table) or "=" in words.peek()[:-1]
    symbol = script.symbol(words) if words and not is_field else ""
    return _call(Control.announce, kind, symbol, **words.options(table))


def _share(words: Words) -> float:
    word = plain(words)
    try:
        share = float(word.removesuffix("%")) / (100 if word.endswith("%") else 1)
    except ValueError:
        share = -1
    if not 0 <= share <= 1:
        raise ValueError(f"{word!r} is not a share, such as 0.1 or 10%")
    return share


def _fault(words: Words, script: Script) -> Action:
    if words.accept("feed"):
        return _call(
            Control.feed_faults, **words.options(dict.fromkeys(["drop", "duplicate", "reorder"], _share))
        )
    account = script.account(words)
    if words.accept("cut"):
        options = words.options({"after": Words.shares, "mid-packet": FLAG, "lose-request": FLAG})
        return _losing(account, _call(Control.cut, account, **options))
    if words.accept("send"):
        message = words.choice(
            "a message", ["test-request", "resend-request", "poss-dup", "poss-resend", "debug"]
        )
        script.need_one_of(
            account, SOUP_PROTOCOLS if message == "debug" else FIX_PROTOCOLS, f"{message} message"
        )
        return _logged_in(account, _call(Control.send, account, message))
    if words.accept("reject-next"):
        code = plain(words)
        return _logged_in(
            account, _call(Control.reject_next, account, code.lower() if len(code) > 1 else code)
        )
    if words.accept("skip-sequence"):
        script.need_one_of(account, FIX_PROTOCOLS, "sequence numbers that can be skipped")
        return _losing(
            account, _call(Control.skip_sequence, account, **words.options({"count": Words.shares}))
        )
    table = {"delay": Words.duration, "fragment": Words.shares, "withhold-heartbeats": on_or_off}
    if "=" not in words.peek() and not words.has_option(table):
        raise unknown(
            words.word("a fault"),
            "a fault",
            ["cut", "send", "reject-next", "skip-sequence", *[f"{name}=" for name in table]],
        )
    return _call(Control.line_faults, account, **words.options(table))


def _logged_in(account: str, action: Action) -> Action:
    async def act(play: Play) -> None:
        if account != play.preamble.examined:
            await play.client(account)
        await action(play)

    return act


def _losing(account: str, fault: Action) -> Action:
    """For a fault that keeps a message from a client. What it did before is no answer to this."""

    async def act(play: Play) -> None:
        await play.settle()
        if play.candidate is not None and account == play.candidate.account:
            play.candidate.logins.clear()
            play.candidate.fix.resend_requests.clear()
        await fault(play)

    return _logged_in(account, act)


LINES: Final[dict[str, Callable[[Words, Script], Action]]] = {
    "advance": _advance,
    "latency": _latency,
    "away": _away,
    "halt": _halt,
    "resume": _resume,
    "pause": _pause,
    "contingency": _contingency,
    "short-sale-test": _short_sale_test,
    "break": _break,
    "operator": _operator,
    "announce": _announce,
    "fault": _fault,
}
