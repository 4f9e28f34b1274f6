"""Any protocol's message, decoded for a person: in an account's log, and from a journal."""

from typing import Any, Final

from ...protocol import itch, ouch42, ouch50, rash
from ...protocol.codes import FIX_PROTOCOLS
from ...protocol.errors import ProtocolError
from ...protocol.fix import codec
from ...protocol.layout import Codec

CODECS: Final[dict[str, tuple[Codec[Any], Codec[Any]]]] = {  # inbound, and outbound
    "ouch": (ouch50.INBOUND, ouch50.OUTBOUND),
    "ouch42": (ouch42.INBOUND, ouch42.OUTBOUND),
    "rash": (rash.INBOUND, rash.OUTBOUND),
    "itch": (itch.MESSAGES, itch.MESSAGES),
}


def describe(protocol: str, message: bytes, *, outbound: bool) -> dict[str, object]:
    if protocol in FIX_PROTOCOLS:
        return codec.describe(message)
    try:
        described: dict[str, object] = CODECS[protocol][outbound].decode(message).describe()
    except ProtocolError as error:
        return {"type": "Unreadable", "error": str(error)}
    return described
