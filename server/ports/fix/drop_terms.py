"""An order's terms in the tags of Nasdaq's two drop copies, whichever protocol brought it."""

from typing import Final

from ....engine.model.attributes import Attributes, Cross, Display, Melo, Peg, TimeInForce
from ....engine.model.orders import Order
from ....engine.model.prices import MARKET, dollars
from ....engine.model.times import SECOND
from ....protocol.codes import CROSS_LETTERS, PEG_LETTERS
from ....protocol.fix import tags
from ....protocol.fix.codec import Fields
from ..listener import Particulars
from ..terms import price_text

_TIMES: Final = {
    TimeInForce.DAY: "0",
    TimeInForce.IOC: "3",
    TimeInForce.EXTENDED: "5",
    TimeInForce.TIMED: "6",
}
_FOR_CROSS: Final = {Cross.OPENING: "2", Cross.CLOSING: "7"}
_CAPACITIES: Final = {"A": "1", "P": "4"}


def core(order: Order, given: Particulars, limit: int, kind: str) -> Fields:
    """For an OUCH order. Some tags go only with some ExecTypes. An empty value is left out."""
    attributes = order.attributes
    is_fill = kind in ("1", "2")
    instructions = [_iso(attributes, given), "B" if attributes.trade_now else ""]
    return _shared(order, given, limit) | {
        tags.USER_REF_NUM: given.user_ref_num,
        tags.EXEC_INST: " ".join([code for code in instructions if code]),
        tags.DISPLAY_INST: "" if is_fill or kind == "4" else _display(attributes),
        tags.CUSTOMER_TYPE: "R" if attributes.retail and (is_fill or kind == "0") else "",
        tags.LAST_MKT: "Q" if is_fill else "",
        tags.MAX_FLOOR: "0",
        tags.CROSS_TRADE_FLAG: _cross(attributes) or "D",
        tags.MIN_QTY: str(attributes.minimum or ""),
        tags.PEG_DIFFERENCE: dollars(attributes.peg_offset) if attributes.peg_offset else "",
        tags.DISCRETION_PRICE: price_text(attributes.discretion) if attributes.discretion else "",
        tags.DISCRETION_INST: PEG_LETTERS.get(attributes.discretion_peg, "L")
        if attributes.discretion
        else "",
        tags.DISCRETION_OFFSET: dollars(attributes.discretion_offset) if attributes.discretion_offset else "",
        tags.DISPLAY_RANGE: str(attributes.display_range or ""),
        tags.EXPIRE_TIME: str(attributes.lifetime_ns // SECOND or ""),
        tags.HANDLE_INST: "I"
        if attributes.imbalance_only
        else "B"
        if attributes.melo is Melo.WITH_BOOK
        else "",
    }


def rash(order: Order, given: Particulars, limit: int, kind: str) -> Fields:
    """For a RASH or FIX order. ExecInst has a place each for the peg, the ISO and Trade Now."""
    attributes = order.attributes
    instructions = [
        PEG_LETTERS.get(attributes.peg, "N"),
        _iso(attributes, given) or " ",
        "B" if attributes.trade_now else " ",
    ]
    fields = _shared(order, given, limit) | {tags.EXEC_INST: " ".join(instructions)}
    if kind == "D":
        restated = {tags.MAX_FLOOR: str(attributes.display_size), tags.CROSS_TRADE_FLAG: _cross(attributes)}
        return fields | restated | {tags.STOP_PX: ""}
    return fields | {
        tags.ACCOUNT: given.account,
        tags.DISPLAY_INST: _display(attributes),
        tags.CUSTOMER_TYPE: "R" if attributes.retail else "",
    }


def _shared(order: Order, given: Particulars, limit: int) -> Fields:
    attributes = order.attributes
    return {
        tags.CLIENT_ID: attributes.firm,
        tags.ORD_TYPE: "1" if limit == MARKET else "2",
        tags.STOP_PX: price_text(limit),
        tags.TIME_IN_FORCE: _time_in_force(attributes),
        tags.RULE_80A: given.capacity,
        tags.LAST_CAPACITY: _CAPACITIES.get(given.capacity, ""),
        tags.GROUP_ID: "" if attributes.group < 0 else str(attributes.group),
    }


def _time_in_force(attributes: Attributes) -> str:
    if attributes.cross is Cross.ETC:
        return "E"
    code = _TIMES[attributes.time_in_force]
    return _FOR_CROSS.get(attributes.cross, code) if attributes.time_in_force is TimeInForce.IOC else code


def _cross(attributes: Attributes) -> str:
    if attributes.supplemental:
        return "S"
    return CROSS_LETTERS.get(attributes.cross, "") if attributes.melo is Melo.NONE else "E"


def _iso(attributes: Attributes, given: Particulars) -> str:
    return "y" if given.trade_at else "f" if attributes.iso else ""


def _display(attributes: Attributes) -> str:
    attributed = attributes.display is Display.ATTRIBUTED
    if attributes.post_only:
        return "W" if attributes.peg is Peg.MIDPOINT else "L" if attributed else "P"
    if attributes.imbalance_only:
        return "I"
    return "N" if attributes.display is Display.HIDDEN else "A" if attributed else "Y"
