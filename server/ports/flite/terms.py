"""FLITE's order terms. An order's `source` is the tags that hold them, as tag=value text."""

from typing import Final

from ....engine.model.attributes import Attributes, Cross, Display, Peg, Repricing, TimeInForce
from ....engine.model.reasons import Reject
from ....engine.model.times import SECOND
from ....protocol import codes
from ....protocol.digits import is_number
from ....protocol.fix import codec, tags
from ....protocol.fix.codec import Fields
from .. import terms
from ..fix.terms import check_lengths, entered, shares
from ..terms import Refused, one_of

_ECHOED: Final = (tags.CLIENT_ID, tags.DISPLAY_INST, tags.TIME_IN_FORCE)
_TERMS: Final = (
    *_ECHOED,
    tags.RULE_80A,
    tags.EXEC_INST,
    tags.MIN_QTY,
    tags.CROSS_TRADE_FLAG,
    tags.CUSTOMER_TYPE,
)
_REPLACED: Final = (tags.TIME_IN_FORCE, tags.DISPLAY_INST, tags.MIN_QTY)
_TIMES: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.EXTENDED,
    "6": TimeInForce.EXTENDED,
    "3": TimeInForce.IOC,
    "4": TimeInForce.IOC,
}
FILL_OR_KILL: Final = "4"
TRADE_NOW: Final = "B"


def source_of(fields: Fields) -> bytes:
    kept: Fields = {tag: fields[tag] for tag in _TERMS if tag in fields}
    if kept.get(tags.RULE_80A) not in ("A", "P", "R"):
        kept[tags.RULE_80A] = "O"
    return codec.join(kept).encode("latin-1")


def instructions(fields: Fields, allowed: str) -> list[str]:
    return [
        one_of(allowed, code, "ExecInst", Reject.OTHER) for code in fields.get(tags.EXEC_INST, "").split()
    ]


def replacing(source: bytes, request: Fields) -> bytes:
    """The source of a replacement. It keeps what it leaves out, and Trade Now, but not an ISO's flag."""
    kept = codec.parse(source)
    if request.get(tags.DISPLAY_INST) == "W":
        raise Refused(Reject.DISPLAY, "a replace cannot have display W; leave it out to keep it")
    given = instructions(request, "fyB")
    if TRADE_NOW in kept.pop(tags.EXEC_INST, "") and TRADE_NOW not in given:
        given.append(TRADE_NOW)
    changes = {tag: request[tag] for tag in _REPLACED if tag in request}
    return source_of(kept | changes | ({tags.EXEC_INST: " ".join(given)} if given else {}))


def iso_of(source: bytes) -> str:
    """Its letter, or empty."""
    return entered(source, tags.EXEC_INST).replace(TRADE_NOW, "").strip()


def keeping_iso(source: bytes, replacement: bytes) -> bytes:
    """The source after a change in place, which leaves an ISO one."""
    fields = codec.parse(replacement)
    given = f"{iso_of(source)} {TRADE_NOW * (TRADE_NOW in fields.get(tags.EXEC_INST, ''))}".strip()
    return source_of(fields | {tags.EXEC_INST: given}) if given else replacement


def read_terms(attributes: Attributes, fields: Fields) -> None:
    check_lengths(fields)
    terms.set_display(attributes, fields[tags.DISPLAY_INST], "AYNPIMWmnB")
    if attributes.peg is Peg.MIDPOINT:
        attributes.repricing = Repricing.STAY
    given = instructions(fields, "fyB")
    attributes.iso = "f" in given or "y" in given
    attributes.trade_now = attributes.trade_now or TRADE_NOW in given
    attributes.retail = one_of("RN", fields.get(tags.CUSTOMER_TYPE, "N"), "CustomerType", Reject.OTHER) == "R"
    attributes.minimum = shares(fields, tags.MIN_QTY, Reject.MINIMUM)
    _set_time(attributes, fields.get(tags.TIME_IN_FORCE, "0"))
    terms.set_cross(attributes, fields.get(tags.CROSS_TRADE_FLAG, "N"), "NOCHSEA")


def _set_time(attributes: Attributes, value: str) -> None:
    """It is a code or seconds. A lone digit that is no code of FLITE's is likely meant as one of FIX's."""
    if value == "E":
        terms.set_for_cross(attributes, Cross.ETC)
    elif value in _TIMES:
        attributes.time_in_force = _TIMES[value]
    elif is_number(value) and int(value) in codes.FLITE_SECONDS:
        attributes.time_in_force, attributes.lifetime_ns = TimeInForce.TIMED, int(value) * SECOND
    else:
        seconds = f"{codes.FLITE_SECONDS[0]} to {codes.FLITE_SECONDS[-1]:,} seconds"
        raise Refused(
            Reject.OTHER, f"TimeInForce {value!r} is not one of {' '.join(_TIMES)} E, nor {seconds}"
        )


def echo_of(attributes: Attributes) -> str:
    """What an order's reports repeat, as it was accepted."""
    fields = codec.parse(attributes.source)
    echoed: Fields = {tag: fields[tag] for tag in _ECHOED if fields.get(tag, "").strip()}
    if attributes.display is Display.HIDDEN and echoed[tags.DISPLAY_INST] in ("Y", "A"):
        echoed[tags.DISPLAY_INST] = "N"
    if terms.is_made_ioc(attributes) and echoed.get(tags.TIME_IN_FORCE) != FILL_OR_KILL:
        echoed[tags.TIME_IN_FORCE] = "3"
    return codec.join(echoed)
