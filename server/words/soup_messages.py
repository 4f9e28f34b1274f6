"""OUCH's and RASH's messages in words. `request` and `reply` raise one of `phrases.NO_WORDS` if none fit."""

from typing import Final

from msgspec import structs

from ...protocol.meanings import in_words
from ...protocol.orders import events
from ...protocol.orders.dialect import Dialect
from ...protocol.orders.limits import binary_limit
from ...protocol.orders.order_text import order_words, term_words
from ...protocol.orders.reader import Reply, event_of
from ...protocol.orders.request import Message, Request
from . import phrases
from .phrases import Phrase, pairs_of, price_word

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


def _of_a_firm(message: Message) -> Phrase:
    named = {name: message.get(name) for name in ("user_ref_num", "firm", "symbol", "options")}
    return Phrase(" ".join([_OF_A_FIRM[message["type"]], *pairs_of(named)]))


def request(dialect: Dialect, said: Request) -> Phrase:
    match said.kind:
        case "enter":
            return Phrase(order_words(dialect.order(said.message), 0))
        case "replace":
            order = dialect.order(_NOT_IN_A_REPLACE | said.message)
            head = f"{said.side} {said.quantity} @ {price_word(binary_limit(said.message['price']))}"
            return phrases.replace(said.target, head.split() + term_words(order, 0))
        case "cancel":
            return Phrase("cancel" + f" to {said.quantity}" * bool(said.quantity))
        case "modify" if said.side:
            return Phrase(f"modify to {said.side} {said.quantity}")
        case "session":
            return Phrase("account query")
    return _of_a_firm(said.message)


def _acknowledgement(dialect: Dialect, said: Reply, message: Message) -> Phrase:
    is_slid = message["display"] == "Z"
    echo = {"trade_now": ""} | message | ({"display": "Y"} if is_slid else {})  # RASH does not repeat it
    order = structs.replace(dialect.order(echo), firm="")  # every one has its account's
    what = f"replaced {said.previous} with" if said.kind is events.Replaced else "accepted"
    return Phrase(
        f"{what} {order_words(order, 0)} reference={said.reference}",
        (in_words("Z", _DISPLAYS) * is_slid, "already dead (D)" * said.is_dead),
    )


def reply(dialect: Dialect, said: Reply, message: Message) -> Phrase:
    if coded := phrases.of_event(event_of(said), dialect.name):
        if "quantity_prevented" not in message:
            return coded
        prevented = f"{message['quantity_prevented']} @ {price_word(message['execution_price'])}"
        return coded.remarking(f"{prevented} prevented")
    match said.kind:
        case events.Accepted | events.Replaced:
            return _acknowledgement(dialect, said, message)
        case events.Modified:
            return Phrase(f"modified {said.side} {said.quantity}")
        case events.Reprioritized:
            rank = f"@ {price_word(said.price)} reference={said.reference}"
            return Phrase(f"reprioritized {rank}", (in_words(message["display"], _DISPLAYS, "display"),))
        case events.Replenished | events.Repriced:
            words = [said.kind.__name__.lower(), str(said.quantity or "")]
            words += [f"@ {price_word(said.price)}" * bool(said.price)]
            words += pairs_of({"reference": message["options"].get("secondary_ord_ref_num")})
            return Phrase(" ".join(filter(None, words)))
        case events.CancelPending | events.CancelRejected:
            return Phrase("cancel-pending" if said.kind is events.CancelPending else "cancel-rejected")
    if message["type"] == "SystemEvent":
        return Phrase(in_words(message["event_code"], _EVENTS, "system event"))
    if message["type"] == "AccountQueryResponse":
        return Phrase(f"the next UserRefNum is {message['next_user_ref_num']}")
    return _of_a_firm(message)
