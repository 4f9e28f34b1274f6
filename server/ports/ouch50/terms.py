"""OUCH 5.0's order terms. An order's `source` is its five flag bytes, then its appendage."""

from typing import Final

import msgspec

from ....engine.model.attributes import (
    Attributes,
    Cross,
    Melo,
    Peg,
    Prevention,
    PreventionLevel,
    Repricing,
    TimeInForce,
)
from ....engine.model.prices import MARKET
from ....engine.model.reasons import Reject
from ....engine.model.times import SECOND
from ....protocol import codes
from ....protocol.orders.limits import binary_limit
from ....protocol.ouch50 import EnterOrder, OptionError, Options, ReplaceOrder
from ....protocol.ouch50.inbound import ALLOWED_TAGS
from ....protocol.ouch50.options import check_tags, only, read_options, write_options
from ....protocol.ouch50.outbound import ACCEPTED_TAGS, REPLACED_TAGS
from .. import terms
from ..terms import Refused, look_up, one_of, unsupported

FLAGS: Final = 5  # time in force, display, capacity, ISO, cross type

_TIMES: Final = {
    "0": TimeInForce.DAY,
    "3": TimeInForce.IOC,
    "5": TimeInForce.EXTENDED,
    "6": TimeInForce.TIMED,
    "E": TimeInForce.IOC,
}
_PRICE_TYPES: Final = {"L": Peg.NONE, **terms.PEGS, "m": Peg.MIDPOINT}
_STRATEGIES: Final = {
    letter: (PreventionLevel(level), Prevention(strategy))
    for level, letters in codes.STRATEGY_LETTERS.items()
    for letter, strategy in zip(letters, codes.STRATEGIES, strict=True)
}
_INHERITED: Final = ALLOWED_TAGS[EnterOrder] - {25, 26}


def options_of(appendage: bytes, request: type[EnterOrder | ReplaceOrder] = EnterOrder) -> Options:
    try:
        options = read_options(appendage)
        check_tags(options, ALLOWED_TAGS[request])
    except OptionError as error:
        raise Refused(Reject.OTHER, str(error)) from None
    return options


def firm_named(appendage: bytes) -> str:
    try:
        return read_options(appendage).firm or ""
    except OptionError:
        return ""


def replacing(source: bytes, flags: bytes, appendage: bytes) -> tuple[bytes, str]:
    """The source of a replacement, which inherits what it leaves out, and the side that it names."""
    given = options_of(appendage, ReplaceOrder)
    changes = msgspec.to_builtins(only(given, ALLOWED_TAGS[EnterOrder]))
    options = msgspec.structs.replace(only(options_of(source[FLAGS:]), _INHERITED), **changes)
    return flags[:2] + source[2:3] + flags[2:] + source[4:5] + write_options(options), given.side or ""


def read_terms(attributes: Attributes, source: bytes, options: Options) -> None:
    flags = source[:FLAGS].decode("latin-1")
    attributes.time_in_force = look_up(_TIMES, flags[0], "TimeInForce", Reject.OTHER)
    attributes.display = look_up(terms.DISPLAYS, flags[1], "Display", Reject.DISPLAY)
    one_of("APRO", flags[2], "Capacity", Reject.OTHER)
    attributes.iso = one_of("YN", flags[3], "ISO", Reject.ISO) == "Y"
    if flags[0] == "E":
        terms.set_for_cross(attributes, Cross.ETC)
    if flags[0] == "6":
        if not 0 < (options.expire_time or 0) < 86_400:
            raise Refused(Reject.OTHER, "TimeInForce 6 needs an ExpireTime from 1 to 86,399 seconds")
        attributes.lifetime_ns = (options.expire_time or 0) * SECOND
    _refuse_unsupported(options)
    _read_options(attributes, options)
    terms.set_cross(attributes, flags[4], "NOCHSEA")


def _refuse_unsupported(options: Options) -> None:
    if options.handle_inst in ("O", "T", "Q", "R"):
        raise terms.no_retail_orders()
    if options.route not in (None, "", "INET"):
        raise Refused(Reject.ROUTING, "OUCH 5.0 lists no routing strategy; use RASH or FIX")
    if options.handle_inst == "D":
        raise unsupported("direct listing orders", Reject.CROSS)
    one_of("YN", options.shares_located or "N", "SharesLocated", Reject.OTHER)


def _read_options(attributes: Attributes, options: Options) -> None:
    price_type = options.price_type or "L"
    attributes.peg = look_up(_PRICE_TYPES, price_type, "PriceType", Reject.PEG)
    if price_type != "L":
        attributes.repricing = Repricing.STAY if price_type == "m" else Repricing.FOLLOW
    attributes.peg_offset = options.peg_offset or 0
    range_type = one_of("LPMR", options.discretion_price_type or "L", "DiscretionPriceType", Reject.PEG)
    top = binary_limit(options.discretion_price or 0)
    terms.set_discretion(
        attributes,
        0 if top == MARKET and range_type != "L" else top,
        range_type.replace("L", "N"),
        options.discretion_peg_offset or 0,
    )
    attributes.retail = one_of("RN", options.customer_type or "N", "CustomerType", Reject.OTHER) == "R"
    attributes.minimum = options.min_qty or 0
    attributes.display_size = options.max_floor or 0
    attributes.display_range = options.random_reserves or 0
    attributes.post_only = one_of("PN", options.post_only or "N", "PostOnly", Reject.OTHER) == "P"
    if options.trade_now:
        attributes.trade_now = one_of("YN", options.trade_now, "TradeNow", Reject.OTHER) == "Y"
    if options.handle_inst:
        attributes.imbalance_only = one_of("IB", options.handle_inst, "HandleInst", Reject.OTHER) == "I"
        attributes.melo = Melo.NONE if attributes.imbalance_only else Melo.WITH_BOOK
    if options.group_id is not None:
        attributes.group = options.group_id
    if options.aiq_strategy == "N":
        attributes.prevention = Prevention.NONE
    elif options.aiq_strategy not in (None, "", "*"):
        level, strategy = look_up(_STRATEGIES, options.aiq_strategy or "", "AIQStrategy", Reject.SELF_MATCH)
        attributes.prevention_level, attributes.prevention = level, strategy
    attributes.prevention_group = options.aiq_group_id or ""


class Echo:
    """The parts of an acknowledgement that depend only on the order's terms, as they were accepted."""

    def __init__(self, attributes: Attributes) -> None:
        flags = attributes.source[:FLAGS].decode("latin-1")
        time_in_force = flags[0]
        if attributes.cross is Cross.ETC and time_in_force == "5":  # it is never longer than what was entered
            time_in_force = "E"
        elif terms.is_made_ioc(attributes):
            time_in_force = "3"
        self.shown = (time_in_force + terms.display_letter(attributes, flags[1])).encode()
        self.slid = (time_in_force + "Z").encode()
        self.live = (flags[2:] + "L").encode()
        self.dead = (flags[2:] + "D").encode()
        given = options_of(attributes.source[FLAGS:])
        options = msgspec.structs.replace(
            given,
            firm=attributes.firm,
            max_floor=None if given.max_floor is None else attributes.display_size,
            random_reserves=None if given.random_reserves is None else attributes.display_range,
            trade_now=None if given.trade_now is None else "Y" if attributes.trade_now else "N",
        )
        self.accepted_tail = write_options(only(options, ACCEPTED_TAGS))
        self.replaced_tail = write_options(only(options, REPLACED_TAGS))
