"""A request field by field, for one that the words for orders cannot say. The sender fills in its ids."""

from typing import Any, Final, NamedTuple, Self

import msgspec

from ...protocol import ouch50
from ...protocol.digits import is_number
from ...protocol.fix import codec, tags
from ...protocol.layout import Codec, Message
from ...protocol.orders.soup_reader import SoupReader
from ...protocol.protocols import PROTOCOLS

_OPTION: Final = "options."  # before one that has the name of a field
_OWN_IDS: Final = ("token", "user_ref_num")
_TARGET_IDS: Final = ("existing_token", "orig_user_ref_num")
_OF_THE_SENDER: Final = {
    *(*_OWN_IDS, *_TARGET_IDS, "user_ref_idx", *codec.ENVELOPE),
    *(tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.POSS_DUP_FLAG, tags.POSS_RESEND),
}


class Verbatim(NamedTuple):
    kind: str  # the message's name, or its MsgType
    fields: dict[str, str]  # by name or by tag. OUCH 5.0's options are among them

    @classmethod
    def of(cls, protocol: str, message: bytes) -> Self:
        """Without the fields that are at their defaults. Raises `ProtocolError`."""
        reader = PROTOCOLS[protocol].reader
        if not isinstance(reader, SoupReader):
            given: dict[str, Any] = dict(codec.parse(message))
            kind = given[tags.MSG_TYPE]
        else:
            request = reader.inbound.decode(message)
            kind, defaults = type(request).__name__, msgspec.structs.fields(request)
            given = {
                each.name: getattr(request, each.name)
                for each in defaults
                if getattr(request, each.name) != each.default
            }
            for name, value in msgspec.to_builtins(given.pop("options", {})).items():
                given[_OPTION * hasattr(request, name) + name] = value
        return cls(kind, {name: str(value) for name, value in given.items() if name not in _OF_THE_SENDER})

    def encode(self, protocol: str, own: str, target: str) -> bytes:
        """`own` is an unused id, and `target` that of the order that it changes. Raises `ValueError`."""
        if taken := self.fields.keys() & _OF_THE_SENDER:
            raise ValueError(f"{min(taken)} is filled in for you")
        if isinstance(reader := PROTOCOLS[protocol].reader, SoupReader):
            return self._message(reader.inbound, own, target).encode()
        names = {tags.MSG_TYPE: self.kind, tags.CL_ORD_ID: own} | (
            {tags.ORIG_CL_ORD_ID: target} if target else {}
        )
        if not all(is_number(tag) and codec.SOH not in value for tag, value in self.fields.items()):
            raise ValueError("a FIX field is a tag's number, and a value without SOH")
        return codec.join(names | self.fields).encode("latin-1")

    def _message(self, inbound: Codec[Any], own: str, target: str) -> Message:
        kinds = {each.__name__: each for each in inbound.messages.values()}
        if self.kind not in kinds:
            raise ValueError(f"{self.kind!r} is not one of {', '.join(kinds)}")
        names = kinds[self.kind].__struct_fields__
        has_both = any(name in names for name in _TARGET_IDS)
        ids = dict.fromkeys(_OWN_IDS, own if has_both else target or own) | dict.fromkeys(_TARGET_IDS, target)
        given: dict[str, Any] = {name: value for name, value in (self.fields | ids).items() if name in names}
        options = {
            name.removeprefix(_OPTION): value for name, value in self.fields.items() if name not in names
        }
        allowed = ouch50.Options.__struct_fields__ if "options" in names else ()
        if unknown := options.keys() - allowed:
            raise ValueError(f"{self.kind} has no field {min(unknown)}")
        try:
            message: Message = msgspec.convert(
                given | ({"options": options} if options else {}), kinds[self.kind], strict=False
            )
        except msgspec.ValidationError as error:
            raise ValueError(f"{self.kind}: {error}") from None
        return message
