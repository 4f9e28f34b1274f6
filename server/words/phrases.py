"""What a message says, in the words that all protocols share."""

from collections.abc import Mapping
from typing import Any, Final, NamedTuple

from ...engine.model.prices import MARKET, dollars
from ...protocol import meanings
from ...protocol.errors import Inexpressible
from ...protocol.meanings import in_words
from ...protocol.orders import events

Message = Mapping[str, Any]  # decoded
NO_WORDS: Final = (Inexpressible, KeyError, ValueError, OverflowError)  # for a field, or for its lack

_FRAMING: Final = {
    "type",
    "timestamp",
    "begin_string",
    "body_length",
    "check_sum",
    "msg_type",
    "sending_time",
    "sender_comp_id",
    "target_comp_id",
    "stock_locate",
}


class Phrase(NamedTuple):
    what: str
    remarks: tuple[str, ...] = ()  # such as its codes, in words

    def text(self, reason: str = "") -> str:
        """The venue's reason says more than a code can, so it comes first."""
        remarks = ", ".join(filter(None, self.remarks))
        if reason:
            return f"{self.what}: {reason}" + f"; {remarks}" * bool(remarks)
        return self.what + f", {remarks}" * bool(remarks)

    def remarking(self, *more: str) -> "Phrase":
        return Phrase(self.what, self.remarks + more)


def of_event(event: events.Event, protocol: str) -> Phrase | None:
    """For those that have a code."""
    match event:
        case events.Executed():
            flag = in_words(event.liquidity, meanings.LIQUIDITY, "flag")
            return Phrase(f"executed {event.quantity} @ {event.price} match={event.match}", (flag,))
        case events.Canceled():
            return Phrase(f"canceled {event.quantity}", (in_words(event.reason, meanings.CANCELS),))
        case events.Rejected():
            return rejected(event.code, protocol)
        case events.Broken():
            return Phrase(f"broken match={event.match}", (in_words(event.reason, meanings.BREAKS),))
    return None


def rejected(code: str, protocol: str, what: str = "rejected") -> Phrase:
    return Phrase(what, (in_words(code, meanings.REJECTS[protocol]),))


def replace(previous: str, words: list[str]) -> Phrase:
    """A replace names no cross, and an order that is only for its cross has IOC's time in force."""
    said = [word for word in words if word not in ("ioc", "gtmc")]  # nor does it say when the order starts
    return Phrase(
        " ".join([f"replace {previous} with", *said]), ("ioc or only for its cross" * ("ioc" in words),)
    )


def price_word(units: int) -> str:
    return "market" if units == MARKET else dollars(units)


def pairs_of(fields: Message) -> list[str]:
    """Those that say something, with prices in dollars."""
    pairs: list[str] = []
    for name, value in fields.items():
        if isinstance(value, dict):
            pairs += pairs_of(value)
        elif isinstance(value, int) and name.endswith(("price", "_collar")):
            pairs.append(f"{name}={price_word(value)}")
        elif name not in _FRAMING and value not in (None, ""):
            pairs.append(f"{name}={value}")
    return pairs


def as_it_stands(message: Message) -> Phrase:
    """For a message that no words of ours fit, such as a client's faulty one. Its fields show the fault."""
    return Phrase(" ".join([message["type"], *pairs_of(message)]))
