"""Reading FIX 4.2, and the drop copies. An order's id is its ClOrdID."""

from typing import Final

from ...engine.model.prices import MARKET
from .. import codes
from ..digits import number_or_0
from ..errors import ProtocolError
from ..orders import events
from ..orders.reader import Reader, Reply, Status
from ..orders.request import Kind, Message, Request
from . import codec, tags
from .codec import Fields, Invalid

_REQUESTS: Final[dict[str, Kind]] = {"D": "enter", "G": "replace", "F": "cancel", "PQ": "cancel-all"}
_REPORTS: Final[dict[str, type[events.Event]]] = {  # by ExecType
    "0": events.Accepted,
    "1": events.Executed,
    "2": events.Executed,
    "4": events.Canceled,
    "5": events.Replaced,
    "6": events.CancelPending,
    "D": events.Canceled,
}
_RESTATEMENTS: Final[dict[str, type[events.Event]]] = {
    "1": events.Modified,
    "2": events.Modified,
    "3": events.Reprioritized,
}


def _price(fields: Fields, tag: str) -> int:
    return (codec.decimal(fields, tag, 4) or 0) if tag in fields else MARKET


class FixReader(Reader):
    def describe(self, data: bytes, *, outbound: bool) -> Message:
        return codec.describe(data)

    def request(self, data: bytes) -> Request:
        message: Message = codec.describe(data)
        kind = _REQUESTS.get(message.get("msg_type", ""), "session")
        return Request(
            kind,
            message.get("cl_ord_id", ""),
            message.get("orig_cl_ord_id", ""),
            0 if kind == "cancel" else number_or_0(message.get("order_qty", "").partition(".")[0]),
            message.get("symbol", ""),
            message.get("price"),
            codes.FIX_SIDE_WORDS.get(message.get("side", ""), ""),
            number_or_0(message.get("msg_seq_num", "")),
            message,
        )

    def reply(self, data: bytes) -> Reply:
        fields = codec.parse(data)
        try:
            if fields[tags.MSG_TYPE] == "8":
                return self._report(fields)
            if fields[tags.MSG_TYPE] == "9":
                return self.refusal(fields)
        except (Invalid, KeyError, ValueError) as fault:
            raise ProtocolError(f"a FIX message lacks a field, or has a faulty one: {fault}") from None
        reply = Reply(events.Notice, request=fields.get(tags.CL_ORD_ID, ""))
        reply.notice = codec.describe(data)
        return reply

    def match_of(self, data: bytes) -> int:
        reply = self.reply(data) if b"\x019882=" in data else None
        return reply.match if reply and reply.kind is events.Executed and not reply.is_resent else 0

    def refusal(self, fields: Fields) -> Reply:
        """Of an Order Cancel Reject."""
        own, original = fields.get(tags.CL_ORD_ID, ""), fields[tags.ORIG_CL_ORD_ID]
        if fields.get(tags.CXL_REJ_RESPONSE_TO) == "1":
            return Reply(events.CancelRejected, original, request=own, code=fields[tags.TEXT])
        return Reply(events.Rejected, own, original, code=fields[tags.TEXT])

    def kind_of(self, fields: Fields) -> type[events.Event]:
        """Of an Execution Report."""
        if tags.EXEC_REF_ID in fields:
            return events.Broken
        restatement = _RESTATEMENTS.get(fields.get(tags.EXEC_RESTATEMENT_REASON, ""))
        if restatement is events.Modified and tags.ORIG_CL_ORD_ID in fields:  # under a new id
            return events.Replaced
        return restatement or _REPORTS.get(fields.get(tags.EXEC_TYPE, "D"), events.Rejected)

    def _report(self, fields: Fields) -> Reply:
        own, original = fields.get(tags.CL_ORD_ID, ""), fields.get(tags.ORIG_CL_ORD_ID)
        kind = self.kind_of(fields)
        reply = Reply(kind, own, code=fields.get(tags.TEXT, "").removeprefix("Partial").strip())
        reply.side = codes.FIX_SIDE_WORDS.get(fields.get(tags.SIDE, ""), "")
        reply.symbol = fields.get(tags.SYMBOL, "")
        reply.report, reply.is_resent = fields[tags.EXEC_ID], fields.get(tags.POSS_RESEND) == "Y"
        if original and kind is events.Replaced:
            reply.previous = original
        elif original:
            reply.id, reply.request = original, own
        if kind is events.Broken:
            reply.match = int(fields[tags.EXEC_REF_ID])
            if fields.get(tags.ORD_STATUS) in ("0", "1", "6"):  # it is open, with new totals
                self._add_shares(reply, fields)
        elif kind is events.Reprioritized:
            reply.price = _price(fields, tags.PRICE)
        elif kind is not events.Rejected:
            self._add_shares(reply, fields)
        return reply

    def _add_shares(self, reply: Reply, fields: Fields) -> None:
        status = Status(int(fields[tags.LEAVES_QTY]), int(fields[tags.CUM_QTY]), _price(fields, tags.PRICE))
        reply.status, reply.reference = status, number_or_0(fields[tags.ORDER_ID])
        if reply.kind is events.Executed:
            reply.quantity, reply.price = int(fields[tags.LAST_SHARES]), _price(fields, tags.LAST_PX)
            reply.match, reply.liquidity = int(reply.report), fields[tags.LIQUIDITY_FLAG]
        elif reply.kind is events.Broken:
            return
        elif reply.kind is not events.Canceled:
            reply.quantity, reply.price = status.open, status.limit
        elif fields.get(tags.EXEC_TYPE) == "4" and not status.open:
            reply.quantity = int(fields[tags.ORDER_QTY]) - status.executed


READER: Final = FixReader()
