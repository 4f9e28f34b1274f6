"""Reading OUCH and RASH, whose messages have the same names, and differ in the names of their fields."""

from typing import Any, Final

from .. import codes
from ..errors import ProtocolError
from ..layout import Codec, Message
from . import events
from .reader import Reader, Reply
from .request import Kind, Request

_REQUESTS: Final[dict[str, Kind]] = {
    "EnterOrder": "enter",
    "EnterOrderWithCross": "enter",
    "ReplaceOrder": "replace",
    "CancelOrder": "cancel",
    "ModifyOrder": "modify",
    "MassCancel": "cancel-all",
    "AccountQuery": "session",
}
_REPLIES: Final[dict[str, type[events.Event]]] = {
    "Accepted": events.Accepted,
    "AcceptedWithCross": events.Accepted,
    "Replaced": events.Replaced,
    "Executed": events.Executed,
    "ExecutedWithReferencePrice": events.Executed,
    "Canceled": events.Canceled,
    "AiqCanceled": events.Canceled,
    "Rejected": events.Rejected,
    "Modified": events.Modified,
    "Restated": events.Repriced,
    "PriorityUpdate": events.Reprioritized,
    "CancelPending": events.CancelPending,
    "CancelReject": events.CancelRejected,
    "BrokenTrade": events.Broken,
}
_SHARED: Final = {
    "side": "side",
    "price": "price",
    "order_reference_number": "reference",
    "match_number": "match",
    "liquidity_flag": "liquidity",
}


class SoupReader(Reader):
    def __init__(self, inbound: Codec[Any], outbound: Codec[Any], **names: str) -> None:
        """`names` has, for each of the protocol's own fields, the field of `Reply` that it fills."""
        self.inbound, self.outbound = inbound, outbound
        names |= _SHARED
        self._plans = {
            message: (
                _REPLIES.get(message.__name__, events.Notice),
                [(names[each], each) for each in message.__struct_fields__ if each in names],
            )
            for message in [*inbound.messages.values(), *outbound.messages.values()]
        }
        self._fills = {
            kind for kind, each in outbound.messages.items() if _REPLIES.get(each.__name__) is events.Executed
        }

    def said(self, message: Message) -> Reply:
        """Of either direction."""
        kind, names = self._plans[type(message)]
        reply = Reply(kind)
        for ours, theirs in names:
            setattr(reply, ours, getattr(message, theirs))
        if reply.side:
            reply.side = codes.SIDE_WORDS.get(reply.side, "")
            reply.is_dead = getattr(message, "order_state", "") == "D"
        return reply

    def describe(self, data: bytes, *, outbound: bool) -> dict[str, Any]:
        return (self.outbound if outbound else self.inbound).describe(data)

    def request(self, data: bytes) -> Request:
        try:
            message = self.inbound.decode(data)
        except ProtocolError:
            return Request("other", message=self.inbound.describe(data))
        said, described = self.said(message), message.describe()
        kind = _REQUESTS.get(type(message).__name__, "other")
        own, target = ("", said.id) if kind in ("cancel", "modify") else (said.id, said.previous)
        asked = (said.quantity, said.symbol, described.get("price"), said.side)
        return Request(kind, own, target, *asked, message=described, label=said.label)

    def reply(self, data: bytes) -> Reply:
        message = self.outbound.decode(data)
        reply = self.said(message)
        if reply.kind is events.Notice:
            reply.id, reply.request, reply.notice = "", reply.id, message.describe()
        return reply

    def match_of(self, data: bytes) -> int:
        place = self.outbound.type_offset
        return self.outbound.decode(data).match_number if data[place : place + 1] in self._fills else 0
