"""The operator's own orders. They come in words, and can have the terms of any protocol."""

import re
from typing import Final

from ...engine.model.attributes import (
    Attributes,
    Cross,
    Display,
    Melo,
    Peg,
    Prevention,
    PreventionLevel,
    Repricing,
    TimeInForce,
)
from ...engine.model.times import MILLISECOND, SECOND, time_of_day
from ...protocol import codes
from ...protocol.errors import UserError
from ...protocol.line_parser import Words, split
from ...protocol.money import to_decimal, to_units
from ...protocol.notation import parse_price
from ...protocol.orders.order import EPOCH, FOR_CROSS, Order
from ...protocol.orders.order_text import term_words, with_terms
from ...protocol.orders.terms import ATTRIBUTES
from ..errors import ConflictError
from ..ports import terms
from .commands import PlaceOrder

_PEG_LETTERS: Final = codes.PEG_LETTERS | {"": "N", "midpoint-fixed": "M"}
_LONGEST_LIFE: Final = 86_399  # seconds, as on OUCH 5.0
_LAST_GROUP: Final = 65_535


def order_of(placed: PlaceOrder) -> Order:
    """Its fields are read as more words, so that a term which is given both ways is an error."""
    price = None if placed.price is None else to_decimal(parse_price(placed.price))
    head = (placed.side, placed.quantity, placed.symbol.upper(), price)
    by_field = Order(
        *head,
        placed.time_in_force,
        "hidden" if placed.hidden else "anonymous",
        reserve=placed.reserve,
        minimum=placed.minimum,
        trade_now=placed.trade_now,
        post_only=placed.post_only,
    )
    try:
        words = Words(term_words(by_field, 0) + split(placed.terms)[0])
        order = with_terms(words, Order(*head))
        words.end()
    except ValueError as problem:
        raise UserError(f"terms: {problem}") from None
    return order


def attributes_of(order: Order, own_firm: str, now: int) -> Attributes:
    """It follows the quote that priced it, and rolls into the ETC, as on RASH and FIX."""
    _check_sizes(order)
    attributes = Attributes(
        display=Display(order.shown_as()),
        melo=Melo(order.melo or Melo.NONE),
        prevention=Prevention(order.self_match or Prevention.NONE),
        prevention_level=PreventionLevel(order.self_match_level),
        repricing=Repricing.STAY if order.peg == "midpoint-fixed" else Repricing.FOLLOW,
        rolls_into_etc=True,
    )
    for field, name in ATTRIBUTES.items():  # a flag, a number or a text is the same to the engine
        if type(value := getattr(order, field)) is type(getattr(attributes, name, ...)):
            setattr(attributes, name, value)
    attributes.firm, attributes.route = order.firm or own_firm, "" if order.route == "INET" else order.route
    _set_time(attributes, order, now)
    try:
        terms.set_peg(attributes, _PEG_LETTERS[order.peg], to_units(order.offset))
        terms.set_discretion(
            attributes,
            to_units(order.discretion or "0"),
            _PEG_LETTERS[order.discretion_peg],
            to_units(order.discretion_offset),
        )
        terms.set_cross(attributes, order.cross_type(), "NOCHSEA")
    except terms.Refused as refused:
        raise ConflictError(f"rejected: {refused}") from None
    if order.is_market_order():
        attributes.peg = Peg.MARKET
    attributes.seal()
    return attributes


def _check_sizes(order: Order) -> None:
    """What a field of a message would have bounded."""
    if not re.fullmatch(r"[A-Z0-9]{0,4}", order.firm):
        raise UserError("terms: a firm is up to 4 letters or digits")
    if not re.fullmatch(r"[A-Za-z0-9]{0,2}", order.self_match_group):
        raise UserError("terms: a self-match-group is up to 2 letters or digits")
    if (order.group or 0) > _LAST_GROUP:
        raise UserError(f"terms: a group is from 0 to {_LAST_GROUP}")
    if order.expire > _LONGEST_LIFE:
        raise UserError(f"terms: expire is at most {_LONGEST_LIFE}s")
    if order.expire and order.expire_at:
        raise UserError("terms: give expire or expire-at, not both")
    if order.supplemental and order.cross:
        raise UserError("terms: a Supplemental Order joins no cross")


def _set_time(attributes: Attributes, order: Order, now: int) -> None:
    if order.time_in_force in FOR_CROSS:
        terms.set_for_cross(attributes, Cross(FOR_CROSS[order.time_in_force]))
    elif order.time_in_force == "gtmc":
        attributes.live_on_entry = True
    elif order.expire:
        attributes.time_in_force, attributes.lifetime_ns = TimeInForce.TIMED, order.expire * SECOND
    elif order.expire_at:
        end = round((order.expire_at - EPOCH).total_seconds() * 1000) * MILLISECOND
        if end <= now:
            raise ConflictError(f"rejected: expire-at must be later than now, {time_of_day(now)}")
        attributes.time_in_force, attributes.lifetime_ns = TimeInForce.TIMED, end - now
    else:
        attributes.time_in_force = TimeInForce(order.time_in_force)
