"""FIX's order terms. An order's `source` is the tags that hold them, as tag=value text."""

from functools import lru_cache
from typing import Final

from librt.strings import StringWriter

from ....engine.model.attributes import Attributes, Cross, Display, Peg, TimeInForce
from ....engine.model.prices import MARKET
from ....engine.model.reasons import Reject
from ....protocol.digits import is_number
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields
from .. import terms
from ..terms import Refused, look_up, one_of

_DISCRETION: Final = (tags.DISPLAY_PRICE, tags.DISPLAY_EXEC_INST, tags.DISPLAY_PEG_DIFFERENCE)
_ECHOED: Final = (
    tags.ACCOUNT,
    tags.CLIENT_ID,
    tags.PEG_DIFFERENCE,
    tags.MAX_FLOOR,
    tags.TIME_IN_FORCE,
    tags.RULE_80A,
    tags.GROUP_ID,
    tags.DISPLAY_INST,
    tags.EXEC_INST,
    tags.ORD_TYPE,
)
_TERMS: Final = frozenset(
    {
        *_ECHOED,
        *_DISCRETION,
        tags.SENDER_SUB_ID,
        tags.HANDL_INST,
        tags.CROSS_TRADE_FLAG,
        tags.MIN_QTY,
        tags.DISPLAY_RANGE,
        tags.EXEC_BROKER,
        tags.CUSTOMER_TYPE,
        tags.MARKETABILITY_INSTRUCTIONS,
    }
)
_TIMES: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.EXTENDED,
    "5": TimeInForce.EXTENDED,
    "A": TimeInForce.EXTENDED,
    "3": TimeInForce.IOC,
    "6": TimeInForce.TIMED,
}
_FOR_CROSS: Final = {"2": Cross.OPENING, "7": Cross.CLOSING, "E": Cross.ETC}
_LONGEST: Final = 32  # of any of these values


def source_of(fields: Fields) -> bytes:
    source = StringWriter()
    for tag, value in fields.items():
        if tag in _TERMS and not (tag == tags.EXEC_BROKER and value.strip() == ""):  # blank is INET
            source.write(tag)
            source.append(ord("="))
            source.write(value)
            source.append(ord(codec.SOH))
    return source.getvalue().encode("latin-1")


def _order_type(fields: Fields) -> str:
    return one_of("12P", fields[tags.ORD_TYPE], "OrdType", Reject.ORDER_TYPE)


def replacing(source: bytes, request: Fields) -> bytes:
    """The source of a replacement. It keeps its peg and Trade Now unless it names them, but is no ISO."""
    kept = codec.parse(source)
    _order_type(request)
    display = kept.get(tags.DISPLAY_INST, "Y")
    offset = tags.PEG_DIFFERENCE in request and price(request, tags.PEG_DIFFERENCE) != price(
        kept, tags.PEG_DIFFERENCE
    )
    if (
        request[tags.ORD_TYPE] != kept[tags.ORD_TYPE]
        or request.get(tags.DISPLAY_INST, display) != display
        or offset
    ):
        raise Refused(Reject.OTHER, "a replace cannot change OrdType, DisplayInst or PegDifference")
    old, new = kept.pop(tags.EXEC_INST, "").split(), request.get(tags.EXEC_INST, "").split()
    for group in ("NMPRQI", "Bb"):
        if not any(code in group for code in new):
            new += [code for code in old if code in group]
    changes = {tag: request[tag] for tag in (tags.MAX_FLOOR, *_DISCRETION) if tag in request}
    return source_of(kept | changes | ({tags.EXEC_INST: " ".join(new)} if new else {}))


def shares(fields: Fields, tag: str, kind: Reject) -> int:
    """Some engines write a quantity as 100.0."""
    value = fields.get(tag, "0")
    number = int(value) if is_number(value) else codec.decimal(fields, tag, 0)
    if number is None or number < 0:
        raise Refused(kind, f"tag {tag} is not a whole number of shares")
    return number


def price(fields: Fields, tag: str) -> int:
    units = codec.decimal(fields, tag, 4) if tag in fields else 0
    if units is None:
        raise Refused(Reject.PRICE, f"tag {tag} is finer than $0.0001")
    return units


