"""What a client's message asks for, whatever its protocol. It is the other way round from a `Dialect`."""

from typing import Any, Final, Literal, NamedTuple

from ..fix.codec import is_number

Kind = Literal["enter", "replace", "cancel", "modify", "cancel-all", "other"]
_KINDS: Final[dict[str, Kind]] = {
    **dict.fromkeys(("EnterOrder", "EnterOrderWithCross", "NewOrderSingle"), "enter"),
    **dict.fromkeys(("ReplaceOrder", "OrderCancelReplaceRequest"), "replace"),
    **dict.fromkeys(("CancelOrder", "OrderCancelRequest"), "cancel"),
    **dict.fromkeys(("MassCancel", "PurgeRequest"), "cancel-all"),
    **dict.fromkeys(("DisableOrderEntry", "EnableOrderEntry", "Unreadable"), "other"),
    "ModifyOrder": "modify",
}


class Request(NamedTuple):
    kind: Kind
    id: str  # the new one that it takes, if it takes one
    target: str  # the order that it changes, if it changes one
    quantity: int  # of a cancel: the size to leave
    symbol: str
    price: object  # as it was written, so that two requests can be told apart


def read_request(message: dict[str, Any]) -> Request | None:
    """Of a decoded message. None if it is of the session, or only asks a question."""
    kind = _KINDS.get(message["type"])
    if kind is None:
        return None
    symbol = message.get("symbol") or message.get("stock", "")
    if "msg_type" in message:
        shares = "" if kind == "cancel" else str(message.get("order_qty", "")).partition(".")[0]
        size = int(shares) if is_number(shares) else 0
        names = (message.get("cl_ord_id", ""), message.get("orig_cl_ord_id", ""))
        return Request(kind, *names, size, symbol, message.get("price"))
    own, size = id_in(message, "token", "user_ref_num"), message.get("shares", message.get("quantity", 0))
    names = (
        ("", own)
        if kind in ("cancel", "modify")
        else (own, id_in(message, "existing_token", "orig_user_ref_num"))
    )
    return Request(kind, *names, size, symbol, message.get("price"))


def id_in(message: dict[str, Any], token: str, number: str) -> str:
    """From whichever of those fields an OUCH or RASH message has, as `Port.client_id` gives it."""
    if number not in message:
        return str(message.get(token, ""))
    index = (message.get("options") or {}).get("user_ref_idx")
    return f"{index}/{message[number]}" if index else str(message[number])
