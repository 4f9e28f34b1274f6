"""An order as a line of a scenario, read and written."""

from typing import Any, Final, cast

from msgspec import structs

from ...engine.model.times import MILLISECOND, time_of_day
from ..errors import Inexpressible
from ..line_parser import Words
from .order import CHOICES, EPOCH, PLAIN, Order, Side
from .terms import TERMS

_HEAD: Final = ("side", "quantity", "symbol", "price")
_BY_VALUE: Final = ("time_in_force", "display", "melo")  # the fields whose values are words of their own
_SHORTHANDS: Final = {word: field for field in _BY_VALUE for word in CHOICES[field] if word}
_FOR_CROSS: Final = {"moo": "on-open", "loo": "on-open", "moc": "on-close", "loc": "on-close"}
_READERS: Final = {word: term.read for word, term in TERMS.items()}


def _terms(given: dict[str, Any]) -> dict[str, Any]:
    terms: dict[str, Any] = {}
    for written, value in given.items():
        word = _FOR_CROSS.get(written, written)
        field = _SHORTHANDS.get(word, word.replace("-", "_"))
        if field in terms:
            raise ValueError(f"an order cannot be both {terms[field]} and {written}")
        terms[field] = word if word in _SHORTHANDS else value
    return terms


def _checked(order: Order, given: dict[str, Any]) -> Order:
    for word in given.keys() & _FOR_CROSS:
        if word.startswith("m") and order.price is not None:
            raise ValueError(f"a {word} order has no price; one with a limit is `l{word[1:]}`")
        if word.startswith("l") and order.price is None:
            raise ValueError(f"a {word} order needs a limit, as in `@ 10.00`; one with none is `m{word[1:]}`")
    return order


def read_order(words: Words) -> Order:
    """As in `buy 100 ZVZZT @ 10.00 hidden`."""
    side, quantity, symbol = words.sided("a side", CHOICES["side"]), words.shares(), words.symbol(priced=True)
    priced = words.accept("@") or words.peek() == "market"
    if not priced and words.peek().lstrip("$")[:1].isdigit():
        raise ValueError("a price needs @ before it")
    price = words.price() if priced and words.peek() not in _FOR_CROSS else None
    given = words.options(_READERS, until="as")
    order = Order(cast(Side, side), quantity, symbol, price, **_terms(given))
    if not priced and order.is_market_order():
        raise ValueError("the price is missing: write `@ 10.00`, or `@ market`")
    return _checked(order, given)


def read_replacement(words: Words, previous: Order) -> Order:
    """As in `200 @ 10.01`. What it leaves out stays as it was."""
    changes: dict[str, Any] = {"quantity": words.shares()} if words.has_number() else {}
    if words.accept("@"):
        changes["price"] = words.price()
    return with_terms(words, structs.replace(previous, **changes))


def with_terms(words: Words, order: Order) -> Order:
    """As in `hidden minimum=200`."""
    given = words.options(_READERS, until="as")
    return _checked(Order(**structs.asdict(order) | _terms(given)), given)


def term_words(order: Order, midnight_ms: int, base: Order = PLAIN) -> list[str]:
    """Those in which it differs from `base`. `midnight_ms` is the start of its day, since 1970."""
    words: list[str] = []
    for field, value in structs.asdict(order).items():
        word = field.replace("_", "-")
        if field in _HEAD or value == getattr(base, field):
            continue
        if value in (None, "") or value is False or (field == "expire" and not value):
            raise Inexpressible(f"a replace cannot be written that drops {word}")
        if field in _BY_VALUE:
            words.append(value)
        elif value is True:
            words.append(word)
        elif field == "expire_at":
            since_midnight = round((value - EPOCH).total_seconds() * 1000) - midnight_ms
            words.append(f"{word}={time_of_day(since_midnight * MILLISECOND)}")
        else:
            words.append(f"{word}={value}{'s' * (field == 'expire')}")
    return words


def order_words(order: Order, midnight_ms: int) -> str:
    head = f"{order.side} {order.quantity} {order.symbol} @ {order.price or 'market'}"
    return " ".join([head, *term_words(order, midnight_ms)])


def replacement_words(previous: Order, order: Order, midnight_ms: int) -> str:
    if order.side != previous.side:
        raise Inexpressible("a replace cannot be written that changes the side")
    head = f"{order.quantity} @ {order.price or 'market'}"
    return " ".join([head, *term_words(order, midnight_ms, previous)])
