"""FIX's and FLITE's messages in words. `request` and `reply` raise a `phrases.NO_WORDS` if none fit."""

from typing import Final

from ...protocol import codes, meanings
from ...protocol.meanings import in_words
from ...protocol.orders import events
from ...protocol.orders.dialect import Dialect
from ...protocol.orders.order_text import order_words
from ...protocol.orders.reader import Reply, event_of
from ...protocol.orders.request import Message, Request
from ..dates import EASTERN, midnight_ms
from . import phrases
from .phrases import Phrase, pairs_of, price_word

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


def request(dialect: Dialect, said: Request) -> Phrase:
    match said.kind:
        case "enter":
            phrase = _order(dialect, said.message)
        case "replace" if said.target:
            order = _order(dialect, {"display_inst": "Y"} | said.message)
            phrase = phrases.replace(said.target, order.what.split(" ")).remarking(*order.remarks)
        case "cancel":
            phrase = Phrase(" ".join(["cancel", *pairs_of({"request": said.id})]))  # on FLITE it has no id
        case _:
            phrase = _of_no_order(said.message)
    return _with_flags(phrase, said.message)


def reply(dialect: Dialect, said: Reply, message: Message) -> Phrase:
    if said.kind is events.Notice:
        phrase = _of_no_order(message)
    elif message["type"] == "OrderCancelReject":
        what = "replace-rejected" if said.kind is events.Rejected else "cancel-rejected"
        phrase, cause = phrases.rejected(said.code, dialect.name, what), message.get("cxl_rej_reason")
        phrase = phrase.remarking(in_words(cause, _CANCEL_REJECTS)) if cause else phrase
    else:
        phrase = _report(dialect.name, said, message)
    return _with_flags(phrase, message)


def _with_flags(phrase: Phrase, message: Message) -> Phrase:
    return phrase.remarking(
        f"possible duplicate of number {message.get('msg_seq_num')}" * (message.get("poss_dup_flag") == "Y"),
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
        case "TradingSessionStatus":
            return Phrase(_DAY[message["trad_ses_status"]])
    raise KeyError(message["type"])


def _reject_codes(message: Message) -> list[str]:
    tables = {"session_reject_reason": _SESSION_REJECTS, "business_reject_reason": _BUSINESS_REJECTS}
    said = [in_words(message[name], table) for name, table in tables.items() if name in message]
    return said + ([f"tag {message['ref_tag_id']}"] if "ref_tag_id" in message else [])


def _order(dialect: Dialect, message: Message) -> Phrase:
    order = dialect.order(message)
    kind = message.get("ord_type", "")
    has_no_limit = order.price is None and not (order.peg or order.melo or order.has_range())
    is_at_odds = (kind == "1" and order.price is not None) or (kind == "2" and has_no_limit)
    remarks = [f"as {in_words(kind, _ORDER_TYPES)}" * is_at_odds]
    if order.expire_at is None:
        return Phrase(order_words(order, 0), tuple(remarks))
    last_day = order.expire_at.astimezone(EASTERN).date()
    return Phrase(order_words(order, midnight_ms(last_day)), (*remarks, f"on {last_day}"))


def _of_no_order(message: Message) -> Phrase:
    if message["type"] not in ("PurgeRequest", "PurgeResponse"):
        said = _of_the_session(message)
        return Phrase(f"{said.what} number={message['msg_seq_num']}", said.remarks)
    named = {name: message.get(name) for name in ("client_id", "account", "symbol", "group_id")}
    side = [f"side={codes.FIX_SIDE_WORDS[message['side']]}"] if "side" in message else []
    is_request = message["type"] == "PurgeRequest"
    what = f"{'purge' if is_request else 'answer to purge'} {message['cl_ord_id']}"
    action = message["purge_request_type" if is_request else "purge_response"]
    return Phrase(" ".join([what, *pairs_of(named), *side]), (in_words(action, _PURGES),))


def _as_accepted(said: Reply, message: Message) -> str:
    """A report repeats too few of an order's terms to tell its type."""
    floor, route = message.get("max_floor", "0"), message.get("exec_broker", "INET")
    words = [said.side, message["order_qty"], said.symbol]
    words += ["@", message["price"]] if "price" in message else []
    return " ".join(words + [f"reserve={floor}"] * (floor != "0") + [f"route={route}"] * (route != "INET"))


def _report(protocol: str, said: Reply, message: Message) -> Phrase:
    leaves, exec_type = said.status.open if said.status else 0, message.get("exec_type")
    left = f"{leaves} left" * bool(leaves)
    match said.kind:
        case events.Accepted:
            return Phrase(f"accepted {_as_accepted(said, message)}")
        case events.Replaced if exec_type == "5":
            phrase = Phrase(f"replaced {said.previous} with {_as_accepted(said, message)}")
            return phrase.remarking(left * (str(leaves) != message["order_qty"]))  # which counts the fills
        case events.Modified | events.Replaced if "exec_restatement_reason" in message:
            return Phrase(f"modified {said.side} {leaves} @ {price_word(said.price)}")
        case events.Canceled | events.Replaced if leaves or exec_type != "4":
            return Phrase(
                "canceled in part", (in_words(said.code or "U", meanings.CANCELS), f"{leaves} left")
            )
        case events.Replaced:  # on FLITE, by one that leaves no shares
            shares = int(message["order_qty"]) - int(message["cum_qty"])
            return Phrase(f"canceled {shares}", (in_words(said.code, meanings.CANCELS),))
        case events.Reprioritized:
            return Phrase(f"reprioritized @ {price_word(said.price)}")
        case events.Rejected if "deliver_to_comp_id" in message:  # a copy, with another protocol's code
            return Phrase("rejected", (f"code {said.code}",))
    venue = message.get("contra_broker", "XNAS") if said.kind is events.Executed else "XNAS"
    coded = phrases.of_event(event_of(said), protocol)
    return coded.remarking(f"on {venue}" * (venue != "XNAS"), left) if coded else Phrase("cancel-pending")