def read_terms(attributes: Attributes, fields: Fields) -> None:
    _refuse_unsupported(fields)
    terms.set_display(attributes, fields.get(tags.DISPLAY_INST, "Y"), "YANIPLMWmnB")
    order_type = _order_type(fields)
    instructions = [
        one_of("NMPRQIfyBb", code, "ExecInst", Reject.OTHER)
        for code in fields.get(tags.EXEC_INST, "").split()
    ]
    pegs = [code for code in instructions if code in "MPRQI"]
    if len(pegs) > 1 or (order_type == "1" and pegs not in ([], ["P"])):
        raise Refused(Reject.PEG, "ExecInst names a peg that does not fit the order")
    letter, offset = (
        "P" if order_type == "1" else pegs[0] if pegs else "N",
        price(fields, tags.PEG_DIFFERENCE),
    )
    if _has_display_terms(fields):
        _read_range(attributes, fields, letter, offset)
    else:
        terms.set_peg(attributes, letter, offset)
    if order_type == "P" and attributes.peg is Peg.NONE and attributes.discretion_peg is Peg.NONE:
        raise Refused(Reject.PEG, "OrdType P needs a peg in ExecInst")
    attributes.retail = fields.get(tags.CUSTOMER_TYPE) == "R"
    attributes.iso = "f" in instructions or "y" in instructions
    attributes.trade_now = "B" in instructions or (attributes.trade_now and "b" not in instructions)
    time_in_force = one_of("015A3627E", fields.get(tags.TIME_IN_FORCE, "0"), "TimeInForce", Reject.OTHER)
    if time_in_force in _FOR_CROSS:
        terms.set_for_cross(attributes, _FOR_CROSS[time_in_force])
    else:
        attributes.time_in_force = look_up(_TIMES, time_in_force, "TimeInForce", Reject.OTHER)
    terms.set_managed_cross(attributes, fields.get(tags.CROSS_TRADE_FLAG, "N"), order_type == "1")
    attributes.minimum = shares(fields, tags.MIN_QTY, Reject.MINIMUM)
    attributes.display_size = shares(fields, tags.MAX_FLOOR, Reject.RESERVE)
    attributes.display_range = shares(fields, tags.DISPLAY_RANGE, Reject.RESERVE)
    if tags.GROUP_ID in fields:
        attributes.group = codec.number(fields, tags.GROUP_ID)
        if attributes.group > 32_767:
            raise Refused(Reject.OTHER, "GroupId is over 32767")


def _has_display_terms(fields: Fields) -> bool:
    is_pegged = fields.get(tags.DISPLAY_EXEC_INST, "N") != "N"
    return is_pegged or any(price(fields, tag) for tag in (tags.DISPLAY_PRICE, tags.DISPLAY_PEG_DIFFERENCE))


def without_range(source: bytes) -> bytes:
    return source_of({tag: value for tag, value in codec.parse(source).items() if tag not in _DISCRETION})


def _read_range(attributes: Attributes, fields: Fields, letter: str, offset: int) -> None:
    """D9: the display tags give the resting price, and the order's own the end of its range.

    The source has no Price (44), so the port sets the discretionary price.
    """
    if fields[tags.ORD_TYPE] == "1":
        raise Refused(Reject.DISCRETION, "a market order cannot have a display price (Rule 4703(g))")
    terms.set_peg(
        attributes, fields.get(tags.DISPLAY_EXEC_INST, "N"), price(fields, tags.DISPLAY_PEG_DIFFERENCE)
    )
    terms.set_discretion(attributes, 0, letter, offset)
    attributes.discretion = MARKET


def check_lengths(fields: Fields) -> None:
    for tag in fields:
        if len(codec.required(fields, tag)) > _LONGEST:
            raise Refused(Reject.OTHER, f"tag {tag} is longer than {_LONGEST} characters")


def _refuse_unsupported(fields: Fields) -> None:
    check_lengths(fields)
    one_of(
        "0", fields.get(tags.MARKETABILITY_INSTRUCTIONS, "0"), "MarketabilityInstructions", Reject.UNSUPPORTED
    )
    one_of("1", fields[tags.HANDL_INST], "HandlInst", Reject.OTHER)


def echo_of(attributes: Attributes) -> tuple[str, str]:
    """What an order's reports repeat, as it was accepted: in the header, and in the body."""
    fields = codec.parse(attributes.source)
    sub_id = fields.get(tags.SENDER_SUB_ID)
    echoed: Fields = {tag: fields[tag] for tag in _ECHOED if tag in fields}
    if echoed.get(tags.ORD_TYPE) == "1":  # reports list only 2 and P
        del echoed[tags.ORD_TYPE]
    if attributes.display is Display.HIDDEN and echoed.get(tags.DISPLAY_INST) in ("Y", "A"):
        echoed[tags.DISPLAY_INST] = "N"
    if terms.is_made_ioc(attributes):
        echoed[tags.TIME_IN_FORCE] = "3"
    if fields.get(tags.CUSTOMER_TYPE) == "R":
        echoed[tags.CUSTOMER_TYPE] = "R"
    instructions = [code for code in echoed.pop(tags.EXEC_INST, "").split() if code not in "Bb"]
    if instructions:
        echoed[tags.EXEC_INST] = " ".join(instructions)
    return f"57={sub_id}\x01" if sub_id else "", codec.join(echoed)


@lru_cache(maxsize=4096)
def entered(source: bytes, tag: str) -> str:
    """Empty if the order did not have that tag."""
    return codec.parse(source).get(tag, "")
