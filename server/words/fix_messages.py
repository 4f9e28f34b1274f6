"""FIX's and FLITE's messages in words. `phrase` raises one of `phrases.NO_WORDS` if none fit."""

from typing import Final

from ...protocol import codes, meanings
from ...protocol.meanings import in_words
from ...protocol.orders.order_text import order_words
from ...protocol.request_terms import read_order
from ..dates import EASTERN, midnight_ms
from . import phrases
from .phrases import Message, Phrase, pairs_of

_SESSION_REJECTS: Final = {
    "0": "invalid tag",
    "1": "required tag missing",
    "2": "tag not defined for the message",
    "3": "undefined tag",
    "4": "tag without a value",
    "5": "value out of range",
    "6": "wrong format",
    "9": "wrong CompID",
    "10": "SendingTime not accurate",
    "11": "invalid MsgType",
}
_BUSINESS_REJECTS: Final = {"0": "other", "3": "unsupported message type"}
_CANCEL_REJECTS: Final = {"0": "too late", "1": "unknown order"}
_PURGES: Final = {"0": "refused", "1": "cancel orders", "2": "block new orders", "3": "allow new orders"}
_DAY: Final = {"2": "start of day", "3": "end of day"}
_ORDER_TYPES: Final = {"1": "a market order", "2": "a limit order"}
_OF_AN_ORDER: Final = ("NewOrderSingle", "OrderCancelReplaceRequest", "ExecutionReport")
_OF_A_CANCEL: Final = ("OrderCancelRequest", "OrderCancelReject")
_CANCEL_REPORTS: Final = ("4", "6")


def order_of(message: Message) -> str:
    """Its id; empty if the message is about no one order. A cancel has an id of its own, which is not it."""
    own, named = message.get("cl_ord_id", ""), message.get("orig_cl_ord_id", "")
    if message["type"] in _OF_A_CANCEL or message.get("exec_type") in _CANCEL_REPORTS:
        return str(named or own)
    return str(own) if message["type"] in _OF_AN_ORDER else ""


def phrase(protocol: str, message: Message) -> Phrase:
    if message["type"] == "ExecutionReport":
        said = _report(protocol, message)
    elif message["type"] in (*_OF_AN_ORDER, *_OF_A_CANCEL, "PurgeRequest", "PurgeResponse"):
        said = _request(protocol, message)
    else:
        said = _of_the_session(message)
        said = Phrase(f"{said.what} number={message['msg_seq_num']}", said.remarks)
    number = message.get("msg_seq_num")
    return said.remarking(
        f"possible duplicate of number {number}" * (message.get("poss_dup_flag") == "Y"),
        "possibly resent" * (message.get("poss_resend") == "Y"),
    )


def _of_the_session(message: Message) -> Phrase:
    text = f'"{message["text"]}"' if message.get("text") else ""
    match message["type"]:
        case "Logon":
            resets = "resets the numbers" * (message.get("reset_seq_num_flag") == "Y")
            return Phrase("logon", (f"heartbeat every {message['heart_bt_int']} s", resets))
        case "Logout":
            return Phrase("logout", (text,))
        case "Heartbeat":
            asked = message.get("test_req_id")
            return Phrase("heartbeat", (f"test id {asked}" * bool(asked),))
        case "TestRequest":
            return Phrase(f"test request {message['test_req_id']}")
        case "ResendRequest":
            end = "the latest" if message["end_seq_no"] in ("0", "999999") else message["end_seq_no"]
            return Phrase("resend request", (f"from {message['begin_seq_no']} to {end}",))
        case "SequenceReset":
            what = "gap fill" if message.get("gap_fill_flag") == "Y" else "sequence reset"
            return Phrase(what, (f"the next number is {message['new_seq_no']}",))
        case "Reject" | "BusinessMessageReject":
            return Phrase(f"reject of message {message['ref_seq_num']}", (*_reject_codes(message), text))
    return Phrase(_DAY[message["trad_ses_status"]])


def _reject_codes(message: Message) -> list[str]:
    tables = {"session_reject_reason": _SESSION_REJECTS, "business_reject_reason": _BUSINESS_REJECTS}
    said = [in_words(message[name], table) for name, table in tables.items() if name in message]
    return said + ([f"tag {message['ref_tag_id']}"] if "ref_tag_id" in message else [])


