"""`expect feed` lines."""

from collections.abc import Callable
from typing import Any, Final

from .....protocol import itch
from .....protocol.line_parser import FLAG, Words, plain
from ....feed import events
from ...event_lines import feed_event_line
from ...failure import Failure
from ..play import Play
from ..script import Action

_SHOWN: Final = 12  # events in a failure
_STATES: Final = ("trading", "halted", "quoting", "paused")
_KINDS: Final[dict[str, type[events.Message]]] = {
    "added": events.Added,
    "replenished": events.Replenishment,
    "reduced": events.Reduced,
    "deleted": events.Deleted,
    "replaced": events.Replaced,
    "executed": events.Execution,
    "cross": events.Cross,
    "imbalance": events.Imbalance,
    "broken": events.BrokenTrade,
    **dict.fromkeys(_STATES, events.TradingAction),
}
# The words that may follow, by the field whose value each is.
_VALUES: Final = {
    "kind": ("displayed", "hidden", "etc", "in-cross"),
    "cross": ("opening", "closing", "halt", "etc"),
    "side": ("buy", "sell"),
}
_INDICATOR: Final[dict[str, Callable[[Words], Any] | None]] = {
    "paired": Words.shares,
    "near": Words.price,
    "far": Words.price,
}


def expect(words: Words) -> Action:
    if words.accept("nothing"):
        return _nothing
    if words.accept("message"):
        return _message(words)
    absent = words.accept("no")
    kind = words.choice(
        "a kind of feed event", [*_KINDS] if absent else [*_KINDS, "no", "nothing", "message"]
    )
    wanted = _read_fields(words, kind)
    said = " ".join([kind, *[f"{name}={value}" for name, value in wanted.items()]])

    def fits(event: events.FeedEvent) -> bool:
        return isinstance(event, _KINDS[kind]) and all(
            getattr(event, name) == wanted[name] for name in wanted
        )

    async def check(play: Play) -> None:
        if absent:
            await play.ask(play.control.symbol, wanted["symbol"])  # so that a mistyped one cannot pass
            if found := [feed_event_line(event) for event in play.feed[play.feed_recent :] if fits(event)]:
                raise Failure("no " + said, found[:_SHOWN])
        elif kind == "imbalance":
            indicators = (each for each in reversed(play.feed) if isinstance(each, events.Imbalance))
            latest = next((each for each in indicators if each.symbol == wanted["symbol"]), None)
            if latest is None or not fits(latest):
                raise Failure(said, "no indicator yet" if latest is None else feed_event_line(latest))
        else:
            _claim(play, fits, said)

    return check


def _read_fields(words: Words, kind: str) -> dict[str, Any]:
    fields = _KINDS[kind].__struct_fields__
    wanted: dict[str, Any] = {"state": kind} if kind in _STATES else {}
    if "quantity" in fields and words.has_number():
        wanted["quantity"] = words.shares()
    wanted["symbol"] = words.symbol(priced="price" in fields)
    if "price" in fields and words.accept("@"):
        wanted["price"] = words.price()
    fields_by_word = {word: field for field, values in _VALUES.items() if field in fields for word in values}
    table = dict.fromkeys(fields_by_word, FLAG) | (_INDICATOR if kind == "imbalance" else {})
    for word, value in words.options(table).items():
        field = fields_by_word.get(word, word)
        if field in wanted:
            raise ValueError(f"it cannot be both {wanted[field]} and {word}")
        wanted[field] = word if word in fields_by_word else value
    return wanted


def _message(words: Words) -> Action:
    """By its type letter and its raw fields, as in `message S event_code=M`."""
    letter = words.word("an ITCH message type")
    kind = itch.MESSAGES.messages.get(letter.encode()) or itch.MESSAGES.messages.get(letter.upper().encode())
    if kind is None:
        raise ValueError(f"{letter!r} is not an ITCH message type")
    given = words.options({name.replace("_", "-"): plain for name in kind.__struct_fields__})

    def fits(event: events.FeedEvent) -> bool:
        if not isinstance(event, events.Message) or not isinstance(event.message, kind):
            return False
        return all(
            str(getattr(event.message, name.replace("-", "_"))).lower() == value.lower()
            for name, value in given.items()
        )

    async def check(play: Play) -> None:
        _claim(play, fits, " ".join([kind.__name__, *[f"{name}={value}" for name, value in given.items()]]))

    return check


def _notable(found: list[events.FeedEvent]) -> list[str]:
    return [feed_event_line(event) for event in found if not isinstance(event, events.Imbalance)]


def _claim(play: Play, fits: Callable[[events.FeedEvent], bool], said: str) -> None:
    """Expectations come in the feed's order, and may pass over events."""
    for place in range(play.feed_claimed, len(play.feed)):
        if fits(play.feed[place]):
            play.feed_claimed = place + 1
            return
    raise Failure(said, _notable(play.feed[play.feed_claimed :])[-_SHOWN:] or "nothing further on the feed")


async def _nothing(play: Play) -> None:
    found = _notable(play.feed[max(play.feed_claimed, play.feed_recent) :])
    if found:
        raise Failure("nothing more on the feed", found[:_SHOWN])
