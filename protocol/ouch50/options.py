"""OUCH 5.0's appendage: a length, then options of one length byte, one tag byte and a value."""

from collections.abc import Container
from functools import lru_cache
from typing import Annotated, Final, get_type_hints

import msgspec
from construct import GreedyBytes, Int8ub, Int16ub, Int32sb, Int32ub, Int64ub, Prefixed, Struct

from ..errors import ProtocolError
from ..fields import Field, alpha


class OptionError(ProtocolError):
    """The fixed part of the message is sound, so it can be answered with a reject."""


class Options(msgspec.Struct, frozen=True, omit_defaults=True, repr_omit_defaults=True):
    """Each with its wire type and its tag. None is an option that is left out."""

    secondary_ord_ref_num: Annotated[int | None, Field(Int64ub), 1] = None
    firm: Annotated[str | None, alpha(4), 2] = None
    min_qty: Annotated[int | None, Field(Int32ub), 3] = None
    customer_type: Annotated[str | None, alpha(1), 4] = None
    max_floor: Annotated[int | None, Field(Int32ub), 5] = None
    price_type: Annotated[str | None, alpha(1), 6] = None
    peg_offset: Annotated[int | None, Field(Int32sb), 7] = None
    discretion_price: Annotated[int | None, Field(Int64ub), 9] = None
    discretion_price_type: Annotated[str | None, alpha(1), 10] = None
    discretion_peg_offset: Annotated[int | None, Field(Int32sb), 11] = None
    post_only: Annotated[str | None, alpha(1), 12] = None
    random_reserves: Annotated[int | None, Field(Int32ub), 13] = None
    route: Annotated[str | None, alpha(4), 14] = None
    expire_time: Annotated[int | None, Field(Int32ub), 15] = None
    trade_now: Annotated[str | None, alpha(1), 16] = None
    handle_inst: Annotated[str | None, alpha(1), 17] = None
    bbo_weight_indicator: Annotated[str | None, alpha(1), 18] = None
    display_quantity: Annotated[int | None, Field(Int32ub), 22] = None
    display_price: Annotated[int | None, Field(Int64ub), 23] = None
    group_id: Annotated[int | None, Field(Int16ub), 24] = None
    shares_located: Annotated[str | None, alpha(1), 25] = None
    locate_broker: Annotated[str | None, alpha(4), 26] = None
    side: Annotated[str | None, alpha(1), 27] = None
    user_ref_idx: Annotated[int | None, Field(Int8ub), 28] = None
    aiq_strategy: Annotated[str | None, alpha(1), 29] = None
    aiq_group_id: Annotated[str | None, alpha(2), 30] = None


NO_OPTIONS: Final = Options()

_USER_REF_IDX: Final = 28
_OPTION: Final = Prefixed(Int8ub, Struct("tag" / Int8ub, "value" / GreedyBytes))
_APPENDAGE: Final = Prefixed(Int16ub, GreedyBytes)
_BY_TAG: Final = {
    hint.__metadata__[1]: (name, hint.__metadata__[0].construct())
    for name, hint in get_type_hints(Options, include_extras=True).items()
    if name in Options.__struct_fields__
}


@lru_cache(maxsize=1024)
def read_options(appendage: bytes) -> Options:
    """`appendage` starts with its length. Raises `OptionError`."""
    if len(appendage) < 2 or int.from_bytes(appendage[:2]) != len(appendage) - 2:
        raise OptionError("AppendageLength is missing, or is not the number of bytes that follow it")
    values: dict[str, object] = {}
    start = 2
    while start < len(appendage):
        end = start + 1 + appendage[start]
        if appendage[start] == 0 or end > len(appendage):
            raise OptionError(f"the option at byte {start - 2} of the appendage has a wrong length")
        option = _OPTION.parse(appendage[start:end])
        if option.tag not in _BY_TAG:
            raise OptionError(f"there is no option with tag {option.tag}")
        name, wire = _BY_TAG[option.tag]
        if name in values:
            raise OptionError(f"option {option.tag} ({name}) is repeated")
        if len(option.value) != wire.sizeof():
            raise OptionError(
                f"option {option.tag} ({name}) has {len(option.value)} bytes, not {wire.sizeof()}"
            )
        values[name] = wire.parse(option.value)
        start = end
    return msgspec.structs.replace(NO_OPTIONS, **values)


@lru_cache(maxsize=1024)
def write_options(options: Options) -> bytes:
    """The appendage with its length, in the order of the tags."""
    values = ((tag, wire, getattr(options, name)) for tag, (name, wire) in _BY_TAG.items())
    body = b"".join(
        _OPTION.build({"tag": tag, "value": wire.build(value)})
        for tag, wire, value in values
        if value is not None
    )
    return _APPENDAGE.build(body)


def channel_of(appendage: bytes) -> int:
    """Its UserRefIdx, or 0. It is found even among bad options, so that their reject goes to its channel."""
    start = 2
    while start + 2 < len(appendage):
        if appendage[start] == 2 and appendage[start + 1] == _USER_REF_IDX:
            return appendage[start + 2]
        start += 1 + appendage[start]
    return 0


def check_tags(options: Options, allowed: Container[int]) -> None:
    for tag, (name, _) in _BY_TAG.items():
        if tag not in allowed and getattr(options, name) is not None:
            raise OptionError(f"option {tag} ({name}) does not belong on this message")


def only(options: Options, tags: Container[int]) -> Options:
    return Options(**{name: getattr(options, name) for tag, (name, _) in _BY_TAG.items() if tag in tags})


Appendage = Annotated[Options, Field(GreedyBytes, read_options, write_options)]
OptionalAppendage = Annotated[  # None leaves out AppendageLength too
    Options | None,
    Field(
        GreedyBytes,
        lambda raw: read_options(raw) if raw else None,
        lambda options: b"" if options is None else write_options(options),
    ),
]
