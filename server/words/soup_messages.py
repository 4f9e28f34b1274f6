"""OUCH's and RASH's messages in words. `request` and `reply` raise one of `phrases.NO_WORDS` if none fit."""

from typing import Final

from msgspec import structs

from ...protocol import codes
from ...protocol.meanings import in_words
from ...protocol.orders.limits import binary_limit
from ...protocol.orders.order_text import order_words, term_words
from ...protocol.orders.requests import id_in
from ...protocol.request_terms import read_order
from . import phrases
from .phrases import Message, Phrase, pairs_of, price_word

_EVENTS: Final = {"S": "start of day", "E": "end of day"}
_DISPLAYS: Final = {"Y": "displayed", "A": "attributed", "N": "hidden", "Z": "shown a tick behind its price"}
_OF_A_FIRM: Final = {
    "MassCancel": "mass cancel",
    "DisableOrderEntry": "disable order entry",
    "EnableOrderEntry": "enable order entry",
    "MassCancelResponse": "mass cancel received",
    "DisableOrderEntryResponse": "order entry disabled",
    "EnableOrderEntryResponse": "order entry enabled",
}
# What a replace leaves out. They stand in, so that its own terms can be read as an order's.
_NOT_IN_A_REPLACE: Final = {"side": "B", "symbol": "", "stock": "", "firm": "", "cross_type": "N"}


def order_of(message: Message) -> str:
    """Its id; empty if the message is about no one order."""
    return "" if message["type"] in _OF_A_FIRM else id_in(dict(message), "token", "user_ref_num")


def _shares(message: Message) -> int:
    return int(message.get("quantity", message.get("shares", message.get("decrement_shares", 0))))


def _of_a_firm(message: Message) -> Phrase:
    named = {name: message.get(name) for name in ("user_ref_num", "firm", "symbol", "options")}
    return Phrase(" ".join([_OF_A_FIRM[message["type"]], *pairs_of(named)]))


def request(protocol: str, message: Message) -> Phrase:
    shares = _shares(message)
    match message["type"]:
        case "EnterOrder" | "EnterOrderWithCross":
            return Phrase(order_words(read_order(protocol, dict(message)), 0))
        case "ReplaceOrder":
            order = read_order(protocol, _NOT_IN_A_REPLACE | dict(message))
            side = message.get("options", {}).get("side")
            head = [codes.SIDE_WORDS[side]] if side else []
            head += [f"{shares} @ {price_word(binary_limit(message['price']))}"]
            previous = id_in(dict(message), "existing_token", "orig_user_ref_num")
            return phrases.replace(previous, head + term_words(order, 0))
        case "CancelOrder":
            return Phrase("cancel" + f" to {shares}" * bool(shares))
        case "ModifyOrder":
            return Phrase(f"modify to {codes.SIDE_WORDS[message['side']]} {shares}")
        case "AccountQuery":
            return Phrase("account query")
    return _of_a_firm(message)


def _acknowledgement(protocol: str, message: Message, what: str) -> Phrase:
    is_slid = message["display"] == "Z"
    echo = (
        {"trade_now": ""} | dict(message) | ({"display": "Y"} if is_slid else {})
    )  # RASH does not repeat it
    order = structs.replace(read_order(protocol, echo), firm="")  # every one has its account's
    return Phrase(
        f"{what} {order_words(order, 0)} reference={message['order_reference_number']}",
        (in_words("Z", _DISPLAYS) * is_slid, "already dead (D)" * (message.get("order_state") == "D")),
    )


def _restated(message: Message) -> Phrase:
    options = message["options"]
    words = [{"R": "replenished", "P": "repriced"}[message["reason"]]]
    words += [str(options["display_quantity"])] if "display_quantity" in options else []
    words += [f"@ {price_word(options['display_price'])}"] if "display_price" in options else []
    return Phrase(" ".join(words + pairs_of({"reference": options.get("secondary_ord_ref_num")})))


def reply(protocol: str, message: Message) -> Phrase:
    shares = _shares(message)
    match message["type"]:
        case "Accepted" | "AcceptedWithCross":
            return _acknowledgement(protocol, message, "accepted")
        case "Replaced":
            previous = id_in(dict(message), "previous_token", "orig_user_ref_num")
            return _acknowledgement(protocol, message, f"replaced {previous} with")
        case "Executed":
            fill = (shares, price_word(message["price"]), message["liquidity_flag"], message["match_number"])
            return phrases.executed(*fill)
        case "Canceled":
            return phrases.canceled(shares, message["reason"])
        case "AiqCanceled":
            prevented = f"{message['quantity_prevented']} @ {price_word(message['execution_price'])}"
            return phrases.canceled(shares, message["reason"]).remarking(f"{prevented} prevented")
        case "Rejected":
            code = message["reason"]
            return phrases.rejected(f"0x{code:04X}" if protocol == "ouch" else code, protocol)
        case "BrokenTrade":
            return phrases.broken(message["match_number"], message["reason"])
        case "Modified":
            return Phrase(f"modified {codes.SIDE_WORDS[message['side']]} {shares}")
        case "PriorityUpdate":
            rank = f"@ {price_word(message['price'])} reference={message['order_reference_number']}"
            return Phrase(f"reprioritized {rank}", (in_words(message["display"], _DISPLAYS, "display"),))
        case "Restated":
            return _restated(message)
        case "CancelPending" | "CancelReject":
            return Phrase("cancel-pending" if message["type"] == "CancelPending" else "cancel-rejected")
        case "SystemEvent":
            return Phrase(in_words(message["event_code"], _EVENTS, "system event"))
        case "AccountQueryResponse":
            return Phrase(f"the next UserRefNum is {message['next_user_ref_num']}")
    return _of_a_firm(message)