def _order(protocol: str, message: Message) -> Phrase:
    order = read_order(protocol, dict(message))
    kind = message.get("ord_type", "")
    has_no_limit = order.price is None and not (order.peg or order.melo or order.has_range())
    is_at_odds = (kind == "1" and order.price is not None) or (kind == "2" and has_no_limit)
    remarks = [f"as {in_words(kind, _ORDER_TYPES)}" * is_at_odds]
    if order.expire_at is None:
        return Phrase(order_words(order, 0), tuple(remarks))
    last_day = order.expire_at.astimezone(EASTERN).date()
    return Phrase(order_words(order, midnight_ms(last_day)), (*remarks, f"on {last_day}"))


def _request(protocol: str, message: Message) -> Phrase:
    match message["type"]:
        case "NewOrderSingle":
            return _order(protocol, message)
        case "OrderCancelRequest":
            own = pairs_of({"request": message.get("cl_ord_id")})  # on FLITE it has no id
            return Phrase(" ".join(["cancel", *own]))
        case "OrderCancelReplaceRequest":
            order = _order(protocol, {"display_inst": "Y"} | dict(message))
            return phrases.replace(message["orig_cl_ord_id"], order.what.split(" ")).remarking(*order.remarks)
        case "OrderCancelReject":
            is_replace = protocol == "flite" or message.get("cxl_rej_response_to") == "2"
            said = phrases.rejected(
                message["text"], protocol, "replace-rejected" if is_replace else "cancel-rejected"
            )
            cause = message.get("cxl_rej_reason")
            return said.remarking(in_words(cause, _CANCEL_REJECTS)) if cause else said
    named = {name: message.get(name) for name in ("client_id", "account", "symbol", "group_id")}
    side = [f"side={codes.FIX_SIDE_WORDS[message['side']]}"] if "side" in message else []
    is_request = message["type"] == "PurgeRequest"
    what = f"{'purge' if is_request else 'answer to purge'} {message['cl_ord_id']}"
    action = message["purge_request_type" if is_request else "purge_response"]
    return Phrase(" ".join([what, *pairs_of(named), *side]), (in_words(action, _PURGES),))


def _as_accepted(message: Message) -> str:
    """A report repeats too few of an order's terms to tell its type."""
    floor, route = message.get("max_floor", "0"), message.get("exec_broker", "INET")
    words = [codes.FIX_SIDE_WORDS[message["side"]], message["order_qty"], message["symbol"]]
    words += ["@", message["price"]] if "price" in message else []
    return " ".join(words + [f"reserve={floor}"] * (floor != "0") + [f"route={route}"] * (route != "INET"))


def _report(protocol: str, message: Message) -> Phrase:
    kind, letter = message.get("exec_type", "D"), message.get("text", "")
    leaves = message.get("leaves_qty", "0")
    left = f"{leaves} left" * (leaves != "0")
    if "exec_ref_id" in message:
        return phrases.broken(message["exec_ref_id"], letter)
    match kind:
        case "0":
            return Phrase(f"accepted {_as_accepted(message)}")
        case "5":
            said = Phrase(f"replaced {message['orig_cl_ord_id']} with {_as_accepted(message)}")
            return said.remarking(left * (leaves != message["order_qty"]))  # which counts the chain's fills
        case "1" | "2":
            fill = (message["last_shares"], message["last_px"], message["liquidity_flag"], message["exec_id"])
            venue = message.get("contra_broker", "XNAS")
            return phrases.executed(*fill).remarking(f"on {venue}" * (venue != "XNAS"), left)
        case "4" if not left:
            return phrases.canceled(int(message["order_qty"]) - int(message["cum_qty"]), letter)
        case "6":
            return Phrase("cancel-pending")
        case "8":
            is_copy = "deliver_to_comp_id" in message  # its code is that of the order's own protocol
            return Phrase("rejected", (f"code {letter}",)) if is_copy else phrases.rejected(letter, protocol)
    return _restatement(message, letter.removeprefix("Partial").strip() or "U")


def _restatement(message: Message, letter: str) -> Phrase:
    """FIX does not say how many shares were taken off, only how many are left."""
    cause, leaves = message.get("exec_restatement_reason"), message["leaves_qty"]
    if cause == "3":
        return Phrase(f"reprioritized @ {message.get('price', 'market')}")
    if cause in ("1", "2"):
        side = codes.FIX_SIDE_WORDS[message["side"]]
        return Phrase(f"modified {side} {leaves} @ {message.get('price', 'market')}")
    return Phrase("canceled in part", (in_words(letter, meanings.CANCELS), f"{leaves} left"))
